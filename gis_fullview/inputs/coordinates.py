"""Shapes from a table's coordinate or WKT columns."""

from dataclasses import replace

import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from gis_fullview.errors import InputError
from gis_fullview.geometry.projection import WGS84
from gis_fullview.inputs.formats.layer import Layer
from gis_fullview.inputs.formats.spreadsheets import header_key, header_keys, matching
from gis_fullview.inputs.values import decimal_mark, numbers
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.wording import listed

COLUMNS = (Settings.x_column, Settings.y_column, Settings.wkt_column)

_LONGITUDE = header_keys(
    "lon long lng longitude longitud longitudine länge laenge längengrad laengengrad lengtegraad "
    "pituusaste längdgrad długość долгота 经度 経度 경도 boylam lon_dd lon_wgs84 wgs84_lon"
)
_LATITUDE = header_keys(
    "lat latitude latitud latitudine breite breitengrad breedtegraad leveysaste breddgrad "
    "szerokość широта 纬度 緯度 위도 enlem lat_dd lat_wgs84 wgs84_lat"
)
_X = header_keys("x easting east x_coord coord_x point_x x_coordinate rechtswert ostwert itä")
_Y = header_keys(
    "y northing north y_coord coord_y point_y y_coordinate hochwert nordwert pohjoinen"
)
_WKT = header_keys("wkt geometry geom the_geom wkt_geom shape geometrie geometria")


def is_header(cells: list[str]) -> bool:
    """Tell whether a row names coordinates or a geometry."""
    keys = {header_key(cell) for cell in cells}
    return bool(keys & _WKT or (keys & (_LONGITUDE | _X) and keys & (_LATITUDE | _Y)))


def locate(layer: Layer, settings: Settings) -> Layer:
    """Give a table its shapes, and WGS 84 if its columns are longitude and latitude."""
    named = [settings.value(setting) for setting in COLUMNS]
    x, y, wkt = (layer.find(name) if name else None for name in named)
    if wkt:
        return _from_wkt(layer, wkt)
    if x and y:
        return _from_pair(layer, x, y)
    # The settings serve every table of a run, but a table that has half of the pair is a slip.
    if not (x or y):
        for across, up in ((_LONGITUDE, _LATITUDE), (_X, _Y)):
            xs, ys = matching(layer.table.columns, across), matching(layer.table.columns, up)
            if len(xs) == len(ys) == 1 and not any(named[:2]):
                return _from_pair(layer, xs[0], ys[0])
            if xs and ys and len(xs + ys) > 2:
                raise InputError(
                    f"{layer.name}: the coordinates could be in any of {listed(xs + ys)}. "
                    "Set `x_column` and `y_column`."
                )
        if len(found := matching(layer.table.columns, _WKT)) == 1:
            return _from_wkt(layer, found[0])
    missing = [f"'{name}'" for name in named if name and not layer.find(name)]
    problem = f"has no column {listed(missing)}" if missing else "has no geometry or coordinates"
    raise InputError(
        f"{layer.name} {problem}. Set `x_column` and `y_column`, or `wkt_column`. {layer.fields()}"
    )


def _from_pair(layer: Layer, x: str, y: str) -> Layer:
    mark = decimal_mark(layer.table[x], layer.table[y])
    xy = np.column_stack([numbers(layer, column, "coordinate", mark=mark) for column in (x, y)])
    shapes = shapely.points(xy)
    shapes[np.isnan(xy).any(axis=1)] = None
    named = header_key(x) in _LONGITUDE and header_key(y) in _LATITUDE
    filled = xy[~np.isnan(xy).any(axis=1)]
    in_degrees = named and (not len(filled) or (np.median(np.abs(filled), axis=0) <= 360).all())
    return replace(layer, shapes=shapes, crs=WGS84 if in_degrees else None)


def _from_wkt(layer: Layer, column: str) -> Layer:
    text = layer.table[column].dropna().astype(str)
    codes = text.str.extract(r"^SRID=(\d+);", expand=False).dropna().unique()
    if len(codes) > 1:
        raise InputError(f"{layer.name}: '{column}' mixes the SRIDs {listed(codes)}. Use one.")
    filled = layer.table[column].notna().to_numpy()
    shapes = np.full(len(layer), None)
    with np.errstate(invalid="ignore"):
        plain = text.str.replace(r"^SRID=\d+;", "", regex=True).to_numpy(object)
        try:
            shapes[filled] = shapely.from_wkt(plain, on_invalid="fix")
        except NotImplementedError:
            raise InputError(
                f"{layer.name}: '{column}' holds curves. Save the table as a GeoPackage."
            ) from None
    if (unread := filled & shapely.is_missing(shapes)).any():
        raise InputError(
            f"{layer.name}, {layer.rows(unread)}: '{column}' is not well-known text, "
            "such as POINT (24.94 60.17)."
        )
    try:
        crs = CRS.from_epsg(codes[0]) if len(codes) and int(codes[0]) else None
    except CRSError:
        raise InputError(f"{layer.name}: the SRID {codes[0]} in '{column}' is not known.") from None
    return replace(layer, table=layer.table.drop(columns=column), shapes=shapes, crs=crs)
