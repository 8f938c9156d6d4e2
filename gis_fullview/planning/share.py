"""Covering a share of the coverable weight, on the true ground as well as at the samples."""

import time
from dataclasses import replace

from gis_fullview.errors import Cancelled, InputError
from gis_fullview.geometry.privacy import Exposure
from gis_fullview.geometry.visibility import Visibility
from gis_fullview.planning import refinement
from gis_fullview.planning.covered_ground import Region, trace_region
from gis_fullview.planning.formulation import (
    candidates,
    coverable_targets,
    formulate_scene,
    usable_arcs,
)
from gis_fullview.planning.judge import judge
from gis_fullview.planning.outcome import Outcome, aim_and_judge
from gis_fullview.planning.solving import cover_goal, select
from gis_fullview.scene.scene import Scene
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.wording import percent

_MOST_ROUNDS = 10
# Regions are traced to about this share, so "all" can mean no more.
_WHOLE = 0.999
# Each round asks the samples for what is missing on the ground, and a margin. While there is time
# for further rounds that is a small share of the goal, and otherwise this share of what is missing.
_EARLY_MARGIN = 0.001
_MARGIN = 0.3
_ROUND_SHARE = 0.35
_LEAST_SECONDS = 0.3
_LEAST_ROUNDS = 3


def reach_true_share(
    outcome: Outcome, exposure: Exposure, method: SolverSettings, control: Control
) -> Outcome:
    """Add to a plan that covers its share of the samples, until it covers that of the ground.

    Each round adds samples in the gaps, as a cutting-plane method adds constraints, and any time
    that is left goes to making the plan smaller. The result is judged on the samples that the plan
    began with, for which its bounds hold.
    """
    scene = outcome.scene
    best = outcome
    latest = outcome
    coverable = coverable_ground(scene, exposure, outcome.coverable, control)
    wanted = min(scene.settings.cover or 0, _WHOLE) * coverable.weight
    method = replace(method, effort=0.3 * method.effort, prove=False, restarts=False)

    def merit(found: Outcome) -> tuple[float, float, float]:
        return min(found.region.weight, wanted), -found.cost, -found.new_cameras

    overhead = 0.0
    for number in range(_MOST_ROUNDS):
        # A plan that falls short is not what was asked for, so it gets a few rounds however late.
        late = control.remaining < overhead + _LEAST_SECONDS
        if best.region.weight >= wanted:
            if late or not control.timed or scene.previous or method.solver in ("greedy", "milp"):
                break
        elif late and number >= _LEAST_ROUNDS:
            break
        if control.cancel.is_set():
            break
        began = control.elapsed
        control.report(number / _MOST_ROUNDS, "Closing the gaps between the samples")
        finer = refinement.sample_gaps(latest.scene, coverable, latest.region)
        formulation = formulate_scene(finer, exposure, control.silent())
        cameras = latest.verdict.cameras
        instance = formulation.instance
        goal = cover_goal(formulation)
        assert goal is not None
        reached = float(finer.targets.weight @ judge(finer, cameras, control.silent()).covered)
        missing = wanted - latest.region.weight
        early = control.timed and control.remaining > _LEAST_ROUNDS * (overhead + _LEAST_SECONDS)
        margin = _EARLY_MARGIN * wanted if early else _MARGIN * abs(missing)
        asked = min(reached + missing + margin, instance.total)
        seconds = max(control.remaining - overhead, 0) * _ROUND_SHARE + _LEAST_SECONDS
        stage = replace(control, progress=None, deadline=time.monotonic() + seconds)
        start = refinement.nearest_options(formulation, cameras)
        searching = control.elapsed
        try:
            chosen = select(formulation, replace(goal, weight=asked), method, stage, start).chosen
        except (InputError, Cancelled):
            break
        searched = control.elapsed - searching
        latest = aim_and_judge(formulation, chosen, control.quiet())
        overhead = control.elapsed - began - searched
        before = best
        best = max(best, latest, key=merit)
        if best is before and best.region.weight >= wanted and searched < seconds / 2:
            break

    verdict = judge(scene, best.verdict.cameras, control.silent())
    notes: tuple[str, ...] = ()
    if best.region.weight < wanted:
        notes = (
            f"The share to cover was not quite reached between the samples: the plan covers "
            f"{percent(best.region.weight / coverable.weight)} of the coverable ground. Raise "
            "`per_site` or `time_limit`, or lift any cap.",
        )
    return replace(
        outcome,
        verdict=verdict,
        region=best.region,
        old_azimuth=best.old_azimuth,
        coverable_region=coverable,
        notes=notes,
        interrupted=control.cancel.is_set(),
    )


def coverable_ground(
    scene: Scene, exposure: Exposure, coverable: Array, control: Control
) -> Region:
    """Trace the ground that all the sites together could cover."""

    def label(visibility: Visibility, control: Control) -> Array:
        clear = visibility.sights(scene.cameras, control)
        arcs = usable_arcs(visibility, clear, candidates(scene, visibility, clear, exposure).usable)
        return coverable_targets(scene, clear, arcs).astype(int)

    return trace_region(scene, scene.cameras, label, coverable, control)
