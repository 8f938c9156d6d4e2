"""Carrying input attributes through to the output."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import geopandas as gpd
import pandas as pd
from pyproj import CRS

from gis_fullview.reading.formats.layer import Layer, distinct
from gis_fullview.support.arrays import Array

# A GeoPackage keeps these names for itself.
_RESERVED = ("fid", "geom", "geometry")


def stack(layers: Sequence[Layer | pd.DataFrame]) -> pd.DataFrame:
    """Stack the attributes of layers, in types that a GeoPackage can hold."""
    tables = [storable(x.attributes() if isinstance(x, Layer) else x) for x in layers]
    return storable(pd.concat(tables, ignore_index=True)) if tables else pd.DataFrame()


def frame(
    columns: Mapping[str, Any], shapes: Array, crs: CRS | None, carried: pd.DataFrame | None = None
) -> gpd.GeoDataFrame:
    """Make an output layer. Carried columns that clash with ours are renamed, never lost."""
    table = pd.DataFrame(dict(columns), index=pd.RangeIndex(len(shapes)))
    if carried is not None:
        names = distinct(list(carried.columns), (*columns, *_RESERVED))
        table = pd.concat([table, carried.set_axis(names, axis=1).set_axis(table.index)], axis=1)
    return gpd.GeoDataFrame(table, geometry=gpd.array.from_shapely(shapes, crs))


def carried_columns(layer: pd.DataFrame, own: Collection[str]) -> pd.DataFrame:
    """Give the input attributes that an output layer carries, under their first names again."""
    table = pd.DataFrame(layer.drop(columns=[*own, "geometry"], errors="ignore"))
    clashing = {name.casefold() for name in (*own, *_RESERVED)}
    renamed = {}
    # A column that clashes takes the first free name of input_x, input_x_2 and so on.
    for name in sorted(table):
        found = re.fullmatch(r"input_(.+?)(_\d+)?", name)
        if found and found[1].casefold() in clashing:
            renamed[found[1]] = name
    return table.rename(columns={name: first for first, name in renamed.items()})


def storable(table: pd.DataFrame) -> pd.DataFrame:
    """Give a table in types that a GeoPackage can hold."""
    return pd.DataFrame({name: _typed(table[name].infer_objects()) for name in table}, table.index)


def _typed(column: pd.Series) -> pd.Series:
    # Nullable types keep integers exact in rows that come from a layer without the column.
    if column.dtype.kind in "ib":
        return column.astype("Int64" if column.dtype.kind == "i" else "boolean")
    if column.dtype.kind in "ufM" or column.dtype == pd.StringDtype():
        return column
    return column.astype(object).map(_text, na_action="ignore").astype("string")


def _text(value: object) -> str:
    return value.hex() if isinstance(value, bytes) else str(value)
