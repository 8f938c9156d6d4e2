"""One open plan: its history, its map, and the verdict that follows its design."""

from __future__ import annotations

import sqlite3
from collections.abc import Collection
from typing import Any, NamedTuple

from qgis.core import QgsProcessingException, QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from . import rows, texts
from .design import Cells, Design
from .history import History
from .layers import THEMES
from .links import InputLayers
from .plan_map import PlanMap
from .server import Job, Remark, Server, remarks

FILE_ERRORS = (QgsProcessingException, OSError, sqlite3.Error)
# What is slow to work out waits until there has been no edit for so many milliseconds.
_IDLE = 700
_CAN_WAIT = ("pixel_density", "blind_spots", "sightlines")


class Verdict(NamedTuple):
    """What the engine said of one design. It holds for no other."""

    design: Design
    said: list[Remark]
    summary: dict[str, Any]
    error: str = ""
    is_whole: bool = True  # whether the hidden layers and the aim slack have followed too


class Comparison(NamedTuple):
    """How the design with a digest differs from another, in words and in the layers of a file."""

    digest: str
    said: list[str]
    path: str
    layers: list[str]


class Selection(NamedTuple):
    """Some cameras, or some shapes of one kind."""

    layer: str = "cameras"
    numbers: frozenset[int] = frozenset()
    is_new: bool = False  # whether it is selected only because it has just been added


class OpenPlan(QObject):
    """Holds no geometry and no rules. Everything that it shows comes from the engine."""

    changed = pyqtSignal()
    edited = pyqtSignal()
    failed = pyqtSignal(str)

    def __init__(self, key: str, history: History, server: Server, inputs: InputLayers) -> None:
        super().__init__()
        self.key = key
        self.history = history
        self.server = server
        self.inputs = inputs
        self.map = PlanMap(key, history.marks.name)
        self.layers = self.map.layers
        self.verdict: Verdict | None = None
        self.last_summary: dict[str, Any] = {}  # of the last design that could be judged
        self.comparison: Comparison | None = None
        self.selection = Selection()
        self.cells: dict[int, Cells] = {}  # of each camera, as the map shows them
        self.is_open = True
        self._serial = -1  # of the last answer of the engine that the map shows
        self._edits_due = _timer(self, 0, self.take_edits)
        self._idle = _timer(self, _IDLE, self._complete)
        self.map.edited.connect(self._edits_due.start)
        self.map.edited.connect(self.changed)
        self.map.committing.connect(self.take_edits)
        self.map.selected.connect(self.select)

    @property
    def design(self) -> Design:
        """The design at the head of the history."""
        return self.history.design

    @property
    def name(self) -> str:
        """What the user calls the plan."""
        group = self.layers.group()
        return str(self.history.marks.name if group is None else group.name())

    @property
    def current_verdict(self) -> Verdict | None:
        """The verdict, if it is about the design as it now is."""
        verdict = self.verdict
        is_current = verdict is not None and verdict.design.digest == self.design.digest
        return verdict if is_current and not self._edits_due.isActive() else None

    @property
    def is_pending(self) -> bool:
        """Whether the figures are still to follow an edit, of the design or of an input."""
        return self.current_verdict is None or not self.inputs.are_settled(self.design.links)

    @property
    def outdated_layers(self) -> list[str]:
        """The names of the input layers that have changed since the design took them in."""
        links = self.inputs.outdated(self.design.links)
        return list(dict.fromkeys(self.inputs.layer(link).name() for link in links))

    @property
    def selected_cameras(self) -> frozenset[int]:
        """The numbers of the cameras that are selected."""
        return self.selection.numbers if self.selection.layer == "cameras" else frozenset()

    def job(self, call: str, design: Design, **more: Any) -> Job:
        """Make a job about a design of this plan."""
        arguments = {"design": design.for_engine(str(self.history.folder)), **more}
        return Job(call, arguments, owner=self)

    def edit(self, design: Design, title: str, revises: int = 0) -> None:
        """Add a design to the history. Every change of the plan comes through here."""
        if design != self.design or revises:
            try:
                self.history.append(design, title, revises)
                QgsProject.instance().setDirty(True)
                self.edited.emit()
            except FILE_ERRORS as error:
                self.failed.emit(f"The edit was not made, because it cannot be kept ({error}).")
        self.show()

    def go_to(self, entry: int) -> None:
        """Go back, or forward, to an entry of the history."""
        self.take_edits()
        if entry and entry != self.history.marks.head:
            self.history.move(entry)
            QgsProject.instance().setDirty(True)
            self.edited.emit()
            self.show()

    def take_edits(self) -> None:
        """Turn what QGIS's own tools have done to the layers into steps of the history."""
        was_due = self._edits_due.isActive()
        self._edits_due.stop()
        for name, edits in list(self.map.take_edits()) if self.is_open else ():
            if edits.lost_columns:
                self.failed.emit("The columns of this layer cannot be deleted or renamed.")
            before = self.design
            if name == "cameras":
                self.edit(*rows.with_camera_edits(before, edits, self.cells))
                if added := range(before.last_number + 1, self.design.last_number + 1):
                    self.select(name, added)
            else:
                self.edit(*rows.with_shape_edits(before, edits, name))
        if was_due:
            self.changed.emit()

    def select(self, layer: str, numbers: Collection[int], is_new: bool = False) -> None:
        """Select some cameras or shapes, on the map and in the panel."""
        present = frozenset(numbers) & {*self.map.tables[layer].rows}
        self.selection = Selection(layer, present, is_new)
        self.map.select(layer, present)
        self.changed.emit()

    def compare(self, comparison: Comparison | None) -> None:
        """Show a comparison, for as long as the design is the one that it is about."""
        self.comparison = comparison
        self.show()

    def show(self) -> None:
        """Bring the map to the design, and have it judged if it has not been."""
        if not self.is_open:
            return
        self._judge()
        design = self.design
        verdict = self.verdict
        figures = {} if not verdict or verdict.error else rows.figures_of(self.map.judged_cameras)
        self.cells = rows.camera_cells(design, verdict.design if verdict else design, figures)
        self.map.title = self.name
        self.map.show_design(design, self.cells, self.history.folder)
        comparison = self.comparison
        if comparison and comparison.digest == design.digest:
            self.map.show_comparison(comparison.path, comparison.layers)
        else:
            had_changes = "camera_changes" in self.layers.checked()
            self.map.show_comparison("", [])
            if had_changes:
                self.layers.show_theme("Coverage")
        self.select(*self.selection)

    def judge_again(self) -> None:
        """Ask again for a verdict that failed, as after the engine has been installed."""
        if self.verdict and self.verdict.error:
            self.verdict = None
            self.show()

    def close(self) -> None:
        """Stop following the map. The history keeps any unsaved work."""
        self.is_open = False
        self._idle.stop()
        self.history.mark(name=self.map.title)

    def _judge(self, whole: bool = False) -> None:
        design = self.design
        is_judged = self.verdict is not None and self.verdict.design.digest == design.digest
        # The digest leaves out a picture's scale, which the engine does not need.
        if self.verdict and texts.lacking(self.verdict.design) != texts.lacking(design):
            is_judged = False
        if self.server.has(self, "judge") or (is_judged and not whole) or not self.is_open:
            return
        if lacking := texts.lacking(design):
            self.verdict = Verdict(design, [], {}, lacking)
            self.map.show_results({})
            self._serial = -1
            return
        shown = self.layers.checked()
        later = [] if whole or not self.verdict else [x for x in _CAN_WAIT if x not in shown]
        later += [] if whole else ["aim_slack"]
        spare = str(self.history.new_file("view"))
        job = self.job("judge", design, key=self.key, shown=self._serial, later=later, spare=spare)
        job.then = lambda job: self._judged(design, job, whole)
        self._idle.stop()
        self.server.submit(job)

    def _judged(self, design: Design, job: Job, whole: bool) -> None:
        if not self.is_open:
            return
        answer = job.answer
        if job.error:
            self.verdict = Verdict(design, [], {}, job.error)
            self._serial = -1
        else:
            said = remarks(answer["said"] + answer["summary"].get("remarks", []))
            self.verdict = Verdict(design, said, answer["summary"], "", whole)
            self.last_summary = answer["summary"]
            self._serial = answer["serial"]
            if answer["summary"]["targets"] == answer["summary"]["total_routes"]:
                self.map.off_at_first -= {*THEMES["Routes"]}  # They are all that is watched.
            self._idle.start()
        with QgsProject.blockDirtying(QgsProject.instance()):
            # A design that cannot be judged shows no results, so that none can pass for its own.
            self.map.show_results(answer.get("layers", {}))
        self.take_edits()
        with QgsProject.blockDirtying(QgsProject.instance()):
            self.show()

    def _complete(self) -> None:
        verdict = self.current_verdict
        if verdict and not verdict.is_whole:
            self._judge(whole=True)
            self.server.submit(self.job("warm_up", verdict.design, key=self.key))


def _timer(parent: QObject, milliseconds: int, then: Any) -> Any:
    timer = QTimer(parent)
    timer.setSingleShot(True)
    timer.setInterval(milliseconds)
    timer.timeout.connect(then)
    return timer
