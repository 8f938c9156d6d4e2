"""Coverage against budget, from one pass over the geometry."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from gis_fullview.inputs.scene import load_scene
from gis_fullview.inputs.sources import Sources
from gis_fullview.outputs import summary
from gis_fullview.planning.aiming import final_cameras
from gis_fullview.planning.formulation import build_choices
from gis_fullview.planning.judge import judge
from gis_fullview.planning.optimise import solver_seconds
from gis_fullview.results import Curve
from gis_fullview.settings.parsing import Settings
from gis_fullview.solvers.dispatch import Method, solve
from gis_fullview.solvers.instance import NOTHING
from gis_fullview.support.control import Control

_EFFORT = 0.3
_COLUMNS = [
    "new_cameras",
    "cost",
    "covered",
    "covered_weight",
    "share",
    "upper_bound",
    "gap",
    "status",
]


def run_curve(sources: Mapping[str, Sources], settings: Settings, control: Control) -> Curve:
    """Solve for rising caps, each from the plan before it."""
    method = replace(Method.of(settings), effort=_EFFORT)
    scene = load_scene(sources, settings, control.part(0, 0.05))
    choices = build_choices(scene, control.part(0.05, 0.1))
    instance, steps = choices.instance, settings["steps"]
    solving = control.part(0.1, 1, solver_seconds(scene, choices, control))
    by_cost = "budget" in settings
    top = instance.max_cost if by_cost else instance.max_count
    if not np.isfinite(top):
        unlimited = solving.part(0, 0, solving.remaining / (steps + 1))
        top = instance.count(solve(instance, replace(method, prove=False), unlimited).chosen)
    caps = np.linspace(0, top, steps + 1)[1:]
    caps = np.unique(caps if by_cost else np.ceil(caps - 1e-9).astype(int))

    rows: list[summary.Facts] = []
    chosen, bounds, judging = NOTHING, [], 0.0
    for number, cap in enumerate(caps):
        if number and control.cancel.is_set():
            break
        seconds = max(solving.remaining / (len(caps) - number) - judging, 0.05)
        stage = control.part(
            0.1 + 0.9 * number / len(caps), 0.1 + 0.9 * (number + 1) / len(caps), seconds
        )
        selection = solve(instance.capped(cap, by_cost), method, stage, chosen)
        chosen, solved_at = selection.chosen, control.elapsed
        cameras, old_azimuth = final_cameras(scene, choices, chosen)
        row = summary.counts(scene, judge(scene, cameras), old_azimuth, choices.prospects.coverable)
        judging = control.elapsed - solved_at
        # Centring may cover a little more by luck, and a larger budget can keep that plan.
        rows.append(max([row, *rows[-1:]], key=lambda facts: facts["covered_weight"]))
        bounds.append(selection.bound)

    # What bounds a larger budget bounds every smaller one.
    bounds = np.minimum.accumulate(bounds[::-1])[::-1].tolist()
    table = pd.DataFrame(
        [row | summary.standing(row, b) for row, b in zip(rows, bounds, strict=True)]
    )
    table["share"] = (table["covered_weight"] / table["coverable_weight"]).fillna(0)
    table = table[[name for name in _COLUMNS if name != "cost" or scene.priced]]
    table.insert(0, "budget" if by_cost else "cameras", caps[: len(rows)])
    kept = ("targets", "coverable", "coverable_weight", "total_weight", "sampled", "weighted")
    facts = {key: rows[-1][key] for key in kept} | {"interrupted": control.cancel.is_set()}
    facts["notes"] = [note for note in [choices.prospects.advice] if note]
    control.report(1, "Done")
    return Curve(
        table=table, summary=facts | summary.record("curve", scene, control), _inputs=scene.files
    )
