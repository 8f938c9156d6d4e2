"""Targets and cameras, as tables of arrays in ground metres."""

from dataclasses import dataclass

import numpy as np

from gis_fullview.support.arrays import Array, Rows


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
