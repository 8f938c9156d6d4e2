"""The compiled steps of a Steiner tree heuristic: shortest paths, and key-path exchange.

The tree hangs from node 0. A node's load counts the terminals at or beneath it, so the tree is the
nodes whose load is above 0.
"""

from typing import NamedTuple

import numpy as np

from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import helper, int64, kernel

ROOT = 0
_HEAP, _TOUCHED = range(2)


class Adjacency(NamedTuple):
    """A graph, with each edge listed at both of its nodes."""

    first: Array  # of each node
    neighbour: Array
    edge: Array
    weight: Array  # of each edge, above 0


class Tree(NamedTuple):
    """A tree, and the scratch space of Dijkstra's algorithm, in which every distance rests at ∞."""

    parent: Array
    edge: Array  # to the parent
    load: Array
    is_terminal: Array
    distance: Array
    before: Array  # the node and the edge by which each node was reached
    touched: Array
    keys: Array  # of the heap
    items: Array
    sizes: Array


@helper
def _reach(tree: Tree, node: int, distance: float) -> None:
    """Note a shorter way to a node, and put it on the heap."""
    if tree.distance[node] == np.inf:
        tree.touched[tree.sizes[_TOUCHED]] = node
        tree.sizes[_TOUCHED] += 1
    tree.distance[node] = distance
    at = tree.sizes[_HEAP]
    tree.sizes[_HEAP] += 1
    while at and tree.keys[(at - 1) // 2] > distance:
        tree.keys[at] = tree.keys[(at - 1) // 2]
        tree.items[at] = tree.items[(at - 1) // 2]
        at = (at - 1) // 2
    tree.keys[at] = distance
    tree.items[at] = node


@helper
def _pop(tree: Tree) -> None:
    tree.sizes[_HEAP] -= 1
    size = tree.sizes[_HEAP]
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and tree.keys[child + 1] < tree.keys[child]
        if tree.keys[child] >= tree.keys[size]:
            break
        tree.keys[at] = tree.keys[child]
        tree.items[at] = tree.items[child]
        at = child
    tree.keys[at] = tree.keys[size]
    tree.items[at] = tree.items[size]


@helper
def _spread(graph: Adjacency, tree: Tree, limit: float, stops_at_tree: bool) -> int:
    """Search out from the nodes on the heap. Gives the nearest other node of the tree, or −1."""
    while tree.sizes[_HEAP] and tree.keys[0] < limit:
        distance = tree.keys[0]
        node = tree.items[0]
        _pop(tree)
        if distance > tree.distance[node]:
            continue
        if stops_at_tree and distance > 0 and tree.load[node]:
            return int(node)
        for k in range(graph.first[node], graph.first[node + 1]):
            onward = distance + graph.weight[graph.edge[k]]
            if onward < tree.distance[graph.neighbour[k]]:
                tree.before[graph.neighbour[k], 0] = node
                tree.before[graph.neighbour[k], 1] = graph.edge[k]
                _reach(tree, int64(graph.neighbour[k]), onward)
    return -1


@helper
def _rest(tree: Tree) -> None:
    for k in range(tree.sizes[_TOUCHED]):
        tree.distance[tree.touched[k]] = np.inf
    tree.sizes[_TOUCHED] = tree.sizes[_HEAP] = 0


@helper
def _add_load(graph: Adjacency, tree: Tree, node: int, load: int) -> float:
    """Change the load from a node up to the root, and give the weight of the edges left idle."""
    idle = 0.0
    while node != ROOT:
        tree.load[node] += load
        idle += 0.0 if tree.load[node] else graph.weight[tree.edge[node]]
        node = tree.parent[node]
    return idle


@helper
def _hang(graph: Adjacency, tree: Tree, top: int, limit: float) -> bool:
    """Join the loose branch beneath `top` to the tree, if some path weighs less than a limit."""
    _reach(tree, top, 0.0)
    listed = 0
    while listed < tree.sizes[_TOUCHED]:
        node = tree.touched[listed]
        listed += 1
        for k in range(graph.first[node], graph.first[node + 1]):
            child = int64(graph.neighbour[k])
            is_child = child != ROOT and tree.load[child] and tree.parent[child] == node
            if is_child and tree.distance[child] > 0:
                _reach(tree, child, 0.0)
    goal = _spread(graph, tree, limit, True)
    if goal >= 0:
        load = tree.load[top]
        _add_load(graph, tree, goal, int64(load))
        node = goal
        while tree.distance[tree.before[node, 0]] > 0:
            below = tree.before[node, 0]
            tree.parent[below] = node
            tree.edge[below] = tree.before[node, 1]
            tree.load[below] = load
            node = below
        # The branch now hangs from where the path leaves it, so the way from there up turns over.
        parent = node
        edge = tree.before[node, 1]
        node = tree.before[node, 0]
        beside = 0
        while True:
            old = tree.parent[node], tree.edge[node], tree.load[node]
            tree.parent[node] = parent
            tree.edge[node] = edge
            tree.load[node] = load - beside
            if node == top:
                break
            parent = node
            node, edge, beside = old
    _rest(tree)
    return goal >= 0


@helper
def _is_key(graph: Adjacency, tree: Tree, node: int) -> bool:
    """Tell whether a node of the tree is a terminal or a fork."""
    for k in range(graph.first[node], graph.first[node + 1]):
        child = graph.neighbour[k]
        if child != ROOT and tree.parent[child] == node and tree.load[child] == tree.load[node]:
            return False
    return True


@kernel
def change(graph: Adjacency, tree: Tree, terminals: Array, most_load: int) -> None:
    """Drop or add each of some terminals in turn, and then exchange paths while that saves.

    Only the paths above `most_load` terminals or fewer are tried. Each terminal must be in reach.
    """
    for node in terminals:
        tree.is_terminal[node] = not tree.is_terminal[node]
        if tree.load[node]:
            _add_load(graph, tree, node, int64(1 if tree.is_terminal[node] else -1))
        else:
            tree.load[node] = 1
            tree.parent[node] = ROOT
            _hang(graph, tree, node, np.inf)
    has_saved = True
    while has_saved:
        has_saved = False
        for node in range(1, len(tree.load)):
            load = int64(tree.load[node])
            if 0 < load <= most_load and _is_key(graph, tree, node):
                above = int64(tree.parent[node])
                freed = graph.weight[tree.edge[node]] + _add_load(graph, tree, above, -load)
                if _hang(graph, tree, node, freed * (1 - 1e-9)):
                    has_saved = True
                else:
                    _add_load(graph, tree, above, load)


@kernel
def distances(graph: Adjacency, tree: Tree, paid: Array, out: Array) -> None:
    """Mark the way from each paid node up to the root as paid, and measure out from all of them."""
    for start in range(1, len(paid)):
        node = tree.parent[start]
        while paid[start] and not paid[node]:
            paid[node] = True
            node = tree.parent[node]
    for node in range(len(paid)):
        if paid[node]:
            _reach(tree, node, 0.0)
    _spread(graph, tree, np.inf, False)
    for node in range(len(paid)):
        out[node] = tree.distance[node]
    _rest(tree)
