"""Required targets, redundancy, modes by target and limited changes, against enumeration."""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely
from scenes import (
    apart,
    around,
    audit,
    bearing,
    covered,
    every_facing_is_seen,
    layer,
    origin,
    plan,
    points,
)

import gis_fullview as fv

FOV, ANGLE = 100, 230


def tiny(seed):
    rng = np.random.default_rng(seed)
    sites, xy = rng.uniform(0, 30, (6, 2)), rng.uniform(5, 25, (5, 2))
    targets = points(
        xy,
        weight=rng.integers(1, 6, 5),
        how=rng.choice(["full", "point", "facing", "along"], 5),
        way=rng.uniform(0, 360, 5),
        spare=rng.choice([1, 1, 2], 5),
        must=np.arange(5) < seed % 2,
    )
    return sites, xy, targets


def every_plan(sites, xy, targets, most, old=()):
    """List (weight, count, cameras kept, required covered) for every choice of aims."""
    out = np.array([[bearing(site, target) for target in xy] for site in sites])

    def seen(site, azimuth):
        return frozenset(np.flatnonzero(apart(out[site], azimuth) <= FOV / 2 + 1e-6).tolist())

    @cache
    def counts(target, cameras, spare):
        row, ring = targets.iloc[target], [(out[s, target] + 180) % 360 for s in cameras]
        if spare > 1:
            return bool(cameras) and all(counts(target, cameras - {s}, 1) for s in cameras)
        if row.how == "full":
            return every_facing_is_seen(ring, ANGLE)
        ways = {"point": [], "facing": [row.way], "along": [row.way, row.way + 180]}[row.how]
        return bool(ring) and all(min(apart(b, way) for b in ring) <= ANGLE / 2 for way in ways)

    aims = [
        [(s, view, False) for view in {seen(s, b + FOV / 2) for b in out[s]}]
        + [(s, seen(s, azimuth), True) for site, azimuth in old if site == s]
        for s in range(len(sites))
    ]
    spare, weight, must = (targets[name].to_numpy() for name in ("spare", "weight", "must"))
    for count in range(most + 1):
        for used in itertools.combinations(aims, count):
            for pick in itertools.product(*used):
                hit = np.array(
                    [
                        counts(t, frozenset(s for s, view, _ in pick if t in view), spare[t])
                        for t in range(5)
                    ]
                )
                yield weight @ hit, count, sum(kept for *_, kept in pick), hit[must].all()


TERMS = {
    "fov": FOV,
    "facing_angle": ANGLE,
    "range": 60,
    "weight_field": "weight",
    "mode": "how",
    "facing": "way",
}
TERMS |= {"redundancy": "spare", "required": "must"}


@pytest.mark.parametrize("solver", ["auto", "milp", "search"])
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_modes_redundancy_and_required_targets_match_enumeration(seed, solver):
    sites, xy, targets = tiny(seed)
    table = [row for row in every_plan(sites, xy, targets, 3) if row[3]]
    if not table:
        with pytest.raises(fv.InputError, match=r"No plan (within these limits|on these sites)"):
            plan(points(sites), targets, cameras=3, solver=solver, **TERMS)
        return
    result = plan(points(sites), targets, cameras=3, solver=solver, **TERMS)
    summary = result.summary
    assert summary["covered_weight"] == max(row[0] for row in table) <= summary["upper_bound"]
    assert summary["status"] == "optimal" or solver == "search"
    assert result.targets["covered"][targets["must"]].all()

    share = summary["covered_weight"] / summary["coverable_weight"] * 0.7
    fewest = min(row[1] for row in table if row[0] >= 0.7 * summary["covered_weight"])
    summary = plan(points(sites), targets, cover=share, solver=solver, **TERMS).summary
    assert summary["lower_bound"] <= summary["cameras"] == fewest


@pytest.mark.parametrize("solver", ["auto", "milp", "search"])
@pytest.mark.parametrize("seed", range(0, 12, 2))
@pytest.mark.slow
def test_limited_changes_match_enumeration(seed, solver):
    sites, xy, targets = tiny(seed)
    first = plan(points(sites), targets, cameras=3, solver="greedy", **TERMS)
    cameras = first.cameras.assign(azimuth=(first.cameras["azimuth"] + 70) % 360)
    old, limit = list(zip(cameras["site_id"], cameras["azimuth"], strict=True)), seed // 2 % 3
    table = [row for row in every_plan(sites, xy, targets, 3, old) if len(old) - row[2] <= limit]
    result = fv.plan(from_plan=replace(first, cameras=cameras), max_changes=limit, solver=solver)
    summary = result.summary
    assert summary["covered_weight"] == max(row[0] for row in table) <= summary["upper_bound"]
    assert summary["removed_cameras"] + summary["changed_cameras"] <= limit


def test_redundancy_survives_any_one_failure():
    sites = around(range(0, 360, 60))
    result = plan(sites, origin(), redundancy=2)
    assert (covered(result), len(result.cameras)) == ([True], 6)
    assert not result.cameras["critical_weight"].any()
    assert "even if any one camera fails" in repr(result)
    short = audit(result.cameras[1:], origin(), redundancy=2)
    assert short.targets["reason"][0] == "it would be lost if one camera failed"


def test_a_second_camera_on_a_site_can_be_the_spare():
    sites = around([0, 120, 240])
    assert plan(sites, origin(), redundancy=2).targets["status"][0] == "uncoverable"
    assert covered(plan(sites, origin(), redundancy=2, per_site=2)) == [True]


def test_redundancy_holds_on_the_ground():
    cameras = points([(0, 0), (40, 0)], fov=[360] * 2)
    result = audit(cameras, layer([shapely.box(-50, -50, 90, 50)]), mode="point", redundancy=2)
    assert result.summary["covered_area"] == pytest.approx(
        1600 * (2 * np.pi / 3 - 3**0.5 / 2), rel=3e-3
    )


def test_required_targets_that_cannot_be_covered_are_named_with_what_it_takes():
    sites, doors = around([0, 120, 240]), points([(0, 0), (200, 0)], must=["yes", "no"])
    with pytest.raises(fv.InputError, match=r"within these limits.*feature 0.*takes 3 new cameras"):
        plan(sites, doors, cameras=2, required="must")
    with pytest.raises(fv.InputError, match=r"on these sites.*feature 1 \(no site in range\)"):
        plan(sites, doors.assign(must=1), required="must")
    with pytest.raises(fv.InputError, match="compete for the same sites"):
        plan(origin(), around([0, 180], must=[True, True]), mode="point", required="must")
    with pytest.raises(fv.InputError, match="maybe in feature 1 cannot be understood"):
        plan(sites, doors.assign(must=["yes", "maybe"]), required="must")


@pytest.mark.parametrize("settings", [{"redundancy": 2}, {"required": "must"}])
def test_the_paper_refuses_what_it_cannot_do(settings):
    with pytest.raises(fv.InputError, match=f"paper has no method for `{next(iter(settings))}`"):
        plan(around([0]), origin(must=[1]), solver="paper", **settings)


def test_a_mistyped_mode_lists_the_modes():
    with pytest.raises(fv.InputError, match="Choose full, facing, along, point"):
        plan(around([0]), origin(), mode="ful")
