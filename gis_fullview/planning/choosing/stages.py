"""The stages between a scene and a judged plan, which `pipeline` calls in order."""

from dataclasses import replace

import numpy as np

from gis_fullview.geometry.sight.occlusion import CLEAR
from gis_fullview.planning.choosing.aiming import aim_and_judge, final_cameras
from gis_fullview.planning.choosing.selecting import select
from gis_fullview.planning.choosing.share import reach_true_share
from gis_fullview.planning.choosing.timing import LEAST_SECONDS, solving_stage
from gis_fullview.planning.explaining import advice, notes, privacy_notes
from gis_fullview.planning.explaining.breaches import alert_to_breaches
from gis_fullview.planning.explaining.diagnosis import explain_audit
from gis_fullview.planning.formulating import refinement
from gis_fullview.planning.formulating.formulation import (
    Formulation,
    ZoneViews,
    formulate_scene,
)
from gis_fullview.planning.judging.covered_ground import covered_ground
from gis_fullview.planning.judging.judge import judge
from gis_fullview.planning.judging.outcome import Optimality, Outcome
from gis_fullview.scene.scene import Scene
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.instance import NOTHING
from gis_fullview.solvers.selection import Selection
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.log import Log

# The plan on coarse samples gets this share of the time.
_COARSE_SHARE = 0.27
# Under `cover`, the first plan gets this share, and the rest goes to the gaps between the samples.
_SHARE_BEFORE_GAPS = 0.3
# Such a round takes about this many times as long as formulating does, besides its search.
_ROUND_OVERHEAD = 2.5
# With masks, the rest after this share goes to the faces that the fitted masks hide.
_SHARE_BEFORE_MASKS = 0.5
# Finer samples are worth their cost only with this many times as long left as the coarse ones took.
_ROOM_TO_REFINE = 8
# A smaller share is within the accuracy to which the ground is traced.
_LEAST_GAIN = 0.001


def search(
    formulation: Formulation, start: Array, method: SolverSettings, reserve: float, control: Control
) -> tuple[Selection, float | None]:
    """Choose options, and leave `reserve` seconds for the later stages.

    If that left almost no time, this also gives the seconds that preparing took.
    """
    if len(start):
        control.report(0, "Solving")  # There is a plan to return, so Cancel raises nothing.
    else:
        control.step(0, "Solving")
    share = 1.0
    if _closes_gaps(formulation):
        # A start has had its own share of the time already.
        share = _SHARE_BEFORE_GAPS / (2 if len(start) else 1)
    elif _may_win_back(formulation, control.remaining - reserve):
        share = _SHARE_BEFORE_MASKS
    stage = solving_stage(control, reserve, share)
    late_start = control.elapsed if stage.remaining <= LEAST_SECONDS else None
    return select(formulation, formulation.goal, method, stage, start), late_start


def settle_on_ground(
    outcome: Outcome,
    formulation: Formulation,
    exposure: ZoneViews,
    method: SolverSettings,
    control: Control,
) -> Outcome:
    """Make what the solver reached at the samples of lines and areas hold between them too."""
    if not formulation.scene.features.sampled:
        return outcome
    earlier = _unchanged(formulation, control)
    goal = formulation.goal
    if goal and _closes_gaps(formulation):
        overhead = _ROUND_OVERHEAD * formulation.seconds
        return reach_true_share(outcome, earlier, exposure, goal, method, overhead, control)
    if goal or not earlier:
        return outcome
    # Changes that gain at the samples are undone unless they gain on the ground too.
    gains = outcome.region.weight > (1 + _LEAST_GAIN) * earlier.region.weight
    return outcome if gains else earlier


def with_bounds(
    outcome: Outcome, formulation: Formulation, selection: Selection, method: SolverSettings
) -> Outcome:
    """Record how far from the best a plan can be, and what found it."""
    optimality = Optimality.of(outcome, selection, formulation.goal)
    return replace(
        outcome, optimality=optimality, solver=method.solver, rounding=selection.rounding
    )


def explain(outcome: Outcome, formulation: Formulation | None, log: Log) -> None:
    """Say what a reader of the figures needs to know. An audit has no formulation."""
    alert_to_breaches(outcome, log)
    if outcome.interrupted:
        text = "The search was interrupted. This is the best plan that it had found."
        log.note("interrupted", text)
    if formulation:
        if outcome.covered_weight:
            notes.note_unused_cameras(outcome, log)
        else:
            why = formulation.coverability.advice
            why = why or advice.when_the_caps_allow_nothing(formulation.instance)
            log.note("nothing_covered", f"Nothing is covered. {why}")
        notes.note_required_ground(outcome, log)
        more = advice.to_cover_more(
            outcome.scene, outcome.verdict.covered, outcome.coverable, outcome.reasons
        )
        log.note("cover_more", more, "advice")
    notes.note_cameras(outcome, log)
    privacy_notes.note_privacy(outcome, log)
    advice.on_poor_views(outcome, log)
    easier = advice.easier_mode(outcome.region, outcome.seen, outcome.scene.settings.aim_tolerance)
    log.note("easier_mode", easier, "advice")


def _closes_gaps(formulation: Formulation) -> bool:
    return formulation.goal is not None and refinement.is_refinable(formulation.scene)


def _may_win_back(formulation: Formulation, seconds: float) -> bool:
    scene = formulation.scene
    has_masks = len(scene.visibility.world.masks) and (scene.features.dimension == 0).any()
    return bool(has_masks) and seconds > _ROOM_TO_REFINE * formulation.seconds


def _unchanged(formulation: Formulation, control: Control) -> Outcome | None:
    """Judge the earlier plan as it is, if there is one and it keeps to the caps now in force."""
    instance = formulation.instance
    kept = np.flatnonzero(instance.keep)
    if not (len(kept) and instance.allows(kept) and instance.meets_required(kept)):
        return None
    return aim_and_judge(formulation, kept, control.without_progress())


def prepare(
    scene: Scene, exposure: ZoneViews, method: SolverSettings, control: Control
) -> tuple[Formulation, Array]:
    """Formulate the scene on its final samples, and give any solution that was found on the way."""
    if not refinement.is_refinable(scene):
        return formulate_scene(scene, exposure, control), NOTHING
    if fine := refinement.refine_everywhere(scene, method.solver, control):
        return formulate_scene(fine, exposure, control), NOTHING

    coarse = formulate_scene(scene, exposure, control.part(0, 0.2))
    # Under `cover` the gaps are sampled later anyway, and that needs the time more.
    room = _ROOM_TO_REFINE * (5 if coarse.goal else 1)
    if control.remaining < room * coarse.seconds:
        return coarse, NOTHING
    stage = solving_stage(control.part(0.2, 0.8), 0, _COARSE_SHARE)
    chosen = select(coarse, coarse.goal, _quick(method), stage).chosen
    if control.cancel.is_set():
        return coarse, chosen

    cameras, _ = final_cameras(coarse, chosen, control.to_completion())
    fine = refinement.refine_around(scene, cameras, method.solver, control)
    if fine is None:
        return coarse, chosen
    control.report(0.8, "Refining the samples")
    formulation = formulate_scene(fine, exposure, control.to_completion())
    if method.solver == "paper":
        # The paper's rounding takes no start, and must not be credited with one.
        return formulation, NOTHING
    return formulation, refinement.nearest_options(formulation, cameras)


def _quick(method: SolverSettings) -> SolverSettings:
    """Give the settings for a plan that only has to show where the cameras will stand."""
    solver = "search" if method.solver == "milp" else method.solver
    return replace(method, solver=solver, effort=0.5 * method.effort, prove=False, pulp_solver=None)


def audit(scene: Scene, control: Control) -> Outcome:
    """Judge the scene's cameras as they are."""
    control.step(0.5, "Checking the cameras")
    lines, hidden_by = scene.visibility.trace(scene.cameras, control.part(0.5, 0.6), aimed=True)
    verdict = judge(scene, scene.cameras, control.part(0.6, 0.7), lines.take(hidden_by == CLEAR))
    return Outcome(
        scene=scene,
        verdict=verdict,
        region=covered_ground(scene, verdict, control.part(0.7, 0.9)),
        coverable=~scene.visibility.inside,
        reasons=explain_audit(scene, verdict, lines, hidden_by),
    )
