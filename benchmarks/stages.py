"""Time the geometry stage by stage, and compare sight lines with a reference.

    python -m benchmarks.stages                      tracing, views, privacy and the covered region
    python -m benchmarks.stages SIGHTLINES TERRAIN   agreement with another tool's sight lines

SIGHTLINES is a CSV table with the columns x0, y0, x1, y1 and visible, for an eye 4 m and a face
1.6 m above the ground, and optionally the line's clearance in metres.
"""

import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

import gis_fullview as fv
from gis_fullview.geometry.sight.views import views
from gis_fullview.planning.formulating.formulation import find_exposure
from gis_fullview.planning.judging.covered_ground import covered_ground
from gis_fullview.planning.judging.judge import judge
from gis_fullview.scene.loading import load_scene
from gis_fullview.scene.scene import Scene
from gis_fullview.scene.setup import Request
from gis_fullview.settings.commands import COMMANDS
from gis_fullview.settings.declarations import SETTINGS
from gis_fullview.settings.parsing import parse_settings
from gis_fullview.support.control import Control

SAMPLES = Path(__file__).parent.parent / "sample_data"
CITY = SAMPLES / "helsinki.gpkg"
HILL = SAMPLES / "harlem"


def scene(**request: Any) -> Scene:
    """Load a scene from the arguments of `plan`."""
    sources = {role: request.pop(role, None) for role in COMMANDS["plan"].inputs}
    return load_scene(Request(sources, parse_settings(request, SETTINGS.values())), Control())


def show(name: str, work: Callable[..., object], *arguments: object) -> None:
    """Print the least time of five runs, after one that may compile."""
    seconds = []
    for _ in range(6):
        began = time.perf_counter()
        work(*arguments, Control())
        seconds.append(time.perf_counter() - began)
    print(f"| {name} | {min(seconds[1:]):.4f} |", flush=True)


def time_stages() -> None:
    """Print a row for each stage."""
    print("| Stage | Seconds |\n|---|--:|")
    hill = dict.fromkeys(("sites", "targets", "obstacles"), HILL / "scene.gpkg")
    terrain = {"terrain": HILL / "terrain.tif"}
    canopy = {"canopy": HILL / "canopy.tif"}
    for name, rasters in {"flat": {}, "terrain": terrain, "canopy too": terrain | canopy}.items():
        found = scene(**hill, **rasters, height=4)
        show(f"Harlem's sight lines, {name}", found.visibility.sights, found.cameras)

    city = {"targets": CITY, "obstacles": CITY}
    found = scene(existing=f"{CITY}:sites", existing_fov=360, existing_range=400, **city)
    show("Views of every site, all round to 400 m", views, found.visibility, found.cameras)
    found = scene(sites=CITY, privacy_zones=f"{CITY}:private", privacy_range=290, **city)
    show("Privacy of every site, to 290 m", find_exposure, found)
    for layer in ("squares", "footways"):
        targets = f"{CITY}:{layer}"
        cameras = fv.plan(CITY, targets, CITY, cameras=100, spacing=5, time_limit=4).cameras
        found = scene(existing=cameras, targets=targets, obstacles=CITY)
        verdict = judge(found, found.cameras, Control())
        show(f"The covered part of the {layer}, 100 cameras", covered_ground, found, verdict)


def compare(table: str, terrain: str) -> None:
    """Print how often our sight lines agree with those of a table, whose CRS is the terrain's."""
    import rasterio

    lines = pd.read_csv(table)
    seen = pd.Series(dtype=bool)
    with rasterio.open(terrain) as raster:
        crs = raster.crs
    for (x, y), rows in lines.groupby(["x0", "y0"]):
        result = fv.audit(
            gpd.GeoSeries.from_xy([x], [y], crs=crs),
            gpd.GeoSeries.from_xy(rows["x1"], rows["y1"], crs=crs),
            terrain=terrain,
            mode="point",
            height=4,
            fov=360,
            range=200,
        )
        seen = pd.concat([seen, result.targets["covered"].set_axis(rows.index)])
    agrees = seen.sort_index() == lines["visible"].astype(bool)
    print(f"{agrees.mean():.2%} of {len(agrees):,} lines agree.")
    if "clearance" in lines:
        clear_cut = agrees[np.abs(lines["clearance"]) > 0.25]
        print(
            f"{clear_cut.mean():.2%} of the {len(clear_cut):,} that clear or miss by 0.25 m agree."
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", fv.InputWarning)
    compare(*sys.argv[1:]) if len(sys.argv) > 1 else time_stages()
