"""Choosing and aiming cameras for a scene, and auditing the cameras that it has."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gis_fullview.planning import refinement
from gis_fullview.planning.advice import to_cover_more
from gis_fullview.planning.aiming import final_cameras
from gis_fullview.planning.breaches import alert_to_breaches
from gis_fullview.planning.covered_ground import covered_ground
from gis_fullview.planning.diagnosis import explain_audit
from gis_fullview.planning.formulation import Formulation, ZoneViews, find_exposure, formulate_scene
from gis_fullview.planning.judge import judge
from gis_fullview.planning.notes import camera_notes, plan_notes
from gis_fullview.planning.outcome import Optimality, Outcome, aim_and_judge
from gis_fullview.planning.share import reach_true_share
from gis_fullview.planning.solving import cover_goal, select
from gis_fullview.planning.timing import LEAST_SECONDS, finishing_seconds, solving_stage
from gis_fullview.scene.scene import Scene
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.instance import NOTHING
from gis_fullview.solvers.milp.model import formulate
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.log import Alert

# The plan on coarse samples gets this share of the time.
_COARSE_SHARE = 0.27
# Under `cover`, the first plan gets this share, and the rest goes to the gaps between the samples.
_SHARE_BEFORE_GAPS = 0.3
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
    scene = formulation.scene
    goal = cover_goal(formulation)
    if scene.settings.write_model is not None:
        from gis_fullview.solvers.milp import pulp_bridge

        pulp_bridge.write(formulate(formulation.instance, goal), scene.settings.write_model)

    if len(start):
        control.report(0.4, "Solving")  # There is a plan to return, so Cancel raises nothing.
    else:
        control.step(0.4, "Solving")
    closes_gaps = goal is not None and refinement.is_refinable(scene)
    share = _SHARE_BEFORE_GAPS if closes_gaps else 1
    reserve = finishing_seconds(formulation, goal, method, start, writing_seconds, control)
    solving = solving_stage(control.part(0.4, 0.85), reserve, share)
    prepared_at = control.elapsed
    is_brief = solving.remaining <= LEAST_SECONDS
    selection = select(formulation, goal, method, solving, start)

    outcome = aim_and_judge(formulation, selection.chosen, control.part(0.85, 0.9))
    earlier = _unchanged(formulation, control) if scene.features.sampled else None
    if goal and closes_gaps:
        closing = solving_stage(control.part(0.9, 0.95), reserve)
        outcome = reach_true_share(outcome, earlier, exposure, goal, method, closing)
    elif earlier and not goal:
        # Changes that gain at the samples are undone unless they gain on the ground too.
        gains = outcome.region.weight > (1 + _LEAST_GAIN) * earlier.region.weight
        outcome = outcome if gains else earlier

    optimality = Optimality.of(outcome, selection, goal)
    if is_brief and optimality.status != "optimal":
        control.log.alert(Alert.BRIEF_SEARCH, seconds=prepared_at)
    outcome = replace(outcome, optimality=optimality)
    alert_to_breaches(outcome, control.log)
    return replace(
        outcome,
        solver=method.solver,
        rounding=selection.rounding,
        notes=(*outcome.notes, *plan_notes(outcome, formulation)),
        advice=to_cover_more(scene, outcome.verdict.covered, outcome.coverable, outcome.reasons),
    )


def _unchanged(formulation: Formulation, control: Control) -> Outcome | None:
    """Judge the earlier plan as it is, if there is one and it keeps to the terms now in force."""
    instance = formulation.instance
    kept = np.flatnonzero(instance.keep)
    if not (len(kept) and instance.allows(kept) and instance.meets_required(kept)):
        return None
    return aim_and_judge(formulation, kept, control.quiet())


def prepare(
    scene: Scene, exposure: ZoneViews, method: SolverSettings, control: Control
) -> tuple[Formulation, Array]:
    """Formulate the scene on its final samples, and give any solution that was found on the way."""
    if not refinement.is_refinable(scene):
        return formulate_scene(scene, exposure, control), NOTHING
    if fine := refinement.refine_everywhere(scene, method.solver, control):
        return formulate_scene(fine, exposure, control), NOTHING

    began = control.elapsed
    coarse = formulate_scene(scene, exposure, control.part(0, 0.2))
    if control.remaining < _ROOM_TO_REFINE * (control.elapsed - began):
        return coarse, NOTHING
    stage = solving_stage(control.part(0.2, 0.8), 0, _COARSE_SHARE)
    chosen = select(coarse, cover_goal(coarse), _quick(method), stage).chosen
    if control.cancel.is_set():
        return coarse, chosen

    cameras = final_cameras(coarse, chosen, control.silent()).cameras
    fine = refinement.refine_around(scene, cameras, method.solver, control)
    if fine is None:
        return coarse, chosen
    control.report(0.8, "Refining the samples")
    formulation = formulate_scene(fine, exposure, control.silent())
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
    verdict = judge(scene, scene.cameras, control.part(0.5, 0.7))
    outcome = Outcome(
        scene=scene,
        verdict=verdict,
        region=covered_ground(scene, verdict, control.part(0.7, 0.9)),
        coverable=~scene.visibility.inside,
        reasons=explain_audit(scene, verdict, control.silent()),
    )
    control.step(0.9, "Drawing the views")
    alert_to_breaches(outcome, control.log)
    return replace(outcome, notes=camera_notes(outcome))
