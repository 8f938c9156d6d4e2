"""The privacy masks of aimed cameras: where they go in the image, and the directions they hide."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from gis_fullview.geometry.angles import bearing, signed
from gis_fullview.geometry.lenses.image_plane import ImagePlane
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.sight.fitted_masks import SIDE_POINTS
from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.geometry.zones import privacy
from gis_fullview.geometry.zones.exposure import BY_ZONE, sweep_zones
from gis_fullview.geometry.zones.mask_fitting import Fit, fit_masks
from gis_fullview.geometry.zones.zones_in_image import ZonesInImage
from gis_fullview.support.arrays import Array
from gis_fullview.support.batches import in_batches
from gis_fullview.support.control import Control

# A masked camera's room to turn is the last of these, in degrees, at which its masks hold.
_TURNS = (0.1, 0.25, 0.5, 1, 2, 5, 10)
# Masks that touched would not make a valid multipolygon.
_GAP = 1e-9
# A required face weighs as much as this many others.
_REQUIRED = 1000


class Mask(NamedTuple):
    """What one camera must black out."""

    outline: shapely.MultiPolygon  # in shares of the width and the height, from the top left
    zones: Array  # those in its view, among the masked ones
    rings: Array  # the same outlines as directions, for each image that the camera may have
    room: float  # the degrees that it may turn, with every zone still hidden


NO_MASK = Mask(
    shapely.MultiPolygon(), np.empty(0, np.int64), np.empty((0, 4 * SIDE_POINTS, 3)), 180
)


def fit_cameras(
    faces: Visibility, cameras: Cameras, tolerance: float, control: Control
) -> list[Mask]:
    """Fit each camera's masks, to spare the targets of `faces`. They hold within the tolerance."""
    world = faces.world
    exposure = sweep_zones(world, world.masks, cameras, faces.face_height, control, BY_ZONE)
    azimuth = np.nan_to_num(cameras.azimuth)
    unmasked_room = privacy.allowed_azimuths(cameras, exposure, privacy.MARGIN).room(azimuth)

    def mask(row: int) -> Mask:
        camera = cameras.take(slice(row, row + 1))
        shown = exposure.within(row, camera.privacy_range[0])
        if not len(shown):
            return NO_MASK
        aim = azimuth[row] + camera.north[0]
        planes = ImagePlane.possible(camera)
        zones = ZonesInImage(shown, aim, planes)
        outline = zones.outline(tolerance)
        if not len(outline):
            return NO_MASK._replace(room=max(unmasked_room[row], tolerance))
        fit = fit_masks(outline, _faces_in_image(faces, camera, aim, planes, tolerance))
        return Mask(
            outline=shapely.MultiPolygon(list(shapely.polygons(fit.corners(_GAP)))),
            zones=zones.zones(tolerance),
            rings=np.concatenate([_as_directions(fit, plane) for plane in planes]),
            room=_room(fit, zones, tolerance),
        )

    def batch(part: slice) -> list[Mask]:
        return [mask(row) for row in range(part.start, part.stop)]

    parts = in_batches(batch, len(cameras), 4, control, "Fitting the privacy masks")
    return [each for part in parts for each in part]


def _faces_in_image(
    faces: Visibility, camera: Cameras, aim: float, planes: Sequence[ImagePlane], tolerance: float
) -> Array:
    """Give the x, y and weight of each face in range, in each image and at each extreme aim."""
    near = faces.tree.query_ball_point(camera.xy[0], camera.max_range[0], return_sorted=True)
    targets = faces.targets.take(np.array(near, np.int64))
    step = targets.xy - camera.xy
    distance = np.hypot(*step.T)
    lens = camera.ground + np.where(np.isnan(camera.height), targets.face_height, camera.height)
    dip = np.degrees(np.arctan2(lens - targets.z, distance))
    weight = np.where(targets.required, _REQUIRED * np.maximum(targets.weight, 1), targets.weight)
    wanted = (weight > 0) & (distance >= camera.min_range)
    found = []
    for plane in planes:
        for error in np.unique([-tolerance, 0, tolerance]):
            place = plane.place(signed(bearing(step) - aim + error), dip)
            shows = wanted & (np.abs(place) <= 1).all(axis=1)
            found.append(np.c_[0.5 + place * [0.5, -0.5], weight][shows])
    return np.concatenate(found)


def _as_directions(fit: Fit, plane: ImagePlane) -> Array:
    """Trace each mask's outline as unit vectors: to the right, straight ahead, and up."""
    corners = fit.corners()[:, :, None]
    along = np.arange(SIDE_POINTS)[:, None] / SIDE_POINTS
    shares = corners + along * (np.roll(corners, -1, axis=1) - corners)
    x, y = np.moveaxis(shares.reshape(len(corners), -1, 2), -1, 0)
    off, dip = plane.direction(2 * x - 1, 1 - 2 * y)
    off = np.radians(off)
    dip = np.radians(dip.clip(-89.99, 89.99))
    return np.stack([np.cos(dip) * np.sin(off), np.cos(dip) * np.cos(off), -np.sin(dip)], axis=-1)


def _room(fit: Fit, zones: ZonesInImage, tolerance: float) -> float:
    room = tolerance
    for turn in _TURNS:
        if not fit.hides(zones.outline(tolerance + turn)):
            break
        room = tolerance + turn
    return room
