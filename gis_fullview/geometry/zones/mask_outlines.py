"""The privacy masks of aimed cameras, as polygons in their images.

The privacy sweep lists boxes of bearing and dip in which a zone shows. The image is cut into small
cells, and each cell that any part of a box reaches is masked.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from gis_fullview.geometry.angles import signed
from gis_fullview.geometry.lenses.image_plane import ImagePlane
from gis_fullview.geometry.lenses.optics import PANORAMIC
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.surroundings.world import World
from gis_fullview.geometry.zones import privacy
from gis_fullview.support.arrays import Array
from gis_fullview.support.batches import in_batches
from gis_fullview.support.control import Control

_COLUMNS = 192
_ROWS = 108
# Boxes are matched on a grid of this many bins each way, over the directions in the image.
_BINS = 384


class Mask(NamedTuple):
    """What one camera must black out."""

    outline: shapely.MultiPolygon  # in shares of the width and the height, from the top left
    zones: Array  # those in its view, among the masked ones


def masks_of(
    world: World, cameras: Cameras, face_height: float, tolerance: float, control: Control
) -> list[Mask]:
    """Find each camera's mask, which holds however far its azimuth is off within the tolerance."""
    exposure = privacy.find_exposure(
        world, world.masks, cameras, face_height, control, privacy.BY_ZONE
    )

    def mask(row: int) -> Mask:
        camera = cameras.take(slice(row, row + 1))
        shown = exposure.within(row, camera.privacy_range[0])
        aim = np.nan_to_num(camera.azimuth[0]) + camera.north[0]
        left = signed(shown[:, privacy.START] - aim - tolerance)
        right = left + shown[:, privacy.END] - shown[:, privacy.START] + 2 * tolerance
        top, bottom = -np.degrees(np.arctan(shown[:, [privacy.HIGH, privacy.LOW]])).T
        boxes = np.column_stack([left, top, right, bottom])
        # A box that runs past straight behind shows on the other side too.
        behind = right > 180
        boxes = np.r_[boxes, boxes[behind] - [360, 0, 360, 0]]
        zone = np.r_[shown[:, privacy.ZONE], shown[behind, privacy.ZONE]].astype(np.int64)

        plane = ImagePlane.of(camera.fov[0], camera.vertical_fov[0], camera.tilt[0], camera.lens[0])
        unknown = np.isnan(camera.lens[0]) and camera.fov[0] < PANORAMIC
        masked = np.zeros((_ROWS, _COLUMNS), bool)
        in_view = np.zeros(len(boxes), bool)
        for each in (
            ([plane, replace(plane, barrel=True)] if unknown else [plane]) if len(boxes) else []
        ):
            cells = _cells(each)
            window = np.r_[cells[:, :2].min(axis=0), cells[:, 2:].max(axis=0)]
            masked |= _meeting(cells, boxes, window).reshape(masked.shape)
            in_view |= _meeting(boxes, cells, window)
        return Mask(_outline(masked), np.unique(zone[in_view]))

    def batch(part: slice) -> list[Mask]:
        return [mask(row) for row in range(part.start, part.stop)]

    return [each for part in in_batches(batch, len(cameras), 4) for each in part]


def _cells(plane: ImagePlane) -> Array:
    """Give the box of offsets and dips around each cell of an image, row by row from the top."""
    across = np.linspace(-1, 1, _COLUMNS + 1)
    off, dip = plane.direction(across, np.linspace(1, -1, _ROWS + 1)[:, None])
    bounds = []
    for pick in (np.minimum, np.maximum):
        for angle in (off, dip):
            of_edges = pick(angle[1:], angle[:-1])
            bounds.append(pick(of_edges[:, 1:], of_edges[:, :-1]).ravel())
    cells = np.column_stack(bounds)
    # Straight behind, or round the vertical, a cell's corners do not bound its offsets.
    around = cells[:, 2] - cells[:, 0] > 90
    cells[around, 0] = -180
    cells[around, 2] = 180
    cells[around & (cells[:, 1] < -88), 1] = -90
    cells[around & (cells[:, 3] > 88), 3] = 90
    return cells


def _meeting(boxes: Array, others: Array, window: Array) -> Array:
    """Mark the boxes that share a bin of a window with some other, by summed-area tables."""

    def binned(some: Array) -> tuple[Array, Array]:
        inside = (some[:, :2] <= window[2:]).all(axis=1) & (some[:, 2:] >= window[:2]).all(axis=1)
        share = (some[inside] - np.tile(window[:2], 2)) / np.tile(window[2:] - window[:2], 2)
        return np.asarray(inside), (share * _BINS).astype(np.int64).clip(0, _BINS - 1) + np.array(
            [0, 0, 1, 1]
        )

    side = _BINS + 1
    left, top, right, bottom = binned(others)[1].T
    rises = np.bincount(np.r_[top * side + left, bottom * side + right], minlength=side**2)
    falls = np.bincount(np.r_[top * side + right, bottom * side + left], minlength=side**2)
    filled = (rises - falls).reshape(side, side).cumsum(0).cumsum(1) > 0
    total = np.pad(filled.cumsum(0, np.int32).cumsum(1), ((1, 0), (1, 0)))
    inside, own = binned(boxes)
    left, top, right, bottom = own.T
    inside[inside] = (
        total[bottom, right] + total[top, left] > total[top, right] + total[bottom, left]
    )
    return inside


def _outline(masked: Array) -> shapely.MultiPolygon:
    """Draw round the masked cells with few vertices, never cutting into one."""
    row, column = np.nonzero(np.diff(masked, axis=1, prepend=False, append=False))
    strips = shapely.box(column[::2], row[::2], column[1::2], row[::2] + 1)
    smooth = shapely.union_all(strips).buffer(0.75, join_style="mitre").simplify(0.7)
    within = shapely.intersection(smooth, shapely.box(0, 0, _COLUMNS, _ROWS))
    parts = shapely.get_parts(shapely.transform(within, lambda xy: xy / [_COLUMNS, _ROWS]))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))
