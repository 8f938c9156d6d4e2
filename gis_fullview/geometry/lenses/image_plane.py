"""Where a direction lies in a camera's image, and which direction a place in the image shows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gis_fullview.geometry.lenses.optics import PANORAMIC, vertical_view
from gis_fullview.geometry.points import BARREL
from gis_fullview.support.arrays import Array

# The shapes of images whose vertical field of view is not known.
_USUAL_ASPECT = 16 / 9
_PANORAMIC_ASPECT = 4.0


@dataclass(frozen=True)
class ImagePlane:
    """An image from −1 to 1 each way, to the right and up. Directions are in degrees.

    A direction is its offset, clockwise from the azimuth, and its dip below the horizontal.
    """

    fov: float
    vertical_fov: float
    tilt: float
    barrel: bool

    @classmethod
    def of(cls, fov: float, vertical_fov: float, tilt: float, lens: float) -> ImagePlane:
        """Describe a camera's image. Where that is not known, it is level and of a usual shape."""
        if np.isnan(vertical_fov):
            aspect = _USUAL_ASPECT if fov < PANORAMIC else _PANORAMIC_ASPECT
            vertical_fov = float(vertical_view(np.array(fov), aspect, lens))
        return cls(fov, vertical_fov, float(np.nan_to_num(tilt)), lens == BARREL)

    @property
    def half_size(self) -> Array:
        """Half its width and its height, in radians, or as tangents for a pinhole."""
        half = np.radians([self.fov, self.vertical_fov]) / 2
        return half if self.barrel or self.fov >= PANORAMIC else np.tan(np.minimum(half, 1.55))

    def place(self, off: Array, dip: Array) -> Array:
        """Give the places of directions. One that a pinhole has behind it lands far outside."""
        off = np.radians(off)
        dip = np.radians(dip)
        tilt = np.radians(self.tilt)
        if self.fov >= PANORAMIC:
            return np.stack(np.broadcast_arrays(off, tilt - dip), -1) / self.half_size
        right = np.cos(dip) * np.sin(off)
        level = np.cos(dip) * np.cos(off)
        up = level * np.sin(tilt) - np.sin(dip) * np.cos(tilt)
        ahead = level * np.cos(tilt) + np.sin(dip) * np.sin(tilt)
        aside = np.maximum(np.hypot(right, up), 1e-12)
        scale = np.arctan2(aside, ahead) / aside if self.barrel else 1 / np.maximum(ahead, 1e-3)
        return np.asarray(np.stack([right * scale, up * scale], -1) / self.half_size)

    def direction(self, right: Array, up: Array) -> tuple[Array, Array]:
        """Give the offsets and the dips that some places show."""
        right, up = np.broadcast_arrays(right * self.half_size[0], up * self.half_size[1])
        tilt = np.radians(self.tilt)
        if self.fov >= PANORAMIC:
            return np.degrees(right), np.degrees(tilt - up).clip(-90, 90)
        aside = np.maximum(np.hypot(right, up), 1e-12)
        ahead = aside / np.tan(aside) if self.barrel else 1.0
        level = ahead * np.cos(tilt) + up * np.sin(tilt)
        down = ahead * np.sin(tilt) - up * np.cos(tilt)
        return np.degrees(np.arctan2(right, level)), np.degrees(
            np.arctan2(down, np.hypot(right, level))
        )
