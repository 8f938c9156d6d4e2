"""Putting cameras where they can stand: outside walls, and to one side of a fence."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import cKDTree

from gis_fullview.geometry.angles import bearing, signed
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.projection import Projection
from gis_fullview.geometry.world import World
from gis_fullview.reading.cleaning import Parts
from gis_fullview.scene.cameras.candidates import Mounts
from gis_fullview.scene.cameras.snapping import snap_outside
from gis_fullview.support.arrays import Array, runs, spread
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted

# An existing camera this near to a site stands on it.
SAME_SITE = 0.05


def mount(
    layers: list[tuple[Parts, Cameras]],
    world: World,
    face_height: float,
    projection: Projection,
    log: Log,
) -> list[Cameras]:
    """Place the cameras of each layer, and number their rows through all the layers."""
    placed = []
    first_row = 0
    for parts, cameras in layers:
        cameras = _outside_walls(parts, cameras, world, face_height, projection, log)
        cameras = _beside_fences(parts, cameras, world, face_height, projection, log)
        ground = world.terrain.height(cameras.xy)
        placed.append(replace(cameras, ground=ground, site=cameras.site + first_row))
        first_row += len(parts.shapes)
    return placed


def mount_in_place(
    parts: Parts,
    cameras: Cameras,
    world: World,
    face_height: float,
    projection: Projection,
    log: Log,
) -> Cameras:
    """Place a stored plan's cameras.

    One that was moved into a building stays there, and is blind.
    """
    placed = _beside_fences(parts, cameras, world, face_height, projection, log)
    placed = replace(placed, ground=world.terrain.height(placed.xy))
    if (inside := world.obstacles.prisms.contain(placed.xy, placed.z(face_height))).any():
        log.warn(f"Found {counted(inside.sum(), 'camera')} inside a building, seeing nothing.")
    return placed


def share_sites(cameras: Cameras, mounts: Mounts) -> Mounts:
    """Let each existing camera take a place on the site where it stands, which it has paid for."""
    new = cameras.take(~cameras.existing)
    if not len(new) or not cameras.existing.any():
        return mounts
    distance, nearest = cKDTree(new.xy).query(cameras.xy[cameras.existing])
    taken = np.bincount(new.site[nearest[distance <= SAME_SITE]], minlength=len(mounts.ids))
    capacity = np.maximum(
        mounts.capacity - taken, np.bincount(new.site[new.locked], minlength=len(taken))
    )
    return replace(mounts, capacity=capacity, cost=np.where(taken, 0, mounts.cost))


def _lenses(cameras: Cameras, world: World, face_height: float) -> tuple[Array, Array, Array]:
    """Give the offsets of each row's cameras, and the position and height of its lens."""
    first = np.flatnonzero(np.diff(cameras.site, prepend=-1))
    xy = cameras.xy[first]
    height = np.nan_to_num(cameras.height[first], nan=face_height)
    return np.r_[first, len(cameras)], xy, world.terrain.height(xy) + height


def _moved(cameras: Cameras, xy: Array, projection: Projection) -> Cameras:
    map_xy = cameras.map_xy.copy()
    moved = (xy != cameras.xy).any(axis=1)
    map_xy[moved] = projection.to_map(xy[moved])
    return replace(cameras, xy=xy, map_xy=map_xy)


def _outside_walls(
    parts: Parts,
    cameras: Cameras,
    world: World,
    face_height: float,
    projection: Projection,
    log: Log,
) -> Cameras:
    bounds, _, z = _lenses(cameras, world, face_height)
    present = np.isin(np.arange(len(parts.shapes)), cameras.site)
    noun = "camera" if cameras.existing.any() else "site"
    snapped, kept = snap_outside(parts.keep(present), z, world.obstacles, noun, log)
    place, camera = spread(bounds[:-1][kept], bounds[1:][kept])
    return _moved(cameras.take(camera), shapely.get_coordinates(snapped.shapes)[place], projection)


def _beside_fences(
    parts: Parts,
    cameras: Cameras,
    world: World,
    face_height: float,
    projection: Projection,
    log: Log,
) -> Cameras:
    """Offer a site on each side of its fence, and put an existing camera on the side it faces."""
    bounds, xy, z = _lenses(cameras, world, face_height)
    point, places = world.obstacles.fence_sides(xy, z)
    if not len(point):
        return cameras
    if cameras.existing.any() or (cameras.previous >= 0).any():
        facing = np.nan_to_num(cameras.azimuth[point]) + cameras.north[point]
        off = np.abs(signed(bearing(places - xy[point]) - facing))
        order = np.lexsort((off, point))
        best = order[np.diff(point[order], prepend=-1) > 0]
        point = point[best]
        places = places[best]
        log.warn(
            f"{parts.layer.name}: found {counted(len(point), 'camera')} on a wall or fence "
            f"({parts.layer.rows(parts.row[cameras.site[point]])}). Each is taken to be on the "
            "side that it faces, or else on the northern side. Move it to choose another."
        )
    rest = np.flatnonzero(np.diff(runs(point, len(xy))) == 0)
    order = np.argsort(np.r_[rest, point], kind="stable")
    point = np.r_[rest, point][order]
    places = np.r_[xy[rest], places][order]
    place, camera = spread(bounds[point], bounds[point + 1])
    return _moved(cameras.take(camera), places[place], projection)
