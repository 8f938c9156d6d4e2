"""An upper bound by Lagrangian relaxation, which improves for as long as it runs.

Put a price on every arc. A target buys its cheapest cover if that costs less than its
weight, and a group sells its best options if they earn more than their share of the caps. The two
sides no longer meet, so each is solved exactly, and for any prices their profits sum to a bound.
"""

from typing import NamedTuple

import numpy as np

from gis_fullview.solvers.bounds.circular_cover import Covers
from gis_fullview.solvers.bounds.knapsack import earnings, even_prices
from gis_fullview.solvers.instance import Instance
from gis_fullview.support.arrays import Array, least
from gis_fullview.support.compiled import kernel
from gis_fullview.support.control import Control

_FIRST_STEP, _LAST_STEP = 0.3, 0.002
_MOMENTUM, _MEMORY, _FADE = 0.8, 0.99, 0.003


class _Groups(NamedTuple):
    first_option: Array
    start: Array
    stop: Array
    capacity: Array


class Relaxation:
    """The prices so far, what they give, and the best bound that any of them gave."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.covers = instance, Covers(instance)
        parts = instance.group_offsets, instance.start, instance.stop, instance.capacity
        self.groups = _Groups(*(part.astype(np.int64) for part in parts))
        self.prices = even_prices(instance)
        self.caps = np.array([instance.max_count, instance.max_cost], float)
        self.cap_prices = self._first_cap_prices()
        self.target_profit = np.zeros(len(instance.weight))
        self.group_profit = np.zeros(len(instance.capacity))
        self.demand = np.zeros(len(self.prices))  # how often each arc was bought of late
        self.bound = instance.total
        # Under any caps, the covered weight is at most line[0] + line[1:] · caps.
        self.line = np.array([instance.total, 0, 0])

    @property
    def step_work(self) -> int:
        """The work of one step, in the units of the search."""
        return 2 * len(self.prices) + self.covers.work + 10_000

    def improve(self, steps: int, control: Control) -> float:
        """Move the prices by ever shorter steps, so many of them or until the time is up."""
        instance, capped, scale = self.instance, np.isfinite(self.caps), self.prices.copy()
        drift, spread = np.zeros_like(scale), np.ones_like(scale)
        for at in control.schedule(steps):
            _, excess, sold = self.trade()
            length = float(_FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** at)
            _move(self.prices, excess, drift, spread, scale, length)
            use = np.array([instance.count(sold), instance.spend(sold) if capped[1] else 0])
            strain = np.clip(use[capped] / np.maximum(self.caps[capped], 1e-300) - 1, -1, 1)
            self.cap_prices[capped] *= np.exp(length * strain)
        return instance.tighten(self.bound)

    def charges(self) -> tuple[Array, Array]:
        """Give what each option, and each group, pays for its share of the caps."""
        instance, (count_price, cost_price) = self.instance, self.cap_prices
        return (
            count_price * instance.counted + cost_price * instance.cost,
            cost_price * instance.group_cost,
        )

    def trade(self) -> tuple[float, Array, Array]:
        """Give the bound at today's prices, each arc's supply less demand, and the options sold."""
        excess, sold = np.zeros_like(self.prices), np.zeros(len(self.instance), bool)
        running = np.zeros(len(excess) + 1)
        np.cumsum(self.prices, out=running[1:])
        self.covers.buy(self.prices, excess, self.target_profit)
        self.demand -= _FADE * (excess + self.demand)
        _sell(self.groups, running, *self.charges(), sold, excess, self.group_profit)
        # The last term covers the rounding of the long running sum.
        profit = (
            self.instance.base
            + self.target_profit.sum()
            + self.group_profit.sum()
            + 1e-13 * running[-1]
        )
        capped = np.isfinite(self.caps)
        bound = float(profit + self.cap_prices[capped] @ self.caps[capped])
        if bound < self.bound:
            self.bound, self.line = bound, np.r_[profit, self.cap_prices]
        return bound, excess, np.flatnonzero(sold)

    def _first_cap_prices(self) -> Array:
        """Guess what a unit of each cap is worth, from the options that would just fit."""
        instance = self.instance
        earned, prices = earnings(instance, self.prices), np.zeros(2)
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
def _sell(
    groups: _Groups,
    running: Array,
    charge: Array,
    opening: Array,
    sold: Array,
    excess: Array,
    profit: Array,
) -> None:
    """Let each group sell its best options, adding their arcs to `excess`."""
    for group in range(len(groups.capacity)):
        first, last, earned = groups.first_option[group], groups.first_option[group + 1], 0.0
        for _ in range(min(groups.capacity[group], last - first)):
            best, most = -1, 0.0
            for option in range(first, last):
                net = running[groups.stop[option]] - running[groups.start[option]] - charge[option]
                if net > most and not sold[option]:
                    best, most = option, net
            if best < 0:
                break
            sold[best], earned = True, earned + most
        profit[group] = max(earned - opening[group], 0.0)
        for option in range(first, last if earned else first):
            sold[option] &= earned > opening[group]
            for arc in range(groups.start[option], groups.stop[option] if sold[option] else 0):
                excess[arc] += 1


@kernel
def _move(
    prices: Array, excess: Array, drift: Array, spread: Array, scale: Array, length: float
) -> None:
    """Lower the price of arcs in excess and raise that of scarce ones, never below zero."""
    for arc in range(len(prices)):
        # The floors keep idle arcs out of subnormal numbers, which are very slow.
        drift[arc] = _MOMENTUM * drift[arc] + (1 - _MOMENTUM) * excess[arc] + 1e-30
        spread[arc] = _MEMORY * spread[arc] + (1 - _MEMORY) * (excess[arc] ** 2 + 1e-2)
        prices[arc] = max(
            prices[arc] - length * scale[arc] * drift[arc] / np.sqrt(spread[arc]), 0.0
        )
