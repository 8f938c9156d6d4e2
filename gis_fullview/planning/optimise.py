"""Choosing and aiming cameras for a scene, and auditing the cameras that it has."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gis_fullview.geometry.privacy import Exposure
from gis_fullview.planning import refinement
from gis_fullview.planning.aiming import final_cameras
from gis_fullview.planning.covered_ground import covered_ground
from gis_fullview.planning.formulation import Formulation, find_exposure, formulate_scene
from gis_fullview.planning.judge import judge
from gis_fullview.planning.notes import advice, camera_notes, plan_notes
from gis_fullview.planning.outcome import Optimality, Outcome, realise
from gis_fullview.planning.reasons import explain_audit
from gis_fullview.planning.selection import cover_goal, select
from gis_fullview.planning.share import reach_true_share
from gis_fullview.planning.timing import LEAST_SECONDS, finishing_seconds, solving_stage
from gis_fullview.scene.scene import Scene
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.instance import NOTHING
from gis_fullview.solvers.milp.model import formulate
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

# The shares of the time for the plan on coarse samples, and for closing the gaps under `cover`.
_COARSE_SHARE = 0.27
_GAPS_SHARE = 0.7
# Finer samples are worth their cost only with this many times as long left as the coarse ones took.
_ROOM_TO_REFINE = 8
# A smaller share is within the accuracy to which the ground is traced.
_LEAST_GAIN = 0.001


def optimise(
    scene: Scene,
    method: SolverSettings,
    control: Control,
    writing_seconds: Callable[[Outcome], float],
) -> Outcome:
    """Choose and aim cameras, and leave the time that writing them down will take."""
    exposure = find_exposure(scene, control.part(0.08, 0.12))
    formulation, start = prepare(scene, exposure, method, control.part(0.12, 0.4))
    scene, instance, settings = formulation.scene, formulation.instance, scene.settings
    goal = cover_goal(formulation)
    if settings.write_model is not None:
        from gis_fullview.solvers.milp import pulp_bridge

        pulp_bridge.write(formulate(instance, goal), settings.write_model)

    (control.report if len(start) else control.step)(0.4, "Solving")
    closes_gaps = goal is not None and refinement.is_refinable(scene)
    reserve = finishing_seconds(formulation, goal, method, start, writing_seconds, control)
    solving = solving_stage(control.part(0.4, 0.85), reserve, 1 - _GAPS_SHARE * closes_gaps)
    prepared = control.elapsed
    brief = solving.remaining <= LEAST_SECONDS
    solved = select(formulation, goal, method, solving, start)
    outcome = realise(formulation, solved.chosen, control.part(0.85, 0.9))
    if closes_gaps:
        closing = solving_stage(control.part(0.9, 0.95), reserve)
        outcome = reach_true_share(outcome, exposure, method, closing)
    elif scene.features.sampled and not goal:
        outcome = _unless_no_gain(outcome, formulation, control)
    if goal and solved.lower is not None:
        optimality = Optimality.of_minimum(outcome, solved.lower, solved.upper, goal.by_cost)
    else:
        optimality = Optimality.of_maximum(outcome.covered_weight, solved.upper)
    if brief and optimality.status != "optimal":
        control.warn(
            f"`time_limit` is too short for this scene, which took {prepared:.0f} s to prepare. "
            "The plan comes from a very brief search."
        )
    outcome = replace(
        outcome, optimality=optimality, solver=method.solver, rounding=solved.rounding
    )
    notes = (*outcome.notes, *plan_notes(outcome, formulation))
    return replace(outcome, notes=notes, advice=advice(outcome))


def _unless_no_gain(outcome: Outcome, formulation: Formulation, control: Control) -> Outcome:
    """Go back to the earlier plan if the changes gain at the samples, but not on the ground."""
    instance = formulation.instance
    earlier = np.flatnonzero(formulation.instance.keep)
    if (
        not len(earlier)
        or not instance.allows(earlier)
        or instance.penalty[~instance.covered(earlier)].any()
    ):
        return outcome
    unchanged = realise(formulation, earlier, replace(control, progress=None))
    return (
        outcome
        if outcome.region.weight > (1 + _LEAST_GAIN) * unchanged.region.weight
        else unchanged
    )


def prepare(
    scene: Scene, exposure: Exposure, method: SolverSettings, control: Control
) -> tuple[Formulation, Array]:
    """Formulate the scene on its final samples, and give any solution that was found on the way."""
    if not refinement.is_refinable(scene):
        return formulate_scene(scene, exposure, control), NOTHING
    if fine := refinement.refine_everywhere(scene, method.solver, control):
        return formulate_scene(fine, exposure, control), NOTHING
    before = control.remaining
    coarse = formulate_scene(scene, exposure, control.part(0, 0.2))
    if control.timed and control.remaining < _ROOM_TO_REFINE * (before - control.remaining):
        return coarse, NOTHING
    stage = solving_stage(control.part(0.2, 0.8), 0, _COARSE_SHARE)
    quick = replace(method, effort=0.5 * method.effort, prove=False, pulp_solver=None)
    quick = replace(quick, solver="search") if method.solver == "milp" else quick
    chosen = select(coarse, cover_goal(coarse), quick, stage).chosen
    cameras = final_cameras(coarse, chosen, control.silent()).cameras
    if control.cancel.is_set() or not (
        fine := refinement.refine_around(scene, cameras, method.solver, control)
    ):
        return coarse, chosen
    control.report(0.8, "Refining the samples")
    formulation = formulate_scene(fine, exposure, control.silent())
    start = refinement.nearest_options(formulation, cameras)
    # The paper's rounding takes no start, and must not be credited with one.
    return formulation, start if method.solver != "paper" else NOTHING


def audit(scene: Scene, control: Control) -> Outcome:
    """Judge the scene's cameras as they are."""
    control.step(0.5, "Checking the cameras")
    verdict = judge(scene, scene.cameras, control.part(0.5, 0.7))
    reason = explain_audit(scene, verdict, control.silent())
    region = covered_ground(scene, verdict, control.part(0.7, 0.9))
    control.step(0.9, "Drawing the views")
    outcome = Outcome(
        scene,
        verdict,
        region,
        np.where(scene.cameras.existing, scene.cameras.azimuth, np.nan),
        ~scene.visibility.inside,
        reason,
    )
    return replace(outcome, notes=camera_notes(outcome))
