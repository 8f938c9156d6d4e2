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
from gis_fullview.schema.layers import LAYERS
from gis_fullview.storage import stored_inputs, styles
from gis_fullview.storage.layer_files import (
    COMPARISON,
    FAILURES,
    LARGE_TABLE,
    check_path,
    new_geopackage,
    verify,
    write_table,
)
from gis_fullview.storage.migrations import is_current, migrate
from gis_fullview.storage.stored_inputs import StoredInputs
from gis_fullview.storage.stored_plan import StoredPlan
from gis_fullview.support import paths
from gis_fullview.support.paths import PathLike
from gis_fullview.version import FORMAT_VERSION

_ALWAYS = [name for name, layer in LAYERS.items() if layer.always]
# A pattern for the names of a plan's tables. QGIS saves a comparison that is on the map there too.
TABLES = "|".join([*LAYERS, "summary", stored_inputs.TABLES, *COMPARISON.layers])
_OPTICS = ("azimuth", "fov", "min_range", "max_range", "height", "tilt", "vertical_fov", "pixels")
_TIMED_ROWS = LARGE_TABLE
_SETTING = "setting_"
_AS_JSON = ("warnings", "alerts", "notes", "remarks", "inputs", "models")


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
    layers = {name: getattr(plan, name) for name in LAYERS if is_written(plan, name)}
    with new_geopackage(path) as plain:
        for name, layer in layers.items():
            write_table(plain, name, layer, geometry_type=LAYERS[name].geometry)
        write_table(plain, "summary", pd.DataFrame([row]))
        write_table(
            plain,
            "layer_styles",
            styles.of_results(
                [name for name in layers if LAYERS[name].title], plan.summary["quality_edition"]
            ),
        )
        index = stored_inputs.write_layers(plan._stored, partial(write_table, plain))
        stored_inputs.write_index(plain, index)
        verify(plain, {name: len(layer) for name, layer in layers.items()})


def is_written(plan: StoredPlan, name: str) -> bool:
    """Tell whether a plan's file has a layer."""
    layer = getattr(plan, name)
    declared = LAYERS[name]
    # A layer that was never made has no column but its shapes.
    is_followed = declared.beside and len(getattr(plan, declared.beside)) and layer.shape[1] > 1
    return bool(len(layer) or declared.always or is_followed)


def read_plan(path: Path, whole: bool = True) -> StoredPlan:
    """Read a plan in any released format. To go on from one, it need not be read whole."""
    summary, settings = read_summary(path)
    layers = _read_layers(path, LAYERS if whole or not is_current(summary) else ["cameras"])
    plan = StoredPlan(**layers, summary=summary, settings=settings, _stored=_read_stored(path))
    return migrate(plan)


def seconds_to_write(
    layers: Mapping[str, gpd.GeoDataFrame], times: float, input_rows: int
) -> float:
    """Estimate how long a plan takes to write, by writing its first rows to memory.

    It will have so many `times` as many cameras as these layers do.
    """

    def timed(name: str, rows: int) -> float:
        began = time.perf_counter()
        write_table(
            io.BytesIO(), name, layers[name].iloc[:rows], geometry_type=LAYERS[name].geometry
        )
        return time.perf_counter() - began

    overhead = min(timed("cameras", 1) for _ in range(2))
    each = {
        name: max(timed(name, _TIMED_ROWS) - overhead, 0) / min(len(layer), _TIMED_ROWS)
        for name, layer in layers.items()
        if len(layer) > _TIMED_ROWS / 30
    }
    counts = {name: len(x) * (times if "camera_id" in x else 1) for name, x in layers.items()}
    rows = sum(seconds * counts[name] for name, seconds in each.items())
    return overhead * len(layers) + rows + input_rows * each.get("targets", 0) / 3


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
    if missing := [name for name in _ALWAYS if name not in present]:
        raise InputError(f"{path.name} is not a whole plan: it lacks {', '.join(missing)}.")
    try:
        with paths.for_reading(path) as plain:
            layers = {n: pyogrio.read_dataframe(plain, n) for n in wanted if n in present}
    except (DataSourceError, DataLayerError) as error:
        raise InputError(f"{path.name} is damaged: {error}") from None
    empty = gpd.GeoDataFrame(geometry=[], crs=layers["cameras"].crs)
    return {name: layers.get(name, empty) for name in LAYERS}


def _read_stored(path: Path) -> StoredInputs:
    if stored_inputs.INDEX not in layer_names(path):
        return StoredInputs({}, {})
    try:
        with paths.for_reading(path) as plain:
            return stored_inputs.read_stored(plain)
    except (*FAILURES, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path.name} is damaged: its inputs cannot be read ({error}).") from None
