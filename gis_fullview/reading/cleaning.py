"""Cleaning a layer's shapes: single, flat, valid, and of the kinds that its role takes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely

from gis_fullview.errors import InputError
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.settings.commands import INPUTS
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted

_KINDS = ("point", "line", "polygon")
_REMEDIES = {
    "sites": "Make points along them with the sites command.",
    "obstacles": "Give trees as `trees`, and buffer other points into polygons.",
    "privacy_zones": "Buffer them into polygons first.",
}


@dataclass(frozen=True)
class Parts:
    """Single shapes, each with its row in a layer that holds no other rows."""

    layer: Layer
    shapes: Array
    row: Array
    drawn: Array  # the first vertex of each in the layer's CRS, or NaN once it has been moved

    def keep(self, kept: Array) -> Parts:
        """Pick parts, and drop the rows that are left with none."""
        rows, row = np.unique(self.row[kept], return_inverse=True)
        return Parts(self.layer.take(rows), self.shapes[kept], row, self.drawn[kept])

    def drop(self, dropped: Array, noun: str, why: str, log: Log) -> Parts:
        """Leave parts out, and say so."""
        if not dropped.any():
            return self
        log.warn(
            f"{self.layer.name}: left out {counted(dropped.sum(), noun)} {why} "
            f"({self.layer.rows(self.row[dropped])}).",
            left_out=dropped.sum(),
        )
        return self.keep(~dropped)


def shapes_for(role: str) -> tuple[str, ...]:
    """Name the kinds of shape that a role takes."""
    return INPUTS["existing" if role == "from_plan" else role].shapes


def of_wanted_kind(layer: Layer, role: str) -> Layer:
    """Pick a role's features from a file that holds every kind. If it has none, all are kept."""
    assert layer.shapes is not None
    wanted = shapes_for(role)
    fit = np.isin(shapely.get_dimensions(layer.shapes), [_KINDS.index(kind) for kind in wanted])
    fit |= shapely.get_type_id(layer.shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    fit |= is_outline(layer.shapes) & ("polygon" in wanted)
    return layer.take(fit) if fit.any() else layer


def is_outline(shapes: Array) -> Array:
    """Mark the lines that close on themselves."""
    return np.asarray((shapely.get_num_points(shapes) > 3) & shapely.is_closed(shapes))


def as_polygons(outlines: Array) -> Array:
    """Fill closed lines."""
    xy, line = shapely.get_coordinates(outlines, return_index=True)
    return np.asarray(shapely.polygons(shapely.linearrings(xy, indices=line)))


def clean(layer: Layer, role: str, log: Log) -> Parts:
    """Split a layer into parts that suit a role, warning of all that is changed or left out."""
    assert layer.shapes is not None
    parts = Parts(layer, layer.shapes, np.arange(len(layer)), np.zeros((len(layer), 2)))
    blank = shapely.is_missing(parts.shapes) | shapely.is_empty(parts.shapes)
    xy, part = shapely.get_coordinates(parts.shapes, return_index=True)
    blank[part[~np.isfinite(xy).all(axis=1)]] = True
    parts = parts.drop(blank, "feature", "with no geometry", log)
    if (raised := shapely.has_z(parts.shapes)).any():
        log.warn(
            f"{layer.name}: the Z values of {counted(raised.sum(), 'feature')} are not used. "
            "Heights count from the `terrain`, or else from flat ground."
        )
    flat = parts.shapes.copy()
    deep = shapely.get_coordinate_dimension(parts.shapes) > 2
    flat[deep] = shapely.force_2d(flat[deep])
    parts = _explode(replace(parts, shapes=flat))
    wanted = shapes_for(role)
    if "polygon" in wanted and "line" not in wanted and (closed := is_outline(parts.shapes)).any():
        parts.shapes[closed] = as_polygons(parts.shapes[closed])
    parts = repair(parts, log)

    dimension = shapely.get_dimensions(parts.shapes)
    wrong = ~np.isin(dimension, [_KINDS.index(kind) for kind in wanted])
    takes = f"`{role}` takes {' or '.join(f'{kind}s' for kind in wanted)}"
    if wrong.any() and wrong.all():
        found = " and ".join(f"{_KINDS[d]}s" for d in np.unique(dimension))
        raise InputError(
            f"{layer.name} holds {found}, but {takes}. "
            + _REMEDIES.get(role, "Choose another layer.")
        )
    parts = parts.drop(wrong, "shape", f"of another kind, as {takes}", log)
    xy, part = shapely.get_coordinates(parts.shapes, return_index=True)
    return replace(parts, drawn=xy[np.diff(part, prepend=-1) > 0])


def repair(parts: Parts, log: Log | None = None) -> Parts:
    """Make shapes valid. Without `log`, this mends rounding faults and says nothing."""
    invalid = ~shapely.is_valid(parts.shapes)
    if not invalid.any():
        return parts
    shapes = parts.shapes.copy()
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    parts = replace(parts, shapes=shapes)
    vanished = shapely.is_empty(shapes)
    if log:
        if (mended := invalid & ~vanished).any():
            log.warn(
                f"{parts.layer.name}: repaired {counted(mended.sum(), 'invalid polygon')} "
                f"({parts.layer.rows(parts.row[mended])}).",
                repaired=mended.sum(),
            )
        parts = parts.drop(vanished, "shape", "with no length or area", log)
    return _explode(parts)


def _explode(parts: Parts) -> Parts:
    while (shapely.get_type_id(parts.shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, index = shapely.get_parts(parts.shapes, return_index=True)
        parts = Parts(parts.layer, shapes, parts.row[index], parts.drawn[index])
    return parts.keep(~shapely.is_empty(parts.shapes))
