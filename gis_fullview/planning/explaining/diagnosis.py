"""Finding out why targets are not covered."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import cKDTree

from gis_fullview.geometry.aims.composed_targets import compose
from gis_fullview.geometry.angles import Ring, turn
from gis_fullview.geometry.points import EXACT, LEMMA1, POINT, ROUTE, Cameras, SightLines
from gis_fullview.geometry.sight.occlusion import CLEAR, GROUND, MASK, TREE
from gis_fullview.planning.explaining.advice import when_nothing_is_coverable
from gis_fullview.planning.judging.judge import Verdict, coverage
from gis_fullview.planning.judging.reasons import Reason, Reasons
from gis_fullview.scene.scene import Scene
from gis_fullview.support.arrays import Array
from gis_fullview.support.batches import batches

# Open sides are found for about this many sight lines at a time, which bounds the memory.
_BATCH = 3_000_000
# The last of these takes the blame wherever a target could be covered without it.
_HIDERS = {GROUND: Reason.GROUND, TREE: Reason.TREE, MASK: Reason.MASK}


@dataclass(frozen=True)
class Coverability:
    """What all the sites together could do."""

    coverable: Array
    reasons: Reasons  # why not, for the others
    advice: str  # what to change, if no target can be covered


def explain_uncoverable(
    scene: Scene, lines: SightLines, hidden_by: Array, usable: Array, coverable: Array
) -> Coverability:
    """Explain the targets that no choice of cameras covers.

    `usable` marks those of the clear lines that an allowed aim takes in.
    """
    clear = lines.take(hidden_by == CLEAR) if hidden_by.any() else lines
    reasons = _shortfall(scene, scene.cameras, clear, ~coverable)
    failed = ~coverable & ~scene.visibility.inside
    for cause, blame in _HIDERS.items():
        if (hidden_by == cause).any():
            reasons.kind[_coverable(scene, lines.take(hidden_by <= cause), failed)] = blame
    if hidden_by.any() or not usable.all():
        barred = _coverable(scene, clear, failed & (reasons.kind != Reason.NO_SPARE))
        if not (len(scene.avoided) or (~scene.cameras.offered).any()):
            barred &= scene.targets.criterion != ROUTE  # No image is wide enough for a stretch.
        reasons.kind[barred] = Reason.PRIVACY if len(scene.avoided) else Reason.AIMED_ELSEWHERE
        if len(scene.avoided) and scene.cameras.existing.any() and not scene.settings.reaim:
            new = clear.take(~scene.cameras.existing[clear.camera])
            reasons.kind[barred & ~_coverable(scene, new, barred)] = Reason.AIMED_ELSEWHERE
    advice = ""
    if not scene.targets.weight[coverable].any():
        advice = when_nothing_is_coverable(scene, clear, reasons)
    return Coverability(coverable, reasons, advice)


def explain_plan(scene: Scene, coverability: Coverability, verdict: Verdict) -> Reasons:
    """Say of each target why a plan would leave it out."""
    settings = scene.settings
    spared = Reason.CAMERAS_BUSY
    if settings.cover is not None:
        spared = Reason.NOT_NEEDED
    elif settings.cameras is not None or settings.budget is not None:
        spared = Reason.BUDGET
    kind = coverability.reasons.kind.copy()
    kind[coverability.coverable] = spared
    kind[coverability.coverable & (scene.targets.weight == 0)] = Reason.NO_WEIGHT
    kind[verdict.lost_to_masks] = Reason.MASK
    return Reasons(kind, coverability.reasons.side)


def explain_audit(scene: Scene, verdict: Verdict, lines: SightLines, hidden_by: Array) -> Reasons:
    """Explain the targets that some cameras, as they stand, do not cover.

    `lines` are the sight lines that no building blocks, and `hidden_by` says what else does.
    """
    cameras = verdict.cameras
    visibility = scene.visibility
    reasons = _shortfall(scene, cameras, verdict.sights, ~verdict.covered)
    if visibility.world.is_bare_plain:
        return reasons
    for cause, blame in _HIDERS.items():
        if not (hidden_by == cause).any():
            continue
        sights = lines.take(hidden_by <= cause)
        without = coverage(visibility, cameras, sights, scene.settings.aim_tolerance)
        reasons.kind[without.covered & ~visibility.inside] = blame
    reasons.kind[verdict.lost_to_masks] = Reason.MASK
    return reasons


def _coverable(scene: Scene, lines: SightLines, among: Array) -> Array:
    """Mark those among some targets that all of some sight lines would cover."""
    arcs = compose(lines.take(among[lines.target]), scene.targets)
    return np.asarray(arcs.complete(arcs.depth()) & among)


def _shortfall(scene: Scene, cameras: Cameras, sights: SightLines, failed: Array) -> Reasons:
    """Say what the failed targets lack among these sight lines."""
    targets = scene.targets
    kind = np.full(len(targets), Reason.NONE, np.int8)
    side = np.zeros(len(targets), np.int8)
    seen = np.bincount(sights.target, minlength=len(targets)) > 0

    hidden = np.flatnonzero(failed & ~seen)
    nearest, _ = cKDTree(cameras.xy).query(targets.xy[hidden])
    too_far = nearest > cameras.max_range.max(initial=0)
    kind[hidden] = np.where(too_far, Reason.OUT_OF_RANGE, Reason.BLOCKED)

    if routes := scene.features.routes:
        rows = np.flatnonzero(targets.criterion == ROUTE)
        index = shapely.STRtree(shapely.points(cameras.xy))
        reach = max(cameras.max_range.max(initial=0), 1)
        near = index.query_nearest(routes.lines[failed[rows]], reach, all_matches=False)[0]
        kind[rows[failed[rows]]] = Reason.OUT_OF_RANGE
        kind[rows[failed[rows]][near]] = Reason.FACE_UNSEEN

    one_sided = np.flatnonzero(failed & seen & ~np.isin(targets.criterion, (POINT, ROUTE)))
    kind[one_sided] = Reason.OPEN_SIDE
    size = len(one_sided) // (len(sights) // _BATCH + 1) + 1
    for batch in batches(len(one_sided), size):
        rows = one_sided[batch]
        among = np.zeros(len(targets), bool)
        among[rows] = True
        bearing = _open_side(scene, sights.take(among[sights.target]))
        side[rows] = np.round(bearing[rows] / 45) % 8

    doubled = failed & (targets.redundancy > 1)
    if doubled.any():
        arcs = compose(sights.take(doubled[sights.target]), targets)
        covered_once = replace(arcs, demands=None).complete(arcs.depth())
        kind[doubled & covered_once] = Reason.NO_SPARE
    kind[failed & scene.visibility.inside] = Reason.INSIDE
    return Reasons(kind, side)


def _open_side(scene: Scene, sights: SightLines) -> Array:
    """Give a bearing from each target in which it lacks a camera."""
    targets = scene.targets
    width, start = Ring.of(sights.target, sights.inward, len(targets)).widest(len(targets))
    widest_gap = turn(start + width / 2)
    if (targets.criterion == EXACT).all():
        return widest_gap
    arcs = compose(sights, targets)
    # Going backward leaves each target's first empty element.
    empty = np.flatnonzero(arcs.depth() == 0)[::-1]
    first = np.zeros(len(targets))
    first[arcs.owner[empty]] = empty - arcs.offsets[arcs.owner[empty]]
    empty_sector = (first + 0.5) * 360 / np.maximum(arcs.sizes, 1)
    unseen_facing = turn(targets.facing + 180 * first)
    return np.select(
        [targets.criterion == EXACT, targets.criterion == LEMMA1],
        [widest_gap, empty_sector],
        unseen_facing,
    )
