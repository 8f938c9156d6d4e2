"""The greedy algorithm for budgeted maximum coverage, which gives every search its first plan."""

import numpy as np

from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.instance import COST_EPS, NOTHING, Instance
from gis_fullview.solvers.pruning import prune
from gis_fullview.solvers.search import growth, moves
from gis_fullview.solvers.search.annealing import Annealer
from gis_fullview.solvers.search.bitmasks import layout_of
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

# A target is worth its weight times one of these, to the power of the cameras that it still needs.
# Each pass spends again what the last one left on unfinished targets, and is keener to finish.
_SMOOTHING = (0.55, 0.35, 0.2, 0.05)
_STEPS = 20_000  # between looks at Cancel


def greedy(
    instance: Instance, control: Control, start: Array = NOTHING, goal: Goal | None = None
) -> Array:
    """Add to `start` the option that makes most progress for its price, while any does.

    It stops at a cap, at the goal, or on Cancel. It is quick, and so the deadline never stops it.
    """
    if not len(instance):
        return NOTHING
    # The rehearsal and the search both begin with this plan.
    key = f"{instance.max_count} {instance.max_cost} {instance.group_cost.sum()} {goal}"
    known, chosen = instance.shared.get("greedy", ("", NOTHING))
    if not len(start) and key == known:
        return np.asarray(chosen)
    annealer = Annealer(layout_of(instance))
    chosen = start
    for smoothing in _SMOOTHING:
        grown = _grown(instance, annealer, chosen, _terms(instance, smoothing, goal), control)
        chosen = prune(instance, grown)
        if len(chosen) == len(grown) or control.cancel.is_set():
            break
    if not (len(start) or control.cancel.is_set()):
        instance.shared["greedy"] = key, chosen
    return chosen


def _terms(instance: Instance, smoothing: float, goal: Goal | None) -> growth.Terms:
    """Charge each option its share of each cap, or else what the goal minimises."""
    per_cost = 1 / instance.max_cost if 0 < instance.max_cost < np.inf else 0.0
    per_count = 1 / max(instance.max_count, 1)
    if not (per_cost or per_count):
        per_cost, per_count = (1.0, 0.0) if goal and goal.by_cost else (0.0, 1.0)
    enough = goal.weight - instance.base + instance.penalty.sum() if goal else np.inf
    return growth.Terms(
        worth=smoothing ** np.arange(moves.MOST_NEEDED + 1.0),
        per_cost=float(per_cost),
        per_count=float(per_count),
        max_count=float(instance.max_count),
        max_cost=float(instance.max_cost * (1 + COST_EPS / 2)),
        all_count=bool(instance.counted.all()),
        enough=float(enough),
    )


def _grown(
    instance: Instance, annealer: Annealer, start: Array, terms: growth.Terms, control: Control
) -> Array:
    state = annealer.state
    annealer.move_to(start)
    state.sizes[moves.SIZE] = 0
    state.sums[moves.SPEND] = instance.spend(start)
    price = terms.per_cost * instance.cost + terms.per_count * instance.counted
    least_price = np.minimum.reduceat(price, instance.group_offsets[:-1])
    least_price += terms.per_cost * instance.group_cost + 1e-15

    groups = len(instance.capacity)
    leaves = 1 << groups.bit_length()
    tree = np.zeros(2 * leaves)
    while leaves:
        tree[leaves : leaves + groups] = np.inf
        leaves //= 2
        groups = -(-groups // 2)
    while growth.grow(annealer.layout, state, terms, least_price, tree, _STEPS):
        if control.cancel.is_set():
            break
    annealer.chosen = np.r_[start, state.chosen[: state.sizes[moves.SIZE]]]
    return annealer.chosen
