"""Ranges from pixel density, mounting height and tilt."""

from dataclasses import replace

import numpy as np

from gis_fullview.geometry.points import BARREL, RECTILINEAR, Cameras, Targets
from gis_fullview.settings.quantities import QUALITY_LEVELS
from gis_fullview.support.arrays import Array

# From here on a lens cannot be rectilinear, and its pixels are spread along an arc.
PANORAMIC = 180.0
# No rectilinear lens that is sold for CCTV is wider than this.
WIDEST_RECTILINEAR = 120.0
# The centre of a barrel image is this much sharper than its average.
_SHARPEST = 1.15


def lens_in_force(lens: Array, fov: Array) -> Array:
    """Take an unknown lens that is very wide to be barrel."""
    wide = (fov > WIDEST_RECTILINEAR) & (fov < PANORAMIC)
    return np.where(np.isnan(lens) & wide, BARREL, lens)


def may_bend(cameras: Cameras) -> Array:
    """Mark the cameras that privacy treats as barrel: those that are, and those that may be."""
    return np.asarray((cameras.fov < PANORAMIC) & (cameras.lens != RECTILINEAR))


def density_at_one_metre(pixels: Array, fov: Array, lens: Array) -> Array:
    """Give px/m at 1 m: pixels / (2 tan(fov / 2)), or pixels / fov in radians if the lens bends.

    >>> density_at_one_metre(np.array(1920), np.array([90, 90, 360]), np.array([0, 1, 0])).round()
    array([ 960., 1222.,  306.])
    """
    angle = np.radians(fov)
    bends = (fov >= PANORAMIC) | (lens == BARREL)
    return pixels / np.where(bends, angle, 2 * np.tan(angle / 2))


def density_of(cameras: Cameras) -> Array:
    """Give each camera's px/m at 1 m. An unknown lens gets a pinhole's, which is the lower."""
    return density_at_one_metre(cameras.pixels, cameras.fov, cameras.lens)


def vertical_view(fov: Array, aspect: Array | float, lens: Array | float) -> Array:
    """Give the vertical field of view of an image `aspect` times as wide as it is tall.

    An unknown lens gets a barrel's, which is the narrower.

    >>> vertical_view(np.array([90, 90, 180]), 16 / 9, np.array([0, np.nan, 0])).round(1)
    array([ 58.7,  50.6, 101.2])
    """
    flat = 2 * np.degrees(np.arctan(np.tan(np.radians(fov) / 2) / aspect))
    return np.minimum(np.where((fov < PANORAMIC) & (lens == RECTILINEAR), flat, fov / aspect), 180)


def flat_view(fov: Array | float, vertical_fov: Array | float, aspect: Array | float) -> Array:
    """Give the vertical field of view that a camera has if its lens is a pinhole.

    That is taller than its own wherever its own was worked out from the aspect, as a barrel's.

    >>> flat_view(110, np.array([61.875, 60]), 16 / 9).round(1)
    array([77.6, 60. ])
    """
    as_barrel = vertical_view(np.asarray(fov), aspect, BARREL)
    as_pinhole = vertical_view(np.asarray(fov), aspect, RECTILINEAR)
    return np.where(np.isclose(vertical_fov, as_barrel), as_pinhole, vertical_fov)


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
    slant = density_of(cameras) / targets.quality.min()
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
    sharpest = _SHARPEST * cameras.pixels / np.radians(cameras.fov)
    density = np.where(may_bend(cameras), sharpest, density_of(cameras))
    detection = density / QUALITY_LEVELS["detect"]
    own = np.nan_to_num(cameras.max_range, nan=default_range)
    return np.fmax(own, detection if stated is None else stated)


def _least_drop(cameras: Cameras, targets: Targets) -> Array:
    faces = targets.face_height
    return np.nan_to_num(cameras.height - np.clip(cameras.height, faces.min(), faces.max()))
