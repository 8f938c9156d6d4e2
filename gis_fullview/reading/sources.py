"""Reading a source, be it a file or a frame, into a Layer."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import geopandas as gpd
import pandas as pd
from pyproj import CRS
from pyproj.exceptions import CRSError

from gis_fullview.errors import InputError
from gis_fullview.geometry.projection import LOCAL
from gis_fullview.reading import coordinates
from gis_fullview.reading.drawings import without_annotation
from gis_fullview.reading.files import FileReader, beyond_degrees
from gis_fullview.reading.formats import spreadsheets
from gis_fullview.reading.formats.addresses import Address
from gis_fullview.reading.formats.layer import TIMES, Inputs, Layer, StoredRaster, from_frame
from gis_fullview.reading.tracks import with_tracks
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.log import Log

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | gpd.GeoSeries | Layer | StoredRaster"
Sources: TypeAlias = "Source | Sequence[Source] | None"


def as_list(sources: Sources) -> list[Source]:
    """Give one source, several or none as a list."""
    if sources is None:
        return []
    return list(sources) if isinstance(sources, list | tuple) else [sources]


class Reader:
    """Reads the layers of one run, and notes the files and the settings that were used."""

    def __init__(self, settings: Settings, log: Log) -> None:
        self.settings = settings
        self.log = log
        self.files: list[Path] = []
        self.used: set[str] = set()
        self.kept: Inputs = {}  # everything that was read, for the plan to hold
        self.crs = _stated_crs(settings.crs)

    def layers(self, sources: Sources, role: str) -> list[Layer]:
        """Read layers that have shapes, each with a CRS."""
        listing = as_list(sources)
        names = [role if len(listing) == 1 else f"{role} {i + 1}" for i in range(len(listing))]
        layers = [
            self._with_crs(self._with_shapes(self.table(source, name, coordinates.is_header, role)))
            for source, name in zip(listing, names, strict=True)
        ]
        layers = [self._as_routes(layer, role) for layer in layers]
        self.kept[role] = list(layers)
        return layers

    def table(
        self, source: Source, name: str, is_header: spreadsheets.HeaderTest, role: str
    ) -> Layer:
        """Read a layer with or without shapes. A file's layer named `role` is its default."""
        if isinstance(source, Layer):
            return source
        if isinstance(source, pd.DataFrame | gpd.GeoSeries):
            return from_frame(source, name)
        if not isinstance(source, str | os.PathLike):
            raise InputError(
                f"`{role}` must be a path or a GeoDataFrame, not {type(source).__name__}."
            )
        address = Address.parse(source)
        if not os.path.exists(address.path):
            raise InputError(f"{address.path}: there is no such file. Check the path of `{role}`.")
        self.files.append(address.path.resolve())
        if address.path.suffix.lower() in (".csv", ".tsv", ".txt", ".shp", ".zip", ".json"):
            self.used.add("encoding")
        named = [x for each in coordinates.COLUMNS for x in coordinates.names(self.settings, each)]

        def starts_table(cells: list[str]) -> bool:
            return is_header(cells) or any(column in cells for column in named)

        return FileReader(role, starts_table, self.crs, self.settings, self.log).read(address)

    def _as_routes(self, layer: Layer, role: str) -> Layer:
        """Make routes of any GPS tracks among the targets. No other role needs their times."""
        if role == "targets":
            layer = with_tracks(layer, self.settings, self.log)
        return replace(layer, table=layer.table.drop(columns=TIMES, errors="ignore"))

    def _with_shapes(self, layer: Layer) -> Layer:
        if layer.shapes is not None:
            return without_annotation(layer)
        self.used.update(
            s.name
            for s in coordinates.COLUMNS
            if any(map(layer.find, coordinates.names(self.settings, s)))
        )
        layer = coordinates.locate(layer, self.settings, self.log)
        # Columns called longitude and latitude mean WGS 84 unless other degrees are stated.
        return replace(layer, crs=None) if self.crs and self.crs.is_geographic else layer

    def _with_crs(self, layer: Layer) -> Layer:
        if layer.crs is not None and not layer.crs.name.startswith("Undefined"):
            crs = layer.crs.to_2d() if len(layer.crs.axis_info) > 2 else layer.crs
            return replace(layer, crs=crs)
        if self.crs is None:
            guess = "" if beyond_degrees(layer) else "EPSG:4326 for longitude and latitude, "
            raise InputError(
                f"{layer.name} has no CRS. Set `crs`: {guess}the EPSG code of its projection, "
                "or local for plain metres."
            )
        self.used.add("crs")
        return replace(layer, crs=self.crs)


def _stated_crs(text: str | None) -> CRS | None:
    if text is None:
        return None
    try:
        return LOCAL if text.strip().lower() == "local" else CRS.from_user_input(text)
    except CRSError:
        raise InputError(f"`crs` '{text}' is not known. Give an EPSG code, or local.") from None
