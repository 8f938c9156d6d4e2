"""Formats that are not read, each refused by name with the way to convert it."""

import re

import pyogrio

from gis_fullview.errors import InputError
from gis_fullview.reading.formats.addresses import Address

_HEAD_BYTES = 65_536
_FOOTPRINTS = "save the buildings' footprints as a GeoPackage"
_AS_GPX = "Export the track as GPX, or convert it with GPSBabel"
# For each format, a pattern for the start of its files, and what to do.
_FORMATS = {
    "CityGML": (
        rb"(?s)<(\w+:)?CityModel\b[^>]*citygml",
        f"Open it in QGIS, and {_FOOTPRINTS}",
    ),
    "CityJSON": (
        rb'"type"\s*:\s*"CityJSON|"CityObjects"\s*:',
        f"Open it in QGIS with the plugin CityJSON Loader, and {_FOOTPRINTS}",
    ),
    "TCX": (rb"<TrainingCenterDatabase\b", _AS_GPX),
    "FIT": (rb"(?s)\A[\x0c\x0e].{7}\.FIT", _AS_GPX),
    "NMEA": (rb"\A\$G[A-Z]{4},", _AS_GPX),
    "Parquet": (
        rb"\APAR1",
        "Convert it to a GeoPackage: in Python, geopandas.read_parquet(FILE).to_file('a.gpkg')",
    ),
}


def refuse_unread_format(address: Address) -> None:
    """Refuse a file that GDAL would misread, or has no driver for."""
    if not address.path.is_file() or address.path.suffix.lower() in (".gpkg", ".zip"):
        return
    with address.path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    for name, (pattern, remedy) in _FORMATS.items():
        if re.search(pattern, head) and name not in pyogrio.list_drivers():
            raise InputError(f"{address.file_name} is {name}, which is not read. {remedy}.")
