"""The inputs and the settings that a plan holds, so that it can be audited or revised alone.

Each input layer is a table `input_ROLE`, `input_ROLE_2` and so on, as it was read. The table
`inputs` lists them with their names, and holds the settings that were given, the record of the
cameras, and each raster's window.
"""

import json
import sqlite3
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from gis_fullview.reading.attributes import storable
from gis_fullview.reading.formats.geopackage import query
from gis_fullview.reading.formats.layer import Inputs, Layer, StoredRaster, distinct, from_frame
from gis_fullview.settings.commands import INPUTS

INDEX = "inputs"
TABLES = rf"{INDEX}|input_({'|'.join(INPUTS)})(_\d+)?"
_ID = "input_id"


@dataclass(frozen=True)
class StoredInputs:
    """What a plan was made from."""

    inputs: Inputs
    given: dict[str, Any]  # the settings that were given, as `parse_settings` takes them
    record: pd.DataFrame | None = None  # what the engine wrote of each camera
    required_share: float | None = None


def table_name(role: str, number: int) -> str:
    """Name the table of a role's first layer, its second, and so on."""
    return f"input_{role}_{number}" if number > 1 else f"input_{role}"


def write_layers(stored: StoredInputs, write: Callable[..., None]) -> list[tuple[Any, ...]]:
    """Write each input layer with `write(name, table, **options)`, and give the index's rows."""
    rows: list[tuple[Any, ...]] = [("settings", "", json.dumps(stored.given), None)]
    if stored.record is not None:
        record = stored.record.astype(object).where(stored.record.notna(), None).to_dict("list")
        cameras = {"record": record, "required_share": stored.required_share}
        rows.append(("cameras", "", json.dumps(cameras), None))
    for role, sources in stored.inputs.items():
        for number, source in enumerate(sources, 1):
            if isinstance(source, StoredRaster):
                rows.append((role, source.name, None, source.geotiff))
                continue
            name = table_name(role, number)
            columns = list(source.table.columns)
            table = storable(source.table).set_axis(
                distinct(columns, ("fid", "geom", "geometry", _ID)), axis=1
            )
            table = table.reset_index(names=_ID)
            if source.shapes is None:
                write(name, table)
            else:
                shapes = gpd.array.from_shapely(_flat(source.shapes), source.crs)
                layer = gpd.GeoDataFrame(table, geometry=shapes)
                write(name, layer, layer_options={"SPATIAL_INDEX": "NO"})
            details = {
                "table": name,
                "columns": columns,
                "from_text": source.from_text,
                "credit": source.credit,
                "drawn": source.drawn,
                "tracked": source.tracked,
            }
            rows.append((role, source.name, json.dumps(details), None))
    return rows


def write_index(path: Path, rows: list[tuple[Any, ...]]) -> None:
    """Add the table that lists the inputs to a GeoPackage."""
    with closing(sqlite3.connect(path)) as database, database:
        columns = "fid INTEGER PRIMARY KEY, role TEXT, name TEXT, details TEXT, geotiff BLOB"
        database.execute(f"CREATE TABLE {INDEX} ({columns})")
        database.executemany(f"INSERT INTO {INDEX} VALUES (NULL, ?, ?, ?, ?)", rows)
        database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier) VALUES (?, "
            "'attributes', ?)",
            (INDEX, INDEX),
        )


def read_stored(path: Path) -> StoredInputs:
    """Read a plan's inputs from a plain path."""
    inputs: Inputs = {}
    given: dict[str, Any] = {}
    record = share = None
    for role, name, details, geotiff in query(
        path, f"SELECT role, name, details, geotiff FROM {INDEX}"
    ):
        if role == "settings":
            given = json.loads(details)
        elif role == "cameras":
            cameras = json.loads(details)
            record = pd.DataFrame(cameras["record"])
            share = cameras["required_share"]
        elif role == "project":
            continue  # The QGIS plugin notes there which project the file belongs to.
        elif geotiff is not None:
            inputs.setdefault(role, []).append(StoredRaster(name, geotiff))
        else:
            inputs.setdefault(role, []).append(_layer(path, name, json.loads(details)))
    return StoredInputs(inputs, given, record, share)


def _layer(path: Path, name: str, details: dict[str, Any]) -> Layer:
    found = from_frame(pyogrio.read_dataframe(path, details["table"]).set_index(_ID), name)
    table = found.table.iloc[:, : len(details["columns"])].set_axis(details["columns"], axis=1)
    if details["from_text"]:
        table = pd.DataFrame(table.astype(object).where(table.notna(), None))
    names = ("from_text", "credit", "drawn", "tracked")
    facts = {name: details[name] for name in names if name in details}
    return replace(found, table=table, stored=True, **facts)


def _flat(shapes: np.ndarray) -> np.ndarray:
    return shapely.force_2d(shapes) if shapely.has_z(shapes).any() else shapes
