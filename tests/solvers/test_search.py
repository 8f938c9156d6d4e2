"""The local search and its recombination."""

import numpy as np
import pytest
from problems import reduced
from scenes import plan, random_scene

from gis_fullview.solvers import minimum_cover, portfolio, whole_cover
from gis_fullview.solvers.bounds import prover
from gis_fullview.solvers.bounds.element_prices import relax
from gis_fullview.solvers.bounds.lagrangian import Lagrangian
from gis_fullview.solvers.search import core, recombination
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


def test_merging_a_neighbourhood_never_loses():
    rng = np.random.default_rng(0)
    groups = [[set((3 * g + rng.integers(0, 9, 4)).tolist()) for _ in range(3)] for g in range(60)]
    instance = reduced({"groups": groups, "max_count": 20})
    best = instance.group_offsets[:20]
    values = [instance.value(best)]
    for seed in range(8):
        best = recombination.merge(instance, best, np.arange(len(instance)), 150, [seed], Control())
        assert instance.allows(best)
        values.append(instance.value(best))
    assert values == sorted(values)
    assert values[-1] > values[0]


@pytest.mark.parametrize(
    "question",
    [{"cameras": 20}, {"cover": 0.7}, {"cover": 1.0, "mode": "point", "per_site": 4}],
    ids=["most coverage", "a share", "everything"],
)
def test_one_seed_gives_one_plan_on_any_number_of_threads(monkeypatch, question):
    scene = random_scene(0, 120, 150, 8, 120)
    for module in (prover, minimum_cover):
        monkeypatch.setattr(module, "SMALL", 0)
    monkeypatch.setattr(control, "cores", lambda: 5)
    monkeypatch.setattr(portfolio, "_WORK_PER_CAMERA", 10_000)
    monkeypatch.setattr(whole_cover, "_WORK_PER_ENTRY", 100)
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


def test_a_run_on_the_core_gives_options_of_the_whole(monkeypatch):
    monkeypatch.setattr(core, "_OPTIONS_PER_CAMERA", 3)
    instance = reduced(streets(300))
    relaxation = Lagrangian(instance)
    bound = relax(relaxation, 1e6, Control())
    part = core.Core.of(instance, relaxation)
    found = part.run(SCHEDULES[0], 3, 3e6, [0], Control())
    assert len(part.instance) < len(instance) / 2
    assert instance.allows(found)
    assert 0.9 * bound < instance.value(found) <= bound
