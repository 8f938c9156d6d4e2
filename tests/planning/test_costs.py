"""A plan's cost, its bill and what is said of its budget, with numbers to check on paper."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scenes import around, origin, plan, points

import gis_fullview as fv
from gis_fullview.report import totals

SITES = points([(0, 10), (0, -10), (50, 50)], price=[900, 200, 70], name=["North", "South", "Far"])


def moved(result, place, **terms):
    cameras = result.cameras.set_geometry([shapely.Point(place)], crs=result.cameras.crs)
    return fv.audit(from_plan=result, plan_cameras=cameras, **terms)


def facts(result):
    camera = result.cameras.iloc[0].replace({np.nan: None})
    return camera["site_id"], camera["name"], camera["site_cost"], result.summary["cost"]


@pytest.fixture(scope="module")
def north():
    terms = {"mode": "facing", "facing": 0, "camera_cost": 100, "site_cost": "price or 500"}
    return plan(SITES, origin(), **terms)


def test_a_camera_that_is_moved_to_another_site_takes_its_number_and_its_cost(north):
    assert facts(north) == (0, "North", 900, 1000)
    assert facts(moved(north, (0, -10))) == (1, "South", 200, 300)


@pytest.mark.parametrize("place", [(0.5, 10), (7, 7)], ids=["a-little", "far"])
def test_a_camera_that_is_moved_off_the_sites_keeps_nothing_of_its_old_one(north, place, tmp_path):
    moved(north, place).to_file(tmp_path / "moved.gpkg")
    for result in (
        fv.read_plan(tmp_path / "moved.gpkg"),
        fv.audit(from_plan=tmp_path / "moved.gpkg"),
        fv.plan(from_plan=tmp_path / "moved.gpkg", max_changes=0),
        fv.plan(from_plan=tmp_path / "moved.gpkg", aim_only=True),
    ):
        assert facts(result) == (None, None, 500, 600)


def test_a_site_whose_cost_is_not_known_gets_a_warning_until_one_is_typed(north):
    adrift = moved(north, (7, 7), site_cost="price")
    assert "The site of camera 1 has no known cost" in str(adrift.summary["warnings"])
    typed = fv.audit(from_plan=adrift, plan_cameras=adrift.cameras.assign(site_cost=40))
    assert (typed.summary["cost"], typed.summary["warnings"]) == (140, [])


def test_a_camera_that_leaves_a_suggested_site_loses_its_number():
    yard = points([(0, 0)]).set_geometry([shapely.box(0, 0, 20, 20)])
    result = plan(None, yard, cameras=1, mode="point", spacing=4)
    assert fv.audit(from_plan=result).cameras["site_id"].notna().all()
    assert moved(result, (9, 9)).cameras["site_id"].isna().all()


@pytest.mark.parametrize(
    ("budget", "why"), [(500, "they would add nothing"), (450, "the budget is spent")]
)
def test_locked_cameras_are_taken_from_the_budget_once(budget, why):
    terms = {"facing_angle": 90, "camera_cost": 100, "cameras": 6}
    first = plan(around([0, 90, 180, 270, 45]), origin(), **terms)
    locked = first.cameras.assign(locked=True)
    revised = fv.plan(from_plan=first, plan_cameras=locked, budget=budget)
    assert revised.summary["notes"] == [f"Left out 2 cameras of the 6 allowed: {why}."]


def test_the_bill_keeps_models_apart_whose_names_hold_an_angle():
    names = ["Dome at 90°", "Dome at 30°"]
    models = pd.DataFrame({"model": names, "pixels": 1920, "fov": [90, 30], "cost": 5})
    cameras = points([(0, 10), (0, -10)], azimuth=0, model=names)
    design = fv.audit(targets=origin(), plan_cameras=cameras, catalogue=models, crs="local")
    bill = totals.bill_of_materials(design.cameras)
    assert bill[["item", "count"]].to_numpy().tolist()[:2] == [[names[1], 1], [names[0], 1]]
