"""A window of a raster of heights, read with rasterio."""

from __future__ import annotations

import json
import re
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely
from pyproj import CRS
from rasterio.errors import RasterioError
from rasterio.io import DatasetReader, MemoryFile

from gis_fullview.errors import InputError
from gis_fullview.geometry.projection import convert
from gis_fullview.reading.formats.layer import StoredRaster
from gis_fullview.reading.formats.local_files import check_vrt
from gis_fullview.settings import limits
from gis_fullview.support import paths
from gis_fullview.support.arrays import Array

# Formats that hold their own cells. Others, such as a description of a web service, are refused.
_DRIVERS = [
    "GTiff", "VRT", "AAIGrid", "AIG", "HFA", "GPKG", "EHdr", "ENVI", "XYZ", "USGSDEM", "SRTMHGT",
    "DTED", "SAGA", "RST", "GRASSASCIIGrid", "GSAG", "GSBG", "GS7BG", "netCDF", "JP2OpenJPEG",
    "PNG", "JPEG",
]  # fmt: skip
METRES = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937, "dm": 0.1, "cm": 0.01, "mm": 0.001}
# No ground on Earth lies outside these elevations, so a value that does stands for "no data".
_LOWEST = -500.0
_HIGHEST = 9000.0
_MOST_FILL_VALUES = 10


@dataclass(frozen=True)
class Window:
    """Heights in metres, with NaN for no data, and where they lie."""

    name: str
    values: Array
    transform: Any  # from the column and row of a cell's corner to the raster's coordinates
    crs: CRS
    plane: CRS
    unit: str  # as the file states it, or ""
    nodata: float | None
    read_as: str  # the unit that its heights were taken to be in, or "" if that is not known
    extent: Array | None  # of the whole raster, in its own CRS, if that is known

    def cells(self, xy: Array) -> Array:
        """Give the column and row of points on the ground plane. Cell centres are whole numbers."""
        return _to_corners(self.transform, convert(xy, self.plane, self.crs)) - 0.5

    def centres(self, row: Array, column: Array) -> Array:
        """Give the centres of some cells on the ground plane."""
        return convert(_apply(self.transform, np.c_[column, row] + 0.5), self.crs, self.plane)

    def was_cropped_at(self, xy: Array) -> Array:
        """Mark the points that are off the window, but on the raster that it was cut from."""
        off = ~self.holds(xy)
        if self.extent is None:
            return off
        x, y = convert(xy, self.plane, self.crs).T
        return np.asarray(off & shapely.contains_xy(shapely.box(*self.extent), x, y))

    def holds(self, xy: Array) -> Array:
        """Mark the points that are on the window."""
        cells = self.cells(xy) + 0.5
        size = np.array(self.values.shape[::-1])
        return np.asarray(((cells >= -1e-3) & (cells <= size + 1e-3)).all(axis=1))


def store_window(window: Window) -> StoredRaster:
    """Pack a window for a plan to hold."""
    rows, columns = window.values.shape
    profile = {
        "width": columns,
        "height": rows,
        "count": 1,
        "dtype": "float32",
        "compress": "deflate",
    }
    with MemoryFile() as memory:
        crs = window.crs.to_wkt()
        nodata = 0 if window.nodata == 0 else np.nan
        with memory.open(
            "GTiff", crs=crs, transform=window.transform, predictor=3, **profile
        ) as file:
            file.write(window.values.astype(np.float32), 1)
            file.units = ["metre"]
            file.update_tags(empty=nodata, unit=window.unit, read_as=window.read_as)
            file.update_tags(extent=json.dumps(np.asarray(window.extent).tolist()))
        return StoredRaster(window.name, memory.read())


def open_stored(stored: StoredRaster, role: str, box: Array, plane: CRS, unit: str) -> Window:
    """Read the part of a stored window that lies in a box, with its heights in the unit now set."""
    try:
        with MemoryFile(stored.geotiff) as memory, memory.open(driver="GTiff") as file:
            window = _read(file, stored.name, role, box, plane, None, "m")
            tags = file.tags()
    except RasterioError:
        raise InputError(
            f"The plan's copy of {stored.name} is damaged. Give `{role}` again."
        ) from None
    own = tags.get("unit", "")
    window = replace(window, nodata=float(tags.get("empty", "nan")), unit=own)
    if "read_as" not in tags:
        return replace(window, read_as="", extent=None)
    read_as = _unit_of(role, own, unit)
    values = window.values * (METRES[read_as] / METRES[tags["read_as"]])
    values = values.astype(np.float32).astype(float)
    return replace(
        window, values=values, read_as=read_as, extent=np.array(json.loads(tags["extent"]))
    )


def read_window(
    path: Path, role: str, box: Array, plane: CRS, stated_crs: CRS | None, unit: str
) -> Window:
    """Read the cells that lie in a box on the ground plane, and no others."""
    name = paths.printable(path.name)
    check_vrt(path)
    try:
        with paths.for_reading(path) as plain, rasterio.Env(), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with DatasetReader(plain.as_posix(), driver=_DRIVERS) as file:
                return _read(file, name, role, box, plane, stated_crs, unit)
    except RasterioError as error:
        cause = str(error.__cause__ or error).replace(plain.as_posix(), name).rstrip(".")
        raise InputError(
            f"{name} cannot be read as `{role}` ({cause}). It must be a whole raster file, such "
            "as a GeoTIFF, an ASCII grid or a VRT of local tiles."
        ) from None


def _read(
    file: Any, name: str, role: str, box: Array, plane: CRS, stated_crs: CRS | None, unit: str
) -> Window:
    _refuse_picture(file, name, role)
    whole = CRS.from_wkt(file.crs.to_wkt()) if file.crs else stated_crs
    if whole is None:
        raise InputError(f"{name} has no CRS. Set `crs` to its EPSG code, or assign one to it.")
    crs = whole.to_2d() if len(whole.axis_info) > 2 else whole
    if crs.is_engineering != plane.is_engineering:
        raise InputError(
            f"Only one of {name} and the targets has a place on Earth. Give both a real CRS."
        )
    rim = shapely.get_coordinates(shapely.segmentize(shapely.box(*box), (box[2] - box[0]) / 20))
    corners = _to_corners(file.transform, convert(rim, plane, crs))
    corners = corners[np.isfinite(corners).all(axis=1)]
    low = np.floor(corners.min(axis=0, initial=2**31) - 2).clip(0).astype(np.int64)
    high = (
        np.ceil(corners.max(axis=0, initial=-3) + 2).clip(None, file.shape[::-1]).astype(np.int64)
    )
    if (high <= low).any():
        raise InputError(
            f"{name} does not overlap the targets. Check that it is the right tile, and that its "
            f"CRS really is {crs.name}."
        )
    remedy = f"Resample {name} to larger cells, or plan a smaller area at a time."
    limits.check(float(np.prod(high - low)), limits.RASTER_CELLS, "raster cells", remedy)
    window = rasterio.windows.Window(*low.tolist(), *(high - low).tolist())
    raw = file.read(1, window=window, masked=True)
    if role != "canopy" and raw.dtype == np.uint8 and file.scales[0] == 1 and raw.max() >= 150:
        raise InputError(_picture(name, role, "its values look like the shades of a hillshade"))

    own = _stated_unit(file, whole)
    values = raw.astype(float).filled(np.nan) * file.scales[0] + file.offsets[0]
    read_as = _unit_of(role, own, unit)
    values *= METRES[read_as]
    # One value that is far too high stands for "no data". Many different ones are in another unit.
    if len(np.unique(values[values >= _HIGHEST])) > _MOST_FILL_VALUES:
        raise InputError(
            f"{name} has heights of {np.nanmax(values):,.0f} m. If they are centimetres or feet, "
            "set `terrain_unit`."
        )
    values[~((values > _LOWEST) & (values < _HIGHEST))] = np.nan
    # Single precision is what a plan stores, and is true to a millimetre on any mountain.
    values = values.astype(np.float32).astype(float)
    transform = file.window_transform(window)
    return Window(
        name, values, transform, crs, plane, own, file.nodata, read_as, np.array(file.bounds)
    )


def _unit_of(role: str, own: str, asked: str) -> str:
    """Give the unit of a raster's heights. `terrain_unit` does not overrule a canopy's own."""
    if asked == "auto" or (role == "canopy" and own):
        return own or "m"
    return asked


def _apply(transform: Any, points: Array) -> Array:
    matrix = np.reshape(transform[:6], (2, 3))
    return np.asarray(points @ matrix[:, :2].T + matrix[:, 2])


def _to_corners(transform: Any, xy: Array) -> Array:
    with np.errstate(invalid="ignore"):
        return _apply(~transform, xy)


def _stated_unit(file: Any, crs: CRS) -> str:
    """Give the unit of height from the band, or else from the CRS's vertical axis."""
    vertical = [axis.unit_name for axis in crs.axis_info if axis.direction == "up"]
    for text in (str(t).casefold() for t in (file.units[0], *vertical) if t):
        if any(word in text for word in ("foot", "feet", "ft")):
            return "us-ft" if "us" in text else "ft"
        if found := re.fullmatch(r"(?:(d|c|m)(?:eci|enti|illi)?)?m(?:et(?:re|er)s?)?", text):
            return f"{found[1] or ''}m"
    return ""


def _refuse_picture(file: Any, name: str, role: str) -> None:
    if not file.count:
        raise InputError(f"{name} holds several rasters. Export the one that is the `{role}`.")
    colours = {kind.name for kind in file.colorinterp} & {"red", "palette"}
    if colours and file.dtypes[0] in ("uint8", "uint16"):
        raise InputError(_picture(name, role, "it has colours"))
    if file.transform.is_identity or file.transform.is_degenerate:
        raise InputError(f"{name} is not georeferenced. Give it a position and a cell size.")


def _picture(name: str, role: str, why: str) -> str:
    return (
        f"{name} is a picture, and `{role}` needs heights: {why}. Give the elevation model that it "
        "was drawn from."
    )
