"""The image of a barrel lens, as privacy needs it.

An equidistant image holds a direction that is θ off the axis, and ψ round it from the horizontal,
if |θ cos ψ| ≤ H/2 and |θ sin ψ| ≤ V/2. Its corners reach further than a pinhole's. Its outline has
no simple form in bearing and dip, so that is traced once for each camera, as a table.
"""

import math

import numpy as np

from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import helper

_BAND = 0.2  # degrees of dip in each row of the table
BANDS = round(180 / _BAND) + 1
_PIECES = 32  # along each of the three edges of the image's right half
_STRAY = 0.03  # degrees by which a piece may stray from its chord


@helper
def _band(dip: float) -> int:
    return min(max(int((dip + 90) / _BAND), 0), BANDS - 1)


@helper
def _outline(along: float, half_wide: float, half_tall: float, tilt: float) -> tuple[float, float]:
    """Give the offset and the dip of a point on the top (0 to 1), the side or the bottom (to 3)."""
    right = half_wide * min(along, 1.0, 3 - along)
    up = half_tall * min(max(3 - 2 * along, -1.0), 1.0)
    angle = math.sqrt(right * right + up * up)
    scale = math.sin(angle) / angle
    ahead = math.cos(angle)
    level = ahead * math.cos(tilt) + up * scale * math.sin(tilt)
    down = ahead * math.sin(tilt) - up * scale * math.cos(tilt)
    off = math.degrees(math.atan2(right * scale, level))
    return off, math.degrees(math.asin(min(max(down, -1.0), 1.0)))


@helper
def trace_outline(fov: float, vertical_fov: float, tilt: float, table: Array) -> None:
    """Note, for each band of dips, the least and the most degrees off the azimuth in the image."""
    for band in range(BANDS):
        table[band, 0] = np.inf
        table[band, 1] = -np.inf
    half = math.radians(fov / 2), math.radians(vertical_fov / 2)
    off, dip = _outline(0.0, half[0], half[1], math.radians(tilt))
    for piece in range(1, 3 * _PIECES + 1):
        next_off, next_dip = _outline(piece / _PIECES, half[0], half[1], math.radians(tilt))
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
