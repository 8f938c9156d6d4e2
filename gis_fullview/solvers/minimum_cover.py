"""Partial set cover: the fewest options, or the least cost, that cover a given weight.

The method is bisection on the cap of the maximum coverage problem, then MILP where that is small.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from gis_fullview.errors import Cancelled, InputError
from gis_fullview.solvers.bounds.knapsack import knapsack_bound
from gis_fullview.solvers.bounds.lagrangian import Lagrangian
from gis_fullview.solvers.bounds.prover import NODES, SMALL
from gis_fullview.solvers.dispatch import SolverSettings, solve
from gis_fullview.solvers.greedy import prune, swap_for_cheaper
from gis_fullview.solvers.instance import NOTHING, Instance, reaches
from gis_fullview.solvers.milp.branch_and_bound import solve_exactly
from gis_fullview.solvers.milp.model import Goal, entries
from gis_fullview.support.arrays import Array, spread
from gis_fullview.support.control import Control
from gis_fullview.support.wording import amount

_BISECTIONS = 8
_BISECTION_EFFORT = 0.25


@dataclass(frozen=True)
class Cover:
    """A choice that reaches the goal. None that does so costs, or counts, less than `lower`."""

    chosen: Array
    lower: float
    upper: float  # on the weight that the same cost or count could cover


def solve_cover(instance: Instance, goal: Goal, method: SolverSettings, control: Control) -> Cover:
    """Reach a goal within the problem's caps, for as little as possible."""
    if method.solver == "paper":
        raise InputError("The paper leaves `cover` open, so `solver` paper has no method for it.")
    if reaches(instance.base, goal.weight):
        return Cover(NOTHING, 0, knapsack_bound(instance.capped(0, goal.by_cost)))
    best = _drop_surplus(instance, _first(instance, goal, method, control), goal)
    exact = method.solver == "milp" or (method.solver == "auto" and entries(instance) <= SMALL)
    lower = 0.0
    if method.solver != "milp":
        share = 0.3 if exact else 0.8
        best, lower = _bisect(
            instance, goal, best, method, control.part(0.15, 0.8, share * control.remaining)
        )
    if exact and not reaches(lower, goal.objective(instance, best)):
        control.report(0.8, "Proving")
        nodes = None if method.solver == "milp" or control.timed else NODES
        stage = control.part(0.8, 1, 0.9 * control.remaining)
        best, bound = solve_exactly(
            instance, stage, best, method.seed, nodes, method.pulp_solver, goal
        )
        best, lower = swap_for_cheaper(instance, prune(instance, best)), max(lower, -bound)

    objective = goal.objective(instance, best)
    capped = instance.capped(objective, goal.by_cost)
    upper = knapsack_bound(capped)
    if not reaches(_whole(instance, goal, lower), objective) and method.solver != "greedy":
        control.report(0.9, "Bounding")
        relaxation = Lagrangian(capped)
        upper = min(upper, relaxation.improve(600, control))
        lower = max(lower, _objective_bound(instance, goal, relaxation.line))
    return Cover(best, min(_whole(instance, goal, lower), objective), upper)


def _first(instance: Instance, goal: Goal, method: SolverSettings, control: Control) -> Array:
    """Find some choice that reaches the goal, or say why there is none."""
    found = solve(
        instance, replace(method, solver="greedy"), control.part(0, 0, control.remaining / 8)
    )
    if not reaches(found.value, goal.weight) and method.solver != "greedy":
        found = solve(instance, method, control.part(0, 0.15, control.remaining / 3), found.chosen)
    if reaches(found.value, goal.weight):
        return found.chosen
    if control.cancel.is_set():
        raise Cancelled("Cancelled before any plan reached the share to cover.")
    verdict = "cannot be reached" if not reaches(found.bound, goal.weight) else "was not reached"
    raise InputError(
        f"`cover` {verdict}: it takes a weight of {amount(goal.weight)}, the best plan found "
        f"covers {amount(found.value)}, and none covers more than {amount(found.bound)}. A "
        "site's camera cannot point every way at once. Lower `cover`, raise `per_site`, or lift "
        "any cap on `cameras` or `budget`."
    )


def _bisect(
    instance: Instance, goal: Goal, best: Array, method: SolverSettings, control: Control
) -> tuple[Array, float]:
    """Try caps between the largest that has failed and the smallest that has served."""
    method = replace(method, effort=_BISECTION_EFFORT, prove=False)
    short, short_cap, lower = NOTHING, 0.0, 0.0
    for number in range(_BISECTIONS):
        high = goal.objective(instance, best)
        grain = high / max(instance.count(best), 1) / 4 if goal.by_cost else 1
        if high - short_cap <= grain or control.over():
            break
        if len(short):
            # Coverage grows less and less, so the straight line overshoots a little, as it should.
            missing = (goal.weight - instance.value(short)) / (
                instance.value(best) - instance.value(short)
            )
            cap = short_cap + np.clip(missing, 0.15, 0.85) * (high - short_cap)
        else:
            cap = max(0.8 * high, (short_cap + high) / 2)
        cap = cap if goal.by_cost else np.clip(round(cap), short_cap + 1, high - 1)
        stage = control.part(
            number / _BISECTIONS,
            (number + 1) / _BISECTIONS,
            control.remaining / (_BISECTIONS - number),
        )
        found = solve(instance.capped(cap, goal.by_cost), method, stage, short)
        if reaches(found.value, goal.weight):
            best = _drop_surplus(instance, found.chosen, goal)
        else:
            short, short_cap = found.chosen, cap
            if not reaches(found.bound, goal.weight):
                lower = cap + (not goal.by_cost)
        if goal.objective(instance, best) <= short_cap:
            short, short_cap = NOTHING, 0.0
    return best, lower


def _drop_surplus(instance: Instance, chosen: Array, goal: Goal) -> Array:
    """Drop the options that matter least, for as long as the goal is still reached."""
    arcs, batch = instance.arcs, len(chosen)
    while batch:
        owner, rows = spread(instance.start[chosen], instance.stop[chosen])
        depth = arcs.depth(rows)
        at_stake = (instance.weight * arcs.complete(depth))[arcs.target[rows]]
        loss = np.bincount(owner, at_stake * (arcs.holds(depth == 1, rows) > 0), len(chosen))
        saving = instance.cost[chosen] + instance.group_cost[instance.group[chosen]]
        saving = saving if goal.by_cost else instance.counted[chosen]
        surplus = instance.value(chosen) - goal.weight * (1 - 1e-12)
        order = np.flatnonzero((saving > 0) & (loss <= surplus))
        order = order[np.argsort(loss[order] / saving[order], kind="stable")]
        batch = min(batch, math.ceil((np.cumsum(loss[order]) <= surplus).sum() / 2))
        rest = np.delete(chosen, order[:batch])
        if batch and reaches(instance.value(rest), goal.weight):
            chosen = prune(instance, rest)
        else:
            batch //= 2
    return chosen


def _objective_bound(instance: Instance, goal: Goal, line: Array) -> float:
    """Find where a line that bounds the covered weight first reaches the goal."""
    height, count_price, cost_price = line
    price, other_price, other_cap = (
        (cost_price, count_price, instance.max_count)
        if goal.by_cost
        else (count_price, cost_price, instance.max_cost)
    )
    height += other_price * other_cap if other_price else 0
    return (goal.weight * (1 - 1e-12) - height) / price if price else 0.0


def _whole(instance: Instance, goal: Goal, lower: float) -> float:
    """Round a lower bound up to a multiple of what every cost is a multiple of."""
    costs = np.unique(np.r_[instance.cost, instance.group_cost]) if goal.by_cost else np.ones(1)
    if (costs % 1).any() or not costs.any() or not math.isfinite(lower):
        return lower
    unit = math.gcd(*map(int, costs))
    return unit * math.ceil(lower / unit - 1e-6)
