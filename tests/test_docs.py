"""The manual's examples run, and it names every setting."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import fixed_work
import pytest
from scenes import ROOT

import gis_fullview as fv
from gis_fullview.cli.options import flag
from gis_fullview.settings.declarations import SETTINGS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_examples(page, language, interpreter, folder):
    blocks = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert blocks
    if language == "sh" and sys.platform == "win32":
        pytest.skip("these examples are for a POSIX shell")
    shutil.copytree(ROOT / "sample_data", folder / "sample_data", copy_function=shutil.copyfile)
    (folder / "bin").mkdir()
    fixed_work.program(folder / "bin" / "gis-fullview")
    if language == "python":
        blocks.insert(0, "import fixed_work; fixed_work.install()")
    environment = os.environ | {
        "PATH": f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(Path(fixed_work.__file__).parent),
        "MPLBACKEND": "Agg",
    }
    done = subprocess.run(
        [*interpreter, "\n".join(blocks)],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_the_walk_through(tmp_path):
    run_examples("docs/command-line.md", "sh", ["bash", "-ec"], tmp_path)
    crossings, streets, checked, reaimed, most = (
        fv.read_plan(tmp_path / f"{name}.gpkg")
        for name in ("crossings", "streets", "checked", "reaimed", "most")
    )
    assert crossings.summary["status"] == "optimal"
    assert f"{crossings.summary['covered']} of" in (ROOT / "README.md").read_text("utf-8")
    assert 0 < streets.summary["cost"] <= 300_000
    assert streets.cameras["model"].nunique() == 2
    assert not streets.views.intersects(streets.privacy_zones.union_all()).any()
    assert checked.summary["covered_area"] == pytest.approx(
        streets.summary["covered_area"], rel=1e-3
    )
    assert reaimed.summary["reaimed_cameras"] > 0
    assert most.summary["covered"] >= 0.8 * most.summary["coverable"]


@pytest.mark.slow
def test_the_revision_example(tmp_path):
    run_examples("docs/revising.md", "sh", ["bash", "-ec"], tmp_path)
    second, checked = (fv.read_plan(tmp_path / f"{name}.gpkg") for name in ("second", "checked"))
    assert not {7, 8} & set(second.cameras["camera_id"])
    assert checked.summary["covered"] == second.summary["covered"]


@pytest.mark.slow
def test_the_tutorial(tmp_path):
    run_examples("docs/tutorial.md", "sh", ["bash", "-ec"], tmp_path)
    second = fv.read_plan(tmp_path / "second.gpkg")
    assert 7 not in set(second.cameras["camera_id"])
    assert second.summary["covered_area"] > 0.8 * second.summary["total_area"]
    assert second.summary["covered_routes"] > 0.95 * second.summary["total_routes"]
    assert 0 < second.summary["trench_cost"] < second.summary["cost"] <= 110_000
    assert second.cameras["site_id"].duplicated().any() and second.summary["steepest_view"] <= 25
    assert second.summary["covered_points"] == 1 and second.summary["masked_cameras"] > 5
    assert "OpenStreetMap" in (tmp_path / "report.html").read_text("utf-8")
    assert (tmp_path / "sheets.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.slow
def test_the_yard_by_hand(tmp_path):
    run_examples("docs/by-hand.md", "sh", ["bash", "-ec"], tmp_path)
    summary = fv.read_plan(tmp_path / "yard.gpkg").summary
    assert (summary["cameras"], summary["added_cameras"], summary["changed_cameras"]) == (7, 1, 0)
    assert summary["covered_area"] > 0.9 * summary["total_area"]


@pytest.mark.slow
def test_the_routes_example(tmp_path):
    run_examples("docs/routes.md", "sh", ["bash", "-ec"], tmp_path)
    summary = fv.read_plan(tmp_path / "routes.gpkg").summary
    assert summary["covered_routes"] > 0.8 * summary["total_routes"] > 1000


@pytest.mark.slow
def test_the_trenches_example(tmp_path):
    run_examples("docs/trenches.md", "sh", ["bash", "-ec"], tmp_path)
    summary = fv.read_plan(tmp_path / "dug.gpkg").summary
    assert 0 < summary["trench_cost"] < summary["cost"] <= 200_000 and summary["covered"] > 20


@pytest.mark.slow
def test_the_privacy_example(tmp_path):
    run_examples("docs/privacy.md", "sh", ["bash", "-ec"], tmp_path)
    summary = fv.read_plan(tmp_path / "masked.gpkg").summary
    assert summary["covered"] > 5 and summary["masked_cameras"] > 5


@pytest.mark.slow
def test_the_terrain_example(tmp_path):
    run_examples("docs/terrain.md", "sh", ["bash", "-ec"], tmp_path)
    assert "Views follow the ground of terrain.tif" in (tmp_path / "hill.html").read_text("utf-8")


@pytest.mark.parametrize(
    "page", ["README.md", "docs/python.md", "docs/tutorial.md", "docs/by-hand.md"]
)
@pytest.mark.slow
def test_the_python_examples(page, tmp_path):
    run_examples(page, "python", [sys.executable, "-c"], tmp_path)
    assert list(tmp_path.glob("*.gpkg"))


def test_the_reference_pages_are_current():
    for name, text in runpy.run_path(str(ROOT / "docs" / "make_reference.py"))["pages"]().items():
        assert (ROOT / "docs" / name).read_text("utf-8") == text, "Run `make generated`."


def test_every_setting_has_a_row_and_every_page_is_in_the_readme():
    text = (ROOT / "docs" / "settings.md").read_text("utf-8")
    assert [name for name in SETTINGS if f"| `{flag(name)}` |" not in text] == []
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
    for file, anchor in links:
        goal = page.parent / file if file else page
        assert goal.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", goal.read_text("utf-8").casefold())
            assert anchor in [re.sub(r"[^\w -]", "", x).replace(" ", "-") for x in headings]
