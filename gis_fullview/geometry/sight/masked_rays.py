"""Whether a face is behind a privacy mask, however the camera is aimed and its masks are cut.

A mask blacks out the part of an image that shows a zone, and so also whoever stands in front of the
zone. The ray from the lens through the face is carried on until the ground, an obstacle or the
privacy range ends it. The face is masked if the ray has met a zone by then.
"""

import math

import numpy as np

from gis_fullview.geometry.indexes import DISTANCE, ENTERING, SOLID, TOP, Ray, cast
from gis_fullview.geometry.surroundings.terrain import (
    Point,
    Raster,
    canopy_hides,
    ground_at,
    ground_hides,
)
from gis_fullview.geometry.surroundings.world import Occluders
from gis_fullview.geometry.tolerances import TOUCH
from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import helper, int64

_STEP = 0.25  # metres between readings of the ground within a zone


@helper
def _first_beneath(ground: Raster, ray: Ray, top: float, near: float, far: float) -> float:
    """Give the first distance in an interval at which a ray is no more than `top` up, or ∞."""
    steps = math.ceil((far - near) / _STEP) if ground.values.size else 1
    before = 0.0
    for step in range(steps + 1):
        at = near + (far - near) * step / steps
        over = ray.z + at * ray.slope - top
        over -= ground_at(ground, ray.x + at * ray.east, ray.y + at * ray.north)
        if over <= 0:
            return at + (far - near) / steps * over / (before - over) if step else at
        before = over
    return np.inf


@helper
def _first_zone(world: Occluders, ray: Ray, far: float, around: Array, table: Array) -> float:
    """Give the distance at which a ray first meets a zone, whatever is in the way, or ∞."""
    for row in range(len(around)):
        table[row, DISTANCE] = 0.0
        table[row, ENTERING] = 1.0
        table[row, SOLID] = around[row, 0]
        table[row, TOP] = around[row, 1]
    any_slope = Ray(ray.x, ray.y, ray.z, ray.east, ray.north, np.nan)
    count, _ = cast(world.masks, any_slope, far, table, int64(len(around)))
    first = np.inf
    for row in range(count):
        near = table[row, DISTANCE]
        if table[row, ENTERING] < 0 or near >= first:
            continue
        leaves = far
        for other in range(count):
            is_exit = table[other, ENTERING] < 0 and table[other, SOLID] == table[row, SOLID]
            if is_exit and table[other, DISTANCE] >= near - 1e-9:
                leaves = min(leaves, table[other, DISTANCE])
        if leaves - near > TOUCH / 10:
            first = min(first, _first_beneath(world.ground, ray, table[row, TOP], near, leaves))
    return first


@helper
def masked_at(
    world: Occluders, eye: Point, face: Point, reach: float, around: Array, table: Array
) -> float:
    """Give the ground distance at which the ray through a face in sight shows a zone, or ∞.

    `around` lists the zones that the eye stands in, each as its number and its top.
    """
    east = face[0] - eye[0]
    north = face[1] - eye[1]
    distance = math.sqrt(east * east + north * north)
    if distance < TOUCH:
        return 0.0 if len(around) else np.inf
    slope = (face[2] - eye[2]) / distance
    far = reach
    if slope < 0 and not world.ground.values.size:
        far = min(far, -eye[2] / slope)
    ray = Ray(eye[0], eye[1], eye[2], east / distance, north / distance, slope)
    at = _first_zone(world, ray, far, around, table)
    if at <= distance + TOUCH or at == np.inf:
        return at

    # Beyond the face only walls and crowns that the ray runs into stop it. One that it would enter
    # through a roof does not, which errs on the side of claiming less.
    onward = Ray(face[0], face[1], face[2], ray.east, ray.north, slope)
    length = at - distance
    for grid in (world.walls, world.crowns):
        if cast(grid, onward, length, table, int64(0))[1] < length:
            return np.inf
    zone = eye[0] + at * ray.east, eye[1] + at * ray.north, eye[2] + at * slope
    if world.ground.values.size and ground_hides(world.ground, face, zone):
        return np.inf
    leafy = world.canopy.values.size > 0
    if leafy and canopy_hides(world.canopy, world.ground, world.crown_base, face, zone):
        return np.inf
    return at
