"""Sharing the time limit between the solver and the work that follows it."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gis_fullview.planning.formulation import Formulation
from gis_fullview.planning.outcome import Outcome, realise
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.dispatch import solve
from gis_fullview.solvers.greedy import greedy
from gis_fullview.solvers.milp.model import Goal
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

# However late it is, the solver gets this long.
LEAST_SECONDS = 0.3
# The rehearsal's search takes this share of the time, and at most this share of the usual work.
_REHEARSAL = 0.03
# The final plan covers more than the rehearsal's, and so takes a little longer to finish.
_MARGIN = 1.2
# Starting and ending the process take this long, and the solver may overrun by this share.
_EXIT_SECONDS = 0.45
_SPARE = 0.02


def solving_stage(control: Control, reserve: float, share: float = 1) -> Control:
    """Give the solver a share of the time that is left once some seconds are set aside."""
    seconds = max(share * (control.remaining - reserve), LEAST_SECONDS)
    return replace(control, deadline=time.monotonic() + seconds)


def finishing_seconds(
    formulation: Formulation,
    goal: Goal | None,
    method: SolverSettings,
    start: Array,
    writing_seconds: Callable[[Outcome], float],
    control: Control,
) -> float:
    """Measure how long it takes to aim, judge, draw and write a plan, by rehearsing it."""
    if not control.timed or control.remaining < 2 * LEAST_SECONDS:
        return 0.0
    instance = formulation.instance
    quiet = replace(control, progress=None, warnings=[])
    chosen = start if len(start) else np.flatnonzero(instance.keep)
    brief = quiet.part(0, 0, _REHEARSAL * control.remaining)
    if not len(chosen) and not formulation.scene.features.sampled:
        # With no ground to trace, any cameras take as long to finish as good ones.
        count = int(min(instance.likely_count, len(instance.weight), len(instance.capacity)))
        chosen = instance.group_offsets[
            np.linspace(0, len(instance.capacity) - 1, count).astype(int)
        ]
    elif not len(chosen) and (goal or method.solver not in ("auto", "search")):
        chosen = greedy(instance, brief, enough=goal.weight if goal else np.inf)
    elif not len(chosen):
        quick = replace(method, solver="search", effort=_REHEARSAL, prove=False)
        chosen = solve(instance, quick, brief).chosen
    began = control.elapsed
    ending = _EXIT_SECONDS + _SPARE * (began + control.remaining)
    outcome = realise(formulation, chosen, control.silent())
    return _MARGIN * (control.elapsed - began + writing_seconds(outcome)) + ending
