"""A camera model's pixels and fields of view, from whichever figures its data sheet gives."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from gis_fullview.geometry.lenses.optics import PANORAMIC, vertical_view
from gis_fullview.geometry.points import BARREL, RECTILINEAR
from gis_fullview.settings import data_sheets
from gis_fullview.settings.data_sheets import Span
from gis_fullview.support.arrays import Array

T = TypeVar("T")

# A zoom lens is offered at settings that magnify by about this much each, up to so many.
_ZOOM_STEP = 1.6
_MOST_SETTINGS = 6
_FISHEYE = 150  # degrees, past which a lens is far from a pinhole
# Two angles tell the kinds of lens apart if those would differ by this many degrees. A lens is then
# barrel up to the first share of the way from a barrel's angle to a pinhole's, and rectilinear from
# the second.
_TELLING = 1.0
_BARREL_UP_TO = 0.5
_RECTILINEAR_FROM = 0.8
_NEEDS_ASPECT = "needs the image's aspect to give {}. Add a column aspect, such as 16:9"


class LensError(ValueError):
    """A fault in a catalogue's row. `key` is the meaning of the column that it is in."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True)
class Lens:
    """An image's width in pixels, and its three angles at each zoom setting."""

    pixels: float
    aspect: float
    views: list[tuple[float, float, float]]  # horizontal, vertical and diagonal, or NaN
    estimated: bool
    kind: float  # one of `LENSES`, or NaN
    heads: int  # that each have a lens of their own

    @property
    def pixels_all_round(self) -> int:
        """The pixels that a fisheye has for a whole turn when it faces down, or else 0."""
        across, up, _ = self.views[0]
        is_fisheye = min(across, up) >= PANORAMIC and across < 360 and self.heads == 1
        return round(self.pixels * 360 / across) if is_fisheye and len(self.views) == 1 else 0


def read_lens(cells: Mapping[str, str], aspect: float, axes: str, kind: float) -> Lens:
    """Read a row's filled cells, keyed by meaning. `axes` are those that the fov's header names.

    `kind` is the kind of lens, if that is stated.
    """

    def read(key: str, parser: Callable[..., T], *more: object) -> T:
        try:
            return parser(cells[key], *more)
        except ValueError as error:
            raise LensError(key, f"{cells[key]!r} cannot be read ({error})") from None

    key = "pixels" if "pixels" in cells or "megapixels" not in cells else "megapixels"
    if key not in cells:
        raise LensError(key, "it is empty, and every model needs its pixels")
    sensors, each = data_sheets.per_sensor(cells[key])
    heads, view = data_sheets.per_sensor(cells.get("fov", ""))
    if sensors > 1:
        cells = {**cells, key: each, **({"fov": view} if heads == sensors else {})}
    width, height, total = read(key, data_sheets.resolution, key == "megapixels")
    height = read("rows", data_sheets.resolution, False)[0] if "rows" in cells else height
    if not min(np.nan_to_num([width, height, total], nan=1)) > 0:
        raise LensError(key, "the pixels must be above 0")
    aspect = width / height if math.isnan(aspect) else aspect
    if math.isnan(width := math.sqrt(total * aspect) if math.isnan(width) else width):
        raise LensError(key, f"a total of pixels {_NEEDS_ASPECT.format('the width')}")

    angles: dict[str, Span] = {}
    for key, axis in (("dfov", "d"), ("vfov", "v"), ("fov", axes or "h")):
        angles |= read(key, data_sheets.angles, axis) if key in cells else {}
    if estimated := not angles:
        if not {"focal_length", "sensor"} <= cells.keys():
            raise LensError("fov", "every model needs its fov, or its focal length and its sensor")
        sensor = read("sensor", data_sheets.sensor_width, aspect)
        lengths = np.array(read("focal_length", data_sheets.focal_lengths))
        half = sensor / 2 / lengths
        angles["h"] = tuple(
            np.minimum(2 * np.degrees(half if kind == BARREL else np.arctan(half)), 360)
        )
    side_by_side = float(sensors)
    if sensors > 1 and heads == sensors and "h" in angles:
        # Where the heads overlap, their pixels do not add up.
        side_by_side = min(sensors, 360 / angles["h"][0])
        angles["h"] = (angles["h"][0] * side_by_side,) * 2
    # Sensors side by side share a panorama. A narrower angle may be that of each one alone.
    if heads == sensors or angles.get("h", (0,))[0] >= PANORAMIC:
        width *= side_by_side
        aspect *= side_by_side
    kind = _shown_by(angles, aspect) if math.isnan(kind) else kind
    horizontal = _horizontal(angles, aspect, kind)
    if not (horizontal > 0).all():
        raise LensError("", f"that angle or sensor {_NEEDS_ASPECT.format('the horizontal angle')}")

    magnification = _half_width(horizontal[:1])[0] / _half_width(horizontal[1:])[0]
    count = min(math.ceil(math.log(magnification, _ZOOM_STEP) - 1e-9) + 1, _MOST_SETTINGS)
    count = count if horizontal[0] - horizontal[1] >= 2 else 1
    fov = _zoomed(horizontal, count)
    vertical = (
        _zoomed(np.array(angles["v"]), count) if "v" in angles else vertical_view(fov, aspect, kind)
    )
    vertical = np.minimum(vertical, 180)
    # The diagonal is a multiple of √(H² + V²), which changes evenly from one end of a zoom.
    plain = np.hypot(fov, vertical)
    multiples = np.array(angles.get("d", (math.nan,) * 2)) / plain[[0, -1]]
    diagonal = (plain * np.linspace(multiples[0], multiples[1], count)).round(1)
    views = list(zip(fov, vertical, diagonal, strict=True))
    return Lens(round(width), aspect, views, estimated, kind, heads)


def _sizes(aspect: float) -> dict[str, float]:
    """Give the image's width, height and diagonal, as shares of its width."""
    return {"h": 1.0, "v": 1 / aspect, "d": math.hypot(1, 1 / aspect)}


def _shown_by(angles: Mapping[str, Span], aspect: float) -> float:
    """Tell the kind of lens from two of its angles at the wide end, or give NaN."""
    axes = [axis for axis in "hvd" if axis in angles]
    if len(axes) < 2 or math.isnan(aspect) or angles[axes[0]][0] >= PANORAMIC:
        return math.nan
    first, second = (angles[axis][0] for axis in axes[:2])
    ratio = _sizes(aspect)[axes[1]] / _sizes(aspect)[axes[0]]
    barrel = first * ratio
    pinhole = 2 * math.degrees(math.atan(math.tan(math.radians(first / 2)) * ratio))
    if abs(pinhole - barrel) < _TELLING:
        return math.nan
    share = (second - barrel) / (pinhole - barrel)
    if share <= _BARREL_UP_TO:
        return BARREL
    return RECTILINEAR if share >= _RECTILINEAR_FROM else math.nan


def _horizontal(angles: Mapping[str, Span], aspect: float, kind: float) -> Array:
    if "h" in angles:
        return np.array(angles["h"])
    axis = "v" if "v" in angles else "d"
    given = np.array(angles[axis])
    share = 1 / _sizes(aspect)[axis]
    flat = 2 * np.degrees(np.arctan(_half_width(given) * share))
    return np.where((given < PANORAMIC) & (kind != BARREL), flat, np.minimum(given * share, 360))


def _half_width(angles: Array) -> Array:
    """Give half the width of the view at a distance of 1."""
    return np.tan(np.radians(np.minimum(angles, PANORAMIC - 1) / 2))


def _zoomed(ends: Array, count: int) -> Array:
    """Give so many angles from one end of a zoom to the other, in equal steps of magnification."""
    wide, narrow = _half_width(ends)
    steps = 2 * np.degrees(np.arctan(np.geomspace(wide, narrow, count)))
    steps = np.geomspace(ends[0], ends[1], count) if ends[0] > _FISHEYE else steps
    return np.r_[ends[0], steps[1:-1].round(), ends[1]][:count]
