"""Presolve: making a problem smaller without changing its optimum."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gis_fullview.solvers.instance import COST_EPS, NOTHING, Instance
from gis_fullview.support.arcs import Arcs
from gis_fullview.support.arrays import Array, overlap, runs


@dataclass(frozen=True, kw_only=True)
class Reduction:
    """A smaller problem, and how its options answer to those of the larger one."""

    instance: Instance
    targets: Array  # each target's number in the larger problem
    origin: Array  # each option's number in the larger problem
    useful: Array  # the larger problem's options that still cover something
    dominating: Array  # for each of those, an option here that is at least as good

    def translate(self, chosen: Array) -> Array:
        """Give a choice here that covers at least as much as one in the larger problem."""
        return np.unique(self.dominating[np.isin(self.useful, chosen)])


class _Open(NamedTuple):
    """What is left to cover."""

    arcs: Arcs
    rows: Array  # each arc's number in the larger problem
    wanted: Array  # marks the larger problem's targets that are left
    base: float


def presolve(whole: Instance, free: Array | None = None, held: Array = NOTHING) -> Reduction:
    """Give the problem that is left with `held` chosen, and only `free` to choose from.

    Every target of the result matters, and can be covered by its options together.
    """
    rest = _after(whole, held) if len(held) else whole
    free = np.arange(len(whole)) if free is None else free
    free = np.setdiff1d(free, held, assume_unique=True)
    price = whole.cost[free] + rest.group_cost[whole.group[free]]
    fits = rest.capacity[whole.group[free]] > 0
    fits &= whole.counted[free] <= rest.max_count
    fits &= price <= rest.max_cost + COST_EPS * whole.max_cost
    free = free[fits]

    low, high = renumber(free, len(whole), whole.low, whole.high)
    left = _left_to_cover(whole, held, np.flatnonzero(high > low))
    low = low[left.rows]
    high = high[left.rows]
    useful = np.flatnonzero(overlap(low, high, len(free)))

    # An option adds nothing to the next unless an arc ends with it.
    closing = np.flatnonzero(np.bincount(high - 1, minlength=len(free)))
    low, high = renumber(closing, len(free), low, high)
    # And it adds nothing to the one before unless an arc begins with it.
    opening = np.flatnonzero(np.bincount(low, minlength=len(closing)))
    low, high = renumber(opening, len(closing), low, high)
    options = free[closing[opening]]

    groups, group = np.unique(whole.group[options], return_inverse=True)
    smaller = replace(
        rest,
        arcs=left.arcs,
        low=low,
        high=high,
        weight=whole.weight[left.wanted],
        penalty=whole.penalty[left.wanted],
        group=group,
        cost=whole.cost[options],
        counted=whole.counted[options],
        keep=whole.keep[options],
        capacity=rest.capacity[groups],
        group_cost=rest.group_cost[groups],
        base=left.base,
        place=None if whole.place is None else whole.place[options],
    )
    return Reduction(
        instance=smaller,
        targets=np.flatnonzero(left.wanted),
        origin=options,
        useful=free[useful],
        dominating=np.searchsorted(opening, np.searchsorted(closing, useful), "right") - 1,
    )


def renumber(kept: Array, count: int, low: Array, high: Array) -> tuple[Array, Array]:
    """Give the ends of some ranges of options, once only the sorted options `kept` are left."""
    before = runs(kept, count).astype(np.int32)
    return before[low], before[high]


def _after(whole: Instance, held: Array) -> Instance:
    """Take from the caps what the held options use. Their groups are paid for."""
    taken = np.bincount(whole.group[held], minlength=len(whole.capacity))
    return replace(
        whole,
        capacity=whole.capacity - taken,
        group_cost=np.where(taken, 0.0, whole.group_cost),
        max_count=whole.max_count - whole.count(held),
        max_cost=max(whole.max_cost - whole.spend(held), 0.0),
        min_kept=whole.min_kept - int(whole.keep[held].sum()),
    )


def _left_to_cover(whole: Instance, held: Array, rows: Array) -> _Open:
    """Find the targets that matter, that `held` leaves open, and that the arcs `rows` can close."""
    arcs = whole.arcs
    done = arcs.depth(whole.arcs_of(held))
    finished = arcs.complete(done)
    matters = whole.weight + whole.penalty > 0
    if whole.keep.any():
        matters[arcs.target[whole.keep[whole.low]]] = True
    wanted = arcs.complete(done + arcs.depth(rows)) & ~finished & matters
    rows = rows[wanted[arcs.target[rows]]]

    lacking = (arcs.demand - done).clip(0) * wanted[arcs.owner]
    demands = lacking.astype(np.int8) if (lacking > 1).any() else None
    left = replace(arcs.take(rows), demands=demands).only(lacking > 0)
    rows = rows[left.span > 0]
    left = left.take(left.span > 0)
    number = (np.cumsum(wanted) - 1).astype(np.int32)
    left = replace(left, sizes=left.sizes[wanted], target=number[left.target])

    lost = whole.penalty[~finished & ~wanted].sum()
    return _Open(left, rows, wanted, whole.base + float(whole.weight[finished].sum() - lost))
