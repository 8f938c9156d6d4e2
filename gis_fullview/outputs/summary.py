"""The figures and notes that sum up a run."""

import math
from typing import Any

import numpy as np

from gis_fullview.inputs.scene import Scene
from gis_fullview.planning.formulation import Choices
from gis_fullview.planning.judge import Verdict, is_directed, is_reaimed
from gis_fullview.solvers.instance import reaches
from gis_fullview.solvers.milp.model import Goal
from gis_fullview.solvers.minimum_cover import Cover
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.wording import amount, counted
from gis_fullview.version import FORMAT_VERSION, __version__

Facts = dict[str, Any]


def counts(scene: Scene, verdict: Verdict, old_azimuth: Array, coverable: Array) -> Facts:
    """Count cameras and targets. The bound and the status are those of an audit."""
    cameras, weight = verdict.cameras, scene.targets.weight
    new = ~cameras.existing
    cost = math.fsum(cameras.cost) + math.fsum(scene.mounts.cost[np.unique(cameras.row)])
    return {
        "cameras": len(cameras),
        "targets": len(weight),
        "coverable": int((coverable | verdict.covered).sum()),
        "covered": int(verdict.covered.sum()),
        "covered_weight": math.fsum(weight[verdict.covered]),
        "coverable_weight": math.fsum(weight[coverable | verdict.covered]),
        "total_weight": math.fsum(weight),
        "upper_bound": None,
        "gap": None,
        "status": "feasible",
        "cost": cost if scene.priced else None,
        "new_cameras": int(new.sum()),
        "existing_cameras": int(cameras.existing.sum()),
        "reaimed_cameras": int(is_reaimed(cameras, old_azimuth).sum()),
        "undirected_cameras": int((~is_directed(cameras)).sum()),
        "intruding_cameras": int(verdict.intrudes.sum()),
        "sampled": scene.features.sampled,
        "weighted": bool((weight != 1).any()),
        "interrupted": False,
    }


def standing(facts: Facts, bound: float) -> Facts:
    """Set the judged coverage against the solver's bound."""
    value = facts["covered_weight"]
    if reaches(value, bound):
        return {"upper_bound": value, "gap": 0.0, "status": "optimal"}
    return {"upper_bound": float(bound), "gap": 1 - value / float(bound)}


def cover_standing(facts: Facts, cover: Cover, goal: Goal) -> Facts:
    """Set the outlay against its lower bound, which is what the gap means under `cover`."""
    outlay = facts["cost" if goal.by_cost else "new_cameras"]
    proved = reaches(cover.lower, outlay)
    return {
        "upper_bound": max(float(cover.upper), facts["covered_weight"]),
        "gap": 0.0 if proved else 1 - float(cover.lower) / outlay,
        "status": "optimal" if proved else "feasible",
        "minimised": "cost" if goal.by_cost else "cameras",
        "lower_bound": float(min(cover.lower, outlay)),
    }


def notes(scene: Scene, choices: Choices, facts: Facts) -> list[str]:
    """Say what a reader of a plan's figures should know."""
    said, cap = [], scene.settings["cameras"]
    if facts["interrupted"]:
        said.append("The search was interrupted. This is the best plan that it had found.")
    if not facts["covered_weight"]:
        said.append(f"Nothing is covered. {choices.prospects.advice or _too_little(choices)}")
    elif cap is not None and facts["new_cameras"] < cap and "cover" not in scene.settings:
        spare = counted(cap - facts["new_cameras"], "camera")
        left = choices.instance.max_cost - (facts["cost"] or 0)
        dearest = scene.cameras.cost.max(initial=0) + scene.mounts.cost.max(initial=0)
        why = "they would add nothing"
        if facts["status"] != "optimal":
            why = "the solver found no use for them"
        why = f"the budget is spent, or {why}" if left < dearest else why
        said.append(f"Left out {spare} of the {cap:,} allowed: {why}.")
    return said + camera_notes(facts)


def camera_notes(facts: Facts) -> list[str]:
    """Point out existing cameras that need attention."""
    said = []
    if count := facts["undirected_cameras"]:
        said.append(
            f"No direction is known for {counted(count, 'existing camera')}, counted as seeing "
            "nothing."
        )
    if count := facts["intruding_cameras"]:
        said.append(
            f"A privacy zone is in view of {counted(count, 'existing camera')}; see the column "
            "intrudes."
        )
    return said


def record(command: str, scene: Scene, control: Control) -> Facts:
    """Note what was read, what was changed, and by which engine."""
    return {
        "seconds": round(control.elapsed, 2),
        **control.tally(),
        "inputs": scene.inputs,
        "command": command,
        "engine_version": __version__,
        "format_version": FORMAT_VERSION,
    }


def _too_little(choices: Choices) -> str:
    instance = choices.instance
    if not len(instance):
        return "No camera could add anything."
    fewest = int(instance.arcs.fewest.min())
    needs = f"The easiest target needs at least {counted(fewest, 'camera')}."
    if instance.counted.all() and instance.max_count < fewest:
        return f"{needs} Raise `cameras`."
    if np.isfinite(instance.max_cost):
        least = fewest * instance.cost.min() + (instance.group_cost.min() * fewest)
        return f"{needs} Those cost {amount(least)} or more. Raise `budget`."
    return f"{needs} Raise `cameras` or `time_limit`, or use `solver` auto."
