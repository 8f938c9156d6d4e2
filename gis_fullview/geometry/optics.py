"""Ranges from pixel density, mounting height and tilt."""

from dataclasses import replace

import numpy as np

from gis_fullview.geometry.points import Cameras, Targets
from gis_fullview.support.arrays import Array, spread

# From here on a lens cannot be rectilinear, and its pixels are spread along an arc.
PANORAMIC = 180.0
_MOST_TILTS = 24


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


def fit_ranges(
    cameras: Cameras, targets: Targets, max_tilt: float | None, default_range: float
) -> Cameras:
    """Narrow the ranges to where a target can be seen well enough, and tilt new cameras.

    Where targets differ in quality or face height, the ranges are the widest that suit any of
    them; each sight line is then checked against its own target.
    """
    faces = targets.face_height
    drop = _least_drop(cameras, faces)
    slant = density_at_one_metre(cameras.pixels, cameras.fov) / targets.quality.min()
    far = np.fmin(cameras.max_range, np.sqrt(np.maximum(slant**2 - drop**2, 0)))
    far = np.where(np.isnan(far), default_range, far)
    near = cameras.min_range
    if max_tilt is not None and max_tilt < 90:
        near = np.maximum(near, np.abs(drop) / np.tan(np.radians(max_tilt)))

    cameras = _tilted(replace(cameras, min_range=near, max_range=far), faces)
    return replace(cameras, min_range=np.fmax(cameras.min_range, _beneath(cameras, faces)))


def _least_drop(cameras: Cameras, faces: Array) -> Array:
    return np.nan_to_num(cameras.height - np.clip(cameras.height, faces.min(), faces.max()))


def _tilted(cameras: Cameras, faces: Array) -> Cameras:
    """Centre each new camera's image on the ground in range.

    Where that does not fit in one image, the camera is offered at several tilts, from the one that
    reaches the far end to the one that reaches the near end. Each overlaps the next by half.
    """
    drop, view = cameras.height - np.median(faces), cameras.vertical_fov
    flattest, steepest = (
        np.degrees(np.arctan2(np.abs(drop), d)) for d in (cameras.max_range, cameras.min_range)
    )
    excess = np.where(cameras.existing, 0, np.nan_to_num(steepest - flattest - view).clip(0))
    steps = np.minimum(np.nan_to_num(np.ceil(2 * excess / view - 1e-9)), _MOST_TILTS - 1).astype(
        np.int64
    )
    row, nth = spread(np.zeros_like(steps), steps + 1)
    top = flattest[row] + excess[row] * nth / np.maximum(steps[row], 1)
    tilt = np.sign(drop[row]) * (top + np.minimum(steepest - flattest, view)[row] / 2)
    cameras = cameras.take(row)
    most_drop = np.maximum(
        np.abs(cameras.height - faces.min()), np.abs(cameras.height - faces.max())
    )
    far = most_drop / np.tan(np.radians(np.where(nth > 0, top, np.nan)))
    return replace(
        cameras,
        tilt=np.where(cameras.existing, cameras.tilt, tilt),
        max_range=np.fmin(cameras.max_range, far),
    )


def _beneath(cameras: Cameras, faces: Array) -> Array:
    """Give the distance at which the image's near edge meets the faces, or NaN."""
    drop = _least_drop(cameras, faces)
    edge = np.sign(drop) * cameras.tilt + cameras.vertical_fov / 2
    return np.abs(drop) / np.tan(
        np.radians(np.where((edge > 0) & (edge < 90 - 1e-9), edge, np.nan))
    )
