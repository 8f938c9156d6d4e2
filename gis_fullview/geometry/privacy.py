"""The azimuths at which a camera's view stays off every privacy zone."""

import numpy as np
import shapely

from gis_fullview.geometry.angles import STRIDE, bearing, signed, turn
from gis_fullview.geometry.obstacles import Obstacles, segments
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.sector_groups import AzimuthRanges
from gis_fullview.geometry.tolerances import ANGLE_EPS, TOUCH
from gis_fullview.geometry.views import unshadowed, wedges
from gis_fullview.support.arrays import Array, least

# A view that ends exactly on a zone touches it, so views are kept this much further off.
MARGIN = 10 * ANGLE_EPS
_RIM_STEP = 1.0


def allowed_aims(
    cameras: Cameras,
    zones: Array,
    obstacles: Obstacles,
    face_height: float,
    reach: Array,
    clearance: float,
) -> AzimuthRanges:
    """Give the stretches of azimuth that keep each view `clearance` degrees off the zones."""
    camera, start, width = _zone_bearings(cameras, zones, obstacles, face_height, reach)
    pad = cameras.fov[camera] / 2 + clearance
    start, width = turn(start - pad), width + 2 * pad

    # Lay the banned stretches out over two turns. Gaps that end in the second turn are the
    # allowed ones, each found once, because by then every stretch that wraps has been passed.
    key = camera * 2 * STRIDE + start
    key, width, camera = np.r_[key, key + 360], np.tile(width, 2), np.tile(camera, 2)
    order = np.argsort(key)
    key, camera = key[order], camera[order]
    banned_to = np.maximum.accumulate(key + np.minimum(width[order], 361))
    second_turn = key[1:] - camera[1:] * 2 * STRIDE >= 360
    gap = np.flatnonzero((key[1:] >= banned_to[:-1]) & second_turn & (camera[1:] == camera[:-1]))

    free = np.setdiff1d(np.arange(len(cameras)), camera)
    aims = AzimuthRanges(
        np.r_[camera[gap], free],
        np.r_[turn(banned_to[gap] - camera[gap] * 2 * STRIDE), np.zeros(len(free))],
        np.r_[key[gap + 1] - banned_to[gap], np.full(len(free), 360.0)],
    )
    return aims.take(np.argsort(aims.camera, kind="stable"))


def room(aims: AzimuthRanges, azimuth: Array) -> Array:
    """Give how far each camera may turn and stay allowed, or −1 if it is not allowed now."""
    past = turn(azimuth[aims.camera] - aims.low)
    inside = np.where(aims.width >= 360, 180, np.minimum(past, aims.width - past))
    return -least(-np.where(inside >= 0, inside, -1), aims.camera, len(azimuth), empty=1)


def _zone_bearings(
    cameras: Cameras, zones: Array, obstacles: Obstacles, face_height: float, reach: Array
) -> tuple[Array, Array, Array]:
    """List the stretches of true bearing in which cameras see a zone: (camera, start, width)."""
    camera, zone = shapely.STRtree(zones).query(shapely.points(cameras.xy), "dwithin", reach)
    near = cameras.take(camera)
    # The polygon goes around the circle, so that no part of the range is missed.
    radius = reach[camera] / np.cos(np.radians(_RIM_STEP / 2)) + TOUCH
    discs = wedges(near.xy, np.zeros(len(near)), np.full(len(near), 360.0), radius, _RIM_STEP)
    seen = unshadowed(shapely.intersection(discs, zones[zone]), near, obstacles, face_height)
    parts, pair = shapely.get_parts(seen, return_index=True)
    real = shapely.area(parts) > (TOUCH / 10) ** 2
    rings, part = shapely.get_rings(parts[real], return_index=True)
    edges, ring = segments(rings)
    owner: Array = camera[pair[real][part[ring]]]
    ends = edges.reshape(-1, 2, 2) - cameras.xy[owner, None]
    away: Array = np.linalg.norm(ends, axis=2).min(axis=1) > TOUCH / 10
    bearings: Array = bearing(ends[away]) - cameras.north[owner[away], None]
    one, other = bearings[:, 0], bearings[:, 1]
    swing = signed(other - one)
    # An edge through the camera has no side; the rest of its ring gives those bearings.
    sided: Array = np.abs(swing) < 180 - ANGLE_EPS
    start: Array = np.where(swing < 0, other, one)
    return owner[away][sided], start[sided], np.abs(swing)[sided]
