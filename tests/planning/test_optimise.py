"""Streets, camera models, money, heights, existing cameras and privacy, on paper."""

import math

import numpy as np
import pandas as pd
import pytest
import shapely
from scenes import around, at, audit, covered, layer, on_earth, origin, plan, points, random_scene

import gis_fullview as fv

MODELS = pd.DataFrame(
    {"model": ["wide", "long"], "pixels": [1920, 1920], "fov": [90, 20], "cost": [100, 300]}
)


def test_lines_weigh_their_length_and_are_summed_by_feature():
    streets = layer(
        [shapely.LineString([(0, 5), (0, 105)]), shapely.LineString([(90, 0), (93, 0)])],
        rank=[2, 1],
    )
    result = plan(origin(), streets, mode="point", spacing=10, weight_field="rank")
    assert result.targets["weight"].tolist() == [20] * 10 + [3]
    assert result.target_lines[
        ["n_samples", "weight", "covered_share", "rank"]
    ].to_numpy().tolist() == [
        [10, 200, 0.4, 2],
        [1, 3, 0, 1],
    ]


def test_polygon_samples_lie_inside_and_sum_to_the_area():
    yard = shapely.Point(0, 0).buffer(20).difference(shapely.box(-6, -6, 6, 6))
    sliver = shapely.LineString([(30, 0), (60, 30)]).buffer(0.1)
    result = plan(origin(), layer([yard, sliver]), mode="point", spacing=3)
    assert result.target_areas["weight"].tolist() == pytest.approx([yard.area, sliver.area])
    assert result.targets.within(yard.union(sliver)).all()


def test_sites_on_facades_corners_and_lines():
    block = layer([shapely.box(0, 0, 10, 20), shapely.box(10, 0, 20, 20)])
    kerb = layer([shapely.LineString([(0, -8), (30, -8)])])
    poles = points([(0.6, 11), (10, 10), (40, 0), (40, 0)], tag=["near", "deep", "free", "twin"])
    with pytest.warns(fv.InputWarning):
        sites = fv.make_sites(block, lines=kerb, poles=poles, crs="local")
    assert sites["kind"].value_counts().to_dict() == {
        "facade": 8,
        "corner": 4,
        "line": 3,
        "pole": 2,
    }
    assert sites["tag"].dropna().tolist() == ["near", "free"]
    assert sites.geometry.iloc[0].coords[0] == pytest.approx((0, 11), abs=0.01)
    walls = sites[sites["kind"].isin(["facade", "corner"])]
    assert walls.distance(shapely.box(0, 0, 20, 20)).to_numpy() == pytest.approx(0.5, abs=0.01)
    assert (sites.attrs["moved"], sites.attrs["left_out"]) == (1, 2)


def test_courtyard_sites_face_the_courtyard():
    court = shapely.box(10, 10, 30, 30)
    sites = fv.make_sites(layer([shapely.box(0, 0, 40, 40).difference(court)]), crs="local")
    assert sites[sites.within(court)]["kind"].tolist() == ["facade"] * 8


@pytest.mark.parametrize(
    ("fov", "quality", "expected"),
    [
        (90, "identify", 3.84),
        (90, "observe", 15.36),
        (90, 40, 24),
        (360, "detect", 1920 / 25 / (2 * math.pi)),
    ],
)
def test_quality_sets_the_range(fov, quality, expected):
    result = plan(origin(), points([(0, 3)]), mode="point", pixels=1920, fov=fov, quality=quality)
    assert result.cameras["max_range"][0] == pytest.approx(expected)


def test_quality_may_differ_by_target_and_sight_lines_carry_it():
    targets = points([(0, 10), (1, 10)], need=["observe", "recognise"])
    result = plan(origin(), targets, mode="point", pixels=1920, quality="need")
    assert covered(result) == [True, False]
    assert result.sightlines["px_per_m"].tolist() == pytest.approx([96])


def test_the_solver_picks_the_model():
    def models(targets, **settings):
        return (
            plan(origin(), targets, mode="point", catalogue=MODELS, quality=100, **settings)
            .cameras["model"]
            .tolist()
        )

    assert models(around([0, 60], 9)) == ["wide"]
    assert models(around([0], 50)) == ["long"]
    assert models(around([0], 9)) == ["wide"]
    assert models(around([0], 50), range=45) == []


def test_a_site_is_paid_for_once():
    settings = {"mode": "point", "camera_cost": 10, "site_cost": 100, "budget": 125}
    sites, targets = points([(0, 0), (0, 1)]), around([90, 270])
    assert plan(sites, targets, **settings).summary["covered"] == 1
    result = plan(sites, targets, per_site=2, **settings)
    assert (result.summary["covered"], result.summary["cost"]) == (2, 120)
    assert result.cameras["site_cost"].tolist() == [100, 0]


def test_costs_and_ranges_may_be_fields():
    sites = points(
        [(0, 10), (0, 20), (0, 30)], fee=["5", "€1", None], reach=["15 m", "60 ft", "35"]
    )
    result = plan(sites, origin(), mode="point", site_cost="fee or 3", range="reach", cover=1)
    assert (result.cameras["site_id"].tolist(), result.summary["cost"]) == ([2], 3)


@pytest.mark.parametrize(("wall", "expected"), [(2.7, True), (2.9, False), (None, False)])
def test_a_camera_sees_over_a_low_wall(wall, expected):
    # Halfway from a 4 m lens to a 1.6 m face, the sight line is 2.8 m up.
    fence = layer([shapely.LineString([(10, -5), (10, 5)])], height=[wall])
    result = plan(
        origin(), points([(20, 0)]), fence, mode="point", height=4, obstacle_height="height"
    )
    assert covered(result) == [expected]


def test_a_camera_on_a_roof_stays_there():
    shed = layer([shapely.box(-3, -3, 3, 3)])
    result = plan(
        origin(), points([(4, 0), (30, 0)]), shed, mode="point", height=6, obstacle_height=4
    )
    assert covered(result) == [False, True]


def test_max_tilt_gives_a_nearest_range():
    result = plan(origin(), points([(0, 8.9), (0, 9)]), mode="point", height=4, max_tilt=15)
    assert covered(result) == [False, True]
    assert result.cameras["min_range"][0] == pytest.approx(8.957, abs=1e-3)


def test_the_vertical_view_gives_a_tilt_and_a_blind_area():
    # 10 m above the faces: the far edge is 14.04° down, so the near one is 45° down, 10 m out.
    settings = {"mode": "point", "height": 11.6, "vertical_fov": 45 - math.degrees(math.atan(0.25))}
    targets = points([(0, 9.9), (0, 10.1), (0, 40)], weight=[1, 1, 2])
    result = plan(origin(), targets, weight_field="weight", **settings)
    assert covered(result) == [False, True, True]
    assert result.cameras.loc[0, ["tilt", "min_range"]].tolist() == pytest.approx(
        [29.518, 10], abs=1e-3
    )
    assert covered(audit(result.cameras.assign(tilt=40), targets, mode="point")) == [
        False,
        True,
        False,
    ]
    assert covered(plan(origin(), points([(0, 1), (0, 2), (0, 40)]), **settings)) == [
        True,
        True,
        False,
    ]


def test_general_settings_reach_existing_cameras_or_say_why_not():
    old, fence = (
        points([(0, 30)], azimuth=[180], mount=[1]),
        layer([shapely.LineString([(-5, 28), (5, 28)])]),
    )
    assert covered(audit(old, origin(), fence, mode="point", obstacle_height=1.4)) == [True]
    assert covered(
        audit(old, origin(), fence, mode="point", obstacle_height=1.4, height="mount")
    ) == [False]
    with pytest.raises(fv.InputError, match="'nosuch'"):
        audit(old, origin(), min_range="nosuch")
    warnings = audit(
        old.assign(min_range=1), origin(), min_range=35, height=8, vertical_fov=10
    ).summary["warnings"]
    assert "`min_range` does not apply" in str(warnings)
    assert "no tilt for 1 camera" in str(warnings)


def test_existing_cameras_are_kept_and_free():
    old = around([0, 120], azimuth=[180, 300])
    result = plan(around([240, 0]), origin(), existing=old, cameras=1, camera_cost=7)
    assert covered(result) == [True]
    assert result.cameras["kind"].tolist() == ["new", "existing", "existing"]
    assert (result.summary["cost"], result.summary["new_cameras"]) == (7, 1)


def test_reaiming_turns_only_the_cameras_that_need_it():
    old = around([0, 120, 240, 300], azimuth=["170", "N", None, None])
    assert covered(audit(old, origin())) == [False]
    cameras = plan(None, origin(), existing=old, reaim=True).cameras
    assert cameras["kind"].tolist() == ["existing", "reaimed", "reaimed", "existing"]
    assert cameras["azimuth"].tolist() == pytest.approx([170, 300, 60, np.nan], nan_ok=True)
    assert cameras["old_azimuth"].tolist() == pytest.approx([170, 0, np.nan, np.nan], nan_ok=True)


def test_a_camera_with_no_direction_is_counted_and_sees_nothing():
    result = audit(
        around([0, 90], heading=["S", None]), origin(), mode="point", existing_azimuth="heading"
    )
    assert result.summary["undirected_cameras"] == 1
    assert result.cameras["n_targets"].tolist() == [1, 0]
    assert result.views["camera_id"].tolist() == [1]


def test_a_privacy_zone_limits_the_azimuth_exactly():
    # The zone begins at bearing 90, so a 90° view may point no further round than 45.
    zone = layer([shapely.box(20, -10, 30, 0)])
    result = plan(origin(), around([10, 89.9, 95]), mode="point", privacy_zones=zone)
    assert covered(result) == [True, True, False]
    assert 44.9 <= result.cameras["azimuth"][0] < 45
    assert "privacy" in result.targets["reason"][2]
    assert not result.views.intersects(zone.geometry[0]).any()


def test_privacy_range_and_shielding():
    zone, target = layer([shapely.box(50, -5, 60, 5)]), points([(10, 0)])
    settings = {"mode": "point", "privacy_zones": zone}
    assert covered(plan(origin(), target, **settings)) == [True]
    assert covered(plan(origin(), target, privacy_range=51, **settings)) == [False]
    hedge = layer([shapely.LineString([(30, -9), (30, 9)])])
    assert covered(plan(origin(), target, hedge, privacy_range=99, **settings)) == [True]
    assert covered(
        plan(origin(), target, hedge, privacy_range=99, height=6, obstacle_height=2, **settings)
    ) == [False]


def test_a_site_in_a_privacy_zone_is_unusable():
    zone = layer([shapely.box(-2, -2, 2, 2)])
    assert covered(plan(origin(), points([(10, 0)]), mode="point", privacy_zones=zone)) == [False]


def test_intruding_cameras_are_flagged_and_turned_away_by_reaiming():
    old, zone = points([(0, 0), (0, 1)], azimuth=[90, 270]), layer([shapely.box(20, -5, 30, 5)])
    assert audit(old, around([0]), privacy_zones=zone).cameras["intrudes"].tolist() == [True, False]
    cameras = plan(None, around([0]), existing=old, reaim=True, privacy_zones=zone).cameras
    assert cameras["kind"].tolist() == ["reaimed", "existing"]
    assert not cameras["intrudes"].any()


def test_aim_tolerance_holds_when_every_camera_is_off():
    assert plan(origin(), around([0, 81]), mode="point", aim_tolerance=5).summary["covered"] == 1
    sites, targets, obstacles = random_scene(2)
    result = plan(sites, targets, obstacles, cameras=8, aim_tolerance=6, solver="greedy")
    assert result.cameras["aim_slack"].min() >= 6
    for seed in range(5):
        off = np.random.default_rng(seed).choice([-6, 6], len(result.cameras))
        built = audit(
            result.cameras.assign(azimuth=(result.cameras["azimuth"] + off) % 360),
            targets,
            obstacles,
        )
        assert built.targets["covered"][result.targets["covered"]].all()


CLUSTERS = points([at(b, 10, (100 * i, 0)) for i in range(4) for b in (0, 120, 240)])
CENTRES = points([(100 * i, 0) for i in range(5)], weight=[4, 3, 2, 1, 50])


@pytest.mark.parametrize("solver", ["auto", "milp", "search", "greedy"])
@pytest.mark.parametrize(("share", "cameras"), [("40%", 3), ("70%", 6), (0.71, 9), (1, 12)])
def test_cover_finds_the_fewest_cameras(share, cameras, solver):
    summary = plan(CLUSTERS, CENTRES, weight_field="weight", cover=share, solver=solver).summary
    assert summary["lower_bound"] <= summary["cameras"] == cameras
    assert summary["status"] == "optimal" or solver in ("search", "greedy")


def test_a_whole_share_leaves_out_no_target_however_light():
    targets = CENTRES[:3].assign(weight=[2e9, 1, 1])
    assert all(covered(plan(CLUSTERS, targets, weight_field="weight", cover=1)))


def test_a_share_out_of_reach_is_explained():
    with pytest.raises(fv.InputError, match=r"cannot be reached.*none covers more than 1"):
        plan(origin(), around([0, 180]), mode="point", cover=1)


def test_the_curve(tmp_path):
    result = fv.curve(CLUSTERS, CENTRES, crs="local", weight_field="weight", steps=6)
    assert result.table["cameras"].tolist() == [2, 4, 6, 8, 10, 12]
    assert result.table["covered_weight"].tolist() == [0, 4, 7, 7, 9, 10]
    result.to_file(tmp_path / "curve.svg")
    assert "<svg" in (tmp_path / "curve.svg").read_text()


@pytest.mark.parametrize("solver", ["greedy", "search"])
def test_the_curve_never_decreases(solver):
    table = fv.curve(
        *random_scene(5), crs="local", camera_cost=3, site_cost=1, budget=70, solver=solver
    ).table
    assert table["covered_weight"].is_monotonic_increasing
    assert (table["cost"] <= table["budget"]).all()
    assert (table["covered_weight"] <= table["upper_bound"]).all()


@pytest.mark.parametrize("seed", range(6))
def test_an_audit_reproduces_a_written_plan(seed, tmp_path):
    sites, _, obstacles = random_scene(seed, 50)
    street = layer([shapely.LineString([(10, 12), (45, 30), (20, 50)])])
    sites, street, obstacles = (
        on_earth(frame, 151, -34, 3857) for frame in (sites, street, obstacles)
    )
    terms = {
        "mode": ("full", "along", "point")[seed % 3],
        "quality": 30,
        "max_tilt": 30,
        "aim_tolerance": 2,
        "spacing": 2,
        "obstacle_height": 2.5,
    }
    models = MODELS.assign(aspect="16:9")
    result = fv.plan(
        sites,
        street,
        obstacles,
        catalogue=models,
        budget=1500,
        height=5,
        per_site=2,
        solver="greedy",
        **terms,
    )
    result.to_file(tmp_path / "plan.gpkg")
    again = fv.audit(tmp_path / "plan.gpkg", street, obstacles, **terms)
    assert any(covered(result))
    assert covered(again) == covered(result)
    assert again.cameras["aim_slack"].to_numpy() == pytest.approx(
        result.cameras["aim_slack"].to_numpy()
    )
    assert not again.summary["warnings"]
    assert (
        "planned with"
        in fv.audit(tmp_path / "plan.gpkg", street, obstacles).summary["warnings"][-1]
    )


@pytest.mark.parametrize(
    "setting",
    [
        {"spacing": 2},
        {"facing": 90},
        {"rule": "lemma1", "mode": "point"},
        {"draws": 5},
        {"face_height": 1.2},
        {"obstacle_height": 3},
        {"privacy_range": 50},
        {"existing_fov": 60},
        {"encoding": "cp1252"},
        {"vertical_fov": 40},
    ],
    ids=lambda setting: next(iter(setting)),
)
def test_no_setting_is_silently_ignored(setting):
    with pytest.warns(fv.InputWarning, match=f"`{next(iter(setting))}` has no effect"):
        plan(around([0]), origin(), **setting)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"budget": 5}, "`budget` needs costs"),
        ({"quality": "detect"}, "`quality` needs"),
        ({"max_tilt": 15}, "`max_tilt` needs the height"),
        ({"mode": "facing"}, "needs `facing`"),
        ({"mode": "along"}, "no direction for feature 0"),
        ({"reaim": True}, "needs `existing`"),
        ({"catalogue": MODELS, "fov": 60}, "`fov` comes from the `catalogue`"),
        ({"aim_tolerance": 45}, "whole field of view"),
        ({"min_range": 50}, "beyond the farthest"),
        ({"cover": 80}, "80%"),
        ({"fov": 400}, "at most 360"),
        ({"cameras": 2.5}, "whole number"),
        ({"camras": 2}, "Did you mean `cameras`"),
        ({"solver": "paper", "per_site": 2, "mode": "point"}, "one camera a site"),
        ({"solver": "paper", "budget": 2, "camera_cost": 1, "mode": "point"}, "has no costs"),
        ({"solver": "paper", "cover": 1}, "leaves `cover` open"),
    ],
)
def test_settings_that_cannot_be_met_are_refused(settings, message):
    with pytest.raises(fv.InputError, match=message):
        plan(around([0]), origin(), **settings)
