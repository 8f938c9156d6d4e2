"""What a planner could change, to cover more."""

import math

import numpy as np
from scipy.spatial import cKDTree

from gis_fullview.geometry.angles import Ring
from gis_fullview.geometry.points import POINT, ROUTE, SightLines
from gis_fullview.geometry.tolerances import ANGLE_EPS
from gis_fullview.planning.judging.covered_ground import Region
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.planning.judging.reasons import Reason, Reasons
from gis_fullview.scene.scene import Scene
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.quantities import QUALITY_LEVELS
from gis_fullview.solvers.instance import Instance
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Alert, Log
from gis_fullview.support.wording import amount, counted

# A cause is worth advice if it costs more than this share of the weight.
_NOTABLE = 0.02
# Another mode is named if less than this share is covered, and so many times as much is seen.
_LITTLE = 0.5
_FAR_MORE = 1.3
# A face can be recognised at so many px/m, and from no more degrees above.
_SHARP_ENOUGH = QUALITY_LEVELS["recognise"]
_FLAT_ENOUGH = 30
_MASK_INSTEAD = "Set `privacy` to mask, which blacks the zones out instead, or use narrower lenses"
_CURES = {
    Reason.INSIDE: "Check `targets` against `obstacles`",
    Reason.PRIVACY: _MASK_INSTEAD,
    Reason.MASK: "Raise `height`, so that cameras look down past the zones, or add `sites`",
    Reason.AIMED_ELSEWHERE: "Allow `reaim`, or add `sites`",
    Reason.FACE_UNSEEN: "Add `sites` ahead of the walkers, or lower `seen_for`",
    Reason.GROUND: "Raise `height`, or add `sites`",
    Reason.TREE: "Mount the cameras beneath `crown_base`, or add `sites`",
}
_FOR_LACK_OF_SITES = (Reason.OUT_OF_RANGE, Reason.BLOCKED, Reason.OPEN_SIDE)


def to_cover_more(scene: Scene, covered: Array, coverable: Array, reasons: Reasons) -> str:
    """Say what would raise the coverage: more cameras, or a cure for what is out of reach."""
    weight = scene.targets.weight
    if not weight[covered].any() or scene.settings.aim_only:
        return ""
    notable = _NOTABLE * weight.sum()
    said = []
    if weight[coverable & ~covered].sum() > notable:
        said.append(f"To cover more, raise `{_limiting_setting(scene.settings)}`.")
    lost = np.bincount(reasons.kind[~coverable], weight[~coverable], len(Reason))
    if lost.sum() > notable:
        reason = list(Reason)[lost.argmax()]
        cure = _CURES.get(reason, "Add `sites`, or raise `range`")
        if "sites" not in scene.inputs and reason in _FOR_LACK_OF_SITES:
            cure = "Place cameras there by hand, or use some that reach further"
        elif reason in _FOR_LACK_OF_SITES and scene.features.sampled:
            cure = "Raise `range`, or make sites again with `areas` for new poles"
        cause = reason.sentence(audit=False)
        said.append(f"The commonest reason for a place being out of reach: {cause}. {cure}.")
        if reason != Reason.PRIVACY and lost[Reason.PRIVACY] > notable:
            said.append(f"Avoiding the privacy zones costs much too. {_MASK_INSTEAD}.")
    return " ".join(said)


def easier_mode(covered: Region, seen: Region, tolerance: float) -> str:
    """Name the modes that would suit, if little is covered of what the cameras see."""
    features = covered.features
    needs = features.requirements
    weight = needs.weight * ~np.isin(needs.criterion, (POINT, ROUTE))
    got = covered.sizes @ weight
    in_view = seen.sizes @ weight
    whole = Region(features, features.shapes).sizes @ weight
    if got >= _LITTLE * whole or in_view <= max(_FAR_MORE * got, _NOTABLE * whole):
        return ""
    said = "If it is enough to see people from any side, `mode` point covers all that is seen."
    if tolerance or (needs.redundancy > 1).any():
        said = "If it is enough to see people from any side, use `mode` point."
    if features.sampled:
        said += " To see each passer-by's face once, make routes and use `mode` route."
    return said


def on_poor_views(outcome: Outcome, log: Log) -> None:
    """Say if faces are seen too poorly to be recognised, and which setting would mend that.

    It is an alert if neither setting is given. A user who has set one gets advice on the other.
    """
    settings = outcome.scene.settings
    density, angle = outcome.face_views
    found = {}
    if density is not None and density < _SHARP_ENOUGH and Settings.quality not in settings:
        found[Alert.FACES_BLURRED] = {"density": math.floor(density)}
    if angle is not None and angle > _FLAT_ENOUGH and Settings.max_tilt not in settings:
        found[Alert.FACES_STEEP] = {"angle": math.ceil(angle)}
    for kind, facts in found.items():
        if Settings.quality in settings or Settings.max_tilt in settings:
            log.note(kind.name.lower(), kind.value.format(**facts), "advice")
        else:
            log.alert(kind, **facts)


def _limiting_setting(settings: Settings) -> str:
    for setting in (Settings.cover, Settings.budget, Settings.cameras):
        if setting in settings:
            return setting.name
    return "per_site"


def when_nothing_is_coverable(scene: Scene, clear: SightLines, reasons: Reasons) -> str:
    """Say what to change when all the sites together cover nothing."""
    wanted = scene.targets.weight > 0
    found = set(np.unique(reasons.kind[wanted]).tolist())
    if found == {Reason.INSIDE}:
        return "Every target is inside a building. Check `targets` and `obstacles`."
    if not len(scene.cameras):
        return "No site can take a camera. Check `sites` and `per_site`."
    if Reason.PRIVACY in found:
        return f"The views would touch `privacy_zones`. {_MASK_INSTEAD}."
    if Reason.MASK in found:
        return f"The privacy masks hide the targets. {_CURES[Reason.MASK]}."
    if Reason.AIMED_ELSEWHERE in found:
        return "The existing cameras point elsewhere. Allow `reaim`, or add `sites`."
    if found & {Reason.TREE, Reason.GROUND}:
        return "Trees or the ground hide the targets. Try another `height`, or add `sites`."
    if scene.features.is_route.all():
        return (
            "No site sees a walker's face for long enough. Add `sites` along the routes, raise "
            "`range`, or lower `seen_for` or `quality`."
        )
    if not wanted[clear.target].any():
        return _when_nothing_is_seen(scene, wanted)
    if Reason.NO_SPARE in found:
        return (
            "No target can survive a failure. Add `sites`, raise `per_site`, or lower `redundancy`."
        )
    if scene.settings.mode != "full":
        return (
            "No target has sites in the direction that it faces. Add `sites`, raise `range` or "
            "`facing_angle`, or use `mode` point."
        )
    return _when_nothing_is_surrounded(scene, clear, wanted)


def _when_nothing_is_seen(scene: Scene, wanted: Array) -> str:
    distance, _ = cKDTree(scene.cameras.xy).query(scene.targets.xy[wanted])
    if distance.min() > scene.cameras.max_range.max():
        return (
            f"The nearest site is {amount(round(distance.min(), 1))} m from a target, beyond any "
            "camera. Raise `range`, lower `quality`, or add `sites`."
        )
    return (
        "No site has a clear view of a target. Add `sites`, raise `range`, or check "
        "`obstacles`, `min_range` and `max_tilt`."
    )


def _when_nothing_is_surrounded(scene: Scene, clear: SightLines, wanted: Array) -> str:
    targets = scene.targets
    gaps, _ = Ring.of(clear.target, clear.inward, len(targets)).widest(len(targets))
    gap = gaps[wanted].min() - ANGLE_EPS
    cure = f"widen `facing_angle` to {np.ceil(gap):.0f}°"
    if scene.settings.rule == "lemma1" and gap <= targets.facing_angle.max():
        cure = "use `rule` exact"
    elif scene.settings.rule == "lemma1":
        cure += " with `rule` exact"
    return (
        f"No target has sites all around it: the best has a gap of {gap:.0f}°. Add `sites`, "
        f"raise `range`, {cure}, or use `mode` along, facing or point."
    )


def when_the_caps_allow_nothing(instance: Instance) -> str:
    """Say what to change when some target could be covered, but the plan covers none."""
    if not len(instance):
        return "No camera could add anything."
    fewest = int(instance.arcs.fewest.min())
    needs = f"The easiest target needs at least {counted(fewest, 'camera')}."
    if instance.counted.all() and instance.max_count < fewest:
        return f"{needs} Raise `cameras`."
    if np.isfinite(instance.max_cost):
        # Under redundancy, a camera and its spare may share a site.
        sites = fewest if instance.arcs.demands is None else -(-fewest // 2)
        least = fewest * instance.cost.min() + sites * instance.group_cost.min()
        if instance.connections:
            return f"{needs} Those cost {amount(least)} or more, before any trench. Raise `budget`."
        return f"{needs} Those cost {amount(least)} or more. Raise `budget`."
    return f"{needs} Raise `cameras` or `time_limit`, or use `solver` auto."
