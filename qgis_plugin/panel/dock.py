"""The panel's widgets."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QDockWidget,
    QFileDialog,
    QMenu,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from . import texts, widgets
from .cameras import FORBID
from .choices import Choices
from .framing import zoom_to_plan
from .highlight import Highlight
from .links import Link
from .map_tools import PlaceTool, TurnTool
from .new_design import NewDesign
from .project_file import ProjectFile
from .recovery import Recovery
from .session import Session
from .workspace import Workspace

_TITLE = "Full View"
_SECONDS_TO_ADD = 15
_WARNING = "color: #C04000"


class Panel(QgsDockWidget):
    """Shows the verdict on one of the project's plans, and the buttons that act on it."""

    def __init__(self, iface: Any) -> None:
        super().__init__(_TITLE, iface.mainWindow())
        self.setObjectName("FullViewPanel")
        self.iface = iface
        self.workspace = Workspace()
        self.project_file = ProjectFile(self.workspace)
        self.choices = Choices()
        self.new_design = NewDesign(iface, self.workspace.server)
        self.highlight = Highlight(iface.mapCanvas())
        self.tools = {
            "Place": PlaceTool(iface.mapCanvas(), self._editor, self.choices.camera, self._sites),
            "Turn": TurnTool(iface.mapCanvas(), self._editor),
        }
        self.buttons: dict[str, Any] = {}
        self.watched: set[str] = set()
        self.plans = widgets.choice()
        self.headline = widgets.label("font-size: 12pt; font-weight: bold")
        self.problem = widgets.label(_WARNING)
        self.alerts = widgets.label(f"{_WARNING}; font-weight: bold")
        self.outdated = widgets.label(f"{_WARNING}; font-weight: bold")
        self.why = widgets.label("font-style: italic")
        self.details = widgets.label()
        self.hint = widgets.label("font-style: italic")
        self.progress = QProgressBar()
        self.recovery = Recovery(self.workspace)
        self.changes = widgets.number("Any changes", "", " changes")
        self.seconds = widgets.number("Usual time", "Within ", " s")
        self.setWidget(self._laid_out())

        self.plans.activated.connect(self._switch)
        self.new_design.made.connect(self.open)
        self.new_design.failed.connect(self._complain)
        self.workspace.changed.connect(self.refresh)
        self.workspace.failed.connect(self._complain)
        self.workspace.wrote.connect(self._wrote)
        self.workspace.arrived.connect(self._arrived)
        self.workspace.server.progressed.connect(self._progressed)
        self.project_file.told.connect(self._tell)
        self.project_file.failed.connect(self._alarm)
        iface.currentLayerChanged.connect(self._follow_layer)
        iface.projectRead.connect(self._project_read)
        self._complain("")
        self.project_file.restore()

    @property
    def session(self) -> Session | None:
        """The plan that the panel is on."""
        return self.workspace.current

    def open(self, path: str, links: list[Link] | None = None) -> None:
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
        self.iface.currentLayerChanged.disconnect(self._follow_layer)
        self.iface.projectRead.disconnect(self._project_read)
        self.workspace.changed.disconnect(self.refresh)
        for tool in (*self.tools.values(), self.new_design.tool):
            self.iface.mapCanvas().unsetMapTool(tool)
        self.highlight.follow(None)
        self.project_file.disconnect_all()
        self.workspace.shut_down()

    def refresh(self) -> None:
        """Show the state of the plans."""
        sessions = self.workspace.sessions
        session = self.session
        index = sessions.index(session) if session else -1
        widgets.offer(self.plans, [each.name for each in sessions], index)
        self.plans.parentWidget().setVisible(bool(sessions))
        self.progress.setVisible(self.workspace.busy)
        self._show_verdict()
        self._enable_buttons()
        self._explain_selection()
        if session is not self.choices.session:
            self.changes.setValue(-1)
            self.seconds.setValue(-1)
        self.choices.follow(session)
        self.highlight.follow(session)
        if not self.workspace.busy:
            self.recovery.refresh()

    def _laid_out(self) -> Any:
        def buttons(actions: dict[str, Callable[[Session], None]]) -> list[Any]:
            return [self._button(name, action) for name, action in actions.items()]

        inner = QWidget()
        text = QVBoxLayout(inner)
        text.setContentsMargins(0, 0, 0, 0)
        update = self._button("Bring up to date", Session.bring_up_to_date)
        for widget in (
            self.new_design,
            self.headline,
            self.problem,
            self.outdated,
            update,
            self.alerts,
            self.why,
            self.recovery,
            self.details,
            self.hint,
        ):
            text.addWidget(widget)
        text.addStretch()
        scrolled = QScrollArea()
        scrolled.setWidget(inner)
        scrolled.setWidgetResizable(True)
        scrolled.setFrameShape(QScrollArea.Shape.NoFrame)

        self.buttons["Open…"] = widgets.button("Open…", self._choose_plan)
        self.buttons["New design"] = widgets.button("New design", self.begin_design)
        self.buttons |= self.recovery.buttons
        top = widgets.row(self.plans, self._button("Compare", self._compare))
        top.layout().setStretch(0, 3)
        editing = {
            "Place": lambda _: self._take_tool("Place"),
            "Turn": lambda _: self._take_tool("Turn"),
            "Lock": lambda session: self._mark(session, "locked"),
            "Forbid": lambda session: self._mark(session, FORBID),
        }
        revising: dict[str, Callable[[Session], None]] = {
            "Best aims": lambda session: session.revise(["--aim-only", *self._time_limit()]),
            "Add cameras": self._add_cameras,
            "Revise": self._revise,
        }
        undoing = {
            "Undo revision": lambda session: session.step(forward=False),
            "Redo": lambda session: session.step(forward=True),
        }
        saving = {
            "Save plan": lambda session: self._save(session, session.draft.saved_as),
            "Save as…": lambda session: self._save(session, ""),
        }
        handing_over = {
            "Report…": lambda session: self._hand_over(session, "Report", "html"),
            "Sheets…": lambda session: self._hand_over(session, "Installer's sheets", "pdf"),
        }
        whole = QWidget()
        layout = QVBoxLayout(whole)
        layout.setSpacing(3)
        choices = self.choices
        for widget in (
            top,
            scrolled,
            self.progress,
            widgets.row(*buttons(editing)),
            choices.model,
            widgets.row(choices.height, choices.tilt),
            choices.mode,
            widgets.row(choices.count, choices.budget),
            widgets.row(self.changes, self.seconds),
            widgets.row(*buttons(revising)),
            widgets.row(*buttons(undoing)),
            widgets.row(self.buttons["Open…"], *buttons(saving)),
            widgets.row(self.buttons["New design"], *buttons(handing_over)),
        ):
            layout.addWidget(widget)
        for name, tool in self.tools.items():
            self.buttons[name].setCheckable(True)
            self.buttons[name].setMinimumWidth(50)
            tool.setButton(self.buttons[name])
        return whole

    def _button(self, name: str, action: Callable[[Session], None]) -> Any:
        def act() -> None:
            self._complain("")
            if self.session:
                action(self.session)

        self.buttons[name] = widgets.button(name, act)
        return self.buttons[name]

    def _show_verdict(self) -> None:
        session = self.session
        headline = "Opening the plan…" if self.workspace.busy else texts.WELCOME
        details: list[str] = []
        alerts: list[str] = []
        if session and session.verdict:
            job = session.verdict.job
            headline, *details = texts.paragraphs(job, session.differences, session.draft.unsaved)
            alerts = texts.alerts(job)
            if not (session.is_judged or session.busy):
                alerts.insert(0, "These figures are from before the last edit.")
        self.headline.setText(headline)
        self.details.setText("\n\n".join(details))
        widgets.say(self.alerts, "\n".join(alerts))
        widgets.say(
            self.outdated, texts.out_of_date(session.links.outdated_layers if session else [])
        )

    def _enable_buttons(self) -> None:
        session = self.session
        on_map = bool(session and session.editor)
        revising = bool(session and session.revising)
        idle = bool(session and not session.busy)
        judged = idle and bool(session and session.is_judged)
        enabled = {
            **dict.fromkeys(self.buttons, on_map and not revising),
            **dict.fromkeys(("Open…", "New design", "Recover", "Discard"), True),
            **dict.fromkeys(("Report…", "Sheets…"), judged),
            "Revise": on_map,
            "Compare": judged and len(self.workspace.sessions) > 1,
            "Undo revision": idle and bool(session and session.earlier),
            "Redo": idle and bool(session and session.later),
        }
        for name, button in self.buttons.items():
            button.setEnabled(enabled[name])
        self.buttons["Revise"].setText("Stop" if revising else "Revise")
        self.buttons["Bring up to date"].setVisible(bool(self.outdated.text()))

    def _explain_selection(self) -> None:
        session = self.session
        widgets.say(self.hint, texts.HINT if session and session.editor else "")
        widgets.say(self.why, "")
        for name in ("cameras", "targets", "target_routes", "target_areas", "target_lines"):
            layer = session.layers.get(name) if session else None
            if layer is not None and layer.id() not in self.watched:
                self.watched.add(layer.id())
                layer.selectionChanged.connect(self.refresh)
            if layer is not None and layer.selectedFeatureCount() and name != "cameras":
                widgets.say(self.why, texts.explain_target(name, next(layer.getSelectedFeatures())))
                return

    def _editor(self) -> Any:
        return self.session.editor if self.session and not self.session.revising else None

    def _sites(self) -> list[Any]:
        return self.session.links.layers_of("sites") if self.session else []

    def _editable_cameras(self) -> Any:
        return None if self._editor() is None else self._editor().layer

    def _switch(self, index: int) -> None:
        self._complain("")
        self.workspace.switch(self.workspace.sessions[index])
        self.iface.setActiveLayer(self._editable_cameras())

    def _follow_layer(self, layer: Any) -> None:
        self.workspace.current = self.workspace.session_of(layer) or self.session
        self.refresh()

    def _project_read(self) -> None:
        self.watched.clear()
        if self.session:
            self.iface.setActiveLayer(self._editable_cameras())
            self.setUserVisible(True)

    def _arrived(self) -> None:
        cameras = self._editable_cameras()
        self.iface.setActiveLayer(cameras)
        if cameras is not None and not cameras.featureCount():
            self._take_tool("Place")
        # QGIS zooms out to a project's first layers a moment after they are added.
        QTimer.singleShot(200, self._bring_into_view)

    def _bring_into_view(self) -> None:
        cameras = self._editable_cameras()
        if self.session is None or cameras is None:
            return
        # Processing opens its list of reports in the same place, and would squeeze the verdict.
        window = self.iface.mainWindow()
        reports = window.findChild(QDockWidget, "ResultsViewer")
        if reports and window.dockWidgetArea(reports) == window.dockWidgetArea(self):
            window.tabifyDockWidget(reports, self)
            self.raise_()
        zoom_to_plan(self.iface.mapCanvas(), cameras, self.session.layers.get("targets"))

    def _progressed(self, fraction: float, message: str) -> None:
        self.progress.setValue(round(100 * fraction))
        self.progress.setFormat(message.replace("%", " percent"))

    def _take_tool(self, name: str) -> None:
        self.iface.mapCanvas().setMapTool(self.tools[name])
        self.buttons[name].setChecked(True)

    def _mark(self, session: Session, column: str) -> None:
        if not (session.editor and session.editor.mark(column)):
            self._complain("Select one or more cameras first.")

    def _revise(self, session: Session) -> None:
        if session.revising:
            self.workspace.server.interrupt(session)
            return
        changes = self.changes.value()
        limit = [f"--max-changes={changes}"] if changes >= 0 else []
        session.revise([*limit, *self._time_limit()])

    def _add_cameras(self, session: Session) -> None:
        if self.choices.count.value() < 0 and self.choices.budget.value() < 0:
            self._complain("Set a number of cameras, or a budget, first.")
        elif session.verdict and {"over_budget", "over_count"} & {
            *session.verdict.job.summary["alerts"]
        }:
            self._complain("These cameras are over the number or the budget already. Raise it.")
        else:
            usual = [] if self.choices.has_time_limit else [f"--time-limit={_SECONDS_TO_ADD}"]
            session.revise(["--max-changes=0", *(self._time_limit() or usual)])

    def _time_limit(self) -> list[str]:
        return [f"--time-limit={self.seconds.value()}"] if self.seconds.value() > 0 else []

    def _compare(self, session: Session) -> None:
        others = [other for other in self.workspace.sessions if other is not session]
        if len(others) == 1:
            session.compare_with(others[0])
            return
        menu = QMenu(self)
        for other in others:
            menu.addAction(f"With {other.name}", lambda other=other: session.compare_with(other))
        button = self.buttons["Compare"]
        menu.popup(button.mapToGlobal(button.rect().bottomLeft()))

    def _choose_plan(self) -> None:
        folder = QgsProject.instance().absolutePath()
        if path := QFileDialog.getOpenFileName(self, "Open a plan", folder, "Plans (*.gpkg)")[0]:
            self.open(path)

    def _save(self, session: Session, path: str) -> None:
        if path := path or self._ask_for(session, "Save the plan", "gpkg"):
            self.workspace.save(session, path)

    def _hand_over(self, session: Session, what: str, suffix: str) -> None:
        if path := self._ask_for(session, what, suffix):
            session.hand_over(path)

    def _ask_for(self, session: Session, caption: str, suffix: str) -> str:
        folder = Path(QgsProject.instance().absolutePath() or Path.home())
        offered = Path(session.draft.saved_as or folder / "plan").with_suffix(f".{suffix}")
        path = str(QFileDialog.getSaveFileName(self, caption, str(offered), f"*.{suffix}")[0])
        if not path or path.lower().endswith(f".{suffix}"):
            return path
        path = f"{path}.{suffix}"
        if Path(path).exists():
            # The file dialog has not asked about this name.
            self._complain(f"{Path(path).name} exists. Choose it by its whole name to replace it.")
            return ""
        return path

    def _complain(self, message: str) -> None:
        widgets.say(self.problem, message)

    def _tell(self, message: str) -> None:
        bar = self.iface.messageBar()
        bar.pushWidget(bar.createMessage(_TITLE, message), Qgis.MessageLevel.Info, 15)

    def _alarm(self, message: str) -> None:
        self._complain(message)
        self.iface.messageBar().pushCritical(_TITLE, message)

    def _wrote(self, path: str) -> None:
        bar = self.iface.messageBar()
        message = bar.createMessage(_TITLE, f"Wrote {Path(path).name}.")
        if not path.lower().endswith(".gpkg"):
            button = QPushButton("Open")
            button.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(path)))
            message.layout().addWidget(button)
        bar.pushWidget(message, duration=10)
