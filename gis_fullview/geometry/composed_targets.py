"""Composed targets: the elements that each target needs, and the sight lines that give them."""

from dataclasses import dataclass

import numpy as np

from gis_fullview.geometry.angles import STRIDE, signed, turn
from gis_fullview.geometry.points import Targets
from gis_fullview.geometry.tolerances import ANGLE_EPS
from gis_fullview.geometry.visibility import SightLines
from gis_fullview.support.arcs import Arcs
from gis_fullview.support.arrays import Array, runs


@dataclass(frozen=True)
class Ring:
    """Sight lines in clockwise order around each target."""

    order: Array  # positions among the sight lines
    target: Array
    bearing: Array
    following: Array  # the next one clockwise, as a position in this order
    gap: Array  # degrees to that one

    @classmethod
    def of(cls, target: Array, bearing: Array, count: int) -> "Ring":
        """Sort bearings around `count` centres."""
        order = np.argsort(target * STRIDE + bearing)
        target, bearing, following = target[order], bearing[order], np.arange(1, len(order) + 1)
        bounds = runs(target, count)
        filled = np.diff(bounds) > 0
        last = bounds[1:][filled] - 1
        following[last] = bounds[:-1][filled]
        gap = bearing[following] - bearing
        gap[last] += 360
        return cls(order, target, bearing, following, gap)

    def widest(self, count: int) -> tuple[Array, Array]:
        """Give each centre's widest gap, and the bearing at which that gap begins."""
        width, start = np.zeros(count), np.full(count, np.nan)
        np.maximum.at(width, self.target, self.gap)
        rows = np.flatnonzero(self.gap == width[self.target])
        start[self.target[rows]] = self.bearing[rows]
        return np.where(np.isnan(start), 360.0, width), start


def compose(sights: SightLines, targets: Targets, criterion: str) -> Arcs:
    """Give an arc for each sight line, under a mode or, in the mode `full`, a rule.

    A target that all these sight lines together cannot cover either has no elements, or has one
    that no arc holds.
    """
    if criterion == "exact":
        return _windows(sights, targets)
    target = sights.target
    first, span = np.zeros(len(target), np.int32), np.ones(len(target), np.int32)
    sizes = np.ones(len(targets), np.int64)
    if criterion == "lemma1":
        sizes = sector_count(targets.facing_angle)
        first = (turn(sights.inward + ANGLE_EPS) * sizes[target] / 360).astype(np.int32)
    elif criterion != "point":
        off = np.abs(signed(sights.inward - targets.facing[target]))
        half = targets.facing_angle[target] / 2 + ANGLE_EPS
        span = (off <= half).astype(np.int32)
        if criterion == "along":
            sizes, first = 2 * sizes, 1 - span
            span = span + (180 - off <= half)
    return Arcs(sizes, target, first, span)


def sector_count(facing_angle: Array) -> Array:
    """Give Lemma 1's h = ⌈720° / α⌉.

    >>> sector_count(np.array([120, 100]))
    array([6, 8])
    """
    return np.ceil(720 / facing_angle - 1e-9).astype(np.int64)


def _windows(sights: SightLines, targets: Targets) -> Arcs:
    """Apply the exact rule: after each bearing b, the window (b, b + α] must hold a camera."""
    count = len(targets)
    ring = Ring.of(sights.target, sights.inward, count)
    angle = targets.facing_angle + ANGLE_EPS
    possible = ring.widest(count)[0] <= angle
    rows = np.flatnonzero(possible[ring.target])
    target = ring.target[rows]
    key = target * STRIDE + ring.bearing[rows]

    # A window holds every site of the next one unless that one reaches a further site.
    twice = np.sort(np.concatenate([key, key + 360]), kind="stable")
    next_key = key + ring.gap[rows]
    reached = np.searchsorted(twice, key + angle[target], "right")
    reached_next = np.searchsorted(twice, next_key + angle[target], "right")
    minimal = reached_next > reached
    # With α = 360° any one camera will do, which a single window says.
    minimal = np.where(angle[target] >= 360, ring.following[rows] <= rows, minimal)

    # The sight line at b lies in the windows that start in [b − α, b).
    bounds = runs(target[minimal], count)
    sizes = np.diff(bounds)
    starts = np.sort(np.concatenate([key[minimal] - 360, key[minimal]]), kind="stable")
    low = np.searchsorted(starts, key - angle[target])
    high = np.searchsorted(starts, key)
    first, span = np.zeros(len(sights), np.int32), np.zeros(len(sights), np.int32)
    first[ring.order[rows]] = (low - 2 * bounds[target]) % sizes[target]
    span[ring.order[rows]] = np.minimum(high - low, sizes[target])
    return Arcs(sizes, sights.target, first, span)
