"""Sector groups by angular sweep: every largest set of targets that one azimuth takes in.

Each sight line is in the image over a window of azimuths. As a camera turns, windows open and
close, and the only azimuths worth trying are those between an opening and the next closing. They
are the maximal cliques of an interval graph.
"""

from dataclasses import dataclass

import numpy as np

from gis_fullview.geometry.aims.azimuths import AzimuthRanges, Windows
from gis_fullview.geometry.angles import STRIDE, turn
from gis_fullview.support.arrays import Array, Rows, offsets, runs, spread
from gis_fullview.support.batches import in_batches

# Cameras are swept in batches of about this many windows, which bounds the memory.
_BATCH = 250_000


@dataclass(frozen=True)
class Options(Rows):
    """Aimed cameras to choose from."""

    camera: Array
    azimuth: Array
    within: Array  # the range of allowed azimuths that it lies in


@dataclass(frozen=True)
class Membership(Rows):
    """The options from `low` up to `high` see the sight line `sight`. Rows are sorted by `low`."""

    sight: Array
    low: Array
    high: Array


def attainable(allowed: AzimuthRanges, windows: Windows, camera: Array, cameras: int) -> Array:
    """Mark the windows that hold some allowed azimuth. `camera` is that of each window."""
    free = np.zeros(cameras, bool)
    free[allowed.camera[allowed.width >= 360]] = True
    reached = free[camera]
    allowed = allowed.take(allowed.width < 360)
    aim, window = _pairs(allowed, camera, cameras)
    half = windows.half[window]
    past = turn(windows.centre[window] - allowed.low[aim] + half)
    reached[window[past <= allowed.width[aim] + 2 * half]] = True
    return reached


def sweep(
    allowed: AzimuthRanges, windows: Windows, camera: Array, cameras: int
) -> tuple[Options, Membership]:
    """Give the options within each range of azimuths, and which of them see each sight line."""

    def some(batch: slice) -> tuple[Options, Membership]:
        # A camera is swept whole, in the batch that has its last window.
        first = camera[batch.start] if batch.start else 0
        last = camera[batch.stop] if batch.stop < len(camera) else cameras
        ends = first, last
        ranges, rows = (slice(*np.searchsorted(own, ends)) for own in (allowed.camera, camera))
        options, members = _sweep(allowed.take(ranges), windows.take(rows), camera[rows], last)
        options.within[:] += ranges.start
        return options, members

    options, members = zip(*in_batches(some, len(camera), _BATCH), strict=True)
    for part, before in zip(members, offsets(np.array([*map(len, options)])), strict=False):
        part.low[:] += before
        part.high[:] += before
    return Options.join(options), Membership.join(members)


def _sweep(
    allowed: AzimuthRanges, windows: Windows, camera: Array, cameras: int
) -> tuple[Options, Membership]:
    aim, window = _pairs(allowed, camera, cameras)
    centre = windows.centre[window]
    half = windows.half[window]
    free = allowed.width >= 360
    # A free camera's circle is cut opposite the mean of its windows, so that few are cut in two.
    angle = np.radians(centre, dtype=np.float32)
    mean = np.arctan2(*(np.bincount(aim, f(angle), len(allowed)) for f in (np.sin, np.cos)))
    low = np.where(free, np.degrees(mean) + 180, allowed.low)

    opens = np.where(half >= 180, 0, turn(centre - half - low[aim]))
    closes = opens + 2 * half
    width = allowed.width[aim]
    once = opens <= width
    wraps = (closes >= 360) & (half < 180)
    opens = np.r_[opens[once], np.zeros(wraps.sum())]
    closes = np.r_[np.minimum(closes, width)[once], np.minimum(closes - 360, width)[wraps]]
    aim = np.r_[aim[once], aim[wraps]]
    window = np.r_[window[once], window[wraps]]
    opens = opens + aim * STRIDE
    closes = closes + aim * STRIDE

    all_opens = np.sort(opens)
    latest = np.sort(closes)
    opened = np.searchsorted(all_opens, latest, "right")
    gains = np.diff(opened, prepend=0) > 0
    earliest = all_opens[opened[gains] - 1]
    latest = latest[gains]
    aim = (latest // STRIDE).astype(np.int64)
    # An option at the cut sees only the windows that were cut, and so does one at the other end.
    first = np.diff(aim, prepend=-1) > 0
    last = np.diff(aim, append=len(allowed)) > 0
    cut_first = first & ~last & free[aim] & (earliest == aim * STRIDE)
    cut_last = last & ~first & free[aim] & (latest == aim * STRIDE + 360)
    kept = ~cut_first & ~(cut_last & ~np.isin(aim, aim[cut_first]))
    aim = aim[kept]
    earliest = earliest[kept]
    latest = latest[kept]

    middle = (earliest - aim * STRIDE + (latest - aim * STRIDE)) / 2
    azimuth = np.where(allowed.width[aim] == 0, low[aim], turn(low[aim] + middle))
    start = np.searchsorted(latest, opens)
    stop = np.searchsorted(latest, closes, "right")
    rows = np.flatnonzero(stop > start)
    rows = np.sort(start[rows] << 32 | rows) & 0xFFFFFFFF
    ends = (end[rows].astype(np.int32) for end in (start, stop))
    return Options(allowed.camera[aim], azimuth, aim.astype(np.int32)), Membership(
        windows.sight[window[rows]], *ends
    )


def _pairs(allowed: AzimuthRanges, camera: Array, cameras: int) -> tuple[Array, Array]:
    bounds = runs(camera, cameras)
    return spread(bounds[allowed.camera], bounds[allowed.camera + 1])
