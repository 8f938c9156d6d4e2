"""Ground metres and true north, whatever the CRS of the data."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely
from pyproj import CRS, Transformer

from gis_fullview.geometry.angles import bearing, signed
from gis_fullview.support.arrays import Array
from gis_fullview.support.batches import in_batches

LOCAL = CRS.from_wkt('LOCAL_CS["Local metres",UNIT["metre",1],AXIS["X",EAST],AXIS["Y",NORTH]]')
WGS84 = CRS.from_epsg(4326)
_FAR = 1e15  # metres


@lru_cache(maxsize=64)
def _transformer(source: CRS, goal: CRS) -> Transformer:
    return Transformer.from_crs(source, goal, always_xy=True)


def convert(xy: Array, source: CRS, goal: CRS) -> Array:
    """Convert coordinates. Those outside a CRS's domain become infinite."""
    if source == goal or not len(xy):
        return xy.copy()
    if source.is_engineering:
        metres = [crs.axis_info[0].unit_conversion_factor for crs in (source, goal)]
        return xy * (metres[0] / metres[1])
    transform = _transformer(source, goal).transform
    # A list keeps pyproj from treating an array of one as a scalar.
    if len(xy) == 1:
        return np.column_stack(transform(*xy.T.tolist()))
    parts = in_batches(lambda rows: np.column_stack(transform(*xy[rows].T)), len(xy), 100_000)
    return np.concatenate(parts)


def convert_shapes(shapes: Array, source: CRS, goal: CRS) -> Array:
    """Convert every vertex of the shapes."""
    if len(shapes) and (shapely.get_type_id(shapes) == shapely.GeometryType.POINT).all():
        xy = shapely.get_coordinates(shapes)
        if len(xy) == len(shapes):  # Making points afresh is quicker than copying them.
            return np.asarray(shapely.points(convert(xy, source, goal)))
    return shapely.transform(shapes, lambda xy: convert(xy, source, goal))


def middle(lonlat: Array) -> tuple[float, float]:
    """Find a centre that neither strays nor the antimeridian pull away."""
    lon, lat = np.radians(lonlat).T
    x, y, z = np.median([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
    return float(np.degrees(np.arctan2(y, x))), float(np.degrees(np.arctan2(z, np.hypot(x, y))))


@dataclass(frozen=True)
class Projection:
    """A conformal projection to ground metres, and the CRS in which results are written."""

    crs: CRS
    output: CRS

    @classmethod
    def around(cls, xy: Array, source: CRS, output: CRS) -> Projection:
        """Centre a stereographic projection on some points."""
        if source.is_engineering:
            return cls(LOCAL, output)
        lonlat = convert(xy, source, WGS84)
        lon, lat = middle(lonlat[np.isfinite(lonlat).all(axis=1)])
        # Rounding gives the same plane for the same data in another CRS.
        plane = f"+proj=stere +lat_0={lat:.3f} +lon_0={lon:.3f} +k=1 +datum=WGS84 +units=m"
        return cls(CRS(plane), output)

    def north(self, xy: Array) -> Array:
        """Give the grid bearing of true north at each point."""
        if self.crs.is_engineering or not len(xy):
            return np.zeros(len(xy))
        # On a stereographic plane, each meridian is a circle through the two poles. Its direction
        # follows from the bearings of those, which lie on the plane's y axis.
        north_pole, south_pole = self._poles
        return signed(bearing(north_pole - xy) + bearing(xy - south_pole))

    @cached_property
    def _poles(self) -> Array:
        """Where the north pole and the south pole are. One may be endlessly far away."""
        y = convert(np.array([[0.0, 90.0], [0.0, -90.0]]), WGS84, self.crs)[:, 1]
        return np.column_stack([[0, 0], np.where(np.abs(y) < _FAR, y, [np.inf, -np.inf])])

    def to_map(self, xy: Array) -> Array:
        """Convert ground coordinates to the output CRS."""
        return convert(xy, self.crs, self.output)

    def shapes_to_map(self, shapes: Array) -> Array:
        """Convert shapes to the output CRS, keeping those on the antimeridian in one piece."""
        mapped = convert_shapes(shapes, self.crs, self.output)
        if self.output.is_geographic:
            west, _, east, _ = shapely.bounds(mapped).T
            torn = east - west > 180
            mapped[torn] = shapely.transform(mapped[torn], lambda xy: xy + (xy < 0) * [360, 0])
        return mapped
