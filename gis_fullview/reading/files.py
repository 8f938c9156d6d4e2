"""Choosing the reader for a file, by its suffix."""

from __future__ import annotations

import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from gis_fullview.errors import InputError
from gis_fullview.reading.cleaning import of_wanted_kind, shapes_for
from gis_fullview.reading.drawings import without_annotation
from gis_fullview.reading.formats import dxf, gdal, json_files, osm, placemarks, spreadsheets
from gis_fullview.reading.formats.addresses import Address
from gis_fullview.reading.formats.guards import check_xml, opened_zip
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.reading.formats.unread import refuse_unread_format
from gis_fullview.reading.osm_layers import layer_for
from gis_fullview.settings.declarations import Settings
from gis_fullview.support import paths
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted, listed

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".ods")
_JSON = (".json", ".geojson", ".jsonl", ".ndjson", ".topojson")
_OSM = (".osm", ".pbf")
_GDAL_OSM_LAYERS = ("multilinestrings", "other_relations")
_UNPACKED = (".csv", ".xlsx", ".ods", ".gpkg", ".kml", ".kmz", ".gpx", ".dxf", ".gml")


@dataclass(frozen=True)
class FileReader:
    """Reads files for one role."""

    role: str
    is_header: spreadsheets.HeaderTest
    crs: CRS | None  # the one that was stated for layers that have none
    settings: Settings
    log: Log

    def read(self, address: Address) -> Layer:
        """Read a layer, with or without shapes."""
        try:
            return self._read(address)
        except OSError as error:
            raise InputError(f"{address} cannot be read: {error.strerror}.") from None

    def _read(self, address: Address) -> Layer:
        suffix = address.path.suffix.lower()
        encoding = self.settings.encoding
        refuse_unread_format(address)
        if suffix in _TABLES:
            return spreadsheets.read(address, self.is_header, encoding, self.log)
        if suffix in _JSON:
            return self._json(address)
        if osm.is_extract(address.path) and address.layer not in _GDAL_OSM_LAYERS:
            elements = osm.read_elements(address.path, None, self.log)
            return layer_for(self.role, elements, address, self.settings, self.log)
        if suffix in (".kml", ".kmz"):
            return of_wanted_kind(placemarks.read_kml(address, self.role, self.log), self.role)
        if suffix == ".gpx":
            return of_wanted_kind(placemarks.read_gpx(address), self.role)
        if suffix == ".dxf":
            drawing = dxf.read(address, shapes_for(self.role) == ("point",), self.crs, self.log)
            shapes = without_annotation(drawing)
            if len(drawing) and not len(shapes):
                raise InputError(f"{address} holds only text, with no shapes for `{self.role}`.")
            return of_wanted_kind(shapes, self.role)
        if suffix in (".gml", ".xml", ".vrt", ".osm"):
            with address.path.open("rb") as file:
                check_xml(address.file_name, file, address.path.stat().st_size)
        if suffix in (".gml", ".xml"):
            return self._gml(address)
        if suffix == ".zip" and (unpacked := self._only_member(address)):
            return unpacked
        return gdal.read(address, self.role, encoding, self.log)

    def _only_member(self, address: Address) -> Layer | None:
        """Read the one data file in a zip. Shapefiles and geodatabases are left to GDAL."""
        with paths.plain_folder() as folder:
            with opened_zip(address.path) as archive:
                names = [n for n in archive.namelist() if not n.startswith("__MACOSX")]
                if any(n.lower().endswith((".shp", ".gdbtable")) for n in names):
                    return None
                fit = [n for n in names if n.lower().endswith(_UNPACKED + _JSON + _OSM)]
                if len(fit) > 1:
                    raise InputError(
                        f"{address} holds {listed(fit)}. Unpack the one that you need."
                    )
                if not fit:
                    return None
                member = Path(archive.extract(fit[0], folder))
            return self._read(replace(address, path=member))

    def _gml(self, address: Address) -> Layer:
        """Read a copy, because GDAL writes a schema beside the file that it reads."""
        with paths.plain_folder() as folder:
            for suffix in (address.path.suffix, ".xsd", ".gfs"):
                if (file := address.path.with_suffix(suffix)).is_file():
                    shutil.copyfile(file, folder / file.name)
            copy = replace(address, path=folder / address.path.name)
            return gdal.read(copy, self.role, None, self.log)

    def _json(self, address: Address) -> Layer:
        text = json_files.load(address, self.settings.encoding, self.log)
        value = json_files.parse(text, address.file_name)
        if json_files.is_overpass(value):
            elements = osm.from_overpass(value, address.file_name)
            return layer_for(self.role, elements, address, self.settings, self.log)
        if value is not None:
            return json_files.records(value, address)
        with paths.plain_folder() as folder:
            (folder / address.path.name).write_bytes(json_files.for_gdal(text))
            copy = replace(address, path=folder / address.path.name)
            layer = gdal.read(copy, self.role, None, self.log)
        if not address.where and (skipped := json_files.count_features(text) - len(layer)) > 0:
            self.log.warn(
                f"{address}: left out {counted(skipped, 'object')} with a geometry but not the "
                "type Feature.",
                left_out=skipped,
            )
        # GDAL calls every GeoJSON without a CRS WGS 84, even one that holds metres.
        return replace(layer, crs=None) if self.crs and beyond_degrees(layer) else layer


def beyond_degrees(layer: Layer) -> bool:
    """Tell whether any coordinate is too large to be a longitude or a latitude."""
    return bool((np.abs(shapely.get_coordinates(layer.shapes)) > [360, 90]).any())
