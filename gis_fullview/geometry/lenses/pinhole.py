"""Which directions fall in a camera's image.

With a tilt and a vertical field of view, a lens under 180° is a pinhole with a rectangular image.
A direction φ off the azimuth, falling by u in a metre, is in the image at tilt τ if

    |sin φ| ≤ tan H · (cos φ cos τ + u sin τ)      the sides, where H is half the field of view
    cos φ sin(τ − V) ≤ u cos(τ − V)                the top, where V is half the vertical one
    u cos(τ + V) ≤ cos φ sin(τ + V)                the bottom

A wider lens sees a band around its tilt, and a camera with no tilt sees an upright sector.
"""

import math
from typing import NamedTuple

import numpy as np

from gis_fullview.geometry.lenses.optics import PANORAMIC
from gis_fullview.geometry.tolerances import ANGLE_EPS
from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import helper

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
