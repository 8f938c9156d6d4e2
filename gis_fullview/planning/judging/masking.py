"""Each camera's privacy masks, which depend on that camera and the targets alone.

So a plan and its audit have the same masks, whatever their samples, and an edit to one camera
leaves those of the others as they were.
"""

import numpy as np
import shapely

from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.shapes.sampling import Samples, sample
from gis_fullview.geometry.sight.fitted_masks import FittedMasks
from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.geometry.zones.masks import NO_MASK, Mask, fit_cameras
from gis_fullview.scene.scene import Scene
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

# Lines, areas and routes have a face to spare about so many metres apart.
_SPACING = 2.5
_MOST_ON_ROUTES = 500_000


def masks_of(scene: Scene, cameras: Cameras, control: Control) -> list[Mask]:
    """Give each camera's masks. One whose direction is not known has none."""
    masks = [NO_MASK] * len(cameras)
    rows = np.flatnonzero(cameras.directed & (len(scene.visibility.world.masks) > 0))
    directed = cameras.take(rows)

    def fit(some: Array) -> list[Mask]:
        faces = scene.memo.one("faces to spare", lambda: _faces(scene))
        tolerance = scene.settings.aim_tolerance
        return fit_cameras(faces, directed.take(some), tolerance, control.to_completion())

    for row, mask in zip(rows, scene.memo.each("masks", directed.marks(), fit), strict=True):
        masks[row] = mask
    return masks


def fitted_masks(scene: Scene, cameras: Cameras, control: Control) -> FittedMasks:
    """Give those masks in the form that sight lines are tested against."""
    rings = [mask.rings for mask in masks_of(scene, cameras, control)]
    return FittedMasks.of(rings, scene.settings.aim_tolerance)


def _faces(scene: Scene) -> Visibility:
    features = scene.features
    samples = sample(features.shapes, np.nan_to_num(features.spacing, nan=_SPACING))
    if routes := features.routes:
        samples = samples.take(~features.is_route[samples.shape])
        spacing = max(_SPACING, shapely.length(routes.lines).sum() / _MOST_ON_ROUTES)
        along = sample(routes.lines, np.full(len(routes), spacing))
        # A route counts once, and has many places at which it could be seen.
        share = 1 / np.bincount(along.shape)[along.shape]
        on_routes = Samples(along.xy, routes.shape[along.shape], share, along.direction)
        samples = Samples.join([samples, on_routes])
    return scene.visibility.with_targets(
        features.targets_at(samples, scene.visibility.world.terrain)
    )
