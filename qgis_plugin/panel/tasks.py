"""The slow work on a plan: revising, comparing and handing over. Editing goes on meanwhile."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from .design import Design
from .open_plan import FILE_ERRORS, Comparison, OpenPlan
from .server import Job, Server, remarks
from .texts import camera_count


class Tasks(QObject):
    """Runs each task in a second engine process, on the design as it was at the click."""

    changed = pyqtSignal()
    failed = pyqtSignal(str)
    told = pyqtSignal(str)
    wrote = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.server = Server()

    def is_revising(self, plan: OpenPlan | None) -> bool:
        """Tell whether a new design is being made for a plan."""
        return self.server.has(plan, "revise", "renew")

    def revise(self, plan: OpenPlan, verb: str, flags: Mapping[str, Any], model: str = "") -> None:
        """Plan again, on the input layers as they now are, and show what changed."""
        self._replace(plan, verb, "revise", lambda _: None, flags=flags, only_model=model)

    def bring_up_to_date(self, plan: OpenPlan, then: Callable[[Design], None]) -> None:
        """Judge the cameras on any input layers that have changed, and go on with the result."""
        plan.take_edits()
        plan.inputs.check()
        if plan.outdated_layers:
            self._replace(plan, "Brought up to date", "renew", then)
        else:
            then(plan.design)

    def compare(self, plan: OpenPlan, other: OpenPlan) -> None:
        """Show what has changed from another plan to this one."""

        def with_other(before: Design) -> None:
            sent = before.for_engine(str(other.history.folder))
            title = [f"Against {other.name}:"]
            self.bring_up_to_date(plan, lambda after: self._compare(plan, sent, after, title))

        self.bring_up_to_date(other, with_other)

    def hand_over(self, plan: OpenPlan, path: str) -> None:
        """Write the report or, for a PDF, the installer's sheets."""

        def write(design: Design) -> None:
            job = plan.job("hand_over", design, output=path)
            self._run(plan, job, lambda _: self.wrote.emit(path))

        self.bring_up_to_date(plan, write)

    def _replace(
        self, plan: OpenPlan, verb: str, call: str, then: Callable[[Design], None], **more: Any
    ) -> None:
        """Have the engine write a plan, which becomes the base of the next design."""
        plan.take_edits()
        before = plan.design
        entry = plan.history.marks.head
        try:
            links = plan.inputs.renewed(before.links, plan.history.new_file)
        except FILE_ERRORS as error:
            self.failed.emit(f"An input layer could not be copied: {error}")
            return
        renewed = replace(before, links=links)

        def adopt(answer: dict[str, Any]) -> None:
            plan.take_edits()
            if plan.history.folder != folder:  # Save As has given the plan a history of its own.
                plan.history.take_in(output)
            after = renewed.with_plan(answer)
            is_followed = plan.history.marks.head == entry
            plan.edit(after, f"{verb}: {camera_count(after)}", entry)
            if not is_followed:
                self.told.emit("You edited meanwhile, so the result waits under History.")
            elif before.cameras:
                self._compare(plan, before.for_engine(str(folder)), after, [])
            then(after)

        folder = plan.history.folder
        output = plan.history.new_file("plan")
        self._run(plan, plan.job(call, renewed, output=str(output), **more), adopt)

    def _compare(self, plan: OpenPlan, before: Any, after: Design, title: list[str]) -> None:
        path = str(plan.history.new_file("view"))

        def show(answer: dict[str, Any]) -> None:
            said = [*title, *(remark.text for remark in remarks(answer["said"]))]
            plan.compare(Comparison(after.digest, said, path, answer["layers"]))
            if title and answer["layers"] and after.digest == plan.design.digest:
                plan.layers.show_theme("Changes")

        self._run(plan, plan.job("compare", after, before=before, output=path), show)

    def _run(self, plan: OpenPlan, job: Job, then: Callable[[dict[str, Any]], None]) -> None:
        def ended(job: Job) -> None:
            if job.error:
                self.failed.emit(job.error)
            elif plan.is_open or job.call == "hand_over":
                then(job.answer)
            self.changed.emit()

        job.then = ended
        self.server.submit(job)
        self.changed.emit()
