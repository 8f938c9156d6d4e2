"""Finding, installing and renewing the engine."""

import functools
import http.server
import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

import pytest
from scenes import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("installer")]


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


@pytest.mark.network
def test_the_pinned_libraries_have_wheels_for_every_platform():
    def resolve(case):
        platform, version = case
        pins = ROOT / (
            "qgis_plugin/constraints-mac.txt" if "apple" in platform else "constraints.txt"
        )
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
        assert done.returncode == 0, (case, done.stderr)
        assert set() < set(done.stdout.split()) <= set(pins.read_text().split()), case

    macs = ("x86_64-apple-darwin", "aarch64-apple-darwin")
    platforms = ("x86_64-pc-windows-msvc", *macs, "x86_64-manylinux_2_28")
    # The time goes to waiting for the package index, so several are resolved at once.
    with ThreadPoolExecutor(4) as pool:
        newest = [(platform, "3.14") for platform in platforms if platform not in macs]
        list(pool.map(resolve, [*product(platforms, ("3.11", "3.12", "3.13")), *newest]))


@pytest.fixture
def index(tmp_path):
    """A package index on this machine, which serves the files in its folder uv."""
    (tmp_path / "index" / "uv").mkdir(parents=True)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path / "index")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield tmp_path / "index" / "uv", f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.network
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
