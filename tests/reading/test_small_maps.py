"""Small maps, rasters, drawings, tracks and lists of cameras, each of which is easy to misread.

A case in cases.json has a command's arguments, and what is expected of it.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from click.testing import CliRunner

from gis_fullview.cli import main

DATA = Path(__file__).parents[1] / "data"
CASES = [
    pytest.param(DATA / folder, case, id=case["name"])
    for folder in ("maps", "tracks_and_cameras")
    for case in json.loads((DATA / folder / "cases.json").read_text("utf-8"))
]


def query(sql):
    with closing(sqlite3.connect("out.gpkg")) as database:
        return [row[0] for row in database.execute(sql)]


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_a_file_is_read_fairly(folder, case, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(folder, tmp_path / "inputs"))
    done = CliRunner().invoke(main, [*case["args"], "-o", "out.gpkg", "--json"])
    expected = case["expect"]
    assert done.exit_code == expected.get("exit", 0), done.stderr
    for words in expected.get("says", []):
        assert words.casefold() in done.stderr.casefold()
    for words in expected.get("never_says", []):
        assert words not in done.stderr
    for key, value in expected.get("summary", {}).items():
        assert json.loads(done.stdout)[key] == pytest.approx(value, rel=0.01)
    for name, values in expected.get("column", {}).items():
        layer, column = name.split(".")
        wanted = [x if isinstance(x, str) else pytest.approx(x, rel=0.01) for x in values]
        assert sorted(query(f"SELECT {column} FROM {layer}")) == wanted
    for rows, count in expected.get("rows", {}).items():
        assert query(f"SELECT count(*) FROM {rows}") == [count]
    written = {path.name for path in Path().iterdir()} - {path.name for path in folder.iterdir()}
    assert written <= {"out.gpkg"}
