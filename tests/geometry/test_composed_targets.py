"""The modes and the rules of full view, in cases that can be checked on paper."""

import math

import pytest
import shapely
from scenes import around, audit, covered, layer, origin, plan, points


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
    assert covered(plan(around([80, 260]), pavement, mode="along", spacing=5)) == [True]
    assert covered(plan(around([80, 100]), pavement, mode="along", spacing=5)) == [False]
    assert covered(plan(around([0, 180]), origin(), mode="along", facing="N")) == [True]


@pytest.mark.parametrize("angle", [60, 90, 120])
@pytest.mark.parametrize(("stretch", "expected"), [(1, True), (1.03, False)])
@pytest.mark.slow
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
