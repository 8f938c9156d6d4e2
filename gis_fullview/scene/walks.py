"""Making lines fit to be routes, by joining their parts."""

from collections import deque
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import cKDTree

from gis_fullview.errors import InputError
from gis_fullview.geometry.shapes.tracks import jitters
from gis_fullview.reading.cleaning import Parts
from gis_fullview.support.arrays import Array, first_of_each, runs
from gis_fullview.support.log import Log

_JOINT = 0.1  # Parts whose ends are this many metres apart, or less, join.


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
    if parts.layer.tracked and is_route.all():
        # The stretches of one track are one person's walk.
        first = first_of_each(parts.row)
        whole = shapely.multilinestrings(parts.shapes, indices=parts.row)
        return replace(parts.keep(first), shapes=whole)
    parts, is_route = _with_parts_joined(parts, is_route, log)
    zigzags = jitters(parts.shapes[is_route])
    if zigzags.mean() > 0.5:
        log.warn(
            f"{parts.layer.name}: the routes zigzag as GPS tracks do, but nothing else says that "
            "they were recorded, so the head turns at every vertex. If they are tracks, give the "
            "GPX file or the table of fixes, or add a field start_time."
        )
    return parts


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
