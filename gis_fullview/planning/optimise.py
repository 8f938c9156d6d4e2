"""Choosing and aiming cameras for a scene, and auditing the cameras that it has."""

import time
from dataclasses import replace

import numpy as np

from gis_fullview.inputs.scene import Scene
from gis_fullview.planning.aiming import final_cameras
from gis_fullview.planning.formulation import Formulation, formulate_scene
from gis_fullview.planning.judge import judge
from gis_fullview.planning.notes import camera_notes, plan_notes
from gis_fullview.planning.outcome import Optimality, Outcome
from gis_fullview.planning.reasons import shortfall
from gis_fullview.solvers.dispatch import SolverSettings, solve
from gis_fullview.solvers.milp.model import Goal, formulate
from gis_fullview.solvers.minimum_cover import solve_cover
from gis_fullview.support.control import Control

# However late it is, the solver gets this long.
_LEAST_SECONDS = 0.3


def optimise(scene: Scene, method: SolverSettings, control: Control) -> Outcome:
    """Choose and aim cameras."""
    settings, formulation = scene.settings, formulate_scene(scene, control.part(0.08, 0.2))
    instance, coverable = formulation.instance, formulation.coverability.coverable
    goal = None
    if settings.cover is not None:
        by_cost = bool(instance.cost.any() or instance.group_cost.any())
        goal = Goal(settings.cover * float(scene.targets.weight @ coverable), by_cost)
    if settings.write_model is not None:
        from gis_fullview.solvers.milp import pulp_bridge

        pulp_bridge.write(formulate(instance, goal), settings.write_model)

    control.step(0.2, "Solving")
    prepared, seconds = control.elapsed, solver_seconds(scene, formulation, control)
    solving = replace(control.part(0.2, 0.9), deadline=time.monotonic() + seconds)
    if goal:
        cover = solve_cover(instance, goal, method, solving)
        chosen = cover.chosen
    else:
        selection = solve(instance, method, solving)
        chosen = selection.chosen
    interrupted = control.cancel.is_set()

    control.report(0.9, "Aiming and checking the cameras")
    capped = settings.cameras is not None or settings.budget is not None
    spared = "outside the budget" if capped else "the cameras that it needs serve other targets"
    reason = np.where(
        coverable,
        "not needed for the share to cover" if goal else spared,
        formulation.coverability.reason,
    )
    reason[coverable & (scene.targets.weight == 0)] = "it weighs nothing"
    cameras, old_azimuth = final_cameras(scene, formulation, chosen)
    outcome = Outcome(scene, judge(scene, cameras), old_azimuth, coverable, reason)
    if goal:
        optimality = Optimality.of_minimum(outcome, cover, goal.by_cost)
    else:
        optimality = Optimality.of_maximum(outcome.covered_weight, selection.bound)
    if seconds == _LEAST_SECONDS and optimality.status != "optimal":
        control.warn(
            f"`time_limit` is too short for this scene, which took {prepared:.0f} s to prepare. "
            "The plan comes from a very brief search."
        )
    outcome = replace(
        outcome,
        optimality=optimality,
        solver=method.solver,
        interrupted=interrupted,
        rounding=None if goal else selection.rounding,
    )
    return replace(outcome, notes=plan_notes(outcome, formulation))


def audit(scene: Scene, control: Control) -> Outcome:
    """Judge the scene's cameras as they are."""
    control.step(0.5, "Checking the cameras")
    verdict = judge(scene, scene.cameras)
    reason = shortfall(scene, verdict.cameras, verdict.sights, ~verdict.covered, "camera")
    control.step(0.8, "Drawing the views")
    coverable = ~scene.visibility.inside
    return Outcome(
        scene, verdict, scene.cameras.azimuth, coverable, reason, notes=camera_notes(verdict)
    )


def solver_seconds(scene: Scene, formulation: Formulation, control: Control) -> float:
    """Give the time that is left once enough is set aside to finish and write the plan."""
    instance = formulation.instance
    cameras = instance.likely_count + scene.cameras.existing.sum()
    sights = cameras * (instance.stop - instance.start).sum() / max(len(instance), 1)
    # Seconds for each thing that is aimed, drawn and written, on a modest processor.
    finishing = (
        0.3
        + 6e-5 * len(scene.targets)
        + 3e-3 * cameras
        + 4e-5 * sights
        + 1e-4 * len(scene.outlines)
    )
    if control.timed:
        # On a large scene, finishing may use a little of the limit's tolerance of 10%.
        finishing -= min(finishing / 5, (control.deadline - control.started) / 20)
    return max(control.remaining - finishing, _LEAST_SECONDS)
