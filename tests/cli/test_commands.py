"""The command line, run as users run it."""

import json
import re
import signal
import subprocess
import sys

import pandas as pd
import pytest
from click.testing import CliRunner
from scenes import COMMAND, SAMPLE, run

import gis_fullview as fv
from gis_fullview.cli import main


def test_json_is_the_summary_alone(town):
    done = run(
        "plan",
        town,
        "--cameras",
        6,
        "--range",
        "120 ft",
        "-o",
        "plan.gpkg",
        "--json",
        "--write-model",
        "m.lp",
        cwd=town.parent,
    )
    stored = fv.read_plan(town.parent / "plan.gpkg")
    assert (done.returncode, json.loads(done.stdout)) == (0, stored.summary)
    assert stored.cameras.equals(stored.cameras.assign(max_range=36.576))
    assert (
        stored.summary["covered"]
        == fv.plan(town, town, town, cameras=6, range=36.576).summary["covered"]
        > 0
    )
    assert "Maximize" in (town.parent / "m.lp").read_text()


@pytest.mark.slow
def test_the_summary_is_short_and_quiet_is_silent(town):
    done = run(
        "curve", town, "--cameras", 8, "--steps", 2, "-o", "curve.csv", "--quiet", cwd=town.parent
    )
    assert (done.returncode, done.stdout) == (0, "")
    assert all(line.startswith("Warning: ") for line in done.stderr.splitlines())
    assert pd.read_csv(town.parent / "curve.csv")["cameras"].tolist() == [4, 8]
    assert (town.parent / "curve.png").read_bytes().startswith(b"\x89PNG")
    lines = run(
        "plan", town, "--cameras", 6, "-o", "plan.gpkg", cwd=town.parent
    ).stdout.splitlines()
    assert "targets in full view" in lines[0]
    assert lines[-1] == "Wrote plan.gpkg."


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["plan", "--sites", "town.gpkg"], "Give --targets"),
        (["plan", "town.gpkg", "--min-range", "far"], "--min-range is 'far'"),
        (
            ["plan", "town.gpkg", "--catalogue", "a.csv", "--catalogue", "b.csv"],
            "--catalogue takes one layer",
        ),
        (["plan", "nothing.gpkg"], "no such file"),
        (["audit", "town.gpkg"], "Give --existing"),
        (["sites"], "give --buildings or --lines or --poles"),
    ],
)
@pytest.mark.slow
def test_bad_input_exits_2_and_names_the_flag(town, arguments, message):
    done = run(*arguments, "-o", "out.gpkg", cwd=town.parent)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_help_loads_no_heavy_library():
    script = "import sys, gis_fullview.cli; print({'numpy', 'pandas', 'numba'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
        == "set()\n"
    )
    assert "--facing-angle DEGREES|FIELD" in run("plan", "--help").stdout


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one child")
@pytest.mark.slow
def test_ctrl_c_writes_the_best_plan_so_far(tmp_path):
    flags = [
        "--targets",
        f"{SAMPLE}:footways",
        "--cameras=100",
        "--time-limit=600",
        "--events",
        "--spacing=10",
    ]
    with subprocess.Popen(
        [*COMMAND, "plan", SAMPLE, *flags, "-o", tmp_path / "plan.gpkg"],
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        next(line for line in process.stdout if "Covered" in line)
        process.send_signal(signal.SIGINT)
        assert "interrupted. This is the best plan" in process.communicate()[0]
    assert process.returncode == 130
    summary = fv.read_plan(tmp_path / "plan.gpkg").summary
    assert summary["interrupted"]
    assert summary["covered"] > 0


@pytest.mark.parametrize("name", [n for n, command in main.commands.items() if not command.hidden])
def test_the_help_lists_only_outputs_under_output(name):
    section = CliRunner().invoke(main, [name, "--help"]).output.split("\nOutput:\n")[1]
    entries = set(re.findall(r"(?m)^  (?:-\w, )?(\S+)", section.split("\n\n")[0]))
    files = {"--output", "--report", "--schedule", "--sheets", "--chart"}
    assert entries - files == {"--overwrite", "--quiet", "--json", "--help"}
