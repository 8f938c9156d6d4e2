"""The bounds, against enumeration."""

import itertools

import numpy as np
import pytest
from problems import optimum, random_problem, reduced

from gis_fullview.solvers.bounds import regions, uncapacitated
from gis_fullview.solvers.bounds.element_prices import settle_prices
from gis_fullview.solvers.bounds.knapsack import knapsack_bound
from gis_fullview.solvers.bounds.lagrangian import Lagrangian
from gis_fullview.solvers.bounds.prover import Prover
from gis_fullview.solvers.instance import NOTHING
from gis_fullview.solvers.milp.branch_and_bound import solve_exactly
from gis_fullview.support.control import Control


def test_the_lagrangian_bound_is_valid_and_improves():
    gains = np.zeros(2)
    for seed in range(150):
        arguments = random_problem(seed)
        if len(instance := reduced(arguments)):
            relaxation = Lagrangian(instance)
            priced = settle_prices(relaxation, 1e6 * (seed % 2), Control())
            regional = regions.tighten(relaxation, Control().part(0, 1, 60))
            assert optimum(arguments) - 1e-9 <= regional <= priced, seed
            gains += knapsack_bound(instance) - priced, priced - regional
    assert (gains > 0).all()


@pytest.mark.slow
def test_the_bound_of_an_unfinished_milp_is_valid():
    rng, unfinished = np.random.default_rng(0), 0
    for _ in range(2):
        groups = [[set(rng.choice(120, 7).tolist()) for _ in range(3)] for _ in range(20)]
        instance = reduced(
            {"groups": groups, "targets": np.arange(120).reshape(-1, 2), "max_count": 5}
        )
        _, early = solve_exactly(instance, Control(), np.empty(0, int), nodes=1)
        best = instance.value(solve_exactly(instance, Control(), np.empty(0, int))[0])
        assert early >= best - 1e-6
        unfinished += early > best + 1
    assert unfinished


def test_the_bound_with_each_option_holds_for_every_choice_that_has_it():
    ruled_out = 0
    for seed in range(100):
        if not 0 < len(instance := reduced(random_problem(seed))) <= 8:
            continue
        relaxation = Lagrangian(instance)
        bound = settle_prices(relaxation, 0, Control())
        with_each = relaxation.bounds_with_each()
        ruled_out += (with_each < bound - 0.5).sum()
        for marks in itertools.product([0, 1], repeat=len(instance)):
            if len(chosen := np.flatnonzero(marks)) and instance.allows(chosen):
                assert instance.value(chosen) <= with_each[chosen].min() + 1e-6, seed
    assert ruled_out


def test_the_relaxation_without_capacities_bounds_the_optimum_and_often_meets_it(monkeypatch):
    monkeypatch.setattr(uncapacitated, "_MOST_KEPT", 0.99)
    met = loose = 0
    for seed in range(200):
        arguments = random_problem(seed, general=False)
        instance = reduced(arguments)
        if not (len(instance) and (relaxed := uncapacitated.without_capacities(instance, NOTHING))):
            continue
        chosen, bound = solve_exactly(relaxed.instance, Control(), NOTHING)
        assert bound >= optimum(arguments) - 1e-9, seed
        if instance.allows(relaxed.origin[chosen]):
            assert instance.value(relaxed.origin[chosen]) == pytest.approx(optimum(arguments)), seed
            met += 1
        loose += bound > optimum(arguments) + 1e-6
        prover = Prover(instance, exact=True, seed=0)
        chosen, bound = prover._solve_relaxed_first(instance, NOTHING, Control())
        assert instance.allows(chosen), seed
        assert [instance.value(chosen), bound] == pytest.approx([optimum(arguments)] * 2), seed
    assert met and loose
