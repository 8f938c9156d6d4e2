"""Sharing the time limit between the solver and the work that follows it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gis_fullview.planning.choosing.aiming import aim_and_judge
from gis_fullview.planning.formulating.formulation import Formulation
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.greedy import greedy
from gis_fullview.solvers.solve import solve
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.log import Log

# However late it is, the solver gets this long.
LEAST_SECONDS = 0.3
# The rehearsal's search takes this share of the time, and at most this share of the usual work.
_REHEARSAL = 0.03
# The final plan covers more than the rehearsal's, and so takes a little longer to finish.
_MARGIN = 1.2
# Starting and ending the process take this long.
_EXIT_SECONDS = 0.45
# The solver may overrun by this share of the time limit.
_SPARE = 0.02


def solving_stage(control: Control, reserve: float, share: float = 1) -> Control:
    """Give the solver a share of the time that is left once some seconds are set aside."""
    return control.granted(max(share * (control.remaining - reserve), LEAST_SECONDS))


def finishing_seconds(
    formulation: Formulation,
    method: SolverSettings,
    start: Array,
    writing_seconds: Callable[[Outcome, Control], float],
    control: Control,
) -> float:
    """Measure how long it takes to aim, judge, draw and write a plan, by rehearsing it."""
    if not control.timed or control.remaining < 2 * LEAST_SECONDS:
        return 0.0
    chosen = start if len(start) else _stand_in(formulation, method, control)
    began = control.elapsed
    limit = began + control.remaining
    outcome = aim_and_judge(formulation, chosen, control.to_completion())
    finishing = control.elapsed - began + writing_seconds(outcome, control)
    return _MARGIN * finishing + _EXIT_SECONDS + _SPARE * limit


def _stand_in(formulation: Formulation, method: SolverSettings, control: Control) -> Array:
    """Quickly find a choice that takes about as long to finish as the final one will."""
    instance = formulation.instance
    if instance.keep.any() or not len(instance):
        return np.flatnonzero(instance.keep)
    if not formulation.scene.features.sampled:
        # With no ground to trace, any cameras take as long to finish as good ones.
        count = int(min(instance.likely_count, len(instance.weight), len(instance.capacity)))
        groups = np.linspace(0, len(instance.capacity) - 1, count).astype(int)
        return instance.group_offsets[groups]
    muted = replace(control.without_progress(), log=Log(muted=True))
    brief = muted.within(_REHEARSAL * control.remaining)
    if goal := formulation.goal:
        return greedy(instance, brief, enough=goal.weight)
    if method.solver not in ("auto", "search"):
        return greedy(instance, brief)
    quick = replace(method, solver="search", effort=_REHEARSAL, prove=False)
    return solve(instance, None, quick, brief).chosen
