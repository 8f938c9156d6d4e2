"""Carrying input attributes through to the output."""

from collections.abc import Mapping, Sequence
from typing import Any

import geopandas as gpd
import pandas as pd
from pyproj import CRS

from gis_fullview.arrays import Array
from gis_fullview.layers.layer import Layer, distinct

# A GeoPackage keeps these names for itself.
_RESERVED = ("fid", "geom", "geometry")


def stack(layers: Sequence[Layer]) -> pd.DataFrame:
    """Stack the attributes of layers, in types that a GeoPackage can hold."""
    tables = [layer.attributes() for layer in layers]
    if len(tables) > 1:
        # Nullable types keep integers exact where another layer lacks the column.
        tables = [t.convert_dtypes(convert_string=False, convert_floating=False) for t in tables]
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
    return pd.DataFrame({name: _storable(table[name]) for name in table}, index=table.index)


def frame(
    columns: Mapping[str, Any], shapes: Array, crs: CRS, carried: pd.DataFrame | None = None
) -> gpd.GeoDataFrame:
    """Make an output layer. Carried columns that clash with ours are renamed, never lost."""
    table = pd.DataFrame(dict(columns), index=pd.RangeIndex(len(shapes)))
    if carried is not None:
        names = distinct(list(carried.columns), (*columns, *_RESERVED))
        table = pd.concat([table, carried.set_axis(names, axis=1).set_axis(table.index)], axis=1)
    return gpd.GeoDataFrame(table, geometry=gpd.array.from_shapely(shapes, crs))


def _storable(column: pd.Series) -> pd.Series:
    column = column.infer_objects()
    types = pd.api.types
    if types.is_numeric_dtype(column) or types.is_datetime64_any_dtype(column):
        return column
    return column.astype(object).map(_text, na_action="ignore").astype("string")


def _text(value: object) -> str:
    return value.hex() if isinstance(value, bytes) else str(value)
