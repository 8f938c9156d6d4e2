"""The azimuths at which each sight line is in its camera's image."""

import numpy as np

from gis_fullview.geometry.aims.azimuths import Windows
from gis_fullview.geometry.aims.route_windows import route_windows
from gis_fullview.geometry.lenses.pinhole import MOST_WINDOWS, image, offsets_in_image
from gis_fullview.geometry.points import Cameras, SightLines
from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.geometry.tolerances import ANGLE_EPS
from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import kernel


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
    if sights.stretch is None:
        return _point_windows(visibility, cameras, sights, tolerance, slopes)
    is_route = sights.stretch[:, 0] >= 0
    if is_route.all():
        return route_windows(visibility, cameras, sights, tolerance)
    slopes = None if slopes is None else slopes[~is_route]
    points = _point_windows(visibility, cameras, sights.take(~is_route), tolerance, slopes)
    routes = route_windows(visibility, cameras, sights.take(is_route), tolerance)
    windows = Windows.join([points, routes])
    windows.sight[:] = np.r_[
        np.flatnonzero(~is_route)[points.sight], np.flatnonzero(is_route)[routes.sight]
    ]
    return windows.take(np.argsort(windows.sight, kind="stable"))


def _point_windows(
    visibility: Visibility,
    cameras: Cameras,
    sights: SightLines,
    tolerance: float,
    slopes: Array | None,
) -> Windows:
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
