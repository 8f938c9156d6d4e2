"""What counts as covered, in cases that can be checked on paper."""

import math

import numpy as np
import pytest
import shapely
from scenes import around, at, audit, covered, origin, plan, points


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


def test_weights_choose_the_direction():
    targets = around([0, 10, 180], weight=[1, 1, 3])
    assert covered(plan(origin(), targets, mode="point")) == [True, True, False]
    assert covered(plan(origin(), targets, mode="point", weight_field="weight")) == [
        False,
        False,
        True,
    ]


def test_blind_spots_are_the_facings_that_no_camera_sees():
    result = audit(around([0, 90], azimuth=[180, 270]), origin())
    assert result.targets.loc[0, ["status", "n_cameras"]].tolist() == ["partial", 2]
    assert result.targets["max_gap"][0] == pytest.approx(270)
    assert result.blind_spots[["start", "end"]].to_numpy() == pytest.approx(np.array([[150, 300]]))
    assert result.blind_spots.contains(shapely.Point(at(225, 0.3))).all()


def test_each_of_thousands_of_blind_spots_is_drawn_on_its_own_target():
    targets = points([(100 + 2 * x, 2 * y) for x in range(75) for y in range(75)])
    result = audit(around([0], azimuth=[180]), targets)
    assert result.blind_spots.contains(result.targets.geometry, align=False).sum() == 75 * 75
