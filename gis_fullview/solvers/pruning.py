"""Redundancy elimination: dropping the options that are not needed, and buying cheaper ones."""

import numpy as np

from gis_fullview.solvers.instance import NOTHING, Instance
from gis_fullview.support.arrays import Array, overlap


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
