"""Group set coverage in the compact form that every solver takes."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from gis_fullview.support.arcs import Arcs, Index
from gis_fullview.support.arrays import Array, runs, spread

NOTHING = np.empty(0, np.int64)
# Sums of costs may pass a cap by this share, so that 0.1 + 0.2 fits a budget of 0.3.
COST_EPS = 1e-12
# Softened, a required target weighs as much as this many good options see.
_REQUIRED_PULL = 2.0
# When more targets than this are required, they share the pull of this many.
_MOST_PULLS = 20


class Estimator(Protocol):
    """Prices each place for its connection, given the places that are chosen now."""

    def prices(self, places: Array, held: Array, share: float) -> tuple[float, Array]:
        """Give a cost that is paid in any case, and each place's own."""


class Connections(Protocol):
    """A cost of the chosen places together, as that of their trenches is."""

    xy: Array  # of each place

    def cost(self, places: Array) -> float:
        """Give the true cost."""

    def estimator(self, rng: np.random.Generator) -> Estimator:
        """Begin to follow one run of a search."""


@dataclass(frozen=True, kw_only=True)
class Instance:
    """Choose options so that the targets with every element covered weigh the most.

    An option is one way to use a group, as an aimed camera is one way to use a site. It covers
    some arcs, each of which is a run of one target's elements.
    """

    arcs: Arcs

    # For each arc. The options from `low` up to `high` cover it. They are in one group, and cost
    # the same. `low` is sorted.
    low: Array
    high: Array

    # For each target.
    weight: Array
    penalty: Array  # the loss if a required one is not covered, which outweighs all the weights

    # For each option.
    group: Array  # sorted
    cost: Array
    counted: Array  # whether it counts toward `max_count`
    # Whether it keeps a camera of an earlier plan. Such an option covers a target of its own that
    # weighs nothing, so that it is never dropped as spare.
    keep: Array

    # For each group.
    capacity: Array
    group_cost: Array  # paid once, if any of its options is chosen

    max_count: float = math.inf
    max_cost: float = math.inf
    min_kept: int = 0  # of the options that keep an earlier camera
    base: float = 0.0  # weight that is covered whatever is chosen
    connections: Connections | None = None
    place: Array | None = None  # of each option among those, or −1 if it needs no connection
    # What has been worked out already. `capped` hands it on, and `replace` does not.
    shared: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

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
        stop = runs(self.low, len(self))[1:]
        return start, np.maximum(stop, start)

    @cached_property
    def softened(self) -> Instance:
        """The problem with extra weights in place of the penalties. Its bounds hold for this one.

        A required target gains the weight of a few cameras, which the search can work with.
        """
        required = np.count_nonzero(self.penalty)
        if not required:
            return self
        seen = self.option_sums(self.weight[self.arcs.target])
        good_option = np.quantile(seen, 0.95) if len(self) else 0
        pull = _REQUIRED_PULL * min(1, _MOST_PULLS / required) * good_option
        extra = np.minimum(self.penalty, np.ceil(pull + 2 * self.weight + 1e-9))
        return replace(
            self,
            weight=self.weight + extra,
            base=self.base - extra.sum(),
            penalty=np.zeros(len(extra)),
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
        affordable = self.max_cost / price if price else math.inf
        free = len(np.unique(self.group[~self.counted]))
        allowed = min(self.max_count, affordable) + free
        # More than four cameras are seldom of use to one site, or to one target.
        useful = min(np.minimum(self.capacity, 4).sum(), 4 * len(self.weight))
        return max(min(allowed, useful), 1)

    def capped(self, cap: float, by_cost: bool) -> Instance:
        """Give the same problem under another cap on cost, or on count."""
        return self._alike(**{"max_cost" if by_cost else "max_count": float(cap)})

    def without_connections(self) -> Instance:
        """Give the same problem with connections that cost nothing."""
        return self._alike(connections=None)

    def priced(self, estimator: Estimator, chosen: Array, held: Array, share: float) -> Instance:
        """Give the problem in which each group pays for its own way to the present connections.

        The ways to the options `held`, and to a share of the chosen ones, are paid for in any case.
        """
        assert self.place is not None
        trunk, price = estimator.prices(self._places(chosen), self._places(held), share)
        place = self.place[self.group_offsets[:-1]]
        group_cost = self.group_cost + np.where(place >= 0, price[place], 0)
        return self._alike(
            connections=None, group_cost=group_cost, max_cost=max(self.max_cost - trunk, 0)
        )

    def priced_around(self, chosen: Array, estimator: Estimator) -> Instance:
        """Price each group for its own way, and leave a choice just the room that it truly has."""
        priced = self.priced(estimator, chosen, NOTHING, 0)
        room = self.max_cost - self.spend(chosen)
        return priced.capped(priced.spend(chosen) + room, by_cost=True)

    def _places(self, chosen: Array) -> Array:
        assert self.place is not None
        return np.setdiff1d(self.place[chosen], -1)

    def _alike(self, **changes: Any) -> Instance:
        """Change some caps or costs, and hand on what does not depend on them."""
        other = replace(self, **changes)
        known = ("shared", "group_offsets", "spans", "integral")
        vars(other).update({name: vars(self)[name] for name in known if name in vars(self)})
        return other

    def elements_of(self, option: int) -> Array:
        """List the elements that one option covers."""
        _, elements = self.arcs.elements(self.arcs_of(np.array([option])))
        return elements

    def pairs(self, chosen: Array) -> tuple[Array, Array]:
        """List the arcs of some options, as (position in `chosen`, arc)."""
        start, stop = self.spans
        which, arc = spread(start[chosen], stop[chosen])
        own = self.high[arc] > chosen[which]
        if own.all():
            return which, arc
        return which[own], arc[own]

    def arcs_of(self, chosen: Array) -> Array:
        """List the arcs of some options."""
        _, arcs = self.pairs(chosen)
        return arcs

    def option_sums(self, values: Array, arcs: Index = slice(None)) -> Array:
        """Sum a value of the arcs, or of some arcs, for each option."""
        gained = np.bincount(self.low[arcs], values, len(self) + 1)
        lost = np.bincount(self.high[arcs], values, len(self) + 1)
        return np.cumsum((gained - lost)[:-1])

    def covered(self, chosen: Array) -> Array:
        """Mark the targets that some options cover."""
        return self.arcs.complete(self.arcs.depth(self.arcs_of(chosen)))

    def meets_required(self, chosen: Array) -> bool:
        """Tell whether some options cover every required target."""
        return not self.penalty[~self.covered(chosen)].any()

    def value(self, chosen: Array) -> float:
        """Give the covered weight, less the penalties for required targets that are not covered."""
        covered = self.covered(chosen)
        return self.base + float(self.weight[covered].sum() - self.penalty[~covered].sum())

    def count(self, chosen: Array) -> int:
        """Count the options that count."""
        return int(self.counted[chosen].sum())

    def spend(self, chosen: Array) -> float:
        """Give the cost of some options, of their groups and of any connections."""
        groups = np.unique(self.group[chosen])
        joining = self.connections.cost(self._places(chosen)) if self.connections else 0.0
        return math.fsum(self.cost[chosen]) + math.fsum(self.group_cost[groups]) + joining

    def allows(self, chosen: Array) -> bool:
        """Tell whether a choice keeps every cap."""
        groups, taken = np.unique(self.group[chosen], return_counts=True)
        return (
            bool((taken <= self.capacity[groups]).all())
            and self.count(chosen) <= self.max_count
            and self.keep[chosen].sum() >= self.min_kept
            and (self.max_cost == math.inf or self.spend(chosen) <= self.max_cost * (1 + COST_EPS))
        )

    def tighten(self, bound: float) -> float:
        """Lower a bound on the covered weight as far as the weights alone allow."""
        if self.integral and math.isfinite(bound):
            rounding = 1e-6 + 1e-9 * abs(bound)
            bound = self.base + math.floor(bound - self.base + rounding)
        return min(bound, self.total)


def reaches(value: float, bound: float) -> bool:
    """Compare sums of weights or costs, allowing for rounding alone."""
    return value >= bound - 1e-12 * abs(bound)
