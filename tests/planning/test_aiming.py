"""Centring cameras on the targets that need them."""

import pytest
from scenes import around, origin, plan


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
