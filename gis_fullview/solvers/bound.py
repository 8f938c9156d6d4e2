"""An upper bound by Lagrangian relaxation, which improves for as long as it runs.

Put a price on every arc. A target buys its cheapest cover if that costs less than its weight,
and a group sells its best options if they earn more than their share of the caps. The two sides
no longer meet, so each is solved exactly, and for any prices their profits sum to a bound.
Because targets buy whole covers, good prices give a bound below that of the linear relaxation.
"""

from typing import NamedTuple

import numpy as np

from gis_fullview.arrays import Array, least, runs
from gis_fullview.compiled import kernel
from gis_fullview.control import Control
from gis_fullview.solvers.instance import Instance

_FIRST_STEP, _LAST_STEP = 0.3, 0.003
_MOMENTUM, _MEMORY = 0.8, 0.99


class _Circles(NamedTuple):
    """Each target's arcs, laid on a line that starts at the element with the fewest arcs."""

    size: Array
    weight: Array
    first_opener: Array
    opener: Array  # the arcs that hold that first element
    opens_to: Array  # how far each of them covers
    closes_from: Array  # and where its other end begins, at the far end of the line
    first_piece: Array
    piece: Array  # the other arcs, and the far ends of openers, by their start
    low: Array
    high: Array


class _Groups(NamedTuple):
    first_option: Array
    start: Array
    stop: Array
    capacity: Array


def quick_bound(instance: Instance) -> float:
    """Bound the covered weight without compiled code or iteration.

    A target that needs n arcs gives each arc 1/n of its weight, and the caps are filled with the
    options that gather most.
    """
    if not len(instance):
        return instance.base
    earned = _earnings(instance, _even_prices(instance))
    best = -least(-earned, instance.group, len(instance.capacity))
    slots = np.minimum(instance.capacity, np.diff(instance.group_offsets))
    counted = least(instance.counted, instance.group, len(slots))
    cost = least(instance.cost / earned, instance.group, len(slots)) * best
    limits = [
        _fill(best * slots, counted * slots, instance.max_count),
        _fill(best * slots, cost * slots + instance.group_cost, instance.max_cost),
    ]
    return instance.tighten(instance.base + min(limits))


def _fill(gain: Array, size: Array, room: float) -> float:
    """Solve the fractional knapsack."""
    order = np.argsort(size / gain, kind="stable")
    gain, size = gain[order], size[order]
    before = np.cumsum(size) - size
    return float(
        gain @ np.where(size > 0, np.clip((room - before) / np.where(size > 0, size, 1), 0, 1), 1)
    )


def _even_prices(instance: Instance) -> Array:
    return (instance.weight / instance.arcs.fewest())[instance.arcs.target]


def _earnings(instance: Instance, prices: Array) -> Array:
    running = np.r_[0, np.cumsum(prices)]
    return np.maximum(running[instance.stop] - running[instance.start], prices[instance.start])


class Relaxation:
    """The prices found so far, and the bound that they give."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.circles = _circles(instance)
        self.groups = _Groups(
            instance.group_offsets,
            instance.start,
            instance.stop,
            instance.capacity.astype(np.int64),
        )
        self.prices = _even_prices(instance)
        self.scale = self.prices.copy()
        self.caps = np.array([instance.max_count, instance.max_cost], float)
        self.cap_prices = self._first_cap_prices()
        self.drift, self.spread = np.zeros_like(self.prices), np.ones_like(self.prices)
        self.bound = instance.total
        # Under any caps, the covered weight is at most line[0] + line[1:] · caps.
        self.line = np.array([instance.total, 0, 0])

    @property
    def step_work(self) -> int:
        """The work of one step, in the units of the search."""
        openers = np.diff(self.circles.first_opener)
        return int(len(self.prices) + openers @ np.diff(self.circles.first_piece) // 4) + 2000

    def improve(self, steps: int, control: Control) -> float:
        """Take ever shorter steps, so many of them or until the time is up."""
        instance, capped = self.instance, np.isfinite(self.caps)
        excess, sold = np.zeros(len(self.prices)), np.zeros(len(instance), bool)
        running, longest = np.zeros(len(self.prices) + 1), int(instance.arcs.sizes.max()) + 1
        scratch = np.zeros(longest), np.zeros((2, longest), np.int64)
        for at in control.schedule(steps):
            count_price, cost_price = self.cap_prices
            np.cumsum(self.prices, out=running[1:])
            excess[:], sold[:] = 0, False
            profit = instance.base + _buy(self.circles, self.prices, excess, *scratch)
            profit += _sell(
                self.groups,
                running,
                count_price * instance.counted + cost_price * instance.cost,
                cost_price * instance.group_cost,
                sold,
                excess,
            )
            bound = profit + self.cap_prices[capped] @ self.caps[capped]
            if bound < self.bound:
                self.bound, self.line = bound, np.r_[profit, self.cap_prices]

            length = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** at
            _move(self.prices, excess, self.drift, self.spread, self.scale, length)
            chosen = np.flatnonzero(sold)
            use = np.array([instance.count(chosen), instance.spend(chosen) if capped[1] else 0])
            strain = np.clip(use[capped] / np.maximum(self.caps[capped], 1e-300) - 1, -1, 1)
            self.cap_prices[capped] *= np.exp(length * strain)
        return instance.tighten(self.bound)

    def _first_cap_prices(self) -> Array:
        """Guess what a unit of each cap is worth, from the options that would just fit."""
        instance = self.instance
        earned, prices = _earnings(instance, self.prices), np.zeros(2)
        sizes = instance.counted, instance.cost + instance.group_cost[instance.group]
        for i, (size, cap) in enumerate(zip(sizes, self.caps, strict=True)):
            paid = np.flatnonzero(size > 0)
            if np.isfinite(cap) and len(paid):
                ratio = -least(
                    -earned[paid] / size[paid], instance.group[paid], len(instance.capacity), 0
                )
                ratio = np.sort(ratio[ratio > 0])[::-1]
                prices[i] = ratio[min(int(2 * cap / size[paid].mean()), len(ratio) - 1)]
        return prices / max(np.count_nonzero(prices), 1)


def _circles(instance: Instance) -> _Circles:
    arcs = instance.arcs
    order = np.lexsort((arcs.depth(), arcs.owner))
    cut = order[arcs.offsets[:-1]] - arcs.offsets[:-1]
    size = arcs.sizes[arcs.target]
    low = np.where(arcs.span == size, 0, (arcs.first - cut[arcs.target]) % size)
    high = low + arcs.span
    opener = np.flatnonzero((low == 0) | (high > size))
    opener = opener[np.argsort(arcs.target[opener], kind="stable")]
    piece = np.flatnonzero(low > 0)
    piece = piece[np.argsort(arcs.offsets[arcs.target[piece]] + low[piece], kind="stable")]
    return _Circles(
        arcs.sizes.astype(np.int64),
        instance.weight.astype(float),
        runs(arcs.target[opener], len(arcs.sizes)),
        opener,
        np.where(low == 0, high, high - size)[opener],
        np.where(low == 0, size, low)[opener],
        runs(arcs.target[piece], len(arcs.sizes)),
        piece,
        low[piece],
        np.minimum(high, size)[piece],
    )


@kernel
def _buy(circles: _Circles, prices: Array, excess: Array, cost: Array, last: Array) -> float:
    """Let each target buy its cheapest cover, taking the arcs from `excess`. Returns the profit.

    For each opener, `cost[j]` is the least that covers the first j elements, by the piece
    `last[0, j]`. The pieces of the cheapest cover so far are kept in `last[1]`.
    """
    profit = 0.0
    for target in range(len(circles.size)):
        cheapest, bought = circles.weight[target], 0
        for k in range(circles.first_opener[target], circles.first_opener[target + 1]):
            opener, covered, goal = circles.opener[k], circles.opens_to[k], circles.closes_from[k]
            if prices[opener] >= cheapest:
                continue
            for j in range(circles.size[target] + 1):
                cost[j] = prices[opener] if j <= covered else cheapest
            for p in range(circles.first_piece[target], circles.first_piece[target + 1]):
                through, j = cost[circles.low[p]] + prices[circles.piece[p]], circles.high[p]
                while through < cost[j]:
                    cost[j], last[0, j] = through, p
                    j -= 1
            if cost[goal] < cheapest:
                cheapest, last[1, 0], bought = cost[goal], opener, 1
                while goal > covered:
                    last[1, bought] = circles.piece[last[0, goal]]
                    goal, bought = circles.low[last[0, goal]], bought + 1
        for j in range(bought):
            excess[last[1, j]] -= 1
        profit += circles.weight[target] - cheapest
    return profit


@kernel
def _sell(
    groups: _Groups, running: Array, charge: Array, opening: Array, sold: Array, excess: Array
) -> float:
    """Let each group sell its best options, adding their arcs to `excess`. Returns the profit."""
    profit = 0.0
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
        profit += max(earned - opening[group], 0.0)
        for option in range(first, last if earned else first):
            sold[option] &= earned > opening[group]
            for arc in range(groups.start[option], groups.stop[option] if sold[option] else 0):
                excess[arc] += 1
    return profit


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
