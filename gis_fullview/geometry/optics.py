"""Ranges from pixel density, mounting height and tilt."""

from dataclasses import replace

import numpy as np

from gis_fullview.arrays import Array
from gis_fullview.geometry.scene import Cameras, Targets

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


def fit_ranges(
    cameras: Cameras, targets: Targets, max_tilt: float | None, default_range: float
) -> Cameras:
    """Narrow the ranges to where a target can be seen well enough, and tilt new cameras.

    Where targets differ in quality or face height, the ranges are the widest that suit any of
    them; each sight line is then checked against its own target.
    """
    faces = targets.face_height
    drop = np.nan_to_num(cameras.height - np.clip(cameras.height, faces.min(), faces.max()))
    slant = density_at_one_metre(cameras.pixels, cameras.fov) / targets.quality.min()
    far = np.fmin(cameras.max_range, np.sqrt(np.maximum(slant**2 - drop**2, 0)))
    far = np.where(np.isnan(far), default_range, far)
    near = cameras.min_range
    if max_tilt is not None and max_tilt < 90:
        near = np.maximum(near, np.abs(drop) / np.tan(np.radians(max_tilt)))

    # Centre the image on the stretch of ground in range. If it does not fit, keep the far end.
    typical = cameras.height - np.median(faces)
    flattest, steepest = (np.degrees(np.arctan2(np.abs(typical), d)) for d in (far, near))
    fitted = np.sign(typical) * (
        flattest + np.minimum(steepest - flattest, cameras.vertical_fov) / 2
    )
    tilt = np.where(cameras.existing, cameras.tilt, fitted)
    lower_edge = np.sign(drop) * tilt + cameras.vertical_fov / 2
    blind = (lower_edge > 0) & (lower_edge < 90)
    beneath = np.abs(drop) / np.tan(np.radians(np.where(blind, lower_edge, np.nan)))
    return replace(cameras, min_range=np.fmax(near, beneath), max_range=far, tilt=tilt)
