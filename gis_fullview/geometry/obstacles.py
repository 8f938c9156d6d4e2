"""Obstacles as solids and edges, with a spatial index over each."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gis_fullview.geometry.tolerances import TOUCH
from gis_fullview.support.arrays import Array, runs

# A site this far inside a building is taken for a mapping error, and moved out to the wall.
SNAP = 1.0


@dataclass(frozen=True)
class Obstacles:
    """What blocks a view.

    Solids lie `TOUCH` inside the buildings. So a sight line that meets one of their edges has
    entered a building, and one that runs along a wall or starts on it has not.
    """

    blocks: Array  # buildings merged where they touch, at their true outline
    solids: Array
    solid_height: Array
    edges: Array  # x, y of one end, then of the other
    edge_height: Array

    @classmethod
    def build(cls, shapes: Array, height: Array) -> Obstacles:
        """Index single polygons and lines. An infinite height blocks everything."""
        is_polygon = shapely.get_dimensions(shapes) == 2
        grown = _grow(shapes[is_polygon], TOUCH)
        merged, block = _merge(grown)
        cores = _grow(merged, -2 * TOUCH)
        solids, solid_height = _by_height(grown, height[is_polygon], block, cores)
        rings, solid = shapely.get_rings(solids, return_index=True)
        walls, ring = segments(rings)
        fences, line = segments(shapes[~is_polygon])
        return cls(
            shapely.get_parts(_grow(merged, -TOUCH)),
            solids,
            solid_height,
            np.concatenate([walls, _trim_free_ends(fences)]),
            np.concatenate([solid_height[solid[ring]], height[~is_polygon][line]]),
        )

    @cached_property
    def edge_tree(self) -> shapely.STRtree:
        """An index of the edges."""
        return shapely.STRtree(shapely.linestrings(self.edges.reshape(-1, 2, 2)))

    @cached_property
    def solid_tree(self) -> shapely.STRtree:
        """An index of the solids."""
        return shapely.STRtree(self.solids)

    def contain(self, xy: Array, height: Array) -> Array:
        """Mark the points that are inside a solid and beneath its top."""
        point, solid = self.solid_tree.query(shapely.points(xy))
        shapely.prepare(self.solids)
        within = shapely.contains_xy(self.solids[solid], *xy[point].T)
        inside = np.zeros(len(xy), bool)
        inside[point[within & (self.solid_height[solid] > height[point])]] = True
        return inside

    def move_out(self, xy: Array, height: Array) -> tuple[Array, Array, Array]:
        """Move points just inside a building to its wall. Returns (xy, moved, too deep)."""
        xy, inside = xy.copy(), self.contain(xy, height)
        moved = np.zeros(len(xy), bool)
        for level in np.unique(height[inside]):
            rows = np.flatnonzero(inside & (height == level))
            points = shapely.points(xy[rows])
            near = np.unique(self.solid_tree.query(points, "dwithin", 2 * SNAP)[1])
            tall = self.solids[near[self.solid_height[near] > level]]
            walls = shapely.boundary(_merge(_grow(tall, 2 * TOUCH))[0])
            point, wall = shapely.STRtree(walls).query_nearest(
                points, SNAP + 3 * TOUCH, all_matches=False
            )
            steps = shapely.shortest_line(points[point], walls[wall])
            xy[rows[point]] = shapely.get_coordinates(steps)[1::2]
            moved[rows[point]] = True
        return xy, moved, inside & ~moved


def segments(lines: Array) -> tuple[Array, Array]:
    """Cut lines into straight edges of some length, and give the line of each."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    real = (line[:-1] == line[1:]) & (xy[:-1] != xy[1:]).any(axis=1)
    return np.hstack([xy[:-1], xy[1:]])[real], line[:-1][real]


def _grow(polygons: Array, distance: float) -> Array:
    return shapely.buffer(polygons, distance, join_style="mitre")


def _merge(polygons: Array) -> tuple[Array, Array]:
    """Unite the polygons that touch, and give the union that each went into."""
    if not len(polygons):
        return polygons, np.empty(0, int)
    pairs = shapely.STRtree(polygons).query(polygons, "intersects")
    graph = coo_array((np.ones(pairs.shape[1], bool), tuple(pairs)), (len(polygons),) * 2)
    count, block = connected_components(graph, directed=False)
    order = np.argsort(block, kind="stable")
    members = np.split(polygons[order], runs(block[order], count)[1:-1])
    return np.array([m[0] if len(m) == 1 else shapely.union_all(m) for m in members]), block


def _by_height(grown: Array, height: Array, block: Array, cores: Array) -> tuple[Array, Array]:
    """Split the blocks whose buildings differ in height. The pieces overlap at shared walls."""
    block_height = np.zeros(len(cores))
    block_height[block] = height
    mixed = np.zeros(len(cores), bool)
    mixed[block[height != block_height[block]]] = True
    apart = mixed[block]
    pieces = np.concatenate(
        [cores[~mixed], shapely.intersection(grown[apart], cores[block[apart]])]
    )
    parts, piece = shapely.get_parts(pieces, return_index=True)
    real = shapely.area(parts) > 0
    return parts[real], np.concatenate([block_height[~mixed], height[apart]])[piece[real]]


def _trim_free_ends(edges: Array) -> Array:
    """Shorten walls where they end in the open, so that a view may graze the end."""
    ends = edges.reshape(-1, 2, 2)
    tree = shapely.STRtree(shapely.linestrings(ends))
    touching = tree.query(shapely.points(ends.reshape(-1, 2)), "dwithin", TOUCH)[0]
    free = np.bincount(touching, minlength=2 * len(edges)).reshape(-1, 2, 1) == 1
    inward = ends[:, ::-1] - ends
    length = np.linalg.norm(inward, axis=2, keepdims=True)
    return (ends + free * inward * np.minimum(TOUCH / length, 0.25)).reshape(-1, 4)
