"""Lines as nodes and straight edges, which meet wherever one can pass from a line to another."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gis_fullview.geometry.surroundings.prisms import segments
from gis_fullview.support.arrays import Array

GRID = 0.01  # metres, to which vertices are rounded
# A line that ends this near to another joins it.
_GAP = 0.5


class Edges(NamedTuple):
    """Nodes, and the two nodes of each edge."""

    xy: Array
    ends: Array

    @classmethod
    def of(cls, lines: Array, raised: Array | None = None) -> "Edges":
        """Join lines up wherever they cross or all but touch.

        A `raised` line, such as a bridge, joins others only at its own vertices. All lines are
        taken to be so if they meet at shared vertices already.
        """
        tips = shapely.get_point(lines[:, None], [0, -1]).ravel()
        tip, line = shapely.STRtree(lines).query(tips, "dwithin", _GAP)
        tip, line = np.array([tip, line])[:, line != tip // 2]
        vertices = shapely.extract_unique_points(lines)[line]
        on_vertex = np.unique(tip[shapely.dwithin(tips[tip], vertices, GRID / 10)])
        raised = np.zeros(len(lines), bool) if raised is None else raised
        raised = raised | (len(on_vertex) >= max(0.95 * len(np.unique(tip)), len(tips) / 2))
        is_level = ~raised[tip // 2] & ~raised[line]
        gaps = shapely.shortest_line(tips[tip[is_level]], lines[line[is_level]])
        gaps = gaps[shapely.length(gaps) > GRID / 10]
        level = shapely.get_parts(shapely.union_all(np.r_[lines[~raised], gaps], grid_size=GRID))
        every = np.r_[level, lines[raised]]
        rounded = shapely.transform(every, lambda xy: np.round(xy / GRID) * GRID + 0.0)
        return cls._as_drawn(rounded)._closed()

    @classmethod
    def _as_drawn(cls, lines: Array) -> "Edges":
        pieces, _ = segments(lines)
        xy, node = np.unique(pieces.reshape(-1, 2), axis=0, return_inverse=True)
        return cls(xy, np.unique(np.sort(node.reshape(-1, 2), axis=1), axis=0))

    @property
    def shapes(self) -> Array:
        """Each edge as a line."""
        return np.asarray(shapely.linestrings(self.xy[self.ends]))

    @property
    def lengths(self) -> Array:
        """The length of each edge."""
        return np.asarray(np.hypot(*(self.xy[self.ends[:, 0]] - self.xy[self.ends[:, 1]]).T))

    def matrix(self, weights: Array | None = None) -> sparse.csr_array:
        """Give the graph as scipy takes it, weighted by length unless told otherwise."""
        # The shortest paths of scipy 1.14 take only 32-bit indices.
        one, other = self.ends.T.astype(np.int32)
        weights = self.lengths if weights is None else weights
        return sparse.csr_array((weights, (one, other)), (len(self.xy),) * 2)

    @property
    def component(self) -> Array:
        """The connected part that each node is in."""
        return np.asarray(connected_components(self.matrix(np.ones(len(self.ends))), False)[1])

    def cut(self, edge: Array, points: Array) -> tuple["Edges", Array, Array]:
        """Add a node on each of some edges, as near as can be to a point.

        Gives the new edges, the node for each point, and the old edge that each new one is part of.
        """
        start, end = np.moveaxis(self.xy[self.ends[edge]], 1, 0)
        along = end - start
        share = (((points - start) * along).sum(axis=1) / (along**2).sum(axis=1)).clip(0, 1)
        node = len(self.xy) + np.arange(len(edge))
        # Every edge is a chain from its first node, through any cuts, to its last.
        every = np.arange(len(self.ends))
        owner = np.r_[every, edge, every]
        order = np.lexsort((np.r_[np.full(len(every), -1), share, np.full(len(every), 2)], owner))
        chain = np.r_[self.ends[:, 0], node, self.ends[:, 1]][order]
        linked = np.flatnonzero(np.diff(owner[order]) == 0)
        xy = np.r_[self.xy, start + share[:, None] * along]
        return Edges(xy, np.c_[chain[linked], chain[linked + 1]]), node, owner[order][linked]

    def joined(self, points: Array, nodes: Array) -> tuple["Edges", Array]:
        """Add some points, each with an edge to a node. Gives the edges, and the points' nodes."""
        own = len(self.xy) + np.arange(len(points))
        return Edges(np.r_[self.xy, points], np.r_[self.ends, np.c_[own, nodes]]), own

    def _closed(self) -> "Edges":
        """Join each dead end to any other line that it all but touches."""
        tips = np.flatnonzero(np.bincount(self.ends.ravel(), minlength=len(self.xy)) == 1)
        tip, edge = shapely.STRtree(self.shapes).query(
            shapely.points(self.xy[tips]), "dwithin", _GAP
        )
        tip, edge = np.array([tips[tip], edge])[:, (self.ends[edge] != tips[tip, None]).all(axis=1)]
        cut, node, _ = self.cut(edge, self.xy[tip])
        return Edges(cut.xy, np.r_[cut.ends, np.c_[tip, node]])
