"""Reading existing cameras."""

import pytest
import shapely
from scenes import around, audit, covered, layer, origin, points

import gis_fullview as fv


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


def test_a_camera_with_no_direction_is_counted_and_sees_nothing():
    result = audit(
        around([0, 90], heading=["S", None]), origin(), mode="point", existing_azimuth="heading"
    )
    assert result.summary["undirected_cameras"] == 1
    assert result.cameras["n_targets"].tolist() == [1, 0]
    assert result.views["camera_id"].tolist() == [1]
