"""Ranges from pixel density, mounting height and tilt."""

from dataclasses import replace

import numpy as np

from gis_fullview.geometry.points import Cameras, Targets
from gis_fullview.settings.quantities import QUALITY_LEVELS
from gis_fullview.support.arrays import Array

# From here on a lens cannot be rectilinear, and its pixels are spread along an arc.
PANORAMIC = 180.0


def density_at_one_metre(pixels: Array, fov: Array) -> Array:
    """Give px/m at 1 m: pixels / (2 tan(fov / 2)), or pixels / fov in radians if panoramic.

    >>> density_at_one_metre(np.array([1920, 3600]), np.array([90, 360])).round()
    array([960., 573.])
    """
    angle = np.radians(fov)
    return pixels / np.where(fov < PANORAMIC, 2 * np.tan(angle / 2), angle)


def vertical_view(fov: Array, aspect: Array) -> Array:
    """Give the vertical field of view of an image `aspect` times as wide as it is tall.

    >>> vertical_view(np.array([90, 180]), np.array([16 / 9, 4])).round(1)
    array([58.7, 45. ])
    """
    flat = 2 * np.degrees(np.arctan(np.tan(np.radians(fov) / 2) / aspect))
    return np.minimum(np.where(fov < PANORAMIC, flat, fov / aspect), 180)


def half_span(cameras: Cameras) -> Array:
    """Give how many degrees off its azimuth each image reaches.

    Tilting spreads its near corners.
    """
    down = np.radians(np.minimum(cameras.vertical_fov / 2, 89.9))
    ahead = np.cos(np.radians(np.abs(cameras.tilt)) + down) / np.cos(down)
    corner = np.degrees(np.arctan2(np.tan(np.radians(np.minimum(cameras.fov, 179.9) / 2)), ahead))
    upright = np.isnan(ahead) | (cameras.fov >= PANORAMIC)
    return np.where(upright, cameras.fov / 2, np.where(ahead > 1e-3, corner, 180))


def fit_ranges(
    cameras: Cameras, targets: Targets, max_tilt: float | None, default_range: float, flat: bool
) -> Cameras:
    """Narrow the ranges to where a target can be seen well enough.

    Where targets differ in quality or face height, or the ground is not flat, the ranges are the
    widest that could suit any of them. Each sight line is then checked against its own target.
    """
    drop = _least_drop(cameras, targets) if flat else np.zeros(len(cameras))
    slant = density_at_one_metre(cameras.pixels, cameras.fov) / targets.quality.min()
    far = np.fmin(cameras.max_range, np.sqrt(np.maximum(slant**2 - drop**2, 0)))
    near = cameras.min_range
    if max_tilt is not None and max_tilt < 90:
        near = np.maximum(near, np.abs(drop) / np.tan(np.radians(max_tilt)))
    cameras = replace(cameras, min_range=near, max_range=np.nan_to_num(far, nan=default_range))
    return with_blind_area(cameras, targets) if flat else cameras


def with_blind_area(cameras: Cameras, targets: Targets) -> Cameras:
    """Raise the nearest range to where the image's near edge meets the faces, on flat ground."""
    drop = _least_drop(cameras, targets)
    edge = np.sign(drop) * cameras.tilt + cameras.vertical_fov / 2
    edge = np.where((edge > 0) & (edge < 90 - 1e-9), edge, np.nan)
    return replace(
        cameras, min_range=np.fmax(cameras.min_range, np.abs(drop) / np.tan(np.radians(edge)))
    )


def privacy_ranges(cameras: Cameras, stated: float | None, default_range: float) -> Array:
    """Give how far each camera must keep zones out of view, before a quality shortens its range.

    That is its own range, or further: to `stated`, or else to where it gives 25 px/m.
    """
    detection = density_at_one_metre(cameras.pixels, cameras.fov) / QUALITY_LEVELS["detect"]
    own = np.nan_to_num(cameras.max_range, nan=default_range)
    return np.fmax(own, detection if stated is None else stated)


def _least_drop(cameras: Cameras, targets: Targets) -> Array:
    faces = targets.face_height
    return np.nan_to_num(cameras.height - np.clip(cameras.height, faces.min(), faces.max()))
