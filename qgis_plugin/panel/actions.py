"""What the panel's buttons do to a whole plan: revise it, compare it, save it and hand it over."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtGui import QCursor
from qgis.PyQt.QtWidgets import QFileDialog, QMenu

from . import saving
from .brief_box import BriefBox, setting
from .camera_box import CameraBox
from .open_plan import OpenPlan
from .project_file import ProjectFile
from .workspace import Workspace

_SECONDS_TO_ADD = "15"


class PlanActions(QObject):
    """Each method is one button."""

    failed = pyqtSignal(str)
    wrote = pyqtSignal(str)
    needs_limit = pyqtSignal()

    def __init__(
        self, workspace: Workspace, project: ProjectFile, brief: BriefBox, cameras: CameraBox
    ) -> None:
        super().__init__()
        self.workspace = workspace
        self.tasks = workspace.tasks
        self.project = project
        self.brief = brief
        self.cameras = cameras
        self.menu = QMenu(brief)

    def best_aims(self, plan: OpenPlan) -> None:
        """Turn and tilt the unlocked cameras where they stand."""
        self.tasks.revise(plan, "Aimed", {"aim_only": True, **self._time_limit()})

    def add_cameras(self, plan: OpenPlan) -> None:
        """Keep the cameras, and add others: of any model, or of the one in the box."""
        verdict = plan.current_verdict
        if setting(plan, "cameras") is None and setting(plan, "budget") is None:
            self.failed.emit("Set a number of cameras, or a budget, first.")
            self.needs_limit.emit()
            return
        if verdict and {"over_budget", "over_count"} & {*verdict.summary.get("alerts", ())}:
            self.failed.emit("These cameras are over the number or the budget already. Raise it.")
            self.needs_limit.emit()
            return
        usual = {} if setting(plan, "time_limit") else {"time_limit": _SECONDS_TO_ADD}
        flags = {"max_changes": "0", **usual, **self._time_limit()}

        def add(model: str = "") -> None:
            self.tasks.revise(plan, "Added to the plan", flags, model)

        model = self.cameras.cells()["model"]
        if model and len(plan.last_summary.get("models") or ()) > 1:
            self._offer({"Of any model": add, f"Only {model}": lambda: add(model)})
        else:
            add()

    def revise(self, plan: OpenPlan) -> None:
        """Plan again from the cameras."""
        changes = self.brief.changes.value()
        limit = {"max_changes": str(changes)} if changes >= 0 else {}
        self.tasks.revise(plan, "Revised", {**limit, **self._time_limit()})

    def compare(self, plan: OpenPlan) -> None:
        """Show how the plan differs from another."""
        others = [other for other in self.workspace.plans if other is not plan]
        if len(others) == 1:
            self.tasks.compare(plan, others[0])
        else:
            self._offer({f"With {x.name}": lambda x=x: self.tasks.compare(plan, x) for x in others})

    def open(self) -> None:
        """Add a stored plan to the project."""
        folder = QgsProject.instance().absolutePath()
        if path := QFileDialog.getOpenFileName(self.brief, "Open a plan", folder, "*.gpkg")[0]:
            self.workspace.open(path)

    def save(self, plan: OpenPlan) -> None:
        """Write the plan to its own file, if it has one."""
        path = plan.history.marks.file
        if not path:
            self.save_as(plan)
        elif refusal := saving.why_not_own_file(plan, QgsProject.instance().absoluteFilePath()):
            self.failed.emit(f"{refusal} Choose Save as.")
        elif self.project.save_to(plan, path):
            self.wrote.emit(path)

    def save_as(self, plan: OpenPlan) -> None:
        """Write the plan to a file that the user chooses."""
        path = self._ask_for(plan, "Save the plan", "gpkg")
        if path and self.project.save_to(plan, path):
            self.wrote.emit(path)

    def report(self, plan: OpenPlan) -> None:
        """Write the report."""
        if path := self._ask_for(plan, "Report", "html"):
            self.tasks.hand_over(plan, path)

    def sheets(self, plan: OpenPlan) -> None:
        """Write the installer's sheets."""
        if path := self._ask_for(plan, "Installer's sheets", "pdf"):
            self.tasks.hand_over(plan, path)

    def _time_limit(self) -> dict[str, Any]:
        seconds = self.brief.seconds.value()
        return {"time_limit": str(seconds)} if seconds > 0 else {}

    def _offer(self, choices: dict[str, Any]) -> None:
        self.menu.clear()
        for title, then in choices.items():
            self.menu.addAction(title.replace("&", "&&")).triggered.connect(
                lambda _=False, then=then: then()
            )
        self.menu.popup(QCursor.pos())

    def _ask_for(self, plan: OpenPlan, caption: str, suffix: str) -> str:
        folder = Path(QgsProject.instance().absolutePath() or Path.home())
        offered = Path(plan.history.marks.file or folder / "plan").with_suffix(f".{suffix}")
        path = str(QFileDialog.getSaveFileName(self.brief, caption, str(offered), f"*.{suffix}")[0])
        if not path or path.lower().endswith(f".{suffix}"):
            return path
        path = f"{path}.{suffix}"
        if Path(path).exists():
            # The file dialog has not asked about this name.
            self.failed.emit(
                f"{Path(path).name} exists. Choose it by its whole name to replace it."
            )
            return ""
        return path
