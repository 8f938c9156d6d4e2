"""Why a target is not covered, and what to change when nothing is."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from gis_fullview.geometry.angles import Ring, turn
from gis_fullview.geometry.composed_targets import compose
from gis_fullview.geometry.occlusion import CLEAR, GROUND, TREE
from gis_fullview.geometry.points import EXACT, LEMMA1, POINT, Cameras, SightLines
from gis_fullview.geometry.tolerances import ANGLE_EPS
from gis_fullview.planning.judge import Verdict, coverage
from gis_fullview.scene.scene import Scene
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.wording import amount, side

INSIDE = "inside a building"
PRIVATE = "the views that it needs would touch a privacy zone"
KEPT = "the cameras that could see it point elsewhere"
ONCE = "it would be lost if one {} failed"
GROUND_HIDES = "the ground hides it"
TREE_HIDES = "a tree hides it"
# Trees come last, and so take the blame wherever a target could be covered without them.
_BATCH = 3_000_000  # of sight lines, which bounds the memory
_NATURE = {GROUND: GROUND_HIDES, TREE: TREE_HIDES}


@dataclass(frozen=True)
class Coverability:
    """What all the sites together could do."""

    coverable: Array
    reason: Array  # why not, for the others
    advice: str  # what to change, if no target can be covered


def explain_uncoverable(
    scene: Scene, lines: SightLines, hidden_by: Array, usable: Array, coverable: Array
) -> Coverability:
    """Explain the targets that no choice of cameras covers.

    `usable` marks those of the clear lines that an allowed aim takes in.
    """
    clear = lines.take(hidden_by == CLEAR) if hidden_by.any() else lines
    reason = shortfall(scene, scene.cameras, clear, ~coverable, "site")
    failed = ~coverable & ~scene.visibility.inside
    for cause, blame in _NATURE.items():
        if (hidden_by == cause).any():
            reason[_coverable(scene, lines.take(hidden_by <= cause), failed)] = blame
    if hidden_by.any() or not usable.all():
        barred = _coverable(scene, clear, failed & (reason != ONCE.format("site")))
        reason[barred] = PRIVATE if len(scene.zones) else KEPT
        if len(scene.zones) and scene.cameras.existing.any() and not scene.settings.reaim:
            new = clear.take(~scene.cameras.existing[clear.camera])
            reason[barred & ~_coverable(scene, new, barred)] = KEPT
    wanted = coverable & (scene.targets.weight > 0)
    return Coverability(coverable, reason, "" if wanted.any() else _advice(scene, clear, reason))


def explain_audit(scene: Scene, verdict: Verdict, control: Control) -> Array:
    """Explain the targets that some cameras, as they stand, do not cover."""
    cameras = verdict.cameras
    visibility = scene.visibility
    reason = shortfall(scene, cameras, verdict.sights, ~verdict.covered, "camera")
    if visibility.world.is_bare_plain:
        return reason
    lines, hidden_by = visibility.trace(cameras, control, aimed=True)
    for cause, blame in _NATURE.items():
        without = coverage(
            visibility, cameras, lines.take(hidden_by <= cause), scene.settings.aim_tolerance
        )
        reason[without.covered & ~visibility.inside] = blame
    return reason


def _coverable(scene: Scene, lines: SightLines, among: Array) -> Array:
    arcs = compose(lines.take(among[lines.target]), scene.targets)
    return np.asarray(arcs.complete(arcs.depth()) & among)


def shortfall(
    scene: Scene, cameras: Cameras, sights: SightLines, failed: Array, noun: str
) -> Array:
    """Say what the failed targets lack among these sight lines, which come from `noun`s."""
    targets = scene.targets
    reason = np.full(len(targets), None)
    seen = failed & (np.bincount(sights.target, minlength=len(targets)) > 0)
    hidden = np.flatnonzero(failed & ~seen)
    reason[hidden] = f"no {noun} in range has a clear view of it"
    nearest = cKDTree(cameras.xy).query(targets.xy[hidden])[0]
    reason[hidden[nearest > cameras.max_range.max(initial=0)]] = f"no {noun} in range"
    if (seen := seen & (targets.criterion != POINT)).any():
        names = np.array([f"no {noun} on its {side(45 * i)} side" for i in range(8)], object)
        for some in np.array_split(np.flatnonzero(seen), len(sights) // _BATCH + 1):
            among = np.zeros(len(targets), bool)
            among[some] = True
            sides = _open_side(scene, sights.take(among[sights.target]))
            reason[some] = names[np.round(sides[some] / 45).astype(int) % 8]
    if (doubled := failed & (targets.redundancy > 1)).any():
        arcs = compose(sights.take(doubled[sights.target]), targets)
        reason[doubled & replace(arcs, demands=None).complete(arcs.depth())] = ONCE.format(noun)
    reason[failed & scene.visibility.inside] = INSIDE
    return reason


def _open_side(scene: Scene, sights: SightLines) -> Array:
    """Give a bearing from each target in which it lacks a camera."""
    targets = scene.targets
    width, start = Ring.of(sights.target, sights.inward, len(targets)).widest(len(targets))
    if (targets.criterion == EXACT).all():
        return turn(start + width / 2)
    arcs = compose(sights, targets)
    empty = np.flatnonzero(arcs.depth() == 0)[::-1]
    first = np.zeros(len(targets))
    first[arcs.owner[empty]] = empty - arcs.offsets[arcs.owner[empty]]
    return np.select(
        [targets.criterion == EXACT, targets.criterion == LEMMA1],
        [turn(start + width / 2), (first + 0.5) * 360 / np.maximum(arcs.sizes, 1)],
        turn(targets.facing + 180 * first),
    )


def _advice(scene: Scene, clear: SightLines, reason: Array) -> str:
    targets = scene.targets
    cameras = scene.cameras
    wanted = targets.weight > 0
    if (reason[wanted] == INSIDE).all():
        return "Every target is inside a building. Check `targets` and `obstacles`."
    if not len(cameras):
        return "No site can take a camera. Check `sites` and `per_site`."
    if (reason[wanted] == PRIVATE).any():
        return "The views would touch `privacy_zones`. Add `sites`, or use a narrower `fov`."
    if (reason[wanted] == KEPT).any():
        return "The existing cameras point elsewhere. Allow `reaim`, or add `sites`."
    if (reason[wanted] == TREE_HIDES).any() or (reason[wanted] == GROUND_HIDES).any():
        return "Trees or the ground hide the targets. Try another `height`, or add `sites`."
    if not wanted[clear.target].any():
        nearest = cKDTree(cameras.xy).query(targets.xy[wanted])[0].min()
        if nearest > cameras.max_range.max():
            return (
                f"The nearest site is {amount(round(nearest, 1))} m from a target, beyond any "
                "camera. Raise `range`, lower `quality`, or add `sites`."
            )
        return (
            "No site has a clear view of a target. Add `sites`, raise `range`, or check "
            "`obstacles`, `min_range` and `max_tilt`."
        )
    if (reason[wanted] == ONCE.format("site")).any():
        return (
            "No target can survive a failure. Add `sites`, raise `per_site`, or lower `redundancy`."
        )
    if scene.settings.mode != "full":
        return (
            "No target has sites in the direction that it faces. Add `sites`, raise `range` or "
            "`facing_angle`, or use `mode` point."
        )
    widest = Ring.of(clear.target, clear.inward, len(targets)).widest(len(targets))[0][wanted].min()
    widest -= ANGLE_EPS
    angle = f"widen `facing_angle` to {np.ceil(widest):.0f}°"
    if scene.settings.rule == "lemma1":
        angle = (
            "use `rule` exact"
            if widest <= targets.facing_angle.max()
            else f"{angle} with `rule` exact"
        )
    return (
        f"No target has sites all around it: the best has a gap of {widest:.0f}°. Add `sites`, "
        f"raise `range`, {angle}, or use `mode` along, facing or point."
    )


def causes(reasons: pd.Series) -> pd.Series:
    """Group reasons that differ only in a compass side."""
    code, distinct = pd.factorize(reasons.astype("string").fillna(""))
    grouped = distinct.str.replace(r"on its [a-z-]+ side", "on one side of it", regex=True)
    return pd.Series(grouped.take(code), reasons.index)
