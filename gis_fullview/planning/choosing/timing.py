"""Sharing the time limit between the solver and the work that follows it."""

from collections.abc import Callable

import numpy as np

from gis_fullview.planning.choosing.aiming import aim_and_judge
from gis_fullview.planning.formulating.formulation import Formulation
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.solvers.greedy import greedy
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.log import Log

# However late it is, the solver gets this long.
LEAST_SECONDS = 0.3
# So many cameras are rehearsed at most: for points and routes alone, and with ground to trace.
_MOST_REHEARSED = (2_000, 250)
# The final plan covers more than the rehearsal's, and so takes a little longer to finish.
_MARGIN = 1.1
# Starting and ending the process take this long.
_EXIT_SECONDS = 0.35
# The solver may overrun by this share of the time limit.
_SPARE = 0.015


def solving_stage(control: Control, reserve: float, share: float = 1) -> Control:
    """Give the solver a share of the time that is left once some seconds are set aside."""
    return control.granted(max(share * (control.remaining - reserve), LEAST_SECONDS))


def finishing_seconds(
    formulation: Formulation,
    start: Array,
    explain: Callable[[Outcome, None, Log], None],
    writing_seconds: Callable[[Outcome, float, Control], float],
    control: Control,
) -> float:
    """Measure how long it takes to aim, judge, draw and write a plan, by rehearsing a first one."""
    if not control.timed or control.remaining < 2 * LEAST_SECONDS:
        return 0.0
    instance = formulation.instance.without_connections()
    chosen = start
    if not len(chosen):
        kept = np.flatnonzero(instance.keep)
        chosen = kept if len(kept) else greedy(instance, control, goal=formulation.goal)
    most = _MOST_REHEARSED[formulation.scene.features.sampled]
    some = chosen if instance.keep.any() else _central(formulation, chosen, most)
    times = max(len(chosen), 1) / max(len(some), 1)
    if (goal := formulation.goal) and (value := instance.value(chosen)) > 0:
        # A plan that is short of its share needs more cameras, each of which adds less.
        times *= min(max(goal.weight / value, 1) ** 2, 4)

    with formulation.scene.memo.scratch():
        began = control.elapsed
        outcome = aim_and_judge(formulation, some, control.to_completion())
        explain(outcome, None, Log(muted=True))
        _ = outcome.views
        judging = times * (control.elapsed - began)
        finishing = judging + writing_seconds(outcome, times, control)
    limit = control.elapsed + control.remaining
    return _MARGIN * finishing + _EXIT_SECONDS + _SPARE * limit


def _central(formulation: Formulation, chosen: Array, most: int) -> Array:
    """Give so many of the chosen options, from the middle of the plan.

    A camera covers nothing in full view without its neighbours, and would be dropped as spare. So
    a part that is to stand for the whole plan must lie together.
    """
    if len(chosen) <= most:
        return np.sort(chosen)
    xy = formulation.cameras.xy[formulation.camera[chosen]]
    distance = np.hypot(*(xy - np.median(xy, axis=0)).T)
    return np.sort(chosen[np.argsort(distance, kind="stable")[:most]])
