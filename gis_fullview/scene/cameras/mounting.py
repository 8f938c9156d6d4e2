"""Putting cameras where they can stand: outside walls, and to one side of a fence."""

from dataclasses import replace

import numpy as np
import shapely

from gis_fullview.geometry.angles import bearing, signed
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.projection import Projection
from gis_fullview.geometry.surroundings.world import World
from gis_fullview.reading.cleaning import Parts
from gis_fullview.scene.cameras.camera_layers import CameraLayer
from gis_fullview.scene.cameras.snapping import snap_outside
from gis_fullview.support.arrays import Array, runs, spread
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted


def mount(
    layers: list[CameraLayer],
    world: World,
    face_height: float,
    projection: Projection,
    log: Log,
    first_site: int = 0,
) -> Cameras:
    """Place the cameras of each layer, and number their sites on through all the layers."""
    mounted = [Cameras.none()]
    for layer in layers:
        cameras = _outside_walls(layer, world, face_height, projection, log)
        cameras = _beside_fences(layer.parts, cameras, world, face_height, projection, log)
        ground = world.terrain.height(cameras.xy)
        mounted.append(replace(cameras, ground=ground, site=cameras.site + first_site))
        first_site += len(layer.parts.shapes)
    return Cameras.join(mounted)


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
    layer: CameraLayer, world: World, face_height: float, projection: Projection, log: Log
) -> Cameras:
    """Move cameras out to the wall. Of those deep inside, only an earlier plan's stay, blind."""
    role, parts, cameras = layer
    is_earlier = role in ("planned", "inherited")
    bounds, _, z = _lenses(cameras, world, face_height)
    present = np.isin(np.arange(len(parts.shapes)), cameras.site)
    noun = "site" if cameras.offered.all() else "camera"
    snapped, kept = snap_outside(parts.keep(present), z, world.obstacles, noun, log, is_earlier)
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
    if not cameras.offered.all():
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
