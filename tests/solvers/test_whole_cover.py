"""Set cover and dominance, against the exact solver."""

from dataclasses import replace

import numpy as np
import pytest
from problems import optimum, random_problem, reduced

from gis_fullview.problem import Problem
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.cover.whole import cover_whole
from gis_fullview.solvers.dominance import drop_dominated
from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.instance import NOTHING
from gis_fullview.solvers.milp.branch_and_bound import solve_exactly
from gis_fullview.solvers.presolve import presolve
from gis_fullview.support.control import Control

SEARCH = SolverSettings("search", 0, 1, 0.1, None)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_the_search_finds_the_optimum_and_the_bound_stays_beneath_it(seed):
    rng, by_cost, twice = np.random.default_rng(seed), bool(seed % 2), seed % 4 > 1
    groups = [[set(rng.choice(30, 6).tolist()) for _ in range(4)] for _ in range(16)]
    prices = {"costs": rng.integers(1, 9, (16, 4)).tolist(), "group_costs": 4} if by_cost else {}
    instance = reduced({"groups": groups, "capacities": 1 + seed // 4, **prices})
    if twice:
        demands = np.where(instance.arcs.depth() > 6, 2, 1).astype(np.int8)
        instance = replace(instance, arcs=replace(instance.arcs, demands=demands))
    goal = Goal(instance.total, by_cost)
    found, lower = cover_whole(instance, goal, SEARCH, Control(), NOTHING)
    best = goal.objective(instance, solve_exactly(instance, Control(), found, goal=goal)[0])
    assert (instance.value(found), instance.allows(found)) == (instance.total, True)
    assert 0.7 * best < lower <= best == goal.objective(instance, found)


def test_a_cover_of_plain_sets_is_minimised_by_count_or_by_cost():
    groups = [[{1, 2, 3, 4}], [{1, 2}], [{3, 4}], [{5}]]
    fewest = Problem(groups).solve(cover=1.0)
    assert (fewest.chosen, fewest.lower_bound, fewest.status) == (((0, 0), (3, 0)), 2, "optimal")
    cheapest = Problem(groups, costs=[[5], [2], [2], [1]], fixed=[(3, 0)]).solve(cover=1.0)
    assert (len(cheapest.chosen), cheapest.cost, cheapest.lower_bound) == (3, 5, 5)
    assert Problem(groups).solve(cover="80%").chosen == ((0, 0),)


def test_a_cover_is_found_however_short_the_time():
    groups = [[{n, n + 1}] for n in range(600)]
    assert Problem(groups).solve(cover=1.0, time_limit=1e-6).covered.all()


def test_dropping_dominated_options_keeps_the_optimum():
    dropped = 0
    for seed in range(150):
        arguments = random_problem(seed)
        if len(instance := reduced(arguments)):
            smaller = drop_dominated(presolve(instance)).instance
            best = smaller.value(solve_exactly(smaller, Control(), NOTHING)[0])
            assert best == pytest.approx(optimum(arguments)), seed
            dropped += len(instance) - len(smaller)
    assert dropped > 10
