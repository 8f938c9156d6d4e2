"""One open plan: its draft, its layers, and the engine commands that keep them in step."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsProcessingException, QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from .. import geopackages
from ..contract import CHANGE_LAYERS, PLAN_LAYERS
from . import saving
from .cameras import CameraEditor, edited_copy
from .draft import Draft
from .layers import PlanLayers
from .links import Link, Links
from .server import Job, Server

FILE_ERRORS = (QgsProcessingException, OSError, sqlite3.Error)
# Edits that follow each other within this many milliseconds are judged together.
_SETTLE = 60
_JUDGED = [name for name in PLAN_LAYERS if name != "cameras"]
_MOST_UNDONE = 20


class Version(NamedTuple):
    """A state of a draft that Undo or Redo can go back to."""

    plan: str
    cameras: str
    forbid: str
    links: list[Link]
    settings: dict[str, str]


class Verdict(NamedTuple):
    """What the engine said of some terms, and the file in which it drew that."""

    terms: list[str]
    path: str
    job: Job


class Session(QObject):
    """Holds no geometry and no rules. Everything that it shows comes from the engine."""

    changed = pyqtSignal()
    failed = pyqtSignal(str)
    wrote = pyqtSignal(str)

    def __init__(self, server: Server, draft: Draft, key: str = "") -> None:
        super().__init__()
        self.server = server
        self.draft = draft
        self.layers = PlanLayers(key or Path(draft.folder).name)
        self.links = Links()
        self.links.changed.connect(self.changed)
        self.editor: CameraEditor | None = None
        self.verdict: Verdict | None = None
        self.unedited: Verdict | None = None
        # Fingerprints of the cameras with no edits, and as they were last written to the draft.
        self.first_choices = ""
        self.last_choices = ""
        self.earlier: list[Version] = []
        self.later: list[Version] = []
        self.differences: list[str] = []
        self.revising = False
        self.closed = False
        self.audit_due = False
        self.save_due = False  # The file was saved before its edits had been judged.
        self.timer = QTimer(self)
        self.timer.setSingleShot(True)
        self.timer.timeout.connect(self.take_edits)

    @property
    def name(self) -> str:
        """What the user calls the plan."""
        group = self.layers.group()
        return str(self.draft.name if group is None else group.name())

    @property
    def busy(self) -> bool:
        """Whether the verdict may be behind the map."""
        return bool(self.jobs) or self.timer.isActive() or self.audit_due

    @property
    def jobs(self) -> list[Job]:
        """The commands that the engine has yet to finish for this plan."""
        return [job for job in self.server.jobs if job.owner is self]

    @property
    def is_judged(self) -> bool:
        """Whether the verdict is about the plan as it now is."""
        return self.verdict is not None and self.verdict.terms == self.draft.terms()

    def load(self, judged: Job | None = None, again: bool = True) -> None:
        """Put the draft on the map. `judged` is the job that wrote its plan, if that is known."""
        draft = self.draft
        if self.editor is not None:
            layer = self.editor.layer
            self.editor = None
            layer.rollBack()
            layer.removeSelection()
        # The cameras get a copy of their own, so that saving the layer's edits changes no plan.
        self.layers.show(edited_copy(draft), ["cameras"], ["cameras"], draft.name, again)
        self._start_editing()
        self.links.follow(draft.links)
        self.verdict = None
        self.unedited = None
        self._show_layers(draft.plan, again)
        draft.record()
        if judged:
            self._checked(judged)
        else:
            self.run(["save", draft.plan], self._checked)

    def close(self) -> None:
        """Stop following the plan. Unsaved work stays in its draft."""
        self.take_edits()
        self.closed = True
        self.editor = None
        if not self.jobs:
            self.draft.release()

    def take_edits(self) -> None:
        """Write any new edits of the cameras to the draft, and have them judged."""
        self.timer.stop()
        draft = self.draft
        if self.editor is None or self.revising:
            return
        choices = self.editor.choices()
        if choices != self.last_choices:
            try:
                is_edited = choices != self.first_choices
                draft.cameras, draft.forbid = self.editor.export(draft) if is_edited else ("", "")
                self.last_choices = choices
                self._touch()
            except FILE_ERRORS as error:
                self.failed.emit(f"The edit is on the map, but could not be written down: {error}")
            self.later.clear()
            self._forget_differences()
            self._audit()
        elif self.verdict and self.is_judged:
            self.editor.show_figures(self.verdict.path)
        self.changed.emit()

    def change_setting(self, flag: str, value: str) -> None:
        """Have the cameras judged, and later revised, with another value of a setting."""
        self.take_edits()
        self.draft.settings = {**self.draft.settings, flag: value}
        self._touch()
        self.later.clear()
        self._forget_differences()
        self._audit()
        self.changed.emit()

    def cameras_going(self) -> None:
        """Keep the edits of a layer that is about to be removed."""
        self.take_edits()
        self.editor = None

    def revise(self, flags: list[str]) -> None:
        """Plan again, on the input layers as they now are, and show what changed."""
        self.take_edits()
        if self._has_unwritten_edits():
            return
        before = self.draft.new_file("before")
        judging = ["audit", *self.draft.terms(), f"--output={before}"]
        self._freeze()
        self.run(judging, lambda _: self._go_on("plan", flags, before))

    def bring_up_to_date(self) -> None:
        """Judge the cameras on the input layers as they now are."""
        self.take_edits()
        if self._has_unwritten_edits():
            return
        self._freeze()
        self._go_on("audit", [], self.verdict.path if self.verdict and self.is_judged else "")

    def step(self, forward: bool) -> None:
        """Undo the last revision, or redo one."""
        self.take_edits()
        source, other = (self.later, self.earlier) if forward else (self.earlier, self.later)
        other.append(self._version())
        self._forget_differences()
        self._become(source.pop())

    def compare_with(self, other: Session) -> None:
        """Show what has changed from another plan to this one."""
        if self.verdict and other.verdict:
            self._compare(other.verdict.path, self.verdict.path, f"Against {other.name}:")

    def _compare(self, before: str, after: str, title: str = "") -> None:
        changes = self.draft.new_file("changes")

        def compared(job: Job) -> None:
            texts = [each.text for each in job.said if each.level != "file"]
            self.differences = [title, *texts] if title else texts
            self.layers.show(changes, job.summary["layers"], CHANGE_LAYERS, self.name, True)

        self.run(["compare", before, after, f"--output={changes}"], compared)

    def save(self, path: str) -> None:
        """Write the plan as it now is to a file. Raises one of FILE_ERRORS."""
        self.take_edits()
        draft = self.draft
        is_stored = not (draft.cameras or draft.settings) and self.verdict is None
        source = self.verdict.path if self.verdict and self.is_judged else draft.plan
        if draft.cameras and not self.is_judged:
            source = edited_copy(draft)
        shown = [self.layers.get(name) for name in CHANGE_LAYERS]
        if changes := [layer for layer in shown if layer is not None and not self.closed]:
            source = draft.copy_of(source)
            saving.add_layers(source, changes)
        geopackages.copy(source, path)
        self.save_due = not (self.is_judged or is_stored)
        draft.saved_as = path
        draft.stamp = saving.stamp_of(path)
        draft.unsaved = False
        draft.record()
        if self.editor is not None and self.editor.layer.isModified():
            self.editor.layer.commitChanges(False)
        self.changed.emit()

    def hand_over(self, path: str) -> None:
        """Write the report or, for a PDF, the installer's sheets."""
        if self.verdict is None:
            return
        outputs = [f"--output={path}"]
        if path.lower().endswith(".pdf"):
            outputs = [f"--sheets={path}", f"--output={Path(self.draft.folder, 'report.html')}"]
        command = ["report", self.verdict.path, *outputs, "--overwrite"]
        self.run(command, lambda job: self.wrote.emit(job.written(path)))

    def run(self, arguments: list[str], then: Callable[[Job], None]) -> None:
        """Have the engine run a command, and call `then` if it succeeds."""

        def ended(job: Job) -> None:
            try:
                if job.error:
                    self._fail(job.error)
                elif not self.closed or then == self._audited:
                    then(job)
            except FILE_ERRORS as error:
                self._fail(f"The plan's working copy could not be written: {error}")
            if self.audit_due:
                self._audit()
            if self.closed and not self.jobs:
                self.draft.release()
            self.changed.emit()

        self.server.submit(Job(arguments, ended, self))
        self.changed.emit()

    def _has_unwritten_edits(self) -> bool:
        return self.editor is not None and self.editor.choices() != self.last_choices

    def _start_editing(self) -> None:
        layer = self.layers.get("cameras")
        if layer is None:
            return
        summary = dict(geopackages.rows(self.draft.plan, "SELECT * FROM summary")[0])
        self.editor = CameraEditor(layer, int(summary.get("last_camera_id") or 0))
        for signal in (layer.layerModified, layer.afterRollBack, layer.undoStack().indexChanged):
            with suppress(TypeError):
                signal.disconnect(self._soon)
            signal.connect(self._soon)
        self.last_choices = self.editor.choices()
        self.first_choices = "" if self.draft.cameras else self.last_choices
        self.timer.stop()
        self.revising = False

    def _soon(self, *_: Any) -> None:
        if self.editor is not None and not self.revising:
            self.timer.start(_SETTLE)

    def _checked(self, job: Job) -> None:
        """Take the verdict that the draft's plan holds, unless its cameras were edited since."""
        if not job.summary.get("edited"):
            self.unedited = Verdict([f"--from={self.draft.plan}"], self.draft.plan, job)
        self._audit()

    def _audit(self) -> None:
        """Judge the cameras, or note that this is due once the engine is free."""
        terms = self.draft.terms()
        self.audit_due = False
        if self.is_judged or (self.closed and not self.save_due):
            return
        if self.unedited and self.unedited.terms == terms:
            self._show(self.unedited)
        elif self.jobs:
            self.audit_due = True
        else:
            output = self.draft.new_file("audit")
            self.run(["audit", *terms, f"--output={output}"], self._audited)

    def _audited(self, job: Job) -> None:
        _, *terms, output = job.arguments
        if not self.is_judged and f"--from={self.draft.plan}" in terms:
            self.failed.emit("")  # Any fault of an earlier edit has been mended.
            self._show(Verdict(terms, output.partition("=")[2], job))

    def _show(self, verdict: Verdict) -> None:
        draft = self.draft
        is_shown = self.verdict is None and verdict.path == draft.plan
        self.verdict = verdict
        draft.headline = verdict.job.said[0].text
        draft.record()
        if self.save_due and self.is_judged and not draft.unsaved:
            self.save_due = False
            if not saving.why_not_replace(draft.saved_as, draft.stamp):
                self.save(draft.saved_as)
        if self.closed:
            return
        if not is_shown:
            self._show_layers(verdict.path, False)
        if self.editor is not None and self.is_judged and not self.timer.isActive():
            self.editor.show_figures(verdict.path)
        versions = [path for each in (*self.earlier, *self.later) for path in each[:3]]
        queued = [argument for job in self.server.jobs for argument in job.arguments]
        sources = [layer.source() for layer in self.layers.every()]
        if not self.revising:
            draft.tidy([verdict.path, *versions, *queued, *sources])

    def _show_layers(self, path: str, again: bool) -> None:
        # A plan that came by mail brings its buildings. Otherwise the project has its own.
        alone = QgsProject.instance().count() <= len(self.layers.every())
        shown = [*_JUDGED, "buildings"] if alone or self.layers.every("buildings") else _JUDGED
        self.layers.show(path, geopackages.layer_names(path), shown, self.name, again)

    def _go_on(self, command: str, flags: list[str], before: str) -> None:
        """Run a command whose result becomes the plan, and compare that with the plan `before`."""
        draft = self.draft
        after = draft.new_file("plan")
        try:
            inputs, links = self.links.renewed(draft.new_file)
        except FILE_ERRORS as error:
            self._fail(str(error))
            return

        def adopt(job: Job) -> None:
            self.earlier = [*self.earlier[-_MOST_UNDONE:], self._version()]
            self.later.clear()
            self._forget_differences()
            if before:
                self._compare(before, after)
            self._become(Version(after, "", "", links, {}), job)

        self.run([command, *draft.terms(), *inputs, *flags, f"--output={after}"], adopt)

    def _version(self) -> Version:
        draft = self.draft
        return Version(draft.plan, draft.cameras, draft.forbid, draft.links, draft.settings)

    def _become(self, version: Version, judged: Job | None = None) -> None:
        draft = self.draft
        draft.plan, draft.cameras, draft.forbid, draft.links, draft.settings = version
        self._touch()
        self.load(judged)

    def _touch(self) -> None:
        self.draft.unsaved = True
        self.draft.name = self.name
        self.draft.record()
        QgsProject.instance().setDirty(True)

    def _forget_differences(self) -> None:
        self.differences = []
        self.layers.remove(CHANGE_LAYERS)

    def _freeze(self) -> None:
        """Keep the cameras from being edited while the engine replaces them."""
        self.revising = True
        if self.editor is not None:
            self.editor.layer.commitChanges()
            self.editor.layer.setReadOnly(True)

    def _fail(self, message: str) -> None:
        self.failed.emit(message)
        if self.revising and self.editor is not None:
            self.editor.layer.setReadOnly(False)
            self.editor.layer.startEditing()
        self.revising = False
