"""GPS tracks in each form, simulated from walks whose true heading is known."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
from scenes import audit, covered, layer, points

import gis_fullview as fv
from gis_fullview.geometry.shapes.tracks import walked

AHEAD = points([(60, 0)], azimuth=[270])
BEHIND = points([(-3, 0)], azimuth=[90])


def eastward(rng, noise=1.5, every=1.0, stop=0):
    """Walk 160 m east at 1.3 m/s, with a stop halfway. The error drifts, and has some jitter."""
    seconds = np.arange(0, 123 + stop, every)
    true = 1.3 * (seconds - (seconds - 60).clip(0, stop))
    drift = np.cumsum(rng.normal(0, 0.25 * every**0.5, (len(seconds), 2)), axis=0)
    return np.c_[true, 0 * true] + drift + rng.normal(0, noise, drift.shape), seconds


def backward_metres(stretches):
    steps = np.concatenate([np.diff(shapely.get_coordinates(x), axis=0) for x in stretches])
    lengths = np.hypot(*steps.T)
    return lengths[steps[:, 0] < -0.5 * lengths].sum()


@pytest.mark.parametrize("is_timed", [True, False])
@pytest.mark.parametrize("seed", range(20))
def test_no_stop_or_wild_fix_turns_the_walker_round(seed, is_timed):
    rng = np.random.default_rng(seed)
    xy, seconds = eastward(rng, rng.uniform(0, 2), rng.choice([1, 2, 5]), stop=180)
    xy[rng.integers(len(xy), size=2)] += rng.normal(0, 60, (2, 2))
    stretches, is_cut = walked(xy, seconds if is_timed else None)
    assert is_cut and backward_metres(stretches) < 2
    assert sum(line.length for line in stretches) > 80


@pytest.mark.parametrize("step", [1.3, 16])
def test_a_clean_track_keeps_its_corner(step):
    corner = shapely.LineString([(0, 0), (80, 0), (80, 80)])
    xy = shapely.get_coordinates(shapely.segmentize(corner, step))
    (line,), is_cut = walked(xy, np.arange(len(xy)) * step / 1.3)
    assert not is_cut and line.hausdorff_distance(corner) < 0.2


def test_glimpses_on_either_side_of_a_gap_do_not_add_up(tmp_path):
    x = np.r_[np.arange(0, 30.0), np.arange(30, 60.0)]
    fixes = pd.DataFrame({"x": x, "y": 0, "time": x + 600 * (x >= 30)})
    terms = {"mode": "route", "range": 40, "min_range": 20}
    assert covered(audit(AHEAD, fixes, seen_for=8, **terms)) == [True]
    result = audit(AHEAD, fixes, seen_for=12, **terms)
    result.to_file(tmp_path / "a.gpkg")
    assert covered(result) == covered(fv.audit(from_plan=tmp_path / "a.gpkg")) == [False]
    assert covered(audit(AHEAD, fixes.assign(time=x), seen_for=12, **terms)) == [True]


@pytest.fixture(scope="module")
def fixes():
    """Two people, of whom only `a` walks toward the camera AHEAD."""
    x = np.arange(0, 56, 2.0)
    both = pd.DataFrame({"x": np.r_[x, x[::-1]], "y": 0, "time": np.r_[x, x]})
    both = both.assign(track_id=np.repeat(["a", "b"], len(x)), weight=np.repeat([3, 1], len(x)))
    return both.sample(frac=1, random_state=0).sort_values("track_id", kind="stable")


def moments(fixes):
    return pd.Timestamp("2025-05-12 23:59:30") + pd.to_timedelta(fixes["time"], "s")


FORMS = {
    "seconds": lambda t: t,
    "iso": lambda t: t.assign(time=moments(t).dt.strftime("%Y-%m-%dT%H:%M:%S+02:00")),
    "day-first": lambda t: t.assign(time=moments(t).dt.strftime("%d.%m.%Y %H:%M:%S")),
    "typed": lambda t: t.assign(time=moments(t)),
    "epoch-ms": lambda t: t.assign(time=1.7e12 + 1000 * t["time"]),
    "serial-days": lambda t: t.assign(time=45_000 + t["time"] / 86_400),
    "date-and-clock": lambda t: t.assign(date=moments(t).dt.date, time=moments(t).dt.time),
    "row-ids": lambda t: t.assign(id=range(len(t))),
    "two-ids": lambda t: t.rename(columns={"track_id": "User ID"}).assign(trip=1),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_of_fixes_becomes_routes(fixes, form):
    result = audit(AHEAD, FORMS[form](fixes), mode="route", weight_field="weight")
    assert result.target_routes[["covered", "weight"]].to_numpy().tolist() == [[1, 3], [0, 1]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.drop(columns="time"), "give them the columns track_id and time"),
        (lambda t: t.drop(columns="track_id"), "name them in a column track_id"),
        (lambda t: t.assign(time=moments(t).dt.strftime("%Y-%m-%d %H:%M")), "order is not known"),
        (lambda t: t.assign(time=t["time"].mask(t["x"] == 4)), "'time' is not a time"),
        (lambda t: t.assign(track_id=t["track_id"].mask(t["x"] == 4)), "whose fixes those are"),
        (lambda t: t.assign(time=t["time"] * 100), "no track shows anyone walking"),
    ],
)
def test_fixes_that_cannot_be_ordered_are_refused(fixes, change, message):
    with pytest.raises(fv.InputError, match=message):
        audit(AHEAD, change(fixes), mode="route")


def test_points_with_an_id_and_a_time_stay_points_in_another_mode(fixes):
    assert len(audit(AHEAD, fixes, mode="point").targets) == len(fixes)


def test_a_line_is_smoothed_only_on_evidence_that_it_was_recorded():
    xy, seconds = eastward(np.random.default_rng(0))
    line = layer([shapely.LineString(xy)])
    drawn = audit(BEHIND, line, mode="route")
    assert drawn.target_routes.length[0] == pytest.approx(line.length[0])
    assert "nothing else says that they were recorded" in str(drawn.summary["warnings"])
    for evidence in ({"start_time": "2025-05-05"}, {"coordTimes": json.dumps(seconds.tolist())}):
        recorded = audit(BEHIND, line.assign(**evidence), mode="route")
        assert covered(recorded) == [False] and recorded.target_routes.length[0] < 175


def test_a_drawn_ramp_with_a_date_is_left_as_it_is():
    ramp = shapely.LineString([(12 * (turn % 2), 1.5 * turn) for turn in range(14)])
    result = audit(BEHIND, layer([ramp], start_time=["2025-05-05"]), mode="route")
    assert result.target_routes.length[0] == pytest.approx(ramp.length)
