"""Partial Lagrangian relaxation: the most contested regions are solved as integer programs.

A region is some targets and every group that reaches them. Inside it, prices give way to the real
constraints; its options still sell their other arcs, and still pay for the caps. The region's
profit can only fall, and the bound falls by as much.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gis_fullview.solvers.bounds.lagrangian import Lagrangian
from gis_fullview.solvers.instance import Instance
from gis_fullview.solvers.milp import highs
from gis_fullview.solvers.milp.model import Model, entries, formulate
from gis_fullview.solvers.presolve import renumber
from gis_fullview.support.arcs import Arcs
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

# An arc is busy if it was bought in this share of the recent steps.
_BUSY = 0.003
_LARGEST = 150_000
_FIRST_SECONDS = 0.5


def tighten(relaxation: Lagrangian, control: Control) -> float:
    """Solve regions until the deadline: briefly at first, then the hard ones for longer."""
    instance = relaxation.instance
    bound = relaxation.evaluate()[0]
    regions = _regions(relaxation)
    profit = [
        relaxation.target_profit[t].sum() + relaxation.group_profit[g].sum() for t, g in regions
    ]
    waiting = sorted(range(len(regions)), key=lambda i: len(regions[i][0]))
    seconds = _FIRST_SECONDS
    for last_round in (False, True):
        unsolved = []
        for position, i in enumerate(waiting):
            if control.over():
                break
            if not (model := _model(relaxation, *regions[i])):
                continue
            if last_round:
                seconds = max(control.remaining / (len(waiting) - position), 4 * _FIRST_SECONDS)
            stage = control.within(seconds)
            result = highs.solve(model, stage, bound_only=True)
            saved = max(profit[i] - max(result.bound, 0) - 1e-6 * instance.weight.max(), 0)
            bound = bound - saved
            profit[i] = profit[i] - saved
            relaxation.bound = min(relaxation.bound, bound)
            unsolved += [i] if stage.over() else []
        waiting = unsolved
    return instance.tighten(relaxation.bound)


def _regions(relaxation: Lagrangian) -> list[tuple[Array, Array]]:
    """Find clusters of busy targets, as (targets, groups), so that no group is in two."""
    instance = relaxation.instance
    target = relaxation.instance.arcs.target
    group = instance.group[instance.low]
    shape = len(instance.weight), len(instance.capacity)
    reach = sparse.csr_array((np.ones(len(target), bool), (target, group)), shape)
    busy = relaxation.demand > _BUSY
    links = sparse.coo_array(
        (np.ones(busy.sum()), (target[busy], shape[0] + group[busy])), (sum(shape),) * 2
    )
    label = connected_components(links, directed=False)[1]
    members = np.unique(target[busy])
    members = members[np.argsort(label[members], kind="stable")]
    clusters = np.split(members, np.flatnonzero(np.diff(label[members])) + 1)

    claimed = np.zeros(shape[1], bool)
    regions = []
    for cluster in sorted(clusters, key=len, reverse=True):
        if len(targets := cluster[~(reach[cluster] @ claimed)]):
            regions.append((targets, np.unique(reach[targets].indices)))
            claimed[regions[-1][1]] = True
    return regions


def _model(relaxation: Lagrangian, targets: Array, groups: Array) -> Model | None:
    """Write a region's model, unless it is too large to be worth trying."""
    instance = relaxation.instance
    inside = np.zeros(len(instance.weight), bool)
    inside[targets] = True
    ours = inside[instance.arcs.target]
    options = np.flatnonzero(np.isin(instance.group, groups))
    rows = np.flatnonzero(ours)
    arcs = instance.arcs.take(rows)
    low, high = renumber(options, len(instance), instance.low[rows], instance.high[rows])
    region = Instance(
        arcs=Arcs(
            arcs.sizes[inside],
            (np.cumsum(inside) - 1)[arcs.target],
            arcs.first,
            arcs.span,
            arcs.demand[inside[arcs.owner]],
        ),
        low=low,
        high=high,
        weight=instance.weight[inside],
        penalty=instance.penalty[inside],
        group=np.searchsorted(groups, instance.group[options]),
        cost=instance.cost[options],
        counted=instance.counted[options],
        keep=instance.keep[options],
        capacity=instance.capacity[groups],
        group_cost=instance.group_cost[groups],
    )
    if entries(region) > _LARGEST:
        return None
    model = formulate(region)
    (charge, opening) = relaxation.charges()
    net = (instance.option_sums(np.where(ours, 0, relaxation.prices)) - charge)[options]
    return replace(model, objective=np.r_[net, region.weight, -opening[groups][model.paid_groups]])
