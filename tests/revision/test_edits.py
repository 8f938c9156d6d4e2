"""What follows from a camera's choices is worked out again after each edit or revision."""

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from scenes import audit, covered, layer, origin, plan, points

import gis_fullview as fv

MODELS = pd.DataFrame(
    {"model": ["Bullet", "Dome"], "pixels": [1920, 3840], "fov": [50, 100], "cost": [200, 500]}
).assign(range=[30, 45])
NORTH_AND_SOUTH = [(0, 10), (0, -10)]
EAST, NORTH = 385_000, 6_672_000


def on_grid(*shapes):
    return layer([shapely.affinity.translate(shape, EAST, NORTH) for shape in shapes], 3067)


def terrain(path, height):
    """Write a raster of 800 m a side, whose heights are a function of x and y."""
    y, x = np.mgrid[399:-400:-2, -399:400:2]
    transform = rasterio.Affine(2, 0, EAST - 400, 0, -2, NORTH + 400)
    size = {"width": 400, "height": 400, "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", crs="EPSG:3067", transform=transform, **size) as file:
        file.write(height(x, y).astype("float32"), 1)
    return path


def edit(result, **cells):
    return fv.audit(from_plan=result, plan_cameras=result.cameras.assign(**cells))


@pytest.fixture(scope="module")
def bullet():
    return plan(origin(), points([(0, 10)]), mode="point", catalogue=MODELS, budget=300, cameras=1)


def test_another_model_brings_its_lens_range_and_price(bullet):
    camera = edit(bullet, model="dome").cameras.iloc[0]
    assert camera[["model", "fov", "pixels", "max_range", "cost"]].tolist() == [
        "Dome",
        100,
        3840,
        45,
        500,
    ]


def test_an_unknown_model_is_told_the_nearest_names(bullet):
    judged = edit(bullet, model="Dom")
    assert "no model 'Dom' (camera 1)" in str(judged.summary["warnings"])
    assert "nearest names are Dome and Bullet" in str(judged.summary["warnings"]).replace(
        ",", " and"
    )
    assert judged.cameras[["fov", "cost"]].to_numpy().tolist() == [[50, 200]]


def test_a_typed_cell_holds_until_it_is_emptied(bullet, tmp_path):
    edit(bullet, max_range=12.0).to_file(tmp_path / "typed.gpkg")
    again = fv.audit(from_plan=tmp_path / "typed.gpkg", range=25)
    assert again.cameras["max_range"].tolist() == [12]
    assert "was typed in" in str(again.summary["warnings"])
    assert edit(again, max_range=None).cameras["max_range"].tolist() == [25]


def test_an_audit_takes_new_prices_from_a_new_catalogue(bullet):
    assert fv.audit(from_plan=bullet, catalogue=MODELS.assign(cost=250)).summary["cost"] == 250
    with pytest.raises(fv.InputError, match="only for new cameras"):
        audit(origin(azimuth=[0]), origin(), catalogue=MODELS)


def test_an_audit_names_each_term_that_the_edits_break(bullet, tmp_path):
    assert fv.audit(from_plan=bullet).summary["alerts"] == {}
    assert list(edit(bullet, model="Dome").summary["alerts"]) == ["over_budget"]
    doubled = fv.audit(from_plan=bullet, plan_cameras=pd.concat([bullet.cameras] * 2))
    assert list(doubled.summary["alerts"]) == ["over_budget", "over_count", "over_capacity"]
    doubled.to_html(tmp_path / "report.html")
    assert "over the “Budget” of 300" in (tmp_path / "report.html").read_text("utf-8")
    assert list(fv.audit(from_plan=bullet, forbid=origin()).summary["alerts"]) == [
        "forbidden_place"
    ]


def test_an_audit_names_a_required_target_that_was_lost():
    result = plan(origin(), points([(0, 10)], must=[1]), mode="point", required="must")
    assert list(edit(result, azimuth=180.0).summary["alerts"]) == ["required_missed"]


def test_an_audit_does_not_charge_for_a_site_that_is_paid_for():
    costs = {"camera_cost": 100, "site_cost": 900, "budget": 100}
    old = origin(azimuth=[0])
    result = plan(
        origin(), points(NORTH_AND_SOUTH), existing=old, mode="point", per_site=2, **costs
    )
    assert fv.audit(from_plan=result).summary["cost"] == result.summary["cost"] == 100


def test_an_edited_tilt_moves_the_blind_area():
    targets = points([(0, 30), (0, 32), (0, 4)])
    result = plan(origin(), targets, mode="point", height=6, vertical_fov=30)
    assert covered(result) == [True, True, False]
    assert covered(edit(result, tilt=47.0)) == [False, False, True]


def test_a_lower_quality_gives_the_range_back():
    camera = origin(azimuth=[0], fov=[90], max_range=[40], pixels=[1920])
    strict = audit(camera, points([(0, 3), (0, 15), (0, 30)]), mode="point", quality="identify")
    assert covered(strict) == [True, False, False]
    assert all(covered(fv.audit(from_plan=strict, quality="detect")))


def test_a_quality_does_not_shorten_the_privacy_range():
    school = layer([shapely.box(-5, 32, 5, 38)])
    terms = {"privacy_zones": school, "mode": "point", "quality": "observe"}
    camera = origin(azimuth=[0], fov=[110], max_range=[40], pixels=[1920], lens=["rectilinear"])
    again = fv.audit(from_plan=audit(camera, points([(0, 5)]), **terms))
    assert audit(again.cameras, points([(0, 5)]), **terms).cameras["intrudes"][0]
    assert again.cameras[["privacy_range", "intrudes"]].to_numpy().tolist() == [[40, True]]
    result = plan(None, points([(0, 5)]), existing=camera.assign(azimuth=180), reaim=True, **terms)
    assert fv.plan(from_plan=result).cameras.equals(result.cameras)


def test_a_setting_for_existing_cameras_applies_to_those_of_a_plan():
    first = audit(origin(azimuth=[0]), points([(0, 10), (10, 5)]), mode="point")
    assert covered(first) == [True, False]
    assert all(covered(fv.audit(from_plan=first, existing_fov=160)))


def test_a_new_terrain_unit_applies_to_the_stored_raster(tmp_path):
    bank = terrain(tmp_path / "t.tif", lambda x, y: 100 + 5 * np.exp(-(((x - 15) / 5) ** 2)))
    targets = on_grid(shapely.Point(30, 0), shapely.Point(5, 0))
    first = fv.plan(on_grid(shapely.Point(0, 0)), targets, terrain=bank, mode="point", height=4)
    assert covered(first) == [False, True]
    assert all(covered(fv.plan(from_plan=first, terrain_unit="ft")))


def test_a_zone_that_is_added_later_is_judged_on_the_true_ground(tmp_path):
    def hillside(x, y):
        return 100 + 0.6 * (y - 70).clip(0) + 4 * np.exp(-(((y - 30) / 6) ** 2))

    terms = {"terrain": terrain(tmp_path / "t.tif", hillside), "mode": "point", "height": 3}
    places = on_grid(shapely.Point(0, 0)), on_grid(shapely.Point(0, 10))
    first = fv.plan(*places, fov=60, pixels=3840, **terms)
    school = on_grid(shapely.box(-10, 100, 10, 110))
    assert fv.audit(from_plan=first, privacy_zones=school).cameras["intrudes"].all()
    far = on_grid(shapely.box(-10, 350, 10, 360))
    with pytest.raises(fv.InputError, match="Give `terrain` again"):
        fv.audit(from_plan=first, privacy_zones=far, privacy_range=380)


def test_a_locked_camera_takes_no_new_height():
    result = plan(origin(), points([(0, 3)]), mode="point")
    locked = result.cameras.assign(locked=True)
    revised = fv.plan(from_plan=result, plan_cameras=locked, height=8, vertical_fov=30)
    assert revised.cameras[["height", "tilt"]].isna().all(axis=None)
    assert all(covered(revised))


def test_turning_existing_cameras_off_a_zone_counts_as_changes():
    old = points([(0, 0), (3, 0)], azimuth=[0, 0])
    result = plan(None, points([(0, 10)]), existing=old, reaim=True, mode="point")
    with pytest.raises(fv.InputError, match="2 cameras cannot stay"):
        fv.plan(from_plan=result, privacy_zones=layer([shapely.box(-5, 20, 5, 25)]), max_changes=0)


def test_a_dome_that_may_be_turned_is_not_its_own_spare():
    terms = {"mode": "point", "redundancy": 2, "required": "must", "cover": 1.0, "reaim": True}
    result = plan(
        points([(10, 0)]), points([(5, 0)], must=[1]), existing=origin(fov=[360]), **terms
    )
    revised = fv.plan(from_plan=result)
    assert (covered(revised), revised.summary["new_cameras"]) == ([True], 1)


def test_a_camera_that_may_be_turned_takes_one_place_on_its_site():
    terms = {"existing": origin(azimuth=[0]), "reaim": True, "mode": "point", "per_site": 2}
    assert all(covered(fv.plan(from_plan=plan(origin(), points(NORTH_AND_SOUTH), **terms))))


def test_a_lock_that_shuts_out_a_required_target_is_refused():
    targets = points(NORTH_AND_SOUTH, w=[5, 1], must=[0, 1])
    result = plan(origin(), targets, mode="point", weight_field="w")
    with pytest.raises(fv.InputError, match="locked cameras leave no way"):
        fv.plan(from_plan=result, plan_cameras=result.cameras.assign(locked=True), required="must")


@pytest.mark.parametrize("terms", [{"cover": "80%"}, {"solver": "greedy"}, {"solver": "milp"}, {}])
def test_a_time_limit_with_nothing_to_gain(terms):
    pavement = layer([shapely.LineString([(0, 5), (20, 5)])])
    summary = plan(points([(0, 0), (10, 0), (20, 0)]), pavement, time_limit=20, **terms).summary
    assert (summary["cameras"], summary.get("lower_bound", 0)) == (0, 0)


@pytest.mark.parametrize(
    "shape", [shapely.box(-30, 5, 30, 30), shapely.LineString([(-30, 9), (30, 12)])]
)
def test_the_slack_on_ground_loses_just_under_2_percent_whatever_the_samples(shape):
    def judged(azimuth, spacing=2):
        return audit(origin(azimuth=[azimuth]), layer([shape]), mode="point", spacing=spacing)

    def ground(result):
        return shapely.union_all(
            [*result.covered_areas.geometry, *result.covered_lines.geometry]
        ).buffer(0.01)

    slack = judged(10).cameras["aim_slack"][0]
    assert judged(10, spacing=7).cameras["aim_slack"][0] == pytest.approx(slack, abs=0.05)
    whole = ground(judged(10))
    lost = [
        (whole - ground(judged(10 + turn)).buffer(0.005)).area / whole.area
        for turn in (slack, -slack)
    ]
    assert 0.012 < max(lost) < 0.02
