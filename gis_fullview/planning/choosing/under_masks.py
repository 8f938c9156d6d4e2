"""Winning back what the fitted masks hide.

The solver knows only the faces that any mask must hide. Four masks of four corners may hide a few
more, so the sight lines that were lost in that way are barred, and the plan is solved again.
"""

from dataclasses import replace

import numpy as np

from gis_fullview.errors import Cancelled, InputError
from gis_fullview.planning.choosing.aiming import aim_and_judge
from gis_fullview.planning.choosing.selecting import select
from gis_fullview.planning.explaining.diagnosis import explain_plan
from gis_fullview.planning.formulating import refinement
from gis_fullview.planning.formulating.formulation import Formulation, ZoneViews, formulate_scene
from gis_fullview.planning.judging.judge import coverage, judge
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.instance import reaches
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.log import Alert

# So many rounds are spent on what `required` and `cover` demand, and so many on covering more.
_MOST_ROUNDS = 6
_OPTIONAL_ROUNDS = 3
_LEAST_SECONDS = 0.5


def settle_under_masks(
    outcome: Outcome,
    formulation: Formulation,
    zones: ZoneViews,
    method: SolverSettings,
    control: Control,
) -> Outcome:
    """Solve again while fitted masks hide targets, and say so if any must be covered but is not."""
    scene = outcome.scene
    goal = formulation.goal
    method = replace(method, effort=0.3 * method.effort, prove=False, restarts=False)

    def shortfall(found: Outcome) -> tuple[int, float]:
        missed = int((scene.targets.required & ~found.verdict.covered).sum())
        is_short = goal and not reaches(found.covered_weight, goal.weight)
        return missed, goal.weight - found.covered_weight if goal and is_short else 0

    def merit(found: Outcome) -> tuple[float, ...]:
        more = () if goal else (-found.covered_weight, found.verdict.lost_to_masks.sum())
        return *shortfall(found), *more

    # Ground always runs up to some mask, so only points and routes are worth winning back.
    is_single = scene.features.dimension[scene.targets.shape] == 0
    if not outcome.verdict.lost_to_masks.any():
        return outcome
    best = latest = outcome
    barred = np.empty(0, np.int64)
    for number in range(_MOST_ROUNDS):
        may_gain = not goal and (latest.verdict.lost_to_masks & is_single).any()
        may_gain &= method.solver != "paper"  # which must not be credited with a second start
        may_gain &= number < _OPTIONAL_ROUNDS and control.remaining > 2 * formulation.seconds
        if not (may_gain or any(shortfall(best))) or control.cancel.is_set():
            break
        barred = np.union1d(barred, _hidden_pairs(latest))
        stricter = replace(scene, visibility=scene.visibility.without(barred))
        try:
            again = formulate_scene(stricter, zones, control.to_completion())
            stage = control.without_progress().granted(max(control.remaining / 3, _LEAST_SECONDS))
            start = refinement.nearest_options(again, latest.verdict.cameras)
            chosen = select(again, goal and replace(goal, or_nearest=True), method, stage, start)
        except (InputError, Cancelled):
            break
        latest = aim_and_judge(again, chosen.chosen, control.without_progress())
        verdict = judge(scene, latest.verdict.cameras, control.to_completion())
        reasons = explain_plan(scene, formulation.coverability, verdict)
        latest = replace(outcome, verdict=verdict, region=latest.region, reasons=reasons)
        best = min(best, latest, key=merit)

    missed, short = shortfall(best)
    if missed:
        lost = scene.targets.shape[scene.targets.required & ~best.verdict.covered]
        control.log.alert(Alert.REQUIRED_MISSED, targets=scene.features.name(lost))
    if short and not refinement.is_refinable(scene):
        control.log.alert(Alert.SHARE_MASKED)
    return best


def _hidden_pairs(outcome: Outcome) -> Array:
    """List the pairs of site and lost target whose sight line a fitted mask hides or cuts."""
    verdict = outcome.verdict
    visibility = outcome.scene.visibility
    sights = visibility.sights(verdict.cameras, Control(), aimed=True)
    sights = sights.take(verdict.lost_to_masks[sights.target])
    has_masks = np.diff(verdict.masks.first)[sights.camera] > 0
    in_image = coverage(
        visibility, verdict.cameras, sights.take(has_masks), verdict.masks.tolerance
    )
    return np.setdiff1d(
        in_image.sights.pairs(verdict.cameras), verdict.sights.pairs(verdict.cameras)
    )
