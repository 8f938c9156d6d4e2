"""After any sequence of edits, the editor's result is that of a fresh audit."""

import json
from copy import deepcopy

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from scenes import layer, points

import gis_fullview as fv
from gis_fullview.editing import updates
from gis_fullview.editing.calls import Calls
from gis_fullview.editing.design import records
from gis_fullview.editing.editor import Editor
from gis_fullview.schema.layers import LAYERS
from gis_fullview.schema.shapes import SHAPE_KINDS

MODELS = ["Generic wide, 4 MP", "Generic narrow, 4 MP", "Generic panoramic, 8 MP"]
LATER = ["aim_slack", "pixel_density", "sightlines"]


def shape(kind, outline, height=None):
    return {"kind": kind, "wkt": outline.wkt, "height": height, "name": None}


def blank():
    return {
        "base": "",
        "crs": "",
        "last_number": 0,
        "cameras": [],
        "shapes": [shape("area", shapely.box(0, 0, 45, 25))],
        "settings": {"height": "3.5", "privacy": "mask"},
        "inputs": [{"role": "catalogue", "source": "generic", "position": -1}],
    }


def edit(design, random):
    """Give a design after one random edit."""
    design = deepcopy(design)
    cameras = design["cameras"]
    x, y = random.uniform(0, [45, 25]).tolist()
    azimuth = random.uniform(0, 360)
    what = random.integers(9) if len(cameras) > 4 else 0
    camera = cameras[random.integers(len(cameras))] if cameras else None
    if what < 2:
        design["last_number"] += 1
        cells = {"azimuth": azimuth, "model": MODELS[random.integers(3)]}
        cameras.append({"number": design["last_number"], "x": x, "y": y, "cells": cells})
    elif what == 2:
        camera |= {"x": x, "y": y}
    elif what == 3:
        camera["cells"]["azimuth"] = azimuth
    elif what == 4:
        camera["cells"] |= {"height": random.uniform(2.5, 6), "tilt": random.uniform(5, 30)}
    elif what == 5:
        camera["cells"]["model"] = MODELS[random.integers(3)]
    elif what == 6:
        cameras.remove(camera)
    elif what == 7:
        kind = ("building", "zone")[random.integers(2)]
        design["shapes"].append(shape(kind, shapely.box(x, y, x + 3, y + 3), 2.5))
    else:
        design["settings"]["mode"] = ("full", "point")[random.integers(2)]
    return design


def fresh_audit(design):
    inputs = {}
    for name, kind in SHAPE_KINDS.items():
        if own := [shape for shape in design["shapes"] if shape["kind"] == name]:
            heights = {"height": [shape["height"] for shape in own]} if kind.height else {}
            inputs[kind.role] = layer([shapely.from_wkt(shape["wkt"]) for shape in own], **heights)
    cameras = design["cameras"]
    cells = pd.DataFrame([{"camera_id": x["number"], **x["cells"]} for x in cameras])
    placed = points([(x["x"], x["y"]) for x in cameras], **cells.to_dict("list"))
    inputs |= {"obstacle_height": "height"} if "obstacles" in inputs else {}
    inputs |= {"privacy_height": "height"} if "privacy_zones" in inputs else {}
    return fv.audit(
        **inputs, plan_cameras=placed, crs="local", catalogue="generic", **design["settings"]
    )


def assert_same(found, wanted):
    for name in ("cameras", "covered", "covered_area", "seen_area", "cost", "masks", "alerts"):
        assert found.summary.get(name) == pytest.approx(wanted.summary.get(name)), name
    for name in ("cameras", "views", "covered_areas", "sightlines", "pixel_density", "targets"):
        own, other = getattr(found, name), getattr(wanted, name)
        columns = own.columns.intersection([x.name for x in LAYERS[name].columns])
        columns = columns.difference(["source", "feature_id"])  # The inputs have other names.
        pd.testing.assert_frame_equal(pd.DataFrame(own[columns]), pd.DataFrame(other[columns]))
        assert shapely.equals_exact(own.geometry.values, other.geometry.values, 1e-6).all(), name


@pytest.mark.parametrize("seed", [0, *(pytest.param(x, marks=pytest.mark.slow) for x in (1, 2, 3))])
def test_after_any_edits_the_result_is_that_of_a_fresh_audit(seed):
    random = np.random.default_rng(seed)
    editor = Editor()
    designs = [blank()]
    for _ in range(12 if seed == 0 else 25):
        is_undone = len(designs) > 6 and random.random() < 0.15
        designs.append(designs[-2] if is_undone else edit(designs[-1], random))
        editor.judge(designs[-1], LATER)
        assert_same(editor.judge(designs[-1]), fresh_audit(designs[-1]))


def test_a_stored_plan_that_is_edited_is_judged_as_its_file_would_be(tmp_path):
    random = np.random.default_rng(5)
    sites = points(random.uniform(0, 40, (30, 2)))
    walks = layer([shapely.LineString([(0, 5), (40, 30)]), shapely.box(5, 5, 30, 25)])
    stored = fv.plan(sites, walks, crs="local", cameras=8, solver="greedy", height=4, pixels=2688)
    stored.to_file(tmp_path / "plan.gpkg")
    design = Calls().open(str(tmp_path / "plan.gpkg"))
    editor = Editor()
    assert editor.judge(design).summary["upper_bound"] == stored.summary["upper_bound"]
    cameras = stored.cameras.copy()
    for row in range(4):
        design = deepcopy(design)
        camera = design["cameras"][row]
        camera["x"] += row
        camera["cells"]["azimuth"] = cameras.loc[row, "azimuth"] = 70.0 * row
        cameras.loc[row, "geometry"] = shapely.Point(camera["x"], camera["y"])
        found = editor.judge(design)
        assert_same(found, fv.audit(from_plan=stored, plan_cameras=cameras))
        assert found.summary["upper_bound"] is None


def test_the_changes_that_are_sent_add_up_to_the_layers():
    random = np.random.default_rng(7)
    calls, design, serial, shown = Calls(), blank(), 0, {}
    for step in range(9):
        design = edit(design, random)
        later = LATER if step % 3 == 1 else []
        answer = json.loads(json.dumps(calls.judge("key", design, serial, later, "")))
        serial = answer["serial"]
        for name, change in answer["layers"].items():
            if change:
                rows = shown[name] = {} if change["whole"] else shown[name]
                rows |= {row[0]: row[2:] for row in change["added"]}
                for key in change["removed"]:
                    del rows[key]
    plan = Editor().judge(design)
    for name in answer["layers"]:
        wanted = [list(row.values()) for row in records(getattr(plan, name))]
        assert sorted(shown[name].values(), key=repr) == sorted(wanted, key=repr), name
    assert len(answer["layers"]["targets"]["added"]) < len(plan.targets)


def test_a_large_layer_is_sent_as_a_file(tmp_path, monkeypatch):
    monkeypatch.setattr(updates, "_MOST_ROWS", 20)
    spare = tmp_path / "spare.gpkg"
    answer = Calls().judge("key", edit(blank(), np.random.default_rng(0)), 0, [], str(spare))
    assert answer["layers"]["targets"]["file"] == str(spare)
    assert len(pyogrio.read_dataframe(spare, "targets")) == answer["summary"]["targets"]


def test_the_view_of_a_dragged_camera_is_the_one_that_it_gets_when_dropped():
    design = blank()
    design["shapes"].append(shape("wall", shapely.LineString([(8, 10), (14, 10)]), 9))
    editor = Editor()
    for x, azimuth in ((10, 0), (12, 20), (3, 300)):
        cells = {"azimuth": azimuth, "model": MODELS[0]}
        design = design | {"cameras": [{"number": 1, "x": x, "y": 4, "cells": cells}]}
        view = editor.view(design)
        assert view.equals(fresh_audit(design).views.geometry[0])
        assert not view.intersects(shapely.Point(11, 12)) or x == 3
