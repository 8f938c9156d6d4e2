"""Writing and reading a plan's GeoPackage."""

import hashlib
import io
import json
import os
import sqlite3
import time
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from gis_fullview.errors import InputError
from gis_fullview.reading.formats.gdal import layer_names
from gis_fullview.reading.formats.geopackage import query
from gis_fullview.storage import stored_inputs, styles
from gis_fullview.storage.layer_files import (
    COMPARISON,
    FAILURES,
    check_path,
    new_geopackage,
    verify,
    write_table,
)
from gis_fullview.storage.migrations import migrate
from gis_fullview.storage.stored_inputs import Terms
from gis_fullview.storage.stored_plan import StoredPlan
from gis_fullview.support import paths
from gis_fullview.support.paths import PathLike
from gis_fullview.version import FORMAT_VERSION


class PlanLayer(NamedTuple):
    """A layer's type of geometry, and what it holds."""

    geometry: str
    help: str


# In drawing order, from the top.
LAYERS = {
    "cameras": PlanLayer("Point", "Where each camera stands and points."),
    "targets": PlanLayer("Point", "Each point and sample, whether it is covered, and why not."),
    "blind_spots": PlanLayer("Polygon", "The facings in which no camera sees a target."),
    "sightlines": PlanLayer("LineString", "A line from each camera to each target that it sees."),
    "seen_stretches": PlanLayer("LineString", "Where the faces on the routes are seen."),
    "target_routes": PlanLayer("LineString", "Each route, whether it is covered, and why not."),
    "covered_lines": PlanLayer("MultiLineString", "The part of each line that is covered."),
    "covered_areas": PlanLayer("MultiPolygon", "The part of each polygon that is covered."),
    "views": PlanLayer("MultiPolygon", "The ground on which each camera sees faces."),
    "target_lines": PlanLayer("MultiLineString", "The lines to watch."),
    "target_areas": PlanLayer("MultiPolygon", "The polygons to watch."),
    "pixel_density": PlanLayer("MultiPolygon", "The best image quality on the ground, in bands."),
    "forbidden": PlanLayer("Polygon", "Where no new camera may go."),
    "privacy_zones": PlanLayer("Polygon", "The privacy zones, with their heights."),
    "privacy_masks": PlanLayer("MultiPolygon", "Each camera's masks, in shares of its image."),
    "trees": PlanLayer("Polygon", "The crowns of the trees, with their heights."),
    "walls": PlanLayer("LineString", "The obstacles that are lines, with their heights."),
    "buildings": PlanLayer("Polygon", "The obstacles that are polygons, with their heights."),
}
# These are written even when they are empty.
ALWAYS = ("cameras", "targets", "blind_spots", "sightlines", "views")
# A pattern for the names of a plan's tables. QGIS saves a comparison that is on the map there too.
TABLES = "|".join([*LAYERS, "summary", stored_inputs.TABLES, *COMPARISON.layers])
_OPTICS = ("azimuth", "fov", "min_range", "max_range", "height", "tilt", "vertical_fov", "pixels")
_TIMED_ROWS = 3_000
_SETTING = "setting_"
_AS_JSON = ("warnings", "alerts", "notes", "inputs", "models")


def check_plan_path(path: PathLike, overwrite: bool, inputs: Collection[Path]) -> Path:
    """Refuse a path that a plan cannot, or must not, be written to."""
    mark = "SELECT format_version FROM summary"
    return check_path(path, overwrite, inputs, TABLES, mark)


def write_plan(path: Path, plan: StoredPlan) -> None:
    """Write a plan's layers, its summary, its styles and its inputs."""
    row = {
        key: json.dumps(value, ensure_ascii=False) if key in _AS_JSON else value
        for key, value in plan.summary.items()
    }
    row |= {_SETTING + name: value for name, value in plan.settings.items()}
    wanted = set(ALWAYS)
    for kind in ("lines", "areas"):
        # Covered ground is written even if there is none, so that a map can follow edits.
        if plan.summary["ground_traced"] and len(getattr(plan, f"target_{kind}")):
            wanted.add(f"covered_{kind}")
    if len(plan.target_routes):
        wanted.add("seen_stretches")
    layers = {name: getattr(plan, name) for name in LAYERS}
    layers = {name: layer for name, layer in layers.items() if len(layer) or name in wanted}
    with new_geopackage(path) as plain:
        for name, layer in layers.items():
            write_table(plain, name, layer, geometry_type=LAYERS[name].geometry)
        write_table(plain, "summary", pd.DataFrame([row]))
        write_table(plain, "layer_styles", styles.of_results(layers.keys() - {"privacy_masks"}))
        index = stored_inputs.write_layers(plan._terms, partial(write_table, plain))
        stored_inputs.write_index(plain, index)
        verify(plain, {name: len(layer) for name, layer in layers.items()})


def read_plan(path: Path, whole: bool = True) -> StoredPlan:
    """Read a plan in any released format. To go on from one, it need not be read whole."""
    summary, settings = read_summary(path)
    current = summary["format_version"] == FORMAT_VERSION
    layers = _read_layers(path, ["cameras"] if current and not whole else LAYERS)
    plan = StoredPlan(**layers, summary=summary, settings=settings, _terms=_read_terms(path))
    return plan if current else migrate(plan)


def seconds_to_write(layers: Mapping[str, gpd.GeoDataFrame], input_rows: int) -> float:
    """Estimate how long a plan takes to write, by writing its first rows to memory."""

    def timed(name: str, rows: int) -> float:
        began = time.perf_counter()
        write_table(io.BytesIO(), name, layers[name].iloc[:rows])
        return time.perf_counter() - began

    overhead = min(timed("cameras", 1) for _ in range(2))
    each = {
        name: max(timed(name, _TIMED_ROWS) - overhead, 0) / min(len(layer), _TIMED_ROWS)
        for name, layer in layers.items()
        if len(layer) > _TIMED_ROWS / 10
    }
    rows = sum(seconds * len(layers[name]) for name, seconds in each.items())
    return overhead * len(layers) + rows + input_rows * each.get("targets", 0) / 2


def camera_digest(cameras: gpd.GeoDataFrame) -> str:
    """Sum up where cameras stand and what they see, so that later edits can be noticed."""
    optics = cameras.reindex(columns=_OPTICS).to_numpy(float, na_value=np.nan)
    places = cameras.geometry.bounds[["minx", "miny"]].to_numpy()
    numbers = np.nan_to_num(np.hstack([places, optics]), nan=-1e300) + 0.0
    return hashlib.sha256(numbers.astype("<f8").tobytes()).hexdigest()[:16]


def read_summary(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """Give a stored plan's summary and settings."""
    if not os.path.isfile(path):
        raise InputError(f"{path}: there is no such file.")
    try:
        columns = query(path, "SELECT name, type FROM pragma_table_info('summary')")
        (values,) = query(path, "SELECT * FROM summary")
        row: dict[str, Any] = {
            name: bool(value) if kind == "BOOLEAN" else value
            for (name, kind), value in zip(columns, values, strict=True)
            if name != "fid"
        }
        version = row["format_version"]
    except (sqlite3.Error, KeyError, ValueError):
        raise InputError(
            f"{path.name} is not a plan: it has no summary from gis-fullview."
        ) from None
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise InputError(
            f"{path.name} has format {version}, and this gis-fullview reads up to "
            f"{FORMAT_VERSION}. Upgrade it."
        )
    settings = {
        key.removeprefix(_SETTING): row.pop(key) for key in list(row) if key.startswith(_SETTING)
    }
    try:
        return {k: json.loads(v) if k in _AS_JSON else v for k, v in row.items()}, settings
    except (ValueError, TypeError):
        raise InputError(f"{path.name}: its summary is damaged. Make the plan again.") from None


def _read_layers(path: Path, wanted: Collection[str]) -> dict[str, gpd.GeoDataFrame]:
    """Give a stored plan's layers, with empty ones for those that it lacks or are not wanted."""
    present = layer_names(path)
    if missing := [name for name in ALWAYS if name not in present]:
        raise InputError(f"{path.name} is not a whole plan: it lacks {', '.join(missing)}.")
    try:
        with paths.for_reading(path) as plain:
            layers = {n: pyogrio.read_dataframe(plain, n) for n in wanted if n in present}
    except (DataSourceError, DataLayerError) as error:
        raise InputError(f"{path.name} is damaged: {error}") from None
    empty = gpd.GeoDataFrame(geometry=[], crs=layers["cameras"].crs)
    return {name: layers.get(name, empty) for name in LAYERS}


def _read_terms(path: Path) -> Terms:
    if stored_inputs.INDEX not in layer_names(path):
        return Terms({}, {})
    try:
        with paths.for_reading(path) as plain:
            return stored_inputs.read_terms(plain)
    except (*FAILURES, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path.name} is damaged: its inputs cannot be read ({error}).") from None
