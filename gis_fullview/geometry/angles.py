"""Bearings, in degrees clockwise from north."""

from dataclasses import dataclass

import numpy as np

from gis_fullview.support.arrays import Array, runs

# Multiplying an index by this leaves room to add two turns, so one sort orders both.
STRIDE = 1024.0


def bearing(step: Array) -> Array:
    """Give the grid bearings of vectors, clockwise from +y, between −180 and 180."""
    return np.degrees(np.arctan2(step[..., 0], step[..., 1]))


def heading(grid_bearing: Array) -> Array:
    """Give unit vectors for grid bearings."""
    angle = np.radians(grid_bearing)
    return np.stack([np.sin(angle), np.cos(angle)], axis=-1)


def turn(angle: Array) -> Array:
    """Bring angles into [0, 360), even those that rounding would leave at 360."""
    angle = angle - 360 * np.floor(angle / 360)
    return np.where((angle >= 360) | (angle < 0), 0.0, angle)


def signed(angle: Array) -> Array:
    """Bring angles into [−180, 180)."""
    return (angle + 180) % 360 - 180


@dataclass(frozen=True)
class Ring:
    """Bearings in clockwise order around each of some centres."""

    order: Array  # positions among the bearings
    target: Array
    bearing: Array
    following: Array  # the next one clockwise, as a position in this order
    gap: Array  # degrees to that one

    @classmethod
    def of(cls, target: Array, bearing: Array, count: int) -> "Ring":
        """Sort bearings around `count` centres."""
        order = np.argsort(target * STRIDE + bearing)
        target = target[order]
        bearing = bearing[order]
        following = np.arange(1, len(order) + 1)
        bounds = runs(target, count)
        filled = np.diff(bounds) > 0
        last = bounds[1:][filled] - 1
        following[last] = bounds[:-1][filled]
        gap = bearing[following] - bearing
        gap[last] += 360
        return cls(order, target, bearing, following, gap)

    def widest(self, count: int) -> tuple[Array, Array]:
        """Give each centre's widest gap, and the bearing at which that gap begins."""
        width = np.zeros(count)
        start = np.full(count, np.nan)
        np.maximum.at(width, self.target, self.gap)
        rows = np.flatnonzero(self.gap == width[self.target])
        start[self.target[rows]] = self.bearing[rows]
        return np.where(np.isnan(start), 360.0, width), start
