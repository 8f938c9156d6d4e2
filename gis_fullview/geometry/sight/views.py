"""The ground on which a camera sees faces, as a polygon, by an angular sweep.

The sweep stops at the bearing of every corner, and between those wherever the outline bends. Each
wedge between two stops gives trapezoids, whose free sides are then linked into rings.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from gis_fullview.geometry.indexes import EdgeGrid, PointIndex, Ray, index_points
from gis_fullview.geometry.lenses.optics import density_of
from gis_fullview.geometry.lenses.pinhole import Image, falls_in_image, image
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.shapes.rings import outline
from gis_fullview.geometry.sight import profiles
from gis_fullview.geometry.sight.fitted_masks import FittedMasks, masked_slopes
from gis_fullview.geometry.sight.profiles import BESIDE, Query, Scratch
from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.geometry.surroundings.prisms import Prisms
from gis_fullview.geometry.surroundings.world import Occluders
from gis_fullview.geometry.tolerances import TOUCH
from gis_fullview.support.arrays import Array
from gis_fullview.support.batches import batch_size, in_batches
from gis_fullview.support.compiled import helper, int64, kernel, sort_rows
from gis_fullview.support.control import Control

_WIDEST_WEDGE = 3.0  # degrees
# How many metres an outline may stray, among walls alone and over rasters.
_SHARP = 0.015
_ROUGH = 0.2
_ROWS_AT_ONCE = 500_000
_NO_ZONES = Prisms.of(np.empty(0, object), np.empty(0), np.empty(0))
_X, _Y, _Z, _AZIMUTH, _FOV, _VERTICAL_FOV, _TILT, _NEAR, _FAR, _LONGEST, _PRIVATE = range(11)


class _Sweep(NamedTuple):
    world: Occluders
    zones: EdgeGrid
    corners: PointIndex
    cameras: Array  # a row for each, with the columns above
    first_start: Array
    starts: Array
    # The same for the walks that look for masked zones.
    mask_corners: PointIndex
    first_mask_start: Array
    mask_starts: Array
    first_ring: Array  # of each camera, among the rings of the fitted masks
    rings: Array
    face_height: float
    steepest: float
    accuracy: float


def views(
    visibility: Visibility,
    cameras: Cameras,
    masks: FittedMasks,
    quality: float,
    face_height: float,
    control: Control,
) -> Array:
    """Draw each aimed camera's footprint at a face's height, with so many px/m unless NaN."""
    world = visibility.world
    longest = np.nan_to_num(density_of(cameras) / quality, nan=np.inf)
    table = np.column_stack(
        [
            cameras.xy,
            cameras.z(face_height),
            np.nan_to_num(cameras.azimuth) + cameras.north,
            cameras.fov,
            cameras.vertical_fov,
            cameras.tilt,
            cameras.min_range,
            cameras.max_range,
            longest,
            cameras.privacy_range if len(world.masks) else cameras.max_range,
        ]
    )
    reach = float(table[:, _PRIVATE].max(initial=0))
    rough = np.isfinite(profiles.scratch(world, _NO_ZONES, 0).step)
    sweep = _Sweep(
        world.occluders,
        _NO_ZONES.grid,
        world.corners,
        table,
        *profiles.starting_crossings(world, _NO_ZONES, cameras.xy),
        index_points(world.masks.edges[:, :2]),
        *profiles.starting_crossings(world, world.masks, cameras.xy),
        masks.first,
        masks.rings,
        float(face_height),
        visibility.steepest,
        _ROUGH if rough else _SHARP,
    )

    def batch(part: slice) -> Array:
        low = part.start
        high = part.stop
        work = profiles.scratch(world, world.masks, reach)
        room = _ROWS_AT_ONCE
        rays = np.empty((3, *work.found.shape))
        drawn = [np.empty(0, object)]
        while len(drawn) == 1 or low < high:
            trapezoids = np.empty((room, 9))
            done, count = _sweep(sweep, low, high, work, rays, trapezoids)
            drawn.append(outline(trapezoids[:count], cameras.xy, low, done))
            if done == low:
                room *= 4
            low = done
        return np.concatenate(drawn)

    size = batch_size(len(cameras))
    drawn = np.concatenate(in_batches(batch, len(cameras), size, control, "Drawing the views"))
    return np.where(shapely.is_missing(drawn), shapely.MultiPolygon(), drawn)


@helper
def _hide_masked(sweep: _Sweep, camera: int, ray: Ray, off: float, work: Scratch) -> int:
    """Put the slopes of the masked zones and the masks among the hidden ones, and count them."""
    start = sweep.mask_starts[sweep.first_mask_start[camera] : sweep.first_mask_start[camera + 1]]
    reach = sweep.cameras[camera, _PRIVATE]
    query = Query(np.nan, 0.0, reach, -np.inf, np.inf, np.inf, int64(0), False)
    count = int64(0)
    for k in range(profiles.walk(sweep.world, sweep.world.masks, ray, query, start, work)):
        count = profiles.hide(work.hidden, count, work.found[k, 0], work.found[k, 1])
    for ring in range(sweep.first_ring[camera], sweep.first_ring[camera + 1]):
        low, high = masked_slopes(sweep.rings[ring], off)
        if low <= high:
            count = profiles.hide(work.hidden, count, low, high)
    return count


@helper
def _look(sweep: _Sweep, camera: int, frame: Image, off: float, work: Scratch, out: Array) -> int:
    """List the distances at which faces are seen, `off` degrees from a camera's azimuth."""
    row = sweep.cameras[camera]
    least, most = falls_in_image(frame, off, sweep.steepest)
    if least > most:
        return 0
    angle = math.radians(row[_AZIMUTH] + off)
    ray = Ray(row[_X], row[_Y], row[_Z], math.sin(angle), math.cos(angle), np.nan)
    masked = (
        _hide_masked(sweep, camera, ray, off, work) if len(sweep.world.masks.edges) else int64(0)
    )
    query = Query(
        sweep.face_height, row[_NEAR], row[_FAR], -most, -least, row[_LONGEST], masked, False
    )
    start = sweep.starts[sweep.first_start[camera] : sweep.first_start[camera + 1]]
    count = 0
    for k in range(profiles.walk(sweep.world, sweep.zones, ray, query, start, work)):
        if work.found[k, 1] - work.found[k, 0] > max(3 * TOUCH, sweep.accuracy / 10):
            out[count, 0] = work.found[k, 0]
            out[count, 1] = work.found[k, 1]
            count += 1
    return count


@helper
def _is_straight(rays: Array, count: int, width: float, accuracy: float) -> bool:
    """Tell whether the middle ray's intervals end on the chords between the outer rays' ends."""
    cosine = math.cos(math.radians(width / 2))
    sine = math.sin(math.radians(width / 2))
    for k in range(count):
        for end in range(2):
            left = rays[0, k, end]
            middle = rays[1, k, end]
            right = rays[2, k, end]
            chord = math.hypot((left - right) * cosine, (left + right) * sine)
            twice_area = abs(middle * (left + right) * sine - 2 * left * right * sine * cosine)
            between = min(left, right) * cosine - accuracy <= middle <= max(left, right) + accuracy
            if twice_area > accuracy * chord or not between:
                return False
    return True


@kernel
def _sweep(
    sweep: _Sweep, low: int, high: int, work: Scratch, rays: Array, out: Array
) -> tuple[int, int]:
    """List the trapezoids of some cameras, in the form that `outline` takes, until `out` is full.

    Returns the first camera that was not done, and the number of rows.
    """
    rows = 0
    border = 0
    for camera in range(low, high):
        row = sweep.cameras[camera]
        first_row = rows
        first_border = border
        frame = image(row[_FOV], row[_VERTICAL_FOV], row[_TILT])
        half = frame.half_span
        eye = Ray(row[_X], row[_Y], row[_Z], 0.0, 0.0, np.nan)
        corners = int64(0)
        for index in (sweep.corners, sweep.mask_corners):
            corners = profiles.corner_bearings(
                sweep.world.walls, index, eye, row[_PRIVATE], row[_AZIMUTH] - half, work, corners
            )
        work.bearings[corners, 0] = 2 * half
        sort_rows(work.bearings, corners + 1)
        widest = min(_WIDEST_WEDGE, row[_FOV] / 8, row[_VERTICAL_FOV] / 2)
        narrowest = min(math.degrees(sweep.accuracy / max(row[_FAR], 1.0)), widest)
        at = -half
        width = widest
        for corner in range(corners + 1):
            goal = min(work.bearings[corner, 0] - half, half)
            if goal - at < 4 * BESIDE:
                continue
            count = _look(sweep, camera, frame, at + BESIDE, work, rays[0])
            while at < goal:
                end = goal if goal - at < 1.1 * width else at + width
                after = _look(sweep, camera, frame, end - BESIDE, work, rays[2])
                if end - at > 1.2 * narrowest and not (
                    after == count
                    and _look(sweep, camera, frame, (at + end) / 2, work, rays[1]) == count
                    and _is_straight(rays, count, end - at, sweep.accuracy)
                ):
                    width = (end - at) / 2
                    continue
                if rows + count > len(out):
                    return camera, first_row
                closing = half >= 180 and end > half - 4 * BESIDE
                right = 2 if after == count else 0
                for k in range(count):
                    out[rows, 0] = camera
                    out[rows, 1] = border
                    out[rows, 2] = first_border if closing else border + 1
                    out[rows, 3] = row[_AZIMUTH] + at
                    out[rows, 4] = row[_AZIMUTH] + (-half if closing else end)
                    out[rows, 5] = rays[0, k, 0]
                    out[rows, 6] = rays[0, k, 1]
                    out[rows, 7] = rays[right, k, 0]
                    out[rows, 8] = rays[right, k, 1]
                    rows += 1
                for k in range(after):
                    rays[0, k, 0], rays[0, k, 1] = rays[2, k, 0], rays[2, k, 1]
                at = end
                count = after
                border = border + 1
                width = min(2 * width, widest)
        border += 1
    return high, rows
