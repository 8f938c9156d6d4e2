"""Bearings, in degrees clockwise from north."""

import numpy as np

from gis_fullview.support.arrays import Array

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
