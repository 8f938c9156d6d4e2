"""Every path that the file system accepts is read and written as exactly that file."""

import os
import shutil
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scenes import around, on_earth, origin

import gis_fullview as fv
from gis_fullview.cli import main

PIECES = [*"!;#%&=+,'[]{}()~$@^ -.é東", "%20", ".zip", "city", "city.gpkg"]
if os.name != "nt":
    PIECES += [*'?*"<>|:\\\t\n', "file:", "zip:", "GPKG:", "|layername=", os.fsdecode(b"\xff")]
KNOWN = [
    ("maps", "new!city"),
    ("!Projects", "city"),
    ("maps", "a;b"),
    ("~nobody", "x" * (60 if os.name == "nt" else 240)),
]


def odd_names(seed):
    if seed < len(KNOWN):
        return KNOWN[seed]
    rng = np.random.default_rng(seed)
    return ["".join(PIECES[i] for i in rng.integers(len(PIECES), size=3)) + "x" for _ in range(2)]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    sites = on_earth(around([0, 90, 180, 270]), 24.9, 60.2)
    sites.to_file(folder / "city.gpkg", layer="sites")
    on_earth(origin(), 24.9, 60.2).to_file(folder / "city.gpkg", layer="targets")
    for suffix in ("shp", "geojson"):
        sites.to_file(folder / f"city.{suffix}")
    sites.get_coordinates().set_axis(["lon", "lat"], axis=1).to_excel(folder / "city.xlsx")
    with zipfile.ZipFile(folder / "city.zip", "w") as archive:
        for suffix in ("shp", "shx", "dbf", "prj"):
            archive.write(folder / f"city.{suffix}", f"lamps.{suffix}")
    return folder


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 28))]
)
def test_odd_names_reach_their_own_file_and_no_other(seed, inputs, tmp_path, monkeypatch):
    folder, stem = odd_names(seed)
    monkeypatch.chdir(tmp_path)
    # The command would end this process if another test had left a solver running.
    monkeypatch.setattr(os, "_exit", sys.exit)
    shutil.copy(inputs / "city.gpkg", tmp_path)
    Path(folder).mkdir()
    for file in inputs.iterdir():
        shutil.copy(file, Path(folder, stem + file.suffix))
    city = os.path.join(folder, f"{stem}.gpkg")
    sites = os.path.join(folder, f"{stem}.{('shp', 'geojson', 'zip', 'xlsx')[seed % 4]}")
    out = {n: os.path.join(folder, f"{n}{stem}") for n in "abcde"} | {"f": f"f{stem}"}
    before = contents(tmp_path)

    def command(name, *arguments, **flags):
        flags = [f"--{flag}={value}" for flag, value in flags.items()]
        done = CliRunner().invoke(main, [name, *flags, "--", *arguments], catch_exceptions=False)
        assert done.exit_code == 0, done.output

    command("plan", city, sites=sites, output=f"{out['a']}.gpkg", schedule=f"{out['a']}.csv")
    command("audit", city, existing=f"{out['a']}.gpkg:cameras", output=f"{out['b']}.gpkg")
    command("compare", f"{out['a']}.gpkg", f"{out['b']}.gpkg", output=f"{out['d']}.gpkg")
    command("plan", output=f"{out['e']}.gpkg", **{"from": f"{out['a']}.gpkg"})
    command("report", f"{out['b']}.gpkg")
    command("sites", poles=f"{city}|layername=sites", output=f"{out['c']}.gpkg")
    command("curve", city, steps=1, output=f"{out['d']}.csv", chart=f"{out['d']}.svg")
    result = fv.plan(f"{out['c']}.gpkg", city, write_model=f"{out['e']}.lp")
    result.to_file(f"{out['f']}.gpkg")
    result.to_file(f"{out['f']}.gpkg", overwrite=True)

    assert [fv.read_plan(f"{out[n]}.gpkg").summary["covered"] for n in "abf"] == [1, 1, 1]
    written = ("a.gpkg", "a.csv", "b.gpkg", "b.html", "c.gpkg", "d.csv", "d.svg", "e.lp", "f.gpkg")
    written += ("d.gpkg", "e.gpkg")
    after = contents(tmp_path)
    assert set(after) - set(before) == {tmp_path / (out[n[0]] + n[1:]) for n in written}
    assert {path: after[path] for path in before} == before


def test_a_name_that_the_file_system_refuses_gets_a_message(inputs, tmp_path):
    result = fv.plan(inputs / "city.gpkg", inputs / "city.gpkg")
    with pytest.raises(fv.InputError, match="too long"):
        result.to_file(tmp_path / f"{'x' * 300}.gpkg")
    with pytest.raises(fv.InputError, match="no such file"):
        fv.read_plan(tmp_path / f"{'x' * 300}.gpkg")
