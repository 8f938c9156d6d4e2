"""Sector groups by angular sweep: every largest set of targets that one azimuth takes in."""

from dataclasses import dataclass

import numpy as np

from gis_fullview.geometry.angles import STRIDE, turn
from gis_fullview.geometry.composed_targets import Ring
from gis_fullview.geometry.tolerances import ANGLE_EPS
from gis_fullview.geometry.visibility import SightLines
from gis_fullview.support.arrays import Array, Rows, runs, spread


@dataclass(frozen=True)
class AzimuthRanges(Rows):
    """Stretches of allowed azimuths, sorted by camera. Width 0 is one azimuth, and 360 is any."""

    camera: Array
    low: Array
    width: Array


@dataclass(frozen=True)
class Options(Rows):
    """Option i sees the sight lines `listing[start[i]:stop[i]]`. Both ends only ever rise."""

    aim: Array
    azimuth: Array
    start: Array
    stop: Array


def attainable(aims: AzimuthRanges, sights: SightLines, half_view: Array) -> Array:
    """Mark the sight lines that some allowed azimuth takes in."""
    reached = np.zeros(len(half_view), bool)
    reached[aims.camera[aims.width >= 360]] = True
    reached = reached[sights.camera]
    aims = aims.take(aims.width < 360)
    aim, sight = _pairs(aims, sights, len(half_view))
    half = half_view[aims.camera][aim] + ANGLE_EPS
    beyond = turn(sights.outward[sight] - aims.low[aim] + half) > aims.width[aim] + 2 * half
    reached[sight[~beyond]] = True
    return reached


def sweep(aims: AzimuthRanges, sights: SightLines, half_view: Array) -> tuple[Options, Array]:
    """Give the options of each stretch of azimuths, and the listing that they are slices of.

    Reaiming a camera clockwise loses nothing until its trailing edge reaches a target or the
    stretch ends, so those are the only azimuths worth trying.
    """
    aim, sight = _pairs(aims, sights, len(half_view))
    half = np.minimum(half_view[aims.camera] + ANGLE_EPS, 180 - ANGLE_EPS / 100)
    aim, sight, outward = _repeat_underfoot(aim, sight, sights.outward[sight], half)

    # A free camera starts after its widest gap, so few sight lines are passed twice.
    ring = Ring.of(aim, outward, len(aims))
    gap, gap_start = ring.widest(len(aims))
    free = aims.width >= 360
    edge = np.where(free, gap_start + gap - ANGLE_EPS / 200, aims.low - half)
    width = np.where(free, np.where(360 - gap < 2 * half, 0, 360 - gap + ANGLE_EPS), aims.width)

    past_edge = turn(outward - edge[aim])
    last = (width + 2 * half)[aim]
    once, again = past_edge <= last, past_edge + 360 <= last
    key = aim * STRIDE + past_edge
    key = np.concatenate([key[once], key[again] + 360])
    order = np.argsort(key, kind="stable")
    key, listing = key[order], np.concatenate([sight[once], sight[again]])[order]

    aim = (key // STRIDE).astype(np.int64)
    trailing = np.minimum(key, aim * STRIDE + width[aim])
    stop = np.searchsorted(key, trailing + 2 * half[aim], "right")
    start = np.searchsorted(key, trailing)
    gains = (np.diff(stop, prepend=0) > 0) & (stop > start)
    aim, start, stop = aim[gains], start[gains], stop[gains]

    # Of the azimuths that keep the whole slice in view, take the middle one.
    earliest = np.maximum(key[stop - 1] - aim * STRIDE - 2 * half[aim], 0)
    latest = trailing[gains] - aim * STRIDE
    azimuth = turn(edge[aim] + half[aim] + (earliest + latest) / 2)
    azimuth = np.where(aims.width[aim] == 0, aims.low[aim], azimuth)
    return Options(aim, azimuth, start, stop), listing


def _pairs(aims: AzimuthRanges, sights: SightLines, cameras: int) -> tuple[Array, Array]:
    bounds = runs(sights.camera, cameras)
    return spread(bounds[aims.camera], bounds[aims.camera + 1])


def _repeat_underfoot(
    aim: Array, sight: Array, outward: Array, half: Array
) -> tuple[Array, Array, Array]:
    """List a target under the camera at enough bearings for every azimuth to take it in."""
    underfoot = np.isnan(outward)
    if not underfoot.any():
        return aim, sight, outward
    copies = np.where(underfoot, np.ceil(180 / half[aim]), 1).astype(np.int64)
    row, step = spread(np.zeros_like(copies), copies)
    return aim[row], sight[row], np.where(underfoot[row], step * 360 / copies[row], outward[row])
