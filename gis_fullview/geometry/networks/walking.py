"""Graphs that people can walk on: across an open area, or along lines."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree

from gis_fullview.geometry.networks.edges import GRID, Edges
from gis_fullview.geometry.shapes.sampling import sample
from gis_fullview.settings import limits
from gis_fullview.support.arrays import Array, spread
from gis_fullview.support.batches import batches

# People keep this many metres from walls, and come in only where the outline is further from them.
_CLEARANCE = 0.4
_OPEN = 1.0
# Entrances are at least so many metres apart, and an area has about so many at most.
_ENTRANCE_SPACING = 5.0
_MOST_ENTRANCES = 30
# An end joins an area, or a network, that is within this many metres.
_REACH = 30.0
# Lines have a node at least every so many metres.
_NODE_SPACING = 10.0
_UNREACHED = -9999  # as scipy marks it
_LINES_AT_ONCE = 100_000


@dataclass(frozen=True)
class Graph:
    """Nodes, the lengths of the edges between them, and the node of each end, or −1."""

    xy: Array
    lengths: sparse.csr_array
    ends: Array
    rim = None

    @property
    def component(self) -> Array:
        """The connected part that each node is in."""
        return np.asarray(connected_components(self.lengths, directed=False)[1])

    def walks(self, start: Array, goal: Array) -> Array:
        """Give the shortest walk between each pair of connected nodes."""
        lines = np.full(len(start), None)
        origins, origin = np.unique(start, return_inverse=True)
        for part in batches(len(origins), 50):
            _, before = dijkstra(self.lengths, False, origins[part], return_predecessors=True)
            for row in np.flatnonzero((origin >= part.start) & (origin < part.stop)):
                path = [goal[row]]
                while path[-1] not in (start[row], _UNREACHED):
                    path.append(before[origin[row] - part.start, path[-1]])
                if path[-1] == start[row]:
                    lines[row] = shapely.LineString(self.xy[path[::-1]])
        return lines


@dataclass(frozen=True)
class OpenGround:
    """An area to cross, the places where its ends join it, and the place of each end, or −1."""

    free: shapely.Geometry  # the area without its obstacles
    corners: Array
    xy: Array
    ends: Array
    rim: shapely.Geometry | None  # A walk that never leaves this does not cross the area.

    @property
    def component(self) -> Array:
        """The connected part that each place is in."""
        parts = shapely.STRtree(shapely.get_parts(self._roomy))
        place, part = parts.query_nearest(shapely.points(self.xy), all_matches=False)
        return np.asarray(part[np.argsort(place)])

    def walks(self, start: Array, goal: Array) -> Array:
        """Give the shortest walk between each pair of connected places.

        It is straight, or bends at corners, so no other pair of places need be tested.
        """
        used, pair = np.unique(np.r_[start, goal], return_inverse=True)
        count = len(self.corners)
        xy = np.r_[self.corners, self.xy[used]]
        start, goal = count + pair.reshape(2, -1)
        one, other = spread(np.arange(count) + 1, np.full(count, len(xy)))
        edges = self._clear(xy, np.column_stack([np.r_[one, start], np.r_[other, goal]]))
        return Graph(xy, _lengths(xy, *edges.T), self.ends).walks(start, goal)

    def crossings(self) -> Edges:
        """Give the places and then the corners, with an edge between any two in sight."""
        xy = np.r_[self.xy, self.corners]
        limits.check(len(xy), limits.CORNERS, "corners and paths in one area", "Split it.")
        every = np.arange(len(xy))
        return Edges(xy, self._clear(xy, np.column_stack(spread(every + 1, every * 0 + len(xy)))))

    def _clear(self, xy: Array, edges: Array) -> Array:
        shapely.prepare(self._roomy)
        clear = [
            shapely.covers(self._roomy, shapely.linestrings(xy[edges[part]]))
            for part in batches(len(edges), _LINES_AT_ONCE)
            if len(edges)
        ]
        return edges[np.concatenate([np.empty(0, bool), *clear])]

    @cached_property
    def _roomy(self) -> shapely.Geometry:
        return self.free.buffer(GRID, join_style="mitre")


def across(
    area: shapely.Polygon, obstacles: shapely.STRtree, ends: shapely.STRtree | None
) -> OpenGround:
    """Prepare an area for crossing. With no `ends`, people come in where its outline is open."""
    near, free = _open_part(area, obstacles)
    if ends is None:
        walled = shapely.union_all(shapely.buffer(near, _OPEN))
        gates = shapely.get_parts(shapely.line_merge(area.exterior.difference(walled)))
        gates = gates[shapely.length(gates) > _CLEARANCE]
        spacing = max(_ENTRANCE_SPACING, shapely.length(gates).sum() / _MOST_ENTRANCES)
        places = sample(gates, np.full(len(gates), spacing)).xy
        joined = np.arange(len(places))
        of_end = np.full(len(places), -1)
    else:
        joined = ends.query(free, "dwithin", _REACH)
        places = _nearest_in(free, ends.geometries[joined])
        of_end = np.full(len(ends), -1)

    corners = _inner_corners(free)
    limits.check(len(corners), limits.CORNERS, "corners in one area", "Split it, or use `lines`.")
    xy, of_end[joined] = np.unique(places, axis=0, return_inverse=True)
    rim = area.exterior.buffer(_OPEN) if ends is None else None
    return OpenGround(free, corners, xy, of_end, rim)


def _open_part(area: shapely.Polygon, obstacles: shapely.STRtree) -> tuple[Array, shapely.Geometry]:
    """Give the obstacles near an area, and the part of it that is clear of them."""
    near = obstacles.geometries[obstacles.query(area, "dwithin", _OPEN)]
    blocked = shapely.union_all(shapely.buffer(near, _CLEARANCE, join_style="mitre", mitre_limit=2))
    return near, shapely.difference(area, blocked)


def _nearest_in(free: shapely.Geometry, points: Array) -> Array:
    return np.asarray(shapely.get_coordinates(shapely.shortest_line(free, points))[::2])


def _with_areas(
    network: Edges, areas: Array, obstacles: shapely.STRtree, ends: Array | None
) -> Edges:
    """Let people cross each area, between the paths that touch it and the ends that are near."""
    nodes = shapely.STRtree(shapely.points(network.xy))
    doors = shapely.points(np.empty((0, 2)) if ends is None else ends)
    xy = [network.xy]
    edges = [network.ends]
    for area in areas:
        _, free = _open_part(area, obstacles)
        touching = nodes.query(free, "dwithin", _OPEN)
        points = np.r_[nodes.geometries[touching], doors[shapely.dwithin(free, doors, _REACH)]]
        if len(points) < 2:
            continue
        ground = OpenGround(free, _inner_corners(free), _nearest_in(free, points), touching, None)
        crossings = ground.crossings()
        first = sum(map(len, xy))
        xy.append(crossings.xy)
        edges += [first + crossings.ends, np.c_[touching, first + np.arange(len(touching))]]
    return Edges(np.concatenate(xy), np.concatenate(edges))


def along(edges: Edges, areas: Array, obstacles: shapely.STRtree, ends: Array | None) -> Graph:
    """Make the graph of a network, and of the areas that it leads to.

    With no `ends`, people walk between its loose ends.
    """
    xy, node = _subdivided(edges.xy, *edges.ends.T)
    xy, pairs = _with_areas(Edges(xy, node.reshape(-1, 2)), areas, obstacles, ends)
    graph = Graph(xy, _lengths(xy, *pairs.T), np.empty(0, np.int64))
    if ends is None:
        loose = np.flatnonzero(np.bincount(pairs.ravel())[: node.max() + 1] == 1)
        # A network of loops has none, and its nodes stand in.
        return Graph(xy, graph.lengths, loose if len(loose) > 1 else np.arange(len(xy)))

    # Maps have many stray pieces of path, so an end prefers the main network.
    component = graph.component
    main = np.flatnonzero(component == np.bincount(component).argmax())
    of_end = np.full(len(ends), -1)
    for nodes in (np.arange(len(xy)), main):
        distance, nearest = cKDTree(xy[nodes]).query(ends)
        of_end = np.where(distance <= _REACH, nodes[nearest], of_end)
    return Graph(xy, graph.lengths, of_end)


def _subdivided(xy: Array, one: Array, other: Array) -> tuple[Array, Array]:
    """Add nodes along the long edges, for ends to join. Gives the nodes, and each edge's two."""
    along = xy[other] - xy[one]
    pieces = np.ceil(np.hypot(*along.T) / _NODE_SPACING).astype(np.int64).clip(1)
    edge, nth = spread(np.zeros_like(pieces), pieces)
    added = xy[one[edge]] + along[edge] * (nth / pieces[edge])[:, None]
    start = np.where(nth > 0, len(xy) + np.cumsum(nth > 0) - 1, one[edge])
    end = np.where(nth + 1 < pieces[edge], np.roll(start, -1), other[edge])
    return np.r_[xy, added[nth > 0]], np.column_stack([start, end]).ravel()


def _inner_corners(free: shapely.Geometry) -> Array:
    """List the reflex corners of some open ground, the only places where a shortest walk bends."""
    found = [np.empty((0, 2))]
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(free))):
        xy = shapely.get_coordinates(ring)[:-1]
        back = xy - np.roll(xy, 1, axis=0)
        ahead = np.roll(xy, -1, axis=0) - xy
        found.append(xy[back[:, 0] * ahead[:, 1] < back[:, 1] * ahead[:, 0]])
    return np.concatenate(found)


def _lengths(xy: Array, one: Array, other: Array) -> sparse.csr_array:
    edges = Edges(xy, np.unique(np.sort(np.c_[one, other], axis=1), axis=0))
    return edges.matrix(edges.lengths.clip(1e-9))  # since scipy may take a length of 0 for no edge
