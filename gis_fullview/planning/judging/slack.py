"""How far each camera may be off its azimuth, the others being true.

No point target may be lost, and no privacy zone touched. Covered ground always reaches to the edge
of some image, so of lines and areas a little may be lost. That ground is probed afresh, so the
slack does not depend on the samples that the solver had.
"""

import numpy as np
import shapely

from gis_fullview.geometry.shapes.sampling import Samples, sample, scatter
from gis_fullview.planning.judging.judge import coverage, is_directed
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.support.arrays import Array, least, offsets, runs
from gis_fullview.support.batches import batch_size, in_batches
from gis_fullview.support.control import Control

# The promise is to lose under 2%. The rest allows for the error of the probes.
_MAY_LOSE = 0.018
# So many probes for each camera, within limits.
_PROBES = 400
_PROBES_IN_ALL = (20_000, 400_000)
_LEAST_BATCH = 4_000


def aim_slack(outcome: Outcome, control: Control) -> Array:
    """Give each camera's slack in degrees: 180 if any azimuth will do, and NaN if it has none."""
    scene = outcome.scene
    verdict = outcome.verdict
    count = len(verdict.cameras)
    is_point = scene.features.dimension[scene.targets.shape] == 0
    binding = verdict.needed & is_point[verdict.sights.target]
    slack = least(verdict.room[binding].min(axis=1), verdict.sights.camera[binding], count, 180)
    for dimension in (1, 2):
        if len(probes := _probes(outcome, dimension)):
            slack = np.minimum(slack, _slack_on_ground(outcome, probes, control))
    slack = np.minimum(slack, verdict.privacy_room).clip(0)
    return np.where(is_directed(verdict.cameras), slack, np.nan)


def _probes(outcome: Outcome, dimension: int) -> Samples:
    """Spread points evenly over the covered lines, or over the covered areas."""
    region = outcome.region
    rows = np.flatnonzero((region.features.dimension == dimension) & (region.sizes > 0))
    parts, shape = shapely.get_parts(region.shapes[rows], return_index=True)
    wanted = np.clip(_PROBES * len(outcome.verdict.cameras), *_PROBES_IN_ALL)
    each = region.sizes[rows].sum() / wanted
    if dimension == 1:
        # Probes along a line are in order, so fewer give the same accuracy.
        probes = sample(parts, np.full(len(parts), 2 * each))
    else:
        probes = scatter(parts, each)
    return Samples(probes.xy, rows[shape[probes.shape]], probes.size, probes.direction)


def _slack_on_ground(outcome: Outcome, probes: Samples, control: Control) -> Array:
    scene = outcome.scene
    cameras = outcome.verdict.cameras

    def probe(batch: slice) -> tuple[Array, Array, Array]:
        targets = scene.features.targets_at(probes.take(batch), scene.visibility.world.terrain)
        visibility = scene.visibility.with_targets(targets)
        sights = visibility.sights(cameras, control.to_completion(), aimed=True)
        found = coverage(visibility, cameras, sights, scene.settings.aim_tolerance)
        needed = found.sights.take(found.needed)
        return needed.camera, targets.size[needed.target], found.room[found.needed]

    size = batch_size(len(probes), _LEAST_BATCH)
    parts = in_batches(probe, len(probes), size, control.to_completion())
    camera, ground, room = (np.concatenate(column) for column in zip(*parts, strict=True))
    slack = np.full(len(cameras), 180.0)
    bounds = runs(camera, len(cameras))
    depended_on = np.flatnonzero(np.diff(bounds))
    for side in room.T:
        order = np.lexsort((side, camera))
        lost = offsets(ground[order])
        before = lost[bounds[depended_on]]
        allowed = before + _MAY_LOSE * (lost[bounds[depended_on + 1]] - before)
        # This is the last probe that may be lost, or else the first.
        last = np.maximum(np.searchsorted(lost, allowed, "right") - 2, bounds[depended_on])
        slack[depended_on] = np.minimum(slack[depended_on], side[order[last]])
    return slack
