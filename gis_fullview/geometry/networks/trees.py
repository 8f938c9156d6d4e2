"""Light trees that join some terminals of a graph to its node 0."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from gis_fullview.geometry.networks import steiner
from gis_fullview.geometry.networks.edges import Edges
from gis_fullview.geometry.networks.steiner import ROOT, Adjacency
from gis_fullview.support.arrays import Array, runs

# The exact method takes 2^terminals × nodes² steps, and 3^terminals calls of numpy.
_EXACT_STEPS = 10_000_000
_EXACT_TERMINALS = 8
_ALL = 2**30


def adjacency(edges: Edges, weight: Array) -> Adjacency:
    """List each edge at both of its nodes."""
    order = np.argsort(edges.ends.ravel(), kind="stable")
    first = runs(edges.ends.ravel()[order], len(edges.xy))
    return Adjacency(first, edges.ends[:, ::-1].ravel()[order].astype(np.int64), order // 2, weight)


class SteinerTree:
    """A tree that follows a changing set of terminals. One thread at a time may use it."""

    def __init__(self, graph: Adjacency) -> None:
        self.graph = graph
        count = len(graph.first) - 1
        room = count + len(graph.edge) + 1
        self.state = steiner.Tree(
            parent=np.zeros(count, np.int64),
            edge=np.zeros(count, np.int64),
            load=np.zeros(count, np.int64),
            is_terminal=np.zeros(count, bool),
            distance=np.full(count, np.inf),
            before=np.zeros((count, 2), np.int64),
            touched=np.zeros(count, np.int64),
            keys=np.zeros(room),
            items=np.zeros(room, np.int64),
            sizes=np.zeros(2, np.int64),
        )
        self.state.load[ROOT] = _ALL

    @property
    def nodes(self) -> Array:
        """The nodes of the tree, but for the root."""
        return np.flatnonzero(self.state.load)[1:]

    @property
    def weight(self) -> float:
        """The weight of all its edges."""
        return float(self.graph.weight[self.state.edge[self.nodes]].sum())

    def join(self, terminals: Array, most_load: int = _ALL) -> "SteinerTree":
        """Make these distinct nodes the terminals, adding the new ones in their order."""
        gone = np.setdiff1d(np.flatnonzero(self.state.is_terminal), terminals, assume_unique=True)
        new = terminals[~self.state.is_terminal[terminals]]
        steiner.change(self.graph, self.state, np.r_[gone, new].astype(np.int64), most_load)
        return self

    def beyond(self, paid: Array) -> tuple[float, Array]:
        """Give the weight of the paths from some marked nodes up, and each node's way to those."""
        paid = paid.copy()
        paid[ROOT] = True
        away = np.empty(len(paid))
        steiner.distances(self.graph, self.state, paid, away)
        paid[ROOT] = False
        return float(self.graph.weight[self.state.edge[paid]].sum()), away


def lightest_tree(edges: Edges, weight: Array, terminals: Array) -> SteinerTree:
    """Find the lightest tree if the graph is tiny, and else the best of three tries."""
    graph = adjacency(edges, weight)
    count = len(terminals)
    if 1 < count <= _EXACT_TERMINALS and 2**count * len(edges.xy) ** 2 <= _EXACT_STEPS:
        needed = _exact_edges(edges, weight, terminals)
        return SteinerTree(graph._replace(weight=np.where(needed, weight, np.inf))).join(terminals)
    away = SteinerTree(graph).beyond(np.zeros(len(edges.xy), bool))[1]
    outward = terminals[np.argsort(away[terminals], kind="stable")]
    orders = outward, outward[::-1], np.random.default_rng(0).permutation(outward)
    return min((SteinerTree(graph).join(order) for order in orders), key=lambda tree: tree.weight)


def _exact_edges(edges: Edges, weight: Array, terminals: Array) -> Array:
    """Mark the edges of a lightest tree, by the method of Dreyfus and Wagner (1971)."""
    apart, before = dijkstra(edges.matrix(weight), False, return_predecessors=True)
    nodes = np.arange(len(apart))
    # For each subset of the terminals and each node: the lightest tree that joins them, the node
    # at which that tree first forks, and the subset on one side of a fork there.
    best = np.zeros((1 << len(terminals), len(nodes)))
    fork, side = np.zeros((2, *best.shape), np.int64)
    for subset in range(1, len(best)):
        parts = np.flatnonzero((np.arange(subset) | subset) == subset)[1:]
        if not len(parts):
            fork[subset] = terminals[subset.bit_length() - 1]
            best[subset] = apart[fork[subset, 0]]
            continue
        forked = best[parts] + best[subset - parts]
        side[subset] = parts[forked.argmin(axis=0)]
        reached = forked.min(axis=0)[:, None] + apart
        fork[subset] = reached.argmin(axis=0)
        best[subset] = reached[fork[subset], nodes]

    is_used = np.zeros(apart.shape, bool)
    waiting = [(len(best) - 1, ROOT)]
    while waiting:
        subset, node = waiting.pop()
        goal = fork[subset, node]
        while node != goal:
            is_used[node, before[goal, node]] = is_used[before[goal, node], node] = True
            node = before[goal, node]
        if part := side[subset, goal]:
            waiting += [(part, goal), (subset - part, goal)]
    return np.asarray(is_used[tuple(edges.ends.T)])
