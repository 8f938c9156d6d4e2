"""Routes: a face is seen once, by one camera, for long enough."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
import shapely
from scenes import apart, audit, covered, layer, origin, plan, points, random_scene

import gis_fullview as fv


def walks(*paths, **columns):
    return layer(map(shapely.LineString, paths), **columns)


def random_walks(seed, count=14):
    """Make walks that bend and share some of their way."""
    rng = np.random.default_rng(seed)
    places = rng.uniform(5, 55, (7, 2))
    return walks(*(places[rng.choice(7, 4, replace=False)] for _ in range(count)))


def in_image(camera, off, dip):
    if np.isnan(camera.tilt):
        return (np.abs(off) <= camera.fov / 2) | (camera.fov >= 360)
    off, tilt = np.radians(off), math.radians(camera.tilt)
    level = np.cos(dip) * np.cos(off)
    ahead = level * math.cos(tilt) + np.sin(dip) * math.sin(tilt)
    above = level * math.sin(tilt) - np.sin(dip) * math.cos(tilt)
    wide, tall = np.tan(np.radians([camera.fov / 2, camera.vertical_fov / 2]))
    return (np.abs(np.cos(dip) * np.sin(off)) <= ahead * wide) & (np.abs(above) <= ahead * tall)


def longest_seen(camera, route, solid, tolerance=0):
    """Walk a route in steps of 5 cm, with no code of the engine's."""
    xy = shapely.get_coordinates(route.segmentize(0.05))
    move = np.diff(xy, axis=0)
    face = xy[:-1] + move / 2
    eye = np.array([camera.geometry.x, camera.geometry.y])
    out = np.degrees(np.arctan2(*(face - eye).T))
    distance = np.hypot(*(face - eye).T)
    dip = np.arctan2(np.nan_to_num(camera.height - 1.6), distance)
    seen = (distance <= camera.max_range) & (
        apart(out + 180, np.degrees(np.arctan2(*move.T))) <= 60
    )
    for error in (-tolerance, tolerance):
        seen &= in_image(camera, (out - camera.azimuth + error + 180) % 360 - 180, dip)
    rays = shapely.linestrings(np.stack(np.broadcast_arrays(eye, face[seen]), axis=1))
    seen[seen] = ~shapely.intersects(solid, rays)
    return np.bincount(np.cumsum(~seen), np.hypot(*move.T) * seen).max()


@pytest.mark.parametrize("seed", range(8))
def test_the_judge_agrees_with_a_walk_in_small_steps(seed):
    rng = np.random.default_rng(seed)
    sites, _, obstacles = random_scene(seed, sites=4)
    cameras = sites.assign(azimuth=rng.uniform(0, 360, 4), fov=rng.choice([30, 90, 150], 4))
    if seed % 2:
        cameras = cameras.assign(height=8, tilt=rng.uniform(10, 60, 4), vertical_fov=40)
    terms = {"seen_for": [2, 6][seed // 4], "aim_tolerance": 3 * (seed % 3 == 0)}
    routes = random_walks(seed)
    result = audit(cameras, routes, obstacles, mode="route", **terms)
    solid = obstacles.union_all()
    lengths = np.array(
        [
            [
                longest_seen(c, route, solid, terms["aim_tolerance"])
                for c in result.cameras.itertuples()
            ]
            for route in routes.geometry
        ]
    )
    least, most = ((lengths >= terms["seen_for"] + margin).sum(axis=1) for margin in (0.25, -0.25))
    found = result.target_routes["n_cameras"].to_numpy()
    assert (least <= found).all() and (found <= most).all()
    assert covered(result) == (found > 0).tolist()
    assert (result.seen_stretches["length"] >= terms["seen_for"] - 1e-6).all()
    assert set(result.seen_stretches["camera_id"]) == set(result.sightlines["camera_id"])


@pytest.mark.parametrize("seed", range(3))
def test_no_grid_of_aims_beats_the_optimum(seed):
    sites, _, obstacles = random_scene(seed, sites=4)
    routes = random_walks(seed, 25)
    result = plan(sites, routes, obstacles, mode="route", cameras=2, fov=25)
    aims = pd.concat(
        [sites.assign(azimuth=azimuth) for azimuth in range(0, 360, 5)], ignore_index=True
    )
    every = audit(aims, routes, obstacles, mode="route", fov=25)
    site = every.cameras.set_index("camera_id")["site_id"] % 4
    seen = every.sightlines.groupby("camera_id")["target_id"].agg(frozenset)
    pairs = itertools.combinations(seen.index, 2)
    best = max(len(seen[a] | seen[b]) for a, b in pairs if site[a] != site[b])
    assert result.summary["status"] == "optimal"
    assert result.summary["covered_routes"] == result.summary["upper_bound"] >= best > 5


def test_only_a_walker_who_comes_toward_the_camera_is_seen():
    result = audit(origin(azimuth=[0]), walks([(0, 30), (0, 5)], [(0, 5), (0, 30)]), mode="route")
    assert covered(result) == [True, False]
    assert result.target_routes["reason_code"].tolist()[1] == "face_unseen"
    assert repr(result) == "<Plan: 1 camera sees the face on 1 of 2 routes.>"
    assert (result.summary["total_points"], result.seen_stretches["length"].round().tolist()) == (
        0,
        [25],
    )


def test_a_glimpse_is_not_enough_and_two_do_not_add_up():
    route = walks([(0, 41.5), (0, 38.5), (5, 60), (0, 41.5), (0, 38.5)])
    assert covered(audit(origin(azimuth=[0]), route, mode="route")) == [False]
    assert covered(audit(origin(azimuth=[0]), route, mode="route", seen_for=1)) == [True]


def test_a_camera_that_sees_a_walker_twice_is_not_its_own_spare():
    route = walks([(0, 30), (0, 5), (3, 30), (3, 8)])
    assert covered(audit(origin(azimuth=[0]), route, mode="route", redundancy=2)) == [False]
    result = plan(points([(0, 0), (1, 0), (2, 0)]), route, mode="route", redundancy=2, cover=1)
    assert (covered(result), len(result.cameras)) == ([True], 2)


def test_parts_that_join_are_one_route_in_any_order():
    parts = [[(0, 11), (0, 9.5)], [(0, 12.5), (0, 11)]]
    joined, apart_ = (
        shapely.MultiLineString(each) for each in (parts, [parts[0], [(9, 9), (8, 8)]])
    )
    result = audit(origin(azimuth=[0]), layer([joined, apart_]), mode="route")
    assert covered(result) == [True, False, False]
    assert "do not all join" in str(result.summary["warnings"])


def test_jitter_does_not_decide_which_way_a_walker_faces():
    rng = np.random.default_rng(0)
    away = np.column_stack([np.zeros(60), np.arange(60) * 1.4])
    tracks = [(away + rng.normal(0, 1.5, away.shape))[::way] for way in (1, -1) for _ in range(20)]
    result = audit(
        points([(0, -3)], azimuth=[0]), walks(*tracks).assign(start_time=1), mode="route"
    )
    assert covered(result) == [False] * 20 + [True] * 20
    assert "out of 40 GPS tracks" in str(result.summary["warnings"])


def test_a_route_must_be_a_line():
    with pytest.raises(fv.InputError, match="route needs lines"):
        plan(origin(), points([(0, 5)]), mode="route")


def test_a_tree_and_a_zone_are_blamed():
    route = walks([(0, 30), (0, 20)])
    hidden = plan(origin(), route, mode="route", trees=points([(0, 10)]), crown_base=0.5)
    barred = plan(origin(), route, mode="route", privacy_zones=layer([shapely.box(-9, 32, 9, 35)]))
    assert [each.targets["reason_code"][0] for each in (hidden, barred)] == ["tree", "privacy"]


@pytest.mark.slow
def test_one_run_meets_a_mixed_brief_and_survives_its_file(tmp_path):
    sites = points([(x, y) for x in (0, 15, 30) for y in (0, 15, 30) if (x, y) != (15, 15)])
    routes = fv.make_routes(layer([shapely.box(0, 0, 30, 30)]), crs="local")
    targets = [
        routes.assign(level="recognise", must=1),
        layer([shapely.box(1, 1, 29, 29)], mode=["point"], level=["observe"]),
        points([(15, 15)], mode=["full"], level=["observe"], must=[1]),
    ]
    models = pd.DataFrame(
        {"model": ["a", "b"], "pixels": 3840, "fov": [60, 100], "cost": [3, 4], "aspect": 1.8}
    )
    terms = {"mode": "mode", "quality": "level", "required": "must", "spacing": 3, "height": 4}
    result = plan(sites, targets, catalogue=models, cameras=8, solver="search", **terms)
    summary = result.summary
    assert summary["covered_routes"] == summary["total_routes"] == len(routes)
    assert (summary["covered_points"], summary["total_points"]) == (1, 1)
    assert summary["covered_area"] > 0.9 * summary["total_area"]
    assert (result.sightlines.query("target_id <= @routes.shape[0]")["px_per_m"] >= 125).all()

    result.to_file(tmp_path / "plan.gpkg")
    fewer = fv.audit(from_plan=tmp_path / "plan.gpkg", plan_cameras=result.cameras[:1])
    lost = summary["covered_routes"] - fewer.summary["covered_routes"]
    assert fv.compare(tmp_path / "plan.gpkg", fewer).summary["lost_routes"] == lost > 0
    assert "required_missed" in fewer.summary["alerts"]
    fewer.to_html(tmp_path / "report.html")
    fewer.to_pdf(tmp_path / "sheets.pdf")
    assert "takes another way" in (tmp_path / "report.html").read_text("utf-8")


def test_a_curve_counts_routes():
    sites, _, obstacles = random_scene(1, sites=6)
    table = fv.curve(sites, random_walks(1), obstacles, mode="route", cameras=3, crs="local").table
    assert table["covered_routes"].tolist() == table["covered"].tolist()
    assert table["covered_routes"].iloc[0] < table["covered_routes"].iloc[-1]


def test_a_narrow_lens_is_tilted_for_the_part_of_a_route_that_fits_its_image():
    walk = layer([shapely.LineString([(0, 25), (0, 0)])], must=1)
    terms = {"mode": "route", "seen_for": 10, "height": 8, "fov": 30, "vertical_fov": 17}
    assert plan(origin(), walk, required="must", **terms).summary["covered_routes"] == 1
    with pytest.raises(fv.InputError, match="at the tilts that were tried"):
        plan(origin(), walk, required="must", **terms | {"seen_for": 20})


@pytest.mark.parametrize("bends", [8, 60])
def test_a_drawn_ramp_is_left_as_it_is(bends):
    ramp = shapely.LineString([(10 * (k % 2), 2 * k) for k in range(bends)])
    camera = points([(5, 2 * bends + 14)], azimuth=180)
    result = audit(camera, layer([ramp]), mode="route", facing_angle=90)
    assert result.target_routes["length"].tolist() == pytest.approx([ramp.length])
    assert covered(result) == [False]


def test_thousands_of_parts_join_in_any_order():
    starts = np.random.default_rng(0).permutation(5000)
    walk = shapely.MultiLineString([[(k / 2, 5), (k / 2 + 0.5, 5)] for k in starts])
    result = plan(points([(20, 0)]), layer([walk]), mode="route")
    assert result.target_routes["length"].tolist() == pytest.approx([2500])
