"""Progress, the time limit and cancellation of one run."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from threading import Event
from typing import TypeVar

from gis_fullview.errors import Cancelled
from gis_fullview.support.log import Log

T = TypeVar("T")
Progress = Callable[[float, str], None]


class Notice(str):
    """A progress message that explains a long wait, and so is shown even where no bar is."""


class _Clock:
    """The time, less that which this process has spent on compiling."""

    def __init__(self) -> None:
        self.lost = 0.0
        self.stopped_at: float | None = None

    def now(self) -> float:
        stopped_at = self.stopped_at
        return time.monotonic() - self.lost if stopped_at is None else stopped_at


_CLOCK = _Clock()
RUN: ContextVar[Control | None] = ContextVar("run", default=None)  # that this thread began last
_STARTED: ContextVar[float | None] = ContextVar("started", default=None)
THREADS: ContextVar[int] = ContextVar("threads", default=1)  # of the run that this thread began


@contextmanager
def clock_started() -> Iterator[None]:
    """Count the time of a run in this block from now, so that its limit covers the set-up too."""
    token = _STARTED.set(_CLOCK.now())
    try:
        yield
    finally:
        _STARTED.reset(token)


@contextmanager
def clock_stopped() -> Iterator[None]:
    """Keep this block out of every time limit. Only one thread at a time may be in one."""
    if _CLOCK.stopped_at is not None:
        yield
        return
    stopped_at = _CLOCK.stopped_at = _CLOCK.now()
    try:
        yield
    finally:
        _CLOCK.lost = time.monotonic() - stopped_at
        _CLOCK.stopped_at = None


def cores() -> int:
    """Count the processor cores that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@dataclass(frozen=True)
class Control:
    """A stage's share of a run: its part of the progress bar and of the time."""

    progress: Progress | None = None
    cancel: Event = field(default_factory=Event)
    started: float = field(default_factory=lambda: _CLOCK.now())
    deadline: float = math.inf
    threads: int = field(default_factory=cores)
    share: tuple[float, float] = (0.0, 1.0)
    log: Log = field(default_factory=Log)

    @classmethod
    def start(
        cls,
        progress: Progress | None,
        cancel: Event | None,
        limit: float | None,
        threads: int | None = None,
    ) -> Control:
        """Start the clock."""
        started = _STARTED.get() or _CLOCK.now()
        count = min(threads or cores(), cores())
        THREADS.set(count)
        control = cls(progress, cancel or Event(), started, threads=count).limited(limit)
        RUN.set(control)
        return control

    def limited(self, limit: float | None) -> Control:
        """Give the same run with another time limit."""
        return replace(self, deadline=self.started + (limit or math.inf))

    @property
    def timed(self) -> bool:
        """Whether the clock ends the work, rather than a fixed amount of it."""
        return self.deadline < math.inf

    @property
    def remaining(self) -> float:
        """Seconds to the deadline."""
        return self.deadline - _CLOCK.now()

    @property
    def elapsed(self) -> float:
        """Seconds since the run began."""
        return _CLOCK.now() - self.started

    def timing(self, work: Callable[[], T]) -> tuple[T, float]:
        """Do some work, and give its result and its seconds."""
        began = self.elapsed
        return work(), self.elapsed - began

    def over(self) -> bool:
        """Tell whether work should stop now."""
        return self.cancel.is_set() or self.remaining <= 0

    def schedule(self, steps: int) -> Iterator[float]:
        """Go from 0 toward 1 in so many steps, or in fewer if the deadline comes first."""
        allowed = self.remaining
        for step in range(steps):
            if self.over():
                return
            yield max(step / steps, 1 - self.remaining / allowed if self.timed else 0)

    def part(self, low: float, high: float, seconds: float = math.inf) -> Control:
        """Give a stage a stretch of this bar, and at most so many seconds."""
        deadline = min(self.deadline, _CLOCK.now() + seconds)
        return replace(self, share=(self._overall(low), self._overall(high)), deadline=deadline)

    def to_completion(self) -> Control:
        """Give a stage that shows no progress, and that neither the clock nor Cancel ends."""
        return replace(self, progress=None, cancel=Event(), deadline=math.inf)

    def without_progress(self) -> Control:
        """Give a stage that shows no progress, but that the clock and Cancel still end."""
        return replace(self, progress=None)

    def within(self, seconds: float) -> Control:
        """Give a stage at most so many seconds, and no stretch of the bar."""
        return self.part(0, 0, seconds)

    def granted(self, seconds: float) -> Control:
        """Give a stage so many seconds from now, even if that is past the deadline."""
        return replace(self, deadline=_CLOCK.now() + seconds)

    def report(self, fraction: float, message: str) -> None:
        """Show progress."""
        if self.progress:
            self.progress(self._overall(fraction), message)

    def step(self, fraction: float, message: str) -> None:
        """Show progress at a point where cancelling leaves nothing to return."""
        self.report(fraction, message)
        if self.cancel.is_set():
            raise Cancelled("Cancelled before there was a result.")

    def _overall(self, fraction: float) -> float:
        low, high = self.share
        return low + (high - low) * min(max(fraction, 0.0), 1.0)
