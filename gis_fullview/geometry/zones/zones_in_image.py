"""Where masked zones show in a camera's image.

The privacy sweep lists boxes of bearing and dip in which a zone shows. They are painted on a grid
of directions, and the outline of what is painted is projected into the image, edge by edge.
"""

from collections.abc import Sequence

import numpy as np

from gis_fullview.geometry.angles import signed
from gis_fullview.geometry.lenses.image_plane import ImagePlane
from gis_fullview.geometry.zones.exposure import END, HIGH, LOW, START, ZONE
from gis_fullview.support.arrays import Array, spread

_GRID = np.array([1024, 768])  # bins of offset and of dip, over the directions in the image
_RIGHT, _DOWN = np.eye(2, dtype=np.int64)


class ZonesInImage:
    """The zones round one aimed camera, whose image is any one of some planes."""

    def __init__(self, rows: Array, aim: float, planes: Sequence[ImagePlane]) -> None:
        """Take the rows of the camera's exposure, and the grid bearing of its azimuth."""
        self.planes = planes
        left = signed(rows[:, START] - aim)
        right = left + rows[:, END] - rows[:, START]
        top, bottom = -np.degrees(np.arctan(rows[:, [HIGH, LOW]])).T
        boxes = np.column_stack([left, top, right, bottom])
        # A box near straight behind may show on the other side too.
        whole_turn = np.array([360, 0, 360, 0])
        self.boxes = np.r_[boxes, boxes - whole_turn, boxes + whole_turn]
        self.zone = np.tile(rows[:, ZONE].astype(np.int64), 3)
        bounds = np.array([plane.bounds for plane in planes])
        self.corner = bounds[:, :2].min(axis=0)
        self.bin = (bounds[:, 2:].max(axis=0) - self.corner) / _GRID

    def outline(self, turn: float) -> Array:
        """Give small boxes round the edges of the zones, with the camera turned by up to `turn`.

        Each is its left, top, right and bottom, in shares of the image from its top left.
        """
        bins, _ = self._binned(turn)
        if not len(bins):
            return np.empty((0, 4))
        painted = np.zeros(_GRID + 2, bool)
        for left, top, right, bottom in (bins + 1).tolist():
            painted[left:right, top:bottom] = True
        upright = np.argwhere(painted[1:, 1:-1] != painted[:-1, 1:-1])
        level = np.argwhere(painted[1:-1, 1:] != painted[1:-1, :-1])
        edges = np.stack([np.r_[upright, level], np.r_[upright + _DOWN, level + _RIGHT]])
        off, dip = np.moveaxis(self.corner + self.bin * edges, -1, 0)

        found = []
        for plane in self.planes:
            shares, inside = plane.shares(off, dip)
            ends = shares[:, inside.any(axis=0)]
            found.append(np.c_[ends.min(axis=0), ends.max(axis=0)])
            # Where a zone runs out of the image, the image's own edge bounds it.
            rim = plane.rim
            on_zone = painted[tuple(self._bin_of(rim).T + 1)]
            found.append(np.tile(plane.shares(*rim[on_zone].T)[0], 2))
        return np.concatenate(found)

    def zones(self, turn: float) -> Array:
        """List the zones that show, with the camera turned by up to `turn`."""
        bins, zone = self._binned(turn)
        shows = np.zeros(len(bins), bool)
        # In each column of the grid, the image holds the dips between two limits.
        box, column = spread(bins[:, 0], bins[:, 2])
        for plane in self.planes:
            first, last = self._rows_in(plane)
            meets = (bins[box, 1] <= last[column]) & (bins[box, 3] > first[column])
            shows[box[meets]] = True
        return np.unique(zone[shows])

    def _rows_in(self, plane: ImagePlane) -> tuple[Array, Array]:
        """Give the first and the last row of an image in each column of the grid."""
        column, row = self._bin_of(plane.rim).T
        first = np.full(_GRID[0], _GRID[1])
        last = np.full(_GRID[0], -1)
        ends = column, np.roll(column, 1)
        # An edge that passes straight behind reaches both ends of the grid, and nothing between.
        behind = np.abs(ends[0] - ends[1]) > _GRID[0] / 2
        edge, across = spread(
            np.minimum(*ends), np.where(behind, np.minimum(*ends), np.maximum(*ends)) + 1
        )
        np.minimum.at(first, across, np.minimum(row, np.roll(row, 1))[edge] - 1)
        np.maximum.at(last, across, np.maximum(row, np.roll(row, 1))[edge] + 1)
        if plane.holds_pole(90):
            last[:] = _GRID[1]
        if plane.holds_pole(-90):
            first[:] = 0
        return first, last

    def _binned(self, turn: float) -> tuple[Array, Array]:
        """Give the half-open ranges of bins of the boxes that reach the grid, and their zones."""
        low = np.floor((self.boxes[:, :2] - [turn, 0] - self.corner) / self.bin)
        high = np.floor((self.boxes[:, 2:] + [turn, 0] - self.corner) / self.bin) + 1
        low = low.clip(0, _GRID)
        high = high.clip(0, _GRID)
        reaches = (high > low).all(axis=1)
        return np.c_[low, high][reaches].astype(np.int64), self.zone[reaches]

    def _bin_of(self, directions: Array) -> Array:
        bins = ((directions - self.corner) / self.bin).astype(np.int64)
        return np.asarray(bins.clip(0, _GRID - 1))
