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
    def __init__(self, archive, folder, process):
        self.profile, self.program = folder / "profiles" / "default", process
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
            command, env=self.environment | environment, capture_output=True, text=True, timeout=400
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
    return Qgis(archive, tmp_path / "qgis", program("qgis_process.bin", "qgis_process"))


@pytest.fixture
def desktop(qgis, program, tmp_path):
    """Follow a script on the desktop, with a real pointer, and give what it found."""
    program("xdotool")

    def follow(script, *arguments, **environment):
        screen = [program("xvfb-run"), "-a", "-s", "-screen 0 1400x900x24"]
        start = [program("qgis"), "--nologo", "--noversioncheck", *arguments]
        usual = {
            "QT_QPA_PLATFORM": "xcb",
            "PYTHONPATH": str(SCRIPTS),
            "FOLDER": str(tmp_path),
            # The plugin gives its Python five arguments before the engine's own.
            "GIS_FULLVIEW_PYTHON": fixed_work.program(tmp_path / "python", skipped=5),
        }
        environment = usual | environment
        found = qgis.findings(*screen, *start, "--code", SCRIPTS / script, **environment)
        assert not found["faults"], "\n".join(found["faults"])
        return found

    return follow
