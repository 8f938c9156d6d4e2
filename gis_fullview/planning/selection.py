"""Solving a formulation: from a feasible start, for the most coverage or for a share of it."""

from dataclasses import dataclass, replace

import numpy as np

from gis_fullview.errors import Cancelled, InputError
from gis_fullview.planning.formulation import Formulation
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.cover.partial import solve_cover
from gis_fullview.solvers.dispatch import solve
from gis_fullview.solvers.instance import NOTHING, Instance, RoundingReport, reaches
from gis_fullview.solvers.milp.model import Goal
from gis_fullview.solvers.search.recombination import keep_most
from gis_fullview.solvers.trimming import fit_caps
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.wording import amount, counted

# Undoing needless changes may run this many seconds past the solver's time.
_GRACE = 1.0


@dataclass(frozen=True)
class Solved:
    """A solution and its bounds. `lower` bounds the count or the cost, where there is a goal."""

    chosen: Array
    upper: float
    lower: float | None = None
    rounding: RoundingReport | None = None


def cover_goal(formulation: Formulation) -> Goal | None:
    """Give the weight of samples that `cover` asks for, if it is set."""
    scene = formulation.scene
    instance = formulation.instance
    if scene.settings.cover is None:
        return None
    coverable = float(scene.targets.weight @ formulation.coverability.coverable)
    by_cost = instance.cost.any() or instance.group_cost.any() or formulation.committed[1]
    return Goal(scene.settings.cover * coverable, bool(by_cost))


def select(
    formulation: Formulation,
    goal: Goal | None,
    method: SolverSettings,
    control: Control,
    start: Array = NOTHING,
) -> Solved:
    """Choose options, going on from `start` or else from the earlier plan, if there is either."""
    instance = formulation.instance
    if not len(start) or not instance.allows(start):
        start = _earlier_plan(formulation)
    method = replace(method, restarts=method.restarts and not len(start))
    start = _with_required(formulation, method, control, start)
    if goal:
        cover = solve_cover(instance, goal, method, control, start)
        solved = Solved(
            cover.chosen, cover.upper, cover.lower + formulation.committed[goal.by_cost]
        )
    else:
        found = solve(instance, method, control, start)
        solved = Solved(found.chosen, found.bound, rounding=found.rounding)
    grace = replace(
        control.silent(), deadline=max(control.deadline, control.started + control.elapsed) + _GRACE
    )
    return replace(solved, chosen=keep_most(instance, solved.chosen, goal, grace))


def _earlier_plan(formulation: Formulation) -> Array:
    """Give as much of the earlier plan as the caps allow."""
    instance = formulation.instance
    kept = np.flatnonzero(instance.keep)
    group = instance.group[kept]
    kept = kept[np.arange(len(kept)) - np.searchsorted(group, group) < instance.capacity[group]]
    start = fit_caps(instance, kept)
    if not instance.allows(start):
        # Dropping the dearest first takes the fewest changes.
        price = instance.cost[kept] + instance.group_cost[instance.group[kept]]
        start = kept[np.lexsort((instance.counted[kept], price))][: max(instance.min_kept, 0)]
        if not instance.allows(start):
            raise InputError(
                "No plan was found that keeps within `cameras`, `budget` and `per_site` with so "
                "few changes. Raise `max_changes`, or one of those."
            )
    return start


def _with_required(
    formulation: Formulation, method: SolverSettings, control: Control, start: Array
) -> Array:
    """Find a solution that covers every required target, or say why there is none."""
    scene = formulation.scene
    instance = formulation.instance
    possible = formulation.coverability
    targets = scene.targets
    if (lost := targets.required & ~possible.coverable).any():
        raise InputError(
            "No plan on these sites can cover all that is `required`: "
            f"{scene.features.name(targets.shape[lost])} ({possible.reason[lost][0]}). Add "
            "`sites`, raise `range`, or stop requiring it."
        )
    if not instance.penalty[~instance.covered(start)].any():
        return start
    alone = replace(instance, weight=(instance.penalty > 0) * 1.0, penalties=None, base=0.0)
    reduced = alone.reduce(np.arange(len(alone)))
    part = reduced.instance
    wanted = alone.total
    # This part is small, and decides whether there is a plan, so it gets the best solver.
    method = replace(
        method, solver="milp" if method.solver == "milp" else "auto", restarts=True, prove=True
    )
    stage = replace(control, progress=None).part(0, 0, max(control.remaining / 2, 1))
    found = solve(part, method, stage, reduced.translate(start))
    if reaches(found.value, wanted):
        return reduced.origin[found.chosen]
    if control.cancel.is_set():
        raise Cancelled("Cancelled before any plan covered the required targets.")

    missed = formulation.target[
        (instance.penalty > 0) & ~instance.covered(reduced.origin[found.chosen])
    ]
    proved = not reaches(found.bound, wanted)
    verdict = (
        "No plan within these limits covers" if proved else "No plan was found in time that covers"
    )
    raise InputError(
        f"{verdict} all that is `required`. The best leaves out "
        f"{scene.features.name(targets.shape[missed])}. "
        f"{_what_it_takes(formulation, alone, method, control)}"
    )


def _what_it_takes(
    formulation: Formulation, alone: Instance, method: SolverSettings, control: Control
) -> str:
    by_cost = bool(np.isfinite(alone.max_cost))
    (count, cost) = formulation.committed
    free = replace(alone, max_count=np.inf, max_cost=np.inf, min_kept=0)
    part = free.reduce(np.arange(len(free))).instance
    try:
        stage = control.silent().part(0, 0, max(control.remaining, 2))
        chosen = solve_cover(
            part, Goal(free.total, by_cost), replace(method, prove=False), stage
        ).chosen
    except InputError:
        return "They compete for the same sites, so raise `per_site`, or add `sites`."
    takes = counted(part.count(chosen) + count, "new camera")
    takes += f" at a cost of {amount(part.spend(chosen) + cost)}" if by_cost else ""
    caps = "`budget` or `cameras`" if by_cost else "`cameras`"
    caps += " or `max_changes`" if alone.min_kept > 0 else ""
    return f"Covering just those takes {takes}. Raise {caps}."
