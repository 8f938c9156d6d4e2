"""The local search and its recombination."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from problems import reduced
from scenes import plan, random_scene

from gis_fullview.solvers import portfolio
from gis_fullview.solvers.bounds import prover
from gis_fullview.solvers.search import recombination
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


def test_one_seed_gives_one_plan_on_any_number_of_threads(monkeypatch):
    scene = random_scene(0, 120, 150, 8, 120)
    monkeypatch.setattr(prover, "SMALL", 0)
    monkeypatch.setattr(portfolio, "_WORK_PER_CAMERA", 10_000)
    first = plan(*scene, cameras=20)
    monkeypatch.setattr(portfolio, "ThreadPoolExecutor", lambda _: ThreadPoolExecutor(1))
    assert first.summary["status"] == "feasible"
    assert plan(*scene, cameras=20).cameras.equals(first.cameras)
