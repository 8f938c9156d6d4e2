"""What must hold after every step of the walk."""

import glob
import json
import os
import sqlite3
import subprocess
from contextlib import closing
from functools import cache

from desk import FOLDER, iface, plugin, project
from qgis.core import NULL, QgsGeometry, QgsPointXY

INPUTS = ("sheds", "kiosks")
CHOICES = ("azimuth", "locked", "model", "height", "tilt")


@cache
def auditor():
    script = os.path.join(os.environ["PYTHONPATH"], "..", "fresh_audit.py")
    clean = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "PROJ", "GDAL"))}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    return subprocess.Popen([os.environ["ENGINE"], script], env=clean, text=True, **pipes)


@cache
def _ask(question):
    print(question, file=auditor().stdin, flush=True)
    return json.loads(auditor().stdout.readline())


def fresh_audit(state):
    def drawn(*kinds):
        found = [shape for shape in state.shapes if shape["kind"] in kinds]
        return [{"wkt": shape["wkt"], "height": shape["height"]} for shape in found]

    cameras = [
        {"wkt": f"POINT ({x['x']!r} {x['y']!r})", **{name: x[name] for name in CHOICES}}
        for x in state.cameras.values()
    ]
    linked = [[{"wkt": wkt, "height": 1000} for wkt in shapes] for shapes in state.inputs.values()]
    inputs = {
        "targets": [drawn("area")],
        "obstacles": [*linked, drawn("building"), drawn("wall")],
        "privacy_zones": [drawn("zone")],
        "plan_cameras": [cameras],
    }
    asked = {"crs": project.crs().authid(), "inputs": inputs, "catalogue": "generic"}
    asked |= {"obstacle_height": "height", "privacy_height": 2}
    return _ask(json.dumps(asked | {"height": 3.5, "quality": "recognise"} | state.settings))


def own_layer(name):
    return next(iter(project.mapLayersByName(name)), None)


def shapes_in(layer):
    return sorted(feature.geometry().asWkt(6) for feature in layer.getFeatures())


def is_outdated(state):
    layers = {name: own_layer(name) for name in state.inputs}
    return any(x is not None and shapes_in(x) != state.inputs[n] for n, x in layers.items())


def cameras_in(layer):
    found = {}
    for feature in layer.getFeatures():
        place = feature.geometry().asPoint()
        cells = {name: None if feature[name] == NULL else feature[name] for name in CHOICES}
        assert feature["camera_id"] not in found
        found[feature["camera_id"]] = {"x": place.x(), "y": place.y(), **cells}
    return found


def assert_cameras(found, wanted):
    """Compare cameras. The mouse is not exact, so the model then takes the exact figures."""
    assert found.keys() == wanted.keys(), (sorted(found), sorted(wanted))
    for number, camera in wanted.items():
        own = found[number]
        slack = camera.pop("slack", 1e-6)
        apart = QgsPointXY(own["x"], own["y"]).distance(camera["x"], camera["y"])
        turn = abs((own["azimuth"] - camera["azimuth"] + 180) % 360 - 180)
        assert apart < slack and turn < 25 * slack, (number, own, camera)
        camera.update(x=own["x"], y=own["y"], azimuth=own["azimuth"])
        for name in CHOICES[1:]:
            assert camera[name] in (None, own[name]), (number, name, own, camera)


def allow_for_mounting(state, camera, found):
    """The engine moves a camera out to the wall of a building that it is just inside."""
    solids = [shape["wkt"] for shape in state.shapes if shape["kind"] in ("building", "wall")]
    solids += [wkt for shapes in state.inputs.values() for wkt in shapes]
    solids += [wkt for name in INPUTS if own_layer(name) for wkt in shapes_in(own_layer(name))]
    place = QgsGeometry.fromPointXY(QgsPointXY(camera["x"], camera["y"]))
    if any(QgsGeometry.fromWkt(wkt).distance(place) < 0.05 for wkt in solids):
        assert place.asPoint().distance(found["x"], found["y"]) < 1.01
        camera.update(x=found["x"], y=found["y"])


def assert_shapes(plan, wanted):
    found = [shape for shape in plan.design.shapes if shape.kind != "ban"]
    assert len(found) == len(wanted), (found, wanted)
    for shape in wanted:
        outline = QgsGeometry.fromWkt(shape["wkt"])
        same = [x for x in found if (x.kind, x.height) == (shape["kind"], shape["height"])]
        own = min(same, key=lambda x: QgsGeometry.fromWkt(x.wkt).hausdorffDistance(outline))
        assert QgsGeometry.fromWkt(own.wkt).hausdorffDistance(outline) < shape.pop("slack", 1e-6)
        shape["wkt"] = own.wkt
    for kind in {shape.kind for shape in found}:
        for layer in plan.layers.every(kind):
            assert layer.featureCount() == sum(shape.kind == kind for shape in found)


def contents(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("SELECT * FROM cameras").fetchall()


def check_files(world, was_saved):
    """Only saving changes a plan's file, and never another project's."""
    for path in glob.glob(os.path.join(FOLDER, "*plan*.gpkg")):
        owner, before = world.files.setdefault(path, (world.project, contents(path)))
        if contents(path) != before:
            assert was_saved and owner in ("", world.project), f"{path} of {owner} has changed"
            world.files[path] = (world.project, contents(path))


def figures_shown():
    """Give the headline, or None if it is marked as pending or out of date."""
    box = plugin().panel.verdict
    return None if box.is_faint else box.lines["headline"].text()


def check(world, was_saved):
    panel = plugin().panel
    plans = {plan.key: plan for plan in panel.workspace.plans}
    assert plans.keys() == world.open.keys(), (list(plans), world.open)
    for key, plan in plans.items():
        state = world.plans[world.open[key]].now
        held = {x.number: {"x": x.x, "y": x.y, **plan.cells[x.number]} for x in plan.design.cameras}
        assert_cameras({n: dict.fromkeys(CHOICES) | x for n, x in held.items()}, state.cameras)
        for layer in plan.layers.every("cameras"):
            least = int(layer.subsetString().rpartition(" ")[2] or 0)
            assert_cameras(cameras_in(layer), {n: x for n, x in state.cameras.items() if n > least})
        assert_shapes(plan, state.shapes)
        assert sum(shape.kind == "ban" for shape in plan.design.shapes) == len(state.bans)
        assert bool(plan.outdated_layers) == is_outdated(state)
    check_files(world, was_saved)
    notes = own_layer("notes")
    assert notes.featureCount() == world.notes + world.saved_notes
    assert notes.dataProvider().featureCount() == world.saved_notes
    assert project.crs().isValid() and iface.mapCanvas().mapSettings().destinationCrs().isValid()
    offered = {work.folder.name for work in panel.recovery.offered}
    for name, model in world.plans.items():
        if (model.left if name in world.open.values() else model.unsaved) >= 0:
            assert name in offered, f"The unsaved work of {name} is not offered."
    if panel.plan:
        check_figures(panel, world.plans[world.open[panel.plan.key]].now)


def check_figures(panel, state):
    plan = panel.plan
    assert plan.layers.is_visible()
    assert (figures_shown() is None) == is_outdated(state)
    assert ("out of date" in panel.verdict.state.text()) == is_outdated(state)
    fresh = fresh_audit(state)
    if "error" in fresh or plan.verdict.error:
        assert "error" in fresh and plan.verdict.error, (fresh, plan.verdict.error)
        return
    summary = plan.verdict.summary
    for name, value in fresh.items():
        assert abs((summary[name] or 0) - (value or 0)) < 0.02, (name, summary[name], value)
    headline = panel.verdict.lines["headline"].text()
    assert headline == plan.verdict.said[0].text and headline.startswith(f"{fresh['cameras']} ")
    for layer in plan.layers.every("covered_areas"):
        drawn = QgsGeometry.unaryUnion([f.geometry() for f in layer.getFeatures()]).area()
        assert abs(max(drawn, 0) - fresh["covered_area"]) < 0.02 + drawn / 100
    for layer in plan.layers.every("views"):
        assert sorted(f["camera_id"] for f in layer.getFeatures()) == sorted(state.cameras)
