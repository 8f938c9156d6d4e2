"""A small grid of streets, and the cheapest trenches in it by trying every set of junctions."""

import itertools
import math

import numpy as np
import shapely
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path


def grid_streets(rng):
    corners = list(itertools.product((0, 30, 60), repeat=2))
    sides = [x for x in itertools.combinations(corners, 2) if math.dist(*x) == 30]
    return shapely.linestrings(sides), rng.integers(1, 6, len(sides)) * 1.0


def cheapest(lines, price, drop_price, hubs, places):
    if not len(places):
        return 0.0
    ends = shapely.points(np.r_[hubs, places])
    feet = shapely.get_point(shapely.shortest_line(ends, shapely.multilinestrings(lines)), 1)
    corners = shapely.points(np.unique(shapely.get_coordinates(lines), axis=0))
    nodes = np.r_[ends, feet, corners]
    apart = shapely.distance(nodes[:, None], nodes)
    cost = np.full(apart.shape, np.inf)
    for line, each in zip(lines, price, strict=True):
        on = shapely.dwithin(nodes, line, 1e-9) & (np.arange(len(nodes)) >= len(ends))
        cost = np.minimum(cost, np.where(on[:, None] & on, apart * each, np.inf))
    own = np.arange(len(ends))
    cost[own, own + len(ends)] = apart[own, own + len(ends)] * drop_price
    cost[: len(hubs), : len(hubs)] = 0
    ways = shortest_path(cost + 1e-7, directed=False)
    needed = [0, *range(len(hubs), len(ends))]
    # A tree that joins k nodes has at most k − 2 forks. Any hub is one, at no cost.
    forks = range(len(ends), len(nodes))
    return min(
        minimum_spanning_tree(ways[np.ix_(rows, rows)]).sum()
        for count in range(len(needed) - 1)
        for extra in itertools.combinations(forks, count)
        for rows in [[*needed, *extra]]
    )
