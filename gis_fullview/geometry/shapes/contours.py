"""The part of a line or a polygon in which a test holds, by adaptive sampling.

The test gives each point a label: 0 where it fails, and otherwise a number that changes with the
reason why it holds. Sampling is refined wherever neighbours differ, which finds the border, and
also the slivers that open where one reason gives way to another. Polygons are then drawn by
marching squares, and each vertex is moved onto the border by bisection.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import contourpy
import numpy as np
import shapely

from gis_fullview.geometry.angles import bearing
from gis_fullview.geometry.shapes.rings import as_multipolygons
from gis_fullview.geometry.shapes.sampling import Samples
from gis_fullview.geometry.surroundings.prisms import segments
from gis_fullview.support.arrays import Array, runs, spread
from gis_fullview.support.memo import Memo

Labeller = Callable[[Samples], Array]
# For each of some discs, a number that stands for all that can make the test hold there, or 0 if
# nothing can. Where that number is as it was, so is the result.
Vicinity = Callable[[Array, Array], Array]

# A tile is this many of the coarsest cells wide, and each of those is halved this many times.
_TILE = 16
_LEVELS = 3
_FINE = _TILE << _LEVELS
_BISECTIONS = 3
_LINE_LEVELS = 6
_TILES_AT_ONCE = 1_000


def trace_lines(lines: Array, step: Array, label: Labeller, near: Vicinity, memo: Memo) -> Array:
    """Give the labelled part of each line as a multiline, or None. `step` is the first spacing."""
    low, high = np.hsplit(shapely.bounds(lines), 2)
    marks = near((low + high) / 2, np.hypot(*(high - low).T) / 2)
    rows = np.flatnonzero(marks)

    def trace(some: Array) -> Array:
        own = rows[some]
        return _trace_lines(lines[own], step[own], _among(own, label), near)

    traced = np.full(len(lines), None)
    traced[rows] = memo.each("lines", list(zip(rows, step[rows], marks[rows], strict=True)), trace)
    return traced


def _among(rows: Array, label: Labeller) -> Labeller:
    """Give the same test, for samples that number only the shapes `rows`."""
    return lambda samples: label(replace(samples, shape=rows[samples.shape]))


def _trace_lines(lines: Array, step: Array, label: Labeller, near: Vicinity) -> Array:
    ends, line = segments(lines)
    start = ends[:, :2]
    along = ends[:, 2:] - ends[:, :2]
    length = np.hypot(*along.T)
    direction = bearing(along)
    pieces = np.ceil(length / step[line]).astype(np.int64)
    pieces *= near(start + along / 2, length / 2) != 0

    def place(segment: Array, share: Array) -> Array:
        return np.asarray(start[segment] + share[:, None] * along[segment])

    def labels(segment: Array, share: Array) -> Array:
        return label(
            Samples(place(segment, share), line[segment], share * 0 + 1, direction[segment])
        )

    segment, node = spread(np.zeros_like(pieces), pieces + (pieces > 0))
    share = node / pieces[segment]
    found = labels(segment, share)
    for _ in range(_LINE_LEVELS):
        split = np.flatnonzero((segment[1:] == segment[:-1]) & (found[1:] != found[:-1]))
        middle = (share[split] + share[split + 1]) / 2
        found = np.insert(found, split + 1, labels(segment[split], middle))
        segment = np.insert(segment, split + 1, segment[split])
        share = np.insert(share, split + 1, middle)

    holds = (segment[1:] == segment[:-1]) & (found[1:] != 0) & (found[:-1] != 0)
    change = np.diff(holds.astype(np.int8), prepend=0, append=0)
    first = np.flatnonzero(change > 0)
    last = np.flatnonzero(change < 0)
    traced = np.full(len(lines), None)
    if len(first):
        begin = place(segment[first], share[first])
        end = place(segment[last], share[last])
        end[share[last] == 1] = ends[segment[last][share[last] == 1], 2:]
        parts = shapely.linestrings(np.stack([begin, end], axis=1))
        shapely.multilinestrings(parts, indices=line[segment[first]], out=traced)
    return np.asarray(shapely.line_merge(traced, directed=True))


def trace_polygons(
    polygons: Array, step: Array, label: Labeller, near: Vicinity, memo: Memo
) -> Array:
    """Give the labelled part of each polygon as a multipolygon, or None."""
    origin = shapely.bounds(polygons)[:, :2] - step[:, None] / 3
    owner, corner, marks = _tiles(polygons, origin, step, near)
    keys = list(zip(owner.tolist(), step[owner], *corner.T.tolist(), marks.tolist(), strict=True))

    def draw(rows: Array) -> Iterator[Array]:
        for some in np.split(rows, np.arange(_TILES_AT_ONCE, len(rows), _TILES_AT_ONCE)):
            tiles = _Tiles(polygons, origin, step, owner[some], corner[some], label)
            pieces, tile = tiles.contour(tiles.refine() != 0)
            yield from np.split(pieces, runs(tile, len(some))[1:-1])

    drawn = memo.each("tiles", keys, draw)
    bounds = runs(owner, len(polygons))

    def unite(rows: Array) -> Array:
        traced = np.full(len(rows), None)
        for place, i in enumerate(rows):
            pieces = np.concatenate([np.empty(0, object), *drawn[bounds[i] : bounds[i + 1]]])
            if len(pieces):
                whole = shapely.union_all(pieces).simplify(step[i] / 100)
                traced[place] = shapely.intersection(whole, polygons[i])
        return as_multipolygons(traced)

    return memo.each("polygons", [tuple(keys[low:high]) for low, high in pairwise(bounds)], unite)


def _tiles(
    polygons: Array, origin: Array, step: Array, near: Vicinity
) -> tuple[Array, Array, Array]:
    """List the tiles worth testing, as (polygon, corner in the finest cells, mark), by quadtree."""
    side = _TILE * step
    across = (shapely.bounds(polygons)[:, 2:] - origin).max(axis=1, initial=0) / side
    level = np.ceil(np.log2(np.maximum(across, 1))).astype(np.int64)
    owner = np.arange(len(polygons))
    corner = np.zeros((len(polygons), 2), np.int64)
    shapely.prepare(polygons)
    while True:
        size = (side[owner] * 2.0**level)[:, None]
        low = origin[owner] + corner * side[owner, None]
        marks = near(low + size / 2, size[:, 0] * 0.71)
        wanted = marks != 0
        wanted &= shapely.intersects(polygons[owner], shapely.box(*low.T, *(low + size).T))
        owner = owner[wanted]
        corner = corner[wanted]
        level = level[wanted]
        if not level.any():
            return owner, corner * _FINE, marks[wanted]
        parent, quarter = spread(np.zeros_like(level), np.where(level > 0, 4, 1))
        owner = owner[parent]
        level = np.maximum(level[parent] - 1, 0)
        corner = corner[parent] + (np.column_stack(np.divmod(quarter, 2)) << level[:, None])


class _Tiles:
    """Square grids of nodes over some polygons. Nodes are counted in the finest cells."""

    def __init__(
        self,
        polygons: Array,
        origin: Array,
        step: Array,
        owner: Array,
        corner: Array,
        label: Labeller,
    ) -> None:
        self.owner = owner
        self.corner = corner
        self.label = label
        self.origin = origin[owner]
        self.cell = step[owner] / (1 << _LEVELS)
        used, self.which = np.unique(owner, return_inverse=True)
        self.polygons = polygons[used]
        self.step = step[used]

    def place(self, tile: Array, node: Array) -> Array:
        """Give the position of nodes, whose (column, row) need not be whole."""
        return np.asarray(self.origin[tile] + (self.corner[tile] + node) * self.cell[tile, None])

    def surroundings(self, cells: float) -> Array:
        """Give each tile's polygon, widened to take in every cell of a size that it touches."""
        margin = 1.5 * cells * self.step / (1 << _LEVELS)
        widened = shapely.buffer(self.polygons, margin, quad_segs=2)
        shapely.prepare(widened)
        return np.asarray(widened[self.which])

    def labels(self, tile: Array, xy: Array) -> Array:
        """Run the test."""
        return self.label(Samples(xy, self.owner[tile], np.ones(len(xy)), np.full(len(xy), np.nan)))

    def refine(self) -> Array:
        """Label every node, testing only in the cells whose corners differ."""
        found = np.zeros((len(self.owner), _TILE + 1, _TILE + 1), np.uint32)
        wanted = np.ones(found.shape, bool)
        for level in range(_LEVELS, -1, -1):
            tile, row, column = np.nonzero(wanted)
            xy = self.place(tile, np.column_stack([column, row]) << level)
            kept = shapely.contains_xy(self.surroundings(1 << level)[tile], *xy.T)
            found[tile[kept], row[kept], column[kept]] = self.labels(tile[kept], xy[kept])
            if level:
                found, wanted = _halve(found)
        return found

    def contour(self, inside: Array) -> tuple[Array, Array]:
        """Draw the marked nodes as polygons, and give the tile of each."""
        points = [np.empty((0, 2))]
        ring_sizes = []
        rings_in = []
        tiles = []
        for number in np.flatnonzero(inside.any(axis=(1, 2))):
            generator = contourpy.contour_generator(z=inside[number], fill_type="OuterOffset")
            for vertices, ends in zip(*generator.filled(0.5, 2), strict=False):
                points.append(np.asarray(vertices))
                ring_sizes += np.diff(ends).tolist()
                rings_in.append(len(ends) - 1)
                tiles.append(number)
        if not tiles:
            return np.empty(0, object), np.empty(0, np.int64)
        node = np.concatenate(points)
        ring = np.repeat(np.arange(len(ring_sizes)), ring_sizes)
        polygon = np.repeat(np.arange(len(tiles)), rings_in)
        tile = np.array(tiles)[polygon[ring]]

        # A vertex halfway between two nodes lies on the border.
        rows = np.flatnonzero((node % 1 != 0).any(axis=1))
        kept = shapely.contains_xy(
            self.surroundings(1)[tile[rows]], *self.place(tile[rows], node[rows]).T
        )
        rows = rows[kept]
        low = np.floor(node[rows])
        high = np.ceil(node[rows])
        low_inside = inside[tile[rows], low[:, 1].astype(int), low[:, 0].astype(int)]
        for _ in range(_BISECTIONS):
            holds = self.labels(tile[rows], self.place(tile[rows], node[rows])) != 0
            as_low = (holds == low_inside)[:, None]
            low = np.where(as_low, node[rows], low)
            high = np.where(as_low, high, node[rows])
            node[rows] = (low + high) / 2
        rings = shapely.linearrings(self.place(tile, node), indices=ring)
        return shapely.polygons(rings, indices=polygon), np.array(tiles)


def _halve(found: Array) -> tuple[Array, Array]:
    """Double the grid, and mark the new nodes of the cells whose corners differ."""
    corner = found[:, :-1, :-1]
    mixed = (
        (corner != found[:, 1:, :-1]) | (corner != found[:, :-1, 1:]) | (corner != found[:, 1:, 1:])
    )
    finer = found.repeat(2, axis=1).repeat(2, axis=2)[:, :-1, :-1].copy()
    wanted = np.zeros(finer.shape, bool)
    size = 2 * mixed.shape[1]
    for row, column in ((0, 1), (1, 0), (1, 1), (1, 2), (2, 1)):
        wanted[:, row : row + size : 2, column : column + size : 2] |= mixed
    return finer, wanted
