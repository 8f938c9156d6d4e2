"""Shapes from a table's coordinate or WKT columns."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from gis_fullview.errors import InputError
from gis_fullview.geometry.projection import WGS84
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.reading.formats.spreadsheets import header_key, header_keys, matching
from gis_fullview.reading.values import decimal_mark, numbers
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.quantities import tidy
from gis_fullview.settings.setting import Setting
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import listed

COLUMNS = (Settings.x_column, Settings.y_column, Settings.wkt_column)

_LONGITUDE = header_keys(
    "lon long lng longitude longitud longitudine länge laenge längengrad laengengrad lengtegraad "
    "pituusaste längdgrad długość долгота boylam "
    "经度 經度 経度 경도 kinh_độ ลองจิจูด bujur lon_dd lon_wgs84 wgs84_lon"
)
_LATITUDE = header_keys(
    "lat latitude latitud latitudine breite breitengrad breedtegraad leveysaste breddgrad "
    "szerokość широта 纬度 緯度 위도 vĩ_độ ละติจูด lintang enlem lat_dd lat_wgs84 wgs84_lat"
)
_X = header_keys("x easting east x_coord coord_x point_x x_coordinate rechtswert ostwert itä")
_Y = header_keys(
    "y northing north y_coord coord_y point_y y_coordinate hochwert nordwert pohjoinen"
)
_WKT = header_keys(
    "wkt geometry geom the_geom wkt_geom shape geometrie geometria wkb wkb_geometry geo_shape "
    "geojson"
)
_POSITION = header_keys(
    "location position coordinates coords point geolocation geo_point geo_point_2d gps lat_lon "
    "lat_lng lat_long latitude_longitude lon_lat lng_lat long_lat longitude_latitude koordinaten "
    "coordonnées coordenadas"
)
_DATUM = r"(?i)wgs[\W_]?(19)?84|gps|decimal|deg(rees)?|[\W_]dd\b|좌표|坐标|座標|坐標"
_OFFSET_DATUM = r"(?i)gcj|bd[\W_]?09|百度|高德"
# In brackets these give a direction, as in "Longitude (east)".
_BEARINGS = header_keys("east north")
_DEGREES = r"[-+−]?\d+\.\d+\s*°?\s*[NSEW]?|[-+−]?\d+"
_PAIR = rf"(?s)^(?:.*\(|\[)?\s*({_DEGREES})\s*[,; ]\s*({_DEGREES})\s*[)\]]?\s*$"
_PLAINLY_A_PLACE = (
    r"(?i)\b\d{1,3}\.\d{3,}[°NSEW ]*[,; ]\s*[-+−]?\d{1,3}\.\d{3}"
    r"|^(?:multi)?(?:point|linestring|polygon)\s*z?\s*\("
)


def names(settings: Settings, setting: Setting[str | None]) -> list[str]:
    """List the columns that a setting names. Tables may differ, so it can be "NAME or NAME"."""
    text = settings.value(setting) or ""
    return [name for name in dict.fromkeys([text, *text.split(" or ")]) if name]


def _keys(header: str) -> set[str]:
    """Give a header's key, that of any translation in brackets, and both without their datum."""
    header = tidy(header)
    parts = [header, *re.findall(r"[(\[](.{3,}?)[)\]]", header)]
    return {header_key(each) for part in parts for each in (part, re.sub(_DATUM, "", part))}


def _matching(headers: Collection[str], keys: set[str]) -> list[str]:
    """Pick the headers with one of these keys or, if none has, those that hold one."""
    return matching(headers, keys) or [x for x in headers if _keys(x) & keys - _BEARINGS]


def is_header(cells: list[str]) -> bool:
    """Tell whether a row names coordinates or a geometry."""
    keys = {key for cell in cells for key in _keys(cell)}
    return bool(keys & _WKT or (keys & (_LONGITUDE | _X) and keys & (_LATITUDE | _Y)))


def locate(layer: Layer, settings: Settings, log: Log) -> Layer:
    """Give a table its shapes, and WGS 84 if its columns are longitude and latitude."""
    named = [settings.value(setting) for setting in COLUMNS]
    x, y, wkt = (next(filter(None, map(layer.find, names(settings, s))), None) for s in COLUMNS)
    if wkt:
        return _from_wkt(layer, wkt)
    if x and y:
        return _from_pair(layer, x, y)
    # The settings serve every table of a run, but a table that has half of the pair is a slip.
    if not (x or y):
        # Lines and areas often come with their centres, which must not stand in for them.
        for column in matching(layer.table.columns, _WKT):
            if layer.table[column].astype("string").str.contains("(?i)polygon|linestring").any():
                return _from_wkt(layer, column)
        # In German, longitude and latitude are also length and width.
        sized = matching(layer.table.columns, header_keys("länge laenge"))
        for across, up in ((_LONGITUDE, _LATITUDE), (_X, _Y))[:: -1 if sized else 1]:
            xs = _matching(layer.table.columns, across)
            ys = _matching(layer.table.columns, up)
            if len(xs) == len(ys) == 1:
                return _from_pair(layer, xs[0], ys[0])
            if xs and ys and len(xs + ys) > 2:
                raise InputError(
                    f"{layer.name}: the coordinates could be in any of {listed(xs + ys)}. "
                    "Set `x_column` and `y_column`."
                )
        if len(found := matching(layer.table.columns, _WKT)) == 1:
            return _from_wkt(layer, found[0])
        for column in matching(layer.table.columns, _POSITION) + _like_positions(layer):
            if placed := _from_position(layer, column, log):
                return placed
    missing = [
        f"'{name}'" for name, has in zip(named, (x, y, wkt), strict=True) if name and not has
    ]
    problem = f"has no column {listed(missing)}" if missing else "has no geometry or coordinates"
    raise InputError(
        f"{layer.name} {problem}. Set `x_column` and `y_column`, or `wkt_column`. {layer.fields()}"
    )


def _like_positions(layer: Layer) -> list[str]:
    """Name the one column whose cells look like positions, whatever its header."""
    found = []
    for column in layer.table:
        text = layer.table[column].dropna().astype(str)
        if len(text) and text.str.contains(_PLAINLY_A_PLACE).mean() > 0.5:
            found.append(column)
    return found if len(found) == 1 else []


def _from_pair(layer: Layer, x: str, y: str) -> Layer:
    if re.search(_OFFSET_DATUM, x):
        raise InputError(
            f"{layer.name}: '{x}' is in an offset Chinese datum, which is hundreds of metres from "
            "WGS 84. Convert the table to WGS 84, and rename its columns."
        )
    mark = decimal_mark(layer.table[x], layer.table[y])
    xy = np.column_stack([numbers(layer, column, "coordinate", mark=mark) for column in (x, y)])
    for axis, (column, side) in enumerate(((x, "w|west"), (y, "s|south"))):
        if re.search(rf"(?i)[(\[]°?\s*({side})[)\]]", column):
            xy[:, axis] = -np.abs(xy[:, axis])
    shapes = shapely.points(xy)
    shapes[np.isnan(xy).any(axis=1)] = None
    named = bool(_keys(x) & _LONGITUDE and _keys(y) & _LATITUDE)
    filled = xy[~np.isnan(xy).any(axis=1)]
    in_degrees = named and (not len(filled) or (np.median(np.abs(filled), axis=0) <= 360).all())
    return replace(layer, shapes=shapes, crs=WGS84 if in_degrees else None)


def _from_position(layer: Layer, column: str, log: Log) -> Layer | None:
    """Read a column such as "(60.17, 24.94)". Gives None for one of addresses or descriptions."""
    text = layer.table[column].astype("string")
    if text.str.match(r"(?i)(multi)?(point|linestring|polygon)\s*z?\s*\(|\{").any():
        return _from_wkt(layer, column)
    pair = text.str.extract(_PAIR).astype(object)
    if pair[0].isna().all():
        return None
    if (unread := (pair[0].isna() & text.notna()).to_numpy()).any():
        raise InputError(
            f"{layer.name}, {layer.rows(unread)}: '{column}' is not a latitude and a longitude, "
            "such as (60.17, 24.94)."
        )
    stated = re.search("lat|lon|lng", column.casefold())
    if not stated:
        log.warn(
            f"{layer.name}: '{column}' is read as latitude and then longitude. If it is the other "
            "way round, rename it lon_lat."
        )
    names = ["lon", "lat"] if stated and stated[0] != "lat" else ["lat", "lon"]
    found = _from_pair(replace(layer, table=pair.set_axis(names, axis=1)), "lon", "lat")
    return replace(found, table=layer.table)


def _parsed(texts: Array) -> Array:
    """Read shapes from WKT, from WKB in hexadecimal, or from GeoJSON."""
    text = pd.Series(texts, dtype="string")
    shapes = np.full(len(texts), None)
    is_hex = text.str.fullmatch(r"(0x|\\x)?0[01]([0-9A-Fa-f]{2}){8,}").to_numpy(bool)
    is_json = text.str.startswith("{").to_numpy(bool)
    digits = text[is_hex].str.replace(r"^(0x|\\x)", "", regex=True).to_numpy(object)
    shapes[is_hex] = shapely.from_wkb(digits, on_invalid="fix")
    shapes[is_json] = shapely.from_geojson(texts[is_json], on_invalid="ignore")
    shapes[~is_hex & ~is_json] = shapely.from_wkt(texts[~is_hex & ~is_json], on_invalid="fix")
    return shapely.set_srid(
        shapes, np.where(is_json, 4326, shapely.get_srid(shapes).clip(0)).astype(np.intc)
    )


def _from_wkt(layer: Layer, column: str) -> Layer:
    text = layer.table[column].dropna().astype(str)
    filled = layer.table[column].notna().to_numpy()
    shapes = np.full(len(layer), None)
    with np.errstate(all="ignore"):
        plain = text.str.replace(r"^SRID=\d+;", "", regex=True).to_numpy(object)
        try:
            shapes[filled] = _parsed(plain)
        except NotImplementedError:
            raise InputError(
                f"{layer.name}: '{column}' holds curves. Save the table as a GeoPackage."
            ) from None
    if (unread := filled & shapely.is_missing(shapes)).any():
        raise InputError(
            f"{layer.name}, {layer.rows(unread)}: '{column}' is not well-known text, "
            "such as POINT (24.94 60.17)."
        )
    stated = text.str.extract(r"^SRID=(\d{1,9});", expand=False).dropna().astype(int)
    codes = sorted({*stated, *shapely.get_srid(shapes[filled]).tolist()} - {0})
    if len(codes) > 1:
        raise InputError(f"{layer.name}: '{column}' mixes the SRIDs {listed(codes)}. Use one.")
    try:
        crs = CRS.from_epsg(codes[0]) if codes else None
    except CRSError:
        raise InputError(f"{layer.name}: the SRID {codes[0]} in '{column}' is not known.") from None
    return replace(layer, table=layer.table.drop(columns=column), shapes=shapes, crs=crs)
