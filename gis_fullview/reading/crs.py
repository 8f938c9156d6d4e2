"""Bringing layers onto one ground plane, and naming those that are in the wrong place."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from pyproj import CRS

from gis_fullview.errors import InputError
from gis_fullview.geometry.projection import WGS84, Projection, convert, convert_shapes
from gis_fullview.reading.cleaning import Parts, repair
from gis_fullview.reading.drawings import is_drawing
from gis_fullview.settings import limits
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import amount, counted

# Layers further apart than this have nothing to do with each other.
_APART = 2 * limits.RANGE
# Up to this share of the targets may be left out as strays. More means the data is too wide.
_STRAY_SHARE = 0.2
_KM = f"{limits.RADIUS / 1000:.0f} km"


def crs_of(parts: Parts) -> CRS:
    """Give the CRS, which every layer has once it is read."""
    assert parts.layer.crs is not None
    return parts.layer.crs


def check_labels(layers: Sequence[Parts]) -> None:
    """Refuse coordinates that cannot be what their CRS says they are."""
    layers = [parts for parts in layers if len(parts.shapes)]
    local = [crs_of(parts).is_engineering for parts in layers]
    if any(local) and not all(local):
        plain, placed = (layers[local.index(kind)].layer.name for kind in (True, False))
        raise InputError(
            f"{plain} is in local metres, but {placed} has a place on Earth. "
            "Give every layer a real CRS."
        )
    for parts in layers:
        crs = crs_of(parts)
        name = parts.layer.name
        x, y = np.median(np.abs(parts.drawn), axis=0)
        if crs.is_geographic and (x > 400 or y > 90):
            cause = "Its latitude and longitude look swapped" if x <= 90 and y <= 180 else (
                "They look like metres; assign the layer its real CRS, or set `crs`"
            )  # fmt: skip
            raise InputError(
                f"{name} is labelled {crs.name}, but coordinates such as {amount(x)}, {amount(y)} "
                f"are not longitude and latitude. {cause}."
            )
        if not (crs.is_geographic or crs.is_projected or crs.is_engineering):
            raise InputError(f"{name} is in {crs.name}, which is not a map CRS. Reproject it.")
    flat = [parts for parts in layers if not crs_of(parts).is_geographic]
    xy = np.concatenate([np.empty((0, 2)), *map(_off_zero, flat)])
    if len(xy) > 1 and (np.abs(xy) <= [180, 90]).all() and 0 < np.ptp(xy, axis=0).max() < 1:
        boxes = np.concatenate([shapely.bounds(parts.shapes) for parts in flat])
        if (boxes[:, 2:] - boxes[:, :2]).max() < 1:
            raise InputError(_degrees_as_metres(flat[0]))


def choose_projection(layers: Sequence[Parts], output: CRS) -> Projection:
    """Centre the ground plane on the largest of some layers."""
    parts = max(layers, key=lambda parts: len(parts.shapes))
    xy = _off_zero(parts)
    if (
        not crs_of(parts).is_engineering
        and not np.isfinite(convert(xy, crs_of(parts), WGS84)).any()
    ):
        raise InputError(
            f"{parts.layer.name} lies outside its CRS, {crs_of(parts).name}. Assign its real CRS."
        )
    return Projection.around(xy, crs_of(parts), output)


def place(parts: Parts, projection: Projection, log: Log, essential: bool = False) -> Parts:
    """Project a layer, leaving out what is far from the centre.

    An essential layer is one that the result is about, so it may lose a few strays at most.
    """
    if not len(parts.shapes):
        return parts
    projected = replace(parts, shapes=convert_shapes(parts.shapes, crs_of(parts), projection.crs))
    if projection.crs.is_engineering:
        return projected
    xy, part = shapely.get_coordinates(projected.shapes, return_index=True)
    distance = np.zeros(len(parts.shapes))
    np.maximum.at(distance, part, np.nan_to_num(np.hypot(*xy.T), nan=np.inf))
    far = distance > limits.RADIUS
    at_zero = (distance > _APART) & ~parts.drawn.any(axis=1)
    if far.all() and not at_zero.all() and distance.min() > limits.RADIUS:
        if (np.hypot(*xy.T) > 2 * limits.RADIUS).all() and not _spans(xy):
            raise InputError(_apart(parts, projection, float(distance.min())))
        essential = True
    strays = far & ~at_zero
    if essential and (strays.sum() > max(1, _STRAY_SHARE * len(far)) or (far | at_zero).all()):
        raise InputError(
            f"{parts.layer.name} is too wide to plan at once: {parts.layer.rows(parts.row[far])} "
            f"would lie more than {_KM} from the centre. Split it into regions, or check its CRS."
        )
    projected = projected.drop(at_zero, "feature", "at 0, 0", log)
    projected = projected.drop(far[~at_zero], "stray", f"over {_KM} from the centre", log)
    _name_outliers(projected, distance[~far & ~at_zero], log)
    return repair(projected)


def check_overlap(raw: Parts, placed: Parts, area: Array, projection: Projection) -> None:
    """Refuse a layer that is nowhere near the box `area`."""
    if len(placed.shapes):
        extent = shapely.box(*shapely.total_bounds(placed.shapes))
        if (distance := shapely.distance(extent, shapely.box(*area))) > _APART:
            raise InputError(_apart(raw, projection, distance))


def on_map(parts: Parts, projection: Projection) -> Array:
    """Give placed points in the output CRS. Those in it already keep every digit."""
    xy = convert(parts.drawn, crs_of(parts), projection.output)
    moved = np.isnan(parts.drawn[:, 0])
    xy[moved] = projection.to_map(shapely.get_coordinates(parts.shapes[moved]))
    return xy


def _off_zero(parts: Parts) -> Array:
    """Give the parts' positions, without those at 0, 0 unless all are."""
    return parts.drawn[parts.drawn.any(axis=1)] if parts.drawn.any() else parts.drawn


def _spans(xy: Array) -> bool:
    """Tell whether points lie all around the centre, as one very wide layer does."""
    return bool(
        np.isfinite(xy).all() and (np.sign(xy.min(axis=0)) != np.sign(xy.max(axis=0))).all()
    )


def _name_outliers(parts: Parts, distance: Array, log: Log) -> None:
    if len(distance) >= 5:
        lone = distance > max(_APART, 20 * np.quantile(distance, 0.75))
        if lone.any():
            log.warn(
                f"{parts.layer.name}: kept {counted(lone.sum(), 'stray')} up to "
                f"{distance.max() / 1000:,.0f} km from the rest "
                f"({parts.layer.rows(parts.row[lone])}). Check the coordinates."
            )


def _apart(parts: Parts, projection: Projection, distance: float) -> str:
    xy = np.median(parts.drawn, axis=0, keepdims=True)
    crs = crs_of(parts)
    away = f"{distance / 1000:,.0f} km" if np.isfinite(distance) else "far"
    problem = f"{parts.layer.name} does not overlap the other layers: it lies {away} away."
    if not projection.crs.is_engineering:
        if np.hypot(*convert(xy[:, ::-1], crs, projection.crs)[0]) < min(
            distance / 2, limits.RADIUS
        ):
            return f"{problem} Its x and y, or longitude and latitude, are swapped. Swap them back."
        if not crs.is_geographic and (np.abs(xy) <= [180, 90]).all():
            return f"{problem} {_degrees_as_metres(parts)}"
    return (
        f"{problem} Check the CRS of every layer, and whether one has latitude and longitude "
        "swapped, or degrees labelled as metres."
    )


def _degrees_as_metres(parts: Parts) -> str:
    if is_drawing(parts.layer) and crs_of(parts).is_engineering:
        return (
            f"{parts.layer.name} is less than a metre across in the unit that it states. Correct "
            "the drawing's INSUNITS."
        )
    return (
        f"{parts.layer.name} is labelled {crs_of(parts).name}, but its coordinates look like "
        "degrees. Assign it EPSG:4326, or set `crs` to that if it has no CRS of its own."
    )
