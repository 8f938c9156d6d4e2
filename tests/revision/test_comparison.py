"""Plans that are not revisions of each other are paired by position, and then by azimuth."""

from scenes import audit, origin, points

import gis_fullview as fv


def compared(before, after):
    """Compare two audits of cameras that are given as (x, y, azimuth)."""
    audits = [
        audit(points([c[:2] for c in cameras], azimuth=[c[2] for c in cameras]), origin())
        for cameras in (before, after)
    ]
    return fv.compare(*audits)


def test_the_same_cameras_in_another_order_are_unchanged():
    cameras = [(0, 10, 180), (10, 0, 270), (10, 0, 20)]
    found = compared(cameras, cameras[::-1])
    assert found.summary["unchanged_cameras"] == 3
    assert found.camera_changes.empty


def test_cameras_on_one_pole_are_paired_by_the_nearest_azimuth():
    changes = compared([(0, 10, 350), (0, 10, 180)], [(0, 10, 170), (0, 10, 5)]).camera_changes
    assert changes["change"].tolist() == ["turned", "turned"]
    assert changes[["old_azimuth", "azimuth"]].to_numpy().tolist() == [[180, 170], [350, 5]]


def test_a_camera_elsewhere_is_another_camera_whatever_its_number():
    changes = compared([(0, 10, 180)], [(1, 10, 180)]).camera_changes
    assert changes["change"].tolist() == ["added", "removed"]


def test_one_old_camera_has_one_partner():
    summary = compared([(0, 10, 180)], [(0, 10, 180), (0, 10, 181)]).summary
    assert summary["unchanged_cameras"] == 1
    assert summary["added_cameras"] == 1
