"""Every solver and every bound, against enumeration."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest
from problems import optimum, random_problem, score
from scenes import plan, random_scene

import gis_fullview as fv
from gis_fullview.problem import Problem
from gis_fullview.solvers import portfolio
from gis_fullview.solvers.bounds import prover, regions
from gis_fullview.solvers.bounds.knapsack import quick_bound
from gis_fullview.solvers.bounds.lagrangian import Relaxation
from gis_fullview.solvers.milp.branch_and_bound import solve_exactly
from gis_fullview.solvers.search import recombination
from gis_fullview.support.arcs import Arcs
from gis_fullview.support.control import Control


def narrowed(arguments):
    problem = Problem(**arguments)
    return problem._narrow(problem._whole).instance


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
def test_exact_solvers_equal_enumeration(settings, count):
    for seed in range(count):
        arguments = random_problem(seed)
        found = Problem(**arguments).solve(**settings)
        assert found.status == "optimal", seed
        assert score(arguments, found.chosen) == pytest.approx(found.value), seed
        assert found.value == found.upper_bound == pytest.approx(optimum(arguments)), seed


@pytest.mark.parametrize(("solver", "count"), [("greedy", 300), ("paper", 200), ("search", 60)])
def test_no_solver_beats_its_bound(solver, count):
    for seed in range(count):
        arguments = random_problem(seed, general=solver != "paper")
        found, best = Problem(**arguments).solve(solver=solver, draws=20), optimum(arguments)
        assert score(arguments, found.chosen) == pytest.approx(found.value), seed
        assert found.value - 1e-9 <= best <= found.upper_bound + 1e-9, seed
        assert found.status == "feasible" or found.value == pytest.approx(best), seed
        assert solver != "search" or found.value == pytest.approx(best), seed


def test_the_lagrangian_bound_is_valid_and_improves():
    gains = np.zeros(2)
    for seed in range(150):
        arguments = random_problem(seed)
        if len(instance := narrowed(arguments)):
            relaxation = Relaxation(instance)
            priced = relaxation.improve(120, Control())
            regional = regions.tighten(relaxation, Control().part(0, 1, 60))
            assert optimum(arguments) - 1e-9 <= regional <= priced, seed
            gains += quick_bound(instance) - priced, priced - regional
    assert (gains > 0).all()


def test_the_bound_of_an_unfinished_milp_is_valid():
    rng, unfinished = np.random.default_rng(0), 0
    for _ in range(2):
        groups = [[set(rng.choice(120, 7).tolist()) for _ in range(3)] for _ in range(20)]
        instance = narrowed(
            {"groups": groups, "targets": np.arange(120).reshape(-1, 2), "max_count": 5}
        )
        _, early = solve_exactly(instance, Control(), np.empty(0, int), nodes=1)
        best = instance.value(solve_exactly(instance, Control(), np.empty(0, int))[0])
        assert early >= best - 1e-6
        unfinished += early > best + 1
    assert unfinished


def test_fewest_arcs_equals_enumeration():
    rng = np.random.default_rng(0)
    for _ in range(200):
        size = int(rng.integers(1, 9))
        first, span = (
            np.r_[np.arange(size), rng.integers(0, size, 2)],
            rng.integers(1, size // 2 + 2, size + 2).clip(1, size),
        )
        sets = [{(f + i) % size for i in range(s)} for f, s in zip(first, span, strict=True)]
        fewest = next(
            n
            for n in range(1, 9)
            if any(len(set().union(*c)) == size for c in itertools.combinations(sets, n))
        )
        both = Arcs(
            np.array([size, size]), np.repeat([0, 1], size + 2), np.tile(first, 2), np.tile(span, 2)
        )
        assert both.fewest.tolist() == [fewest] * 2


def test_crossing_takes_the_better_side_of_each_place():
    groups = [[{"a"}], [{"b", "c"}], [{"d", "e"}], [{"f"}]]
    instance = narrowed({"groups": groups, "max_count": 2})
    assert recombination.cross(
        instance, np.array([0, 2]), np.array([1, 3]), Control()
    ).tolist() == [1, 2]


def test_merging_a_neighbourhood_never_loses():
    rng = np.random.default_rng(0)
    groups = [[set((3 * g + rng.integers(0, 9, 4)).tolist()) for _ in range(3)] for g in range(60)]
    instance = narrowed({"groups": groups, "max_count": 20})
    best = instance.group_offsets[:20]
    values = [instance.value(best)]
    for seed in range(8):
        best = recombination.merge(instance, best, np.arange(len(instance)), 150, [seed], Control())
        assert instance.allows(best)
        values.append(instance.value(best))
    assert values == sorted(values)
    assert values[-1] > values[0]


def test_problem_4_equals_enumeration():
    answers = set()
    for seed in range(150):
        arguments = random_problem(seed, general=False)
        arguments["weights"] = np.ones(len(arguments["targets"]))
        cover = Problem(**arguments).find_cover()
        assert (cover is not None) == (optimum(arguments) == len(arguments["targets"])), seed
        answers.add(cover is None)
    assert answers == {True, False}


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_written_model_has_the_same_optimum(suffix, tmp_path):
    for seed in range(20):
        arguments = random_problem(seed)
        Problem(**arguments).write(tmp_path / f"model{suffix}")
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(tmp_path / f"model{suffix}"))
        highs.run()
        assert abs(highs.getInfo().objective_function_value) == pytest.approx(optimum(arguments)), (
            seed
        )


def test_a_missing_solver_lists_the_available_ones():
    with pytest.raises(fv.InputError, match=r"'nosuch' is not installed. Available: .*CBC"):
        Problem([[{1}]]).solve(pulp_solver="nosuch")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"targets": [{1}, {1, 2}]}, "disjoint"),
        ({"targets": [set()]}, "no elements"),
        ({"weights": [1, 2, 3]}, "2 numbers"),
        ({"weights": -1}, "not negative"),
        ({"costs": [[1]]}, "each subset"),
        ({"fixed": [(0, 2)]}, "does not exist"),
        ({"fixed": [(0, 0), (0, 1)]}, "break a capacity"),
    ],
)
def test_a_malformed_problem_is_refused(arguments, message):
    with pytest.raises(fv.InputError, match=message):
        Problem([[{1}, {2}]], **arguments)


def test_one_seed_gives_one_plan_on_any_number_of_threads(monkeypatch):
    scene = random_scene(0, 120, 150, 8, 120)
    monkeypatch.setattr(prover, "SMALL", 0)
    monkeypatch.setattr(portfolio, "_WORK_PER_CAMERA", 10_000)
    first = plan(*scene, cameras=20)
    monkeypatch.setattr(portfolio, "ThreadPoolExecutor", lambda _: ThreadPoolExecutor(1))
    assert first.summary["status"] == "feasible"
    assert plan(*scene, cameras=20).cameras.equals(first.cameras)


@pytest.mark.parametrize("solver", ["auto", "milp"])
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
