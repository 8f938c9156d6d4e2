"""The engine's own samples of lines and polygons, for runs with no `spacing`.

A solver overfits its samples: it covers them, and leaves the ground between them. So a first plan
on coarse samples shows where cameras will stand, and the ground there is then sampled finely.
"""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import cKDTree

from gis_fullview.geometry.angles import signed
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.shapes.sampling import Samples, sample
from gis_fullview.planning.formulating.formulation import Formulation
from gis_fullview.planning.judging.covered_ground import Region
from gis_fullview.scene.cameras.choices import differs
from gis_fullview.scene.scene import Scene
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

# The finest spacing, as a share of a camera's range and of the width of all the polygons.
_FINEST = 1 / 40
_OF_WIDTH = 1 / 16
# Pairs of camera and sample in range that fine samples may add: for each second, or with no limit.
_PAIRS_A_SECOND = 50_000
_PAIRS = 1_000_000
# Solvers that build the whole model get fewer.
_WHOLE_MODEL_SHARE = 0.1
# A gap narrower than this is within the accuracy of the covered region.
_HAIRLINE = 0.02


def is_refinable(scene: Scene) -> bool:
    """Tell whether the engine may choose any of the samples."""
    return bool(_automatic(scene).any()) and len(scene.cameras) > 0


def refine_everywhere(scene: Scene, solver: str, control: Control) -> Scene | None:
    """Sample all lines and polygons as finely as is of use, or give None if that is too much."""
    rows = np.flatnonzero(_automatic(scene))
    pieces = scene.features.shapes[rows]
    spacing, finest = _fine_spacing(scene, pieces, solver, control)
    return _resample(scene, pieces, rows, spacing) if spacing <= 1.25 * finest else None


def refine_around(scene: Scene, cameras: Cameras, solver: str, control: Control) -> Scene | None:
    """Sample finely within range of some cameras, or give None if the time allows no more."""
    features = scene.features
    rows = np.flatnonzero(_automatic(scene))
    discs = shapely.buffer(shapely.points(cameras.xy), cameras.max_range, quad_segs=4)
    shape, disc = shapely.STRtree(discs).query(features.shapes[rows], "intersects")
    if not len(shape):
        return None
    touched, first = np.unique(shape, return_index=True)
    focus = np.array([shapely.union_all(discs[near]) for near in np.split(disc, first[1:])])
    near = np.full(len(rows), None)
    far = features.shapes[rows].copy()
    near[touched] = shapely.intersection(far[touched], focus)
    far[touched] = shapely.difference(far[touched], focus)
    near, near_rows = _parts(scene, near, rows)
    far, far_rows = _parts(scene, far, rows)
    spacing, _ = _fine_spacing(scene, near, solver, control)
    if spacing > 0.8 * scene.coarse_spacing:
        return None
    spacings = np.r_[np.full(len(near), spacing), np.full(len(far), scene.coarse_spacing)]
    return _resample(scene, np.r_[near, far], np.r_[near_rows, far_rows], spacings)


def sample_gaps(scene: Scene, coverable: Region, covered: Region) -> Scene:
    """Add a sample in each piece of coverable ground that is not covered.

    Each takes its weight from the sample nearest to it, so that the total stays about the same.
    """
    features = scene.features
    targets = scene.targets
    rows = np.flatnonzero(_automatic(scene) & (coverable.sizes > 0))
    margin = shapely.buffer(covered.shapes[rows], _HAIRLINE, quad_segs=1)
    gaps = np.where(
        shapely.is_missing(margin),
        coverable.shapes[rows],
        shapely.difference(coverable.shapes[rows], margin),
    )
    gaps, rows = _parts(scene, gaps, rows)
    # Wide gaps hold samples already.
    held = shapely.STRtree(gaps).query(shapely.points(targets.xy), "dwithin", _HAIRLINE / 2)[1]
    gaps = np.delete(gaps, held)
    rows = np.delete(rows, held)
    added = sample(gaps, np.full(len(gaps), scene.coarse_spacing))
    added = replace(added, shape=rows[added.shape])
    new = features.targets_at(added, scene.visibility.world.terrain)
    owed = np.bincount(cKDTree(targets.xy).query(new.xy)[1], new.weight, len(targets))
    sampled = features.dimension[targets.shape] > 0
    given_up = np.where(sampled, np.minimum(owed, 0.9 * targets.weight), 0)
    old = replace(targets, weight=targets.weight - given_up)
    return replace(scene, visibility=scene.visibility.with_targets(type(old).join([old, new])))


def nearest_options(formulation: Formulation, cameras: Cameras) -> Array:
    """Find the options that are most like some new or re-aimed cameras, as a start for a search."""
    every = formulation.cameras
    instance = formulation.instance
    is_chosen = np.zeros(len(instance), bool)
    site = every.site[formulation.camera]
    for i in range(len(cameras)):
        options = np.arange(*np.searchsorted(site, cameras.site[i] + np.arange(2)))
        rows = formulation.camera[options]
        same = (every.model[rows] == cameras.model[i]) & (every.role[rows] == cameras.role[i])
        same &= (every.xy[rows] == cameras.xy[i]).all(axis=1)
        same &= every.placed[rows] == cameras.placed[i]
        same &= ~is_chosen[options]
        as_it_was = same & instance.keep[options]
        as_it_was &= ~differs(every.azimuth[rows], cameras.azimuth[i])
        if as_it_was.any():
            is_chosen[options[as_it_was][0]] = True
            continue
        same &= ~instance.keep[options]
        off = np.abs(signed(formulation.azimuth[options] - cameras.azimuth[i]))
        off += np.nan_to_num(np.abs(every.tilt[rows] - cameras.tilt[i])) / 4
        if same.any() and not np.isnan(cameras.azimuth[i]):
            is_chosen[options[same][off[same].argmin()]] = True
    start = np.flatnonzero(is_chosen)
    return start if instance.allows(start) else start[:0]


def _automatic(scene: Scene) -> Array:
    return (scene.features.dimension > 0) & np.isnan(scene.features.spacing)


def _parts(scene: Scene, pieces: Array, rows: Array) -> tuple[Array, Array]:
    """Split overlay results into single shapes of the same kind as those that they came from."""
    is_line = scene.features.dimension[rows] == 1
    pieces = pieces.copy()
    pieces[is_line] = shapely.line_merge(pieces[is_line], directed=True)
    parts, piece = shapely.get_parts(pieces, return_index=True)
    size = np.where(is_line[piece], shapely.length(parts), shapely.area(parts))
    return parts[size > 1e-9], rows[piece[size > 1e-9]]


def _fine_spacing(
    scene: Scene, pieces: Array, solver: str, control: Control
) -> tuple[float, float]:
    """Give the finest spacing that the time allows, and the finest that is of any use."""
    area = float(shapely.area(pieces).sum())
    length = float(shapely.length(pieces[shapely.get_dimensions(pieces) == 1]).sum())
    cameras = scene.cameras
    extent = max(np.sqrt(area), length / 4)
    finest = min(_FINEST * scene.lineup.typical_range, _OF_WIDTH * extent)
    probes = sample(pieces, np.full(len(pieces), max(extent / 30, scene.coarse_spacing))).xy
    probes = probes[:: len(probes) // 300 + 1]
    some = cameras.take(slice(None, None, len(cameras) // 20_000 + 1))
    in_range = cKDTree(probes).query_ball_point(some.xy, some.max_range, return_length=True).sum()
    pairs_each = max(in_range / max(len(probes), 1) * len(cameras) / len(some), 10)
    allowed = _PAIRS_A_SECOND * max(control.remaining, 0.1) if control.timed else _PAIRS
    count = allowed / pairs_each
    if solver in ("milp", "paper"):
        count *= _WHOLE_MODEL_SHARE
    # The spacing s at which area / s² + length / s is that count.
    affordable = (length + np.sqrt(length**2 + 4 * count * area)) / (2 * count)
    return max(float(affordable), finest), finest


def _resample(scene: Scene, pieces: Array, rows: Array, spacing: Array | float) -> Scene:
    """Sample pieces of the shapes `rows`, and the shapes with a spacing of their own as before."""
    features = scene.features
    others = np.flatnonzero(~_automatic(scene))
    spacings = np.r_[
        np.broadcast_to(spacing, len(pieces)), np.nan_to_num(features.spacing[others], nan=1)
    ]
    found = sample(np.r_[pieces, features.shapes[others]], spacings)
    found = Samples(found.xy, np.r_[rows, others][found.shape], found.size, found.direction)
    return scene.resampled(found.take(np.argsort(found.shape, kind="stable")))
