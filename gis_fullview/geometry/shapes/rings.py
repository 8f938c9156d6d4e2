"""Polygons around a centre: plain sectors, and outlines linked from the trapezoids of a sweep."""

import numpy as np
import shapely

from gis_fullview.geometry.angles import heading
from gis_fullview.geometry.tolerances import TOUCH
from gis_fullview.support.arrays import Array, runs, spread
from gis_fullview.support.compiled import kernel


def sectors(xy: Array, start: Array, width: Array, radius: Array, step: Array | float) -> Array:
    """Draw sectors clockwise from the grid bearing `start`, with a vertex every `step` degrees."""
    pieces = np.maximum(np.ceil(width / step), 1).astype(np.int64)
    # Vertex −1 is the apex, which a whole disc does without.
    sector, vertex = spread(-(width < 360).astype(np.int64), pieces + (width < 360))
    rim = heading(start[sector] + (width / pieces)[sector] * vertex) * radius[sector, None]
    corners = xy[sector] + np.where(vertex[:, None] < 0, 0, rim)
    if not len(corners):
        return np.empty(0, object)
    return shapely.polygons(shapely.linearrings(corners, indices=sector))


def outline(trapezoids: Array, centres: Array, low: int, high: int) -> Array:
    """Unite the trapezoids around the centres `low` to `high`, giving a multipolygon or None each.

    A row holds its centre, the numbers and then the bearings of its left and right borders, and
    the inner and outer radius at the left and then at the right. Along a border, the outline runs
    wherever just one side is filled. So the corners there pair up in the order of their radius.
    """
    # Corners 0 to 3 are inner left, outer left, inner right and outer right.
    border, bearing = (np.repeat(trapezoids[:, i : i + 2], 2, axis=1).ravel() for i in (1, 3))
    radius = trapezoids[:, 5:].ravel()
    pairs = np.lexsort((radius, border)).reshape(-1, 2)
    partner = np.empty(len(radius), np.int64)
    partner[pairs] = pairs[:, ::-1]
    order, ring = np.empty((2, len(radius)), np.int64)
    _follow(partner, order, ring)

    owner = trapezoids[order // 4, 0].astype(np.int64)
    xy = heading(bearing[order]) * radius[order, None]
    bounds = runs(ring, int(ring.max(initial=-1)) + 1)
    following = np.arange(1, len(ring) + 1)
    following[bounds[1:] - 1] = bounds[:-1]
    clockwise_area = (
        np.bincount(ring, xy[:, 1] * xy[following, 0] - xy[:, 0] * xy[following, 1]) / 2
    )
    real = np.abs(clockwise_area) > (10 * TOUCH) ** 2
    kept = real[ring] & ((xy != xy[following]).any(axis=1))
    drawn = np.full(high - low, None)
    if real.any():
        number = (np.cumsum(real) - 1)[ring[kept]]
        rings = shapely.linearrings((xy + centres[owner])[kept], indices=number)
        owner = owner[bounds[:-1]][real] - low
        polygons, owner = _with_holes(rings, clockwise_area[real], owner)
        shapely.multipolygons(polygons, indices=owner, out=drawn)
    return as_multipolygons(shapely.simplify(drawn, 2 * TOUCH, preserve_topology=False))


@kernel
def _follow(partner: Array, order: Array, ring: Array) -> None:
    """List the corners ring by ring: clockwise along outer sides, and back along inner ones."""
    count = 0
    number = 0
    for start in range(1, len(partner), 4):
        for corner in (start, start + 1):
            if partner[corner] < 0:
                continue
            while partner[corner] >= 0:
                order[count] = corner
                order[count + 1] = corner ^ 2
                ring[count] = ring[count + 1] = number
                count = count + 2
                partner[corner] = -1
                corner = partner[corner ^ 2]
            number += 1


def _with_holes(rings: Array, area: Array, owner: Array) -> tuple[Array, Array]:
    """Give each hole to the smallest shell around it, and give the polygons and their owners."""
    shell = np.flatnonzero(area > 0)
    hole = np.flatnonzero(area < 0)
    bounds = runs(owner[shell], owner.max() + 1)
    which, around = spread(bounds[owner[hole]], bounds[owner[hole] + 1])
    filled = np.full(len(shell), None)
    filled[np.unique(around)] = shapely.polygons(rings[shell[np.unique(around)]])
    shapely.prepare(filled)
    inner = shapely.get_coordinates(shapely.point_on_surface(shapely.polygons(rings[hole])))
    fits = shapely.contains_xy(filled[around], *inner[which].T)
    fits &= area[shell[around]] > -area[hole[which]]
    which = which[fits]
    around = around[fits]
    by_size = np.lexsort((area[shell[around]], which))
    smallest = by_size[np.diff(which[by_size], prepend=-1) > 0]
    polygon = np.r_[np.arange(len(shell)), around[smallest]]
    order = np.argsort(polygon, kind="stable")
    members = rings[np.r_[shell, hole[which[smallest]]]]
    return shapely.polygons(members[order], indices=polygon[order]), owner[shell]


def as_multipolygons(shapes: Array) -> Array:
    """Make each shape a valid multipolygon, or None if it has no area."""
    shapes = shapes.copy()
    broken = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    parts, owner = shapely.get_parts(shapes, return_index=True)
    real = shapely.area(parts) > 0
    drawn = np.full(len(shapes), None)
    if real.any():
        shapely.multipolygons(parts[real], indices=owner[real], out=drawn)
    return drawn
