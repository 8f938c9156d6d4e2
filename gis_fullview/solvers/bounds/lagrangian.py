"""An upper bound by Lagrangian relaxation and the subgradient method.

The constraint that links each arc to its options is relaxed with a multiplier, or dual price.
The problem separates. Each target takes its cheapest cover if that costs less than its weight, and
each group takes its best options if they earn more than their share of the caps. Both subproblems
are solved exactly, and for any prices their profits sum to a bound.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from gis_fullview.solvers.bounds.circular_cover import CircularCovers
from gis_fullview.solvers.bounds.knapsack import option_scores, uniform_multipliers
from gis_fullview.solvers.instance import Instance
from gis_fullview.support.arrays import Array, least
from gis_fullview.support.compiled import kernel
from gis_fullview.support.control import Control

_FIRST_STEP = 0.3
_LAST_STEP = 0.002
_MOMENTUM = 0.8
_MEMORY = 0.99
_FADE = 0.003


class Groups(NamedTuple):
    """The options of each group and the arcs of each option, for compiled code."""

    first_option: Array
    start: Array
    stop: Array
    low: Array
    high: Array
    capacity: Array


def groups_of(instance: Instance) -> Groups:
    """Give the arrays that `best_options` reads."""
    parts = instance.group_offsets, *instance.spans, instance.low, instance.high, instance.capacity
    return Groups(*(part.astype(np.int64) for part in parts))


class Lagrangian:
    """The dual prices so far, what they give, and the best bound that any of them gave."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.groups = groups_of(instance)
        self.prices = uniform_multipliers(instance)
        self.caps = np.array([instance.max_count, instance.max_cost], float)
        self.cap_prices = self._first_cap_prices()
        self.target_profit = np.zeros(len(instance.weight))
        self.group_profit = np.zeros(len(instance.capacity))
        self.demand = np.zeros(len(self.prices))  # how often each arc was bought of late
        self.bound = instance.total
        # Under any caps, the covered weight is at most line[0] + line[1:] · caps.
        self.line = np.array([instance.total, 0, 0])

    @cached_property
    def covers(self) -> CircularCovers:
        """The targets' subproblems, which take long to set up."""
        return CircularCovers(self.instance)

    @property
    def step_work(self) -> int:
        """The work of one step, in the units of the search."""
        return 2 * len(self.prices) + self.covers.work + 10_000

    def improve(self, steps: int, control: Control, first_step: float = _FIRST_STEP) -> float:
        """Move the prices by ever shorter steps, so many of them or until the time is up."""
        instance = self.instance
        capped = np.isfinite(self.caps)
        scale = uniform_multipliers(instance)
        last_step = min(_LAST_STEP, first_step / 10)
        momentum = np.zeros_like(scale)
        spread = np.ones_like(scale)
        for at in control.schedule(steps):
            _, subgradient, taken = self.evaluate()
            length = float(first_step * (last_step / first_step) ** at)
            subgradient_step(self.prices, subgradient, momentum, spread, scale, length)
            use = np.array([instance.count(taken), instance.spend(taken) if capped[1] else 0])
            violation = np.clip(use[capped] / np.maximum(self.caps[capped], 1e-300) - 1, -1, 1)
            self.cap_prices[capped] *= np.exp(length * violation)
        return instance.tighten(self.bound)

    def charges(self) -> tuple[Array, Array]:
        """Give what each option, and each group, pays for its share of the caps."""
        instance = self.instance
        (count_price, cost_price) = self.cap_prices
        return (
            count_price * instance.counted + cost_price * instance.cost,
            cost_price * instance.group_cost,
        )

    def evaluate(self) -> tuple[float, Array, Array]:
        """Give the bound at today's prices, the subgradient, and the options taken."""
        subgradient = np.zeros_like(self.prices)
        self.covers.solve(self.prices, subgradient, self.target_profit)
        self.demand -= _FADE * (subgradient + self.demand)
        return self.add_groups(subgradient)

    def add_groups(self, subgradient: Array) -> tuple[float, Array, Array]:
        """Finish `evaluate`, once `target_profit` is at least what each target can make."""
        taken = np.zeros(len(self.instance), bool)
        net = np.empty(len(self.instance) + 1)
        best_options(
            self.groups, self.prices, net, *self.charges(), taken, subgradient, self.group_profit
        )
        # The last term covers the rounding of the running sums.
        profit = (
            self.instance.base
            + self.target_profit.sum()
            + self.group_profit.sum()
            + 1e-12 * self.prices.sum()
        )
        capped = np.isfinite(self.caps)
        bound = float(profit + self.cap_prices[capped] @ self.caps[capped])
        if bound < self.bound:
            self.bound, self.line = bound, np.r_[profit, self.cap_prices]
        return bound, subgradient, np.flatnonzero(taken)

    def bounds_with_each(self) -> Array:
        """Bound, for each option, the covered weight of the choices that hold it."""
        instance = self.instance
        bound, _, _ = self.evaluate()
        charge, opening = self.charges()
        net = instance.option_sums(self.prices) - charge
        profit = self.group_profit[instance.group]
        # A group with room for more makes no less without the option, and what that option earns.
        alone = instance.capacity[instance.group] == 1
        with_it = np.where(alone, net - opening[instance.group], profit + np.minimum(net, 0))
        return np.asarray(bound - profit + with_it + 1e-9 * abs(bound))

    def _first_cap_prices(self) -> Array:
        """Guess what a unit of each cap is worth, from the options that would just fit."""
        instance = self.instance
        earned = option_scores(instance, self.prices)
        prices = np.zeros(2)
        sizes = instance.counted, instance.cost + instance.group_cost[instance.group]
        for i, (size, cap) in enumerate(zip(sizes, self.caps, strict=True)):
            paid = np.flatnonzero(size > 0)
            if np.isfinite(cap) and len(paid):
                ratio = -least(
                    -earned[paid] / size[paid], instance.group[paid], len(instance.capacity), 0
                )
                ratio = np.sort(ratio[ratio > 0])[::-1]
                prices[i] = ratio[min(int(2 * cap / size[paid].mean()), len(ratio) - 1)]
        return prices / max(int(np.count_nonzero(prices)), 1)


@kernel
def best_options(
    groups: Groups,
    prices: Array,
    net: Array,
    charge: Array,
    opening: Array,
    taken: Array,
    subgradient: Array,
    profit: Array,
) -> None:
    """Take each group's best options, adding their arcs to `subgradient`."""
    for group in range(len(groups.capacity)):
        first = groups.first_option[group]
        last = groups.first_option[group + 1]
        earned = 0.0
        for option in range(first, last + 1):
            net[option] = 0.0
        for arc in range(groups.start[first], groups.stop[last - 1]):
            net[groups.low[arc]] += prices[arc]
            net[groups.high[arc]] -= prices[arc]
        running = 0.0
        for option in range(first, last):
            running += net[option]
            net[option] = running - charge[option]
        for _ in range(min(groups.capacity[group], last - first)):
            best = -1
            most = 0.0
            for option in range(first, last):
                if net[option] > most and not taken[option]:
                    best = option
                    most = net[option]
            if best < 0:
                break
            taken[best] = True
            earned = earned + most
        profit[group] = max(earned - opening[group], 0.0)
        for option in range(first, last if earned else first):
            taken[option] &= earned > opening[group]
            for arc in range(groups.start[option], groups.stop[option] if taken[option] else 0):
                subgradient[arc] += groups.high[arc] > option


@kernel
def subgradient_step(
    prices: Array, subgradient: Array, momentum: Array, spread: Array, scale: Array, length: float
) -> None:
    """Take one projected step against the subgradient, scaled for each price as in Adam."""
    for arc in range(len(prices)):
        # The floors keep idle arcs out of subnormal numbers, which are very slow.
        momentum[arc] = _MOMENTUM * momentum[arc] + (1 - _MOMENTUM) * subgradient[arc] + 1e-30
        spread[arc] = _MEMORY * spread[arc] + (1 - _MEMORY) * (subgradient[arc] ** 2 + 1e-2)
        prices[arc] = max(
            prices[arc] - length * scale[arc] * momentum[arc] / np.sqrt(spread[arc]), 0.0
        )
