"""Every solver and every bound, against enumeration."""

import threading

import pytest
from problems import optimum, random_problem, score
from scenes import plan, random_scene

import gis_fullview as fv
from gis_fullview.problem import Problem


@pytest.mark.parametrize(
    ("settings", "count"),
    [
        ({"solver": "milp"}, 400),
        ({"pulp_solver": "CBC"}, 250),
        ({"pulp_solver": "highs"}, 100),
        ({}, 100),
    ],
    ids=["highs", "pulp-cbc", "pulp-highs", "auto"],
)
@pytest.mark.slow
def test_exact_solvers_equal_enumeration(settings, count):
    for seed in range(count):
        arguments = random_problem(seed)
        found = Problem(**arguments).solve(**settings)
        assert found.status == "optimal", seed
        assert score(arguments, found.chosen) == pytest.approx(found.value), seed
        assert found.value == found.upper_bound == pytest.approx(optimum(arguments)), seed


@pytest.mark.parametrize(("solver", "count"), [("greedy", 300), ("paper", 200), ("search", 60)])
@pytest.mark.slow
def test_no_solver_beats_its_bound(solver, count):
    for seed in range(count):
        arguments = random_problem(seed, general=solver != "paper")
        found, best = Problem(**arguments).solve(solver=solver, draws=20), optimum(arguments)
        assert score(arguments, found.chosen) == pytest.approx(found.value), seed
        assert found.value - 1e-9 <= best <= found.upper_bound + 1e-9, seed
        assert found.status == "feasible" or found.value == pytest.approx(best), seed
        assert solver != "search" or found.value == pytest.approx(best), seed


@pytest.mark.parametrize("solver", ["auto", "milp"])
@pytest.mark.slow
def test_cancelling_the_search_returns_the_best_plan_so_far(solver):
    cancel, fractions = threading.Event(), []

    def progress(fraction, message):
        fractions.append(fraction)
        if message.startswith("Covered"):
            cancel.set()

    result = plan(
        *random_scene(0, 300, 400, 8, 150),
        cameras=30,
        solver=solver,
        progress=progress,
        cancel=cancel,
    )
    assert result.summary["interrupted"]
    assert result.summary["covered"] > 0
    assert (fractions[0], fractions[-1]) == (0, 1)


def test_cancelling_before_the_search_raises():
    cancel = threading.Event()
    with pytest.raises(fv.Cancelled):
        plan(
            *random_scene(0),
            cancel=cancel,
            progress=lambda fraction, _: fraction > 0.02 and cancel.set(),
        )
