"""Minimum-weight circular-arc cover by dynamic programming: each target's Lagrangian subproblem."""

from typing import NamedTuple

import numpy as np

from gis_fullview.solvers.instance import Instance
from gis_fullview.support.arrays import Array, runs
from gis_fullview.support.compiled import kernel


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


class CircularCovers:
    """Finds the cheapest cover of each target of one problem."""

    def __init__(self, instance: Instance) -> None:
        self.circles = _circles(instance)
        longest = int(self.circles.size.max()) + 1
        self.scratch = np.zeros(longest), np.zeros((2, longest), np.int64)

    @property
    def work(self) -> int:
        """The work of solving once, in the units of the search."""
        return int(np.diff(self.circles.first_opener) @ np.diff(self.circles.first_piece)) // 2

    def solve(self, prices: Array, subgradient: Array, profit: Array) -> None:
        """Subtract the arcs that are used from `subgradient`, and note each target's profit."""
        _cheapest_covers(self.circles, prices, subgradient, profit, *self.scratch)


def _circles(instance: Instance) -> _Circles:
    arcs, origin = instance.arcs.unrolled()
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
        origin[opener],
        np.where(low == 0, high, high - size)[opener],
        np.where(low == 0, size, low)[opener],
        runs(arcs.target[piece], len(arcs.sizes)),
        origin[piece],
        low[piece],
        np.minimum(high, size)[piece],
    )


@kernel
def _cheapest_covers(
    circles: _Circles, prices: Array, subgradient: Array, profit: Array, cost: Array, last: Array
) -> None:
    """Take each target's cheapest cover, if that costs less than its weight.

    For each opener, `cost[j]` is the least that covers the first j elements, by the piece
    `last[0, j]`. The pieces of the cheapest cover so far are kept in `last[1]`.
    """
    for target in range(len(circles.size)):
        cheapest = circles.weight[target]
        used = 0
        for k in range(circles.first_opener[target], circles.first_opener[target + 1]):
            opener = circles.opener[k]
            covered = circles.opens_to[k]
            goal = circles.closes_from[k]
            if prices[opener] >= cheapest:
                continue
            for j in range(circles.size[target] + 1):
                cost[j] = prices[opener] if j <= covered else cheapest
            for p in range(circles.first_piece[target], circles.first_piece[target + 1]):
                through = cost[circles.low[p]] + prices[circles.piece[p]]
                j = circles.high[p]
                while through < cost[j]:
                    cost[j] = through
                    last[0, j] = p
                    j -= 1
            if cost[goal] < cheapest:
                cheapest = cost[goal]
                last[1, 0] = opener
                used = 1
                while goal > covered:
                    last[1, used] = circles.piece[last[0, goal]]
                    goal = circles.low[last[0, goal]]
                    used = used + 1
        for j in range(used):
            subgradient[last[1, j]] -= 1
        profit[target] = circles.weight[target] - cheapest
