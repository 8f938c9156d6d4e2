"""What blocks a sight line, in cases that can be checked on paper."""

import numpy as np
import pytest
import shapely
from scenes import around, audit, covered, layer, origin, plan, points

from gis_fullview.geometry.indexes import points_in_boxes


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


@pytest.mark.parametrize(
    ("distance", "expected"), [(4.99, False), (5, True), (40, True), (40.01, False)]
)
def test_ranges_are_inclusive(distance, expected):
    assert covered(plan(around([33], distance), origin(), mode="point", min_range=5)) == [expected]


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


@pytest.mark.parametrize("gap", [0, 0.01])
@pytest.mark.parametrize(
    "other",
    [shapely.box(5, 0, 10, 5), shapely.LineString([(5, 5), (10, 0)])],
    ids=["house", "fence"],
)
def test_no_view_leaks_where_obstacles_touch(other, gap):
    obstacles = layer([shapely.box(0, 5 + gap, 5 - gap, 10), other])
    result = audit(origin(fov=[360]), points([(12, 12)]), obstacles, mode="point")
    assert covered(result) == [False]
    assert not result.views.intersects(shapely.box(6, 6, 20, 20)).any()


def test_a_camera_on_a_fence_is_on_one_side_of_it():
    fence = layer([shapely.LineString([(-50, 0), (50, 0)])])
    targets = points([(10, 3), (10, -3)], weight=[1, 2])
    terms = {"mode": "point", "weight_field": "weight"}
    result = plan(origin(), targets, fence, **terms)
    assert (
        covered(result) == covered(audit(result.cameras, targets, fence, **terms)) == [False, True]
    )
    assert covered(plan(origin(), targets, fence, per_site=2, **terms)) == [True, True]
    assert covered(audit(origin(azimuth=[80]), targets, fence, **terms)) == [True, False]
    assert (
        covered(plan(origin(), targets, fence, height=4, obstacle_height=2, **terms)) == [True] * 2
    )


@pytest.mark.parametrize(
    ("roof", "height", "expected"),
    [
        ((4, 8), 4, False),
        ((5, 8), 4, True),
        ((-3, 3), 6, False),
        ((-3, 3), 2, True),
        ((-3, 30), 6, False),
    ],
    ids=["into-its-edge", "beneath", "down-through", "from-under", "through-and-under"],
)
def test_views_pass_beneath_a_roof_but_not_through_it(roof, height, expected):
    # From a lens at 4 m, the line to the face drops beneath the roof's 3 m after 4.2 m.
    slab = layer([shapely.box(roof[0], -5, roof[1], 5)])
    terms = {"mode": "point", "obstacle_base": 3, "obstacle_height": 5.5}
    result = audit(origin(fov=[360], height=[height]), points([(10, 0)]), slab, **terms)
    assert covered(result) == [expected]
    assert result.views.contains(shapely.Point(10, 0))[0] == expected


def test_points_in_boxes_are_those_that_an_index_finds():
    rng = np.random.default_rng(0)
    xy, corner = rng.integers(-99, 99, (400, 2)) * 1.0, rng.integers(-150, 150, (60, 2))
    boxes = np.hstack([corner, corner + rng.integers(1, 60, (60, 2))]) * 1.0
    expected = shapely.STRtree(shapely.box(*boxes.T)).query(shapely.points(xy))
    found = np.array(points_in_boxes(xy, boxes))
    assert sorted(found.T.tolist()) == sorted(expected.T.tolist()) != []
