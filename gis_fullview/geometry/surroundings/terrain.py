"""The ground and the tree canopy, as rasters that compiled code can read.

A raster keeps its own cells, because resampling would smooth away banks and retaining walls. A
coarse lattice maps ground metres to those cells, whatever the raster's CRS.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gis_fullview.geometry.indexes import first_border
from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import helper, kernel

# Between nodes this far apart, no map projection bends by a millimetre.
_LATTICE_PITCH = 50.0
_MOST_NODES = 400
_BLOCK = 8  # cells
# A sight line may dip this far into the ground unnoticed.
_GROUND_EPS = 0.02


class Raster(NamedTuple):
    """Heights in metres. An empty raster stands for "none"."""

    values: Array
    lattice: Array  # column and row at each node, where whole numbers are cell centres
    west: float
    south: float
    pitch: float
    cell: float  # the shorter side of a cell, in metres
    steepest: Array  # for each block of cells, the most that a step of one cell rises near it


NO_RASTER = Raster(
    np.empty((0, 0), np.float32), np.empty((0, 0, 2)), 0.0, 0.0, 1.0, np.inf, np.empty((0, 0))
)


def georeference(values: Array, box: Array, to_cells: Callable[[Array], Array]) -> Raster:
    """Place cells on the ground plane. `to_cells` gives the column and row of points in `box`."""
    pitch = max(_LATTICE_PITCH, float((box[2:] - box[:2]).max()) / _MOST_NODES)
    x, y = (np.arange(box[i], box[i + 2] + 2 * pitch, pitch) for i in (0, 1))
    lattice = to_cells(np.stack(np.meshgrid(x, y), -1).reshape(-1, 2)).reshape(len(y), len(x), 2)
    cells_per_metre = np.array([lattice[0, 1], lattice[1, 0]]) - lattice[0, 0]
    cell = pitch / np.linalg.norm(cells_per_metre, axis=0).max()
    values = np.ascontiguousarray(values, np.float32)
    return Raster(values, lattice, float(x[0]), float(y[0]), pitch, float(cell), _steepest(values))


def _steepest(values: Array) -> Array:
    from scipy.ndimage import maximum_filter

    rise = np.maximum(
        *(np.abs(np.diff(values, axis=i, append=values.take([-1], i))) for i in (0, 1))
    )
    for axis in (0, 1):
        rise = np.maximum.reduceat(rise, np.arange(0, rise.shape[axis], _BLOCK), axis)
    return np.ascontiguousarray(maximum_filter(rise, 3, mode="nearest"), float)


@dataclass(frozen=True)
class Terrain:
    """The ground, counted from the elevation `datum`, and the canopy above it."""

    ground: Raster = NO_RASTER
    datum: float = math.nan  # NaN where no terrain model was given
    canopy: Raster = NO_RASTER
    crown_base: float = 0.0

    @property
    def flat(self) -> bool:
        """Whether the ground is level."""
        return not self.ground.values.size

    def height(self, xy: Array) -> Array:
        """Give the height of the ground above the datum."""
        return np.zeros(len(xy)) if self.flat else interpolate(self.ground, xy)

    def in_canopy(self, xy: Array, height: Array) -> Array:
        """Mark the points, so high above the ground, that are inside the canopy."""
        if not self.canopy.values.size:
            return np.zeros(len(xy), bool)
        return (height > self.crown_base) & (height < interpolate(self.canopy, xy, nearest=True))


def interpolate(raster: Raster, xy: Array, nearest: bool = False) -> Array:
    """Read a raster at some points, bilinearly or else from the nearest cell."""
    found = np.empty(len(xy))
    _interpolate(raster, np.ascontiguousarray(xy, float), nearest, found)
    return found


@kernel
def _interpolate(raster: Raster, xy: Array, nearest: bool, found: Array) -> None:
    for i in range(len(xy)):
        column, row = to_cell(raster, xy[i, 0], xy[i, 1])
        found[i] = cell_value(raster, column, row) if nearest else bilinear(raster, column, row)


@helper
def to_cell(raster: Raster, x: float, y: float) -> tuple[float, float]:
    """Give the column and the row of a point on the ground plane."""
    nodes = raster.lattice
    u = (x - raster.west) / raster.pitch
    v = (y - raster.south) / raster.pitch
    i = min(max(int(v), 0), nodes.shape[0] - 2)
    j = min(max(int(u), 0), nodes.shape[1] - 2)
    u = u - j
    v = v - i
    a = (1 - u) * (1 - v)
    b = u * (1 - v)
    c = (1 - u) * v
    d = u * v
    return (
        a * nodes[i, j, 0]
        + b * nodes[i, j + 1, 0]
        + c * nodes[i + 1, j, 0]
        + d * nodes[i + 1, j + 1, 0],
        a * nodes[i, j, 1]
        + b * nodes[i, j + 1, 1]
        + c * nodes[i + 1, j, 1]
        + d * nodes[i + 1, j + 1, 1],
    )


@helper
def bilinear(raster: Raster, column: float, row: float) -> float:
    """Interpolate between cell centres. Beyond the outermost ones, the edge's value goes on."""
    values = raster.values
    last_row = values.shape[0] - 1
    last_column = values.shape[1] - 1
    u = min(max(column, 0.0), last_column)
    v = min(max(row, 0.0), last_row)
    i = int(v)
    j = int(u)
    below = min(i + 1, last_row)
    right = min(j + 1, last_column)
    u = u - j
    v = v - i
    return (1 - v) * ((1 - u) * values[i, j] + u * values[i, right]) + v * (
        (1 - u) * values[below, j] + u * values[below, right]
    )


@helper
def cell_value(raster: Raster, column: float, row: float) -> float:
    """Give the value of the nearest cell."""
    rows, columns = raster.values.shape
    i = min(max(int(row + 0.5), 0), rows - 1)
    j = min(max(int(column + 0.5), 0), columns - 1)
    return np.float64(raster.values[i, j])


@helper
def ground_at(ground: Raster, x: float, y: float) -> float:
    """Give the height of the ground, which is 0 where it is level."""
    if not ground.values.size:
        return 0.0
    column, row = to_cell(ground, x, y)
    return bilinear(ground, column, row)


Point = tuple[float, float, float]


@helper
def ground_hides(ground: Raster, eye: Point, face: Point) -> bool:
    """Tell whether a sight line passes beneath the ground, by sphere tracing.

    Each step is as long as the steepest ground nearby would need to reach the line.
    """
    column, row = to_cell(ground, eye[0], eye[1])
    across, down = to_cell(ground, face[0], face[1])
    across = across - column
    down = down - row
    rise = face[2] - eye[2]
    cells = abs(across) + abs(down) + 1e-9
    longest = (_BLOCK - 1) / (max(abs(across), abs(down)) + 1e-9)
    blocks = ground.steepest
    at = 0.0
    while at < 1:
        u = column + at * across
        v = row + at * down
        clearance = eye[2] + at * rise - bilinear(ground, u, v)
        if clearance < -_GROUND_EPS / 2:
            return True
        i = min(max(int(v) // _BLOCK, 0), blocks.shape[0] - 1)
        j = min(max(int(u) // _BLOCK, 0), blocks.shape[1] - 1)
        at += min((clearance + _GROUND_EPS) / max(blocks[i, j] * cells - rise, 1e-9), longest)
    return False


@helper
def canopy_hides(canopy: Raster, ground: Raster, base: float, eye: Point, face: Point) -> bool:
    """Tell whether a sight line passes through the canopy, visiting every cell that it crosses."""
    column, row = to_cell(canopy, eye[0], eye[1])
    across, down = to_cell(canopy, face[0], face[1])
    across = across - column
    down = down - row
    next_column, column_step = first_border(column + 0.5, across)
    next_row, row_step = first_border(row + 0.5, down)
    at = 0.0
    height = np.nan
    while at < 1:
        end = min(next_column, next_row, 1.0)
        middle = (at + end) / 2
        top = cell_value(canopy, column + middle * across, row + middle * down)
        end_height = np.nan
        if top > base and end > at:
            height = _above_ground(ground, eye, face, at) if np.isnan(height) else height
            end_height = _above_ground(ground, eye, face, end)
            if max(height, end_height) > base and min(height, end_height) < top:
                return True
        if next_column < next_row:
            next_column += column_step
        else:
            next_row += row_step
        at = end
        height = end_height
    return False


@helper
def _above_ground(ground: Raster, eye: Point, face: Point, at: float) -> float:
    x = eye[0] + at * (face[0] - eye[0])
    y = eye[1] + at * (face[1] - eye[1])
    return eye[2] + at * (face[2] - eye[2]) - ground_at(ground, x, y)
