"""The panel's widgets."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsProject
from qgis.gui import QgsDockWidget, QgsSpinBox
from qgis.PyQt.QtCore import Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QDockWidget,
    QFileDialog,
    QGridLayout,
    QLabel,
    QMessageBox,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from .draft import Draft
from .layers import FORBID
from .session import Session
from .texts import HINT, TIPS, WELCOME, explain_target, paragraphs
from .turn_tool import TurnTool

_PLANS = "Plans (*.gpkg)"


class Panel(QgsDockWidget):
    """Shows the verdict on the open plan, and the buttons that act on it."""

    def __init__(self, iface: Any) -> None:
        super().__init__("Full View", iface.mainWindow())
        self.setObjectName("FullViewPanel")
        self.iface = iface
        self.session = Session()
        self.tool = TurnTool(iface.mapCanvas(), self._editable_cameras)
        self.buttons: dict[str, Any] = {}
        self.watched: set[str] = set()
        self.shown_draft: Draft | None = None
        self.headline, self.details, self.problem, self.why = (_label() for _ in range(4))
        self.headline.setStyleSheet("font-size: 12pt; font-weight: bold")
        self.problem.setStyleSheet("color: #C04000")
        self.why.setStyleSheet("font-style: italic")
        self.progress = QProgressBar()
        self.changes = _number("Any number of changes", "At most ", " changes")
        self.seconds = _number("The plan's own time limit", "Within ", " s")
        self.setWidget(self._laid_out())
        self.session.changed.connect(self.refresh)
        self.session.failed.connect(self.problem.setText)
        self.session.wrote.connect(self._wrote)
        self.session.server.progressed.connect(self._progressed)
        self.refresh()

    def open(self, path: str) -> None:
        """Show a plan, in place of the one that is open. Unsaved work on that can be recovered."""
        temporary = Path(QgsProcessingUtils.tempFolder()).resolve() in Path(path).resolve().parents
        self.problem.clear()
        self.session.open(path, not temporary)
        self.setUserVisible(True)

    def refresh(self) -> None:
        """Show the state of the session."""
        session = self.session
        verdict = self.session.verdict
        on_map = session.layers.get("cameras") is not None and verdict is not None
        if verdict and on_map:
            unsaved = bool(session.draft and session.draft.unsaved)
            headline, *details = paragraphs(verdict, session.differences, unsaved)
        else:
            headline = "Opening the plan…" if session.busy else WELCOME
            details = []
        self.headline.setText(headline)
        self.details.setText("\n\n".join(details))
        self.progress.setVisible(session.busy)
        for name, button in self.buttons.items():
            button.setEnabled(
                name in ("Open…", "Recover", "Discard") or (on_map and not session.revising)
            )
        for name in ("Report…", "Sheets…"):
            self.buttons[name].setEnabled(on_map and not session.busy)
        self.buttons["Revise"].setEnabled(on_map)
        self.buttons["Revise"].setText("Stop" if session.revising else "Revise")
        for name in ("Recover", "Discard"):
            self.buttons[name].setVisible(not session.busy and self._recoverable() is not None)
        self._watch_selections()
        if on_map and session.draft is not self.shown_draft:
            self.shown_draft = session.draft
            self.iface.setActiveLayer(session.layers.get("cameras"))
            # QGIS zooms out to a project's first layers a moment after they are added.
            QTimer.singleShot(200, self._bring_into_view)

    def _laid_out(self) -> Any:
        text = QScrollArea()
        inner = QWidget()
        inner.setLayout(QVBoxLayout())
        for label in (self.headline, self.problem, self.why, self.details):
            inner.layout().addWidget(label)
        inner.layout().addStretch()
        text.setWidget(inner)
        text.setWidgetResizable(True)
        text.setFrameShape(QScrollArea.Shape.NoFrame)
        whole = QWidget()
        grid = QGridLayout()
        whole.setLayout(grid)
        grid.addWidget(text, 0, 0, 1, 6)
        grid.addWidget(self.progress, 1, 0, 1, 6)
        # Each button's action, and then its row, column, height and width in the grid.
        actions: dict[str, tuple[Callable[[], None], tuple[int, ...]]] = {
            "Recover": (self._recover, (2, 0, 1, 3)),
            "Discard": (self._discard, (2, 3, 1, 3)),
            "Turn": (self._turn, (3, 0, 1, 2)),
            "Lock": (lambda: self._mark("locked"), (3, 2, 1, 2)),
            "Forbid": (lambda: self._mark(FORBID), (3, 4, 1, 2)),
            "Revise": (self._revise, (4, 4, 2, 2)),
            "Open…": (self._choose_plan, (6, 0, 1, 2)),
            "Save plan": (lambda: self._save(False), (6, 2, 1, 2)),
            "Save as…": (lambda: self._save(True), (6, 4, 1, 2)),
            "Report…": (lambda: self._hand_over("Report", "html"), (7, 0, 1, 3)),
            "Sheets…": (lambda: self._hand_over("Installer's sheets", "pdf"), (7, 3, 1, 3)),
        }
        for name, (action, place) in actions.items():
            button = self.buttons[name] = QPushButton(name)
            button.setToolTip(TIPS[name])
            button.clicked.connect(lambda _=False, action=action: (self.problem.clear(), action()))
            grid.addWidget(button, *place)
        self.buttons["Turn"].setCheckable(True)
        self.tool.setButton(self.buttons["Turn"])
        grid.addWidget(self.changes, 4, 0, 1, 4)
        grid.addWidget(self.seconds, 5, 0, 1, 4)
        return whole

    def _editable_cameras(self) -> Any:
        return None if self.session.revising else self.session.layers.get("cameras")

    def _bring_into_view(self) -> None:
        cameras = self.session.layers.get("cameras")
        canvas = self.iface.mapCanvas()
        if cameras is None:
            return
        # Processing opens its list of reports in the same place, and would squeeze the verdict.
        window = self.iface.mainWindow()
        reports = window.findChild(QDockWidget, "ResultsViewer")
        if reports and window.dockWidgetArea(reports) == window.dockWidgetArea(self):
            window.tabifyDockWidget(reports, self)
            self.raise_()
        if not QgsProject.instance().crs().isValid():
            QgsProject.instance().setCrs(cameras.crs())
        extent = canvas.mapSettings().layerExtentToOutputExtent(cameras, cameras.extent())
        in_view = canvas.extent().intersects(extent) and canvas.extent().area() < 10 * extent.area()
        if cameras.featureCount() > 2 and not in_view:
            canvas.setExtent(extent.buffered(extent.width() / 10))
            canvas.refresh()

    def _watch_selections(self) -> None:
        self.why.setText(HINT if self.session.layers.get("cameras") is not None else "")
        for name in ("targets", "target_areas", "target_lines"):
            layer = self.session.layers.get(name)
            if layer is not None and layer.id() not in self.watched:
                self.watched.add(layer.id())
                layer.selectionChanged.connect(self.refresh)
            if layer is not None and layer.selectedFeatureCount():
                self.why.setText(explain_target(name, next(layer.getSelectedFeatures())))
                return

    def _progressed(self, fraction: float, message: str) -> None:
        self.progress.setValue(round(100 * fraction))
        self.progress.setFormat(message.replace("%", " percent"))

    def _turn(self) -> None:
        self.iface.mapCanvas().setMapTool(self.tool)
        self.buttons["Turn"].setChecked(True)

    def _mark(self, column: str) -> None:
        if not self.session.mark(column):
            self.problem.setText("Select one or more cameras first.")

    def _revise(self) -> None:
        if self.session.revising:
            self.session.server.interrupt()
            return
        limits = {"max-changes": self.changes.value(), "time-limit": self.seconds.value() or -1}
        self.session.revise([f"--{flag}={value}" for flag, value in limits.items() if value >= 0])

    def _choose_plan(self) -> None:
        if path := QFileDialog.getOpenFileName(self, "Open a plan", "", _PLANS)[0]:
            self.open(path)

    def _save(self, ask: bool) -> None:
        path = self.session.draft.saved_as if self.session.draft else ""
        if path := self._ask_for("Save the plan", "gpkg") if ask or not path else path:
            self.session.save(path)

    def _hand_over(self, what: str, suffix: str) -> None:
        if path := self._ask_for(what, suffix):
            self.session.hand_over(path)

    def _ask_for(self, caption: str, suffix: str) -> str:
        saved = Path((self.session.draft and self.session.draft.saved_as) or Path.home() / "plan")
        path = QFileDialog.getSaveFileName(
            self, caption, str(saved.with_suffix(f".{suffix}")), f"*.{suffix}"
        )[0]
        if (
            path
            and not path.lower().endswith(f".{suffix}")
            and Path(path := f"{path}.{suffix}").exists()
        ):
            # The file dialog has not asked about this name.
            self.problem.setText(
                f"{Path(path).name} exists. Choose it by its whole name to replace it."
            )
            return ""
        return str(path)

    def _wrote(self, path: str) -> None:
        bar = self.iface.messageBar()
        message = bar.createMessage("Full View", f"Wrote {Path(path).name}.")
        if not path.lower().endswith(".gpkg"):
            button = QPushButton("Open")
            button.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(path)))
            message.layout().addWidget(button)
        bar.pushWidget(message, duration=10)

    def _recoverable(self) -> Draft | None:
        """Give the open draft if its cameras have left the map, or else one with unsaved work."""
        draft = self.session.draft
        if draft and self.session.layers.get("cameras") is None:
            return draft
        return next((d for d in Draft.left_behind() if not draft or d.folder != draft.folder), None)

    def _recover(self) -> None:
        if draft := self._recoverable():
            self.session.recover(draft)

    def _discard(self) -> None:
        draft = self._recoverable()
        question = "Delete the unsaved plan that is not on the map?"
        if (
            draft
            and QMessageBox.question(self, "Full View", question) == QMessageBox.StandardButton.Yes
        ):
            if draft is self.session.draft:
                self.session.close()
            draft.discard()
            self.refresh()


def _label() -> Any:
    """Make a label that shows the user's text as text."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setWordWrap(True)
    return label


def _number(unset: str, prefix: str, suffix: str) -> Any:
    box = QgsSpinBox()
    box.setRange(-1, 100_000)
    box.setClearValue(-1, unset)
    box.setPrefix(prefix)
    box.setSuffix(suffix)
    box.clear()
    return box
