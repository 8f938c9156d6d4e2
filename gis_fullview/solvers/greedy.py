"""The greedy algorithm for budgeted maximum coverage, and redundancy elimination."""

import numpy as np

from gis_fullview.solvers.instance import COST_EPS, NOTHING, Instance
from gis_fullview.support.arrays import Array, overlap, runs, spread
from gis_fullview.support.control import Control


def greedy(
    instance: Instance, control: Control, start: Array = NOTHING, enough: float = np.inf
) -> Array:
    """Add to `start` the option that makes most progress for its cost, until `enough` is covered.

    A target with a share s of its elements covered counts as s³ of its weight. That rewards a
    start, which plain coverage does not, and rewards finishing more.
    """
    if not len(instance):
        return NOTHING
    arcs = instance.arcs
    chosen = start.tolist()
    by_target = np.argsort(arcs.target, kind="stable")
    arcs_of = runs(arcs.target[by_target], len(arcs.sizes))
    left = (arcs.demand - arcs.depth(instance.arcs_of(start))).clip(0)
    missing = arcs.tally(left)
    value = instance.value(start)
    # Progress counts as a share of each target's demand, and a required one is worth more.
    size = arcs.tally(arcs.demand)
    weight = instance.softened.weight

    def progress(rows: Array | slice, new: Array) -> Array:
        target = arcs.target[rows]
        have = 1 - missing[target] / size[target]
        return weight[target] * ((have + new / size[target]) ** 3 - have**3)

    gain = progress(slice(None), arcs.holds(left > 0))
    score = instance.option_sums(gain)
    score[start] = -np.inf
    used = np.bincount(instance.group[start], minlength=len(instance.capacity))
    room = instance.capacity - used
    opening = np.where(used, 0, instance.group_cost)
    count = instance.max_count - instance.count(start)
    money = instance.max_cost * (1 + COST_EPS) - instance.spend(start)
    floor = 1e-9 * weight[weight > 0].min(initial=np.inf)
    while value < enough and not control.over():
        cost = instance.cost + opening[instance.group]
        fits = (
            (room[instance.group] > 0)
            & (instance.counted <= count)
            & (cost <= money)
            & (score > floor)
        )
        if not fits.any():
            break
        merit = score / np.maximum(cost, COST_EPS * money) if 0 < money < np.inf else score
        best = int(np.argmax(np.where(fits, merit, -1)))
        chosen.append(best)
        count = count - instance.counted[best]
        money = money - cost[best]
        room[instance.group[best]] -= 1
        opening[instance.group[best]] = 0

        new = instance.elements_of(best)
        new = np.unique(new[left[new] > 0])
        left[new] -= 1
        np.subtract.at(missing, arcs.owner[new], 1)
        touched = np.unique(arcs.owner[new])
        value += (instance.weight[touched] + instance.penalty[touched]) @ (missing[touched] == 0)
        rows = by_target[spread(arcs_of[touched], arcs_of[touched + 1])[1]]
        which, element = arcs.elements(rows)
        change = progress(rows, np.bincount(which, left[element] > 0, len(rows))) - gain[rows]
        gain[rows] += change
        score += instance.option_sums(change, rows)
        score[best] = -np.inf
    return prune(instance, np.array(chosen, np.int64))


def prune(instance: Instance, chosen: Array) -> Array:
    """Drop options that no covered target needs, the dearest first."""
    if not len(chosen):
        return NOTHING
    chosen = np.unique(chosen)
    arcs = instance.arcs
    owner, rows = instance.pairs(chosen)
    depth = arcs.depth(rows)
    counts = arcs.complete(depth)[arcs.owner]
    needed = np.bincount(owner, arcs.holds(counts & (depth == arcs.demand), rows), len(chosen)) > 0
    for i in sorted(np.flatnonzero(~needed), key=lambda i: -instance.cost[chosen[i]]):
        elements, times = np.unique(instance.elements_of(chosen[i]), return_counts=True)
        needed[i] = (counts[elements] & (depth[elements] - times < arcs.demand[elements])).any()
        depth[elements] -= 0 if needed[i] else times
    return chosen[needed]


def swap_for_cheaper(instance: Instance, chosen: Array) -> Array:
    """Swap options for the cheapest of their group that cover all that they are needed for."""
    arcs = instance.arcs
    first = instance.group_offsets
    cheapest = np.minimum.reduceat(instance.cost, first[:-1])
    dear = np.flatnonzero(instance.cost[chosen] > cheapest[instance.group[chosen]])
    if not len(dear):
        return chosen
    chosen, depth = chosen.copy(), arcs.depth(instance.arcs_of(chosen))
    counts = arcs.complete(depth)[arcs.owner]

    for i in dear:
        own = instance.elements_of(chosen[i])
        group = instance.group[chosen[i]]
        np.subtract.at(depth, own, 1)
        needed = np.unique(own[counts[own] & (depth[own] < arcs.demand[own])])
        options = np.arange(first[group], first[group + 1])
        rows = np.arange(instance.spans[0][options[0]], instance.spans[1][options[-1]])
        arc, element = arcs.elements(rows)
        holding = rows[arc[np.isin(element, needed)]]
        low = instance.low[holding] - options[0]
        high = instance.high[holding] - options[0]
        likely = overlap(low, high, len(options)) >= len(needed)
        options = options[likely & (instance.cost[options] < instance.cost[chosen[i]])]
        for option in options[np.argsort(instance.cost[options], kind="stable")]:
            if option not in chosen and np.isin(needed, instance.elements_of(option)).all():
                chosen[i] = option
                break
        np.add.at(depth, instance.elements_of(chosen[i]), 1)
    return prune(instance, chosen)
