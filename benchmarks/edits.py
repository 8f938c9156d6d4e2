"""Time the editor on the real QGIS desktop, with a real mouse: `python -m benchmarks.edits`.

It needs qgis, xvfb-run and xdotool. The script that drives QGIS is `edits_in_qgis.py`.
"""

import json
import os
import subprocess
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

import geopandas as gpd
import shapely

import gis_fullview as fv

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "sample_data"
PROFILE = """[PythonPlugins]
fullview=true
processing=true
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
"""


def write_plans(folder: Path) -> None:
    """Write six cameras round a yard, the tutorial's plan, and 100 cameras on the squares."""
    places = gpd.points_from_xy([0, 20, 40, 40, 20, 0], [0, 0, 0, 30, 30, 30])
    mine = gpd.GeoDataFrame(geometry=places)
    mine = mine.assign(azimuth=[50, 0, 310, 230, 180, 130], model="Generic wide, 8 MP")
    yard = gpd.GeoSeries([shapely.box(0, 0, 40, 30)])
    placed = fv.audit(targets=yard, plan_cameras=mine, crs="local", catalogue="generic", height=3.5)
    placed.to_file(folder / "yard.gpkg")

    city, brief = folder / "city.gpkg", SAMPLES / "brief.gpkg"
    fv.make_scene(SAMPLES / "helsinki.osm.pbf", bbox="24.934,60.169,24.938,60.1712").to_file(city)
    fv.plan(
        city,
        [f"{brief}:square", f"{brief}:spot", fv.make_routes(f"{brief}:square", city)],
        [f"{city}:obstacles", f"{city}:walls"],
        mode="mode",
        quality="level or recognise",
        required="must",
        weight_field="weight",
        catalogue=SAMPLES / "lenses.csv",
        height=4,
        max_tilt=25,
        aim_tolerance=1,
        privacy_zones=f"{brief}:homes",
        privacy="mask",
        privacy_height=20,
        hubs=f"{brief}:hub",
        streets=f"{city}:streets",
        trench_cost=100,
        site_cost=4500,
        per_site=3,
        budget=100_000,
        time_limit=8,
    ).to_file(folder / "tutorial.gpkg")

    city = SAMPLES / "helsinki.gpkg"
    squares = fv.plan(city, f"{city}:squares", city, cameras=100, time_limit=10, pixels=2688)
    squares.to_file(folder / "squares.gpkg")


def install_plugin(folder: Path) -> None:
    """Put the plugin in a new QGIS profile."""
    command = [sys.executable, ROOT / "qgis_plugin" / "package.py", "--dist", folder]
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    profile = folder / "profiles" / "default"
    with zipfile.ZipFile(next(folder.glob("*.zip"))) as plugin:
        plugin.extractall(profile / "python" / "plugins")
    (profile / "QGIS").mkdir()
    (profile / "QGIS" / "QGIS3.ini").write_text(PROFILE)


def main() -> None:
    """Print the seconds from each release to the new map, and the frames a second of a drag."""
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        write_plans(Path(folder))
        install_plugin(Path(folder))
        environment = os.environ | {
            "QGIS_CUSTOM_CONFIG_PATH": folder,
            "FOLDER": folder,
            "PATH": "/usr/bin:/bin",
            "PYTHONPATH": str(ROOT / "tests" / "plugin" / "in_qgis"),
            "GIS_FULLVIEW_PYTHON": sys.executable,
        }
        command = ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24", "qgis", "--nologo"]
        command += ["--noversioncheck", "--code", str(Path(__file__).with_name("edits_in_qgis.py"))]
        said = subprocess.run(command, env=environment, capture_output=True, text=True).stdout
    print(json.dumps(json.loads(said.rpartition("FINDINGS ")[2].splitlines()[0]), indent=1))


if __name__ == "__main__":
    main()
