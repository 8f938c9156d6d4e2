"""A list of cameras reads alike under either flag, and makers' wordings are read as they mean."""

import numpy as np
import pandas as pd
import pytest
from scenes import origin, plan, points

import gis_fullview as fv
from gis_fullview.outputs import schedule


@pytest.fixture(params=["existing", "plan_cameras"])
def read(request):
    def audited(**columns):
        cameras = points([(0, 10), (0, -10)], **columns)
        return fv.audit(targets=origin(), crs="local", mode="point", **{request.param: cameras})

    return audited


def test_the_usual_headers_are_read(read):
    headers = {"Camera heading": ["S", "N"], "hfov_deg": 30, "Range (ft)": 50, "cam_height": "4 m"}
    found = read(**headers).cameras[["azimuth", "fov", "max_range", "height"]]
    assert found.to_numpy() == pytest.approx(np.array([[180, 30, 15.24, 4], [0, 30, 15.24, 4]]))


def test_a_point_with_two_directions_is_two_cameras(read):
    cameras = read(direction=["90;270", "340-20"]).cameras
    assert cameras[["azimuth", "fov"]].to_numpy().tolist() == [[90, 90], [270, 90], [0, 40]]


@pytest.mark.parametrize("ids", [["CAM-001", "CAM-002"], ["007", "008"], ["1", "1b"]])
def test_ids_that_are_not_numbers_survive_a_revision(read, ids, tmp_path):
    read(camera_id=ids, azimuth=[180, 0]).to_file(tmp_path / "a.gpkg")
    again = fv.audit(from_plan=tmp_path / "a.gpkg")
    assert again.cameras["input_camera_id"].tolist() == ids


@pytest.mark.parametrize(
    "column",
    [
        {"Status": ["Out of service", "Active"]},
        {"camera_status": ["TURNED_OFF", "TURNED_ON"]},
        {"status": ["not operational", None]},
        {"active": [False, True]},
        {"In service": ["N", "Y"]},
    ],
)
def test_a_camera_that_does_not_work_is_left_out(read, column):
    result = read(azimuth=[180, 90], **column)
    assert (len(result.cameras), result.summary["covered"]) == (1, 0)
    assert "marks as inactive" in str(result.summary["warnings"])


def test_a_status_that_is_not_known_is_named(read):
    warnings = read(azimuth=0, status=["Active", "Gestört"]).summary["warnings"]
    assert "the status 'Gestört' is taken to mean working" in str(warnings)


def test_a_panning_camera_looks_one_way_at_a_time(read):
    result = read(azimuth=90, fov=360, PTZ=["yes", "no"])
    assert result.cameras["fov"].tolist() == [90, 360]
    assert "1 dome or panning camera" in str(result.summary["warnings"])


def with_model(targets=None, **cells):
    model = pd.DataFrame([{"model": "A", "cost": 1, "resolution": "1920x1080", **cells}])
    targets = points([(0, 9)]) if targets is None else targets
    return plan(origin(), targets, catalogue=model, mode="point", height=3)


@pytest.mark.parametrize(
    ("cells", "fov", "pixels"),
    [
        ({"fov": "2.8 mm, horizontal FOV 103°, vertical FOV 55°, diagonal FOV 122°"}, 103, 1920),
        ({"fov": "99º", "resolution": "640x360, 1280x720, 2560x1440"}, 99, 2560),
        ({"fov": "H: 90°(Wide)~89°(Tele)", "resolution": "HDTV 1080p"}, 90, 1920),
        ({"fov": "4 x 120°", "resolution": "4 x 1920x1080"}, 360, 5760),
    ],
)
def test_a_makers_wording(cells, fov, pixels):
    assert with_model(**cells).cameras[["fov", "pixels"]].to_numpy().tolist() == [[fov, pixels]]


@pytest.mark.parametrize(
    "cells",
    [
        {"fov": "2.8 mm: H: 103°; 4 mm: H: 84°"},
        {"lens": "2.8/4/6 mm", "sensor": '1/3"'},
        {"lens": "2.8 mm or 4 mm", "sensor": '1/3"'},
    ],
)
def test_a_row_with_several_lenses_is_refused(cells):
    with pytest.raises(fv.InputError, match=r"several lenses|not one focal length"):
        with_model(**cells)


def test_an_unknown_kind_of_lens_is_named():
    warnings = with_model(fov=90, lens="panomorph").summary["warnings"]
    assert "'panomorph' is neither rectilinear nor barrel" in str(warnings)


def test_a_fisheye_faces_down_with_the_pixels_of_its_radius():
    ring = points([(9, 0), (-9, 0), (0, 9), (0, -9)])
    result = with_model(ring, fov="H: 180, V: 180", resolution="2000x2000")
    facts = result.cameras[["model", "fov", "pixels"]].to_numpy().tolist()
    assert (facts, result.summary["covered"]) == ([["A facing down", 360, 4000]], 4)


@pytest.mark.parametrize("name", ["=1+1", "a;=3+3", 'a; "@x', "a\n+1", "a\t-1"])
def test_no_cell_of_a_schedule_is_a_formula_however_it_is_split(name):
    result = plan(origin(name=[name]), points([(0, 9)]), mode="point")
    text = schedule.as_csv(schedule.table(result)).decode("utf-8-sig")
    cells = pd.Series([text]).str.split(r"[;,\t\n]").explode()
    assert not cells.str.match(r'[\s"]*[=+@-]').any()
