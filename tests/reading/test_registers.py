"""Heights, directions and catalogues as registers and data sheets write them."""

import contextlib
import random

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scenes import audit, plan

import gis_fullview as fv
from gis_fullview.geometry.points import RECTILINEAR
from gis_fullview.reading.formats.layer import from_frame
from gis_fullview.scene.cameras.catalogue import read_catalogue
from gis_fullview.support.log import Log

FACE = gpd.GeoSeries.from_xy([0], [30])


def points(*xy, **columns):
    return gpd.GeoDataFrame(columns, geometry=shapely.points(xy))


def said(result):
    return " ".join(result.summary["warnings"])


@pytest.mark.parametrize(
    ("setting", "heights", "words"),
    [
        ({"obstacle_height": "h"}, [np.nan, np.nan, 5], "unknown"),
        ({"obstacle_height": "NumFloors"}, [6, np.nan, 12], "storeys of 3 m"),
        ({"obstacle_height": "NumFloors m"}, [2, np.nan, 4], ""),
        ({"obstacle_height": "h ft or 7"}, [7, 7, 1.524], ""),
        ({"obstacle_height": "h or NumFloors storeys or 9", "storey_height": 4}, [8, 9, 5], ""),
        ({"obstacle_height": "hgt or h or 1"}, [1, 1, 5], "'hgt', which no layer has"),
    ],
)
def test_heights_take_units_and_fall_back(setting, heights, words):
    blocks = gpd.GeoDataFrame(
        {"h": [0, -9999, 5], "NumFloors": [2, None, 4]},
        geometry=[shapely.box(x, 10, x + 4, 12) for x in (-2, 10, 20)],
    )
    result = audit(points((0, 0), fov=[360]), FACE, blocks, mode="point", **setting)
    for judged in (result, fv.audit(from_plan=result)):
        assert judged.buildings["height"].tolist() == pytest.approx(heights, nan_ok=True)
    assert words in said(result)
    assert result.summary["covered"] == (heights[0] < 1.6)


def test_targets_that_are_buildings_or_addresses_get_a_warning():
    block = gpd.GeoSeries([shapely.box(-5, 20, 5, 40)])
    assert "1 target inside" in said(plan(points((0, 0)), FACE, block, mode="point"))
    assert "To watch buildings" in said(plan(points((0, 0)), block, block, mode="point"))


def test_directions_may_be_ranges_lists_or_traffic():
    cameras = points(*[(x, 0) for x in range(4)], Bearing=["350-20", "90;S", "NEB", "Westbound"])
    result = audit(cameras, FACE, mode="point", fov=70)
    assert result.cameras["azimuth"].tolist() == [5, 90, 180, 45, 270]
    assert result.cameras["fov"].tolist() == [30, 70, 70, 70, 70]
    assert "'Bearing' is read as" in said(result)
    assert "is not read" in said(audit(points((0, 0), direction=["inbound"]), FACE))


def test_other_headers_keep_their_axis_and_their_unit():
    columns = {
        "FOV (vertical)": [56],
        "FOV (horizontal)": [103],
        "height_ft": ["10."],
        "Tilt (deg)": [9],
    }
    found = audit(points((0, 0), azimuth=[0], **columns), FACE).cameras.iloc[0]
    assert found[["fov", "vertical_fov", "height", "tilt"]].tolist() == pytest.approx(
        [103, 56, 3.048, 9]
    )


def test_negative_tilts_get_a_warning_that_names_the_sign():
    camera = points((0, 0), azimuth=[0], height=[6], tilt=[-20], vertical_fov=[30])
    assert "change the sign" in said(audit(camera, FACE, mode="point"))


def test_several_layers_of_sites_and_of_cameras_work_together(tmp_path):
    south, north = points((0, 0), pole=[4]), points((0, 60))
    result = plan([south, north], FACE, mode="along", facing=0, height="pole or 3")
    assert result.cameras[["site_layer", "height"]].to_numpy().tolist() == [
        ["sites 1", 4],
        ["sites 2", 3],
    ]
    result.to_file(tmp_path / "plan.gpkg")
    assert fv.plan(from_plan=tmp_path / "plan.gpkg").summary["covered"] == 1
    both = [south.assign(azimuth=0), north.assign(azimuth=180)]
    assert audit(both, FACE, mode="along", facing=0).summary["covered"] == 1


def test_messages_agree_in_number():
    with pytest.raises(fv.InputError, match=r"features 0, 2 have 'x' .*; feature 1 has 'y'"):
        audit(points((0, 0), (1, 0), (2, 0), fov=["x", "y", "x"]), FACE)


def models(columns):
    table = pd.DataFrame([{"Model": "A", "Price": "100", **columns}])
    return read_catalogue(from_frame(table, "models"), RECTILINEAR, Log())


SHEETS = [
    ({"Resolution (MP)": "2.07", "Aspect": "16:9", "FOV": "90"}, (1918, 90, 58.7)),
    ({"Resolution": "2688 (H) × 1520 (V)", "FOV": "100° x 54°"}, (2688, 100, 54)),
    ({"Pixels": "1,920", "FOV (V)": "50", "FOV (H)": "80"}, (1920, 80, 50)),
    ({"Pixels": "1080p", "Diagonal FOV": "90"}, (1920, 82.1, 52.2)),
    ({"Pixels": "1600x1200", "VFOV": "60"}, (1600, 75.2, 60)),
    (
        {"Pixels": "1920", "Angle of view": "Horizontal 87°, Vertical 46°, Diagonal 103°"},
        (1920, 87, 46),
    ),
    ({"Pixels": "1920", "FOV": "103/56/120"}, (1920, 103, 56)),
    ({"Pixels": "1920", "FOV (H)": "7.93E+01", "FOV (V)": "50"}, (1920, 79.3, 50)),
    ({"Pixels": "2.688 x 1.520", "FOV (D x H x V)": "120 x 103 x 56"}, (2688, 103, 56)),
    ({"Pixels": "1600x1200", "Bildwinkel (vertikal)": "60"}, (1600, 75.2, 60)),
    (
        {"Pixels": "4K (8MP)", "Lens": "4mm", "Sensor": "1/2.8in", "Angle (tilt)": "75"},
        (3840, 70, 43),
    ),
    ({"Pixels": "1920", "FOV": "87° (H) / 46° (V)"}, (1920, 87, 46)),
    ({"Pixels": "1920x1080", "Lens": "4 mm", "Sensor": "8 x 4.5 mm"}, (1920, 90, 58.7)),
]


@pytest.mark.parametrize(("columns", "expected"), SHEETS)
def test_a_data_sheet_is_converted(columns, expected):
    found = models(columns)
    assert (*found.pixels, *found.fov, *found.vertical_fov) == pytest.approx(expected, abs=0.06)


def test_a_zoom_lens_is_offered_at_several_settings():
    found = models({"Pixels": "1920", "FOV": "H: 100°–30°, V: 55°–17°"})
    assert found.model.tolist() == [f"A at {fov}°" for fov in (100, 79, 59, 43, 30)]
    assert found.vertical_fov[[0, -1]].tolist() == [55, 17]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Pixels": "8 MP", "FOV": "90"}, "aspect"),
        ({"Pixels": "1920", "FOV (diagonal)": "90"}, "aspect"),
        ({"Pixels": "8", "FOV": "90"}, "write megapixels with MP"),
        ({"Pixels": "1920", "FOV": "103/87/54"}, "not an angle"),
        ({"Pixels": "1920", "FOV": "4x90°"}, "not an angle"),
        ({"Pixels": "1920", "FOV": "2.8-12mm"}, "a focal length"),
        ({"Pixels": "1920", "Focal length": "2.8 mm"}, "its sensor"),
    ],
)
def test_what_a_data_sheet_lacks_is_named(columns, words):
    with pytest.raises(fv.InputError, match=words):
        models(columns)


def test_a_garbled_data_sheet_is_refused_or_gives_real_models():
    rng = random.Random(0)
    for _ in range(500):
        columns = dict(rng.choice(SHEETS)[0])
        key = rng.choice(list(columns))
        at = rng.randrange(len(columns[key]))
        junk = rng.choice(["", "0", "-0", "-", "x", "/", ".", " H ", "999", "0 x 0"])
        columns[key] = columns[key][:at] + junk + columns[key][at + rng.randrange(5) :]
        with contextlib.suppress(fv.InputError):
            found = models(columns)
            assert ((found.fov > 0) & (found.fov <= 360) & (found.pixels >= 1)).all(), columns


def test_tables_with_different_headers_share_a_run():
    first = pd.DataFrame({"Kinh do": [10.0], "Vi do": [50.0]}).add_suffix(" A")
    second = pd.DataFrame({"E": [10.0001], "N": [50.0]})
    columns = {"x_column": "Kinh do A or E", "y_column": "Vi do A or N"}
    result = fv.audit(first, second, crs="EPSG:4326", mode="point", fov=360, **columns)
    assert result.summary["covered"] == 1


def test_an_offset_datum_is_not_taken_for_wgs_84():
    table = pd.DataFrame({"经度(GCJ02)": [116.4], "纬度(GCJ02)": [39.9]})
    with pytest.raises(fv.InputError, match="offset Chinese datum"):
        fv.audit(table, table)
