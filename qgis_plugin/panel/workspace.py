"""The plans of the project, and the one that the panel is on."""

from __future__ import annotations

import shutil
import uuid
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from .. import geopackages
from ..loading import announcer
from . import old_drafts, saving
from .design import Design, Link
from .history import History
from .layers import PLAN, VIEWS
from .links import InputLayers
from .open_plan import FILE_ERRORS, OpenPlan
from .server import Job, Server
from .shelf import Shelf, Unsaved, unsaved_in
from .tasks import Tasks
from .texts import camera_count


class Workspace(QObject):
    """Opens and closes plans, which share the engine."""

    changed = pyqtSignal()
    failed = pyqtSignal(str)
    edited = pyqtSignal(object)
    arrived = pyqtSignal()  # A plan has been put on the map.

    def __init__(self) -> None:
        super().__init__()
        self.server = Server()
        self.tasks = Tasks()
        self.inputs = InputLayers()
        self.shelf = Shelf()
        self.plans: list[OpenPlan] = []
        self.current: OpenPlan | None = None
        self._left_behind: list[Unsaved] | None = None
        announcer.plans = self.plans
        self.inputs.changed.connect(self.changed)
        self.tasks.changed.connect(self.changed)
        self.tasks.failed.connect(self.failed)
        for signal, slot in self._connections():
            signal.connect(slot)

    @property
    def busy(self) -> bool:
        """Whether a plan, a verdict or a task is still to come."""
        is_opening = self.server.has(self, "open")
        return is_opening or bool(self.tasks.server.jobs) or any(x.is_pending for x in self.plans)

    def begin(self, history: History, design: Design, title: str) -> OpenPlan:
        """Add a design by hand to the project."""
        history.mark(name=self._free_name())
        history.append(design, title)
        return self._arrive(history, by_hand=True)

    def open(self, path: str, links: tuple[Link, ...] = ()) -> None:
        """Add a stored plan to the project, or go to it if it is there already."""
        for plan in self.plans:
            marks = plan.history.marks
            if (
                marks.file
                and Path(marks.file) == Path(path)
                and saving.stamp_of(path) == marks.stamp
            ):
                self.switch(plan)
                return

        def opened(history: History) -> None:
            if geopackages.is_temporary(path):
                history.mark(name=self._free_name(), file="", written=0, saved=0)
            self._arrive(history)

        self.read(path, Design(links=links), opened)

    def read(
        self,
        path: str,
        design: Design,
        then: Callable[[History], None],
        cameras: str = "",
        history: History | None = None,
    ) -> None:
        """Have the engine describe a stored plan, and give a history that ends with it.

        `design` brings what the file lacks, and `cameras` is an edited copy of the file's own.
        """
        stamp = saving.stamp_of(path)
        try:
            own = history or self.shelf.new()
            base = own.new_file("plan")
            if stamp:
                geopackages.copy(path, str(base))
        except FILE_ERRORS as error:
            self.failed.emit(f"{Path(path).name} could not be opened: {error}")
            return

        def described(job: Job) -> None:
            if job.error:
                self.shelf.give_back(own)
                self.failed.emit(job.error.replace(base.name, Path(path).name))
            else:
                after = design.with_plan(job.answer)
                verb = "Planned" if geopackages.is_temporary(path) else f"Opened {Path(path).name}"
                entry = own.append(after, f"{verb}: {camera_count(after)}")
                own.mark(file=path, stamp=stamp, written=entry, saved=entry)
                own.mark(name=f"Camera plan: {Path(path).stem}")
                then(own)
            self.changed.emit()

        # The engine says best what is wrong with a file that is no plan.
        arguments = {"path": str(base) if stamp else path, "cameras": cameras}
        self.server.submit(Job("open", arguments, described, self))
        self.changed.emit()

    def adopt(self, key: str, history: History) -> OpenPlan:
        """Follow a plan under the key that its layers carry. It is not shown yet."""
        plan = OpenPlan(key, history, self.server, self.inputs)
        history.mark(project=QgsProject.instance().absoluteFilePath())
        plan.changed.connect(self.changed)
        plan.edited.connect(lambda: self.edited.emit(plan))
        plan.failed.connect(self.failed)
        self.plans.append(plan)
        self._left_behind = None
        return plan

    def branch_off(self, plan: OpenPlan) -> None:
        """Give a plan a history of its own, and leave its old one as its old project saved it."""
        old = plan.history
        plan.history = self.shelf.copy(old)
        plan.history.mark(left=0)
        old.move(old.marks.saved or old.marks.head)
        self.shelf.give_back(old)
        self._left_behind = None

    def recoverable(self) -> list[Unsaved]:
        """List the unsaved work: first that of the open plans, and then the rest, newest first."""
        if self._left_behind is None:
            found = self.shelf.left_behind() + old_drafts.left_behind()
            self._left_behind = sorted(found, key=lambda each: -each.at)
        histories = [plan.history for plan in self.plans if plan.history.marks.left]
        return [unsaved_in(each, each.marks.left) for each in histories] + self._left_behind

    def recover(self, work: Unsaved) -> None:
        """Put unsaved work back on the map."""
        self._left_behind = None
        if plan := self._plan_in(work.folder):
            plan.go_to(plan.history.marks.left)
            plan.history.mark(left=0)
            self.switch(plan)
        elif old_drafts.is_draft(work.folder):
            self._recover_draft(work.folder)
        elif history := self.shelf.take(work.folder.name):
            history.move(history.unsaved or history.marks.head)
            marks = history.marks
            is_taken = any(marks.file and x.history.marks.file == marks.file for x in self.plans)
            project = QgsProject.instance().absoluteFilePath()
            plan = self._arrive(history, marks.project if marks.saved else None)
            if is_taken or (marks.saved and saving.is_another(marks.project, project)):
                self.branch_off(plan)
            if (
                sum(other.name == plan.name for other in self.plans) > 1
                or plan.history is not history
            ):
                plan.layers.group().setName(f"{marks.name} (recovered)")
        self.changed.emit()

    def discard(self, work: Unsaved) -> None:
        """Stop offering some unsaved work. A plan that was never saved is deleted."""
        self._left_behind = None
        if plan := self._plan_in(work.folder):
            plan.history.mark(left=0)
        elif old_drafts.is_draft(work.folder):
            shutil.rmtree(work.folder, ignore_errors=True)
        elif history := self.shelf.take(work.folder.name):
            history.mark(head=history.marks.saved, left=0)
            self.shelf.give_back(history)
            if not history.marks.saved:
                shutil.rmtree(history.folder, ignore_errors=True)
        self.changed.emit()

    def switch(self, plan: OpenPlan) -> None:
        """Put the panel on a plan, and show that plan alone."""
        self.current = plan
        for other in self.plans:
            if (group := other.layers.group()) is not None:
                group.setItemVisibilityChecked(other is plan)
                group.setExpanded(other is plan)
        self.changed.emit()

    def plan_of(self, layer: Any) -> OpenPlan | None:
        """Give the plan that a layer belongs to."""
        key = layer.customProperty(PLAN) if layer is not None else None
        return next((plan for plan in self.plans if plan.key == key), None)

    def shut_down(self) -> None:
        """Close the plans, and end the engine."""
        for signal, slot in self._connections():
            signal.disconnect(slot)
        for plan in list(self.plans):
            plan.take_edits()
            self._close(plan)
        self.server.stop()
        self.tasks.server.stop()

    def _connections(self) -> list[tuple[Any, Any]]:
        project = QgsProject.instance()
        return [
            (project.layersWillBeRemoved, self._layers_going),
            (project.layersRemoved, self._layers_gone),
            (project.layersAdded, self._layers_added),
        ]

    def _recover_draft(self, folder: Path) -> None:
        draft = old_drafts.read(folder)

        def opened(history: History) -> None:
            history.append(old_drafts.with_edits(history.design, draft), "Recovered")
            history.mark(name=f"{draft['name']} (recovered)", file="", written=0, saved=0)
            self._arrive(history)
            shutil.rmtree(folder, ignore_errors=True)
            self._left_behind = None

        links = old_drafts.links_of(draft["links"])
        self.read(draft["plan"], Design(links=links), opened, draft["cameras"])

    def _plan_in(self, folder: Path) -> OpenPlan | None:
        return next((plan for plan in self.plans if plan.history.folder == folder), None)

    def _free_name(self) -> str:
        taken = {plan.name for plan in self.plans}
        return next(name for name in map("Camera plan {}".format, count(1)) if name not in taken)

    def _arrive(
        self, history: History, project: str | None = None, by_hand: bool = False
    ) -> OpenPlan:
        # A plan that came by mail brings its buildings. Otherwise the project has its own.
        is_alone = not QgsProject.instance().count()
        plan = self.adopt(uuid.uuid4().hex[:8], history)
        if project:
            history.mark(project=project)
        if not is_alone or not history.design.base:
            plan.map.known.add("buildings")
        if by_hand:
            plan.map.off_at_first.discard(VIEWS[0])
        plan.show()
        QgsProject.instance().setDirty(True)
        self.switch(plan)
        self.arrived.emit()
        return plan

    def _close(self, plan: OpenPlan) -> None:
        self.plans.remove(plan)
        self.tasks.server.interrupt(plan)
        plan.close()
        self.shelf.give_back(plan.history)
        self._left_behind = None
        if self.current is plan:
            self.current = self.plans[-1] if self.plans else None
            QTimer.singleShot(0, self._go_to_another)

    def _go_to_another(self) -> None:
        if self.current:
            self.switch(self.current)

    def _layers_going(self, layers: list[Any]) -> None:
        ids = [layer if isinstance(layer, str) else layer.id() for layer in layers]
        for plan in list(self.plans):
            plan.map.title = plan.name if plan.layers.group() is not None else plan.map.title
            plan.take_edits()
            plan.map.forget(ids)

    def _layers_gone(self, _: Any) -> None:
        for plan in [plan for plan in self.plans if not plan.layers.every()]:
            self._close(plan)
        QTimer.singleShot(0, self.changed.emit)

    def _layers_added(self, _: Any) -> None:
        for plan in self.plans:
            QTimer.singleShot(0, plan.map.adopt)
