"""Large tables as Arrow streams, which GDAL writes several times faster than rows."""

from collections.abc import Iterator
from typing import Any

import nanoarrow
import numpy as np
import pandas as pd
import shapely

from gis_fullview.support.arrays import Array, offsets
from gis_fullview.support.batches import batches

GEOMETRY = "geom"
_ROWS_AT_ONCE = 65_536
_NUMBERS = {"f": nanoarrow.float64(), "i": nanoarrow.int64()}
_POINT = np.dtype([("order", "u1"), ("type", "<u4"), ("xy", "<f8", 2)])  # in WKB


def is_plain(table: pd.DataFrame) -> bool:
    """Tell whether a table has nothing but shapes, text, booleans and numbers of 64 bits."""

    def is_known(column: pd.Series) -> bool:
        if column.dtype.kind in _NUMBERS:
            return bool(column.dtype.itemsize == 8)
        if column.dtype.kind == "O":
            return pd.api.types.infer_dtype(column) in ("string", "empty")
        return bool(column.dtype.kind == "b")

    return all(is_known(column) for name, column in table.items() if name != "geometry")


def stream(table: pd.DataFrame) -> Any:
    """Give a plain table's rows, with any shapes in the column `GEOMETRY`."""
    parts = list(_batches(table))
    return nanoarrow.c_array_stream(nanoarrow.Array.from_chunks(parts, validate=False))


def _batches(table: pd.DataFrame) -> Iterator[Any]:
    for rows in batches(len(table), _ROWS_AT_ONCE):
        part = table.iloc[rows]
        columns = {str(name): _cells(x) for name, x in part.items() if name != "geometry"}
        if "geometry" in part:
            columns[GEOMETRY] = _shapes(np.asarray(part["geometry"].values))
        schema = nanoarrow.struct({name: column.schema for name, column in columns.items()})
        yield nanoarrow.c_array_from_buffers(schema, len(part), [None], children=columns.values())


def _cells(column: pd.Series) -> Any:
    kind = column.dtype.kind
    if kind == "O":
        codes, texts = pd.factorize(column)
        encoded = np.array([*(text.encode() for text in texts), b""], object)
        sizes = np.fromiter(map(len, encoded), np.int64)
        return _bytes(nanoarrow.string(), codes >= 0, sizes[codes], b"".join(encoded[codes]))
    known = _bits(column.notna().to_numpy())
    if kind == "b":
        buffers = [known, _bits(column.to_numpy(bool, na_value=False))]
        return nanoarrow.c_array_from_buffers(nanoarrow.bool_(), len(column), buffers)
    values = np.ascontiguousarray(column.to_numpy(f"{kind}8", na_value=0))
    return nanoarrow.c_array_from_buffers(_NUMBERS[kind], len(column), [known, values])


def _shapes(shapes: Array) -> Any:
    xy = shapely.get_coordinates(shapes)
    if len(xy) == len(shapes) and (shapely.get_type_id(shapes) == shapely.GeometryType.POINT).all():
        points = np.ones(len(xy), _POINT)
        points["xy"] = xy
        sizes = np.full(len(xy), _POINT.itemsize)
        return _bytes(nanoarrow.binary(), sizes > 0, sizes, points.tobytes())
    known = ~shapely.is_missing(shapes)
    encoded = [each or b"" for each in shapely.to_wkb(shapes)]
    sizes = np.fromiter(map(len, encoded), np.int64)
    return _bytes(nanoarrow.binary(), known, sizes, b"".join(encoded))


def _bytes(kind: Any, known: Array, sizes: Array, joined: bytes) -> Any:
    buffers = [_bits(known), offsets(sizes).astype(np.int32), joined]
    return nanoarrow.c_array_from_buffers(kind, len(known), buffers)


def _bits(flags: Array) -> Array:
    return np.packbits(flags, bitorder="little")
