"""The ground that is truly covered: the judge's verdict between the samples."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from gis_fullview.geometry.angles import bearing, signed
from gis_fullview.geometry.lenses.optics import half_span
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.shapes import contours
from gis_fullview.geometry.shapes.sampling import Samples
from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.planning.judging.judge import Verdict, aimed_coverage
from gis_fullview.planning.judging.masking import fitted_masks
from gis_fullview.scene.scene import Scene
from gis_fullview.scene.targets import Features
from gis_fullview.support.arrays import Array
from gis_fullview.support.batches import batch_size, in_batches
from gis_fullview.support.control import Control
from gis_fullview.support.memo import Memo

# The coarsest cells are this share of a camera's range, or of a small polygon's width.
_OF_RANGE = 1 / 40
_OF_WIDTH = 1 / 12
_LEAST_BATCH = 4_000


@dataclass(frozen=True)
class Region:
    """A part of each target shape, or None. A point is there whole or not at all."""

    features: Features
    shapes: Array

    @cached_property
    def sizes(self) -> Array:
        """The area of each polygon's part, the length of each line's, and 1 for each point."""
        measures = [
            ~shapely.is_missing(self.shapes),
            shapely.length(self.shapes),
            shapely.area(self.shapes),
        ]
        return np.nan_to_num(np.choose(self.features.dimension, measures))

    @property
    def weight(self) -> float:
        """What the region weighs, as its samples would if they were endlessly dense."""
        return float(self.sizes @ self.features.requirements.weight)

    @property
    def length(self) -> float:
        """The length of the lines, in metres."""
        return float(self.sizes[self.features.dimension == 1].sum())

    @cached_property
    def area(self) -> float:
        """The area of the polygons in m², counting once any ground that several share."""
        rows = np.flatnonzero((self.features.dimension == 2) & (self.sizes > 0))
        shapes = self.shapes[rows]
        one, other = shapely.STRtree(shapes).query(shapes, "intersects")
        shared = np.isin(np.arange(len(rows)), one[one != other])
        return float(self.sizes[rows[~shared]].sum() + shapely.union_all(shapes[shared]).area)


def covered_ground(scene: Scene, verdict: Verdict, control: Control) -> Region:
    """Trace what some judged cameras cover of each line and polygon."""
    cameras = verdict.cameras.take(verdict.cameras.directed)
    masks = fitted_masks(scene, cameras, control)
    # A covered point's label stands for the set of cameras that it depends on.
    marks = np.array(cameras.marks(), np.int64) % 2**30

    def label(visibility: Visibility, control: Control) -> Array:
        found = aimed_coverage(visibility, cameras, masks, control)
        needed = found.sights.take(found.needed)
        total = np.bincount(needed.target, marks[needed.camera], len(found.covered))
        return np.asarray(found.covered * (total.astype(np.int64) % 2**31 + 1))

    return trace_region(scene, cameras, label, verdict.covered, control, aimed=True)


def seen_ground(covered: Region, views_for: Callable[[Array], Array], sighted: Array) -> Region:
    """Give the ground in some camera's view. `sighted` lists the shapes that have a sight line.

    `views_for` draws the views for some shapes, which have one quality and one face height.
    """
    features = covered.features
    shapes = np.full(len(features.shapes), None)
    points = sighted[features.dimension[sighted] == 0]
    shapes[points] = features.shapes[points]
    sampled = np.flatnonzero(features.dimension > 0)
    needs = features.requirements.take(sampled)
    alike = pd.DataFrame({"quality": needs.quality, "height": needs.face_height})
    for members in alike.fillna(0).groupby(["quality", "height"]).indices.values():
        rows = sampled[members]
        pieces = shapely.get_parts(shapely.disjoint_subset_union_all(views_for(rows)))
        row, piece = shapely.STRtree(pieces).query(features.shapes[rows], "intersects")
        found, owner = np.unique(row, return_inverse=True)
        if len(found):
            in_view = shapely.multipolygons(pieces[piece], indices=owner)
            shapes[rows[found]] = shapely.intersection(features.shapes[rows[found]], in_view)
    # The two are traced in different ways, and whatever is covered is certainly seen.
    return Region(
        features, np.where(Region(features, shapes).sizes < covered.sizes, covered.shapes, shapes)
    )


def trace_region(
    scene: Scene,
    cameras: Cameras,
    label: Callable[[Visibility, Control], Array],
    marked: Array,
    control: Control,
    aimed: bool = False,
) -> Region:
    """Trace the ground near some cameras that `label` gives more than 0.

    `marked` says which of the scene's own targets pass, and serves for the points. What
    `aimed` cameras cover is remembered, so that only a changed one's ground is traced again.
    """
    features = scene.features
    terrain = scene.visibility.world.terrain
    shapes = np.full(len(features.shapes), None)
    points = scene.targets.shape[marked & (features.dimension[scene.targets.shape] == 0)]
    shapes[points] = features.shapes[points]
    if not features.sampled or not len(cameras):
        return Region(features, shapes)
    memo = scene.memo if aimed else Memo()
    reach = cameras.max_range.max()
    step = _OF_RANGE * max(np.median(cameras.max_range), reach / 4, 1)

    near = _within_view(cameras) if aimed else _within_reach(cameras)

    def labeller(rows: Array) -> contours.Labeller:
        def labels(samples: Samples) -> Array:
            samples = Samples(samples.xy, rows[samples.shape], samples.size, samples.direction)

            def batch(some: slice) -> Array:
                targets = features.targets_at(samples.take(some), terrain)
                return label(scene.visibility.with_targets(targets), control.to_completion())

            if not len(samples):
                return np.empty(0, np.int64)
            size = batch_size(len(samples), _LEAST_BATCH)
            return np.concatenate(in_batches(batch, len(samples), size, control.to_completion()))

        return labels

    control.report(0, "Measuring the covered ground")
    rows = np.flatnonzero(features.dimension == 1)
    lines = features.shapes[rows]
    steps = np.minimum(step / 2, shapely.length(lines) / 8)
    shapes[rows] = contours.trace_lines(lines, steps, labeller(rows), near, memo)

    rows = np.flatnonzero(features.dimension == 2)
    polygons = features.shapes[rows]
    steps = np.minimum(step, _OF_WIDTH * np.sqrt(shapely.area(polygons)))
    # A sliver would otherwise get endless cells.
    finest = shapely.length(polygons).clip(None, 200 * step) / 2000
    steps = np.maximum(steps, finest)
    shapes[rows] = contours.trace_polygons(polygons, steps, labeller(rows), near, memo)
    return Region(features, shapes)


def _within_reach(cameras: Cameras) -> contours.Vicinity:
    """Mark the discs that some camera may reach, however it is aimed."""
    index = cKDTree(cameras.xy)
    reach = cameras.max_range.max()
    return lambda xy, radius: (index.query(xy)[0] <= reach + radius).astype(np.int64)


def _within_view(cameras: Cameras) -> contours.Vicinity:
    """Sum up, for each disc, the marks of the aimed cameras that may see some of it."""
    index = shapely.STRtree(shapely.points(cameras.xy))
    marks = np.array(cameras.marks(), np.int64)
    axis = np.nan_to_num(cameras.azimuth) + cameras.north
    span = half_span(cameras) + 1

    def near(xy: Array, radius: Array) -> Array:
        disc, row = index.query(shapely.points(xy), "dwithin", cameras.max_range.max() + radius)
        step = xy[disc] - cameras.xy[row]
        distance = np.hypot(*step.T)
        half = np.degrees(np.arcsin(radius[disc] / np.maximum(distance, radius[disc]).clip(1e-9)))
        sees = np.abs(signed(bearing(step) - axis[row])) <= span[row] + half
        sees = (sees | (distance <= radius[disc])) & (
            distance <= cameras.max_range[row] + radius[disc]
        )
        total = np.zeros(len(xy), np.int64)
        np.add.at(total, disc[sees], marks[row[sees]])
        return total

    return near
