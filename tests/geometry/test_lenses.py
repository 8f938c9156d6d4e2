"""Barrel, rectilinear and unknown lenses."""

import math

import pandas as pd
import pytest
import shapely
from scenes import audit, layer, origin, plan, points

import gis_fullview as fv

FAR_ZONE = layer([shapely.box(900, 900, 901, 901)])
# Pixels, the field of view, and the metres at which the maker's data sheet gives 25 px/m.
SHEETS = [(2688, 103, 67), (2688, 84, 80), (2688, 112, 58), (2688, 58, 115), (2592, 34, 170)]


def planned(row=None, **settings):
    settings |= {"catalogue": pd.DataFrame([{"model": "m", "cost": 1, **row}])} if row else {}
    terms = {"mode": "point", "quality": "detect", "privacy_zones": FAR_ZONE}
    return plan(origin(), points([(0, 5)]), **terms, **settings)


@pytest.mark.parametrize(("pixels", "fov", "sheet"), SHEETS)
def test_a_barrel_lens_has_about_the_range_of_its_data_sheet(pixels, fov, sheet):
    camera = planned(pixels=pixels, fov=fov, lens="barrel").cameras.iloc[0]
    assert camera["max_range"] == pytest.approx(sheet, rel=0.13)
    assert camera["privacy_range"] >= sheet


def test_an_unknown_lens_takes_the_worse_case_for_each_and_says_so():
    row = {"pixels": 2688, "fov": 103, "aspect": "16:9"}
    columns = ["max_range", "vertical_fov", "privacy_range"]
    unknown, flat, barrel = (planned(row, lens=lens) for lens in (None, "rectilinear", "barrel"))
    assert flat.cameras.loc[0, columns].tolist() == pytest.approx([42.8, 70.5, 42.8], abs=0.1)
    assert barrel.cameras.loc[0, columns].tolist() == pytest.approx([59.8, 57.9, 68.8], abs=0.1)
    assert unknown.cameras.loc[0, columns].tolist() == pytest.approx([42.8, 57.9, 68.8], abs=0.1)
    assert unknown.cameras["lens"].isna().all()
    assert "out to 43 m" in str(unknown.summary["notes"]) and "60 m" in str(
        unknown.summary["notes"]
    )
    assert "lens" not in str(barrel.summary["notes"])


def test_the_range_has_no_cliff_below_180_degrees():
    ranges = [planned(pixels=3840, fov=fov).cameras["max_range"][0] for fov in (170, 179, 180)]
    assert ranges == pytest.approx([3840 / 25 / math.radians(fov) for fov in (170, 179, 180)])


@pytest.mark.parametrize(
    ("row", "lens"),
    [
        ({"fov": "H: 103, V: 55"}, "barrel"),
        ({"fov": "H: 103, D: 122"}, "barrel"),
        ({"fov": "H: 103, V: 70"}, "rectilinear"),
        ({"fov": "H: 30, V: 17"}, None),
        ({"fov": "H: 103, V: 70", "lens": "Barrel"}, "barrel"),
        ({"fov": 103, "lens": "2.8 mm"}, None),
        ({"lens": "2.8 mm", "sensor": '1/3"'}, None),
    ],
)
def test_a_catalogue_tells_its_lenses(row, lens):
    found = planned({"pixels": "2688 x 1520", **row}).cameras["lens"][0]
    assert (None if pd.isna(found) else found) == lens


def test_a_misspelt_lens_is_refused():
    with pytest.raises(fv.InputError, match="neither rectilinear nor barrel"):
        planned({"pixels": 1920, "fov": 90, "lens": "barel"})


def test_the_corners_of_a_barrel_image_reach_further():
    camera = origin(azimuth=[0], fov=[103], vertical_fov=[55], tilt=[0.0], height=[15.0])
    # From 15 m up, this is 22° down and 53° to the side: outside a pinhole, and inside a barrel.
    corner = layer([shapely.Point(29.65, 22.34).buffer(0.2)])
    terms = {"mode": "point", "privacy_zones": corner, "privacy_range": 60}
    results = [
        audit(camera, origin(), lens=lens, **terms) for lens in ("rectilinear", "barrel", None)
    ]
    assert [each.cameras["intrudes"][0] for each in results] == [False, True, True]


def test_a_lens_that_is_typed_into_a_plan_holds():
    first = planned(pixels=2688, fov=103)
    edited = fv.audit(from_plan=first, plan_cameras=first.cameras.assign(lens="barrel"))
    again = fv.plan(from_plan=edited).cameras
    assert (again["lens"][0], round(again["max_range"][0])) == ("barrel", 60)
