"""Where a direction lies in a camera's image, and which direction a place in the image shows."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from gis_fullview.geometry.lenses.barrel import angles_at, bend
from gis_fullview.geometry.lenses.optics import PANORAMIC, flat_view, vertical_view
from gis_fullview.geometry.points import BARREL, RECTILINEAR, Cameras
from gis_fullview.support.arrays import Array

# The shapes of images whose vertical field of view is not known.
_USUAL_ASPECT = 16 / 9
_PANORAMIC_ASPECT = 4.0
_RIM_POINTS = 512  # along each side


@dataclass(frozen=True)
class ImagePlane:
    """An image from −1 to 1 each way, to the right and up. Directions are in degrees.

    A direction is its offset, clockwise from the azimuth, and its dip below the horizontal.
    """

    fov: float
    vertical_fov: float
    tilt: float
    barrel: bool
    diagonal_fov: float = np.nan
    aspect: float = np.nan
    # If the image is only a guess, the camera may show any dip within its field of view.
    guessed: bool = False

    @classmethod
    def of(
        cls,
        fov: float,
        vertical_fov: float,
        tilt: float,
        lens: float,
        aspect: float,
        diagonal: float,
    ) -> list[ImagePlane]:
        """List the images that a camera may have: two if its lens is not known, and else one.

        Without a tilt or a vertical field of view, there is one guess, level and of a usual shape.
        """
        guessed = bool(np.isnan(tilt + vertical_fov))
        if np.isnan(vertical_fov):
            aspect = _USUAL_ASPECT if fov < PANORAMIC else _PANORAMIC_ASPECT
            vertical_fov = float(vertical_view(np.array(fov), aspect, BARREL))
        tilt = float(np.nan_to_num(tilt))
        flat = cls(fov, float(flat_view(fov, vertical_fov, aspect)), tilt, False, guessed=guessed)
        bent = cls(fov, vertical_fov, tilt, True, diagonal, aspect, guessed)
        if fov >= PANORAMIC or lens == RECTILINEAR or (guessed and lens != BARREL):
            return [flat]
        return [bent] if lens == BARREL else [flat, bent]

    @classmethod
    def possible(cls, camera: Cameras) -> list[ImagePlane]:
        """Do the same for a table of one camera."""
        figures = camera.fov, camera.vertical_fov, camera.tilt, camera.lens
        return cls.of(*np.r_[*figures, camera.aspect_ratio, camera.diagonal_fov])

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

    def shares(self, off: Array, dip: Array) -> tuple[Array, Array]:
        """Give directions as shares of the image from its top left, and mark those that may show.

        What only the real lens shows, beyond this model of it, is put on the nearest edge.
        """
        place = self.place(off, dip)
        shows: Array = np.asarray((np.abs(place) <= 1).all(axis=-1))
        if self.guessed:
            shows |= np.abs(off) <= self.fov / 2
        elif self.barrel:
            near = ~shows & (np.abs(place) <= self._edge.max(axis=0)).all(axis=-1)
            edge = shapely.polygons(self._edge[:: _RIM_POINTS // 16])
            shapely.prepare(edge)
            shows[near] = shapely.intersects_xy(edge, *place[near].T)
        return 0.5 + place.clip(-1, 1) * [0.5, -0.5], shows

    @cached_property
    def rim(self) -> Array:
        """Directions all round the edge of what may show, each as its offset and its dip."""
        rim = np.column_stack(self.direction(*self._edge.T))
        return np.r_[rim, _square() * [self.fov / 2, 90]] if self.guessed else rim

    @cached_property
    def bounds(self) -> Array:
        """The least offset and dip that may show, and then the most."""
        low = self.rim.min(axis=0) - 0.1
        high = self.rim.max(axis=0) + 0.1
        if self.holds_pole(90):
            low[0], high = -180, np.array([180, 90])
        if self.holds_pole(-90):
            high[0], low = 180, np.array([-180, -90])
        return np.r_[low, high].clip([-180, -90] * 2, [180, 90] * 2)

    def holds_pole(self, dip: float) -> bool:
        """Tell whether the image goes round straight down, at 90, or straight up, at −90."""
        return self.fov < PANORAMIC and abs(dip - self.tilt) <= self.vertical_fov / 2

    @cached_property
    def _edge(self) -> Array:
        """Places all round the image. Those of a real barrel lens bulge at the corners."""
        if self.guessed or not self.barrel:
            return _square()
        figures = np.array([self.fov, self.vertical_fov, self.diagonal_fov, self.aspect])
        x, y = _square().T
        return np.asarray(np.c_[angles_at(x, y, bend(*figures[:, None])[0])] / self.half_size)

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


def _square() -> Array:
    """Go round the square from −1 to 1, in even steps."""
    along = np.linspace(-1, 1, _RIM_POINTS, endpoint=False)
    side = np.ones(_RIM_POINTS)
    return np.c_[np.r_[along, side, -along, -side], np.r_[side, -along, -side, along]]
