"""A command's outputs arrive together, whatever is open elsewhere, and in any script."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from click.testing import CliRunner
from scenes import COMMAND, SAMPLE

import gis_fullview as fv
from gis_fullview import api
from gis_fullview.cli import main
from gis_fullview.cli.delivery import Delivery


@pytest.fixture
def delivery(tmp_path):
    files = Delivery(overwrite=True)
    for name in "abc":
        if name != "b":
            (tmp_path / f"{name}.csv").write_text("old")
        files.expect(tmp_path / f"{name}.csv", (".csv",))
    return files


def deliver(files):
    files.deliver(dict.fromkeys(files.places, lambda path: path.write_text("new")))


def contents(folder):
    return {path.stem: path.read_text() for path in folder.iterdir()}


KEPT = {"a": "old", "c": "old", "a (2)": "new", "b (2)": "new", "c (2)": "new"}


def test_all_outputs_are_replaced(delivery, tmp_path):
    deliver(delivery)
    assert (contents(tmp_path), delivery.summary) == (dict.fromkeys("abc", "new"), {})


def test_a_failure_to_write_one_replaces_none_and_keeps_the_others(delivery, tmp_path):
    writers = dict.fromkeys(delivery.places, lambda path: path.write_text("new"))
    with pytest.raises(fv.InputError, match="could not be written"):
        delivery.deliver(writers | {tmp_path / "c.csv": lambda path: (path / "no").write_text("")})
    assert contents(tmp_path) == {"a": "old", "c": "old", "a (2)": "new", "b (2)": "new"}


def test_a_file_that_is_locked_at_the_last_moment_undoes_the_others(
    delivery, tmp_path, monkeypatch
):
    def replace(source, goal, real=os.replace):
        if goal == tmp_path / "c.csv" and source != goal:
            raise PermissionError
        real(source, goal)

    monkeypatch.setattr(os, "replace", replace)
    with pytest.warns(fv.InputWarning, match=r"kept as a \(2\).csv"):
        deliver(delivery)
    assert "c (2).csv" in delivery.remarks[0].text
    assert contents(tmp_path) == KEPT


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows locks an open file")
def test_an_open_file_is_refused_before_the_work_and_spared_after_it(delivery, tmp_path):
    with (tmp_path / "c.csv").open():
        with pytest.raises(fv.InputError, match="open in another program"):
            delivery.expect(tmp_path / "c.csv", (".csv",))
        deliver(delivery)
    assert contents(tmp_path) == KEPT


@pytest.mark.slow
def test_names_in_any_script_survive_a_pipe(town, tmp_path):
    shutil.copy(town, tmp_path / "Łódź 東京.gpkg")
    narrow = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0" if sys.platform == "win32" else "1"}
    command = [*COMMAND, "plan", "Łódź 東京.gpkg", "--solver=greedy", "-o", "план.gpkg"]
    done = subprocess.run(command, cwd=tmp_path, env=narrow, capture_output=True)
    assert "Wrote план.gpkg." in done.stdout.decode("utf-8"), done.stderr
    assert fv.read_plan(tmp_path / "план.gpkg").summary["inputs"]["sites"] == [
        "Łódź 東京.gpkg:sites"
    ]


@pytest.mark.slow
def test_cancel_needs_no_signal_and_keeps_the_best_plan(tmp_path):
    flags = ["--targets", f"{SAMPLE}:footways", "--spacing=20", "--cameras=30", "--time-limit=200"]
    command = [*COMMAND, "plan", SAMPLE, *flags, "-o", "plan.gpkg", "--events"]
    with subprocess.Popen(command, cwd=tmp_path, stdin=-1, stdout=-1, text=True) as engine:
        next(line for line in engine.stdout if "Covered" in line)
        engine.communicate(json.dumps({"cancel": "best.gpkg"}) + "\n")
    assert (engine.returncode, os.listdir(tmp_path)) == (130, ["best.gpkg"])
    assert fv.read_plan(tmp_path / "best.gpkg").summary["interrupted"]


@pytest.mark.parametrize("command", ["compare", "plan"])
def test_a_comparison_and_a_model_are_kept_when_their_name_is_taken_meanwhile(
    command, town, tmp_path, monkeypatch
):
    fv.plan(town, town, town, cameras=3, solver="greedy").to_file(first := tmp_path / "first.gpkg")
    taken = tmp_path / ("changes.gpkg" if command == "compare" else "model.lp")
    arguments = [first, first, "-o", taken]
    if command == "plan":
        arguments = [town, "--solver=greedy", "-o", tmp_path / "plan.gpkg", "--write-model", taken]

    real = getattr(api, command)

    def slow(*given, **named):
        taken.write_text("someone else's")
        return real(*given, **named)

    monkeypatch.setattr(api, command, slow)
    done = CliRunner().invoke(main, [command, *map(str, arguments)])
    assert (done.exit_code, taken.read_text()) == (0, "someone else's")
    assert taken.with_stem(f"{taken.stem} (2)").stat().st_size > 500
    assert not (tmp_path / "plan.gpkg").exists()


def test_a_model_is_written_even_if_no_plan_exists(town, tmp_path):
    flags = ["--cover=100%", "--cameras=1", f"--write-model={tmp_path / 'm.lp'}"]
    done = CliRunner().invoke(main, ["plan", str(town), *flags, "-o", str(tmp_path / "p.gpkg")])
    assert (done.exit_code, (tmp_path / "p.gpkg").exists()) == (2, False)
    assert "group_set_coverage" in (tmp_path / "m.lp").read_text()
