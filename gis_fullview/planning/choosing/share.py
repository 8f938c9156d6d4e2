"""Covering a share of the coverable weight, on the true ground as well as at the samples."""

import itertools
from dataclasses import replace
from typing import NamedTuple

from gis_fullview.errors import Cancelled, InputError
from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.planning.choosing.aiming import aim_and_judge
from gis_fullview.planning.choosing.selecting import select
from gis_fullview.planning.formulating import refinement
from gis_fullview.planning.formulating.formulation import (
    ZoneViews,
    candidates,
    coverable_targets,
    formulate_scene,
    usable_arcs,
)
from gis_fullview.planning.judging.covered_ground import Region, trace_region
from gis_fullview.planning.judging.judge import judge
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.scene.scene import Scene
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.goal import Goal
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.wording import percent

# A plan that falls short gets the first number of rounds however late it is, and the second if
# there is no time limit.
_LEAST_ROUNDS = 3
_UNTIMED_ROUNDS = 10
# But it gets only one late round if each takes this share of the time limit, and over a second.
_SLOW_ROUND = 0.1
# Regions are traced to about this share, so "all" can mean no more.
_WHOLE = 0.999
# Each round asks the samples for what is missing on the ground, and a margin. While there is time
# for further rounds that is a small share of the goal, and otherwise this share of what is missing.
_EARLY_MARGIN = 0.001
_MARGIN = 0.5
# Solving again opens new gaps, so a short plan's last round asks for at least this share more.
_LAST_MARGIN = 0.015
_ROUND_SHARE = 0.35
_LEAST_SECONDS = 0.3


class _Round(NamedTuple):
    outcome: Outcome
    overhead: float  # the seconds that it took, apart from the search
    exhausted: bool  # whether the search ended well before its time


def reach_true_share(
    outcome: Outcome,
    earlier: Outcome | None,
    zones: ZoneViews,
    goal: Goal,
    method: SolverSettings,
    overhead: float,
    control: Control,
) -> Outcome:
    """Add to a plan that covers its share of the samples, until it covers that of the ground.

    Each round adds samples in the gaps, as a cutting-plane method adds constraints, and any time
    that is left goes to making the plan smaller. The result is judged on the samples that the plan
    began with, for which its bounds hold. An `earlier` plan stays unless another is better.
    `overhead` is a guess at the seconds that a round takes, apart from its search.
    """
    scene = outcome.scene
    coverable = coverable_ground(scene, zones, outcome.coverable, control)
    wanted = min(scene.settings.cover or 0, _WHOLE) * coverable.weight
    method = replace(method, effort=0.3 * method.effort, prove=False, restarts=False)
    may_shrink = control.timed and not scene.history and method.solver in ("auto", "search")

    def merit(found: Outcome) -> tuple[float, float, float]:
        return min(found.region.weight, wanted), -found.cost, -found.new_cameras

    best = max(earlier or outcome, outcome, key=merit)
    latest = _Round(outcome, overhead, False)
    fruitless = 0
    for number in itertools.count():
        late = control.remaining < latest.overhead + _LEAST_SECONDS
        if best.region.weight >= wanted:
            finished = late or not may_shrink or fruitless > 0
        elif control.timed:
            is_slow = latest.overhead > max(_SLOW_ROUND * (control.deadline - control.started), 1)
            finished = (
                late and number >= (1 if is_slow else _LEAST_ROUNDS)
            ) or fruitless >= _LEAST_ROUNDS
        else:
            finished = number >= _UNTIMED_ROUNDS
        if finished or control.cancel.is_set():
            break
        control.report(number / (number + _LEAST_ROUNDS), "Closing the gaps between the samples")
        try:
            latest = _next_round(
                latest, zones, coverable, replace(goal, weight=wanted), method, control
            )
        except (InputError, Cancelled):
            break
        if merit(latest.outcome) > merit(best):
            best = latest.outcome
            fruitless = 0
        else:
            fruitless += latest.exhausted

    if best.region.weight < wanted:
        remedy = "Raise `per_site`, or lift any cap."
        if control.timed and fruitless < _LEAST_ROUNDS:
            remedy = "The time ran out, so raise `time_limit`."
        control.log.note(
            "share_not_reached",
            f"The share to cover was not quite reached between the samples: the plan covers "
            f"{percent(best.region.weight / coverable.weight)} of the coverable ground. {remedy}",
        )
    return replace(
        outcome,
        verdict=judge(scene, best.verdict.cameras, control.to_completion()),
        region=best.region,
        coverable_region=coverable,
        interrupted=control.cancel.is_set(),
    )


def _next_round(
    last: _Round,
    zones: ZoneViews,
    coverable: Region,
    on_ground: Goal,
    method: SolverSettings,
    control: Control,
) -> _Round:
    """Sample the gaps that the last round left, and solve again from its cameras."""
    began = control.elapsed
    cameras = last.outcome.verdict.cameras
    finer = refinement.sample_gaps(last.outcome.scene, coverable, last.outcome.region)
    formulation = formulate_scene(finer, zones, control.to_completion())
    start = refinement.nearest_options(formulation, cameras)

    reached = float(finer.targets.weight @ judge(finer, cameras, control.to_completion()).covered)
    missing = on_ground.weight - last.outcome.region.weight
    early = control.timed and control.remaining > _LEAST_ROUNDS * (last.overhead + _LEAST_SECONDS)
    margin = _EARLY_MARGIN * on_ground.weight if early else _MARGIN * abs(missing)
    if missing > 0 and control.remaining < 2 * last.overhead:
        margin = max(margin, _LAST_MARGIN * on_ground.weight)
    goal = replace(on_ground, weight=min(reached + missing + margin, formulation.instance.total))

    searching = control.elapsed
    seconds = max(control.remaining - last.overhead, 0) * _ROUND_SHARE + _LEAST_SECONDS
    stage = control.without_progress().granted(seconds)
    chosen = select(formulation, replace(goal, or_nearest=True), method, stage, start).chosen
    searched = control.elapsed - searching
    outcome = aim_and_judge(formulation, chosen, control.without_progress())
    return _Round(outcome, control.elapsed - began - searched, searched < seconds / 2)


def coverable_ground(scene: Scene, zones: ZoneViews, coverable: Array, control: Control) -> Region:
    """Trace the ground that all the sites together could cover."""

    def label(visibility: Visibility, control: Control) -> Array:
        clear = visibility.sights(scene.cameras, control)
        arcs = usable_arcs(visibility, clear, candidates(scene, visibility, clear, zones).usable)
        return coverable_targets(scene, clear, arcs).astype(int)

    return trace_region(scene, scene.cameras, label, coverable, control)
