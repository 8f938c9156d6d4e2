"""The trenches of a scene, in the form that the solver takes."""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from gis_fullview.geometry.networks.trees import SteinerTree, adjacency
from gis_fullview.geometry.networks.trenches import TrenchNetwork
from gis_fullview.geometry.points import Cameras
from gis_fullview.solvers.instance import Instance
from gis_fullview.support.arrays import Array

# Between thorough exchanges of paths, only those above so many sites are tried.
_TWIG = 3
_THOROUGH_EVERY = 8
# A tree's weight is a shade over its cost, which must not rule out a plan that just fits.
_SLACK = 0.01


def with_trenches(
    instance: Instance, network: TrenchNetwork, options: Cameras, locked: Cameras
) -> Instance:
    """Let a problem's cost include the trenches that its options need, past those of the locks."""
    new = ~options.existing
    xy, place = np.unique(np.r_[locked.xy, options.xy[new]].round(3), axis=0, return_inverse=True)
    of_option = np.full(len(options), -1)
    of_option[new] = place[len(locked) :]
    trenches = SiteTrenches(network, xy, np.unique(place[: len(locked)]))
    return replace(instance, connections=trenches, place=of_option)


class SiteTrenches:
    """Prices the trenches to any choice of some places. Those of `fixed` are joined anyway."""

    def __init__(self, network: TrenchNetwork, xy: Array, fixed: Array) -> None:
        self.network = network
        self.xy = xy
        self.fixed = fixed
        self._whole = lru_cache(maxsize=4096)(self._dug)
        self.base = self._whole(())

    def cost(self, places: Array) -> float:
        """Give what some places add to the cost, just as an audit would find it."""
        return self._whole(tuple(np.setdiff1d(places, self.fixed).tolist())) - self.base

    def estimator(self, rng: np.random.Generator) -> "Estimator":
        """Give a tree of its own to one run of a search."""
        return Estimator(self, rng)

    @cached_property
    def ways(self) -> tuple[SteinerTree, Array]:
        """An empty tree in the graph of all the places, and the node of each."""
        ways = self.network.ways(self.xy)
        return SteinerTree(adjacency(ways.edges, ways.weight)), ways.node

    def _dug(self, places: tuple[int, ...]) -> float:
        return self.network.dig(self.xy[[*self.fixed, *places]]).cost


class Estimator:
    """Follows a changing choice of places, and prices each place for its way to the trenches."""

    def __init__(self, trenches: SiteTrenches, rng: np.random.Generator) -> None:
        empty, self.node = trenches.ways
        self.tree = SteinerTree(empty.graph)
        self.trenches = trenches
        self.rng = rng
        self.calls = 0

    def prices(self, places: Array, held: Array, share: float) -> tuple[float, Array]:
        """Give the cost of the trunk, and the price of joining each place to it.

        The trunk is what two places share, what those `held` need, and the way to a random share
        of the others. So each of the rest is credited with its own branch if it goes.
        """
        tree = self.tree
        graph = tree.graph
        held = np.r_[self.trenches.fixed, held]
        terminals = self.rng.permutation(self.node[np.union1d(places, held)])
        is_thorough = self.calls % _THOROUGH_EVERY == 0
        self.calls += 1
        tree.join(terminals, len(terminals) if is_thorough else _TWIG)

        paid = tree.state.load > 1
        picked = terminals[self.rng.random(len(terminals)) < share]
        # A drop from a street serves nothing but its own site.
        is_drop = graph.first[picked + 1] - graph.first[picked] == 1
        paid[np.where(is_drop, tree.state.parent[picked], picked)] = True
        paid[self.node[held]] = True
        trunk, away = tree.beyond(paid)
        return trunk - self.trenches.base - _SLACK, away[self.node]
