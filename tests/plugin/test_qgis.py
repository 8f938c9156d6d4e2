"""The plugin's tools and its panel, in the real QGIS."""

import configparser
import json
import re
import zipfile
from pathlib import Path

import pyogrio
import pyproj
import pytest
import rasterio
from extracts import village
from released import RELEASED, missing
from scenes import ROOT, SAMPLE, around, on_earth, origin, run
from streets import write_raster

import gis_fullview as fv
from gis_fullview.cli import main
from gis_fullview.settings.declarations import SETTINGS

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("qgis")]
SCRIPTS = Path(__file__).parent / "in_qgis"


def test_the_zip_meets_the_rules_of_the_repository(archive):
    with zipfile.ZipFile(archive) as plugin:
        names = plugin.namelist()
        metadata = configparser.ConfigParser()
        metadata.read_string(plugin.read("fullview/metadata.txt").decode())
        inner = zipfile.ZipFile(
            plugin.open(next(name for name in names if name.endswith(".whl")))
        ).namelist()
    assert archive.stat().st_size < 25e6
    assert {name.split("/")[0] for name in names} == {"fullview"}
    assert {"fullview/LICENSE", "fullview/__init__.py"} <= set(names)
    assert not [
        name
        for name in names + inner
        if "__pycache__" in name or name.endswith((".so", ".dll", ".exe"))
    ]
    general = metadata["general"]
    assert (
        general["version"],
        general["qgisMaximumVersion"],
        general["hasProcessingProvider"],
    ) == (fv.__version__, "4.99", "yes")
    assert "dependencies" in general["about"]
    assert "supportsqt6" not in general
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "qgis_plugin").rglob("*.py"))
    assert not re.search(r"[\"'][0-9a-f]{32,}[\"']", sources), "A scan takes these for secrets."


def test_the_parameters_match_the_command_line(qgis):
    algorithms = qgis.script("describe.py")["parameters"]
    assert set(algorithms) == {*main.commands, "installengine"} - {"serve", "compile"}
    terminal_only = {"project", "quiet", "as_json", "events"}
    read_by_qgis = {"x_column", "y_column", "wkt_column", "encoding"}
    for name, command in main.commands.items():
        if command.hidden:
            continue
        parameters = {key.lower(): value for key, value in algorithms[name].items()}
        shared = {key for key in parameters if not key.startswith("more_")} - {"load_layers"}
        assert shared == {flag.name for flag in command.params} - terminal_only - read_by_qgis
        assert all(parameter["help"] for parameter in parameters.values())
        for key in shared & set(SETTINGS):
            assert not parameters[key]["default"], key
            assert str(SETTINGS[key].default or "") in parameters[key]["help"], key
    assert algorithms["plan"]["RANGE"]["dynamic"]


def test_released_parameters_and_outputs_remain(qgis):
    now = qgis.script("describe.py")
    assert missing(RELEASED["qgis"], now) == []
    for name, released in RELEASED["qgis"]["parameters"].items():
        added = {k: v for k, v in now["parameters"][name].items() if k not in released}
        assert [k for k, v in added.items() if not v["optional"] and v["default"] is None] == []


def test_qgis_process_gives_the_plan_of_the_command_line(qgis, town, tmp_path):
    done = qgis.plan(town, tmp_path / "a.gpkg", "CAMERAS=6", "SEED=3", "SOLVER=search", "FOV=75.5")
    assert done.returncode == 0, done.stderr
    run(
        "plan",
        town,
        "--cameras=6",
        "--seed=3",
        "--solver=search",
        "--fov=75.5",
        "-o",
        tmp_path / "b.gpkg",
    )
    one, other = fv.read_plan(tmp_path / "a.gpkg"), fv.read_plan(tmp_path / "b.gpkg")
    assert json.loads(done.stdout)["results"]["COVERED"] == other.summary["covered"] > 0
    assert one.cameras.equals(other.cameras)
    assert one.settings == other.settings


def test_live_layers_through_processing_run(qgis):
    found = qgis.script("live_layers.py")
    assert [found["results"][key] for key in ("N_TARGETS", "COVERED_WEIGHT", "COST", "STATUS")] == [
        1,
        2.5,
        4.5,
        "optimal",
    ]
    assert found["cameras"] == [
        *([site, "A", "b", 7, 70, 20] for site in (1, 2, 3)),
        [4, "unsaved", "c", 7, 70, 20],
    ]
    assert found["warnings"] == ["Houses: repaired 1 invalid polygon (feature 1)."]
    assert found["audited"]["COVERED"] == 1
    assert "were planned with “Weight field” w" in str(found["audit_warnings"])
    assert (found["capped"]["N_TARGETS"], found["capped"]["ranges"]) == (2, 40)
    assert found["others"]["plan"]["N_CAMERAS"] <= 3
    assert found["others"]["sites"]["N_SITES"] > 5
    assert all(Path(outputs["OUTPUT"]).stat().st_size for outputs in found["others"].values())
    for error, words in zip(
        found["errors"],
        [
            "“Steepest view of a face” needs",
            "Allow “Replace the output",
            "is an input",
            "has a mistake",
            "“fdi”, which Lamp posts does not have",
            "“Cost of a camera” to an expression such as coalesce(…, 1)",
        ],
        strict=True,
    ):
        assert words in error
        assert "Traceback" not in error


def test_raster_layers(qgis, tmp_path):
    hill = ROOT / "sample_data" / "harlem"
    scene, rasters = hill / "scene.gpkg", {n: hill / f"{n}.tif" for n in ("terrain", "canopy")}
    flat = fv.plan(scene, scene, mode="point", height=4, cameras=5, solver="greedy")
    flat.to_file(tmp_path / "plan.gpkg")
    with rasterio.open(rasters["terrain"]) as file:
        feet = file.read(1).astype(float) / 0.3048
        bare = write_raster(tmp_path / "bare.tif", feet, unit="ft", transform=file.transform)
    found = qgis.script(
        "rasters.py", tmp_path / "plan.gpkg", scene, rasters["terrain"], bare, rasters["canopy"]
    )
    expected = fv.audit(flat.cameras, scene, mode="point", **rasters).summary["covered"]
    assert found["file"] == found["assigned"] == expected < flat.summary["covered"]
    assert "Street map is a picture" in found["tiles"]


def test_a_worker_thread_twice_and_cancel(qgis, town, tmp_path):
    folder = tmp_path / "cancelled"
    folder.mkdir()
    found = qgis.script("worker.py", town, SAMPLE, folder)
    assert found["covered"] == [fv.plan(town, town, town, cameras=6).summary["covered"]] * 2
    assert len(found["steps"]) > 3
    assert found["steps"] == sorted(found["steps"])
    assert not found["cancelled"]["results"]
    assert not list(folder.iterdir())
    assert not [p for p in Path("/proc").glob("[0-9]*") if str(folder) in command_line(p)]


def command_line(process):
    try:
        return (process / "cmdline").read_text(errors="replace")
    except OSError:
        return ""


def test_the_tutorial_can_be_followed_on_the_desktop(desktop, tmp_path):
    found = desktop("tutorial.py")
    assert {"Candidate sites", "Squares", "Buildings", "Walls"} <= set(found["layers"])
    assert ("of 4,152 m²" in found["planned"], found["problem"]) == (True, "")
    saved = fv.read_plan(tmp_path / "second.gpkg")
    assert 7 not in set(saved.cameras["camera_id"])
    assert (saved.settings["budget"], saved.summary["covered_points"]) == (110_000, 1)
    assert 0 < saved.summary["trench_cost"] < saved.summary["cost"] <= 110_000
    before, moved, undone = found["dug"]
    assert before == undone != moved
    assert (saved.summary["inputs"]["obstacles"], set(saved.cameras["height"])) == (
        ["Buildings", "Walls"],
        {4},
    )
    assert "OpenStreetMap" in (tmp_path / "report.html").read_text("utf-8")
    assert (tmp_path / "sheets.pdf").read_bytes().startswith(b"%PDF")


def test_a_plan_is_adjusted_revised_and_handed_over_on_the_desktop(desktop, tmp_path):
    found = desktop("desktop.py")
    assert (found["sample_layers"], found["dialogs"], found["problem"]) == (3, 1, "")
    assert {"Inputs", "Budget", "Cameras", "Privacy", "Solver"} <= set(found["groups"])
    assert {"Cameras", "Covered areas", "Views"} <= set(found["layers"])
    assert found["planned"].endswith("in full view.")
    assert found["moved"] != found["planned"] == found["undone"] != found["turned"]
    assert found["azimuth"] == pytest.approx(270 - 1.8, abs=1)  # grid west, from true north
    assert "is not covered: " in found["why"]
    assert "1 removed" in found["differences"] or "2 removed" in found["differences"]
    assert {"Changed cameras", "Forbidden places"} <= set(found["layers_after"])
    assert (found["lost_cameras"], found["file_kept"]) == (2, True)

    saved = fv.read_plan(tmp_path / "plan.gpkg")
    assert saved.cameras.query("locked")["camera_id"].tolist() == [found["locked"]]
    assert found["forbidden"] not in set(saved.cameras["site_id"])
    assert "OpenStreetMap" in saved.settings["credit"]
    assert saved.summary["inputs"]["sites"] == ["Lamps and facades"]
    audited = run("audit", "--from", "plan.gpkg", "-o", "audit.gpkg", cwd=tmp_path)
    assert audited.stdout.splitlines()[0] == found["revised"]

    again = desktop("desktop_again.py")
    assert "serve" not in command_line(Path(f"/proc/{found['engine']}"))
    assert (again["opened"], again["offers_recovery"]) == (found["revised"], True)
    assert {"New camera", "Locked"} <= set(again["legend"])
    assert (tmp_path / "sheets.pdf").read_bytes().startswith(b"%PDF")
    assert "Lasipalatsinaukio, Helsinki" in (tmp_path / "report.html").read_text("utf-8")
    assert ("The search was interrupted" in again["best"], again["plan_groups"]) == (True, 2)


def test_layers_are_made_from_openstreetmap_within_an_extent(qgis, tmp_path):
    (tmp_path / "village.osm").write_text(village())
    values = [f"EXTRACT={tmp_path / 'village.osm'}", f"OUTPUT={tmp_path / 'city.gpkg'}"]
    box = "BBOX=499900,500100,5538530,5538730 [EPSG:32632]"
    done = qgis.call(qgis.program, "--json", "run", "fullview:scene", "--", box, *values)
    assert done.returncode == 0, done.stdout + done.stderr
    assert len(pyogrio.read_dataframe(tmp_path / "city.gpkg", "targets")) == 2


def test_a_crs_keeps_its_definition_when_the_worker_thread_ends(qgis):
    found = qgis.script("crs_survives.py", SAMPLE)
    assert found["run"]
    assert not found["control"] or found["version"] >= 32400


def test_arrows_point_along_the_true_azimuth_on_any_map(qgis, tmp_path):
    site, target = (on_earth(frame, 15, 60, 32633) for frame in (origin(), around([70])))
    fv.plan(site, target, mode="point").to_file(tmp_path / "plan.gpkg")
    angles = qgis.script("arrows.py", tmp_path / "plan.gpkg", "EPSG:32633", "EPSG:32635")
    convergence = pyproj.Proj(32635).get_factors(15, 60).meridian_convergence
    assert angles == pytest.approx({"EPSG:32633": 70, "EPSG:32635": 70 - convergence}, abs=1.5)
