"""Auditing and revising a stored plan."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from scenes import (
    ROOT,
    around,
    at,
    covered,
    layer,
    on_earth,
    origin,
    plan,
    points,
    random_scene,
    run,
)
from streets import write_raster

import gis_fullview as fv

MODELS = pd.DataFrame(
    {"model": ["a", "b"], "pixels": 1920, "fov": [50, 100], "cost": [2, 3], "aspect": 1.5}
)
AIM = ["camera_id", "site_id", "azimuth", "tilt", "model", "cost", "site_cost"]


def edited(result, cameras):
    return replace(result, cameras=cameras)


def changes(result):
    return [result.summary[f"{kind}_cameras"] for kind in ("added", "removed", "changed")]


@pytest.fixture(scope="module")
def first():
    return plan(*random_scene(2), cameras=9, weight_field="weight")


@pytest.mark.slow
def test_a_plan_stands_alone_with_all_its_inputs(tmp_path):
    folder = tmp_path / "inputs"
    folder.mkdir()
    sites, targets, obstacles = random_scene(4, 40)
    xy = sites.get_coordinates()
    pd.DataFrame(
        {"e": xy["x"], "n": xy["y"], "mast": "13 ft", "fid": 7, "Name": "a", "NAME": "b"}
    ).to_csv(folder / "sites.csv", index=False)
    y, x = np.mgrid[:200, :200]
    terrain = write_raster(folder / "feet.tif", 300 + 4 * np.sin(x / 9) * np.cos(y / 7))
    result = plan(
        folder / "sites.csv",
        [
            targets.assign(how="full"),
            layer([shapely.LineString([(9, 9), (30, 20)])], how=["along"]),
        ],
        obstacles,
        catalogue=MODELS,
        trees=points([(30, 30)]),
        privacy_zones=layer([shapely.box(70, 0, 75, 5)]),
        terrain=terrain,
        terrain_unit="ft",
        x_column="e",
        y_column="n",
        height="mast",
        mode="how",
        spacing=2,
        budget=30,
        site_cost=1,
        weight_field="weight or 1",
        aim_tolerance=1,
    )
    result.to_file(tmp_path / "plan.gpkg")
    shutil.rmtree(folder)
    for again in (call(from_plan=tmp_path / "plan.gpkg") for call in (fv.audit, fv.plan)):
        assert covered(again) == covered(result)
        assert again.cameras[AIM].equals(result.cameras[AIM])
        assert list(again.cameras) == list(result.cameras)
        assert (again.summary["cost"], again.settings) == (result.summary["cost"], result.settings)
        assert "no effect" not in str(again.summary["warnings"])
    assert any(covered(result))


def test_an_audit_follows_edits_and_keeps_ids_costs_and_notes():
    result = plan(
        around([0, 120, 240, 60]), origin(), cameras=3, camera_cost=10, site_cost=1, fov=70
    )
    cameras = result.cameras.assign(note=["x", "y", "z"])
    cameras.loc[0, "geometry"] = shapely.Point(0, 25)
    drawn = points([at(120, 20)], result.cameras.crs, azimuth=[300.0])
    judged = fv.audit(from_plan=edited(result, pd.concat([cameras.drop(index=1), drawn])))
    assert covered(judged) == [True]
    by_id = judged.cameras.set_index("camera_id").sort_index()
    assert by_id["note"].fillna("").to_dict() == {1: "x", 3: "z", 4: ""}
    assert (by_id["fov"].tolist(), judged.summary["cost"]) == ([70] * 3, 33)
    assert not any(covered(fv.audit(from_plan=edited(result, cameras.assign(azimuth=0.0)))))
    assert fv.audit(from_plan=edited(result, cameras[:0])).summary["cameras"] == 0
    assert changes(fv.plan(from_plan=judged)) == [0, 0, 0]


@pytest.mark.parametrize("solver", ["auto", "search", "milp", "greedy"])
def test_nothing_changes_without_a_gain(first, solver):
    again = fv.plan(from_plan=first, solver=solver, seed=5)
    assert again.cameras[AIM].equals(first.cameras[AIM])
    assert "No camera has changed" in again._repr_html_()


def test_forbidding_adds_up_and_ids_are_never_reused(first):
    second = fv.plan(from_plan=first, forbid=first.cameras[-1:])
    third = fv.plan(
        from_plan=second, forbid=layer(second.cameras[-1:].buffer(0.5), second.cameras.crs)
    )
    gone = {*first.cameras["site_id"][-1:], *second.cameras["site_id"][-1:]}
    assert not gone & set(third.cameras["site_id"])
    assert len(third.forbidden) == 2
    every = pd.concat([result.cameras for result in (first, second, third)])
    assert (every.groupby("camera_id")["site_id"].nunique() == 1).all()
    assert third.summary["last_camera_id"] == every["camera_id"].max() > 9
    assert "nothing is forbidden there" in str(
        plan(*random_scene(2), forbid=points([(200, 0)]), solver="greedy").summary["warnings"]
    )


def test_locked_cameras_stay_and_count_against_the_caps(first):
    cameras = first.cameras.assign(locked=first.cameras.index < 2)
    cameras.loc[0, "azimuth"] = 123.0
    result = fv.plan(from_plan=edited(first, cameras), cameras=5, fov=60)
    assert result.summary["cameras"] <= 5
    assert (
        result.cameras.query("locked")[[*AIM, "fov"]]
        .reset_index(drop=True)
        .equals(cameras[:2][[*AIM, "fov"]])
    )
    assert set(result.cameras.query("not locked")["fov"]) == {60}
    with pytest.raises(fv.InputError, match="`cameras` is 1, but 2 are locked"):
        fv.plan(from_plan=edited(first, cameras), cameras=1)


def test_too_few_changes_are_refused_with_the_cause(first):
    with pytest.raises(fv.InputError, match="`max_changes` is 1, but 2 cameras cannot stay"):
        fv.plan(from_plan=first, forbid=first.cameras[:2], max_changes=1)
    with pytest.raises(fv.InputError, match="Raise `max_changes`"):
        fv.plan(from_plan=first, cameras=5, max_changes=3)
    with pytest.raises(fv.InputError, match="needs a plan to revise"):
        plan(around([0]), origin(), max_changes=1)


def test_existing_cameras_keep_their_first_azimuth_and_count_as_changes():
    old = around([0, 120, 240], azimuth=[0, 300, 60])
    result = plan(None, origin(), existing=old, reaim=True)
    turned = edited(result, result.cameras.assign(azimuth=[180.0, 0.0, 60.0]))
    assert covered(fv.plan(from_plan=turned, max_changes=0)) == [False]
    again = fv.plan(from_plan=turned, max_changes=1)
    assert (covered(again), changes(again)) == ([True], [0, 0, 1])
    assert again.cameras["old_azimuth"].tolist() == [0, 300, 60]


def test_none_unsets_a_stored_setting():
    small = plan(*random_scene(2), cameras=4)
    assert fv.plan(from_plan=small, cameras="none").summary["cameras"] > 4


def test_a_plan_in_format_1_asks_for_what_it_lacks():
    old = fv.read_plan(ROOT / "tests" / "data" / "format_1.gpkg")
    assert fv.audit(from_plan=old).summary["covered"] == old.summary["covered"]
    with pytest.raises(fv.InputError, match="format 1, which lacks its `sites`"):
        fv.plan(from_plan=old)
    assert changes(fv.plan(old.cameras[["geometry"]], from_plan=old)) == [0, 0, 0]


def test_compare(first):
    cameras = first.cameras.drop(index=0)
    cameras.loc[1, "azimuth"] = (cameras["azimuth"][1] + 90) % 360
    cameras.loc[2, "geometry"] = shapely.affinity.translate(cameras.geometry[2], 0.5)
    cameras.loc[3, "fov"] = 120
    second = fv.audit(from_plan=edited(first, cameras))
    found = fv.compare(first, second)
    assert dict(found.camera_changes[["change", "old_camera_id"]].to_numpy()) == {
        "removed": 1,
        "turned": 2,
        "moved": 3,
        "replaced": 4,
    }
    summary = found.summary
    assert (
        summary["lost_points"] - summary["gained_points"]
        == first.summary["covered"] - second.summary["covered"]
        > 0
    )
    with pytest.raises(fv.InputError, match="have been edited"):
        fv.compare(first, edited(first, cameras))


@pytest.mark.slow
def test_the_command_line_revises_and_compares_areas(tmp_path):
    yard = on_earth(layer([shapely.box(-20, 0, 20, 20)]), 24.9, 60.2)
    sites = on_earth(points([(-20, 0), (20, 20)]), 24.9, 60.2)
    fv.plan(sites, yard, mode="point", cameras=1, camera_cost=5, range=20).to_file(
        tmp_path / "a.gpkg"
    )
    assert (
        run("plan", "--from", "a.gpkg", "--cameras=2", "-o", "b.gpkg", cwd=tmp_path).returncode == 0
    )
    done = run("compare", "a.gpkg", "b.gpkg", "-o", "c.gpkg", cwd=tmp_path)
    assert done.stdout.splitlines() == [
        "Cameras: 1 added, 0 removed, 0 changed and 1 unchanged.",
        "Coverage gained: 314 m².",
        "Coverage lost: none.",
        "The second plan costs 5 more.",
        "Wrote c.gpkg.",
    ]
    assert pyogrio.read_dataframe(tmp_path / "c.gpkg", "area_changes")["change"].tolist() == [
        "gained"
    ]
    assert (
        json.loads(run("compare", "b.gpkg", "a.gpkg", "--json", cwd=tmp_path).stdout)[
            "removed_cameras"
        ]
        == 1
    )
    assert (
        "also an input"
        in run("plan", "--from", "a.gpkg", "-o", "a.gpkg", "--overwrite", cwd=tmp_path).stderr
    )
