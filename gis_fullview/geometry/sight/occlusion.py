"""The compiled line-of-sight test between cameras and the targets in their range."""

import math
from typing import NamedTuple

import numpy as np

from gis_fullview.geometry.indexes import (
    DISTANCE,
    ENTERING,
    SOLID,
    TOP,
    EdgeGrid,
    PointIndex,
    Ray,
    cast,
    points_within,
)
from gis_fullview.geometry.sight.masked_rays import masked_at
from gis_fullview.geometry.surroundings.terrain import Point, canopy_hides, ground_hides
from gis_fullview.geometry.surroundings.world import Occluders
from gis_fullview.geometry.tolerances import LENGTH_EPS, TOUCH
from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import helper, int64, kernel

# What hides a target. A line that a building blocks is not listed at all.
CLEAR, MASK, TREE, GROUND, BUILDING = range(5)


class Lenses(NamedTuple):
    """Cameras as the kernel takes them. Neighbours at one position share their line tests."""

    first: Array  # of each position, among the cameras
    xy: Array
    ground: Array
    height: Array
    north: Array
    tiers: Array  # from `Prisms.tiers`, for buildings and then for crowns
    axis: Array  # east and north, and the least cosine of the angle to a target that is wanted
    min_range: Array
    max_range: Array
    density: Array  # px/m at one metre
    privacy_range: Array
    first_zone: Array  # of each position, among the rows of `zones`
    zones: Array  # the masked zones that it stands in, each as its number and its top


class Faces(NamedTuple):
    """Targets as the kernel takes them, in the order of their index."""

    points: PointIndex
    ground: Array
    height: Array
    north: Array
    tiers: Array
    quality: Array
    underfoot: Array  # whether a camera right above it counts


class Traced(NamedTuple):
    """The kernel's output, and its scratch space."""

    camera: Array
    target: Array
    outward: Array
    inward: Array
    hidden_by: Array
    near: Array
    lines: Array
    crossings: Array


@helper
def _passes(grid: EdgeGrid, ray: Ray, length: float, balance: float, crossings: Array) -> bool:
    """Tell whether a ray misses every prism.

    A ray that crosses no wall can still go in through a roof or an underside. It has then entered
    the footprint on one side of the solid and left on the other, so the signed count of entries and
    exits does not cancel. `balance` counts the two ends, and is NaN if one is inside a solid.
    """
    count, stop = cast(grid, ray, length, crossings, int64(0))
    if stop < length:
        return False
    for i in range(count):
        if crossings[i, SOLID] >= 0:
            over = ray.z + crossings[i, DISTANCE] * ray.slope >= crossings[i, TOP]
            balance += crossings[i, ENTERING] * (1 if over else -1)
    return balance == 0


@helper
def hider(
    world: Occluders, eye: Point, face: Point, walls: float, crowns: float, crossings: Array
) -> int:
    """Say what hides a face from an eye. The two balances are the eye's tiers less the face's."""
    east = face[0] - eye[0]
    north = face[1] - eye[1]
    distance = math.sqrt(east * east + north * north)
    length = max(distance, 1e-9)
    ray = Ray(eye[0], eye[1], eye[2], east / length, north / length, (face[2] - eye[2]) / length)
    if not _passes(world.walls, ray, distance, walls, crossings):
        return BUILDING
    if world.ground.values.size and ground_hides(world.ground, eye, face):
        return GROUND
    if not _passes(world.crowns, ray, distance, crowns, crossings):
        return TREE
    leafy = world.canopy.values.size > 0
    if leafy and canopy_hides(world.canopy, world.ground, world.crown_base, eye, face):
        return TREE
    return CLEAR


@helper
def mask_distance(
    world: Occluders, lenses: Lenses, position: int, eye: Point, face: Point, crossings: Array
) -> float:
    """Give the privacy range from which a camera at a position has a face behind a mask."""
    reach = 0.0
    for camera in range(lenses.first[position], lenses.first[position + 1]):
        reach = max(reach, lenses.privacy_range[camera])
    around = lenses.zones[lenses.first_zone[position] : lenses.first_zone[position + 1]]
    return masked_at(world, eye, face, reach, around, crossings)


@helper
def is_in_range(lenses: Lenses, camera: int, distance: float, slant: float, quality: float) -> bool:
    """Tell whether a face is neither too near to a camera, nor too far, nor too blurred."""
    # Comparisons with NaN are false, so an unknown density or quality refuses nothing.
    if lenses.density[camera] * (1 + 1e-7) < quality * slant:
        return False
    near = lenses.min_range[camera] - LENGTH_EPS
    return bool(near <= distance <= lenses.max_range[camera] + LENGTH_EPS)


@helper
def _turn(angle: float) -> float:
    angle -= 360 * np.floor(angle / 360)
    return 0.0 if angle >= 360 else angle


@kernel
def trace(
    world: Occluders,
    lenses: Lenses,
    faces: Faces,
    steepest: float,
    low: int,
    high: int,
    out: Traced,
) -> tuple[int, int]:
    """List the sight lines from the positions `low` to `high`, until the output is full.

    Returns the first position that was not done, and the number of lines.
    """
    count = 0
    lines = out.lines
    for position in range(low, high):
        first = lenses.first[position]
        last = lenses.first[position + 1]
        reach = 0.0
        for camera in range(first, last):
            reach = max(reach, lenses.max_range[camera] + LENGTH_EPS)
        x = lenses.xy[first, 0]
        y = lenses.xy[first, 1]
        seen = 0
        for k in range(points_within(faces.points, x, y, reach, out.near)):
            i = out.near[k]
            face = faces.points.xy[i, 0], faces.points.xy[i, 1], faces.ground[i] + faces.height[i]
            mount = faces.height[i] if np.isnan(lenses.height[first]) else lenses.height[first]
            eye = x, y, lenses.ground[first] + mount
            east = face[0] - x
            north = face[1] - y
            rise = face[2] - eye[2]
            distance = math.sqrt(east * east + north * north)
            if abs(rise) > steepest * distance or (distance < TOUCH and not faces.underfoot[i]):
                continue
            ahead = east * lenses.axis[first, 0] + north * lenses.axis[first, 1]
            if ahead < lenses.axis[first, 2] * distance - TOUCH:
                continue
            walls = lenses.tiers[first, 0] - faces.tiers[i, 0]
            crowns = lenses.tiers[first, 1] - faces.tiers[i, 1]
            hidden_by = hider(world, eye, face, walls, crowns, out.crossings)
            if hidden_by == BUILDING:
                continue
            lines[seen, 0] = i
            lines[seen, 1] = distance
            lines[seen, 2] = hidden_by
            lines[seen, 3] = max(math.sqrt(distance * distance + rise * rise), TOUCH)
            lines[seen, 4] = math.degrees(math.atan2(east, north)) if distance >= TOUCH else np.nan
            lines[seen, 5] = np.inf
            if hidden_by == CLEAR and len(world.masks.edges):
                lines[seen, 5] = mask_distance(world, lenses, position, eye, face, out.crossings)
            seen += 1

        if count + seen * (last - first) > len(out.camera):
            return position, count
        for camera in range(first, last):
            for k in range(seen):
                i = int(lines[k, 0])
                if is_in_range(lenses, camera, lines[k, 1], lines[k, 3], faces.quality[i]):
                    out.camera[count] = camera
                    out.target[count] = faces.points.number[i]
                    out.outward[count] = _turn(lines[k, 4] - lenses.north[camera])
                    out.inward[count] = _turn(lines[k, 4] + 180 - faces.north[i])
                    masked = lines[k, 5] <= lenses.privacy_range[camera]
                    out.hidden_by[count] = MASK if masked else lines[k, 2]
                    count += 1
    return high, count
