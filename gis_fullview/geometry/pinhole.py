"""Which directions fall in a camera's image.

With a tilt and a vertical field of view, a lens under 180° is a pinhole with a rectangular image.
A direction φ off the azimuth, falling by u in a metre, is in the image at tilt τ if

    |sin φ| ≤ tan H · (cos φ cos τ + u sin τ)      the sides, where H is half the field of view
    cos φ sin(τ − V) ≤ u cos(τ − V)                the top, where V is half the vertical one
    u cos(τ + V) ≤ cos φ sin(τ + V)                the bottom

A wider lens sees a band around its tilt, and a camera with no tilt sees an upright sector.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gis_fullview.geometry.angles import signed
from gis_fullview.geometry.optics import PANORAMIC
from gis_fullview.geometry.points import Cameras, SightLines
from gis_fullview.geometry.tolerances import ANGLE_EPS
from gis_fullview.geometry.visibility import Visibility
from gis_fullview.support.arrays import Array, Rows
from gis_fullview.support.compiled import helper, kernel

MOST_WINDOWS = 4
_UPRIGHT, _BAND, _PINHOLE = range(3)


class Image(NamedTuple):
    """The constants of the inequalities above, for one camera."""

    kind: int
    half_span: float  # the most degrees off the azimuth that any part of the image lies
    side_cos: float  # tan H cos τ
    side_fall: float  # tan H sin τ
    top_sin: float
    top_cos: float
    bottom_sin: float
    bottom_cos: float


@helper
def image(fov: float, vertical_fov: float, tilt: float) -> Image:
    """Describe an image. Its edges count as inside."""
    half = min(fov / 2 + ANGLE_EPS, 180.0)
    down = math.radians(min(vertical_fov / 2 + ANGLE_EPS, 90))
    if np.isnan(tilt + vertical_fov):
        return Image(_UPRIGHT, half, 0.0, 0.0, -1.0, 0.0, 1.0, 0.0)
    tilt = math.radians(tilt)
    width = math.tan(math.radians(min(half, 90 - 1e-9)))
    top = tilt - down
    bottom = tilt + down
    kind = _PINHOLE
    if fov >= PANORAMIC:
        top = max(top, -math.pi / 2)
        bottom = min(bottom, math.pi / 2)
        kind = _BAND
    else:
        ahead = math.cos(abs(tilt) + down) / math.cos(down)
        half = math.degrees(math.atan2(width, ahead)) if ahead >= 0 else 180.0
    return Image(
        kind, half, width * math.cos(tilt), width * math.sin(tilt),
        math.sin(top), math.cos(top), math.sin(bottom), math.cos(bottom),
    )  # fmt: skip


@helper
def clip(low: float, high: float, factor: float, least: float) -> tuple[float, float]:
    """Narrow an interval to the x for which factor · x ≥ least."""
    if factor > 0:
        return max(low, least / factor), high
    if factor < 0:
        return low, min(high, least / factor)
    return (low, high) if least <= 0 else (np.inf, -np.inf)


@helper
def falls_in_image(frame: Image, off: float, steepest: float) -> tuple[float, float]:
    """Give the least and the most fall that is in the image, `off` degrees from the azimuth."""
    low = -steepest
    high = steepest
    cosine = 1.0
    if frame.kind == _PINHOLE:
        cosine = math.cos(math.radians(off))
        sine = abs(math.sin(math.radians(off)))
        low, high = clip(low, high, frame.side_fall, sine - frame.side_cos * cosine)
    low, high = clip(low, high, frame.top_cos, cosine * frame.top_sin)
    return clip(low, high, -frame.bottom_cos, -cosine * frame.bottom_sin)


@helper
def offsets_in_image(frame: Image, low: float, high: float, out: Array) -> int:
    """List the angles off the azimuth at which some fall from `low` to `high` is in the image.

    Each row of `out` gets the centre and the half-width of a window. There is usually one. A point
    beyond the top edge shows in the two far corners only, and a steep image reaches behind.
    """
    top = frame.top_cos * (high if frame.top_cos > 0 else low)
    bottom = frame.bottom_cos * (low if frame.bottom_cos > 0 else high)
    if frame.kind != _PINHOLE:
        out[0, 0] = 0.0
        out[0, 1] = frame.half_span
        return 1 if frame.top_sin <= top and bottom <= frame.bottom_sin else 0
    least, most = clip(-1.0, 1.0, -frame.top_sin, -top)
    least, most = clip(least, most, frame.bottom_sin, bottom)
    if least > most:
        return 0
    inner = math.degrees(math.acos(most))
    outer = min(180.0 if least <= -1 else math.degrees(math.acos(least)), frame.half_span)
    # The sides shut out the angles between `front` and `rear`.
    side = frame.side_fall * (high if frame.side_fall > 0 else low)
    side /= math.sqrt(1 + frame.side_cos**2)
    front = 180.0
    rear = 360.0
    if side < 1:
        middle = math.atan(frame.side_cos)
        swing = math.asin(max(side, -1.0))
        front = math.degrees(middle + swing)
        rear = 180 + math.degrees(middle - swing)
    count = 0
    for start, end in ((inner, min(outer, front)), (max(inner, rear), outer)):
        if start > end:
            continue
        if start <= 0:
            out[count, 0] = 0.0
            out[count, 1] = end
        elif end >= 180:
            out[count, 0] = 180.0
            out[count, 1] = 180 - start
        else:
            out[count, 0] = -(start + end) / 2
            out[count, 1] = (end - start) / 2
            count += 1
            out[count, 0] = (start + end) / 2
            out[count, 1] = (end - start) / 2
        count += 1
    return count


@dataclass(frozen=True)
class Windows(Rows):
    """The azimuths that keep sight lines in the image, sorted by sight line. 180 is any azimuth."""

    sight: Array
    centre: Array
    half: Array

    def room(self, azimuth: Array) -> Array:
        """Give how far each azimuth is inside its window. Outside, that is negative or NaN."""
        return np.where(self.half >= 180, 180.0, self.half - np.abs(signed(azimuth - self.centre)))


def aim_windows(
    visibility: Visibility,
    cameras: Cameras,
    sights: SightLines,
    tolerance: float,
    slopes: Array | None = None,
) -> Windows:
    """Find the azimuths at which each sight line is in the image, even with the aim off.

    `slopes` are those of the sight lines, if they are known already.
    """
    underfoot = np.isnan(sights.outward)
    if np.isnan(cameras.tilt + cameras.vertical_fov).all():
        sight = np.arange(len(sights), dtype=np.int32)
        centre = sights.outward
        half = np.minimum(cameras.fov / 2 + ANGLE_EPS, 180)[sights.camera]
    else:
        optics = np.column_stack([cameras.fov, cameras.vertical_fov, cameras.tilt])
        room = MOST_WINDOWS * len(sights)
        sight = np.empty(room, np.int32)
        found = np.empty((room, 2))
        slopes = visibility.slopes(cameras, sights) if slopes is None else slopes
        count = _list_windows(optics, sights.camera.astype(np.int32), slopes, sight, found)
        sight, half, underfoot = sight[:count].copy(), found[:count, 1], underfoot[sight[:count]]
        centre = sights.outward[sight] - found[:count, 0]
    half = np.where((half >= 180) | underfoot, 180.0, half - tolerance)
    windows = Windows(sight, np.where(underfoot, 0.0, centre), half)
    return windows if (half > ANGLE_EPS).all() else windows.take(half > ANGLE_EPS)


@kernel
def _list_windows(optics: Array, camera: Array, slope: Array, sight: Array, found: Array) -> int:
    count = 0
    frame = image(360.0, np.nan, np.nan)
    for i in range(len(camera)):
        if i == 0 or camera[i] != camera[i - 1]:
            frame = image(optics[camera[i], 0], optics[camera[i], 1], optics[camera[i], 2])
        for _ in range(offsets_in_image(frame, slope[i], slope[i], found[count:])):
            sight[count] = i
            count += 1
    return count
