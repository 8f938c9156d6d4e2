"""Privacy through lenses whose three angles come from data sheets."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scenes import audit, layer, origin, plan, points

import gis_fullview as fv

# Horizontal, vertical and diagonal, on a 16:9 image.
SHEETS = [
    (103, 55, 122),
    (84, 45, 100),
    (52, 28, 61),
    (107, 57, 128),
    (102, 52, 124),
    (88, 47, 104),
    (112, 61, 134),
    (95, 51, 115),
    (58, 31, 69),
    (108, 56, 131),
    (103, 56, 121),
    (83, 44, 99),
    (98, 54, 114),
    (78, 42, 93),
    (111.1, 57.6, 138.5),
    (95.2, 48.3, 117.4),
    (102, 54, 121),
    (84, 42, 101),
    (95, 52, 114),
    (78, 41, 94),
    (102, 54, 120),
    (107, 56, 127),
    (88, 44, 105),
    (104, 54, 125),
]
HIGH = 30
TILT = 40


def rim_on_ground(sheet):
    """Trace the lower right of the image, by the odd polynomial through its three angles."""
    radii = np.array([16, 9, np.hypot(16, 9)])
    terms = np.linalg.solve(radii[:, None] ** [1, 3, 5], np.radians(sheet) / 2)
    x = np.r_[np.linspace(0, 16, 9), [16] * 4]
    y = -np.r_[[9] * 9, np.linspace(8, 0, 4)]
    radius = np.hypot(x, y)
    angle = radius[:, None] ** [1, 3, 5] @ terms
    right, up = np.sin(angle) * [x, y] / radius
    tilt = np.radians(TILT)
    ahead = np.cos(angle) * np.cos(tilt) + up * np.sin(tilt)
    down = np.cos(angle) * np.sin(tilt) - up * np.cos(tilt)
    return np.c_[right, ahead] / down[:, None] * HIGH


def camera(sheet, **more):
    return origin(azimuth=0, tilt=TILT, height=HIGH, fov=sheet[0], vertical_fov=sheet[1], **more)


def judged(cameras, places, **terms):
    zones = layer(shapely.buffer(shapely.points(places), 0.05))
    terms |= {"privacy_zones": zones, "privacy_height": 0.01, "privacy_range": 200, "mode": "point"}
    return audit(cameras, points([(0, 20)]), lens="barrel", **terms).cameras


@pytest.mark.parametrize("stated", [False, True])
def test_the_image_for_privacy_holds_that_of_every_data_sheet(stated):
    cameras, places = [], []
    for sheet in SHEETS:
        for place in rim_on_ground(sheet):
            shift = 500 * np.array(divmod(len(places), 18))
            one = camera(sheet, diagonal_fov=sheet[2] if stated else np.nan)
            cameras.append(one.set_geometry(one.translate(*shift)))
            places.append(place + shift)
    cameras = pd.concat(cameras, ignore_index=True)
    assert judged(cameras, places)["intrudes"].all()
    assert (judged(cameras, places, privacy="mask")["masked"] > 0).all()


def test_a_stated_diagonal_allows_what_the_longest_usual_one_does_not():
    beyond = rim_on_ground((103, 55, 126))[8:9]
    assert judged(camera((103, 55)), beyond)["intrudes"].all()
    assert not judged(camera((103, 55), diagonal_fov=122), beyond)["intrudes"].any()


def test_a_catalogues_diagonal_stays_with_its_camera_until_the_angles_are_typed_over(tmp_path):
    models = pd.DataFrame({"model": ["A"], "pixels": "2688x1520", "fov": "103/55/122", "cost": 1})
    terms = {"catalogue": models, "mode": "point", "height": 4}
    plan(origin(), points([(0, 9)]), **terms).to_file(tmp_path / "plan.gpkg")
    stored = fv.read_plan(tmp_path / "plan.gpkg")
    as_existing = audit(stored.cameras, points([(0, 9)]), mode="point")
    for result in (stored, fv.audit(from_plan=stored), as_existing):
        assert result.cameras["diagonal_fov"].tolist() == [122]
    narrowed = fv.audit(from_plan=stored, plan_cameras=stored.cameras.assign(fov=90))
    assert narrowed.cameras["diagonal_fov"].isna().all()


def test_an_unknown_lens_keeps_off_a_zone_as_either_kind():
    models = pd.DataFrame({"model": ["Dome"], "pixels": "1920x1080", "fov": 110, "cost": 300})
    terms = {"privacy_zones": layer([shapely.box(-3, 20, 3, 30)]), "mode": "point", "height": 6}
    result = plan(origin(), points([(0, 5), (0, 10)]), catalogue=models, **terms)
    assert len(result.cameras) == 1
    for lens, tall in (("barrel", 61.9), ("rectilinear", 77.6)):
        stated = fv.audit(from_plan=result, lens=lens)
        assert stated.cameras["vertical_fov"].round(1).tolist() == [tall]
        assert stated.summary["intruding_cameras"] == 0


@pytest.mark.parametrize(
    ("zone", "terms", "height"),
    [
        (shapely.box(20, -5, 30, 5), {}, 9),
        (shapely.box(19, -6, 31, 6), {}, 9),
        (shapely.box(20, -5, 30, 5), {"privacy_height": 4}, 4),
        (shapely.box(20, -5, 30, 5), {"obstacle_height": None}, 1.6),
        (shapely.box(10, -20, 40, 20), {}, 1.6),
    ],
)
def test_a_zone_that_is_a_building_is_as_tall_as_it(zone, terms, height):
    house = layer([shapely.box(20, -5, 30, 5)])
    terms = {"obstacle_height": 9, "privacy_zones": layer([zone]), "mode": "point", **terms}
    result = audit(origin(azimuth=90), points([(5, 0)]), house, **terms)
    assert result.privacy_zones["height"].tolist() == [height]
    assert any("only up to 1.6 m" in note for note in result.summary["notes"]) == (height == 1.6)
