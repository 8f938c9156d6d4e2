"""Fitting four masks of four corners over the zones in an image, so that they spare the faces.

The image is cut into bands, upright or level, and each mask is a trapezoid across one band. Its two
free sides are edges of the convex hull of the zones there. Dynamic programming picks the cuts that
hide the least weight of faces, and then the least area.
"""

from typing import NamedTuple

import numpy as np

from gis_fullview.support.arrays import Array, least, spread
from gis_fullview.support.compiled import helper, int64, kernel

MOST_MASKS = 4
_COLUMNS = 383  # An odd number keeps the cuts off the middle of the image.
_MARGIN = 0.001  # of the image, round every zone
# Cuts are tried so many columns apart, and at so many places where the zones change most.
_STRIDE = 8
_STEPS = 32
_MOST_FACES = 400
# To mask the whole image is as bad as to hide this many faces of the median weight.
_AREA = 0.5
# Another mask must be worth this share of the image.
_WORTHWHILE = 0.01


class Fit(NamedTuple):
    """Some masks, in shares of the image from its top left."""

    cost: float
    level: bool  # whether the bands are level. If so, x and y are swapped in `bands`.
    bands: Array  # for each mask, its first and last x, and its least and most y at each of those

    def corners(self, gap: float = 0) -> Array:
        """Give each mask's four corners, clockwise from the top left, with a gap between masks."""
        left, right, top_left, top_right, bottom_left, bottom_right = self.bands.T
        left = np.where(np.isin(left, right), left + gap, left)
        x = np.column_stack([left, right, right, left])
        y = np.column_stack([top_left, top_right, bottom_right, bottom_left])
        if self.level:
            return np.stack([y, x], axis=-1)[:, [0, 3, 2, 1]]
        return np.stack([x, y], axis=-1)

    def hides(self, outline: Array) -> bool:
        """Tell whether the masks hide all that lies within an outline."""
        top, bottom = _extremes(outline[:, [1, 0, 3, 2]] if self.level else outline, 0)
        hidden = top > bottom
        for left, right, top_left, top_right, bottom_left, bottom_right in self.bands:
            first, stop = round(left * _COLUMNS), round(right * _COLUMNS)
            upper = np.linspace(top_left, top_right, stop - first + 1)
            lower = np.linspace(bottom_left, bottom_right, stop - first + 1)
            hidden[first:stop] |= (top[first:stop] >= np.maximum(upper[1:], upper[:-1]) - 1e-9) & (
                bottom[first:stop] <= np.minimum(lower[1:], lower[:-1]) + 1e-9
            )
        return bool(hidden.all())


def fit_masks(outline: Array, faces: Array) -> Fit:
    """Cover the small boxes of an outline, and all between them. A face is its x, y and weight."""
    upright = _fit_bands(outline, faces)
    level = _fit_bands(outline[:, [1, 0, 3, 2]], faces[:, [1, 0, 2]])
    return level._replace(level=True) if level.cost < upright.cost else upright


def _extremes(outline: Array, margin: float) -> tuple[Array, Array]:
    """Give the least and the most y in each column. They are infinite where it is empty."""
    sides = (outline[:, [0, 2]] + [-margin, margin]) * _COLUMNS
    first, last = sides.astype(np.int64).clip(0, _COLUMNS - 1).T
    box, column = spread(first, last + 1)
    top = least((outline[box, 1] - margin).clip(0), column, _COLUMNS)
    bottom = -least(-(outline[box, 3] + margin).clip(0, 1), column, _COLUMNS)
    return top, bottom


def _fit_bands(outline: Array, faces: Array) -> Fit:
    top, bottom = _extremes(outline, _MARGIN)
    starts, stops = _blocks(top, bottom)
    faces, lost = _to_spare(faces, top, bottom)

    # A face is hidden if it is on the inner side of both lines, and it is on that of one at least.
    count = len(starts)
    lower, upper = np.zeros((2, count, count, 3))
    hull = np.empty((2 * _COLUMNS, 2))
    _tightest_lines(bottom, starts, stops, faces, hull, lower)
    _tightest_lines(1 - top, starts, stops, faces * [1, -1, 1] + [0, 1, 0], hull, upper)
    before = np.r_[0, np.cumsum(faces[:, 2])]
    first, last = (before[np.searchsorted(faces[:, 0], ends)] for ends in (starts, stops))
    whole = last - first[:, None] + (stops - starts[:, None]) / _COLUMNS
    cost = lower[..., 0] + upper[..., 0] - whole + _WORTHWHILE
    cost[np.tril_indices(count, -1)] = np.inf

    total, chosen = _cheapest_cuts(cost)
    sides = np.c_[starts[chosen[0]], stops[chosen[1]]] / _COLUMNS
    return Fit(total + lost, False, np.c_[sides, 1 - upper[chosen][:, 1:], lower[chosen][:, 1:]])


def _blocks(top: Array, bottom: Array) -> tuple[Array, Array]:
    """Group the columns that show a zone into blocks, and give where each starts and stops."""
    shows = top <= bottom
    limits = np.where(shows, [top, bottom], -9)
    change = np.abs(np.diff(limits)).sum(axis=0)
    cuts = np.union1d(
        np.arange(0, _COLUMNS, _STRIDE), 1 + np.argsort(-change, stable=True)[:_STEPS]
    )
    columns = np.flatnonzero(shows)
    begins = np.diff(np.searchsorted(cuts, columns, "right"), prepend=-1) > 0
    return columns[begins], columns[np.roll(begins, -1)] + 1


def _to_spare(faces: Array, top: Array, bottom: Array) -> tuple[Array, float]:
    """Give the faces that some masks could spare, in order, and the weight of the others.

    Their x is then in columns, and their weight in whole images.
    """
    usual = np.median(faces[:, 2]) if len(faces) else 1
    faces = faces * [_COLUMNS, 1, 1 / (_AREA * usual)]
    column = faces[:, 0].astype(np.int64).clip(0, _COLUMNS - 1)
    is_lost = (faces[:, 1] >= top[column]) & (faces[:, 1] <= bottom[column])
    lost = float(faces[is_lost, 2].sum())
    faces = faces[~is_lost]
    # Of too many, those nearest to a zone are at most risk, and heavy ones matter most.
    column = column[~is_lost]
    apart = np.fmin(np.abs(faces[:, 1] - top[column]), np.abs(faces[:, 1] - bottom[column]))
    faces = faces[np.argsort(apart.clip(0, 1) / faces[:, 2], stable=True)[:_MOST_FACES]]
    return faces[np.argsort(faces[:, 0], stable=True)], lost


def _cheapest_cuts(cost: Array) -> tuple[float, tuple[Array, Array]]:
    """Split the blocks into a few runs. Gives the cost, and each run's first and last block."""
    count = len(cost)
    best = np.r_[0, np.full(count, np.inf)]  # for the blocks before each, with so many masks
    choices = []
    for _ in range(MOST_MASKS):
        totals = best[:-1, None] + cost
        choices.append(totals.argmin(axis=0))
        best = np.r_[0, totals.min(axis=0)]
    runs = []
    stop = count
    while stop:
        first = choices.pop()[stop - 1]
        runs.append((first, stop - 1))
        stop = first
    firsts, lasts = np.array(runs[::-1]).T
    return float(best[-1]), (firsts, lasts)


@helper
def _push(hull: Array, size: int, x: float, y: float) -> int:
    """Add a point on the right of a hull that bounds y from above, and give the hull's size."""
    if size and hull[size - 1, 0] == x:
        size -= 1
        y = max(y, hull[size, 1])
    while size > 1:
        run = hull[size - 1, 0] - hull[size - 2, 0]
        rise = hull[size - 1, 1] - hull[size - 2, 1]
        if rise * (x - hull[size - 2, 0]) > (y - hull[size - 2, 1]) * run:
            break
        size -= 1
    hull[size, 0] = x
    hull[size, 1] = y
    return size + 1


@helper
def _line_along(hull: Array, size: int, edge: int) -> tuple[float, float]:
    """Give the y at both ends of the line along an edge, tipped if it would leave the image."""
    start = hull[0, 0]
    width = hull[size - 1, 0] - start
    slope = (hull[edge + 1, 1] - hull[edge, 1]) / (hull[edge + 1, 0] - hull[edge, 0])
    left = hull[edge, 1] + slope * (start - hull[edge, 0])
    right = left + slope * width
    if left > 1:
        for k in range(1, size):
            right = max(right, 1 + (hull[k, 1] - 1) * width / (hull[k, 0] - start))
    elif right > 1:
        for k in range(size - 1):
            left = max(left, 1 + (hull[k, 1] - 1) * width / (start + width - hull[k, 0]))
    return min(left, 1.0), min(right, 1.0)


@kernel
def _tightest_lines(
    limit: Array, starts: Array, stops: Array, faces: Array, hull: Array, out: Array
) -> None:
    """For each run of blocks, find the line past `limit` with least weight and area before it.

    `out` gets that cost, and the line's y at the two ends of the run.
    """
    first_face = 0
    for first in range(len(starts)):
        start = starts[first]
        while first_face < len(faces) and faces[first_face, 0] < start:
            first_face += 1
        stop_face = first_face
        size = int64(0)
        for last in range(first, len(starts)):
            for side in range(2 * starts[last], 2 * stops[last]):
                if limit[side // 2] >= 0:
                    size = _push(hull, size, float((side + 1) // 2), limit[side // 2])
            while stop_face < len(faces) and faces[stop_face, 0] < stops[last]:
                stop_face += 1
            width = stops[last] - start
            out[first, last, 0] = np.inf
            for edge in range(size - 1):
                left, right = _line_along(hull, size, edge)
                cost = (left + right) / 2 * width / _COLUMNS
                for k in range(first_face, stop_face):
                    if faces[k, 1] <= left + (right - left) * (faces[k, 0] - start) / width:
                        cost += faces[k, 2]
                if cost < out[first, last, 0]:
                    out[first, last, 0] = cost
                    out[first, last, 1] = left
                    out[first, last, 2] = right
