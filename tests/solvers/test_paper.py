"""The paper's theorems where they hold, and the counterexamples where they do not."""

import math

import numpy as np
import pytest
from problems import optimum

from gis_fullview.problem import Problem
from gis_fullview.solvers.milp.model import incidence
from gis_fullview.solvers.paper import rounding
from gis_fullview.solvers.paper.frank_wolfe import _gradient, relax
from gis_fullview.solvers.paper.relax_and_round import Rounding
from gis_fullview.support.control import Control

RATIO = 1 - 1 / math.e
DRAWS = 3000


def instance_of(*arguments, **more):
    return Problem(*arguments, **more)._whole


def draws(instance, x, count=DRAWS):
    draw, rng = Rounding(instance, np.asarray(x, float)), np.random.default_rng(0)
    return [draw(rng) for _ in range(count)]


def mean_and_error(instance, x):
    values = [instance.value(chosen) for chosen in draws(instance, x)]
    return np.mean(values), 4 * np.std(values) / math.sqrt(DRAWS) + 1e-9


@pytest.mark.parametrize("seed", range(6))
def test_theorem_2(seed):
    rng = np.random.default_rng(seed)
    groups = [[set(rng.choice(14, 3, replace=False).tolist()) for _ in range(3)] for _ in range(5)]
    instance = instance_of(groups)
    relaxed = relax(instance, 1e-6, Control())
    elements = [[e] for e in range(14)]
    best = optimum({"groups": groups, "targets": elements, "weights": [1] * 14})
    mean, error = mean_and_error(instance, relaxed.x)
    assert relaxed.value >= best - 1e-6
    assert mean + error >= RATIO * relaxed.value


def test_theorem_2_is_nearly_tight():
    # Each of m groups offers each of m elements, so x = 1/m is optimal for the relaxation.
    m = 12
    mean, error = mean_and_error(instance_of([[{e} for e in range(m)]] * m), np.full(m * m, 1 / m))
    assert mean == pytest.approx(m * (1 - (1 - 1 / m) ** m), abs=error)
    assert RATIO * m <= mean <= 1.04 * RATIO * m


@pytest.mark.parametrize("seed", range(6))
def test_theorem_3_where_each_group_touches_one_element_of_a_target(seed):
    rng = np.random.default_rng(seed)
    sides = rng.integers(0, 3, (9, 8))
    groups = [
        [{(t, side[t]) for t in rng.choice(8, 3, replace=False)} for _ in range(3)]
        for side in sides
    ]
    instance = instance_of(groups, [[(t, i) for i in range(3)] for t in range(8)])
    relaxed = relax(instance, 1e-3, Control())
    mean, error = mean_and_error(instance, relaxed.x)
    assert relaxed.settled
    assert mean + error >= RATIO**3 * relaxed.value > 0

    # Lemma 4, at a point well inside: the expectation is the product of the elements' chances.
    x = np.full(27, 1 / 3)
    chance = 1 - np.prod(
        1 - (incidence(instance).toarray() * x).reshape(24, 9, 3).sum(axis=2), axis=1
    )
    mean, error = mean_and_error(instance, x)
    assert mean == pytest.approx(chance.reshape(8, 3).prod(axis=1).sum(), abs=error)


@pytest.mark.parametrize(
    ("z", "k", "name"),
    [
        ([0.5, 0.4, 0.3, 0.3, 0.5], 2, "circulant"),
        ([0.3, 0.3, 0.3, 0.3, 0.3], 2, "circulant"),
        ([0.9, 0.1, 0.9, 0.1, 0.0], 2, "dependent"),
        ([0.5, 0.7, 0.2, 0.6, 0.9, 0.1], 3, "dependent"),
        ([0.2, 0.1, 0.3, 0.9], 2, "dependent"),
    ],
)
def test_size_constrained_rounding_keeps_marginals_and_the_limit(z, k, name):
    instance = instance_of([[{(g, 0)}, {(g, 1)}] for g in range(len(z))], max_count=k)
    x = np.outer(z, [0.25, 0.75]).ravel()
    assert Rounding(instance, x).name == name
    drawn = draws(instance, x, 6000)
    assert all(instance.allows(chosen) for chosen in drawn)
    assert max(map(len, drawn)) == k
    assert np.bincount(np.concatenate(drawn), minlength=len(x)) / 6000 == pytest.approx(
        x, abs=0.025
    )


@pytest.mark.parametrize(("m", "k"), [(m, k) for m in range(2, 10) for k in range(1, m)])
def test_system_1_is_singular_exactly_when_m_and_k_share_a_factor(m, k):
    matrix = np.array([[(i - start) % m < k for start in range(m)] for i in range(m)], float)
    z = np.random.default_rng(m).random(m)
    p = rounding.circulant_solution(z, k)
    assert (np.linalg.matrix_rank(matrix) < m) == (math.gcd(m, k) > 1) == (p is None)
    assert p is None or matrix @ p == pytest.approx(z)


def test_system_1_can_give_negative_probabilities():
    z = np.array([1.0, 0, 1, 0, 0])
    assert rounding.circulant_solution(z, 2) == pytest.approx([0, 0, 1, -1, 1])
    assert rounding.circulant_distribution(z, 2) is None


def test_lemma_6_and_theorem_4_fail():
    instance = instance_of([[{"a"}], [{"b"}]], [["a", "b"]], max_count=1)
    relaxed = relax(instance, 1e-6, Control())
    assert relaxed.value == pytest.approx(1 / 4)
    assert {instance.value(chosen) for chosen in draws(instance, relaxed.x, 100)} == {0}


def test_lemma_4_fails_when_one_group_holds_two_elements_of_a_target():
    instance = instance_of([[{"a"}, {"b"}]], [["a", "b"]])
    relaxed = relax(instance, 1e-6, Control())
    assert relaxed.value == pytest.approx(1 / 4)
    assert {instance.value(chosen) for chosen in draws(instance, relaxed.x, 100)} == {0}


def test_the_relaxation_leaves_the_flat_point_at_zero():
    instance = instance_of([[{"a"}], [{"b"}], [{"c"}]], [["a", "b", "c"]])
    assert _gradient(instance, np.zeros(3)) == pytest.approx(0)
    assert relax(instance, 1e-6, Control()).value == pytest.approx(1)


@pytest.mark.parametrize(
    ("arguments", "relaxation", "name"),
    [
        ({}, "LP", "independent"),
        ({"targets": [{0, 1}]}, "NLP2", "independent"),
        ({"targets": [{0, 1}], "max_count": 2}, "NLP3", "circulant"),
    ],
)
def test_the_result_names_its_relaxation_and_rounding(arguments, relaxation, name):
    found = Problem([[{0}], [{1}], [{1}]], **arguments).solve(solver="paper", draws=7)
    assert (found.details["relaxation"], found.details["rounding"], found.details["draws"]) == (
        relaxation,
        name,
        7,
    )
    assert found.details["relaxation_value"] == pytest.approx(found.value, rel=0.01)
