"""A plan and an audit, from their sources to their result."""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gis_fullview.errors import InputError
from gis_fullview.inputs import unused_settings
from gis_fullview.inputs.scene import Scene, load_scene
from gis_fullview.inputs.sources import Sources
from gis_fullview.outputs import summary
from gis_fullview.outputs.layers import output_layers
from gis_fullview.outputs.plan_file import camera_digest
from gis_fullview.planning.aiming import final_cameras
from gis_fullview.planning.formulation import Choices, build_choices
from gis_fullview.planning.judge import Verdict, judge
from gis_fullview.planning.reasons import shortfall
from gis_fullview.results import Plan
from gis_fullview.settings.declarations import COMMANDS
from gis_fullview.settings.parsing import Settings
from gis_fullview.solvers.dispatch import Method, solve
from gis_fullview.solvers.milp.model import Goal, formulate
from gis_fullview.solvers.minimum_cover import solve_cover
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

# However late it is, the solver gets this long.
_LEAST_SECONDS = 0.3


def run_plan(sources: Mapping[str, Sources], settings: Settings, control: Control) -> Plan:
    """Choose and aim cameras."""
    if sources["sites"] is None and not settings["reaim"]:
        raise InputError("Give `sites` for new cameras, or `existing` cameras and `reaim`.")
    method = Method.of(settings)
    scene = load_scene(sources, settings, control.part(0, 0.08))
    choices = build_choices(scene, control.part(0.08, 0.2))
    instance, coverable = choices.instance, choices.prospects.coverable
    goal = None
    if "cover" in settings:
        by_cost = bool(instance.cost.any() or instance.group_cost.any())
        goal = Goal(settings["cover"] * float(scene.targets.weight @ coverable), by_cost)
    if "write_model" in settings:
        from gis_fullview.solvers.milp import pulp_bridge

        pulp_bridge.write(formulate(instance, goal), settings["write_model"])

    control.step(0.2, "Solving")
    prepared, seconds = control.elapsed, solver_seconds(scene, choices, control)
    solving = replace(control.part(0.2, 0.9), deadline=time.monotonic() + seconds)
    if goal:
        cover = solve_cover(instance, goal, method, solving)
        chosen = cover.chosen
    else:
        selection = solve(instance, method, solving)
        chosen = selection.chosen
    interrupted = control.cancel.is_set()

    control.report(0.9, "Aiming and checking the cameras")
    cameras, old_azimuth = final_cameras(scene, choices, chosen)
    verdict = judge(scene, cameras)
    facts = summary.counts(scene, verdict, old_azimuth, coverable)
    if goal:
        facts |= summary.cover_standing(facts, cover, goal)
    else:
        facts |= summary.standing(facts, selection.bound) | selection.details
    if seconds == _LEAST_SECONDS and facts["status"] != "optimal":
        control.warn(
            f"`time_limit` is too short for this scene, which took {prepared:.0f} s to prepare. "
            "The plan comes from a very brief search."
        )
    facts |= {"solver": method.solver, "interrupted": interrupted}
    facts["notes"] = summary.notes(scene, choices, facts)
    capped = any(name in settings for name in ("cameras", "budget"))
    spared = "outside the budget" if capped else "the cameras that it needs serve other targets"
    reason = np.where(
        coverable, "not needed for the share to cover" if goal else spared, choices.prospects.reason
    )
    reason[coverable & (scene.targets.weight == 0)] = "it weighs nothing"
    return _finish("plan", scene, verdict, old_azimuth, coverable, reason, facts, control)


def run_audit(sources: Mapping[str, Sources], settings: Settings, control: Control) -> Plan:
    """Judge cameras as they are."""
    scene = load_scene(sources, settings, control.part(0, 0.5))
    unused_settings.warn_of_other_terms(sources, settings, control)
    control.step(0.5, "Checking the cameras")
    verdict = judge(scene, scene.cameras)
    coverable, old_azimuth = ~scene.visibility.inside, scene.cameras.azimuth
    facts = summary.counts(scene, verdict, old_azimuth, coverable)
    facts["notes"] = summary.camera_notes(facts)
    reason = shortfall(scene, verdict.cameras, verdict.sights, ~verdict.covered, "camera")
    control.step(0.8, "Drawing the views")
    return _finish("audit", scene, verdict, old_azimuth, coverable, reason, facts, control)


def solver_seconds(scene: Scene, choices: Choices, control: Control) -> float:
    """Give the time that is left once enough is set aside to finish and write the plan."""
    instance = choices.instance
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


def _finish(
    command: str,
    scene: Scene,
    verdict: Verdict,
    old_azimuth: Array,
    coverable: Array,
    reason: Array,
    facts: dict[str, Any],
    control: Control,
) -> Plan:
    layers = output_layers(scene, verdict, old_azimuth, coverable, reason)
    control.report(1, "Done")
    return Plan(
        **layers,
        summary=facts
        | summary.record(command, scene, control)
        | {"camera_digest": camera_digest(layers["cameras"])},
        settings=scene.settings.stored(
            [n for n in COMMANDS[command].settings if n != "write_model"]
        ),
        _inputs=scene.files,
    )
