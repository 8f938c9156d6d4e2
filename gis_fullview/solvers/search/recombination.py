"""Recombining solutions by MILP: partition crossover, and undoing needless changes."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gis_fullview.settings import limits
from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.instance import COST_EPS, Instance, reaches
from gis_fullview.solvers.milp import highs
from gis_fullview.solvers.milp.model import Model, entries, formulate
from gis_fullview.solvers.presolve import presolve
from gis_fullview.solvers.pruning import prune
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

_CROSS_NODES = 200


def cross(instance: Instance, one: Array, other: Array, control: Control) -> Array:
    """Take, place by place, the better of two choices, within the caps.

    Where two choices differ they fall into parts that share no covered target and no group. Only
    the caps tie those parts together, which leaves a knapsack. One of the two may break them.
    """
    covers = instance.covered(one), instance.covered(other)
    stake = instance.weight + instance.penalty
    better = stake @ covers[1] > stake @ covers[0] and instance.allows(other)
    if better or not instance.allows(one):
        one, other, covers = other, one, covers[::-1]
    differing = np.setxor1d(one, other)
    if not len(differing):
        return one
    count, label = connected_components(
        _link_graph(instance, differing, covers[0] | covers[1]), False
    )
    part, target_part, group_part = np.split(
        label, np.cumsum([len(differing), len(instance.weight)])
    )
    sign = np.where(np.isin(differing, other), 1, -1)
    opened = [np.bincount(instance.group[c], minlength=len(group_part)) > 0 for c in (one, other)]
    gain = np.bincount(target_part, stake * (covers[1].astype(int) - covers[0]), count)
    extra = np.array(
        [
            np.bincount(part, sign * instance.counted[differing], count),
            np.bincount(part, sign * instance.cost[differing], count)
            + np.bincount(
                group_part, instance.group_cost * (opened[1].astype(int) - opened[0]), count
            ),
            np.bincount(part, -sign * instance.keep[differing], count),
        ]
    )
    room = np.array(
        [
            instance.max_count - instance.count(one),
            instance.max_cost * (1 + COST_EPS) - instance.spend(one),
            instance.keep[one].sum() - instance.min_kept if instance.min_kept > 0 else np.inf,
        ]
    )
    if not (gain > 0).any():
        return one
    capped = np.isfinite(room)
    parts = np.unique(part)
    knapsack = Model(
        sparse.csr_array(extra[capped][:, parts]),
        room[capped],
        gain[parts],
        0,
        len(parts),
        0,
        parts[:0],
    )
    taken = highs.solve(knapsack, control, np.zeros(len(parts)), nodes=_CROSS_NODES).values
    assert taken is not None
    child = np.setxor1d(one, differing[np.isin(part, parts[knapsack.chosen(taken)])])
    return prune(instance, child) if instance.allows(child) else one


def keep_most(instance: Instance, chosen: Array, goal: Goal | None, control: Control) -> Array:
    """Undo the changes to an earlier plan that gain nothing, by MILP over it and the solution.

    With a goal, the result still reaches it for no more. Otherwise it covers no less.
    """
    if instance.keep[chosen].sum() == instance.keep.sum():
        return chosen
    wanted = goal.weight if goal else instance.value(chosen)
    if goal:
        instance = instance.capped(goal.objective(instance, chosen), goal.by_cost)
    linear = instance
    if instance.connections:
        estimator = instance.connections.estimator(np.random.default_rng(0))
        linear = instance.priced_around(chosen, estimator)
    reduced = presolve(linear, np.union1d(chosen, np.flatnonzero(instance.keep)))
    part = reduced.instance
    if not len(part) or entries(part) > limits.MODEL_ENTRIES:
        return chosen
    model = formulate(part, Goal(wanted, False))
    # Keeping one more camera outweighs all the new ones, of which fewer are better.
    merit = np.where(part.keep, len(part) + 1.0, -1.0)
    model = replace(model, objective=np.r_[merit, np.zeros(len(model.objective) - len(part))])
    start = model.values(part, reduced.translate(chosen))
    values = highs.solve(model, control, start, nodes=_CROSS_NODES).values
    assert values is not None
    found = reduced.origin[model.chosen(values)]
    return found if instance.allows(found) and reaches(instance.value(found), wanted) else chosen


def _link_graph(instance: Instance, options: Array, targets: Array) -> sparse.coo_array:
    """Link options to their groups and to the marked targets. Nodes: options, targets, groups."""
    option, arc = instance.pairs(options)
    target = instance.arcs.target[arc]
    rows = np.r_[option[targets[target]], np.arange(len(options))]
    columns = len(options) + np.r_[target[targets[target]], len(targets) + instance.group[options]]
    nodes = len(options) + len(targets) + len(instance.capacity)
    return sparse.coo_array((np.ones(len(rows)), (rows, columns)), (nodes, nodes))
