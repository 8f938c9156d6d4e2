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
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from gis_fullview.errors import InputError
from gis_fullview.reading.formats.gdal import layer_names
from gis_fullview.reading.formats.geopackage import query
from gis_fullview.storage import stored_inputs, styles
from gis_fullview.storage.layer_files import FAILURES, check_path, drafting, verify, write_table
from gis_fullview.storage.stored_inputs import Terms
from gis_fullview.support import paths
from gis_fullview.support.paths import PathLike
from gis_fullview.version import FORMAT_VERSION

# In drawing order, from the top. Those of the contract are written even when they are empty.
LAYERS = {
    "cameras": "Point",
    "targets": "Point",
    "blind_spots": "Polygon",
    "sightlines": "LineString",
    "covered_lines": "MultiLineString",
    "covered_areas": "MultiPolygon",
    "views": "MultiPolygon",
    "target_lines": "MultiLineString",
    "target_areas": "MultiPolygon",
    "forbidden": "Polygon",
    "privacy_zones": "Polygon",
    "trees": "Polygon",
    "walls": "LineString",
    "buildings": "Polygon",
}
ALWAYS = ("cameras", "targets", "blind_spots", "sightlines", "views")
_OPTICS = ("azimuth", "fov", "min_range", "max_range", "height", "tilt", "vertical_fov", "pixels")
_TIMED_ROWS = 3_000
_SETTING = "setting_"
_AS_JSON = ("warnings", "notes", "inputs")


def check_plan_path(path: PathLike, overwrite: bool, inputs: Collection[Path]) -> Path:
    """Refuse a path that a plan cannot, or must not, be written to."""
    mark = "SELECT format_version FROM summary"
    ours = "|".join([*LAYERS, "summary", stored_inputs.TABLES])
    return check_path(path, overwrite, inputs, ours, mark)


def write_plan(
    target: Path,
    layers: Mapping[str, gpd.GeoDataFrame],
    summary: Mapping[str, Any],
    settings: Mapping[str, Any],
    terms: Terms | None,
) -> None:
    """Write a plan's layers, its summary, its styles and, from format 2 on, its inputs."""
    row = {
        key: json.dumps(v, ensure_ascii=False) if key in _AS_JSON else v
        for key, v in summary.items()
    }
    row |= {_SETTING + name: value for name, value in settings.items()}
    # Covered ground is written even if there is none, so that a map of the plan can follow edits.
    traced = [f"covered_{k}" for k in ("lines", "areas") if terms and len(layers[f"target_{k}"])]
    written = [name for name in LAYERS if name in (*ALWAYS, *traced) or len(layers[name])]
    with drafting(target) as draft:
        for name in written:
            write_table(draft, name, layers[name], geometry_type=LAYERS[name])
        write_table(draft, "summary", pd.DataFrame([row]))
        write_table(draft, "layer_styles", styles.of_results(written))
        if terms:
            stored_inputs.write_index(
                draft, stored_inputs.write_layers(terms, partial(write_table, draft))
            )
        verify(draft, {name: len(layers[name]) for name in written})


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


def read_layers(path: Path, wanted: Collection[str]) -> dict[str, gpd.GeoDataFrame]:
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


def read_terms(path: Path) -> Terms | None:
    """Give a stored plan's inputs, or None if it holds none, as plans in format 1 do not."""
    if stored_inputs.INDEX not in layer_names(path):
        return None
    try:
        with paths.for_reading(path) as plain:
            return stored_inputs.read_terms(plain)
    except (*FAILURES, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path.name} is damaged: its inputs cannot be read ({error}).") from None
