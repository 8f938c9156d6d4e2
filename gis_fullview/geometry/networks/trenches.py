"""The trenches that join some places to the hubs, along streets or else straight."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import Delaunay, cKDTree

from gis_fullview.geometry.networks.edges import GRID, Edges
from gis_fullview.geometry.networks.steiner import ROOT
from gis_fullview.geometry.networks.trees import lightest_tree
from gis_fullview.support.arrays import Array, spread

# Of two ways that cost the same, such as free ducts, the shorter is taken.
_A_METRE = 1e-6
_AN_EDGE = 1e-9
_ALL_PAIRS = 60  # Up to so many places are all joined straight, and more only to their neighbours.
_NEIGHBOURS = 12


class Ways(NamedTuple):
    """Every way that a trench could go. Node 0 stands for all hubs, whose own nodes follow it."""

    edges: Edges
    price: Array  # of a metre of each edge
    length: Array  # which is 0 between node 0 and a hub
    node: Array  # of each place

    @property
    def weight(self) -> Array:
        """What the search for a tree minimises, which is all but the cost."""
        return (self.price + _A_METRE) * self.length + _AN_EDGE


class Trenches(NamedTuple):
    """Straight pieces of trench, each toward its hub, and the way from each place."""

    ends: Array
    price: Array
    hub: Array
    load: Array  # how many places each piece serves
    hub_of_place: Array  # or −1 if no street leads to one
    cable: Array  # its length, or NaN

    @property
    def lengths(self) -> Array:
        """The length of each piece."""
        return np.asarray(np.hypot(*(self.ends[:, 0] - self.ends[:, 1]).T))

    @property
    def cost(self) -> float:
        """The cost of all the pieces."""
        return float(self.lengths @ self.price)


@dataclass(frozen=True)
class TrenchNetwork:
    """The hubs, and any streets with their prices. `drop_price` is for a metre off the streets."""

    hubs: Array
    drop_price: float
    streets: Edges | None = None
    street_price: Array | None = None

    @classmethod
    def along(
        cls, hubs: Array, drop_price: float, lines: Array, price: Array, raised: Array | None = None
    ) -> "TrenchNetwork":
        """Join up some lines. Where they overlap, as a duct does its street, the cheaper counts."""
        streets = Edges.of(lines, raised)
        middles = shapely.points(streets.xy[streets.ends].mean(axis=1))
        index = shapely.STRtree(lines)
        own = price[index.nearest(middles)]
        if np.ptp(price):
            edge, line = index.query(middles, "dwithin", 2 * GRID)
            np.minimum.at(own, edge, price[line])
        return cls(hubs, drop_price, streets, own)

    def reaches(self, xy: Array) -> Array:
        """Mark the places whose nearest street leads to a hub."""
        if self.streets is None:
            return np.ones(len(xy), bool)
        return np.asarray(self._leads_to_hub[self._nearest_edge(xy)])

    def ways(self, xy: Array) -> Ways:
        """Give the graph for some distinct places."""
        points = np.r_[self.hubs, xy]
        if self.streets is None or self.street_price is None:
            edges = Edges(points, _near_pairs(points))
            price = np.full(len(edges.ends), self.drop_price)
            nodes = np.arange(len(points))
        else:
            cut, feet, origin = self.streets.cut(self._nearest_edge(points), points)
            edges, nodes = cut.joined(points, feet)
            price = np.r_[self.street_price[origin], np.full(len(points), self.drop_price)]
        # The root and then the hubs come first.
        hubs = nodes[: len(self.hubs)]
        order = np.r_[hubs, np.delete(np.arange(len(edges.xy)), hubs)]
        number = np.argsort(order) + 1
        to_root = np.column_stack([np.full(len(hubs), ROOT), number[hubs]])
        whole = Edges(np.r_[self.hubs[:1], edges.xy[order]], np.r_[number[edges.ends], to_root])
        nothing = np.zeros(len(hubs))
        length = np.r_[edges.lengths, nothing]
        return Ways(whole, np.r_[price, nothing], length, number[nodes[len(hubs) :]])

    def dig(self, xy: Array) -> Trenches:
        """Join places to the hubs as cheaply as can be found, whatever order they come in."""
        distinct, place = np.unique(xy.round(3), axis=0, return_inverse=True)
        ways = self.ways(distinct)
        tree = lightest_tree(ways.edges, ways.weight, ways.node[self.reaches(distinct)])
        nodes = tree.nodes
        edge = tree.state.edge[nodes]
        links = Edges(ways.edges.xy, np.column_stack([nodes, tree.state.parent[nodes]]))
        is_dug = links.ends[:, 1] != ROOT
        links = Edges(links.xy, links.ends[is_dug])
        lengths = links.matrix(ways.length[edge[is_dug]] + _AN_EDGE)
        # A hub that a trench only passes is a hub all the same, so the nearest one serves.
        hubs = nodes[~is_dug]
        cable = np.full(len(links.xy), np.inf)
        hub = np.zeros(len(links.xy), np.int64)
        if len(hubs):
            cable, _, hub = dijkstra(lengths, False, hubs, True, min_only=True)
        is_joined = np.isfinite(cable[ways.node])
        return Trenches(
            ends=links.xy[links.ends],
            price=ways.price[edge[is_dug]],
            hub=hub[links.ends[:, 0]] - 1,
            load=tree.state.load[links.ends[:, 0]],
            hub_of_place=np.where(is_joined, hub[ways.node] - 1, -1)[place],
            cable=np.where(is_joined, cable[ways.node], np.nan)[place],
        )

    @cached_property
    def _index(self) -> shapely.STRtree:
        assert self.streets is not None
        return shapely.STRtree(self.streets.shapes)

    @cached_property
    def _leads_to_hub(self) -> Array:
        assert self.streets is not None
        component = self.streets.component[self.streets.ends[:, 0]]
        return np.isin(component, component[self._nearest_edge(self.hubs)])

    def _nearest_edge(self, xy: Array) -> Array:
        return np.asarray(self._index.nearest(shapely.points(xy)))


def _near_pairs(xy: Array) -> Array:
    """List pairs of points, among which are those of their minimum spanning tree."""
    if len(xy) <= _ALL_PAIRS:
        every = np.arange(len(xy))
        return np.column_stack(spread(every + 1, np.full(len(xy), len(xy))))
    corners = Delaunay(xy - xy.mean(axis=0), qhull_options="QJ").simplices
    near = cKDTree(xy).query(xy, _NEIGHBOURS)[1]
    one = np.r_[corners.ravel(), np.repeat(np.arange(len(xy)), _NEIGHBOURS)]
    other = np.r_[np.roll(corners, 1, axis=1).ravel(), near.ravel()]
    return np.unique(np.sort(np.c_[one, other][one != other], axis=1), axis=0)
