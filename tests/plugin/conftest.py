"""The built zip, in a fresh profile of the real QGIS."""

import json
import os
import subprocess
import sys
import zipfile

import fixed_work
import pytest
from scenes import ROOT

SCRIPTS = ROOT / "tests" / "plugin" / "in_qgis"
PROFILE = """[PythonPlugins]
fullview=true
processing=true
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
"""


@pytest.fixture(scope="session")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run(
        [sys.executable, ROOT / "qgis_plugin" / "package.py", "--dist", folder], check=True
    )
    return next(folder.glob("*.zip"))


class Qgis:
    def __init__(self, archive, folder, program):
        self.profile = folder / "profiles" / "default"
        self.program = program("qgis_process.bin", "qgis_process")
        with zipfile.ZipFile(archive) as plugin:
            plugin.extractall(self.profile / "python" / "plugins")
        (self.profile / "QGIS").mkdir()
        (self.profile / "QGIS" / "QGIS3.ini").write_text(PROFILE)
        # QGIS takes any layer in the temporary folder for one that will be lost.
        (folder / "temporary").mkdir()
        self.environment = os.environ | {
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "TMPDIR": str(folder / "temporary"),
            "QT_QPA_PLATFORM": "offscreen",
            "PATH": "/usr/bin:/bin",
            "GIS_FULLVIEW_PYTHON": sys.executable,
            "PYTHONDONTWRITEBYTECODE": "1",
        }

    def call(self, *command, **environment):
        return subprocess.run(
            command, env=self.environment | environment, capture_output=True, text=True, timeout=900
        )

    def findings(self, *command, **environment):
        done = self.call(*command, **environment)
        assert "\nFINDINGS " in done.stdout and not done.returncode, done.stdout + done.stderr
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
    return Qgis(archive, tmp_path / "qgis", program)


class Desktop:
    """Follows a script on the desktop, with a real pointer, and gives what it found."""

    def __init__(self, qgis, program, folder):
        program("xdotool")
        self.qgis = qgis
        screen = [program("xvfb-run"), "-a", "-s", "-screen 0 1366x768x24"]
        self.start = [*screen, program("qgis"), "--nologo", "--noversioncheck"]
        self.environment = {
            "QT_QPA_PLATFORM": "xcb",
            "PYTHONPATH": str(SCRIPTS),
            "FOLDER": str(folder),
            # The plugin gives its Python five arguments before the engine's own.
            "GIS_FULLVIEW_PYTHON": fixed_work.program(folder / "python", skipped=5),
        }

    def __call__(self, script, *arguments, **environment):
        command = [*self.start, *arguments, "--code", SCRIPTS / script]
        found = self.qgis.findings(*command, **self.environment | environment)
        assert not found["faults"], "\n".join(found["faults"])
        return found


@pytest.fixture
def desktop(qgis, program, tmp_path):
    return Desktop(qgis, program, tmp_path)


@pytest.fixture(scope="module")
def lasting_desktop(archive, program, tmp_path_factory):
    """A desktop whose profile and folder serve a whole file of tests."""
    folder = tmp_path_factory.mktemp("desktop")
    return Desktop(Qgis(archive, folder / "qgis", program), program, folder)
