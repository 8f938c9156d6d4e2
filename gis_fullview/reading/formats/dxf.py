"""CAD drawings in DXF, which have a unit of their own and no CRS."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from gis_fullview.errors import InputError
from gis_fullview.geometry.projection import WGS84, convert
from gis_fullview.reading.formats import gdal
from gis_fullview.reading.formats.addresses import Address
from gis_fullview.reading.formats.layer import Layer, from_frame
from gis_fullview.reading.formats.local_files import configured
from gis_fullview.support import paths
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import listed

# The codes of the header's $INSUNITS.
_UNITS = {
    1: ("inches", 0.0254),
    2: ("feet", 0.3048),
    4: ("millimetres", 0.001),
    5: ("centimetres", 0.01),
    6: ("metres", 1.0),
    7: ("kilometres", 1000.0),
    10: ("yards", 0.9144),
    14: ("decimetres", 0.1),
    21: ("US survey feet", 1200 / 3937),
}


def read(address: Address, points: bool, crs: CRS | None, log: Log) -> Layer:
    """Read a drawing, or one of its layers, in the unit of `crs`.

    Where `points` are wanted, a block stands for its point of insertion, and a circle for its
    centre.
    """
    with address.path.open("rb") as file:
        head = file.read(100_000)
        file.seek(max(address.path.stat().st_size - 200, 0))
        if b"EOF" not in file.read():
            raise InputError(f"{address.file_name} is not a whole DXF file. Export it again.")
    blocks = {"DXF_INLINE_BLOCKS": not points, "DXF_MERGE_BLOCK_GEOMETRIES": False}
    version = re.search(rb"\$ACADVER\s+1\s+AC(\d{4})", head)
    # From AutoCAD 2007 on, the text is UTF-8 whatever code page the header names.
    encoding = {"DXF_ENCODING": "UTF-8"} if version and int(version[1]) >= 1021 else {}
    options: dict[str, Any] = {**blocks, **encoding}
    with configured(options), paths.for_reading(address.path) as plain, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        frame = gdal.read_frame(plain, str(address), layer="entities", where=address.where)
    frame["Layer"] = frame["Layer"].astype(str).map(_unescaped)
    if points:
        circle = frame["SubClasses"].astype("string").str.endswith("AcDbCircle").fillna(False)
        frame.loc[circle, "geometry"] = frame["geometry"][circle].envelope.centroid
    if address.layer and address.layer != "entities":
        names = frame["Layer"].astype(str)
        frame = frame[names.str.casefold() == address.layer.casefold()]
        if frame.empty:
            raise InputError(
                f"{address.file_name} has no layer '{address.layer}'. It has "
                f"{listed(names.unique(), 40)}."
            )
    elif (off := _is_hidden(frame, address.path)).any():
        names = listed(frame["Layer"][off].unique())
        if off.all():
            raise InputError(
                f"{address}: all its layers are frozen or switched off ({names}). Name one "
                "as FILE:LAYER."
            )
        log.warn(
            f"{address}: left out what is frozen or switched off, on the layers {names}. "
            "To use one, name it as FILE:LAYER."
        )
        frame = frame[~off]
    layer = from_frame(frame, str(address))
    layer = replace(layer, shapes=shapely.force_2d(layer.shapes))
    stated = re.search(rb"\$INSUNITS\s+70\s+(\d{1,3})\s", head)
    unit, metres = _UNITS.get(int(stated[1]) if stated else 0, ("", 0.0))
    if not unit or not len(layer) or crs is None or crs.is_geographic:
        return layer
    scale = metres / crs.axis_info[0].unit_conversion_factor
    # A drawing in feet on a grid in survey feet is already in that grid's unit.
    if abs(scale - 1) < 1e-4:
        return layer
    middle = np.nanmean(shapely.total_bounds(layer.shapes).reshape(2, 2), axis=0, keepdims=True)
    if _is_within(middle, crs) and not _is_within(middle * scale, crs):
        log.warn(f"{address} states that it is drawn in {unit}, but fits `crs` as it is.")
        return layer
    log.warn(
        f"{address} states that it is drawn in {unit}, and is converted from that. If that is "
        "wrong, correct its INSUNITS."
    )
    return replace(layer, shapes=shapely.transform(layer.shapes, lambda xy: xy * scale))


def _unescaped(name: str) -> str:
    """Restore the letters that an older drawing writes as codes, such as U+00E4."""
    return re.sub(r"\\U\+([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), name)


def _is_hidden(frame: pd.DataFrame, path: Path) -> pd.Series:
    """Mark what is on a layer that is frozen or has a negative colour, or was inserted on one."""
    names = set()
    inserts = set()
    for record in _records(path):
        frozen = record.get(b"70", b"0")[-1:] in b"13579"
        if record[b"0"] == b"LAYER" and (frozen or record.get(b"62", b"")[:1] == b"-"):
            names.add(record.get(b"2", b""))
        elif record[b"0"] == b"INSERT" and record.get(b"8") in names and b"5" in record:
            inserts.add(record[b"5"].decode("ascii", "replace"))
        elif record.get(b"2") == b"ENTITIES" and not names:
            break
    texts = {name.decode(page, "replace") for name in names for page in ("utf-8", "cp1252")}
    hidden = {_unescaped(text).casefold() for text in texts}
    return frame["Layer"].str.casefold().isin(hidden) | frame["EntityHandle"].isin(inserts)


def _records(path: Path) -> Iterator[dict[bytes, bytes]]:
    """Give each record's values by their group codes. GDAL does not say which layers are off."""
    record = {b"0": b""}
    with path.open("rb") as file:
        lines = map(bytes.strip, file)
        for code, value in zip(lines, lines, strict=False):
            if code == b"0":
                yield record
                record = {}
            record[code] = value


def _is_within(xy: Array, crs: CRS) -> bool:
    """Tell whether a point lies in the area that a CRS is meant for."""
    area = crs.area_of_use
    return bool(
        area and shapely.contains_xy(shapely.box(*area.bounds), *convert(xy, crs, WGS84)[0])
    )
