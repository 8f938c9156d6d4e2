"""Targets and cameras in ground metres, and the tolerances that every stage shares."""

from dataclasses import dataclass

import numpy as np

from gis_fullview.support.arrays import Array, Rows

# Limits are inclusive. These margins keep them so after a change of CRS.
ANGLE_EPS = 1e-4  # degrees
LENGTH_EPS = 1e-5  # metres
# Things nearer than this are in the same place, and a sight line may graze a wall this deep.
TOUCH = 1e-3
# Multiplying an index by this leaves room to add two turns, so one sort orders both.
STRIDE = 1024.0


@dataclass(frozen=True)
class Targets(Rows):
    """Points to watch. NaN means "not set"."""

    xy: Array
    map_xy: Array  # in the CRS of the output
    north: Array  # the grid bearing of true north
    weight: Array
    facing: Array
    facing_angle: Array
    face_height: Array
    quality: Array
    feature: Array  # the row of the input feature


@dataclass(frozen=True)
class Cameras(Rows):
    """Existing cameras, and one row for each model and tilt on each site. NaN means "not known"."""

    xy: Array
    map_xy: Array
    north: Array
    row: Array  # among the sites, followed by the existing cameras
    existing: Array
    model: Array
    cost: Array
    azimuth: Array
    fov: Array
    min_range: Array
    max_range: Array
    height: Array
    tilt: Array  # of the axis, below the horizontal
    vertical_fov: Array
    pixels: Array

    def half_view(self, tolerance: float) -> Array:
        """Give the angle to each side of the azimuth that is seen even when the aim is off."""
        return np.where(self.fov >= 360, 180.0, self.fov / 2 - tolerance)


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
