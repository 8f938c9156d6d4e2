"""Where a raster misses part of a scene: beyond its edge, or in a hole with no data."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from rasterio.fill import fillnodata
from scipy import ndimage

from gis_fullview.errors import InputError
from gis_fullview.geometry.angles import bearing
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.projection import Projection
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.formats.raster import Window
from gis_fullview.reading.loading import all_shapes
from gis_fullview.scene.surroundings import Outlines
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted, side

# A hole is small if all of it is within this many metres of data, or in the next cell.
_SMALL_HOLE = 5.0
# A plan keeps its rasters out to the privacy range, up to this many metres, and this many more.
_MOST_KEPT = 300.0
_LEAST_KEPT = 30.0
_MOST_PROBES = 200_000
# Ground does not fall this many metres to exactly 0 all along an edge.
DROP_TO_ZERO = 5.0


def without_zero_fill(window: Window, log: Log) -> Window:
    """Take zeros for no data, if they lie far beneath all the ground that borders on them."""
    zero = window.values == 0
    if not zero.any():
        return window
    border = window.values[ndimage.binary_dilation(zero) & ~zero & ~np.isnan(window.values)]
    if not len(border) or np.quantile(np.abs(border), 0.1) < DROP_TO_ZERO:
        return window
    log.warn(f"{window.name} has cells of 0 far beneath the rest, which are taken as no data.")
    return replace(window, values=np.where(zero, np.nan, window.values))


@dataclass(frozen=True)
class Needs:
    """The ground that sight lines can cross."""

    targets: list[Parts]
    cameras: list[tuple[Parts, Cameras]]
    in_reach: list[Array]  # for each layer, the cameras that exist or can reach a target
    index: shapely.STRtree  # of the targets
    buildings: Array
    projection: Projection

    @classmethod
    def of(
        cls,
        targets: list[Parts],
        cameras: list[tuple[Parts, Cameras]],
        obstacles: Outlines,
        projection: Projection,
    ) -> Needs:
        """Find the cameras that matter."""
        index = shapely.STRtree(all_shapes(targets))
        in_reach = []
        for _, layer in cameras:
            near = index.query_nearest(
                shapely.points(layer.xy), layer.max_range.max() + 1, True, all_matches=False
            )
            distance = np.full(len(layer), np.inf)
            distance[near[0][0]] = near[1]
            in_reach.append(~layer.offered | (distance <= layer.max_range + 1))
        solid = (shapely.get_dimensions(obstacles.shapes) == 2) & ~(obstacles.base > 0)
        return cls(targets, cameras, in_reach, index, obstacles.shapes[solid], projection)

    @cached_property
    def active(self) -> Cameras:
        """The cameras that matter."""
        pairs = zip(self.cameras, self.in_reach, strict=True)
        return Cameras.join([cameras.take(rows) for (_, cameras), rows in pairs])

    def box(self, with_privacy: bool) -> Array:
        """Give the extent of the targets, and of all that those cameras can see."""
        cameras = self.active
        reach = (cameras.privacy_range if with_privacy else cameras.max_range)[:, None]
        targets = shapely.total_bounds(self.index.geometries).reshape(2, 2)
        # A camera that is later moved by hand may stand anywhere within reach of the targets.
        targets = targets + np.array([[-1], [1]]) * cameras.max_range.max(initial=0)
        corners = np.concatenate([targets, cameras.xy - reach, cameras.xy + reach])
        return np.r_[corners.min(axis=0) - 2, corners.max(axis=0) + 2]

    def box_to_keep(self, needed: Array) -> Array:
        """Widen the box that a run needs, for the zones and the ranges that a revision may add."""
        margin = min(self.active.privacy_range.max(initial=0), _MOST_KEPT) + _LEAST_KEPT
        targets = shapely.total_bounds(self.index.geometries).reshape(2, 2)
        places = np.concatenate([targets, self.active.xy])
        low = np.minimum(places.min(axis=0) - margin, needed[:2])
        high = np.maximum(places.max(axis=0) + margin, needed[2:])
        return np.r_[low, high]

    def check_extent(self, window: Window, role: str, zones: Array, log: Log) -> list[Array]:
        """Refuse targets and existing cameras that are off a raster. Mark the sites to keep."""
        remedy = f"Give a `{role}` that reaches further, such as a VRT of the neighbouring tiles"
        for parts in self.targets:
            xy, shape = shapely.get_coordinates(parts.shapes, return_index=True)
            if (off := ~window.holds(xy)).any():
                raise InputError(
                    f"{window.name} stops short of {parts.layer.name}, "
                    f"{parts.layer.rows(parts.row[shape[off]])}, {self._beyond(window, xy[off])}. "
                    f"{remedy}, or clip the targets to it."
                )
        kept = []
        for (parts, cameras), near in zip(self.cameras, self.in_reach, strict=True):
            kept.append(~near | window.holds(cameras.xy))
            if (off := ~kept[-1]).any():
                rows = np.unique(cameras.site[off])
                problem = (
                    f"{window.name} stops short of {parts.layer.name}, "
                    f"{parts.layer.rows(parts.row[rows])}, {self._beyond(window, cameras.xy[off])}."
                )
                if not cameras.offered.all() or not kept[-1].any():
                    raise InputError(f"{problem} {remedy}.")
                log.warn(
                    f"{problem} Left out {counted(len(rows), 'site')}. {remedy}.",
                    left_out=len(rows),
                )
        if len(zones) and len(self.active):
            points = shapely.points(self.active.xy)
            near = shapely.STRtree(zones).query(points, "dwithin", self.active.privacy_range)[1]
            xy = shapely.get_coordinates(zones[np.unique(near)])
            if (
                off := ~window.holds(xy) & shapely.contains_xy(shapely.box(*self.box(True)), *xy.T)
            ).any():
                log.warn(
                    f"{window.name} stops short of privacy zones {self._beyond(window, xy[off])}. "
                    f"The heights at its edge are taken to go on. {remedy}."
                )
        return kept

    def refuse_if_cropped(self, window: Window, role: str, zones: list[Parts]) -> None:
        """Refuse to guess at ground that was cut from a plan's copy of a raster."""
        cameras = self.active
        places = [cameras.xy, shapely.get_coordinates(self.index.geometries)]
        if window.extent is None:
            # Such a copy held all that its own plan needed, as far as the raster reached.
            places = [np.empty((0, 2))]
            zones = [parts for parts in zones if not parts.layer.stored]
        if zones:
            shapes = all_shapes(zones)
            discs = shapely.buffer(shapely.points(cameras.xy), cameras.privacy_range, quad_segs=2)
            disc, zone = shapely.STRtree(shapes).query(discs, "intersects")
            places.append(shapely.get_coordinates(shapely.intersection(discs[disc], shapes[zone])))
        xy = np.concatenate(places)
        if (cropped := window.was_cropped_at(xy)).any():
            raise InputError(
                f"The plan's copy of {window.name} stops short of what this run needs, "
                f"{self._beyond(window, xy[cropped])}. Give `{role}` again."
            )

    def fill_holes(self, window: Window, role: str, log: Log) -> Array:
        """Interpolate across the holes, and refuse a large one that sight lines could cross."""
        missing = np.isnan(window.values)
        if not missing.any():
            return window.values
        corner = window.centres(np.array([0, 1, 0]), np.array([0, 0, 1]))
        cell = np.linalg.norm(corner[1:] - corner[0], axis=1)
        distance, nearest = ndimage.distance_transform_edt(missing, cell, return_indices=True)
        small = max(_SMALL_HOLE, 1.5 * cell.max())
        large = missing if missing.all() else distance > small
        if (place := self.first_needed(window, large)) or missing.all():
            raise InputError(
                f"{window.name} has no data {place or 'around the targets'}, in a hole too large "
                f"to fill safely. Give a complete `{role}`, or fill it with GDAL's Fill NoData."
            )
        if place := self.first_needed(window, missing):
            log.warn(
                f"{window.name} has small holes, as {place}. They were filled from around them."
            )
        filled = window.values[tuple(nearest)].astype(np.float32)
        return np.asarray(fillnodata(filled, ~missing, 2 * small / cell.min()), float)

    def first_needed(self, window: Window, marked: Array) -> str:
        """Name the place of a marked cell that a sight line could cross, or give ""."""
        row, column = np.nonzero(marked)
        some = slice(None, None, len(row) // _MOST_PROBES + 1)
        xy = window.centres(row[some], column[some])
        ends = np.concatenate([shapely.get_coordinates(self.index.geometries), self.active.xy])
        hull = shapely.multipoints(ends).convex_hull.buffer(_SMALL_HOLE)
        points = shapely.points(xy[shapely.contains_xy(hull, *xy.T)])
        points = np.delete(points, shapely.STRtree(self.buildings).query(points, "within")[0])
        reach = self.active.max_range.max(initial=0) + _SMALL_HOLE
        (near, _), distance = self.index.query_nearest(points, reach, True, all_matches=False)
        return (
            self.place(shapely.get_coordinates(points[near[distance.argmin()]]))
            if len(near)
            else ""
        )

    def place(self, xy: Array) -> str:
        """Name the first of some points in the coordinates of the user's map."""
        x, y = self.projection.to_map(xy[:1])[0]
        digits = 5 if self.projection.output.is_geographic else 0
        return f"near {x:.{digits}f}, {y:.{digits}f}"

    def _beyond(self, window: Window, xy: Array) -> str:
        rows, columns = window.values.shape
        column, row = window.cells(xy[:1]).T
        edge = window.centres(row.clip(0, rows - 1), column.clip(0, columns - 1))
        return f"to its {side(bearing(xy[:1] - edge)[0])}, {self.place(xy)}"
