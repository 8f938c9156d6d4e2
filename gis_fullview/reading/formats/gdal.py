"""The vector formats that GDAL reads, through pyogrio."""

from __future__ import annotations

import os
import re
import sqlite3
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError, GeometryError
from shapely.errors import GEOSException

from gis_fullview.errors import InputError
from gis_fullview.reading.formats.addresses import Address
from gis_fullview.reading.formats.geopackage import credit_of, query
from gis_fullview.reading.formats.guards import opened_zip
from gis_fullview.reading.formats.layer import Layer, from_frame
from gis_fullview.reading.formats.local_files import check_vrt, offline, refuse_service
from gis_fullview.reading.formats.solids import footprint
from gis_fullview.support import paths
from gis_fullview.support.log import Log
from gis_fullview.support.wording import listed

_OUR_CAMERAS = "cameras"
_FORMATS = "GeoPackage, Shapefile, geodatabase, GeoJSON, KML, DXF or other GIS"


def read(address: Address, role: str, encoding: str | None, log: Log) -> Layer:
    """Read one layer of a file. Its layer named `role` is the default."""
    with paths.for_reading(address.path) as plain:
        return _read(address, _layer_places(address.path, plain), role, encoding, log)


def read_frame(place: str | Path, name: str, **options: Any) -> pd.DataFrame:
    """Read a layer at a plain path, indexed by feature id. `name` is for messages."""
    try:
        with offline():
            return _read_frame(str(place), options)
    except UnicodeError:
        remedy = "Set `encoding`" if "encoding" in options else "Save it as UTF-8"
        raise InputError(f"{name}: its text cannot be decoded. {remedy}.") from None
    except (DataSourceError, DataLayerError, ValueError, LookupError, GEOSException) as error:
        raise InputError(
            f"{name} cannot be read: {str(error).split(';')[0].replace(str(place), name)}. Check "
            "any filter, or export the layer again with ordinary points, lines or polygons."
        ) from None


def joined(frames: Iterable[pd.DataFrame], name: str) -> Layer:
    """Make one layer of several in WGS 84, numbering the features from 1."""
    filled = [frame.dropna(axis=1, how="all") for frame in frames if len(frame)]
    filled = [frame for frame in filled if "geometry" in frame]
    if not filled:
        raise InputError(f"{name} holds no shapes, or none that match the filter.")
    whole = pd.concat(filled, ignore_index=True)
    return from_frame(whole.set_axis(whole.index + 1), name)


def _read(
    address: Address, places: dict[str, str], role: str, encoding: str | None, log: Log
) -> Layer:
    address = replace(address, layer=choose_layer(address, list(places), role))
    suffix = address.path.suffix.lower()
    place = places[str(address.layer)]
    name = str(address) if len(places) > 1 or suffix == ".gpkg" else address.file_name
    # The only layer is asked for by its position, as its name may follow the plain path's.
    only = len(places) == 1 and suffix != ".gpkg"
    options: dict[str, Any] = {"layer": 0 if only else address.layer, "where": address.where}
    if place.lower().endswith(".shp"):
        options["encoding"] = encoding
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        frame = read_frame(place, name, **options)
    if any("Measured" in str(warning.message) for warning in caught):
        log.warn(f"{name}: M values are not used.")
    if address.where and frame.empty:
        raise InputError(f"{name}: no feature matches the filter {address.where}.")
    credit = credit_of(address.path, str(address.layer)) if suffix == ".gpkg" else ""
    return replace(from_frame(frame, name), credit=credit)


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
    wanted = address.layer or (
        _OUR_CAMERAS if role in ("existing", "from_plan") and role not in names else role
    )
    alike = [wanted] if wanted in names else [n for n in names if n.casefold() == wanted.casefold()]
    if len(alike) == 1:
        return alike[0]
    problem = f"has no layer '{address.layer}'" if address.layer else "has several layers"
    raise InputError(
        f"{address.path.name} {problem}. Write {address.path.name}:LAYER with one of: "
        f"{listed(names, 40)}."
    )


def _read_frame(place: str, options: dict[str, Any]) -> pd.DataFrame:
    try:
        return _with_footprints(place, options)
    except GeometryError:
        # pyogrio refuses a layer declared as "any shape, with Z". A virtual one can declare less.
        source = Element("OGRVRTDataSource")
        name = options.get("layer") or Path(place).stem
        layer = SubElement(source, "OGRVRTLayer", name=str(name))
        SubElement(layer, "SrcDataSource").text = os.path.abspath(place)
        SubElement(layer, "GeometryType").text = "wkbUnknown"
        with paths.plain_folder() as folder:
            (folder / "layer.vrt").write_bytes(tostring(source))
            return _with_footprints(str(folder / "layer.vrt"), options)


def _with_footprints(place: str, options: dict[str, Any]) -> pd.DataFrame:
    """Read a layer. A solid made of triangles comes with no shape, and is given its footprint."""
    frame = pyogrio.read_dataframe(place, fid_as_index=True, on_invalid="fix", **options)
    if "geometry" in frame and (missing := frame["geometry"].isna().to_numpy()).any():
        raw = pyogrio.raw.read(place, **options)[2][missing]
        frame.loc[missing, "geometry"] = gpd.array.from_shapely([*map(footprint, raw)], frame.crs)
    return frame


def _layer_places(path: Path, plain: Path) -> dict[str, str]:
    """Map each layer's name to the path at which GDAL opens it, given the file's plain path."""
    check_vrt(path)
    try:
        if path.suffix.lower() == ".gpkg" and path.is_file():
            # Asking SQLite also works where one odd layer makes pyogrio refuse the whole list.
            kinds = "('features', 'attributes', 'aspatial')"
            rows = query(path, f"SELECT table_name FROM gpkg_contents WHERE data_type IN {kinds}")
            return {name: str(plain) for (name,) in rows if name != "layer_styles"}
        if path.suffix.lower() == ".zip" and (inner := _zipped_places(path, plain)):
            return inner
        with warnings.catch_warnings(), offline():
            warnings.simplefilter("ignore")
            return {
                # Some formats name their one layer after the file.
                path.stem if name == plain.stem else name: str(plain)
                for name, _ in pyogrio.list_layers(plain)
            }
    except (sqlite3.Error, OSError, UnicodeError, DataSourceError, DataLayerError) as error:
        cause = str(error).split(";")[0].rstrip(".").replace(str(plain), path.name)
        raise InputError(
            f"{path.name} cannot be opened ({cause}). It must be a whole, readable {_FORMATS} file."
        ) from None


def _zipped_places(path: Path, plain: Path) -> dict[str, str]:
    """Find the Shapefiles and the layers of the geodatabases in a zip."""
    with opened_zip(path) as archive:
        members = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        for member in members:
            with archive.open(member) as file:
                refuse_service(f"{path.name}, in {member},", file.read(2048), vrt_too=True)
    root = f"/vsizip/{plain.as_posix()}"
    places = {}
    for member in (name for name in members if name.lower().endswith(".shp")):
        twin = Path(member).stem in places
        places[member[:-4] if twin else Path(member).stem] = f"{root}/{member}"
    folders = (re.match(r"(.*?\.gdb)/", name, re.IGNORECASE) for name in members)
    for folder in sorted({found[1] for found in folders if found}):
        places |= {name: f"{root}/{folder}" for name, _ in pyogrio.list_layers(f"{root}/{folder}")}
    return places
