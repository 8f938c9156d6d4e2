"""A time limit is kept. The clock is a fake, which moves on each time that it is read."""

from concurrent.futures import Executor, Future
from types import SimpleNamespace

import pytest
import shapely
from scenes import layer, plan, random_scene

import gis_fullview as fv
from gis_fullview.solvers import portfolio
from gis_fullview.solvers.bounds import prover
from gis_fullview.solvers.cover import partial, whole
from gis_fullview.solvers.milp import highs
from gis_fullview.storage import plan_file
from gis_fullview.support import control


class InTurn(Executor):
    """Runs each task at once, so that the readings of the clock come in one order."""

    def submit(self, task, *arguments):
        future = Future()
        future.set_result(task(*arguments))
        return future


@pytest.fixture
def clock(monkeypatch):
    """Make each reading take a hundredth of a second. Nothing else does, however long it is."""
    now = SimpleNamespace(seconds=0.0, step=0.01)

    def read():
        now.seconds += now.step
        return now.seconds

    def solve_in_no_time(model, _, *arguments, real=highs.solve, **named):
        now.step = 0
        found = real(model, control.Control(), *arguments, **named)
        now.step = 0.01
        return found

    monkeypatch.setattr(control, "time", SimpleNamespace(monotonic=read))
    monkeypatch.setattr(control, "cores", lambda: 1)
    monkeypatch.setattr(plan_file, "time", SimpleNamespace(perf_counter=read))
    monkeypatch.setattr(highs, "solve", solve_in_no_time)
    for module in (portfolio, whole):
        monkeypatch.setattr(module, "ThreadPoolExecutor", lambda *_: InTurn())
    for module in (prover, partial):
        monkeypatch.setattr(module, "SMALL", 0)


def test_the_fake_clock_gives_one_result(clock):
    def timed():
        summary = plan(*random_scene(0, 120, 150, 8, 120), cover=0.6, time_limit=3).summary
        return summary["seconds"], summary["covered"], summary["cameras"]

    assert timed() == timed()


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


@pytest.mark.parametrize("question", [{"cameras": 20}, {"cover": 0.6}], ids=["most", "share"])
def test_with_no_time_at_all_the_first_plan_is_whole(clock, question):
    scene = random_scene(0, 120, 150, 8, 120)
    hurried = plan(*scene, time_limit=0.01, **question).summary
    greedy = plan(*scene, solver="greedy", **question).summary
    assert hurried["covered"] >= min(greedy["covered"], 0.6 * greedy["coverable"])
    assert hurried["cameras"] == 20 or "cover" in question


def test_a_share_that_was_not_reached_in_time_is_blamed_on_the_time(clock):
    scene = random_scene(0, 120, 150, 8, 120)
    reached = plan(*scene, solver="greedy", cameras=20).summary
    share = (reached["covered"] + 3) / reached["coverable"]
    with pytest.raises(fv.InputError, match=r"time ran out.*raise `cameras`"):
        plan(*scene, cameras=20, cover=share, solver="search", time_limit=0.01)


def test_an_untimed_search_ends_once_it_stalls(monkeypatch):
    ended = []
    real = portfolio.Portfolio.work
    monkeypatch.setattr(portfolio.Portfolio, "work", lambda x: real(x) or ended.append(x.ended))
    scene = random_scene(0, 120, 150, 8, 120)
    plans = [plan(*scene, solver="search", cameras=5, threads=n).cameras for n in (1, 2)]
    assert plans[0].equals(plans[1]) and ended[0] == ended[1] < portfolio._RUNS / 2
