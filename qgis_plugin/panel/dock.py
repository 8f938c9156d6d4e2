"""The panel: how its parts are laid out, and how they follow the plan."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QDockWidget,
    QLineEdit,
    QMenu,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QTabWidget,
    QToolButton,
    QWidget,
)

from . import texts, widgets
from .actions import PlanActions
from .brief_box import BriefBox
from .camera_box import CameraBox
from .design import Link
from .framing import zoom_to_plan
from .history_box import HistoryList, Recovery, UndoKeys
from .new_design import NewDesign
from .open_plan import OpenPlan
from .project_file import ProjectFile
from .reopening import reopen
from .repainting import Repainter
from .theme_bar import ThemeBar
from .tools import Tools
from .verdict_box import VerdictBox
from .workspace import Workspace

Action = Callable[[OpenPlan], object]
_NEED_NO_PLAN = ("New design", "Start from a picture…", "Open…")


class Panel(QgsDockWidget):
    """Shows the verdict on one of the project's plans, and the tools that act on it."""

    def __init__(self, iface: Any) -> None:
        super().__init__(texts.TITLE, iface.mainWindow())
        self.setObjectName("FullViewPanel")
        self.iface = iface
        self.workspace = workspace = Workspace()
        self.project_file = ProjectFile(workspace)
        self.cameras = CameraBox()
        self.brief = BriefBox()
        self.history = HistoryList()
        self.themes = ThemeBar()
        self.recovery = Recovery(workspace)
        self.tools = Tools(iface, lambda: self.plan, self.cameras.cells)
        self.undo_keys = UndoKeys(iface, lambda: self.plan)
        self.repainter = Repainter(iface.mapCanvas(), lambda: self.plan)
        self.new_design = NewDesign(iface, workspace, self.tools)
        self.on_plan = PlanActions(workspace, self.project_file, self.brief, self.cameras)
        self.buttons = self._buttons()
        self.entries = self._entries()
        remedies = ("Bring up to date", "Try again", "Set the scale")
        self.verdict = VerdictBox({name: self.buttons[name] for name in remedies})
        self.plans = widgets.choice("The plans of this project.")
        self.problem = widgets.label(widgets.WARNING)
        self.hint = widgets.label("font-style: italic")
        self.progress = QProgressBar()
        self.tabs = QTabWidget()
        self.working = QWidget()  # the themes and the tabs
        self.foot = QWidget()  # the buttons that never scroll away
        self.to_frame: OpenPlan | None = None
        self.refresh_due = QTimer(self)
        self.refresh_due.setSingleShot(True)
        self.refresh_due.timeout.connect(self.refresh)
        self.setWidget(self._laid_out())
        for signal, slot in self._connections():
            signal.connect(slot)
        self._complain("")
        reopen(workspace)
        self.refresh()

    @property
    def plan(self) -> OpenPlan | None:
        """The plan that the panel is on."""
        return self.workspace.current

    def open(self, path: str, links: tuple[Link, ...] = ()) -> None:
        """Add a plan to the project, and go to it."""
        self._complain("")
        self.workspace.open(path, links)
        self.setUserVisible(True)

    def begin_design(self) -> None:
        """Ask for the area of a new design by hand."""
        self._complain("")
        self.setUserVisible(True)
        self.new_design.begin()

    def shut_down(self) -> None:
        """Let go of QGIS."""
        self.new_design.end()
        self.refresh_due.stop()
        for signal, slot in self._connections():
            signal.disconnect(slot)
        for part in (self.tools, self.undo_keys, self.project_file, self.workspace):
            part.shut_down()

    def refresh(self) -> None:
        """Show the state of the plans."""
        self.refresh_due.stop()
        workspace = self.workspace
        plan = self.plan
        names = [each.name for each in workspace.plans]
        widgets.offer(self.plans, names, workspace.plans.index(plan) if plan else -1)
        self.plans.setVisible(len(names) > 1)
        is_asking = self.new_design.is_asking
        self.new_design.setVisible(is_asking)
        self.working.setVisible(bool(plan) and not is_asking)
        self.foot.setVisible(bool(plan) and not is_asking)
        self.verdict.setVisible(not is_asking)
        self.verdict.follow(plan, "Opening the plan…" if workspace.busy else texts.WELCOME)
        for part in (self.cameras, self.brief, self.history, self.themes):
            part.follow(plan)
        self.tools.refresh()
        self.recovery.refresh()
        self.undo_keys.soon()
        self._enable()
        for each in workspace.plans:
            each.layers.drop_scratch_warnings(self.iface.layerTreeView())
        tool = self.tools.in_hand
        is_first = tool == "Cameras" and bool(plan and not plan.design.cameras)
        tips = {"Cameras": texts.PLACE * is_first, "": ""}
        widgets.say(self.hint, tips[tool] if tool in tips else texts.TIPS[tool])
        if plan and plan is self.to_frame and (plan.verdict or len(plan.design.cameras) > 2):
            self.to_frame = None
            # QGIS zooms out to a project's first layers a moment after they are added.
            QTimer.singleShot(200, partial(self._bring_into_view, plan))

    def _connections(self) -> list[tuple[Any, Any]]:
        workspace = self.workspace
        root = QgsProject.instance().layerTreeRoot()
        ours = (workspace.changed, self.tools.changed, self.new_design.toggled)
        theirs = (root.visibilityChanged, root.nameChanged, self.iface.mapCanvas().selectionChanged)
        faults = (workspace.failed, self.new_design.failed, self.on_plan.failed)
        return [
            *((signal, self._soon) for signal in (*ours, *theirs)),
            *((signal, self._complain) for signal in faults),
            *self.repainter.connections(workspace.changed),
            (self.plans.activated, self._switch),
            (self.tools.edit.typed, self._type_height),
            (self.on_plan.wrote, self._wrote),
            (self.on_plan.needs_limit, self._ask_for_limit),
            (workspace.arrived, self._arrived),
            (workspace.edited, self._edited),
            (workspace.tasks.wrote, self._wrote),
            (workspace.tasks.told, self._tell),
            (workspace.tasks.server.progressed, self._progressed),
            (self.project_file.told, self._tell),
            (self.project_file.failed, self._alarm),
            (self.iface.currentLayerChanged, self._follow_layer),
            (self.iface.projectRead, self._project_read),
        ]

    def _buttons(self) -> dict[str, Any]:
        tasks = self.workspace.tasks
        actions: dict[str, Action] = {
            "Bring up to date": lambda plan: tasks.bring_up_to_date(plan, lambda _: None),
            "Try again": OpenPlan.judge_again,
            "Set the scale": lambda _: self.tools.take("Set the scale"),
            "Best aims": self.on_plan.best_aims,
            "Add cameras": self.on_plan.add_cameras,
            "Revise": self.on_plan.revise,
            "Stop": tasks.server.interrupt,
            "Report…": self.on_plan.report,
            "Sheets…": self.on_plan.sheets,
        }
        return {name: widgets.button(name, partial(self._act, x)) for name, x in actions.items()}

    def _entries(self) -> dict[str, Any]:
        """Make the actions of the toolbar and of its menu."""
        on_plan = self.on_plan

        def act(action: Action) -> Callable[[], None]:
            return partial(self._act, action)

        entries: dict[str, tuple[str, Callable[[], object]]] = {
            "Undo": ("mActionUndo", partial(self.undo_keys.step, "Undo")),
            "Redo": ("mActionRedo", partial(self.undo_keys.step, "Redo")),
            "New design": ("mActionFileNew", self.begin_design),
            "Start from a picture…": ("mActionAddRasterLayer", self.new_design.choose_picture),
            "Open…": ("mActionFileOpen", on_plan.open),
            "Save plan": ("mActionFileSave", act(on_plan.save)),
            "Save as…": ("mActionFileSaveAs", act(on_plan.save_as)),
            "Compare": ("mActionDuplicateLayer", act(on_plan.compare)),
            "Undo revision": ("mActionUndo", act(lambda x: x.go_to(x.history.before_revision()))),
            "Restore layers": ("mActionShowAllLayers", act(lambda x: x.map.show_all())),
        }
        return {name: widgets.action(name, *entry, self) for name, entry in entries.items()}

    def _toolbar(self) -> Any:
        """Lay out the tools. Unlike a toolbar's, these buttons never fold away."""
        *tools, scale = self.tools.actions.values()
        undo, redo, *rare = self.entries.values()
        self.tool_buttons = {action: widgets.tool_button(action) for action in (*tools, undo, redo)}
        menu = QMenu(self)
        menu.addActions([*rare, scale])
        menu.setToolTipsVisible(True)
        self.more = widgets.tool_button(
            widgets.action("More", "mActionOptions", lambda: None, self)
        )
        self.more.setMenu(menu)
        self.more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        bar = widgets.row(*self.tool_buttons.values(), self.more)
        bar.layout().setSpacing(0)
        return bar

    def _laid_out(self) -> Any:
        details = QWidget()
        widgets.column(details, self.verdict.details, margin=4).addStretch()
        self.tabs.addTab(widgets.scrolled(self.cameras), "Cameras")
        self.tabs.addTab(widgets.scrolled(self.brief), "Brief")
        self.tabs.addTab(self.history, "History")
        self.tabs.addTab(widgets.scrolled(details), "Details")
        self.tabs.setMinimumHeight(150)
        self.tabs.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)

        def buttons(*names: str) -> Any:
            return widgets.row(*(self.buttons[name] for name in names))

        self.running = widgets.row(self.progress, self.buttons["Stop"])
        self.running.layout().setStretch(0, 4)
        self.revising = buttons("Best aims", "Add cameras", "Revise")
        rows = (self.running, self.revising, buttons("Report…", "Sheets…"))
        widgets.column(self.foot, *rows, margin=3)
        widgets.column(self.working, self.themes, self.tabs).setStretch(1, 1)
        inner = QWidget()
        top = (self.plans, self.new_design, self.verdict, self.problem, self.hint, self.recovery)
        layout = widgets.column(inner, *top, margin=3)
        layout.addWidget(self.working, 1000)
        layout.addStretch(1)
        whole = QWidget()
        widgets.column(whole, self._toolbar(), widgets.scrolled(inner), self.foot)
        return whole

    def _enable(self) -> None:
        plan = self.plan
        is_running = any(job.owner is plan for job in self.workspace.tasks.server.jobs)
        is_revising = self.workspace.tasks.is_revising(plan)
        can_judge = bool(plan and not texts.lacking(plan.design))
        self.running.setVisible(is_running)
        self.revising.setVisible(not is_running)
        if not is_running:
            self._progressed(0, "Starting")
        enabled = {
            **dict.fromkeys((*self.buttons, *self.entries), can_judge),
            **dict.fromkeys(_NEED_NO_PLAN, True),
            **dict.fromkeys(("Set the scale", "Restore layers"), bool(plan)),
            **{name: bool(self.undo_keys.target(name)) for name in ("Undo", "Redo")},
            "Bring up to date": not is_revising,
            "Compare": can_judge and len(self.workspace.plans) > 1,
            "Undo revision": bool(plan and plan.history.before_revision()),
        }
        for name, control in {**self.buttons, **self.entries}.items():
            control.setEnabled(enabled[name])

    def _soon(self, *_: Any) -> None:
        """Grey the figures at once if they have fallen behind, and do the rest in a moment."""
        if self.plan and self.plan.is_pending:
            self.verdict.fade(True)
        self.refresh_due.start(0)

    def _act(self, action: Action) -> None:
        self._complain("")
        if self.plan:
            action(self.plan)

    def _switch(self, index: int) -> None:
        self._complain("")
        self.workspace.switch(self.workspace.plans[index])
        self._activate_cameras()

    def _follow_layer(self, layer: Any) -> None:
        """Go to the plan of the active layer, if that plan is on show."""
        plan = self.workspace.plan_of(layer)
        if plan and plan.layers.is_visible():
            self.workspace.current = plan
            self._soon()

    def _project_read(self) -> None:
        if self.plan or self.workspace.busy:
            self._activate_cameras()
            self.setUserVisible(True)

    def _activate_cameras(self) -> None:
        if self.plan and (cameras := self.plan.layers.get("cameras")) is not None:
            self.iface.setActiveLayer(cameras)

    def _arrived(self) -> None:
        plan = self.to_frame = self.plan
        self._activate_cameras()
        if plan:
            first = "Set the scale" if plan.design.lacks_scale else "Area"
            self.tools.take("Cameras" if plan.design.has_targets else first)

    def _edited(self, plan: OpenPlan) -> None:
        """Let no edit go into a plan that cannot be seen."""
        self._complain("")
        if plan is self.plan and not plan.layers.is_visible():
            self.workspace.switch(plan)

    def _bring_into_view(self, plan: OpenPlan) -> None:
        # Processing opens its list of reports in the same place, and would squeeze the verdict.
        window = self.iface.mainWindow()
        reports = window.findChild(QDockWidget, "ResultsViewer")
        if reports and window.dockWidgetArea(reports) == window.dockWidgetArea(self):
            window.tabifyDockWidget(reports, self)
            self.raise_()
        if plan is self.plan:
            zoom_to_plan(self.iface.mapCanvas(), plan)

    def _ask_for_limit(self) -> None:
        self.tabs.setCurrentIndex(1)
        self.brief.boxes["cameras"].setFocus()

    def _type_height(self, digit: str) -> None:
        """Let a number that is typed on the map be the height of the selected shape."""
        if not self.cameras.for_shape.isHidden():
            box = self.cameras.shape_height
            self.tabs.setCurrentIndex(0)
            box.setFocus()
            # The box selects its text a moment after it gets the focus.
            QTimer.singleShot(0, lambda: box.findChild(QLineEdit).insert(digit))

    def _progressed(self, fraction: float, message: str) -> None:
        self.progress.setValue(round(100 * fraction))
        self.progress.setFormat(message.replace("%", " percent"))

    def _complain(self, message: str) -> None:
        widgets.say(self.problem, message)

    def _tell(self, message: str) -> None:
        bar = self.iface.messageBar()
        bar.pushWidget(bar.createMessage(texts.TITLE, message), Qgis.MessageLevel.Info, 15)

    def _alarm(self, message: str) -> None:
        self._complain(message)
        self.iface.messageBar().pushCritical(texts.TITLE, message)

    def _wrote(self, path: str) -> None:
        bar = self.iface.messageBar()
        message = bar.createMessage(texts.TITLE, f"Wrote {Path(path).name}.")
        if not path.lower().endswith(".gpkg"):
            button = QPushButton("Open")
            button.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(path)))
            message.layout().addWidget(button)
        bar.pushWidget(message, duration=10)
