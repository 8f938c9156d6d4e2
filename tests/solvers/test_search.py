"""The local search and its recombination."""

import numpy as np
import pytest
from problems import reduced
from scenes import plan, random_scene

from gis_fullview.problem import Problem
from gis_fullview.solvers import portfolio
from gis_fullview.solvers.bounds import prover
from gis_fullview.solvers.bounds.element_prices import settle_prices
from gis_fullview.solvers.bounds.lagrangian import Lagrangian
from gis_fullview.solvers.cover import partial, whole
from gis_fullview.solvers.instance import NOTHING
from gis_fullview.solvers.search import core, recombination, strategy
from gis_fullview.solvers.search.annealing import SCHEDULES, Search
from gis_fullview.solvers.search.neighbourhoods import anneal_neighbourhoods
from gis_fullview.support import control
from gis_fullview.support.control import Control


def test_crossing_takes_the_better_side_of_each_place():
    groups = [[{"a"}], [{"b", "c"}], [{"d", "e"}], [{"f"}]]
    instance = reduced({"groups": groups, "max_count": 2})
    assert recombination.cross(
        instance, np.array([0, 2]), np.array([1, 3]), Control()
    ).tolist() == [1, 2]


@pytest.mark.parametrize(
    "question",
    [{"cameras": 20}, {"cover": 0.7}, {"cover": 1.0, "mode": "point", "per_site": 4}],
    ids=["most coverage", "a share", "everything"],
)
@pytest.mark.slow
def test_one_seed_gives_one_plan_on_any_number_of_threads(monkeypatch, question):
    scene = random_scene(0, 120, 150, 8, 120)
    for module in (prover, partial):
        monkeypatch.setattr(module, "SMALL", 0)
    monkeypatch.setattr(control, "cores", lambda: 5)
    monkeypatch.setattr(portfolio, "_WORK_PER_CAMERA", 10_000)
    monkeypatch.setattr(core, "_OPTIONS_PER_CAMERA", 5)
    monkeypatch.setattr(whole, "_WORK_PER_ENTRY", 100)
    alone, many = (plan(*scene, threads=threads, **question).cameras for threads in (1, 5))
    assert alone.equals(many)


def streets(count):
    rng = np.random.default_rng(0)
    groups = [
        [set((3 * g + rng.integers(0, 9, 4)).tolist()) for _ in range(3)] for g in range(count)
    ]
    return {"groups": groups, "max_count": count // 3}


def test_neighbourhoods_improve_a_poor_plan_within_its_cap():
    instance = reduced(streets(1200))
    layout, best = Search(instance).layout, instance.group_offsets[:400]
    poor = instance.value(best)
    for seed in range(3):
        found = anneal_neighbourhoods(
            layout, instance, SCHEDULES[0], 3, best, 2e4, 1e9, [seed], Control()
        )
        best = recombination.cross(instance, found, best, Control())
        assert instance.allows(best)
    assert instance.value(best) > 1.2 * poor


def test_a_run_on_the_core_gives_options_of_the_whole_under_the_caps_in_force(monkeypatch):
    monkeypatch.setattr(core, "_OPTIONS_PER_CAMERA", 3)
    instance = reduced(streets(300))
    relaxation = Lagrangian(instance)
    bound = settle_prices(relaxation, 1e6, Control())
    part = core.Core.of(instance, relaxation)
    found = part.run(instance, SCHEDULES[0], 3, NOTHING, 3e6, [0], Control())
    assert len(part.reduced.instance) < len(instance) / 2
    assert instance.allows(found)
    assert 0.9 * bound < instance.value(found) <= bound

    start, fewer = (
        np.setdiff1d(instance.group_offsets[:-1], part.options)[:9],
        instance.capped(9, False),
    )
    again = part.holding(start).run(fewer, SCHEDULES[3], 3, start, 1e5, [0], Control())
    assert fewer.allows(again)
    assert instance.value(again) >= instance.value(start) > 0


def test_a_search_through_a_core_matches_the_exact_solver(monkeypatch):
    monkeypatch.setattr(core, "_OPTIONS_PER_CAMERA", 2)
    problem = streets(90)
    costs = np.random.default_rng(1).integers(1, 9, (90, 3)).tolist()
    problem = Problem(problem["groups"], costs=costs, group_costs=2, max_cost=100)
    assert problem.solve(solver="search").value == problem.solve(solver="milp").value


@pytest.mark.parametrize(
    ("caps", "cover"), [({}, None), ({"max_count": 40}, None), ({}, 0.1), ({}, 0.6)]
)
def test_a_large_problem_is_solved_with_or_without_a_cap(monkeypatch, caps, cover):
    monkeypatch.setattr(strategy, "_LARGE", 0)
    monkeypatch.setattr(strategy, "_MANY", 20)
    monkeypatch.setattr(strategy, "_LEAST_SWEEP_WORK", 1e5)
    monkeypatch.setattr(portfolio, "_WORK_PER_CAMERA", 10_000)
    problem = Problem(streets(120)["groups"], **caps)
    found, best = (problem.solve(cover=cover, solver=solver) for solver in ("search", "milp"))
    assert len(found.chosen) <= caps.get("max_count", 120)
    if cover:
        assert found.lower_bound <= len(best.chosen) <= len(found.chosen) <= 1.05 * len(best.chosen)
    else:
        assert found.upper_bound >= best.value >= found.value >= 0.97 * best.value
