"""The plan that is open: its draft, its layers, and the engine commands that keep them in step."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..export import Export
from ..loading import CHANGE_LAYERS, PLAN_LAYERS
from .draft import Draft
from .layers import FORBID, PlanLayers
from .server import Job, Server

# Edits that follow each other within this many milliseconds are judged together.
_SETTLE = 60
_JUDGED = [name for name in PLAN_LAYERS if name != "cameras"]


class Session(QObject):
    """Holds no geometry and no rules. Everything that it shows comes from the engine."""

    changed = pyqtSignal()
    failed = pyqtSignal(str)
    wrote = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.server = Server()
        self.layers = PlanLayers()
        self.draft: Draft | None = None
        self.verdict: Job | None = None
        self.judged = ""  # the file that the verdict is about
        self.differences: list[str] = []
        self.revising = self.stale = False
        self.timer = QTimer(self)
        self.timer.setSingleShot(True)
        self.timer.timeout.connect(self._edited)
        QgsProject.instance().layersWillBeRemoved.connect(self._layers_going)

    @property
    def busy(self) -> bool:
        """Whether the verdict may be behind the map."""
        return bool(self.server.jobs) or self.timer.isActive() or self.stale

    def open(self, path: str, saved: bool) -> None:
        """Show a copy of a plan.

        `saved` says that the file is the user's own, and not temporary.
        """
        draft = Draft.new()
        draft.saved_as = path if saved else ""

        def checked(job: Job) -> None:
            if job.error:
                draft.discard()
                self.failed.emit(job.error)
                return
            self.close()
            self.draft = draft
            self._adopt(draft.copy_of(path), job)
            if job.summary["edited"]:
                self._audit()

        self._submit(["save", path], checked)

    def recover(self, draft: Draft) -> None:
        """Put a draft back on the map, with its edits."""
        if draft is not self.draft:
            self.close()
        self.draft = draft
        output = draft.new_file("plan")
        self._run(
            ["audit", *draft.terms(), f"--output={output}"], lambda job: self._adopt(output, job)
        )

    def close(self) -> None:
        """Take the plan off the map. Unsaved work stays in its draft."""
        self._keep_edits()
        self.layers.clear()
        if self.draft and not self.draft.unsaved:
            self.draft.discard()
        self.draft = self.verdict = None
        self.differences = []
        self.revising = False
        self.stale = False
        self.changed.emit()

    def mark(self, column: str) -> int:
        """Set a column for the selected cameras, or clear it if all have it. Gives their count."""
        cameras = self.layers.get("cameras")
        selected = cameras.selectedFeatures() if cameras and not self.revising else []
        if selected and (cameras.isEditable() or cameras.startEditing()):
            wanted = not all(feature[column] is True for feature in selected)
            other = "locked" if column == FORBID else FORBID
            values = {column: True, other: False} if wanted else {column: False}
            cameras.beginEditCommand("Forbid" if column == FORBID else "Lock")
            for feature in selected:
                for name, value in values.items():
                    cameras.changeAttributeValue(
                        feature.id(), cameras.fields().lookupField(name), value
                    )
            cameras.endEditCommand()
        return len(selected)

    def revise(self, flags: list[str]) -> None:
        """Plan again, replace the layers, and show what changed."""
        self._keep_edits()
        draft = self.draft
        cameras = self.layers.get("cameras")
        if (
            draft is None
            or cameras is None
            or (cameras.isEditable() and not cameras.commitChanges())
        ):
            return
        before, after, changes = (draft.new_file(stem) for stem in ("before", "plan", "changes"))
        cameras.setReadOnly(True)
        self.revising = True

        def compared(job: Job) -> None:
            self.differences = job.lines[:-1]
            self.layers.show(changes, job.summary["layers"], CHANGE_LAYERS, self._title(), True)

        def planned(job: Job) -> None:
            draft.unsaved = True
            self._adopt(after, job, [before])
            self._run(["compare", before, after, f"--output={changes}"], compared)

        terms = draft.terms()
        self._run(
            ["audit", *terms, f"--output={before}"],
            lambda _: self._run(["plan", *terms, *flags, f"--output={after}"], planned),
        )

    def save(self, path: str) -> None:
        """Write the plan as it now is to the user's file."""
        self._keep_edits()
        draft = self.draft
        if draft is None:
            return
        terms = draft.terms()

        def saved(job: Job) -> None:
            draft.saved_as, draft.unsaved = job.written(path), draft.terms() != terms
            draft.record()
            self.wrote.emit(draft.saved_as)

        # A plan that has not been edited keeps its bounds, which an audit would not have.
        command = (
            ["audit", *terms]
            if draft.cameras or self.judged != draft.plan
            else ["save", draft.plan]
        )
        self._run([*command, f"--output={path}", "--overwrite"], saved)

    def hand_over(self, path: str) -> None:
        """Write the report or, for a PDF, the installer's sheets."""
        if self.draft is not None:
            spare = Path(self.draft.folder, "report.html")
            outputs = (
                [f"--sheets={path}", f"--output={spare}"]
                if path.lower().endswith(".pdf")
                else [f"--output={path}"]
            )
            self._run(
                ["report", self.judged, *outputs, "--overwrite"],
                lambda job: self.wrote.emit(job.written(path)),
            )

    def shut_down(self) -> None:
        """Keep any unsaved work, and end the engine."""
        QgsProject.instance().layersWillBeRemoved.disconnect(self._layers_going)
        self.close()
        self.server.stop()

    def _adopt(self, path: str, job: Job, keep: list[str] | None = None) -> None:
        """Make a plan's file the one that edits apply to, and show it."""
        draft = self.draft
        known = self.layers.get("cameras")
        assert draft is not None
        if known is not None:
            known.rollBack()
        draft.plan = path
        draft.cameras = ""
        draft.forbid = ""
        draft.record()
        self.layers.remove(CHANGE_LAYERS)
        # The cameras get a copy of their own, so that saving the layer's edits changes no plan.
        self.layers.show(draft.copy_of(path), ["cameras"], ["cameras"], self._title(), True)
        if known is None:
            cameras = self.layers.get("cameras")
            cameras.layerModified.connect(self._soon)
            cameras.afterRollBack.connect(self._soon)
            cameras.undoStack().indexChanged.connect(self._soon)
        self.layers.prepare_for_editing()
        self.timer.stop()
        self.revising = self.stale = False
        self._show(path, job, True, keep)

    def _show(self, path: str, job: Job, again: bool, keep: list[str] | None = None) -> None:
        self.verdict = job
        self.judged = path
        self.differences = []
        # A plan that came by mail brings its buildings. Otherwise the project has its own.
        alone = "buildings" in self.layers.ids or QgsProject.instance().count() <= len(
            self.layers.sources()
        )
        shown = [*_JUDGED, "buildings"] if alone else _JUDGED
        self.layers.show(path, job.summary["layers"], shown, self._title(), again)
        if self.draft:
            queued = [argument for waiting in self.server.jobs for argument in waiting.arguments]
            self.draft.tidy([*self.layers.sources(), *queued, *(keep or [])])

    def _soon(self, *_: Any) -> None:
        if not self.revising:
            self.timer.start(_SETTLE)

    def _edited(self) -> None:
        self._write_edits()
        self.layers.remove(CHANGE_LAYERS)
        self._audit()

    def _keep_edits(self) -> None:
        if self.timer.isActive():
            self.timer.stop()
            self._write_edits()
            self.stale = True

    def _write_edits(self) -> None:
        draft = self.draft
        cameras = self.layers.get("cameras")
        if draft is None or cameras is None:
            return
        try:
            export = Export(cameras)
            export.skipped = [FORBID]
            edited = export.write(Path(draft.new_file("cameras")))
            forbid = ""
            export.wanted = lambda feature: feature[FORBID] is True
            if cameras.fields().lookupField(FORBID) >= 0 and any(
                map(export.wanted, cameras.getFeatures())
            ):
                forbid = export.write(Path(draft.new_file("forbid")))
            draft.cameras = edited
            draft.forbid = forbid
            draft.unsaved = True
            draft.record()
        except (QgsProcessingException, OSError, sqlite3.Error) as error:
            self.failed.emit(f"The edit is on the map, but could not be written down: {error}")

    def _audit(self) -> None:
        """Judge the cameras, or note that this is due once the engine is free."""
        self.stale = bool(self.server.jobs)
        if self.draft and not self.stale:
            output = self.draft.new_file("audit")
            self._run(
                ["audit", *self.draft.terms(), f"--output={output}"],
                lambda job: self._show(output, job, False),
            )

    def _layers_going(self, layers: list[Any]) -> None:
        ids = [layer if isinstance(layer, str) else layer.id() for layer in layers]
        if self.layers.ids.get("cameras") in ids:
            self._keep_edits()
            self.stale = False
            QTimer.singleShot(0, self.changed.emit)

    def _run(self, arguments: list[str], then: Callable[[Job], None]) -> None:
        """Run a command on the open plan. Its result is dropped if that has been closed since."""
        draft = self.draft

        def ended(job: Job) -> None:
            if draft is not self.draft:
                return
            if not job.error:
                then(job)
                return
            self.failed.emit(job.error)
            if self.revising and self.layers.get("cameras") is not None:
                self.layers.prepare_for_editing()
            self.revising = False

        self._submit(arguments, ended)

    def _submit(self, arguments: list[str], then: Callable[[Job], None]) -> None:
        def ended(job: Job) -> None:
            then(job)
            if self.stale:
                self._audit()
            self.changed.emit()

        self.server.submit(arguments, ended)
        self.changed.emit()

    def _title(self) -> str:
        saved = self.draft and Path(self.draft.saved_as).stem
        return f"Camera plan: {saved}" if saved else "Camera plan"
