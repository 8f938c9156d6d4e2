"""Making lines fit to be routes: joining their parts, and smoothing the jitter of GPS tracks."""

from collections import deque
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import cKDTree

from gis_fullview.errors import InputError
from gis_fullview.geometry.angles import bearing, signed
from gis_fullview.geometry.surroundings.prisms import segments
from gis_fullview.reading.cleaning import Parts
from gis_fullview.support.arrays import Array, runs
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted

_JOINT = 0.1  # Parts whose ends are this many metres apart, or less, join.
# A track jitters if it turns by so many degrees one way and then the other, at this share of its
# vertices and at so many, and its vertices are no further apart than this on average.
_ZIGZAG_TURN = 8.0
_ZIGZAG_SHARE = 0.3
_LEAST_ZIGZAGS = 10
_IRREGULAR = 0.3
_LONGEST_STEP = 20.0
# Smoothing leaves an error in the heading of about this many radians.
_HEADING_ERROR = 0.08
_WIDEST = 10.0  # vertices
_THINNING = 0.1  # metres


def as_walks(parts: Parts, is_route: Array, log: Log) -> Parts:
    """Prepare those of a layer's shapes that are routes."""
    if not is_route.any():
        return parts
    wrong = is_route & (shapely.get_dimensions(parts.shapes) != 1)
    if wrong.any():
        raise InputError(
            f"{parts.layer.name}: `mode` route needs lines, unlike "
            f"{parts.layer.rows(parts.row[wrong])}. The command routes makes walks across areas."
        )
    parts, is_route = _with_parts_joined(parts, is_route, log)
    tracks = np.flatnonzero(is_route)[jitters(parts.shapes[is_route])]
    if not len(tracks):
        return parts
    log.warn(
        f"{parts.layer.name}: smoothed {counted(len(tracks), 'route')} with the zigzags of a GPS "
        f"track ({parts.layer.rows(parts.row[tracks])})."
    )
    shapes = parts.shapes.copy()
    shapes[tracks] = [_smoothed(track) for track in shapes[tracks]]
    return replace(parts, shapes=shapes)


def jitters(lines: Array) -> Array:
    """Mark the lines that zigzag from vertex to vertex, as no drawn path does."""
    ends, line = segments(lines)
    turn = signed(np.diff(bearing(ends[:, 2:] - ends[:, :2])))
    side = np.sign(turn) * (np.abs(turn) > _ZIGZAG_TURN) * (np.diff(line) == 0)
    zigzags = np.bincount(line[2:], side[1:] * side[:-1] < 0, len(lines))
    steps = np.bincount(line, minlength=len(lines))
    dense = shapely.length(lines) <= _LONGEST_STEP * steps
    likely = dense & (zigzags >= np.maximum(_LEAST_ZIGZAGS, _ZIGZAG_SHARE * steps))
    # The bends of a drawn ramp are alike, while noise varies by half its own size.
    bend = np.hypot(*np.diff(ends[:, 2:] - ends[:, :2], axis=0).T) * (np.diff(line) == 0)
    mean, square = (
        np.bincount(line[1:], x, len(lines)) / (steps - 1).clip(1) for x in (bend, bend**2)
    )
    likely &= square > (1 + _IRREGULAR**2) * mean**2
    if likely.mean() > 0.5:
        return np.asarray(likely)
    # A few corners of a street may alternate by chance, so among drawn lines it takes more.
    return np.asarray(likely & (zigzags >= _ZIGZAG_SHARE * steps + 1.5 * np.sqrt(steps)))


def _smoothed(track: shapely.LineString) -> shapely.LineString:
    """Average the vertices with a Gaussian, as wide as the noise is large against the pace."""
    from scipy.ndimage import gaussian_filter1d  # which takes a tenth of a second to import

    xy = shapely.get_coordinates(track)
    # The median length of a second difference of white noise is 2.9 times its deviation.
    noise = np.median(np.hypot(*np.diff(xy, 2, axis=0).T)) / 2.9
    lag = min(10, len(xy) // 2)
    pace = np.median(np.hypot(*(xy[lag:] - xy[:-lag]).T)) / lag
    # A Gaussian of width w leaves noise / √(4 √π w³) in the slope.
    width = (noise / max(pace, 0.1) / _HEADING_ERROR) ** (2 / 3) / (4 * np.sqrt(np.pi)) ** (1 / 3)
    smooth = gaussian_filter1d(xy, np.clip(width, 0.7, _WIDEST), axis=0, mode="nearest")
    return shapely.simplify(shapely.LineString(smooth), _THINNING, preserve_topology=False)


def _with_parts_joined(parts: Parts, is_route: Array, log: Log) -> tuple[Parts, Array]:
    bounds = runs(parts.row, len(parts.layer))
    several = np.flatnonzero((np.diff(bounds) > 1) & is_route[bounds[:-1]])
    if not len(several):
        return parts, is_route
    shapes = parts.shapes.copy()
    broken = []
    for row in several:
        own = slice(bounds[row], bounds[row + 1])
        walks = _joined(shapes[own])
        shapes[own] = [*walks, *[None] * (own.stop - own.start - len(walks))]
        broken += [row] if len(walks) > 1 else []
    if broken:
        log.warn(
            f"{parts.layer.name}: the parts of {parts.layer.rows(np.array(broken))} do not all "
            "join end to start, so each unbroken piece is a route of its own."
        )
    kept = ~shapely.is_missing(shapes)
    return replace(parts, shapes=shapes).keep(kept), is_route[kept]


def _joined(lines: Array) -> list[shapely.LineString]:
    """Chain lines end to start, in their own order where a walk passes one place twice."""
    parts = [shapely.get_coordinates(line) for line in lines]
    ends = np.array([[xy[0], xy[-1]] for xy in parts])
    indexes = cKDTree(ends[:, 0]), cKDTree(ends[:, 1])
    is_used = np.zeros(len(parts), bool)

    def take(place: Array, end: int) -> Array | None:
        """Use up the first part that starts (0) or ends (1) at a place."""
        near = np.array(indexes[end].query_ball_point(place, _JOINT), np.int64)
        if is_used[near].all():
            return None
        first = near[~is_used[near]].min()
        is_used[first] = True
        return np.asarray(parts[first])

    walks = []
    for number, part in enumerate(parts):
        if is_used[number]:
            continue
        is_used[number] = True
        walk = deque([part])
        while (after := take(walk[-1][-1], 0)) is not None:
            walk.append(after[1:])
        while (before := take(walk[0][0], 1)) is not None:
            walk.appendleft(before[:-1])
        walks.append(shapely.LineString(np.concatenate(walk)))
    return walks
