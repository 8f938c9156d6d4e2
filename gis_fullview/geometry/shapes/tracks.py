"""The stretches of a GPS track on which the walker's heading is known."""

from itertools import pairwise

import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view

from gis_fullview.geometry.angles import bearing, signed
from gis_fullview.geometry.surroundings.prisms import segments
from gis_fullview.support.arrays import Array

_WALKING = 1.3  # metres a second, at which a track with no times is taken to be walked
# A fix is wild if it is further from the median of the fixes round it than both of these: so many
# metres, and so many of the track's usual steps.
_WILD = 10.0, 3
_ROUND_IT = 7
# A step is a jump if it is longer than both of those, or if it takes more than so many seconds.
_JUMP = 30.0, 5
_SILENCE = 60.0
# A walker is moving if, in so many seconds before a step and after it, the speed is at least this.
_WINDOW = 10.0
_SLOWEST = 0.4
# A stationary receiver drifts by about this many metres, so a shorter stretch proves nothing.
_DRIFT = 12.0
# Smoothing leaves an error in the heading of about this many radians, and reaches so many metres.
_HEADING_ERROR = 0.08
_WIDEST = 12.0
_THINNING = 0.1  # metres
# A line jitters if it turns by so many degrees one way and then the other, at this share of its
# vertices and at so many, and its vertices are no further apart than this on average.
_ZIGZAG_TURN = 8.0
_ZIGZAG_SHARE = 0.3
_LEAST_ZIGZAGS = 10
_LONGEST_STEP = 20.0
# The bends of a drawn ramp are alike, while noise varies by more than this share of its size.
_IRREGULAR = 0.3


def walked(xy: Array, seconds: Array | None) -> tuple[list[shapely.LineString], bool]:
    """Give the smoothed stretches of one recording, and whether any stop or jump was cut out."""
    moved = np.r_[True, np.diff(xy, axis=0).any(axis=1)][: len(xy)]
    xy = xy[moved]
    if len(xy) < 2:
        return [], False
    usual = float(np.median(_lengths(np.diff(xy, axis=0))))
    # A line with no times may come from a route planner, so it is smoothed only if it jitters.
    is_noisy = seconds is not None or bool(jitters(shapely.linestrings([xy]))[0])
    times = np.arange(len(xy)) * usual / _WALKING if seconds is None else seconds[moved]
    is_sound = _off_the_median(xy) <= max(_WILD[0], _WILD[1] * usual)
    xy = xy[is_sound]
    times = times[is_sound]

    jumps = _lengths(np.diff(xy, axis=0)) > max(_JUMP[0], _JUMP[1] * usual)
    if seconds is not None:
        jumps |= np.diff(times) > _SILENCE
    is_cut = bool(jumps.any())
    stretches = []
    for low, high in pairwise([0, *np.flatnonzero(jumps) + 1, len(xy)]):
        if high - low < 2:
            continue
        smooth = _smoothed(xy[low:high]) if is_noisy else xy[low:high]
        moving = _is_moving(smooth, times[low:high])
        is_cut |= not moving.all()
        for first, last in np.flatnonzero(np.diff(np.r_[0, moving, 0])).reshape(-1, 2):
            run = smooth[first : last + 1]
            if moving.all() or np.hypot(*np.ptp(run, axis=0)) >= _DRIFT:
                stretches.append(
                    shapely.LineString(run).simplify(_THINNING, preserve_topology=False)
                )
    return stretches, is_cut


def _lengths(vectors: Array) -> Array:
    return np.asarray(np.hypot(*vectors.T))


def _off_the_median(xy: Array) -> Array:
    """Give each fix's distance from the median of those round it, as a Hampel filter does."""
    padded = np.pad(xy, ((_ROUND_IT // 2,) * 2, (0, 0)), "edge")
    return _lengths(xy - np.median(sliding_window_view(padded, _ROUND_IT, axis=0), axis=2))


def _smoothed(xy: Array) -> Array:
    """Average the fixes with a Gaussian, as wide as the noise is large against the pace."""
    from scipy.ndimage import gaussian_filter1d  # which takes a tenth of a second to import

    if len(xy) < _ROUND_IT:
        return xy
    chord = xy[2:] - xy[:-2]
    half = xy[1:-1] - xy[:-2]
    aside = np.abs(chord[:, 0] * half[:, 1] - chord[:, 1] * half[:, 0]) / _lengths(chord).clip(1e-9)
    # White noise leaves a fix off the chord of its neighbours by a median of 0.83 deviations.
    noise = np.median(aside) / 0.83
    lag = min(10, len(xy) // 2)
    pace = max(np.quantile(_lengths(xy[lag:] - xy[:-lag]), 0.75) / lag, 0.1)
    # A Gaussian of width w leaves noise / √(4 √π w³) in the slope.
    width = (noise / pace / _HEADING_ERROR) ** (2 / 3) / (4 * np.sqrt(np.pi)) ** (1 / 3)
    width = np.clip(width, 0.1, max(_WIDEST / pace, 0.1))
    return np.asarray(gaussian_filter1d(xy, width, axis=0, mode="nearest"))


def _is_moving(xy: Array, times: Array) -> Array:
    """Mark the steps that are part of steady progress, both before them and after."""

    def place(at: Array) -> Array:
        return np.column_stack([np.interp(at, times, axis) for axis in xy.T])

    def cosine(one: Array, other: Array) -> Array:
        return np.asarray((one * other).sum(axis=1) / (_lengths(one) * _lengths(other)).clip(1e-12))

    since = np.maximum(times[:-1] - _WINDOW, times[0])
    until = np.minimum(times[1:] + _WINDOW, times[-1])
    before = xy[1:] - place(since)
    after = place(until) - xy[:-1]
    moving = _lengths(before) >= _SLOWEST * (times[1:] - since)
    moving &= _lengths(after) >= _SLOWEST * (until - times[:-1])
    # A walker may turn a corner. In a sharper turn, and in a step aside, the heading is not known.
    moving &= cosine(before, after) > -0.3
    return np.asarray(moving & (cosine(np.diff(xy, axis=0), before + after) > 0.5))


def jitters(lines: Array) -> Array:
    """Mark the lines that zigzag from vertex to vertex, as a drawn path seldom does."""
    ends, line = segments(lines)
    turn = signed(np.diff(bearing(ends[:, 2:] - ends[:, :2])))
    side = np.sign(turn) * (np.abs(turn) > _ZIGZAG_TURN) * (np.diff(line) == 0)
    zigzags = np.bincount(line[2:], side[1:] * side[:-1] < 0, len(lines))
    steps = np.bincount(line, minlength=len(lines))
    dense = shapely.length(lines) <= _LONGEST_STEP * steps
    likely = dense & (zigzags >= np.maximum(_LEAST_ZIGZAGS, _ZIGZAG_SHARE * steps))
    bend = _lengths(np.diff(ends[:, 2:] - ends[:, :2], axis=0)) * (np.diff(line) == 0)
    mean, square = (
        np.bincount(line[1:], x, len(lines)) / (steps - 1).clip(1) for x in (bend, bend**2)
    )
    return np.asarray(likely & (square > (1 + _IRREGULAR**2) * mean**2))
