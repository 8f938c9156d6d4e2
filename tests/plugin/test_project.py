"""A plan belongs to the project, over several days of real quitting and restarting."""

import json
import re
import shutil
import time
import zipfile
from pathlib import Path

import pytest
from scenes import ROOT, SAMPLE

import gis_fullview as fv

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("project")]


def test_nothing_is_lost_over_a_job_of_several_days(desktop, qgis, tmp_path):
    job = tmp_path / "job"
    job.mkdir()
    first = desktop("project_first_day.py")
    assert first["dirty"]
    assert ["save the current project" in text for text in first["questions"]] == [True]
    assert str(job / "square camera plan 1.gpkg") in first["told"][0]

    second = desktop("project_second_day.py", job / "square.qgz")
    assert (second["reopened"], second["broken"]) == (first["planned"], [])
    assert (second["colour"], second["dirty"], second["outdated"]) == ("#00aa55", False, "")
    assert (second["plans"], second["remembered"]) == (["Camera plan 1", "Camera plan 2"], 25)
    assert "Against Camera plan 1: Cameras:" in second["compared"]
    assert second["locked"] and second["stayed"]
    assert second["moved"] == second["undone"] != second["revised"] == second["redone"]
    assert "Buildings has changed" in second["outdated_later"]
    assert second["updated"] != second["revised"]
    assert (second["outdated_at_last"], second["problem"], second["dirty_after_saving"]) == (
        "",
        "",
        False,
    )
    mine = fv.read_plan(job / "mine.gpkg")
    assert (len(mine.cameras), mine.summary["cameras"], mine.summary["locked_cameras"]) == (5, 5, 1)

    moved = Path(shutil.move(job, tmp_path / "mailed"))
    fresh = tmp_path / "fresh" / "profiles" / "default" / "QGIS"
    fresh.mkdir(parents=True)
    (fresh / "QGIS3.ini").write_text(
        (qgis.profile / "QGIS" / "QGIS3.ini").read_text().replace("fullview=true", "")
    )
    seen = desktop(
        "project_colleague.py",
        moved / "square.qgz",
        QGIS_CUSTOM_CONFIG_PATH=str(tmp_path / "fresh"),
    )
    assert (seen["has_plugin"], seen["broken"], seen["cameras"]) == (
        False,
        [],
        [5, len(fv.read_plan(moved / "square camera plan 1.gpkg").cameras)],
    )
    assert {Path(file).parent for file in seen["files"]} == {moved}
    assert seen["colours"] == ["#0072b2", "#00aa55"]

    third = desktop("project_third_day.py", moved / "square.qgz")
    assert (third["on"], third["plans"], third["problem"]) == ("Camera plan 2", 2, "")
    assert third["reopened"].startswith("5 cameras") and not third["offers_recovery"]
    assert third["untouched"] and third["still_untouched"]
    for name, mode in (("quiet0", "point"), ("quiet1", "full"), ("loaded1", "full")):
        audit = fv.read_plan(tmp_path / f"{name}.gpkg")
        assert audit.settings["mode"] == mode
        assert audit.cameras["azimuth"].tolist() == mine.cameras["azimuth"].tolist()

    last = desktop("project_after_crash.py", moved / "square.qgz")
    assert (
        "It has 4 cameras. Last step: Deleted camera" in last["holds"]
        and time.strftime("%b %Y") in last["holds"]
    )
    assert (last["recovered"], last["plans"]) == (third["edited"], 2)


def test_the_dialog_takes_fields_and_forgets_and_the_panel_warns(desktop, tmp_path):
    found = desktop("dialog.py", CATALOGUE=str(SAMPLE.with_name("catalogue.csv")))
    assert found["headings"] == {"CATALOGUE": "Cameras", "PRIVACY_ZONES": "Privacy"}
    assert not found["optional"]
    assert found["buttons"] == {name: [True] for name in ("HEIGHT", "FACING", "QUALITY")}
    saved = fv.read_plan(tmp_path / "plan.gpkg")
    assert (saved.settings["quality"], set(saved.cameras["height"])) == (62.5, {4})
    assert found["costs"][0] == found["costs"][1] and found["cost_undone"]
    assert "over the “Budget” of 2,000" in found["alerts"] and not found["alerts_undone"]
    assert found["remembered"] == "2 + 2"
    assert not any(found["for_sample"] + found["reset"])


def test_a_yard_is_designed_from_a_picture_with_the_mouse(desktop, tmp_path):
    found = desktop("yard.py")
    assert found["gestures"] <= 55
    assert (found["problem"], found["messages"]) == ("", [])
    assert found["metres_per_pixel"] == pytest.approx(1 / 20, rel=0.01)
    assert found["shapes"] == [["area", None], ["building", 4.5], ["zone", 2]]
    assert found["marked"] == [5]
    assert "scale" not in found["scaled"]
    assert found["empty"].startswith("0 cameras") and found["placed"].startswith("6 cameras")
    assert "125 px/m (recognise" in found["lines"][1] and "3,000" in found["lines"][2]
    assert "Privacy masks are needed" in found["details"]
    assert float(re.search(r"([\d.]+)%", found["aimed"])[1]) > 90
    assert found["seventh"] == ["Generic narrow, 4 MP", 5, pytest.approx(180, abs=1)]
    assert found["turned"] == [pytest.approx(180, abs=1), True, False]
    assert found["left_alone"] and found["kept_its_aim"]
    assert (found["deleted"][:9], found["undone"][:9]) == ("6 cameras", "7 cameras")
    assert found["lit"] > 100 and not found["scrolls"]
    assert not {"pixel_density", "sightlines", "blind_spots"} & {*found["shown"]}
    assert found["models"] == ["Generic wide, 8 MP"]
    assert {"Moved camera 2", "Aimed: 6 cameras", "Drew a building"} <= {*found["history"]}

    saved = fv.read_plan(tmp_path / "yard camera plan 1.gpkg")
    assert (saved.settings["title"], saved.settings["currency"]) == ("The yard", "EUR")
    assert (len(saved.cameras), saved.buildings["height"].tolist()) == (8, [4.5])
    assert (tmp_path / "yard site plan.png").is_file()
    assert (tmp_path / "yard.pdf").read_bytes().count(b"/Type /Page ") == 7


def test_a_project_and_a_draft_of_release_0_3_open_whole(desktop, qgis, tmp_path):
    with zipfile.ZipFile(ROOT / "tests" / "data" / "project_0_3.zip") as saved:
        saved.extractall(tmp_path)
    (qgis.profile / "fullview").mkdir()
    shutil.move(tmp_path / "drafts", qgis.profile / "fullview")
    said = json.loads((tmp_path / "said.json").read_text("utf-8"))
    found = desktop("project_of_0_3.py", tmp_path / "old.qgz")
    assert (found["plans"], found["broken"], found["problem"]) == (said["plans"], [], "")
    assert found["drawn"] == 1 and "sheds has changed" in found["outdated"]
    assert said["draft"] in found["holds"] and found["recovered"] == said["draft"]
    assert (found["forbidden"], found["offers_more"]) == (1, False)
