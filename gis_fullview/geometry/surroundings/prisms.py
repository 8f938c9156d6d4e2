"""Polygons and lines with a base and a top: the form of buildings, walls, crowns and zones."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from gis_fullview.geometry.indexes import EdgeGrid, index_edges, points_in_boxes
from gis_fullview.geometry.surroundings.terrain import Terrain
from gis_fullview.geometry.tolerances import LENGTH_EPS
from gis_fullview.support.arrays import Array, least

# A circle is drawn as a polygon around it, whose corners stand at most this far out.
_ROUNDNESS = 0.014


@dataclass(frozen=True)
class Prisms:
    """Upright solids, and edges that have no inside. A base of −∞ reaches into the ground."""

    solids: Array
    base: Array
    top: Array
    fences: Array  # rows of an edge table

    @classmethod
    def of(cls, solids: Array, base: Array, top: Array) -> Prisms:
        """Make prisms from polygons alone."""
        return cls(solids, base, top, np.empty((0, 7)))

    def __len__(self) -> int:
        return len(self.solids) + len(self.fences)

    @cached_property
    def edges(self) -> Array:
        """The edge table. A line that only touches a base or a top passes."""
        rings, solid = shapely.get_rings(shapely.orient_polygons(self.solids), return_index=True)
        ends, ring = segments(rings)
        solid = solid[ring]
        walls = np.column_stack([ends, self.base[solid], self.top[solid], solid])
        return np.concatenate([walls, self.fences]) + np.array([0, 0, 0, 0, 1, -1, 0]) * LENGTH_EPS

    @cached_property
    def grid(self) -> EdgeGrid:
        """The edges, indexed for rays."""
        return index_edges(self.edges)

    @cached_property
    def tree(self) -> shapely.STRtree:
        """The solids, indexed for points."""
        return shapely.STRtree(self.solids)

    @cached_property
    def boxes(self) -> Array:
        """The bounding box of each solid. The solids are prepared for tests of points."""
        shapely.prepare(self.solids)
        return np.asarray(shapely.bounds(self.solids))

    @cached_property
    def finite(self) -> Prisms:
        """The solids that a line can pass over or beneath."""
        rows = np.isfinite(self.base) | np.isfinite(self.top)
        return Prisms.of(self.solids[rows], self.base[rows], self.top[rows])

    def footprints(self, xy: Array) -> tuple[Array, Array]:
        """List the solids that each point is in, above or beneath, as (point, solid)."""
        if not len(self.solids):
            return np.empty(0, np.int64), np.empty(0, np.int64)
        point, solid = points_in_boxes(xy, self.boxes)
        within = shapely.contains_xy(self.solids[solid], *xy[point].T)
        return point[within], solid[within]

    def contain(self, xy: Array, z: Array) -> Array:
        """Mark the points that are inside a solid."""
        return np.isnan(self.tiers(xy, z))

    def tiers(self, xy: Array, z: Array) -> Array:
        """Count the solids beneath each point less those over it, or give NaN inside one."""
        point, solid = self.footprints(xy)
        over = z[point] >= self.top[solid] - LENGTH_EPS
        under = z[point] <= self.base[solid] + LENGTH_EPS
        return np.bincount(point, np.select([over, under], [1, -1], np.nan), len(xy)).astype(float)


def segments(lines: Array) -> tuple[Array, Array]:
    """Cut lines into straight edges of some length, and give the line of each."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    real = (line[:-1] == line[1:]) & (xy[:-1] != xy[1:]).any(axis=1)
    return np.hstack([xy[:-1], xy[1:]])[real], line[:-1][real]


def lowest_ground(shapes: Array, terrain: Terrain) -> Array:
    """Give the lowest ground on each shape's outline, from which its base and top count."""
    if terrain.flat:
        return np.zeros(len(shapes))
    outlines = shapely.segmentize(shapes, max(terrain.ground.cell / 2, 0.5))
    xy, shape = shapely.get_coordinates(outlines, return_index=True)
    return least(terrain.height(xy), shape, len(shapes))


def crowns(shapes: Array, radius: Array) -> Array:
    """Give the outline of each tree's crown: its own polygon, or a circle around its point."""
    outlines = shapes.copy()
    is_point = shapely.get_dimensions(shapes) == 0
    quarter = np.ceil(np.pi / 4 / np.arccos(radius / (radius + _ROUNDNESS))).clip(2)
    for count in np.unique(quarter[is_point]):
        rows = is_point & (quarter == count)
        around = radius[rows] / np.cos(np.pi / 4 / count)
        outlines[rows] = shapely.buffer(shapes[rows], around, quad_segs=int(count))
    return outlines
