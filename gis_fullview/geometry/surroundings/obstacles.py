"""Buildings and walls as prisms, with no gap where they touch."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gis_fullview.geometry.angles import Ring, bearing, heading
from gis_fullview.geometry.indexes import BASE, SOLID, TOP, points_in_boxes
from gis_fullview.geometry.surroundings.prisms import Prisms, segments
from gis_fullview.geometry.tolerances import TOUCH
from gis_fullview.support.arrays import Array, runs
from gis_fullview.support.batches import in_batches

# A site this far inside a building is taken for a mapping error, and moved out to the wall.
SNAP = 1.0
# No view passes through a gap narrower than this.
_SEAM = 0.03
# A camera this near to a fence is mounted on it, and is set this far off to one side.
_ON_FENCE = 5 * TOUCH
_BRACKET = 0.02


@dataclass(frozen=True)
class Obstacles:
    """The buildings and walls that block a view.

    Solids lie `TOUCH` inside the buildings. So a sight line that meets one of their edges has
    entered a building, and one that runs along a wall or starts on it has not.
    """

    merged: Array  # buildings united where they touch, and grown by TOUCH
    prisms: Prisms

    @classmethod
    def endless(cls, shapes: Array) -> Obstacles:
        """Make prisms with no base and no top."""
        return cls.build(shapes, np.full(len(shapes), -np.inf), np.full(len(shapes), np.inf))

    @classmethod
    def build(cls, shapes: Array, base: Array, top: Array) -> Obstacles:
        """Make prisms of single polygons and lines."""
        is_polygon = shapely.get_dimensions(shapes) == 2
        levels = np.column_stack([base, top])
        grown = _grow(shapes[is_polygon], TOUCH)
        merged, block = _merge(grown)
        solids, own = _by_level(grown, levels[is_polygon], block, _grow(merged, -2 * TOUCH))
        ends, line = segments(shapes[~is_polygon])
        fences = np.column_stack(
            [_trim_free_ends(ends), levels[~is_polygon][line], np.full(len(line), -1)]
        )
        prisms = Prisms(solids, own[:, 0], own[:, 1], fences)
        return cls(merged, replace(prisms, fences=np.concatenate([fences, _seams(prisms.edges)])))

    @property
    def blocks(self) -> Array:
        """The buildings, united where they touch, at their true outline."""
        return shapely.get_parts(_grow(self.merged, -TOUCH))

    def move_out(self, xy: Array, z: Array) -> tuple[Array, Array, Array]:
        """Move points just inside a building to its wall. Returns (xy, moved, too deep)."""
        prisms = self.prisms
        xy, inside = xy.copy(), prisms.contain(xy, z)
        moved = np.zeros(len(xy), bool)
        rows = np.flatnonzero(inside)
        point, solid = prisms.tree.query(shapely.points(xy[rows]), "dwithin", 2 * SNAP)
        level = z[rows[point]]
        around = (prisms.base[solid] < level) & (level < prisms.top[solid])
        bounds = runs(point[around], len(rows))
        solid = solid[around]
        walls: dict[bytes, shapely.Geometry] = {}
        for i, row in enumerate(rows):
            near = np.sort(solid[bounds[i] : bounds[i + 1]])
            if near.tobytes() not in walls:
                walls[near.tobytes()] = shapely.union_all(
                    _grow(prisms.solids[near], 2 * TOUCH)
                ).boundary
            step = shapely.shortest_line(shapely.Point(xy[row]), walls[near.tobytes()])
            if step.length <= SNAP + 3 * TOUCH:
                xy[row] = step.coords[1]
                moved[row] = True
        return xy, moved, inside & ~moved

    def fence_sides(self, xy: Array, z: Array) -> tuple[Array, Array]:
        """Give a place on each side for the points that are on a fence, as (point, place)."""
        prisms = self.prisms
        rows = np.unique(_edges_near(prisms.fences, xy, z)[0])
        point, edge = _edges_near(prisms.edges, xy[rows], z[rows])
        arms = prisms.edges[edge, :4].reshape(-1, 2, 2) - xy[rows[point], None]
        long = np.linalg.norm(arms, axis=2) > 2 * _ON_FENCE
        ring = Ring.of(np.repeat(point, 2)[long.ravel()], bearing(arms[long]) % 360, len(rows))
        wide = ring.gap > 20
        point = rows[ring.target[wide]]
        gap = ring.gap[wide]
        reach = _BRACKET / np.sin(np.radians(np.clip(gap / 2, 30, 90)))
        places = xy[point] + reach[:, None] * heading(ring.bearing[wide] + gap / 2)
        free = ~prisms.contain(places, z[point])
        return point[free], places[free]


def _within(edges: Array, xy: Array, distance: float) -> tuple[Array, Array, Array]:
    """List the edges that are near points, as (point, edge, the nearest place on that edge)."""
    starts = edges[:, :2]
    ends = edges[:, 2:4]
    boxes = np.hstack([np.minimum(starts, ends) - distance, np.maximum(starts, ends) + distance])
    point, edge = points_in_boxes(xy, boxes)
    start = starts[edge]
    end = ends[edge]
    at = xy[point]
    share = ((at - start) * (end - start)).sum(axis=1) / ((end - start) ** 2).sum(axis=1)
    nearest = np.where(share[:, None] >= 1, end, start + share.clip(0)[:, None] * (end - start))
    near = np.hypot(*(nearest - at).T) <= distance
    return point[near], edge[near], nearest[near]


def _edges_near(edges: Array, xy: Array, z: Array) -> tuple[Array, Array]:
    """List the edges that points lie on, beneath their top, as (point, edge)."""
    point, edge, _ = _within(edges, xy, _ON_FENCE)
    level = (edges[edge, BASE] < z[point]) & (z[point] < edges[edge, TOP])
    return point[level], edge[level]


def _seams(edges: Array) -> Array:
    """Join each corner to any edge that it nearly touches, with a tiny piece of fence."""
    loose = edges[:, SOLID] < 0
    corners = np.concatenate([edges[:, :2], edges[loose, 2:4]])
    owner = np.r_[np.arange(len(edges)), np.flatnonzero(loose)]
    corner, edge, nearest = _within(edges, corners, _SEAM)
    base = np.maximum(edges[owner[corner], BASE], edges[edge, BASE])
    top = np.minimum(edges[owner[corner], TOP], edges[edge, TOP])
    seams = np.column_stack([corners[corner], nearest, base, top, np.full(len(top), -1)])
    return seams[(corners[corner] != nearest).any(axis=1) & (base < top)]


def _grow(polygons: Array, distance: float) -> Array:
    def grow(rows: slice) -> Array:
        grown = shapely.buffer(polygons[rows], distance, join_style="mitre")
        # Mitred corners can cross each other where an outline has a step of a millimetre.
        bad = ~shapely.is_valid(grown)
        grown[bad] = shapely.make_valid(grown[bad], method="structure", keep_collapsed=False)
        return np.asarray(grown)

    return np.concatenate(in_batches(grow, len(polygons), 2000))


def _merge(polygons: Array) -> tuple[Array, Array]:
    """Unite the polygons that touch, and give the union that each went into."""
    if not len(polygons):
        return polygons, np.empty(0, int)
    pairs = shapely.STRtree(polygons).query(polygons, "intersects")
    graph = coo_array((np.ones(pairs.shape[1], bool), tuple(pairs)), (len(polygons),) * 2)
    count, block = connected_components(graph, directed=False)
    order = np.argsort(block, kind="stable")
    members = np.split(polygons[order], runs(block[order], count)[1:-1])

    def unite(rows: slice) -> Array:
        return np.array([m[0] if len(m) == 1 else shapely.union_all(m) for m in members[rows]])

    return np.concatenate(in_batches(unite, count, 1000)), block


def _by_level(grown: Array, levels: Array, block: Array, cores: Array) -> tuple[Array, Array]:
    """Split the blocks whose buildings differ in base or top. Pieces overlap at shared walls."""
    block_levels = np.zeros((len(cores), 2))
    block_levels[block] = levels
    mixed = np.zeros(len(cores), bool)
    mixed[block[(levels != block_levels[block]).any(axis=1)]] = True
    apart = mixed[block]
    pieces = np.concatenate(
        [cores[~mixed], shapely.intersection(grown[apart], cores[block[apart]])]
    )
    parts, piece = shapely.get_parts(pieces, return_index=True)
    real = shapely.area(parts) > 0
    return parts[real], np.concatenate([block_levels[~mixed], levels[apart]])[piece[real]]


def _trim_free_ends(edges: Array) -> Array:
    """Shorten walls where they end in the open, so that a view may graze the end."""
    ends = edges.reshape(-1, 2, 2)
    tree = shapely.STRtree(shapely.linestrings(ends))
    touching = tree.query(shapely.points(ends.reshape(-1, 2)), "dwithin", TOUCH)[0]
    free = np.bincount(touching, minlength=2 * len(edges)).reshape(-1, 2, 1) == 1
    inward = ends[:, ::-1] - ends
    length = np.linalg.norm(inward, axis=2, keepdims=True)
    return (ends + free * inward * np.minimum(TOUCH / length, 0.25)).reshape(-1, 4)
