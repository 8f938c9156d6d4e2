"""Which faces lie under the masks that were fitted to aimed cameras.

Four masks of four corners hide more than the zones themselves. Each is given as a ring of
directions, which the upright plane through a face cuts at the least and the most masked slope.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gis_fullview.geometry.angles import signed
from gis_fullview.geometry.points import Cameras, SightLines
from gis_fullview.geometry.sight.paces import Paces
from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.geometry.tolerances import ANGLE_EPS
from gis_fullview.support.arrays import Array, offsets
from gis_fullview.support.compiled import helper, kernel

SIDE_POINTS = 32  # of a ring, along each side of its mask
_STEP = 0.5  # degrees between the turns that are tried, at most


@dataclass(frozen=True)
class FittedMasks:
    """The masks of some cameras, which hide a face if they do so at any aim within a tolerance."""

    first: Array  # of each camera, among the rings
    rings: Array
    tolerance: float

    @classmethod
    def of(cls, rings: Sequence[Array], tolerance: float) -> "FittedMasks":
        """Put together the rings of each camera."""
        first = offsets(np.array([len(each) for each in rings], np.int64))
        return cls(first, np.concatenate([np.empty((0, 4 * SIDE_POINTS, 3)), *rings]), tolerance)

    def spared(self, visibility: Visibility, cameras: Cameras, sights: SightLines) -> SightLines:
        """Drop the sight lines that a mask hides, and cut the stretches of routes at the masks."""
        if not len(self.rings):
            return sights
        has_masks = np.diff(self.first)[sights.camera] > 0
        is_route = np.zeros_like(has_masks) if sights.stretch is None else sights.stretch[:, 0] >= 0
        kept = ~has_masks
        rows = np.flatnonzero(has_masks & ~is_route)
        kept[rows] = ~self._hides(visibility, cameras, sights.take(rows))
        rows = np.flatnonzero(has_masks & is_route)
        if not len(rows):
            return sights.take(kept)
        paces = Paces(visibility, cameras, sights.take(rows))
        which, stretch = paces.runs(~self._hides(visibility, cameras, paces.lines))
        pieces = replace(sights.take(rows[which]), stretch=stretch)
        order = np.argsort(np.r_[np.flatnonzero(kept), rows[which]], kind="stable")
        return SightLines.join([sights.take(kept), pieces]).take(order)

    def room(
        self, visibility: Visibility, cameras: Cameras, sights: SightLines, most: Array
    ) -> Array:
        """Give how far each line's camera may turn, up to `most`, before a mask hides its face."""
        room = np.array(most, float)
        if len(self.rings):
            off = np.nan_to_num(sights.outward) - np.nan_to_num(cameras.azimuth)[sights.camera]
            rise = -visibility.slopes(cameras, sights)
            camera = sights.camera.astype(np.int64)
            _room_to_turn(self.first, self.rings, self._sectors, camera, off, rise, room)
        return room

    @cached_property
    def _sectors(self) -> Array:
        """For each ring, the middle and half the width of the offsets at which it hides any."""
        off = np.degrees(np.arctan2(self.rings[..., 0], self.rings[..., 1]))
        steps = signed(np.diff(off, append=off[:, :1]))
        unwrapped = off[:, :1] + steps.cumsum(axis=1)
        low = unwrapped.min(axis=1)
        high = unwrapped.max(axis=1)
        round_the_vertical = np.abs(steps.sum(axis=1)) > 180
        half = np.where(round_the_vertical, 180, (high - low) / 2)
        return np.column_stack([(low + high) / 2, half + ANGLE_EPS])

    def _hides(self, visibility: Visibility, cameras: Cameras, sights: SightLines) -> Array:
        most = np.full(len(sights), self.tolerance)
        return np.asarray(self.room(visibility, cameras, sights, most) < self.tolerance)


@helper
def masked_slopes(ring: Array, off: float) -> tuple[float, float]:
    """Give the least and the most slope that a mask hides, `off` degrees from the azimuth."""
    right = math.sin(math.radians(off))
    ahead = math.cos(math.radians(off))
    low = np.inf
    high = -np.inf
    crossings = 0
    last = len(ring) - 1
    before = ring[last, 0] * ahead - ring[last, 1] * right
    for k in range(len(ring)):
        side = ring[k, 0] * ahead - ring[k, 1] * right
        if (side > 0) != (before > 0):
            share = side / (side - before)
            out = (1 - share) * (ring[k, 0] * right + ring[k, 1] * ahead)
            out += share * (ring[last, 0] * right + ring[last, 1] * ahead)
            if out > 0:
                slope = ((1 - share) * ring[k, 2] + share * ring[last, 2]) / out
                low = min(low, slope)
                high = max(high, slope)
                crossings += 1
        before = side
        last = k
    if crossings % 2 == 0:
        return low, high
    # The ring goes round the vertical, on the side to which it leans.
    lean = 0.0
    for k in range(len(ring)):
        lean += ring[k, 2]
    return (-np.inf, high) if lean < 0 else (low, np.inf)


@helper
def _is_hidden(rings: Array, sectors: Array, off: float, rise: float) -> bool:
    for ring in range(len(rings)):
        apart = off - sectors[ring, 0]
        if abs(apart - 360 * np.rint(apart / 360)) > sectors[ring, 1]:
            continue
        low, high = masked_slopes(rings[ring], off)
        if low <= rise <= high:
            return True
    return False


@kernel
def _room_to_turn(
    first: Array, rings: Array, sectors: Array, camera: Array, off: Array, rise: Array, room: Array
) -> None:
    """Lower each face's room to the last turn at which it is clear, or to −1 if it is hidden."""
    for line in range(len(camera)):
        own = rings[first[camera[line]] : first[camera[line] + 1]]
        own_sectors = sectors[first[camera[line]] : first[camera[line] + 1]]
        most = room[line]
        steps = max(math.ceil(most / _STEP), 1)
        clear = -1.0
        for step in range(steps + 1 if len(own) else 0):
            turn = most * step / steps
            if _is_hidden(own, own_sectors, off[line] - turn, rise[line]) or (
                turn > 0 and _is_hidden(own, own_sectors, off[line] + turn, rise[line])
            ):
                room[line] = clear
                break
            if most == 0:
                break
            clear = turn
