"""The trenches to given places, on paper and against a slow method that shares no code."""

import itertools

import numpy as np
import pytest
import shapely
from digging import cheapest, grid_streets

from gis_fullview.geometry.networks.edges import Edges
from gis_fullview.geometry.networks.trees import SteinerTree, adjacency
from gis_fullview.geometry.networks.trenches import TrenchNetwork

HUB = np.zeros((1, 2))


def along(lines, price=1, hubs=HUB, drop=1):
    lines = np.array([shapely.LineString(line) for line in lines])
    return TrenchNetwork.along(hubs, drop, lines, np.broadcast_to(price, len(lines)) * 1.0)


def test_sites_share_a_trench_and_each_has_its_drop():
    dug = along([[(0, 0), (100, 0)]]).dig(np.array([[40.0, 3], [90, -5], [90, -5]]))
    assert dug.cost == pytest.approx(90 + 3 + 5)
    assert dug.cable.tolist() == pytest.approx([43, 95, 95])


def test_each_site_goes_to_the_hub_that_is_cheapest_to_reach():
    network = along([[(0, 0), (100, 0)]], hubs=np.array([[0.0, 2], [100, 0]]))
    dug = network.dig(np.array([[10.0, 0], [80, 0]]))
    assert (dug.hub_of_place.tolist(), dug.cost) == ([0, 1], pytest.approx(2 + 10 + 20))


def test_a_free_duct_is_worth_a_long_way_round():
    street, duct = [(0, 0), (50, 0)], [(0, 0), (0, 40), (50, 40), (50, 0)]
    dug = along([street, duct], [100, 0], drop=7).dig(np.array([[52.0, 0]]))
    assert (dug.cost, dug.cable[0]) == pytest.approx((14, 132))


def test_a_duct_that_is_drawn_over_its_street_gives_the_price():
    dug = along([[(0, 0), (50, 0)], [(0, 0), (30, 0)]], [100, 1]).dig(np.array([[50.0, 0]]))
    assert dug.cost == pytest.approx(30 + 2000)


def test_with_no_streets_trenches_run_straight():
    dug = TrenchNetwork(HUB, 2).dig(np.array([[30.0, 40], [30, 50]]))
    assert (dug.cost, dug.cable.tolist()) == (pytest.approx(120), pytest.approx([50, 60]))


def test_a_street_that_meets_no_hub_reaches_nothing():
    network = along([[(0, 0), (50, 0)], [(0, 30), (50, 30)]])
    places = np.array([[20.0, 5], [20, 25]])
    assert network.reaches(places).tolist() == [True, False]
    assert network.dig(places).hub_of_place.tolist() == [0, -1]


@pytest.mark.parametrize("seed", range(12))
def test_a_tiny_tree_is_the_cheapest(seed):
    rng = np.random.default_rng(seed)
    lines, price = grid_streets(rng)
    hubs, places = rng.uniform(0, 60, (2, 2)), rng.uniform(0, 60, (4, 2))
    dug = TrenchNetwork.along(hubs, 3, lines, price).dig(places)
    assert dug.cost == pytest.approx(cheapest(lines, price, 3, hubs, places), abs=0.05)


@pytest.mark.parametrize("seed", range(5))
def test_a_tree_stays_whole_through_any_changes(seed):
    rng = np.random.default_rng(seed)
    xy = np.array(list(itertools.product(range(9), repeat=2)), float)
    pairs = np.argwhere(np.triu(np.abs(xy[:, None] - xy).sum(axis=2) == 1))
    tree = SteinerTree(adjacency(Edges(xy, pairs), rng.uniform(1, 5, len(pairs))))
    for _ in range(60):
        terminals = 1 + rng.choice(len(xy) - 1, rng.integers(12), replace=False)
        tree.join(terminals, rng.integers(1, 12))
        load = np.zeros(len(xy), int)
        for node in terminals:
            while node:
                assert set(pairs[tree.state.edge[node]]) == {node, tree.state.parent[node]}
                load[node] += 1
                assert load[node] <= len(terminals)
                node = tree.state.parent[node]
        assert tree.state.load[1:].tolist() == load[1:].tolist()
