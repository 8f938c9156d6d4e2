"""An input layer as read, and how its rows are named in messages."""

from __future__ import annotations

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from gis_fullview.errors import InputError
from gis_fullview.support.arrays import Array
from gis_fullview.support.wording import listed

# The column in which a recorded line has the time of each vertex, as converters to GeoJSON name it.
TIMES = "coordTimes"


@dataclass(frozen=True)
class Layer:
    """Attributes and shapes. The table's index holds feature ids, or a file's row numbers."""

    name: str
    table: pd.DataFrame
    shapes: Array | None = None
    crs: CRS | None = None
    from_text: bool = False  # whether it came from CSV or a workbook
    credit: str = ""
    stored: bool = False  # whether it came from a stored plan
    drawn: str = ""  # the kind of shape, if it was drawn in the editor
    tracked: bool = False  # whether it holds cleaned GPS tracks, each of which is one route
    noun: str = ""  # what a message calls a row, if not "feature" or "row"

    def __len__(self) -> int:
        return len(self.table)

    def take(self, rows: Array) -> Layer:
        """Pick rows by position or by mask."""
        shapes = None if self.shapes is None else self.shapes[rows]
        return replace(self, table=self.table.iloc[rows], shapes=shapes)

    def rows(self, which: Array) -> str:
        """Name rows, given by position or by mask, as the user's own tools number them."""
        ids = pd.unique(self.table.index.to_numpy()[which])
        noun = self.noun or ("row" if self.from_text else "feature")
        return f"{noun}{'s' if len(ids) > 1 else ''} {listed(ids)}"

    def find(self, field: str) -> str | None:
        """Find a field by its exact name, or else whatever its case."""
        if field in self.table.columns:
            return field
        alike = [c for c in self.table.columns if c.strip().casefold() == field.strip().casefold()]
        if len(alike) > 1:
            raise InputError(
                f"{self.name}: '{field}' could be any of the fields {listed(alike)}. "
                "Write the name in its exact case."
            )
        return alike[0] if alike else None

    def fields(self) -> str:
        """List the fields, for a message."""
        columns = self.table.columns
        return f"Its fields are {listed(columns, 40)}." if len(columns) else "It has no fields."

    def attributes(self) -> pd.DataFrame:
        """Give the table for output. Text columns of plain numbers become numbers."""
        return self.table.apply(_numbers_if_plain) if self.from_text and len(self) else self.table


@dataclass(frozen=True)
class StoredRaster:
    """The window of a raster that a plan used, as a GeoTIFF of heights in metres."""

    name: str
    geotiff: bytes


# The inputs of a run by their role, as they were read.
Inputs = dict[str, list[Layer | StoredRaster]]


def _numbers_if_plain(column: pd.Series) -> pd.Series:
    # Codes such as 007, and ids too long for a float, stay text.
    text = column.dropna().astype(str)
    if text.empty or not text.str.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d+)?").all():
        return column
    numbers = pd.to_numeric(column)
    return numbers if text.str.contains(".", regex=False).any() else numbers.astype("Int64")


def distinct(names: list[str], taken: tuple[str, ...] = ()) -> list[str]:
    """Make column names differ from each other and from `taken`, whatever their case.

    >>> distinct(["Name", "name", "fid"], taken=("fid",))
    ['Name', 'name_2', 'input_fid']
    """
    reserved = {name.casefold() for name in taken}
    present = {name.casefold() for name in names}
    used = set(reserved)
    result = []
    for name in names:
        stem = f"input_{name}" if name.casefold() in reserved else name
        new = stem
        number = 1
        while new.casefold() in used or (new != name and new.casefold() in present):
            number += 1
            new = f"{stem}_{number}"
        used.add(new.casefold())
        result.append(new)
    return result


def usable_ids(index: pd.Index) -> Array:
    """Keep an index of distinct integers as ids, and otherwise number the rows from 0."""
    fit = pd.api.types.is_integer_dtype(index) and index.is_unique and not index.hasnans
    return index.to_numpy(np.int64) if fit else np.arange(len(index))


def from_frame(frame: pd.DataFrame | gpd.GeoSeries, name: str) -> Layer:
    """Make a layer from a frame, with or without shapes."""
    if isinstance(frame, gpd.GeoSeries):
        frame = gpd.GeoDataFrame(geometry=frame)
    shapes = None
    crs = None
    credit = str(frame.attrs.get("credit", ""))
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame.columns:
        shapes = np.array(frame.geometry.values, object)
        crs = frame.crs
        frame = frame.drop(columns=frame.active_geometry_name)
    table = pd.DataFrame(frame)
    ids = usable_ids(frame.index)
    if not pd.api.types.is_integer_dtype(table.index) and len(table):
        table = table.reset_index(allow_duplicates=True)
    names = [str(column) for column in table.columns]
    names = names if len(set(names)) == len(names) else distinct(names)
    return Layer(name, table.set_axis(names, axis=1).set_axis(ids), shapes, crs, credit=credit)
