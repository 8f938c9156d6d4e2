"""The image of a barrel lens, as privacy needs it.

A direction that is θ off the axis, and ψ round it from the horizontal, lies at θ cos ψ and θ sin ψ
in an equidistant image. A real lens squeezes its edges further, so that its corners reach past
that image, to half its diagonal angle. Its edges are taken to flare out to those corners. That
outline has no simple form in bearing and dip, so it is traced as a table.
"""

import math
from typing import Any

import numpy as np

from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import helper

_BAND = 0.2  # degrees of dip in each row of the table
BANDS = round(180 / _BAND) + 1
_PIECES = 32  # along each of the three edges of the image's right half
_STRAY = 0.03  # degrees by which a piece may stray from its chord
# On 24 data sheets the diagonal angle is 1.02 to 1.11 times √(H² + V²).
_LONGEST_DIAGONAL = 1.11
# A stated diagonal outside these multiples belongs to another lens.
_PLAUSIBLE = (0.8, 1.2)
# An image is taken to have one of these aspects if H / V is from 0.97 to 1.15 times that.
_USUAL_ASPECTS = (4 / 3, 16 / 9)
# An edge flares as this power of the way to the corner, which takes in all those lenses.
_FLARE = 1.3
LENS_TERMS = 4


def bend(fov: Array, vertical_fov: Array, diagonal_fov: Array, aspect: Array) -> Array:
    """Describe each lens by θ at the side and at the top, and by θ cos ψ and θ sin ψ at a corner.

    A lens with no stated diagonal gets the longest known.
    """
    plain = np.hypot(fov, vertical_fov)
    is_stated = (diagonal_fov >= _PLAUSIBLE[0] * plain) & (diagonal_fov <= _PLAUSIBLE[1] * plain)
    diagonal_fov = np.where(is_stated, diagonal_fov, _LONGEST_DIAGONAL * plain)
    ratio = fov / vertical_fov
    height = 1 / ratio
    for each in (*_USUAL_ASPECTS, aspect):
        height = np.where((ratio >= 0.97 * each) & (ratio <= 1.15 * each), 1 / each, height)

    half = np.radians(np.column_stack([fov, vertical_fov])) / 2
    toward = np.column_stack([np.ones(len(fov)), height]) / np.hypot(1, height)[:, None]
    return np.column_stack([half, np.maximum(half, np.radians(diagonal_fov / 2)[:, None] * toward)])


@helper
def angles_at(x: Any, y: Any, lens: Array) -> tuple[Any, Any]:
    """Give θ cos ψ and θ sin ψ, in radians, on the edge of an image from −1 to 1 each way."""
    right = lens[0] + (lens[2] - lens[0]) * abs(y) ** _FLARE
    up = lens[1] + (lens[3] - lens[1]) * abs(x) ** _FLARE
    return x * right, y * up


@helper
def _band(dip: float) -> int:
    return min(max(int((dip + 90) / _BAND), 0), BANDS - 1)


@helper
def _outline(along: float, lens: Array, tilt: float) -> tuple[float, float]:
    """Give the offset and the dip of a point on the top (0 to 1), the side or the bottom (to 3)."""
    right, up = angles_at(min(along, 1.0, 3 - along), min(max(3 - 2 * along, -1.0), 1.0), lens)
    angle = math.sqrt(right * right + up * up)
    scale = math.sin(angle) / angle
    ahead = math.cos(angle)
    level = ahead * math.cos(tilt) + up * scale * math.sin(tilt)
    down = ahead * math.sin(tilt) - up * scale * math.cos(tilt)
    off = math.degrees(math.atan2(right * scale, level))
    return off, math.degrees(math.asin(min(max(down, -1.0), 1.0)))


@helper
def trace_outline(lens: Array, vertical_fov: float, tilt: float, table: Array) -> None:
    """Note, for each band of dips, the least and the most degrees off the azimuth in the image."""
    for band in range(BANDS):
        table[band, 0] = np.inf
        table[band, 1] = -np.inf
    off, dip = _outline(0.0, lens, math.radians(tilt))
    for piece in range(1, 3 * _PIECES + 1):
        next_off, next_dip = _outline(piece / _PIECES, lens, math.radians(tilt))
        for band in range(
            _band(min(dip, next_dip) - _STRAY), _band(max(dip, next_dip) + _STRAY) + 1
        ):
            table[band, 0] = min(table[band, 0], off - _STRAY, next_off - _STRAY)
            table[band, 1] = max(table[band, 1], off + _STRAY, next_off + _STRAY)
        off = next_off
        dip = next_dip

    # The image's middle line is straight ahead, and straight behind where it passes the vertical.
    top = tilt - vertical_fov / 2
    bottom = tilt + vertical_fov / 2
    for band in range(_band(top), _band(bottom) + 1):
        table[band, 0] = 0.0
    for band in range(_band(180 - bottom) if bottom >= 90 else BANDS, BANDS):
        table[band, 1] = 180.0
    for band in range(_band(-180 - top) + 1 if top <= -90 else 0):
        table[band, 1] = 180.0


@helper
def offsets_in_outline(table: Array, low: float, high: float, out: Array) -> int:
    """Do as `pinhole.offsets_in_image` does, for a traced outline. It errs on the large side."""
    inner = np.inf
    outer = -np.inf
    for band in range(
        _band(math.degrees(math.atan(low))), _band(math.degrees(math.atan(high))) + 1
    ):
        inner = min(inner, table[band, 0])
        outer = max(outer, table[band, 1])
    if inner > outer:
        return 0
    if inner <= 0:
        out[0, 0] = 0.0
        out[0, 1] = min(outer, 180.0)
        return 1
    out[0, 0] = -(inner + outer) / 2
    out[1, 0] = (inner + outer) / 2
    out[0, 1] = out[1, 1] = (outer - inner) / 2
    return 2
