"""The built zip, in a fresh profile of the real QGIS."""

import configparser
import functools
import http.server
import json
import os
import re
import shutil
import subprocess
import sys
import threading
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

pytestmark = pytest.mark.xdist_group("qgis")
SCRIPTS = Path(__file__).parent / "in_qgis"
PROFILE = """[PythonPlugins]
fullview=true
processing=true
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
"""


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run(
        [sys.executable, ROOT / "qgis_plugin" / "package.py", "--dist", folder], check=True
    )
    return next(folder.glob("*.zip"))


class Qgis:
    def __init__(self, archive, folder, process):
        self.profile, self.program = folder / "profiles" / "default", process
        with zipfile.ZipFile(archive) as plugin:
            plugin.extractall(self.profile / "python" / "plugins")
        (self.profile / "QGIS").mkdir()
        (self.profile / "QGIS" / "QGIS3.ini").write_text(PROFILE)
        self.environment = os.environ | {
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "QT_QPA_PLATFORM": "offscreen",
            "PATH": "/usr/bin:/bin",
            "GIS_FULLVIEW_PYTHON": sys.executable,
            "PYTHONDONTWRITEBYTECODE": "1",
        }

    def call(self, *command, **environment):
        return subprocess.run(
            command, env=self.environment | environment, capture_output=True, text=True, timeout=400
        )

    def findings(self, *command, **environment):
        done = self.call(*command, **environment)
        assert "\nFINDINGS " in done.stdout, done.stdout + done.stderr
        return json.loads(done.stdout.rpartition("\nFINDINGS ")[2].splitlines()[0])

    def script(self, name, *arguments, **environment):
        return self.findings("/usr/bin/python3", SCRIPTS / name, *arguments, **environment)

    def plan(self, town, output, *more, **environment):
        layers = [
            f"{role.upper()}={town}|layername={role}" for role in ("sites", "targets", "obstacles")
        ]
        return self.call(
            self.program,
            "--json",
            "run",
            "fullview:plan",
            "--",
            *layers,
            f"OUTPUT={output}",
            *more,
            **environment,
        )


@pytest.fixture
def qgis(archive, tmp_path, program):
    return Qgis(archive, tmp_path / "qgis", program("qgis_process.bin", "qgis_process"))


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
    assert set(algorithms) == {*main.commands, "installengine"} - {"serve"}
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
            "choose Edit, and enter coalesce(…, 1)",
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
        bare = write_raster(tmp_path / "bare.tif", file.read(1), transform=file.transform)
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


def test_a_plan_is_adjusted_revised_and_handed_over_on_the_desktop(qgis, program, tmp_path):
    def desktop(script):
        screen = [program("xvfb-run"), "-a", "-s", "-screen 0 1400x900x24"]
        command = [
            *screen,
            program("qgis"),
            "--nologo",
            "--noversioncheck",
            "--code",
            SCRIPTS / script,
        ]
        found = qgis.findings(
            *command, QT_QPA_PLATFORM="xcb", PYTHONPATH=str(SCRIPTS), FOLDER=str(tmp_path)
        )
        assert found["faults"] == []
        return found

    found = desktop("desktop.py")
    assert (found["sample_layers"], found["remembered"], found["problem"]) == (3, 50, "")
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
    assert ("The search was interrupted" in again["best"], again["plan_groups"]) == (True, 1)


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


def test_a_missing_or_mismatched_engine_says_what_to_click(qgis, town, tmp_path):
    older = tmp_path / "python"
    older.write_text("#!/bin/sh\necho gis-fullview, version 0.0.1\n")
    older.chmod(0o755)
    for python, words in [
        ("", "not installed yet"),
        (str(older), "has engine 0.0.1"),
        ("/usr/bin/python3", "no working engine"),
    ]:
        done = qgis.plan(town, tmp_path / "plan.gpkg", GIS_FULLVIEW_PYTHON=python)
        assert done.returncode != 0
        assert words in done.stdout + done.stderr
        assert "Full View > Install the engine" in done.stdout + done.stderr


def test_an_engine_from_another_version_is_noticed(qgis, town, tmp_path):
    old = qgis.profile / "fullview" / "engine-abcd" / "bin"
    old.mkdir(parents=True)
    (old / "python").touch()
    (qgis.profile / "fullview" / "current.txt").write_text("engine-abcd")
    done = qgis.plan(town, tmp_path / "plan.gpkg", GIS_FULLVIEW_PYTHON="")
    assert "belongs to another version" in done.stdout + done.stderr


def test_the_installer_gets_the_proxy_of_qgis_and_not_the_certificates_of_osgeo4w(qgis):
    office = {"OSGEO4W_ROOT": "C:\\OSGeo4W", "SSL_CERT_FILE": "c:/osgeo4w/bin/curl-ca-bundle.crt"}
    found = qgis.script("network.py", **office, SSL_CERT_DIR="/etc/ssl/certs")
    assert found == {"proxy": "http://ann:p%40ss@127.0.0.1:3128", "trust": ["SSL_CERT_DIR"]}


@pytest.mark.parametrize(
    "platform",
    [
        "x86_64-pc-windows-msvc",
        "x86_64-apple-darwin",
        "aarch64-apple-darwin",
        "x86_64-manylinux_2_28",
    ],
)
def test_the_pinned_libraries_have_wheels_for_every_platform(platform):
    pins = ROOT / ("qgis_plugin/constraints-mac.txt" if "apple" in platform else "constraints.txt")
    for version in ("3.11", "3.12", "3.13"):
        flags = [
            f"--python-platform={platform}",
            f"--python-version={version}",
            "--only-binary=:all:",
        ]
        command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", *flags]
        done = subprocess.run(
            [*command, "--constraint", pins.as_uri(), "--no-header", "--no-annotate"],
            cwd=ROOT,
            env=os.environ
            | {"MACOSX_DEPLOYMENT_TARGET": "14.0" if "aarch" in platform else "13.0"},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        assert set(done.stdout.split()) <= set(pins.read_text().split())


@pytest.fixture
def index(tmp_path):
    """A package index on this machine, which serves the files in its folder uv."""
    (tmp_path / "index" / "uv").mkdir(parents=True)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path / "index")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield tmp_path / "index" / "uv", f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_installing_the_engine(qgis, town, tmp_path, index):
    home, (served, address) = qgis.profile / "fullview", index
    bare = tmp_path / "bin"
    bare.mkdir()
    clean = {"GIS_FULLVIEW_PYTHON": "", "HOME": str(tmp_path), "UV_PYTHON": sys.executable}

    # With neither Python nor uv on the PATH, uv is fetched, checked and used.
    found = qgis.script("install.py", PATH=str(bare), **clean)
    assert (found["before"][0], found["after"][0], found["errors"]) == (False, True, [])
    assert found["texts"][0].startswith("Fetching uv")
    engine = Path(found["results"]["PYTHON"]).parent.parent
    assert engine.parent == home
    installed = [path.name.removesuffix(".dist-info") for path in engine.glob("lib/*/*/numba-*")]
    assert installed[0].replace("-", "==") in (ROOT / "constraints.txt").read_text().split()
    assert qgis.plan(town, tmp_path / "plan.gpkg", GIS_FULLVIEW_PYTHON="").returncode == 0

    def survives(found):
        return (
            not found["results"] and list(home.glob("engine-*")) == [engine] and found["after"][0]
        )

    # A download that fails its checksum, a failure under uv, and Cancel under pip.
    sources = (
        (qgis.profile / "python" / "plugins" / "fullview" / "fetch_uv.py").read_text().split('"')
    )
    version = sources[
        sources.index(next(part for part in sources if part.endswith("VERSION = "))) + 1
    ]
    for tag in (part for part in sources if part.startswith("manylinux")):
        (served / f"uv-{version}-py3-none-{tag}.whl").write_bytes(b"something else")
    found = qgis.script("install.py", PATH=str(bare), UV_DEFAULT_INDEX=address, **clean)
    assert "failed its checksum" in found["errors"][0]
    assert survives(found)
    shutil.copy(home / "uv", bare)
    found = qgis.script("install.py", PATH=str(bare), UV_DEFAULT_INDEX=address, **clean)
    assert "Any earlier engine is unchanged" in found["errors"][0]
    assert survives(found)
    found = qgis.script("install.py", "Downloading", **clean)
    assert found["texts"][0].startswith("Making an environment")
    assert survives(found)
