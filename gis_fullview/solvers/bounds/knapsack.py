"""The fractional knapsack bound, which takes no iteration and no compiled code."""

import numpy as np

from gis_fullview.solvers.instance import Instance
from gis_fullview.support.arrays import Array, least


def knapsack_bound(instance: Instance) -> float:
    """Bound the covered weight without compiled code or iteration.

    A target that needs n arcs gives each arc 1/n of its weight, and the caps are filled with the
    options that gather most.
    """
    if not len(instance):
        return instance.base
    total = instance.total
    instance = instance.softened
    earned = option_scores(instance, uniform_multipliers(instance))
    best = -least(-earned, instance.group, len(instance.capacity))
    slots = np.minimum(instance.capacity, np.diff(instance.group_offsets))
    counted = least(instance.counted, instance.group, len(slots))
    cost = least(instance.cost / earned, instance.group, len(slots)) * best
    limits = [
        _fill(best * slots, counted * slots, instance.max_count),
        _fill(best * slots, cost * slots + instance.group_cost, instance.max_cost),
    ]
    return min(instance.tighten(instance.base + min(limits)), total)


def _fill(gain: Array, size: Array, room: float) -> float:
    """Solve the fractional knapsack."""
    order = np.argsort(size / gain, kind="stable")
    gain = gain[order]
    size = size[order]
    before = np.cumsum(size) - size
    return float(
        gain @ np.where(size > 0, np.clip((room - before) / np.where(size > 0, size, 1), 0, 1), 1)
    )


def uniform_multipliers(instance: Instance) -> Array:
    """Give each arc 1/n of the weight of a target that needs n."""
    return (instance.weight / instance.arcs.fewest)[instance.arcs.target]


def option_scores(instance: Instance, prices: Array) -> Array:
    """Give the sum of each option's prices, which rounding never takes down to zero."""
    return np.maximum(instance.option_sums(prices), prices[prices > 0].min(initial=1e-9))
