"""The tilts at which each new camera is offered to the solver.

A pinhole is widest for the targets that lie on its axis, and narrower for those above it. So the
first tilt is the flattest that still takes in the nearest targets. Every target that a camera can
see is in the image at one of its tilts at least.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gis_fullview.geometry.lenses.optics import PANORAMIC, with_blind_area
from gis_fullview.geometry.points import Cameras, SightLines
from gis_fullview.geometry.sight.paces import Paces
from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.settings import limits
from gis_fullview.support.arrays import Array, least, runs, spread

# Where they fit, the outermost targets stay this many degrees inside the image.
_MARGIN = 0.5
# A flatter tilt is offered too if it widens the view of typical targets by this many degrees.
_WORTHWHILE = 1.0
_REMEDY = "Lower `range`, raise `spacing`, or use fewer sites or models."


class Tilted(NamedTuple):
    """Cameras with a row for each tilt, and the sight lines of those rows."""

    cameras: Cameras
    origin: Array  # the camera that each row came from
    camera: Array  # for each sight line, its row
    sight: Array  # its place among the sight lines that were given
    slope: Array | None  # and its slope, if any tilt was chosen


def adjustable(cameras: Cameras) -> Array:
    """Mark the cameras whose tilt is for the solver to choose."""
    return cameras.offered & ~np.isnan(cameras.height + cameras.vertical_fov)


def tilts_for_stretches(visibility: Visibility, cameras: Cameras, sights: SightLines) -> Array:
    """List pairs of camera and tilt, for the part of each stretch that is least tall in the image.

    The usual tilts go by a stretch's middle, where a narrow image may hold too little of it.
    """
    paces = Paces(visibility, cameras, sights)
    dip = np.degrees(np.arctan(visibility.slopes(cameras, paces.lines)))
    highest = paces.least_ahead(dip)
    lowest = -paces.least_ahead(-dip)
    best = paces.best(highest - lowest)
    fits = lowest[best] - highest[best] < cameras.vertical_fov[sights.camera]
    tilt = (lowest[best[fits]] + highest[best[fits]]) / 2
    return np.unique(np.column_stack([sights.camera[fits], np.round(2 * tilt) / 2]), axis=0)


def offer_tilts(
    visibility: Visibility,
    cameras: Cameras,
    sights: SightLines,
    near_zone: Array,
    more: Array | None = None,
) -> Tilted:
    """Choose the tilts of each camera.

    Cameras that are `near_zone` are also offered with the top of the image just over their
    farthest target, which keeps the distance out of view. `more` lists further pairs of camera
    and tilt.
    """
    count = len(cameras)
    free = adjustable(cameras)
    if not free.any():
        every = np.arange(len(sights), dtype=np.int32)
        return Tilted(cameras, np.arange(count), sights.camera, every, None)
    slope = visibility.slopes(cameras, sights)
    bounds = runs(sights.camera, count)
    dip = np.degrees(np.arctan(slope))
    rows = np.flatnonzero(free & (np.diff(bounds) > 0))
    highest = least(dip, sights.camera, count)[rows]
    lowest = -least(-dip, sights.camera, count)[rows]
    typical = np.bincount(sights.camera, dip, count)[rows] / np.diff(bounds)[rows]
    half = cameras.vertical_fov[rows] / 2
    fov = cameras.fov[rows]

    def at_side(angle: Array) -> Array:
        """Give how far down the image a dip appears when it is at the side of the image."""
        cosine = np.where(fov < PANORAMIC, np.cos(np.radians(fov / 2)), 1)
        return np.degrees(np.arctan(np.tan(np.radians(angle)) / cosine))

    all_fit = lowest - highest <= 2 * half
    margin = np.minimum(_MARGIN, half / 10) * np.where(all_fit, 1, 0.1)
    flattest = np.maximum(at_side(lowest), lowest) - half + margin
    steepest = np.minimum(at_side(highest), highest) + half - margin
    widest = np.minimum(at_side(typical), steepest)
    main = np.minimum(np.maximum(widest, flattest), steepest)
    main = np.where(all_fit, np.clip(main, lowest - half, highest + half), main)

    narrowing = np.cos(np.radians(main - widest)) * np.tan(np.radians(np.minimum(fov, 179) / 2))
    flatter = (fov < PANORAMIC) & (fov - 2 * np.degrees(np.arctan(narrowing)) > _WORTHWHILE)
    hooded = near_zone[rows] & (steepest > main + margin)
    # Targets beneath the first image get steeper ones, half an image apart.
    place = np.cumsum(np.isin(np.arange(count), rows)) - 1
    mine = np.flatnonzero(free[sights.camera])
    owner = place[sights.camera[mine]]
    step = np.ceil((dip[mine] - main[owner] - half[owner]) / half[owner] - 1e-9).astype(np.int64)
    above = np.floor((dip[mine] - main[owner] + half[owner]) / half[owner] + 1e-9).astype(np.int64)
    step = np.where(above < 0, above, step.clip(0))
    owner, step = np.unique(np.stack([owner, step])[:, step != 0], axis=1)
    stepped = np.minimum(main[owner] + step * half[owner], np.maximum(flattest, main)[owner])

    fixed = np.flatnonzero(~free)
    others, other_tilts = (np.empty((0, 2)) if more is None else more).T
    origin = np.r_[fixed, rows, rows[flatter], rows[hooded], rows[owner], others.astype(np.int64)]
    tilt = np.r_[main, widest[flatter], steepest[hooded], stepped, other_tilts].clip(-90, 90)
    order = np.argsort(origin, kind="stable")
    origin = origin[order]
    tilt = np.r_[cameras.tilt[fixed], tilt][order]
    tilted = replace(cameras.take(origin), tilt=tilt)
    if visibility.world.terrain.flat:
        tilted = with_blind_area(tilted, visibility.targets)

    limits.check(
        np.diff(bounds)[origin].sum(), limits.SIGHT_LINES, "sight lines at all tilts", _REMEDY
    )
    camera, sight = spread(bounds[origin], bounds[origin + 1])
    return Tilted(tilted, origin, camera.astype(np.int32), sight.astype(np.int32), slope[sight])
