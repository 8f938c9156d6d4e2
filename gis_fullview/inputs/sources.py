"""Reading a source, be it a file or a frame, into a Layer."""

from __future__ import annotations

import os
import sqlite3
import warnings
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias
from xml.etree.ElementTree import Element, SubElement, tostring

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError, GeometryError
from pyproj import CRS
from pyproj.exceptions import CRSError

from gis_fullview.errors import InputError
from gis_fullview.geometry.projection import LOCAL
from gis_fullview.inputs import coordinates
from gis_fullview.inputs.formats import spreadsheets
from gis_fullview.inputs.formats.addresses import Address
from gis_fullview.inputs.formats.geopackage import query
from gis_fullview.inputs.formats.layer import Layer, distinct, usable_ids
from gis_fullview.settings.parsing import Settings
from gis_fullview.support import paths
from gis_fullview.support.control import Control
from gis_fullview.support.wording import listed

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | gpd.GeoSeries"
Sources: TypeAlias = "Source | Sequence[Source] | None"

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
_OUR_CAMERAS = "cameras"
_FORMATS = "GeoPackage, Shapefile, GeoJSON, KML, FlatGeobuf, CSV or xlsx"


def as_list(sources: Sources) -> list[Source]:
    """Give one source, several or none as a list."""
    if sources is None:
        return []
    return list(sources) if isinstance(sources, list | tuple) else [sources]


class Reader:
    """Reads the layers of one run, and notes the files and the settings that were used."""

    def __init__(self, settings: Settings, control: Control) -> None:
        self.settings, self.control = settings, control
        self.files: list[Path] = []
        self.used: set[str] = set()
        self.crs = _stated_crs(settings["crs"])

    def layers(self, sources: Sources, role: str) -> list[Layer]:
        """Read layers that have shapes, each with a CRS."""
        listing = as_list(sources)
        names = [role if len(listing) == 1 else f"{role} {i + 1}" for i in range(len(listing))]
        return [
            self._with_crs(self._with_shapes(self.table(source, name, coordinates.is_header, role)))
            for source, name in zip(listing, names, strict=True)
        ]

    def table(
        self, source: Source, name: str, is_header: spreadsheets.HeaderTest, role: str
    ) -> Layer:
        """Read a layer with or without shapes. A file's layer named `role` is its default."""
        if isinstance(source, pd.DataFrame | gpd.GeoSeries):
            return _from_frame(source, name)
        if not isinstance(source, str | os.PathLike):
            raise InputError(
                f"`{role}` must be a path or a GeoDataFrame, not {type(source).__name__}."
            )
        address = Address.parse(source)
        if not os.path.exists(address.path):
            raise InputError(f"{address.path}: there is no such file. Check the path of `{role}`.")
        self.files.append(address.path.resolve())
        suffix = address.path.suffix.lower()
        if suffix in (".csv", ".tsv", ".txt", ".shp", ".zip"):
            self.used.add("encoding")
        if suffix in _TABLES:
            named = [self.settings[key] for key in coordinates.COLUMNS if key in self.settings]
            return spreadsheets.read(
                address,
                lambda cells: is_header(cells) or any(column in cells for column in named),
                self.settings["encoding"],
                self.control,
            )
        with paths.for_reading(address.path) as plain:
            return self._from_gdal(address, _layer_places(address.path, plain), role)

    def _from_gdal(self, address: Address, places: dict[str, str], role: str) -> Layer:
        address = replace(address, layer=choose_layer(address, list(places), role))
        suffix = address.path.suffix.lower()
        name = str(address) if len(places) > 1 or suffix == ".gpkg" else address.file_name
        # The only layer is asked for by its position, as its name may follow the plain path's.
        only = len(places) == 1 and suffix != ".gpkg"
        options: dict[str, Any] = {"layer": 0 if only else address.layer, "where": address.where}
        if suffix in (".shp", ".zip"):
            options["encoding"] = self.settings["encoding"]
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                frame = _read_frame(places[str(address.layer)], str(address.layer), options)
        except UnicodeError:
            remedy = "Set `encoding`" if "encoding" in options else "Save it as UTF-8"
            raise InputError(f"{name}: its text cannot be decoded. {remedy}.") from None
        except (DataSourceError, DataLayerError, ValueError, LookupError) as error:
            raise InputError(
                f"{name} cannot be read: {error}. Check any filter, or export the layer again "
                "with ordinary points, lines or polygons."
            ) from None
        if any("Measured" in str(warning.message) for warning in caught):
            self.control.warn(f"{name}: M values are not used.")
        if address.where and frame.empty:
            raise InputError(f"{name}: no feature matches the filter {address.where}.")
        layer = _from_frame(frame, name)
        # GDAL calls every GeoJSON without a CRS WGS 84, even one that holds metres.
        if suffix in (".geojson", ".json") and self.crs and _beyond_degrees(layer):
            return replace(layer, crs=None)
        return layer

    def _with_shapes(self, layer: Layer) -> Layer:
        if layer.shapes is not None:
            return layer
        self.used.update(coordinates.COLUMNS)
        layer = coordinates.locate(layer, self.settings)
        # Columns called longitude and latitude mean WGS 84 unless other degrees are stated.
        return replace(layer, crs=None) if self.crs and self.crs.is_geographic else layer

    def _with_crs(self, layer: Layer) -> Layer:
        if layer.crs is not None and not layer.crs.name.startswith("Undefined"):
            crs = layer.crs.to_2d() if len(layer.crs.axis_info) > 2 else layer.crs
            return replace(layer, crs=crs)
        if self.crs is None:
            guess = "" if _beyond_degrees(layer) else "EPSG:4326 for longitude and latitude, "
            raise InputError(
                f"{layer.name} has no CRS. Set `crs`: {guess}the EPSG code of its projection, "
                "or local for plain metres."
            )
        self.used.add("crs")
        return replace(layer, crs=self.crs)


def layer_names(path: Path) -> list[str]:
    """List the vector layers and tables of a file."""
    with paths.for_reading(path) as plain:
        return list(_layer_places(path, plain))


def choose_layer(address: Address, names: list[str], role: str) -> str:
    """Pick the layer that was named, the only one, or the one called after its role."""
    if not names:
        raise InputError(f"{address.path.name} holds no vector layers. Choose another file.")
    if address.layer is None and len(names) == 1:
        return names[0]
    wanted = address.layer or (_OUR_CAMERAS if role == "existing" and role not in names else role)
    alike = [wanted] if wanted in names else [n for n in names if n.casefold() == wanted.casefold()]
    if len(alike) == 1:
        return alike[0]
    problem = f"has no layer '{address.layer}'" if address.layer else "has several layers"
    raise InputError(
        f"{address.path.name} {problem}. Write {address.path.name}:LAYER with one of: "
        f"{listed(names, 40)}."
    )


def _read_frame(place: str, name: str, options: dict[str, Any]) -> pd.DataFrame:
    options = {**options, "fid_as_index": True, "on_invalid": "fix"}
    try:
        return pyogrio.read_dataframe(place, **options)
    except GeometryError:
        # pyogrio refuses a layer declared as "any shape, with Z". A virtual one can declare less.
        source = Element("OGRVRTDataSource")
        layer = SubElement(source, "OGRVRTLayer", name=name)
        SubElement(layer, "SrcDataSource").text = os.path.abspath(place)
        SubElement(layer, "GeometryType").text = "wkbUnknown"
        with paths.plain_folder() as folder:
            (folder / "layer.vrt").write_bytes(tostring(source))
            return pyogrio.read_dataframe(folder / "layer.vrt", **options)


def _layer_places(path: Path, plain: Path) -> dict[str, str]:
    """Map each layer's name to the path at which GDAL opens it, given the file's plain path."""
    try:
        if path.suffix.lower() == ".gpkg" and path.is_file():
            # Asking SQLite also works where one odd layer makes pyogrio refuse the whole list.
            kinds = "('features', 'attributes', 'aspatial')"
            rows = query(path, f"SELECT table_name FROM gpkg_contents WHERE data_type IN {kinds}")
            return {name: str(plain) for (name,) in rows if name != "layer_styles"}
        if path.suffix.lower() == ".zip":
            with zipfile.ZipFile(path) as archive:
                inner = [n for n in archive.namelist() if n.lower().endswith(".shp")]
            inner = [n for n in inner if not n.startswith("__MACOSX")]
            if inner:
                return {Path(n).stem: f"/vsizip/{plain.as_posix()}/{n}" for n in inner}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return {
                # Some formats name their one layer after the file.
                path.stem if name == plain.stem else name: str(plain)
                for name, _ in pyogrio.list_layers(plain)
            }
    except (
        sqlite3.Error,
        zipfile.BadZipFile,
        OSError,
        UnicodeError,
        DataSourceError,
        DataLayerError,
    ) as error:
        raise InputError(
            f"{path.name} cannot be opened ({str(error).split(';')[0].rstrip('.')}). "
            f"It must be a whole, readable {_FORMATS} file."
        ) from None


def _from_frame(frame: pd.DataFrame | gpd.GeoSeries, name: str) -> Layer:
    if isinstance(frame, gpd.GeoSeries):
        frame = gpd.GeoDataFrame(geometry=frame)
    shapes = crs = None
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame.columns:
        shapes, crs = np.array(frame.geometry.values, object), frame.crs
        frame = frame.drop(columns=frame.active_geometry_name)
    table, ids = pd.DataFrame(frame), usable_ids(frame.index)
    if not pd.api.types.is_integer_dtype(table.index) and len(table):
        table = table.reset_index(allow_duplicates=True)
    names = [str(column) for column in table.columns]
    names = names if len(set(names)) == len(names) else distinct(names)
    return Layer(name, table.set_axis(names, axis=1).set_axis(ids), shapes, crs)


def _stated_crs(text: str | None) -> CRS | None:
    if text is None:
        return None
    try:
        return LOCAL if text.strip().lower() == "local" else CRS.from_user_input(text)
    except CRSError:
        raise InputError(f"`crs` '{text}' is not known. Give an EPSG code, or local.") from None


def _beyond_degrees(layer: Layer) -> bool:
    return bool((np.abs(shapely.get_coordinates(layer.shapes)) > [360, 90]).any())
