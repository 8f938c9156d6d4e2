"""What counts as covered, in cases that can be checked on paper."""

import math

import numpy as np
import pytest
import shapely
from scenes import around, at, audit, covered, layer, origin, plan, points


@pytest.mark.parametrize(
    ("bearings", "angle", "expected"),
    [
        ([0, 120, 240], 120, True),
        ([0, 121, 240], 120, False),
        ([10, 100, 190, 280], 90, True),
        ([350, 100, 230], 129, False),
        ([0, 180], 180, True),
        ([77], 360, True),
        ([77], 359, False),
    ],
)
def test_exact_rule_limits_the_widest_gap(bearings, angle, expected):
    assert covered(plan(around(bearings), origin(), facing_angle=angle)) == [expected]


@pytest.mark.parametrize(
    ("bearings", "expected"),
    [
        ([0, 60, 120, 180, 240, 300], True),
        ([59, 61, 179, 181, 299, 301], True),
        ([60, 61, 120, 180, 240, 300], False),
        ([0, 120, 240], False),
    ],
)
def test_lemma1_needs_each_half_open_sector(bearings, expected):
    result = plan(around(bearings), origin(), rule="lemma1")
    assert covered(result) == [expected]
    assert "Lemma 1's stricter rule" in repr(result)


@pytest.mark.parametrize(
    ("bearing", "expected"), [(135, True), (195, True), (196, False), (315, False)]
)
def test_facing_needs_a_camera_in_front(bearing, expected):
    assert covered(plan(around([bearing]), origin(), mode="facing", facing="SE")) == [expected]


def test_facing_and_facing_angle_may_be_fields():
    targets = points([(0, 0), (0, 1), (0, 2)], way=["E", "W", "NE"], angle=[120, 120, 60])
    result = plan(around([90]), targets, mode="facing", facing="way", facing_angle="angle")
    assert covered(result) == [True, False, False]


def test_along_needs_both_directions():
    pavement = layer([shapely.LineString([(-2, 0), (2, 0)])])
    assert covered(plan(around([80, 260]), pavement, mode="along")) == [True]
    assert covered(plan(around([80, 100]), pavement, mode="along")) == [False]
    assert covered(plan(around([0, 180]), origin(), mode="along", facing="N")) == [True]


@pytest.mark.parametrize(
    ("distance", "expected"), [(4.99, False), (5, True), (40, True), (40.01, False)]
)
def test_ranges_are_inclusive(distance, expected):
    assert covered(plan(around([33], distance), origin(), mode="point", min_range=5)) == [expected]


def test_a_sector_may_span_north_and_its_edges_count():
    result = plan(origin(), around([315, 0, 45, 170]), mode="point")
    assert covered(result) == [True, True, True, False]
    assert math.cos(math.radians(result.cameras["azimuth"][0])) == pytest.approx(1)


def test_a_camera_on_a_target_sees_it_only_as_a_point():
    assert (
        covered(plan(origin(), points([(0, 0), (0, -9), (1, -9)]), mode="point", fov=10))
        == [True] * 3
    )
    assert covered(plan(origin(), origin(), facing_angle=360)) == [False]


@pytest.mark.parametrize(
    ("obstacles", "expected"),
    [
        ([shapely.box(4, -1, 6, 1)], False),
        ([shapely.box(4, 0, 6, 1)], True),
        ([shapely.box(4, 0, 6, 1), shapely.box(4, -1, 6, 0)], False),
        ([shapely.Polygon([(5, 0), (6, 1), (4, 1)])], True),
        ([shapely.box(-3, -1, 0, 1)], True),
        ([shapely.box(0, -1, 3, 1)], False),
        ([shapely.LineString([(5, -1), (5, 1)])], False),
        ([shapely.LineString([(4, -1), (5, 0), (4, 1)])], False),
        ([shapely.LineString([(5, 0), (5, 1)])], True),
        ([shapely.LineString([(0, -1), (0, 1)])], True),
        ([shapely.box(-5, -5, 15, 5).difference(shapely.box(-1, -1, 11, 1))], True),
    ],
    ids=[
        "across",
        "along",
        "shared-wall",
        "corner",
        "outward",
        "inward",
        "fence",
        "bend",
        "fence-end",
        "on-fence",
        "courtyard",
    ],
)
def test_obstacles(obstacles, expected):
    assert covered(plan(origin(), points([(10, 0)]), layer(obstacles), mode="point")) == [expected]


def test_weights_choose_the_direction():
    targets = around([0, 10, 180], weight=[1, 1, 3])
    assert covered(plan(origin(), targets, mode="point")) == [True, True, False]
    assert covered(plan(origin(), targets, mode="point", weight_field="weight")) == [
        False,
        False,
        True,
    ]


def test_cameras_are_centred_on_the_targets_that_need_them():
    camera = plan(origin(), around([350, 20, 30]), mode="point").cameras.iloc[0]
    assert (camera.azimuth, camera.aim_slack) == pytest.approx((10, 25))
    assert (camera.n_targets, camera.critical_weight) == (3, 3)


def test_a_wide_lens_turns_its_blind_side_to_the_widest_gap():
    camera = plan(origin(), around([0, 100, 200]), mode="point", fov=300).cameras.iloc[0]
    assert (camera.azimuth, camera.aim_slack) == pytest.approx((100, 50))


def test_a_camera_that_adds_nothing_is_left_out():
    result = plan(around([0, 120, 240, 250]), origin(), cameras=4)
    assert result.summary["cameras"] == 3
    assert "Left out 1 camera of the 4" in result.summary["notes"][0]


def test_uncovered_targets_say_why():
    ring = [at(bearing) for bearing in (0, 120, 240)]
    sites = points(
        [
            *ring,
            *(at(b, 10, (200, 0)) for b in (0, 120, 240)),
            *(at(b, 10, (400, 0)) for b in (135, 225, 315)),
            (600, 10),
        ]
    )
    targets = points(
        [(0, 0), (200, 0), (400, 0), (600, 0), (800, 0), (1000, 0)], weight=[2, 1, 1, 1, 1, 1]
    )
    walls = layer([shapely.box(595, 4, 605, 6), shapely.box(995, -5, 1005, 5)])
    result = plan(sites, targets, walls, cameras=3, weight_field="weight").targets
    assert result["status"].tolist() == ["covered", "unseen", *["uncoverable"] * 4]
    assert result["reason"][1:].tolist() == [
        "outside the budget",
        "no site on its north-east side",
        "no site in range has a clear view of it",
        "no site in range",
        "inside a building",
    ]


def test_blind_spots_are_the_facings_that_no_camera_sees():
    result = audit(around([0, 90], azimuth=[180, 270]), origin())
    assert result.targets.loc[0, ["status", "n_cameras"]].tolist() == ["partial", 2]
    assert result.targets["max_gap"][0] == pytest.approx(270)
    assert result.blind_spots[["start", "end"]].to_numpy() == pytest.approx(np.array([[150, 300]]))
    assert result.blind_spots.contains(shapely.Point(at(225, 0.3))).all()


def test_views_are_cut_by_obstacles():
    wall = layer([shapely.box(-50, 10, 50, 12)])
    view = audit(origin(azimuth=[0]), points([(0, 5)]), wall).views.geometry[0]
    assert view.area == pytest.approx(100, rel=1e-3)


@pytest.mark.parametrize("angle", [60, 90, 120])
@pytest.mark.parametrize(("stretch", "expected"), [(1, True), (1.03, False)])
def test_the_lattice_of_wang_and_cao(angle, stretch, expected):
    spacing = stretch * 2 * 40 / (math.sqrt(3) + 1 / math.tan(math.radians(angle / 2)))
    nodes = [
        ((i + j / 2) * spacing, j * spacing * math.sqrt(3) / 2)
        for i in range(-5, 6)
        for j in range(-5, 6)
    ]
    cell = layer(
        [shapely.Polygon([(0, 0), (spacing, 0), (spacing / 2, spacing * math.sqrt(3) / 2)])]
    )
    result = audit(points(nodes), cell, existing_fov=360, facing_angle=angle, spacing=spacing / 150)
    assert all(covered(result)) == expected


@pytest.mark.parametrize(
    ("sites", "settings", "advice"),
    [
        (around([0], 55), {}, "nearest site is 55 m"),
        (around([0, 150, 210]), {}, "widen `facing_angle` to 150°"),
        (around([0, 120, 240]), {"rule": "lemma1"}, "use `rule` exact"),
        (around([0]), {"mode": "facing", "facing": "S"}, "`mode` point"),
        (around([0, 90, 180, 270]), {"cameras": 3}, "at least 4 cameras"),
        (around([0, 120, 240]), {"budget": 25, "camera_cost": 10}, "30 or more"),
    ],
)
def test_an_empty_plan_says_what_to_change(sites, settings, advice):
    summary = plan(sites, origin(), **settings).summary
    assert summary["covered"] == summary["cameras"] == 0
    assert advice in summary["notes"][0]
