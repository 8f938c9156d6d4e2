"""A time limit is kept. The clock is a fake, which moves on each time that it is read."""

import itertools
from types import SimpleNamespace

import pytest
import shapely
from scenes import layer, plan, random_scene

from gis_fullview.planning import timing
from gis_fullview.solvers.bounds import prover
from gis_fullview.solvers.cover import partial
from gis_fullview.solvers.portfolio import compile_kernels
from gis_fullview.support import control


@pytest.fixture
def clock(monkeypatch):
    """Make each reading of the clock take a hundredth of a second, and leave HiGHS's own out."""
    compile_kernels()
    ticks = itertools.count(1)
    fake = SimpleNamespace(monotonic=lambda: next(ticks) / 100)
    monkeypatch.setattr(control, "time", fake)
    monkeypatch.setattr(timing, "time", fake)
    for module in (prover, partial):
        monkeypatch.setattr(module, "SMALL", 0)


@pytest.mark.parametrize("limit", [5, 10])
@pytest.mark.parametrize("question", [{"cameras": 20}, {"cover": 0.6}], ids=["most", "share"])
def test_the_search_uses_its_time_and_no_more(clock, limit, question):
    scene = random_scene(0, 120, 150, 8, 120)
    summary = plan(*scene, solver="search", time_limit=limit, **question).summary
    assert summary["status"] == "feasible"
    assert 0.7 * limit < summary["seconds"] <= limit


def test_time_is_left_for_tracing_the_ground(clock):
    sites, _, obstacles = random_scene(0, 60)
    square = layer([shapely.box(15, 15, 45, 45)])
    summary = plan(sites, square, obstacles, cameras=8, spacing=3, time_limit=6).summary
    assert summary["covered_area"] > 0
    assert summary["seconds"] <= 6


def test_too_short_a_limit_gives_a_plan_and_one_warning(clock):
    summary = plan(*random_scene(0, 120, 150, 8, 120), cameras=20, time_limit=0.01).summary
    assert summary["covered"] > 0
    assert sum("`time_limit`" in warning for warning in summary["warnings"]) == 1
