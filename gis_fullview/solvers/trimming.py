"""Reverse greedy: dropping the options that lose least, to fit a cap or to shed a surplus."""

import math

import numpy as np

from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.instance import COST_EPS, Instance, reaches
from gis_fullview.solvers.pruning import prune
from gis_fullview.support.arrays import Array


def _losses(instance: Instance, chosen: Array, by_cost: bool) -> tuple[Array, Array]:
    """Give the weight that is lost, and the cost or count that is saved, without each option."""
    arcs = instance.arcs
    (owner, rows) = instance.pairs(chosen)
    depth = arcs.depth(rows)
    at_stake = ((instance.weight + instance.penalty) * arcs.complete(depth))[arcs.target[rows]]
    loss = np.bincount(owner, at_stake * (arcs.holds(depth == arcs.demand, rows) > 0), len(chosen))
    saving = instance.cost[chosen] + instance.group_cost[instance.group[chosen]]
    return loss, saving if by_cost else instance.counted[chosen].astype(float)


def fit_caps(instance: Instance, chosen: Array) -> Array:
    """Drop the options that matter least, until the caps on count and cost are kept.

    The result may still break them, where too few cameras of an earlier plan may be dropped.
    """
    while True:
        over = instance.spend(chosen) - instance.max_cost * (1 + COST_EPS)
        by_cost = over > 0
        over = over if over > 0 else instance.count(chosen) - instance.max_count
        if over <= 0:
            return chosen
        loss, saving = _losses(instance, chosen, by_cost)
        order = _droppable(instance, chosen, loss, saving)
        if not len(order):
            return chosen
        chosen = np.delete(chosen, order[: (np.cumsum(saving[order]) < over).sum() // 2 + 1])


def _droppable(instance: Instance, chosen: Array, loss: Array, saving: Array) -> Array:
    """Rank the positions of the options that may go, by their loss for what they save."""
    order = np.flatnonzero(saving > 0)
    order = order[np.lexsort((instance.keep[chosen[order]], loss[order] / saving[order]))]
    keeps = instance.keep[chosen[order]]
    return order[~keeps | (np.cumsum(keeps) <= instance.keep[chosen].sum() - instance.min_kept)]


def drop_surplus(instance: Instance, chosen: Array, goal: Goal) -> Array:
    """Drop the options that matter least, for as long as the goal is still reached."""
    batch = len(chosen)
    while batch:
        loss, saving = _losses(instance, chosen, goal.by_cost)
        surplus = instance.value(chosen) - goal.weight * (1 - 1e-12)
        order = _droppable(instance, chosen, loss, saving * (loss <= surplus))
        batch = min(batch, math.ceil((np.cumsum(loss[order]) <= surplus).sum() / 2))
        rest = np.delete(chosen, order[:batch])
        if batch and reaches(instance.value(rest), goal.weight):
            chosen = prune(instance, rest)
        else:
            batch //= 2
    return chosen
