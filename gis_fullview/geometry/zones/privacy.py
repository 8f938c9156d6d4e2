"""The azimuths at which a camera's image stays off every privacy zone.

The exposure lists the bearings and slopes at which a zone shows from a position. Each model and
tilt there bans the azimuths that would bring one of those into its image.
"""

from dataclasses import replace

import numpy as np

from gis_fullview.geometry.aims.azimuths import AzimuthRanges, gaps_between
from gis_fullview.geometry.lenses.barrel import (
    BANDS,
    LENS_TERMS,
    bend,
    offsets_in_outline,
    trace_outline,
)
from gis_fullview.geometry.lenses.optics import flat_view, may_bend
from gis_fullview.geometry.lenses.pinhole import MOST_WINDOWS, image, offsets_in_image
from gis_fullview.geometry.points import BARREL, Cameras
from gis_fullview.geometry.surroundings.prisms import Prisms
from gis_fullview.geometry.surroundings.world import World
from gis_fullview.geometry.tolerances import ANGLE_EPS
from gis_fullview.geometry.zones.exposure import (
    END,
    FINE,
    HIGH,
    LOW,
    START,
    WITHIN,
    Exposure,
    sweep_zones,
)
from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import helper, int64, kernel
from gis_fullview.support.control import Control

# A view that ends exactly on a zone touches it, so views are kept this much further off.
MARGIN = 10 * ANGLE_EPS
# An intrusion is in doubt if a lens this many degrees narrower each way would have none.
_DOUBT = 1.0
_ROWS_AT_ONCE = 500_000
# The columns that describe a camera's image. The last begins those of a bent lens.
_FOV, _BENT_VIEW, _FLAT_VIEW, _TILT, _NORTH, _RANGE, _IS_FLAT, _LENS = range(8)


def shows_zones(world: World, zones: Prisms, cameras: Cameras, face_height: float) -> Array:
    """Mark the aimed cameras that have some zone in view."""
    exposure = sweep_zones(world, zones, cameras, face_height, Control(), turn=0)
    return allowed_azimuths(cameras, exposure, 0).room(np.nan_to_num(cameras.azimuth)) < 0


def room_to_turn(
    world: World,
    zones: Prisms,
    cameras: Cameras,
    face_height: float,
    tolerance: float,
    control: Control,
) -> Array:
    """Give how far each aimed camera may turn, beyond the tolerance, or −1 if it intrudes.

    A plan may aim a camera as near to a zone as its own sweep allowed, and a sweep for that camera
    alone has other rays. So a narrow intrusion counts only if a much finer sweep finds it too.
    """

    def room(some: Cameras, exposure: Exposure) -> Array:
        allowed = allowed_azimuths(some, exposure, tolerance + MARGIN / 2)
        return allowed.room(np.nan_to_num(some.azimuth))

    exposure = sweep_zones(world, zones, cameras, face_height, control)
    found = room(cameras, exposure)
    rows = np.flatnonzero((found < 0) & ~np.isnan(cameras.azimuth))
    some = cameras.take(rows)
    scale = np.maximum(1 - _DOUBT / np.fmin(some.fov, some.vertical_fov), ANGLE_EPS)
    narrower = replace(
        some,
        fov=scale * some.fov,
        vertical_fov=scale * some.vertical_fov,
        diagonal_fov=scale * some.diagonal_fov,
    )
    rows = rows[room(narrower, exposure.take(rows)) >= 0]
    some = cameras.take(rows)
    # Such a camera has a zone at the very edge of its view, and so no room if it is clear.
    fine = sweep_zones(world, zones, some, face_height, control, FINE, tolerance)
    found[rows] = np.minimum(room(some, fine), 0)
    return found


def allowed_azimuths(cameras: Cameras, exposure: Exposure, clearance: float) -> AzimuthRanges:
    """Give the azimuths that keep each image `clearance` degrees off every zone."""
    exposed = np.flatnonzero(exposure.any)
    free = np.flatnonzero(~exposure.any)
    parts = [AzimuthRanges(free, np.zeros(len(free)), np.full(len(free), 360.0))]
    if len(exposed):
        optics = _optics(cameras)
        most = 2 * MOST_WINDOWS * int(np.diff(exposure.first).max()) + 1
        banned = np.empty((most, 2))
        gaps = np.empty((most, 2))
        windows = np.empty((MOST_WINDOWS, 2))
        while len(exposed):
            out = np.empty((most + _ROWS_AT_ONCE, 3))
            scratch = banned, gaps, windows, np.empty((BANDS, 2))
            ends = exposure.first[exposure.position[exposed, None] + [0, 1]]
            done, count = _allow(
                optics[exposed], ends, exposure.rows, float(clearance), scratch, out
            )
            parts.append(AzimuthRanges(exposed[out[:count, 0].astype(int)], *out[:count, 1:].T))
            exposed = exposed[done:]
    allowed = AzimuthRanges.join(parts)
    return allowed.take(np.argsort(allowed.camera, kind="stable"))


def _optics(cameras: Cameras) -> Array:
    """Describe each image in the columns above. An unknown lens has both a flat and a bent one."""
    bends = may_bend(cameras) & ~np.isnan(cameras.tilt + cameras.vertical_fov)
    lens = np.full((len(cameras), LENS_TERMS), np.nan)
    angles = cameras.fov, cameras.vertical_fov, cameras.diagonal_fov, cameras.aspect_ratio
    lens[bends] = bend(*(each[bends] for each in angles))
    view = flat_view(cameras.fov, cameras.vertical_fov, cameras.aspect_ratio)
    view = np.where(cameras.lens == BARREL, cameras.vertical_fov, view)
    # A bent image holds all of a flat one that is no taller.
    is_flat = ~bends | (view > cameras.vertical_fov)
    columns = [cameras.fov, cameras.vertical_fov, view, cameras.tilt, cameras.north]
    return np.column_stack([*columns, cameras.privacy_range, is_flat, lens])


@helper
def _ban(banned: Array, bans: int, start: float, end: float) -> int:
    """Add an arc of azimuths, by widening the last one if they overlap, and give the count."""
    if not (bans and start <= banned[bans - 1, 1] and end >= banned[bans - 1, 0]):
        banned[bans, 0] = start
        banned[bans, 1] = end
        bans = bans + 1
    banned[bans - 1, 0] = min(banned[bans - 1, 0], start)
    banned[bans - 1, 1] = max(banned[bans - 1, 1], end)
    return bans


@kernel
def _allow(
    optics: Array,
    ends: Array,
    rows: Array,
    clearance: float,
    scratch: tuple[Array, Array, Array, Array],
    out: Array,
) -> tuple[int, int]:
    """List allowed azimuths as (camera, low, width), until `out` is full."""
    banned, gaps, windows, outline = scratch
    count = 0
    for camera in range(len(optics)):
        own = optics[camera]
        frame = image(own[_FOV], own[_FLAT_VIEW], own[_TILT])
        bends = not np.isnan(own[_LENS])
        if bends:
            trace_outline(own[_LENS:], own[_BENT_VIEW], own[_TILT], outline)
        bans = int64(0)
        for bent in range(0 if own[_IS_FLAT] else 1, 2 if bends else 1):
            for row in rows[ends[camera, 0] : ends[camera, 1]]:
                if row[WITHIN] > own[_RANGE]:
                    continue
                if bent:
                    shown = offsets_in_outline(outline, -row[HIGH], -row[LOW], windows)
                else:
                    shown = offsets_in_image(frame, -row[HIGH], -row[LOW], windows)
                for k in range(shown):
                    shift = own[_NORTH] + windows[k, 0]
                    half = windows[k, 1] + clearance
                    bans = _ban(banned, bans, row[START] - shift - half, row[END] - shift + half)
        found = gaps_between(banned, bans, gaps)
        if count + found > len(out):
            return camera, count
        for k in range(found):
            out[count, 0] = camera
            out[count, 1] = gaps[k, 0]
            out[count, 2] = gaps[k, 1]
            count += 1
    return len(optics), count
