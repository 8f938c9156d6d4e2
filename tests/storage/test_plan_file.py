"""The written plan, and the promise that nothing is lost."""

import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely
from scenes import COMMAND, ROOT, around, origin, plan, run

import gis_fullview as fv
from gis_fullview.reading.formats.geopackage import query
from gis_fullview.schema.layers import LAYERS
from gis_fullview.storage import arrow_tables, layer_files

CONTRACT = {
    "cameras": (
        "camera_id site_id azimuth fov min_range max_range aim_slack n_targets critical_weight"
    ),
    "views": "camera_id",
    "targets": "target_id weight covered status reason n_cameras max_gap",
    "blind_spots": "target_id start end",
    "sightlines": "camera_id target_id distance",
    "summary": (
        "cameras targets coverable covered covered_weight total_weight upper_bound gap "
        "status seconds engine_version format_version setting_range setting_seed"
    ),
}


@pytest.fixture
def result(town):
    return fv.plan(town, town, town, cameras=6)


@pytest.fixture
def stored(result, tmp_path):
    result.to_file(tmp_path / "plan.gpkg")
    return tmp_path / "plan.gpkg"


@pytest.mark.parametrize("cameras", [0, 6])
def test_the_layers_and_columns_of_the_contract(town, tmp_path, cameras):
    fv.plan(town, town, town, cameras=cameras).to_file(tmp_path / "plan.gpkg")
    for name, columns in CONTRACT.items():
        info = pyogrio.read_info(tmp_path / "plan.gpkg", name)
        assert set(columns.split()) <= set(info["fields"])
        assert info["crs"] == (None if name == "summary" else "EPSG:32635")
    with closing(sqlite3.connect(tmp_path / "plan.gpkg")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (10200,)
        styled = {
            name
            for (name,) in database.execute(
                "SELECT f_table_name FROM layer_styles WHERE useAsDefault"
            )
        }
    assert styled >= set(CONTRACT) - {"summary"}


def test_a_plan_reads_back_whole(result, stored):
    again = fv.read_plan(stored)
    assert (again.summary, again.settings) == (result.summary, result.settings)
    for name in ("cameras", "targets", "sightlines", "blind_spots", "views", "buildings"):
        one, other = (getattr(p, name).to_wkt().astype(object) for p in (result, again))
        pd.testing.assert_frame_equal(
            one.where(one.notna(), None), other.where(other.notna(), None)
        )


def test_a_plan_in_format_1_opens(tmp_path):
    old = fv.read_plan(ROOT / "tests" / "data" / "format_1.gpkg")
    assert (old.summary["format_version"], old.summary["covered"], len(old.cameras)) == (1, 4, 3)
    assert all(
        len(getattr(old, name))
        for name in ("target_lines", "target_areas", "walls", "privacy_zones")
    )
    assert old.targets["is_sample"].sum() == 2
    assert old.targets["reason_code"].dropna().tolist() == ["out_of_range"]
    old.to_html(tmp_path / "old.html")
    old.to_file(tmp_path / "copy.gpkg")
    assert fv.read_plan(tmp_path / "copy.gpkg").summary == old.summary


def test_a_plan_in_format_3_opens_and_stands_alone():
    old = fv.read_plan(ROOT / "tests" / "data" / "format_3.gpkg")
    assert (old.summary["engine_version"], old.summary["format_version"]) == ("0.3.0", 3)
    assert all(map(len, (old.privacy_masks, old.pixel_density, old.target_routes, old.forbidden)))
    again = fv.audit(from_plan=old)
    for key in ("covered_points", "covered_routes", "cost", "locked_cameras", "existing_cameras"):
        assert again.summary[key] == old.summary[key] > 0
    # That release counted the faces under its masks.
    differs = again.targets["covered"] != old.targets["covered"]
    assert (again.targets["reason_code"][differs] == "mask").all()
    chosen = ["camera_id", "site_id", "azimuth", "model", "height", "site_cost"]
    assert again.cameras[chosen].to_csv() == old.cameras[chosen].to_csv()
    assert list(again.cameras) == list(old.cameras)
    # Camera 1 is locked, and the height of camera 2 was typed in.
    assert fv.audit(from_plan=old, height=7).cameras["height"].tolist() == [4, 5, 7, 7, 7, 3]


def test_a_plan_in_format_2_opens_and_stands_alone():
    old = fv.read_plan(ROOT / "tests" / "data" / "format_2.gpkg")
    assert old.summary["engine_version"] == "0.2.0"
    assert old.summary["format_version"] == 2
    assert old.cameras["camera_id"].tolist() == [1, 7, 8, 9, 5, 6]
    assert all(
        len(getattr(old, name)) for name in ("covered_areas", "target_lines", "trees", "forbidden")
    )
    again = fv.audit(from_plan=old)
    assert again.summary["covered_area"] == pytest.approx(old.summary["covered_area"], rel=0.01)
    assert fv.plan(from_plan=old).cameras["camera_id"].equals(old.cameras["camera_id"])


def test_a_later_format_and_other_files_are_refused(stored, town):
    with closing(sqlite3.connect(stored)) as database, database:
        database.execute("UPDATE summary SET format_version = 99")
    with pytest.raises(fv.InputError, match=r"format 99.*Upgrade"):
        fv.read_plan(stored)
    with pytest.raises(fv.InputError, match="is not a plan"):
        fv.read_plan(town)


def test_clashing_columns_survive(tmp_path):
    columns = {
        "fid": [7, 7, 7],
        "azimuth": list("abc"),
        "Name": list("def"),
        "NAME": list("ghi"),
        "geom": [[1], {2: 3}, b"4"],
    }
    plan(around([0, 120, 240], **columns), origin(Status=["mine"])).to_file(tmp_path / "plan.gpkg")
    again = fv.read_plan(tmp_path / "plan.gpkg")
    assert again.cameras.loc[
        0, ["input_fid", "input_azimuth", "Name", "NAME_2", "input_geom"]
    ].tolist() == [7, "a", "d", "g", "[1]"]
    assert again.targets.loc[0, ["status", "input_Status"]].tolist() == ["covered", "mine"]


def test_an_edited_plan_opens_but_is_not_reported_as_judged(stored, tmp_path):
    cameras = pyogrio.read_dataframe(stored, "cameras")
    cameras.loc[0, "azimuth"] = 1.0
    pyogrio.write_dataframe(cameras, stored, "cameras")
    with pytest.raises(fv.InputError, match="have been edited"):
        fv.read_plan(stored).to_html(tmp_path / "plan.html")


def test_a_model_replaces_only_a_model(tmp_path):
    (tmp_path / "mine.lp").write_text("mine")
    with pytest.raises(fv.InputError, match="not a model from gis-fullview"):
        plan(around([0]), origin(), mode="point", write_model=tmp_path / "mine.lp")
    assert (tmp_path / "mine.lp").read_text() == "mine"


def test_replacing_needs_overwrite(result, stored):
    with pytest.raises(fv.InputError, match="Allow `overwrite`"):
        result.to_file(stored)
    plan(around([0]), origin()).to_file(stored, overwrite=True)
    assert fv.read_plan(stored).summary["targets"] == 1


def test_inputs_and_other_data_are_never_replaced(result, stored, town, tmp_path):
    os.link(town, tmp_path / "link.gpkg")
    (tmp_path / "notes.gpkg").write_text("not a database, whatever its name says")
    origin(crs=4326).to_file(stored, layer="mine")
    origin(crs=4326).to_file(tmp_path / "theirs.gpkg", layer="cameras")
    faults = {
        "town": "also an input",
        "link": "also an input",
        "plan": r"other data \(mine\)",
        "notes": "not written by",
        "theirs": "not written by",
    }
    for name, message in faults.items():
        before = (tmp_path / f"{name}.gpkg").read_bytes()
        with pytest.raises(fv.InputError, match=message):
            result.to_file(tmp_path / f"{name}.gpkg", overwrite=True)
        assert (tmp_path / f"{name}.gpkg").read_bytes() == before


def test_a_file_that_is_open_for_editing_is_left_whole(result, stored):
    script = (
        "import sqlite3, sys; d = sqlite3.connect(sys.argv[1]); d.execute('PRAGMA "
        "journal_mode=WAL'); d.execute('SELECT * FROM summary'); print(flush=True); input()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script, stored], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as editor:
        editor.stdout.readline()
        with pytest.raises(fv.InputError, match="open in another program"):
            result.to_file(stored, overwrite=True)
        editor.kill()
    result.to_file(stored, overwrite=True)
    assert fv.read_plan(stored).summary == result.summary


@pytest.mark.parametrize("size", [20_000, 150_000])
@pytest.mark.slow
def test_a_full_disk_leaves_the_old_file(town, stored, size):
    resource = pytest.importorskip("resource", reason="Windows cannot limit the size of a file")

    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    before = stored.read_bytes()
    done = subprocess.run(
        [*COMMAND, "plan", town, "-o", stored, "--overwrite"],
        preexec_fn=limit,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "Any earlier file is unchanged" in done.stderr
    assert stored.read_bytes() == before
    assert sorted(os.listdir(stored.parent)) == ["plan.gpkg", "town.gpkg"]


@pytest.mark.slow
def test_a_kill_while_writing_leaves_the_old_file(town, stored):
    script = (
        "import os, sys, gis_fullview as fv; from gis_fullview.storage import styles;"
        "styles.of_results = lambda *_: os.kill(os.getpid(), 9);"
        "fv.plan(sys.argv[1], sys.argv[1]).to_file(sys.argv[2], overwrite=True)"
    )
    before = stored.read_bytes()
    assert subprocess.run([sys.executable, "-c", script, town, stored]).returncode in (9, -9)
    assert stored.read_bytes() == before


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("missing/plan.gpkg", "no folder"),
        pytest.param(
            "/proc/plan.gpkg",
            "cannot be written",
            marks=pytest.mark.skipif(sys.platform != "linux", reason="only Linux has /proc"),
        ),
        ("plan.shp", "must end in .gpkg"),
    ],
)
@pytest.mark.slow
def test_an_unwritable_path_is_refused_before_the_inputs_are_read(town, output, message):
    done = run("plan", town, "--weight-field", "no such field", "-o", output, cwd=town.parent)
    assert done.returncode == 2
    assert message in done.stderr


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_earlier_plan_has_every_declared_column_and_a_kind_for_each_sentence(version):
    old = fv.read_plan(ROOT / "tests" / "data" / f"format_{version}.gpkg")
    for name, declared in LAYERS.items():
        wanted = [column.name for column in declared.columns if not column.optional]
        if len(getattr(old, name)):
            assert list(getattr(old, name))[: len(wanted)] == wanted, name
    texts = [remark["text"] for remark in old.summary["remarks"]]
    assert set(texts) >= {*old.summary["warnings"], *old.summary["notes"]}


def test_a_zoom_lens_in_format_3_is_one_product():
    old = fv.read_plan(ROOT / "tests" / "data" / "format_3.gpkg")
    assert old.cameras.loc[2, ["model", "catalogue_model"]].tolist() == ["Zoom at 90°", "Zoom"]


def test_a_large_layer_is_written_as_a_small_one_is(tmp_path, monkeypatch):
    cells = {
        "number": [1.5, float("nan"), -2.0],
        "count": pd.array([2**60, None, 0], "Int64"),
        "flag": pd.array([True, None, False], "boolean"),
        "text": pd.array(["Łódź 東京", None, ""], "string"),
        "nothing": [None] * 3,
    }
    monkeypatch.setattr(arrow_tables, "_ROWS_AT_ONCE", 2)
    for shapes in (shapely.points([(0, 1), (2, 3), (4, 5)]), shapely.box([0, 1, 2], 0, 5, 5)):
        table = gpd.GeoDataFrame(cells, geometry=shapes, crs=3067)
        assert arrow_tables.is_plain(table)
        found = []
        for least in (1, 100):
            monkeypatch.setattr(layer_files, "LARGE_TABLE", least)
            path = tmp_path / f"{least} {table.geom_type[0]}.gpkg"
            layer_files.write_table(path, "layer", table)
            columns = query(path, "PRAGMA table_info(layer)")
            found.append((columns, query(path, "SELECT * FROM layer"), gpd.read_file(path).crs))
        assert found[0] == found[1]
