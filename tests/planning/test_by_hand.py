"""A design by hand, from an area alone."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scenes import layer, points, run

import gis_fullview as fv
from gis_fullview.outputs import schedule
from gis_fullview.report import prose, totals

YARD = layer([shapely.box(0, 0, 40, 28)])
SHED = layer([shapely.box(-5, -8, 45, 0)])
WIDE = "Generic wide, 4 MP"
PLACES = [(1, 0.4), (39, 0.4), (39, 27), (1, 27)]
TERMS = {"targets": YARD, "obstacles": SHED, "crs": "local", "spacing": 3}


def placed(**columns):
    return points(PLACES, model=WIDE, **columns)


def test_cameras_that_are_placed_by_hand_are_new_and_have_costs():
    design = fv.audit(plan_cameras=placed(azimuth=[45, 315, 225, 135]), site_cost=100, **TERMS)
    assert (design.summary["new_cameras"], design.summary["cost"]) == (4, 4 * 400)
    assert totals.bill_of_materials(design.cameras)["item"].tolist() == [WIDE, "Site to equip"]
    assert schedule.table(design)["mount"].tolist() == ["Wall", "Wall", "New pole", "New pole"]


def test_the_verdict_gives_what_is_seen_and_names_an_easier_mode():
    design = fv.audit(plan_cameras=placed(azimuth=[45, 315, 225, 135]), **TERMS)
    by_point = fv.audit(from_plan=design, mode="point")
    summary = design.summary
    assert summary["seen_area"] == pytest.approx(by_point.summary["covered_area"], rel=0.005)
    assert summary["seen_area"] > 5 * summary["covered_area"]
    assert "`mode` point" in summary["advice"] and "advice" not in by_point.summary
    assert "Seen by at least one camera" in prose.verdict(*prose.facts(design))[2].text


def test_seen_points_and_lengths_are_those_of_the_mode_point():
    targets = [points([(5, 5), (20, 14), (90, 90)]), layer([shapely.LineString([(0, 9), (80, 9)])])]
    terms = {"plan_cameras": placed(azimuth=45), "targets": targets, "crs": "local"}
    seen = fv.audit(**terms).summary
    covered = fv.audit(mode="point", **terms).summary
    assert seen["seen_points"] == covered["covered_points"] == 2
    assert seen["seen_length"] == pytest.approx(covered["covered_length"], abs=0.3)


@pytest.mark.slow
def test_aiming_keeps_every_camera_where_it_stands():
    cameras = points([*PLACES, PLACES[2], (300, 300)], model=WIDE, azimuth=0.0)
    cameras["locked"] = [True, *[False] * 5]
    before = fv.audit(plan_cameras=cameras, mode="point", site_cost=50, **TERMS)
    after = fv.plan(from_plan=before, aim_only=True, cameras=2)
    assert after.summary["covered_area"] > 1.2 * before.summary["covered_area"]
    assert after.cameras.geometry.geom_equals(before.cameras.geometry).all()
    assert after.cameras["azimuth"][[0, 5]].tolist() == [0, 0]
    assert after.summary["cost"] == before.summary["cost"] == 6 * 300 + 5 * 50
    more = fv.plan(from_plan=after, cameras=8, max_changes=0, mode="full").summary
    assert (more["cameras"], more["added_cameras"], more["changed_cameras"]) == (8, 2, 0)


def test_cameras_with_no_azimuth_are_all_given_one():
    aimed = fv.plan(plan_cameras=pd.concat([placed()] * 2), aim_only=True, mode="point", **TERMS)
    assert aimed.cameras["azimuth"].notna().sum() == 8


def test_sites_are_suggested_along_the_walls_and_the_edges():
    result = fv.plan(cameras=6, solver="greedy", **TERMS)
    assert len(result.cameras) == 6
    assert (result.cameras.distance(YARD.boundary[0]) <= 3).all()
    with pytest.raises(fv.InputError, match="or set `cameras`"):
        fv.plan(**TERMS)
    with pytest.raises(fv.InputError, match="No site can be suggested"):
        fv.plan(targets=points([(0, 0)]), cameras=3, crs="local")


def test_each_band_of_pixel_density_ends_where_the_lens_says():
    camera = points([(0, 0)], azimuth=0, fov=90, pixels=2000, lens="rectilinear", max_range=50)
    bands = fv.audit(camera, points([(0, 5)]), crs="local").pixel_density
    assert bands["quality"].tolist() == ["identify", "recognise", "observe", "detect"]
    radii = 1000 / bands["px_per_m"].to_numpy()
    assert bands.area.cumsum().tolist() == pytest.approx(np.pi / 4 * radii**2, rel=0.01)
    assert fv.audit(
        camera.drop(columns="pixels"), points([(0, 5)]), crs="local"
    ).pixel_density.empty


def test_the_bill_has_one_line_for_a_zoom_lens():
    models = pd.DataFrame({"model": ["Dome"], "pixels": 1920, "fov": "100-30", "cost": 5})
    cameras = points(PLACES[:2], azimuth=0, model=["Dome at 100°", "Dome at 30°"])
    design = fv.audit(plan_cameras=cameras, catalogue=models, **TERMS)
    assert totals.bill_of_materials(design.cameras).iloc[0].tolist() == ["Dome", 5, 2, 10]


def test_a_sheet_says_where_its_site_is_until_the_camera_leaves_it():
    sites = points(PLACES[:2], kind=["facade", "pole"], address=["Yard 1", None], street="Quay")
    result = fv.plan(sites, mode="point", **TERMS)
    said = schedule.table(result)[["place", "mount"]].to_numpy().tolist()
    assert said == [["Yard 1", "Wall"], ["Near Quay", "Lamp post or other pole"]]
    moved = fv.audit(
        from_plan=result, plan_cameras=result.cameras.set_geometry(result.cameras.translate(0, 9))
    )
    assert schedule.table(moved)["place"].tolist() == [pd.NA] * 2


@pytest.mark.slow
def test_the_command_line_does_the_same(tmp_path):
    (tmp_path / "yard.csv").write_text(f'wkt\n"{YARD.geometry[0]}"\n')
    (tmp_path / "mine.csv").write_text("x,y\n1,1\n39,27\n")
    flags = "--targets yard.csv --plan-cameras mine.csv --catalogue generic --crs local"
    done = run("plan", *flags.split(), "--aim-only", "--mode=point", "-o", "a.gpkg", cwd=tmp_path)
    assert done.stdout.startswith("2 cameras cover"), done.stderr


def test_a_layer_of_placed_cameras_may_have_its_own_headers():
    cameras = points(PLACES[:1], Bearing=45, HEIGHT=4, Model=WIDE.replace(" ", "\u00a0"))
    row = fv.audit(plan_cameras=cameras, **TERMS).cameras.iloc[0]
    assert row[["azimuth", "height", "model", "fov"]].tolist() == [45, 4, WIDE, 103]


def test_aiming_turns_every_camera_off_a_zone_or_else_leaves_it_and_marks_it():
    ring = shapely.box(-9, -9, 49, 37).difference(shapely.box(-3, -3, 43, 31))
    for zone, intruders in ((shapely.box(-9, 31, 49, 37), 0), (ring, 4)):
        terms = {"targets": YARD, "crs": "local", "spacing": 3, "privacy_zones": layer([zone])}
        result = fv.plan(plan_cameras=placed(azimuth=0), aim_only=True, mode="point", **terms)
        assert (len(result.cameras), result.summary["intruding_cameras"]) == (4, intruders)
        assert result.cameras["azimuth"].notna().all()
    assert (result.cameras["azimuth"] == 0).all()


def test_cameras_that_can_cover_nothing_are_aimed_at_the_targets():
    corners = points([(0, 0), (40, 28)], model=WIDE)
    aimed = fv.plan(plan_cameras=corners, aim_only=True, targets=YARD, crs="local", spacing=3)
    assert aimed.summary["covered"] == 0
    assert aimed.cameras["azimuth"].tolist() == pytest.approx([45, 225], abs=15)
    assert len(fv.plan(from_plan=aimed, cameras=2, max_changes=0, solver="greedy").cameras) == 2


@pytest.mark.parametrize("most", [0, 1, 2])
def test_aiming_keeps_to_the_limit_on_changes(most):
    facing_away = points([(0, 0), (100, 0), (200, 0)], azimuth=180)
    faces = points([(0, 10), (100, 10), (200, 10)])
    design = fv.audit(targets=faces, plan_cameras=facing_away, mode="point", crs="local")
    summary = fv.plan(from_plan=design, aim_only=True, max_changes=most).summary
    assert (summary["changed_cameras"], summary["covered"]) == (most, most)


def test_a_camera_that_adds_nothing_gets_the_blind_area_of_its_new_tilt():
    mine = points([(0, 0), (12, 0), (12, 12), (0, 12)], azimuth=[225, 135, 45, 315], tilt=-5)
    terms = {"mode": "point", "height": 6, "fov": 100, "vertical_fov": 40, "crs": "local"}
    yard = layer([shapely.box(0, 0, 12, 12)])
    aimed = fv.plan(targets=yard, plan_cameras=mine, aim_only=True, spacing=2, **terms)
    audited = fv.audit(from_plan=aimed)
    assert (aimed.cameras["tilt"] > 0).all()
    assert aimed.cameras["min_range"].tolist() == pytest.approx(audited.cameras["min_range"])


def test_a_camera_inside_a_building_is_an_alert():
    design = fv.audit(plan_cameras=points([(1, 5), (9, -4)], azimuth=0), **TERMS)
    assert "camera 2" in design.summary["alerts"]["inside_building"]
