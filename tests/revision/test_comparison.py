"""What has changed. Plans that are not revisions are paired by position, and then by azimuth."""

import pytest
import shapely
from scenes import around, audit, origin, plan, points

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


COUNTS = ("added_cameras", "removed_cameras", "changed_cameras")


@pytest.fixture(scope="module")
def three():
    return plan(around([0, 120, 240]), origin(), height=4, vertical_fov=60, pixels=1920)


@pytest.mark.parametrize(
    ("column", "step", "change"),
    [
        ("tilt", 0.5, "turned"),
        ("azimuth", 0.5, "turned"),
        ("height", 0.1, "replaced"),
        ("fov", 1, "replaced"),
        ("vertical_fov", 1, "replaced"),
        ("pixels", 1, "replaced"),
    ],
)
def test_each_figure_of_a_camera_counts_as_a_change(three, column, step, change):
    cameras = three.cameras.copy()
    cameras.loc[1, column] += step
    found = fv.compare(three, fv.audit(from_plan=three, plan_cameras=cameras))
    assert found.camera_changes[["camera_id", "change"]].to_numpy().tolist() == [[2, change]]
    assert (found.summary["changed_cameras"], found.summary["unchanged_cameras"]) == (1, 2)


@pytest.mark.parametrize(
    ("flags", "counts"),
    [
        ({}, [0, 0, 0]),
        ({"fov": 30, "height": 6}, [0, 0, 3]),
        ({"cameras": 2}, [0, 1, 0]),
        ({"sites": around([0, 120, 240], 11)}, [3, 3, 0]),
    ],
)
def test_a_revision_counts_its_changes_as_a_comparison_does(three, flags, counts):
    revised = fv.plan(from_plan=three, **flags)
    for summary in (revised.summary, fv.compare(three, revised).summary):
        assert [summary[key] for key in COUNTS] == counts


def test_a_revision_counts_an_existing_camera_that_a_new_layer_drops():
    old = points([(0, 10), (0, -10)], azimuth=[180, 0])
    first = plan(None, origin(), existing=old, reaim=True, mode="point")
    revised = fv.plan(from_plan=first, existing=old[:1])
    for summary in (revised.summary, fv.compare(first, revised).summary):
        assert [summary[key] for key in COUNTS] == [0, 1, 0]


def test_the_edits_before_a_revision_are_not_its_changes(three):
    cameras = three.cameras.assign(locked=True, fov=70)
    cameras.loc[0, "geometry"] = shapely.Point(0, 12)
    revised = fv.plan(from_plan=three, plan_cameras=cameras)
    assert [revised.summary[key] for key in COUNTS] == [0, 0, 0]
