"""The mixed-integer model, written once for every solver that reads one.

    maximise    Σ weight[t] · y[t]
    subject to  demand[e] · y[t] ≤ Σ x[o] over the options that cover e, for each element e of t
                Σ x[o] ≤ capacity[g] · z[g], and x[o] ≤ z[g]     for each group g
                the caps on count and on cost
                y[t] = 1 for required targets, and enough options that keep an earlier camera

With a goal, the model minimises cost or count instead, and the covered weight must reach it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gis_fullview.settings import limits
from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.instance import COST_EPS, Instance
from gis_fullview.support.arrays import Array, spread


@dataclass(frozen=True)
class Model:
    """Maximise `objective · v + offset` over binary v, with `matrix @ v <= limit`.

    The variables are the options, then the targets, then the groups that have a cost.
    """

    matrix: sparse.csr_array
    limit: Array
    objective: Array
    offset: float
    options: int
    targets: int
    paid_groups: Array

    def values(self, instance: Instance, chosen: Array) -> Array:
        """Give the variables that stand for a choice."""
        picked = np.isin(np.arange(self.options), chosen)
        opened = np.isin(self.paid_groups, instance.group[chosen])
        return np.r_[picked, instance.covered(chosen), opened].astype(float)

    def chosen(self, values: Array) -> Array:
        """Give the choice that some variables stand for."""
        return np.flatnonzero(np.asarray(values)[: self.options] > 0.5)


def entries(instance: Instance) -> int:
    """Count the pairs of option and element, without listing them."""
    return int((instance.high - instance.low).astype(np.int64) @ instance.arcs.span)


def incidence(instance: Instance) -> sparse.csr_array:
    """Give the matrix of elements by options."""
    limits.check(
        entries(instance),
        limits.MODEL_ENTRIES,
        "entries in the model",
        "Use `solver` auto or search, which need no whole model.",
    )
    arc, option = spread(instance.low, instance.high)
    which, element = instance.arcs.elements(arc)
    shape = int(instance.arcs.offsets[-1]), len(instance)
    return sparse.csr_array((np.ones(len(which), bool), (element, option[which])), shape).astype(
        float
    )


def membership(key: Array, count: int) -> sparse.csr_array:
    """Give the matrix with a one at (key[i], i)."""
    return sparse.csr_array((np.ones(len(key)), (key, np.arange(len(key)))), (count, len(key)))


def formulate(instance: Instance, goal: Goal | None = None) -> Model:
    """Write the model of a reduced problem."""
    arcs = instance.arcs
    targets = len(instance.weight)
    groups = len(instance.capacity)
    paid = np.flatnonzero(instance.group_cost > 0)
    opened = membership(paid, groups)
    blocks: list[list[sparse.sparray | None]] = []
    limit: list[Array] = []

    def add(bound: Array | float, *row: sparse.sparray | Array | None) -> None:
        blocks.append([None if part is None else sparse.csr_array(part) for part in row])
        limit.append(np.atleast_1d(bound))

    add(
        np.zeros(len(arcs.owner)),
        -incidence(instance),
        (membership(arcs.owner, targets) * arcs.demand).T,
        None,
    )
    required = np.flatnonzero(instance.penalty)
    add(-np.ones(len(required)), None, -membership(required, targets).T, None)
    members = membership(instance.group, groups)
    capacity = np.minimum(instance.capacity, np.diff(instance.group_offsets)).astype(float)
    rows = np.flatnonzero((capacity < np.diff(instance.group_offsets)) | (instance.group_cost > 0))
    is_paid = instance.group_cost[rows] > 0
    add(
        np.where(is_paid, 0, capacity[rows]),
        members[rows],
        None,
        -(sparse.diags_array(capacity) @ opened).tocsr()[rows],
    )
    shared = np.flatnonzero(((instance.group_cost > 0) & (capacity > 1))[instance.group])
    add(
        np.zeros(len(shared)),
        membership(shared, len(instance)).T,
        None,
        -opened[instance.group[shared]],
    )

    count = np.r_[instance.counted, np.zeros(targets + len(paid))]
    cost = np.r_[instance.cost, np.zeros(targets), instance.group_cost[paid]]
    weight = np.r_[np.zeros(len(instance)), instance.weight, np.zeros(len(paid))]
    caps = [(count, instance.max_count), (cost, instance.max_cost * (1 + COST_EPS))]
    if instance.min_kept > 0:
        caps.append((-np.r_[instance.keep, np.zeros(targets + len(paid))], -instance.min_kept))
    if goal:
        caps.append((-weight, instance.base - goal.weight * (1 - 1e-12)))
    for row, cap in caps:
        if np.isfinite(cap):
            add(cap, *np.split(row[None], [len(instance), len(instance) + targets], axis=1))
    return Model(
        sparse.block_array(blocks, format="csr"),
        np.concatenate(limit),
        -(cost if goal.by_cost else count) if goal else weight,
        0.0 if goal else instance.base,
        len(instance),
        targets,
        paid,
    )
