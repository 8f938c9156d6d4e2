"""Spatial indexes that compiled code can search: one for points, and one for edges."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from gis_fullview.geometry.tolerances import TOUCH
from gis_fullview.support.arrays import Array, runs, spread
from gis_fullview.support.compiled import helper

_STRIP = 16.0  # metres
_CELL = 12.0  # metres
_ROW_STRIDE = 7919

# The columns of an edge table. A solid's inside is to the left of its edges, and a wall or a fence,
# which has no inside, has the solid −1.
X0, Y0, X1, Y1, BASE, TOP, SOLID = range(7)
# A table of crossings has the same last three columns.
DISTANCE = 0
ENTERING = 1


class PointIndex(NamedTuple):
    """Points in strips from south to north, and within each strip from west to east."""

    xy: Array
    number: Array  # each point's position in the original order
    strip: Array


def index_points(xy: Array) -> PointIndex:
    """Sort points into strips."""
    strip = np.floor(xy[:, 1] / _STRIP)
    west, east = (xy[:, 0].min(), xy[:, 0].max()) if len(xy) else (0, 0)
    order = np.argsort(_sort_key(strip, xy[:, 0], west, east), kind="stable")
    return PointIndex(np.ascontiguousarray(xy[order]), order, strip[order])


def _sort_key(strip: Array, x: Array, west: float, east: float) -> Array:
    """Give one number that orders points by strip, and then from west to east."""
    return strip * (east - west + 1) + (x - west)


def points_in_boxes(xy: Array, boxes: Array) -> tuple[Array, Array]:
    """List the points in some boxes (west, south, east, north), as (point, box), by point.

    Unlike a query of an STRtree, this needs no geometry to be made for each point.
    """
    if not len(xy):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    index = index_points(xy)
    (low, high) = (xy.min(axis=0), xy.max(axis=0))
    near = np.flatnonzero((boxes[:, :2] <= high).all(axis=1) & (boxes[:, 2:] >= low).all(axis=1))
    west, south, east, north = boxes[near].clip(np.tile(low, 2), np.tile(high, 2)).T
    first, last = (np.floor(y / _STRIP).astype(np.int64) for y in (south, north))
    box, strip = spread(first, last + 1)
    key = partial(_sort_key, west=low[0], east=high[0])
    keys = key(index.strip, index.xy[:, 0])
    run, at = spread(
        np.searchsorted(keys, key(strip, west[box])),
        np.searchsorted(keys, key(strip, east[box]), "right"),
    )
    box = box[run]
    y = index.xy[at, 1]
    rows = np.flatnonzero((south[box] <= y) & (y <= north[box]))
    rows = rows[np.argsort(index.number[at[rows]], kind="stable")]
    return index.number[at[rows]], near[box[rows]]


@helper
def points_within(index: PointIndex, x: float, y: float, reach: float, found: Array) -> int:
    """List the points within reach, as positions in the index, and give their count."""
    count = 0
    at = 0
    for strip in range(math.floor((y - reach) / _STRIP), math.floor((y + reach) / _STRIP) + 1):
        high = len(index.strip)
        while at < high:
            middle = (at + high) // 2
            if index.strip[middle] < strip or (
                index.strip[middle] == strip and index.xy[middle, 0] < x - reach - TOUCH
            ):
                at = middle + 1
            else:
                high = middle
        while at < len(index.strip) and index.strip[at] == strip:
            if index.xy[at, 0] > x + reach + TOUCH:
                break
            if (index.xy[at, 0] - x) ** 2 + (index.xy[at, 1] - y) ** 2 <= reach * reach:
                found[count] = at
                count += 1
            at += 1
    return count


class EdgeGrid(NamedTuple):
    """A spatial hash: the edges that reach into each cell of an endless grid."""

    first: Array  # of each bucket
    edges: Array


def index_edges(edges: Array) -> EdgeGrid:
    """Put each row of an edge table into the bucket of every cell that it touches."""
    start = edges[:, X0 : Y0 + 1]
    step = edges[:, X1 : Y1 + 1] - edges[:, X0 : Y0 + 1]
    pieces = np.ceil(np.abs(step).max(axis=1) / (_CELL - 4 * TOUCH)).astype(np.int64)
    edge, nth = spread(np.zeros_like(pieces), pieces)
    one, other = (start[edge] + step[edge] * ((nth + i) / pieces[edge])[:, None] for i in (0, 1))
    low = np.floor((np.minimum(one, other) - TOUCH) / _CELL).astype(np.int64)
    high = np.floor((np.maximum(one, other) + TOUCH) / _CELL).astype(np.int64)
    buckets = 1 << (4 * len(edge)).bit_length()
    keys = [
        ((x[:, 0] + _ROW_STRIDE * y[:, 1]) & (buckets - 1)) << 32 | edge
        for x in (low, high)
        for y in (low, high)
    ]
    key = np.sort(np.concatenate(keys))
    key = key[np.diff(key, prepend=-1) > 0]
    return EdgeGrid(runs(key >> 32, buckets).astype(np.int32), edges[key & 0xFFFFFFFF])


class Ray(NamedTuple):
    """A line from an eye. With a slope of NaN it stands for every slope."""

    x: float
    y: float
    z: float
    east: float  # the unit vector along the ground
    north: float
    slope: float


@helper
def cast(grid: EdgeGrid, ray: Ray, length: float, found: Array, count: int) -> tuple[int, float]:
    """Follow a ray from cell to cell until an edge stops it (Amanatides and Woo's traversal).

    The edges that it passes over or beneath are added to `found`, after the first `count` rows.
    Returns the new count and how far the ray got. Some of those edges may lie a little beyond that.
    """
    edges = grid.edges
    at = -1e-9
    stop = length
    if not len(edges):
        return count, stop
    column = math.floor(ray.x / _CELL)
    row = math.floor(ray.y / _CELL)
    next_column, column_step = first_border(ray.x / _CELL, ray.east / _CELL)
    next_row, row_step = first_border(ray.y / _CELL, ray.north / _CELL)
    while at < stop:
        end = min(next_column, next_row, length)
        bucket = (column + _ROW_STRIDE * row) & (len(grid.first) - 2)
        for e in range(grid.first[bucket], grid.first[bucket + 1]):
            x0 = edges[e, X0] - ray.x
            y0 = edges[e, Y0] - ray.y
            x1 = edges[e, X1] - ray.x
            y1 = edges[e, Y1] - ray.y
            side0 = ray.east * y0 - ray.north * x0
            side1 = ray.east * y1 - ray.north * x1
            if (side0 > 0) == (side1 > 0):
                continue
            distance = (x0 * y1 - y0 * x1) / (side1 - side0)
            # An edge is in several cells, and counts in the one where the ray meets it.
            if not at <= distance < end:
                continue
            z = ray.z + distance * ray.slope
            base = edges[e, BASE]
            top = edges[e, TOP]
            opaque = base < z < top or (base == -np.inf and top == np.inf)
            if opaque and TOUCH / 2 < distance < length - TOUCH / 2:
                stop = min(stop, distance)
            elif count < len(found):
                found[count, DISTANCE] = distance
                found[count, ENTERING] = 1.0 if side0 > 0 else -1.0
                found[count, BASE] = base
                found[count, TOP] = top
                found[count, SOLID] = edges[e, SOLID]
                count += 1
        if next_column < next_row:
            column = column + (1 if ray.east > 0 else -1)
            next_column = next_column + column_step
        else:
            row = row + (1 if ray.north > 0 else -1)
            next_row = next_row + row_step
        at = end
    return count, stop


@helper
def first_border(start: float, speed: float) -> tuple[float, float]:
    """Give when `start + speed · t` first passes a whole number, and the time between two."""
    if speed == 0:
        return np.inf, np.inf
    return (math.floor(start) + (speed > 0) - start) / speed, 1 / abs(speed)
