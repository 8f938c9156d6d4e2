"""Seeded random scenes, against slow methods that share no code with the engine."""

import itertools

import numpy as np
import pandas as pd
import pytest
import shapely
from scenes import (
    apart,
    around,
    bearing,
    covered,
    every_facing_is_seen,
    layer,
    origin,
    plan,
    random_scene,
    sees,
    slow_coverage,
)


@pytest.mark.parametrize("seed", range(12))
def test_coverage_matches_sampled_facings(seed):
    sites, targets, obstacles = random_scene(seed)
    angle, fov = (90, 120, 150, 200)[seed % 4], (60, 130, 250)[seed % 3]
    result = plan(
        sites,
        targets,
        obstacles,
        cameras=9,
        facing_angle=angle,
        fov=fov,
        min_range=2,
        solver="greedy",
    )
    assert any(covered(result))
    assert covered(result) == slow_coverage(result.cameras, targets, obstacles, angle)

    all_round = sites.assign(azimuth=0, fov=360, min_range=2, max_range=40)
    coverable = (result.targets["status"] != "uncoverable").tolist()
    assert coverable == slow_coverage(all_round, targets, obstacles, angle)


@pytest.mark.parametrize("seed", range(6))
def test_aim_slack_and_critical_weight_mean_what_they_say(seed):
    sites, targets, obstacles = random_scene(seed, 20, 12)
    result = plan(sites, targets, obstacles, cameras=6, weight_field="weight")
    cameras, before = result.cameras, np.array(covered(result))
    assert len(cameras)

    def lost(changed):
        return targets["weight"][
            before & ~np.array(slow_coverage(changed, targets, obstacles))
        ].sum()

    for i, camera in cameras.iterrows():
        assert lost(cameras.drop(index=i)) == camera.critical_weight > 0
        for sign in (1, -1):
            nudge = (cameras.index == i) * sign
            assert (
                lost(cameras.assign(azimuth=cameras.azimuth + nudge * (camera.aim_slack - 0.01)))
                == 0
            )
            assert (
                lost(cameras.assign(azimuth=cameras.azimuth + nudge * (camera.aim_slack + 0.01)))
                > 0
            )


@pytest.mark.parametrize("seed", range(8))
def test_a_lemma1_cover_is_an_exact_cover(seed):
    sites, targets, obstacles = random_scene(seed, 60)
    result = plan(sites, targets, obstacles, cameras=14, rule="lemma1", solver="greedy")
    by_lemma = np.array(covered(result))
    assert by_lemma.any()
    assert np.array(slow_coverage(result.cameras, targets, obstacles))[by_lemma].all()


def outcomes(place, fov, far, targets, solid, tolerance=0, zone=None):
    """List the largest sets of targets that a camera sees as it turns by small steps."""
    visible = [i for i, t in enumerate(targets) if sees(place, 0, 360, 0, far, t, solid)]
    azimuths = np.arange(0, 360, 0.05)
    if zone is not None:
        rim = shapely.get_coordinates(zone.exterior.segmentize(0.02))
        banned = np.array([bearing(place, p) for p in rim if sees(place, 0, 360, 0, far, p, solid)])
        azimuths = azimuths[(apart(azimuths[:, None], banned) > fov / 2 + tolerance).all(axis=1)]
    bearings = np.array([bearing(place, targets[i]) for i in visible])
    rows = (
        np.unique(apart(azimuths[:, None], bearings) <= fov / 2 - tolerance, axis=0)
        if visible
        else []
    )
    sets = {frozenset(np.array(visible)[row].tolist()) for row in rows}
    return [s for s in sets if s and not any(s < other for other in sets)]


def weigh(cameras, targets, weights, angle, memo):
    total = 0
    for i, target in enumerate(targets):
        key = i, frozenset(place for place, seen in cameras if i in seen)
        if key not in memo:
            memo[key] = every_facing_is_seen([bearing(target, place) for place in key[1]], angle)
        total += weights[i] * memo[key]
    return total


@pytest.mark.parametrize("solver", ["auto", "milp", "search"])
@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_matches_enumeration(seed, solver):
    sites, targets, obstacles = random_scene(seed, 7, 6, 2, 30)
    xy, solid = targets.get_coordinates().to_numpy(), shapely.union_all(obstacles.geometry.values)
    places = list(map(tuple, sites.get_coordinates().to_numpy()))
    groups = [
        [(p, s) for s in outcomes(p, 50, 40, xy, solid)] or [(p, frozenset())] for p in places
    ]
    memo, weights = {}, targets["weight"].tolist()
    best = max(
        weigh(cameras, xy, weights, 200, memo)
        for chosen in itertools.combinations(groups, 4)
        for cameras in itertools.product(*chosen)
    )
    summary = plan(
        sites,
        targets,
        obstacles,
        cameras=4,
        fov=50,
        facing_angle=200,
        weight_field="weight",
        solver=solver,
    ).summary
    assert 0 < best == summary["covered_weight"] <= summary["upper_bound"]
    assert summary["status"] == "optimal" or solver == "search"


@pytest.mark.parametrize("seed", range(8))
def test_money_models_privacy_tolerance_and_existing_cameras_match_enumeration(seed):
    sites, targets, obstacles = random_scene(seed, 4, 5, 1, 26)
    old, sites, reaim = (
        sites[:1].assign(azimuth=45 * seed, fov=120, max_range=30),
        sites[1:],
        seed % 2,
    )
    zone = shapely.box(-6, 10, -4, 12)
    models = pd.DataFrame(
        {"model": ["a", "b"], "pixels": 1920, "fov": [40, 100], "cost": [2, 3], "range": [40, 18]}
    )
    xy, solid = targets.get_coordinates().to_numpy(), shapely.union_all(obstacles.geometry.values)

    groups = []
    for place in map(tuple, sites.get_coordinates().to_numpy()):
        single = [
            (m.cost, (place, s))
            for m in models.itertuples()
            for s in outcomes(place, m.fov, m.range, xy, solid, 3, zone)
        ]
        loads = [load for count in (1, 2) for load in itertools.combinations(single, count)]
        groups.append(
            [(0, []), *((1 + sum(c for c, _ in load), [cam for _, cam in load]) for load in loads)]
        )
    place = tuple(old.get_coordinates().to_numpy()[0])
    kept = frozenset(i for i, t in enumerate(xy) if sees(place, 45 * seed, 114, 0, 30, t, solid))
    groups.append(
        [
            (0, [(place, s)])
            for s in (outcomes(place, 120, 30, xy, solid, 3, zone) if reaim else [kept])
        ]
    )
    memo, weights = {}, targets["weight"].tolist()
    table = [
        (
            sum(cost for cost, _ in pick),
            weigh([c for _, load in pick for c in load], xy, weights, 240, memo),
        )
        for pick in itertools.product(*groups)
    ]
    settings = {
        "catalogue": models,
        "site_cost": 1,
        "per_site": 2,
        "privacy_zones": layer([zone]),
        "aim_tolerance": 3,
        "existing": old,
        "reaim": bool(reaim),
        "facing_angle": 240,
        "weight_field": "weight",
    }
    result = plan(sites, targets, obstacles, budget=7, **settings)
    assert result.summary["cost"] <= 7
    assert result.summary["covered_weight"] == max(value for cost, value in table if cost <= 7)
    assert not result.cameras.query("kind != 'existing'")["intrudes"].any()

    cheapest = plan(sites, targets, obstacles, cover="50%", **settings).summary
    assert cheapest["status"] == "optimal"
    assert cheapest["cost"] == min(
        cost for cost, value in table if value >= cheapest["coverable_weight"] / 2
    )


def test_a_target_with_more_than_64_windows():
    sites = around(np.arange(0, 360, 2.0) + 0.3 * np.sin(np.arange(180)))
    result = plan(sites, origin(), cameras=4, solver="search", facing_angle=100)
    assert covered(result) == [True]
    assert result.targets["max_gap"][0] <= 100
