"""The azimuths at which enough of a stretch of a route is in the image, and the part that is."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gis_fullview.geometry.aims.azimuths import Windows
from gis_fullview.geometry.lenses.pinhole import MOST_WINDOWS, Image, image, offsets_in_image
from gis_fullview.geometry.points import Cameras, SightLines
from gis_fullview.geometry.shapes.routes import LINK_PACES, Network
from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.geometry.surroundings.terrain import Raster, ground_at
from gis_fullview.geometry.tolerances import ANGLE_EPS, LENGTH_EPS
from gis_fullview.support.arrays import Array, first_of_each, runs, spread
from gis_fullview.support.batches import in_batches
from gis_fullview.support.compiled import helper, int64, kernel

_PACES_AT_ONCE = 1_000_000
# The columns of a table of paces. A steep image can hold a face in its left or its right corner,
# so a pace has two windows, which are usually the same.
_NUMBER, _LENGTH, _LEFT, _RIGHT = 0, 1, 2, 4


class _Stretches(NamedTuple):
    """Distinct stretches and their cameras, as the kernels take them."""

    network: Network
    ground: Raster
    tolerance: float
    stretch: Array
    camera: Array
    place: Array  # of each camera: x, y, the ground, its height, and north
    optics: Array  # its two angles, its tilt and its azimuth


def route_windows(
    visibility: Visibility, cameras: Cameras, sights: SightLines, tolerance: float
) -> Windows:
    """Find the azimuths at which each camera covers each route, however far the aim is off.

    A camera may see several stretches of one route. Their windows all go to the first of those
    sight lines, so that no camera can count twice.
    """
    sight, low, high = _for_each(_list_windows, visibility, cameras, sights, tolerance)
    is_first = np.diff(sights.camera, prepend=-1) != 0
    is_first |= np.diff(sights.target, prepend=-1) != 0
    first = np.maximum.accumulate(np.arange(len(sights), dtype=np.int32) * is_first)
    windows = Windows(first[sight], (low + high) / 2, np.minimum((high - low) / 2, 180))
    shared = np.bincount(windows.sight)[windows.sight] > 1
    windows = Windows.join([windows.take(~shared), windows.take(shared).united()])
    return windows.take(np.argsort(windows.sight, kind="stable"))


def seen_stretches(
    visibility: Visibility, cameras: Cameras, sights: SightLines, tolerance: float
) -> SightLines:
    """Narrow some stretches to the parts that are long enough and in the image, as it is aimed."""
    sight, first, last = _for_each(_list_seen, visibility, cameras, sights, tolerance)
    found = sights.take(sight)
    assert found.stretch is not None
    # The kernel counts from the stretch's first step, since routes share it.
    step = found.stretch[:, :1] // LINK_PACES
    return replace(
        found, stretch=step * LINK_PACES + np.column_stack([first, last]).astype(np.int32)
    )


def _for_each(
    listing: Callable[..., int],
    visibility: Visibility,
    cameras: Cameras,
    sights: SightLines,
    tolerance: float,
) -> tuple[Array, Array, Array]:
    """Run a kernel once for each distinct stretch. Gives its pairs of numbers by sight line."""
    routes = visibility.routes
    assert routes is not None and sights.stretch is not None
    code = routes.distinct(sights.camera, sights.stretch)
    rows = first_of_each(code)
    every = _Stretches(
        network=routes.network,
        ground=visibility.world.terrain.ground,
        tolerance=float(tolerance),
        stretch=np.ascontiguousarray(sights.stretch[rows]),
        camera=sights.camera[rows].astype(np.int32),
        place=np.column_stack([cameras.xy, cameras.ground, cameras.height, cameras.north]),
        optics=np.column_stack([cameras.fov, cameras.vertical_fov, cameras.tilt, cameras.azimuth]),
    )
    sizes = every.stretch[:, 1].astype(np.int64) - every.stretch[:, 0] + 1

    def batch(part: slice) -> Array:
        out = np.empty((2 * sizes[part].sum(), 3))
        paces = np.empty((sizes[part].max(initial=0), 6))
        count = listing(every, part.start, part.stop, paces, np.empty((MOST_WINDOWS, 2)), out)
        return out[:count].copy()

    size = _PACES_AT_ONCE * len(rows) // max(int(sizes.sum()), 1) + 1
    found = np.concatenate(in_batches(batch, len(rows), size))
    bounds = runs(found[:, 0].astype(np.int64), len(rows))
    sight, row = spread(bounds[code], bounds[code + 1])
    return sight, found[row, 1], found[row, 2]


@helper
def _set_window(pace: Array, column: int, outward: float, offset: Array, tolerance: float) -> None:
    half = np.inf if offset[1] >= 180 else offset[1] - tolerance
    pace[column] = outward - offset[0] - half
    pace[column + 1] = outward - offset[0] + half


@helper
def _fill_paces(every: _Stretches, row: int, frame: Image, paces: Array, offsets: Array) -> int:
    """List a stretch's paces with their windows, whose azimuths run on past north."""
    network = every.network
    place = every.place[every.camera[row]]
    first_step = every.stretch[row, 0] // LINK_PACES
    count = 0
    outward = 0.0
    for number in range(every.stretch[row, 0], every.stretch[row, 1] + 1):
        link = network.link[number // LINK_PACES]
        nth = number % LINK_PACES
        if nth >= network.paces[link]:
            continue
        x = network.start[link, 0] + (nth + 0.5) * network.pace[link, 0]
        y = network.start[link, 1] + (nth + 0.5) * network.pace[link, 1]
        east = x - place[0]
        north = y - place[1]
        turned = math.degrees(math.atan2(east, north)) - place[4] - outward
        outward += turned - 360 * np.floor(turned / 360 + 0.5)
        drop = 0.0 if np.isnan(place[3]) else place[3] - network.face_height[link]
        drop += place[2] - ground_at(every.ground, x, y)
        slope = drop / math.sqrt(east * east + north * north)
        windows = offsets_in_image(frame, slope, slope, offsets)

        pace = paces[count]
        pace[_NUMBER] = number - first_step * LINK_PACES
        pace[_LENGTH] = math.sqrt(network.pace[link, 0] ** 2 + network.pace[link, 1] ** 2)
        if not windows:
            offsets[0, 0] = 0.0
            offsets[0, 1] = -np.inf
        _set_window(pace, int64(_LEFT), outward, offsets[0], every.tolerance)
        _set_window(pace, int64(_RIGHT), outward, offsets[max(windows - 1, 0)], every.tolerance)
        count += 1
    return count


@helper
def _slide(
    paces: Array, size: int, column: int, least: float, row: int, out: Array, count: int
) -> int:
    """Add the azimuths that hold a long enough run of paces, joined where they overlap."""
    begun = count
    stop = 0
    length = 0.0
    for start in range(size):
        while stop < size and (stop <= start or length < least):
            length += paces[stop, _LENGTH]
            stop += 1
        if length < least:
            break
        length -= paces[start, _LENGTH]
        low = -np.inf
        high = np.inf
        for k in range(start, stop):
            low = max(low, paces[k, column])
            high = min(high, paces[k, column + 1])
        if not high - low > 2 * ANGLE_EPS:
            continue
        if high - low >= 360:
            low = 0.0
            high = 360.0
        if count > begun and low <= out[count - 1, 2] and high >= out[count - 1, 1]:
            count -= 1
            low = min(low, out[count, 1])
            high = max(high, out[count, 2])
        out[count, 0] = row
        out[count, 1] = low
        out[count, 2] = high
        count += 1
    return count


@helper
def _least_length(every: _Stretches, row: int) -> float:
    link = every.network.link[every.stretch[row, 0] // LINK_PACES]
    return float(every.network.seen_for[link] - LENGTH_EPS)


@kernel
def _list_windows(
    every: _Stretches, low: int, high: int, paces: Array, offsets: Array, out: Array
) -> int:
    """List the windows of some stretches, as (stretch, lowest azimuth, highest azimuth)."""
    count = int64(0)
    for row in range(low, high):
        optics = every.optics[every.camera[row]]
        size = _fill_paces(every, row, image(optics[0], optics[1], optics[2]), paces, offsets)
        last = _LEFT
        for k in range(size):
            last = last if paces[k, _LEFT] == paces[k, _RIGHT] else _RIGHT
        for column in range(_LEFT, last + 1, _RIGHT - _LEFT):
            count = _slide(paces, size, column, _least_length(every, row), row, out, count)
    return count


@helper
def _holds(pace: Array, column: int, azimuth: float) -> bool:
    width = pace[column + 1] - pace[column]
    return bool(width >= 360 or (width > 0 and (azimuth - pace[column]) % 360 <= width))


@kernel
def _list_seen(
    every: _Stretches, low: int, high: int, paces: Array, offsets: Array, out: Array
) -> int:
    """List the parts of some stretches that are in the image, as (stretch, first pace, last)."""
    count = 0
    for row in range(low, high):
        optics = every.optics[every.camera[row]]
        size = _fill_paces(every, row, image(optics[0], optics[1], optics[2]), paces, offsets)
        start = 0
        length = 0.0
        for k in range(size + 1):
            if k < size and (
                _holds(paces[k], int64(_LEFT), optics[3])
                or _holds(paces[k], int64(_RIGHT), optics[3])
            ):
                length += paces[k, _LENGTH]
                continue
            if k > start and length >= _least_length(every, row):
                out[count, 0] = row
                out[count, 1] = paces[start, _NUMBER]
                out[count, 2] = paces[k - 1, _NUMBER]
                count += 1
            start = k + 1
            length = 0.0
    return count
