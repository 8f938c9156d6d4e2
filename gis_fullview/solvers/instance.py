"""Group set coverage in the compact form that every solver takes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gis_fullview.support.arcs import Arcs, Index
from gis_fullview.support.arrays import Array, overlap, runs, spread

NOTHING = np.empty(0, np.int64)
# Sums of costs may pass a cap by this share, so that 0.1 + 0.2 fits a budget of 0.3.
COST_EPS = 1e-12
# Softened, a required target weighs as much as this many good options see, unless very many are.
_REQUIRED_PULL = 2.0
_MOST_PULLS = 20


@dataclass(frozen=True)
class Instance:
    """Choose options so that the targets with every element covered weigh the most.

    Arc a is covered by the options from `low[a]` up to `high[a]`, which are in one group and cost
    the same. Both `low` and `group` are sorted.
    """

    arcs: Arcs
    weight: Array
    low: Array
    high: Array
    group: Array
    cost: Array
    counted: Array  # whether an option counts toward `max_count`
    capacity: Array
    group_cost: Array
    max_count: float = math.inf
    max_cost: float = math.inf
    base: float = 0.0  # weight that is covered whatever is chosen
    # What is lost if a required target is not covered, which is more than all the weights.
    penalties: Array | None = None
    # The options that keep a camera of an earlier plan, of which `min_kept` must be chosen. Each
    # covers a target of its own that weighs nothing, so that it is never dropped as spare.
    keeps: Array | None = None
    min_kept: int = 0

    def __len__(self) -> int:
        return len(self.group)

    @cached_property
    def group_offsets(self) -> Array:
        """Where each group's options start."""
        return runs(self.group, len(self.capacity))

    @cached_property
    def spans(self) -> tuple[Array, Array]:
        """For each option, the start and the stop of a run of arcs that holds all of its own."""
        options = np.arange(len(self))
        start = np.searchsorted(np.maximum.accumulate(self.high), options, "right")
        return start, np.maximum(runs(self.low, len(self))[1:], start)

    @cached_property
    def penalty(self) -> Array:
        """The penalty of each target."""
        return np.zeros(len(self.weight)) if self.penalties is None else self.penalties

    @cached_property
    def keep(self) -> Array:
        """Whether each option keeps a camera of an earlier plan."""
        return np.zeros(len(self), bool) if self.keeps is None else self.keeps

    @cached_property
    def softened(self) -> Instance:
        """The problem with extra weights in place of the penalties. Its bounds hold for this one.

        A required target gains the weight of a few cameras, which the search can work with.
        """
        if self.penalties is None:
            return self
        typical = (
            np.quantile(self.option_sums(self.weight[self.arcs.target]), 0.95) if len(self) else 0
        )
        share = _REQUIRED_PULL * min(1, _MOST_PULLS / np.count_nonzero(self.penalties))
        extra = np.minimum(self.penalties, np.ceil(share * typical + 2 * self.weight + 1e-9))
        return replace(
            self, weight=self.weight + extra, base=self.base - extra.sum(), penalties=None
        )

    @property
    def total(self) -> float:
        """The weight if everything were covered."""
        return self.base + float(self.weight.sum())

    @cached_property
    def integral(self) -> bool:
        """Whether values differ by whole numbers, which lets a bound be rounded down."""
        return bool((self.weight % 1 == 0).all())

    @cached_property
    def likely_count(self) -> float:
        """A guess at how many options a good choice has, for sizing the work."""
        price = float(np.median(self.cost + self.group_cost[self.group])) if len(self) else 0
        paid = min(self.max_count, self.max_cost / price if price else math.inf)
        free = len(np.unique(self.group[~self.counted]))
        return max(min(paid + free, np.minimum(self.capacity, 4).sum(), 4 * len(self.weight)), 1)

    def capped(self, cap: float, by_cost: bool) -> Instance:
        """Give the same problem under another cap on cost, or on count."""
        return (
            replace(self, max_cost=float(cap)) if by_cost else replace(self, max_count=float(cap))
        )

    def elements_of(self, option: int) -> Array:
        """List the elements that one option covers."""
        return self.arcs.elements(self.arcs_of(np.array([option])))[1]

    def pairs(self, chosen: Array) -> tuple[Array, Array]:
        """List the arcs of some options, as (position in `chosen`, arc)."""
        which, arc = spread(*(end[chosen] for end in self.spans))
        own = self.high[arc] > chosen[which]
        return (which, arc) if own.all() else (which[own], arc[own])

    def arcs_of(self, chosen: Array) -> Array:
        """List the arcs of some options."""
        return self.pairs(chosen)[1]

    def option_sums(self, values: Array, arcs: Index = slice(None)) -> Array:
        """Sum a value of the arcs, or of some arcs, for each option."""
        ends = self.low[arcs], self.high[arcs]
        gained, lost = (np.bincount(end, values, len(self) + 1) for end in ends)
        return np.cumsum((gained - lost)[:-1])

    def covered(self, chosen: Array) -> Array:
        """Mark the targets that some options cover."""
        return self.arcs.complete(self.arcs.depth(self.arcs_of(chosen)))

    def value(self, chosen: Array) -> float:
        """Give the covered weight, less the penalties for required targets that are not covered."""
        covered = self.covered(chosen)
        return self.base + float(self.weight[covered].sum() - self.penalty[~covered].sum())

    def count(self, chosen: Array) -> int:
        """Count the options that count."""
        return int(self.counted[chosen].sum())

    def spend(self, chosen: Array) -> float:
        """Give the cost of some options and of their groups."""
        return math.fsum(self.cost[chosen]) + math.fsum(
            self.group_cost[np.unique(self.group[chosen])]
        )

    def allows(self, chosen: Array) -> bool:
        """Tell whether a choice keeps every cap."""
        groups, taken = np.unique(self.group[chosen], return_counts=True)
        return (
            bool((taken <= self.capacity[groups]).all())
            and self.count(chosen) <= self.max_count
            and self.keep[chosen].sum() >= self.min_kept
            and self.spend(chosen) <= self.max_cost * (1 + COST_EPS)
        )

    def tighten(self, bound: float) -> float:
        """Lower a bound on the covered weight as far as the weights alone allow."""
        if self.integral and math.isfinite(bound):
            bound = self.base + math.floor(bound - self.base + 1e-6 + 1e-9 * abs(bound))
        return min(bound, self.total)

    def reduce(self, free: Array, held: Array = NOTHING) -> Reduction:
        """Presolve the problem that is left with `held` chosen and only `free` to choose from.

        Every target of the result matters, and can be covered by its options together.
        """
        taken = np.bincount(self.group[held], minlength=len(self.capacity))
        capacity = self.capacity - taken
        group_cost = np.where(taken, 0.0, self.group_cost)
        max_count = self.max_count - self.count(held)
        max_cost = max(self.max_cost - self.spend(held), 0.0)
        free = np.setdiff1d(free, held, assume_unique=True)
        free = free[
            (capacity[self.group[free]] > 0)
            & (self.counted[free] <= max_count)
            & (
                self.cost[free] + group_cost[self.group[free]]
                <= max_cost + COST_EPS * self.max_cost
            )
        ]

        low, high = renumber(free, len(self), self.low, self.high)
        rows = np.flatnonzero(high > low)
        done = self.arcs.depth(self.arcs_of(held))
        finished = self.arcs.complete(done)
        matters = self.weight + self.penalty > 0
        if self.keeps is not None:
            matters[self.arcs.target[self.keeps[self.low]]] = True
        wanted = self.arcs.complete(done + self.arcs.depth(rows)) & ~finished & matters
        rows = rows[wanted[self.arcs.target[rows]]]
        left = self.arcs.demand - done
        demands = (
            left.clip(0).astype(np.int8) if (left[wanted[self.arcs.owner]] > 1).any() else None
        )
        arcs = replace(self.arcs.take(rows), demands=demands).only(
            (left > 0) & wanted[self.arcs.owner]
        )
        rows = rows[arcs.span > 0]
        arcs = arcs.take(arcs.span > 0)
        renumbered = (np.cumsum(wanted) - 1).astype(np.int32)

        # An option adds nothing to the next unless an arc ends with it, and nothing to the one
        # before unless an arc begins with it.
        low = low[rows]
        high = high[rows]
        useful = np.flatnonzero(overlap(low, high, len(free)))
        closing = np.flatnonzero(np.bincount(high - 1, minlength=len(free)))
        low, high = renumber(closing, len(free), low, high)
        opening = np.flatnonzero(np.bincount(low, minlength=len(closing)))
        low, high = renumber(opening, len(closing), low, high)
        kept = closing[opening]
        groups, group = np.unique(self.group[free[kept]], return_inverse=True)
        smaller = Instance(
            replace(arcs, sizes=arcs.sizes[wanted], target=renumbered[arcs.target]),
            self.weight[wanted],
            low,
            high,
            group,
            self.cost[free[kept]],
            self.counted[free[kept]],
            capacity[groups],
            group_cost[groups],
            max_count,
            max_cost,
            self.base
            + float(self.weight[finished].sum() - self.penalty[~finished & ~wanted].sum()),
            self.penalty[wanted] if self.penalty[wanted].any() else None,
            None if self.keeps is None else self.keeps[free[kept]],
            self.min_kept - int(self.keep[held].sum()),
        )
        dominating = np.searchsorted(opening, np.searchsorted(closing, useful), "right") - 1
        return Reduction(smaller, np.flatnonzero(wanted), free[kept], free[useful], dominating)


@dataclass(frozen=True)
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


@dataclass(frozen=True)
class RoundingReport:
    """What the solver `paper` relaxed, and how it rounded."""

    relaxation: str
    relaxation_value: float
    relaxation_settled: bool
    rounding: str
    draws: int
    mean_draw: float


@dataclass(frozen=True)
class Selection:
    """A solver's answer. No choice that keeps the caps covers more than `bound`."""

    chosen: Array
    value: float
    bound: float
    rounding: RoundingReport | None = None

    @property
    def proved(self) -> bool:
        """Whether the choice is known to be the best."""
        return reaches(self.value, self.bound)


def renumber(kept: Array, count: int, low: Array, high: Array) -> tuple[Array, Array]:
    """Give the ends of some ranges of options, once only the sorted options `kept` are left."""
    before = runs(kept, count).astype(np.int32)
    return before[low], before[high]


def reaches(value: float, bound: float) -> bool:
    """Compare sums of weights or costs, allowing for rounding alone."""
    return value >= bound - 1e-12 * abs(bound)
