"""How far each camera may be off its azimuth, the others being true.

No point target may be lost, and no privacy zone shown. Covered ground always reaches to the edge
of some image, so of lines and areas a little may be lost. That ground is probed afresh, so the
slack does not depend on the samples that the solver had.
"""

import numpy as np

from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.planning.judging.judge import Coverage, Verdict
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.planning.judging.probes import judge_probes, probes_on
from gis_fullview.support.arrays import Array, least, offsets, runs

# The promise is to lose under 2%. The rest allows for the error of the probes.
_MAY_LOSE = 0.018
# So many probes for each camera, within limits.
_PROBES = 400
_PROBES_IN_ALL = (20_000, 400_000)


def aim_slack(outcome: Outcome) -> Array:
    """Give each camera's slack in degrees: 180 if any azimuth will do, and NaN if it has none."""
    scene = outcome.scene
    verdict = outcome.verdict
    count = len(verdict.cameras)
    is_point = scene.features.dimension[scene.targets.shape] == 0
    binding = verdict.needed & is_point[verdict.sights.target]
    room = _room(verdict, scene.visibility, verdict, binding)
    slack = least(room.min(axis=1), verdict.sights.camera[binding], count, 180)
    for dimension in (1, 2):
        slack = np.minimum(slack, _slack_on_ground(outcome, dimension))
    slack = np.minimum(slack, verdict.privacy_room).clip(0)
    return np.where(verdict.cameras.directed, slack, np.nan)


def probe_count(cameras: float) -> float:
    """Give how many probes the ground of so many cameras gets."""
    return float(np.clip(_PROBES * cameras, *_PROBES_IN_ALL))


def _room(verdict: Verdict, visibility: Visibility, found: Coverage, rows: Array) -> Array:
    """Give how far some lines' cameras may turn left and right, before an edge or a mask."""
    sights = found.sights.take(rows)
    most = verdict.privacy_room[sights.camera]
    unmasked = verdict.masks.room(visibility, verdict.cameras, sights, most)
    return np.minimum(found.room[rows], unmasked[:, None])


def _slack_on_ground(outcome: Outcome, dimension: int) -> Array:
    verdict = outcome.verdict
    count = len(verdict.cameras)

    def needed(visibility: Visibility, found: Coverage) -> tuple[Array, Array, Array]:
        sights = found.sights.take(found.needed)
        room = _room(verdict, visibility, found, found.needed)
        return sights.camera, visibility.targets.size[sights.target], room

    slack = np.full(count, 180.0)
    probes = probes_on(outcome.region, dimension, probe_count(count))
    parts = judge_probes(probes, outcome.region, verdict, outcome.scene.visibility, needed)
    if not parts:
        return slack
    camera, ground, room = (np.concatenate(column) for column in zip(*parts, strict=True))
    bounds = runs(camera, count)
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
