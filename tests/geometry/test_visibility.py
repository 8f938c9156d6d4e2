"""What blocks a sight line, in cases that can be checked on paper."""

import pytest
import shapely
from scenes import around, covered, layer, origin, plan, points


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
