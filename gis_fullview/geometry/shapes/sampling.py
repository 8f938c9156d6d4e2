"""Points along lines and inside polygons."""

from dataclasses import dataclass

import numpy as np
import shapely

from gis_fullview.geometry.angles import bearing
from gis_fullview.geometry.surroundings.prisms import segments
from gis_fullview.settings import limits
from gis_fullview.support.arrays import Array, Rows, runs, spread

# The steps of that sequence are the reciprocals of the plastic number and of its square.
_ROBERTS = 1 / 1.324717957244746 ** np.array([1, 2])
_MOST_TRIES = 20


@dataclass(frozen=True)
class Samples(Rows):
    """Points that stand for shapes, each with its share of the length or area."""

    xy: Array
    shape: Array
    size: Array
    direction: Array  # the grid bearing of a line, else NaN


def sample_count(shapes: Array, spacing: Array) -> float:
    """Estimate how many samples `sample` would give."""
    return float((shapely.area(shapes) / spacing**2 + shapely.length(shapes) / spacing + 1).sum())


def sample(shapes: Array, spacing: Array, setting: str = "spacing") -> Samples:
    """Sample single points, lines and polygons. The sizes of a shape's samples sum to its own."""
    limits.check(sample_count(shapes, spacing), limits.SAMPLES, "samples", f"Raise `{setting}`.")
    dimension = shapely.get_dimensions(shapes)
    parts = []
    for wanted, sampler in enumerate((_points, _lines, _polygons)):
        rows = np.flatnonzero(dimension == wanted)
        found = sampler(shapes[rows], spacing[rows])
        parts.append(Samples(found.xy, rows[found.shape], found.size, found.direction))
    samples = Samples.join(parts)
    return samples.take(np.argsort(samples.shape, kind="stable"))


def scatter(polygons: Array, area: float) -> Samples:
    """Spread points over single polygons, each standing for an area, with no row in any direction.

    They are the points of Roberts's low-discrepancy sequence, in each polygon's bounding box.
    """
    box = shapely.bounds(polygons)
    extent = box[:, 2:] - box[:, :2]
    box_area = extent.prod(axis=1)
    # A sliver that lies across a large box gets fewer points than its share.
    count = np.minimum(box_area / area, _MOST_TRIES * shapely.area(polygons) / area)
    count = np.ceil(count).astype(np.int64)
    polygon, nth = spread(np.zeros_like(count), count)
    xy = box[polygon, :2] + (0.5 + nth[:, None] * _ROBERTS) % 1 * extent[polygon]
    shapely.prepare(polygons)
    inside = shapely.contains_xy(polygons[polygon], *xy.T)
    size = box_area[polygon] / count[polygon]
    return Samples(xy, polygon, size, np.full(len(size), np.nan)).take(inside)


def _points(points: Array, _: Array) -> Samples:
    count = len(points)
    xy = shapely.get_coordinates(points)
    return Samples(xy, np.arange(count), np.ones(count), np.full(count, np.nan))


def _lines(lines: Array, spacing: Array) -> Samples:
    """Cut each line into equal stretches no longer than the spacing, and take their middles."""
    edges, owner = segments(lines)
    step = edges[:, 2:] - edges[:, :2]
    walked = np.r_[0, np.cumsum(np.hypot(*step.T))]
    bounds = runs(owner, len(lines))
    length = np.diff(walked[bounds])
    # The allowance keeps a 100 m line at 20 samples when projection makes it 100.04 m.
    count = np.maximum(np.ceil(length / spacing * (1 - 1e-3)), length > 0).astype(np.int64)
    line, nth = spread(np.zeros_like(count), count)
    size = length[line] / count[line]
    at = walked[bounds[line]] + (nth + 0.5) * size
    edge = np.clip(np.searchsorted(walked, at, "right") - 1, bounds[line], bounds[line + 1] - 1)
    share = (at - walked[edge]) / np.hypot(*step[edge].T)
    return Samples(edges[edge, :2] + share[:, None] * step[edge], line, size, bearing(step[edge]))


def _polygons(polygons: Array, spacing: Array) -> Samples:
    """Lay a grid on each polygon. A cell that the outline cuts is sampled in what is left."""
    west, south, east, north = shapely.bounds(polygons).T
    columns, rows = (
        np.maximum(np.ceil(extent / spacing * (1 - 1e-3)), 1).astype(np.int64)
        for extent in (east - west, north - south)
    )
    wide = (east - west) / columns
    tall = (north - south) / rows

    # Going strip by strip spares a long diagonal polygon the cells of its whole bounding box.
    polygon, row = spread(np.zeros_like(rows), rows)
    bottom = south[polygon] + row * tall[polygon]
    strips = shapely.box(west[polygon], bottom, east[polygon], bottom + tall[polygon])
    pieces, strip = shapely.get_parts(
        shapely.intersection(polygons[polygon], strips), return_index=True
    )
    real = shapely.area(pieces) > 0
    pieces = pieces[real]
    polygon = polygon[strip[real]]
    bottom = bottom[strip[real]]
    reach = (shapely.bounds(pieces)[:, ::2] - west[polygon, None]) / wide[polygon, None]
    piece, column = spread(np.floor(reach[:, 0]).astype(int), np.ceil(reach[:, 1]).astype(int))

    polygon = polygon[piece]
    bottom = bottom[piece]
    left = west[polygon] + column * wide[polygon]
    wide = wide[polygon]
    tall = tall[polygon]
    xy = np.column_stack([left + wide / 2, bottom + tall / 2])
    size = wide * tall
    cells = shapely.box(left, bottom, left + wide, bottom + tall)
    shapely.prepare(polygons)
    cut = np.flatnonzero(~shapely.covers(polygons[polygon], cells))
    remains = shapely.intersection(pieces[piece[cut]], cells[cut])
    size[cut] = np.where(shapely.area(remains) > 1e-9 * size[cut], shapely.area(remains), 0)
    solid = size[cut] > 0
    xy[cut[solid]] = shapely.get_coordinates(shapely.point_on_surface(remains[solid]))
    return Samples(xy, polygon, size, np.full(len(size), np.nan)).take(size > 0)
