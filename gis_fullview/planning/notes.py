"""Remarks that a reader of a plan's figures needs."""

import numpy as np
import pandas as pd

from gis_fullview.planning import reasons
from gis_fullview.planning.covered_ground import Region
from gis_fullview.planning.formulation import Formulation
from gis_fullview.planning.judge import is_directed
from gis_fullview.planning.outcome import Outcome
from gis_fullview.planning.reasons import causes
from gis_fullview.support.wording import amount, counted

# A cause is worth advice if it costs more than this share of the weight.
_NOTABLE = 0.02
_CURES = {
    reasons.INSIDE: "Check `targets` against `obstacles`",
    reasons.PRIVATE: "Add `sites`, or use narrower lenses",
    reasons.KEPT: "Allow `reaim`, or add `sites`",
    reasons.GROUND_HIDES: "Raise `height`, or add `sites`",
    reasons.TREE_HIDES: "Mount the cameras beneath `crown_base`, or add `sites`",
}


def plan_notes(outcome: Outcome, formulation: Formulation) -> tuple[str, ...]:
    """Explain an interrupted or empty plan, and any cameras that were allowed but not used."""
    said = []
    scene = outcome.scene
    cap = scene.settings.cameras
    if outcome.interrupted:
        said.append("The search was interrupted. This is the best plan that it had found.")
    if not outcome.covered_weight:
        said.append(
            f"Nothing is covered. {formulation.coverability.advice or _too_little(formulation)}"
        )
    elif cap is not None and outcome.new_cameras < cap and scene.settings.cover is None:
        spare = counted(cap - outcome.new_cameras, "camera")
        left = formulation.instance.max_cost - outcome.cost
        dearest = scene.cameras.cost.max(initial=0) + scene.mounts.cost.max(initial=0)
        why = "they would add nothing"
        if outcome.optimality.status != "optimal":
            why = "the solver found no use for them"
        why = f"the budget is spent, or {why}" if left < dearest else why
        said.append(f"Left out {spare} of the {cap:,} allowed: {why}.")
    features = scene.features
    region = outcome.region
    short = features.terms.required & (
        region.sizes < 0.999 * Region(features, features.shapes).sizes
    )
    if short.any():
        said.append(
            "Every required sample is covered, but not all the ground between them "
            f"({features.name(short)})."
        )
    return (*said, *camera_notes(outcome))


def camera_notes(outcome: Outcome) -> tuple[str, ...]:
    """Point out the cameras and sites that need attention."""
    said = []
    verdict = outcome.verdict
    scene = outcome.scene
    cameras = scene.cameras
    buried = scene.visibility.world.in_tree(cameras.xy, cameras.z(scene.visibility.face_height))
    for noun, rows in (("site", ~cameras.existing), ("existing camera", cameras.existing)):
        if count := len(np.unique(cameras.row[buried & rows])):
            said.append(
                "A lens inside a tree's crown sees nothing, which rules out "
                f"{counted(count, noun)}."
            )
    if count := (~is_directed(verdict.cameras)).sum():
        said.append(
            f"No direction is known for {counted(count, 'existing camera')}, counted as seeing "
            "nothing."
        )
    if count := verdict.intrudes.sum():
        said.append(
            "A privacy zone is in view of "
            f"{counted(count, 'camera' if scene.previous else 'existing camera')}; see the column "
            "intrudes."
        )
    return tuple(said)


def advice(outcome: Outcome) -> str | None:
    """Say what would raise the coverage: more cameras, or a cure for what is out of reach."""
    scene = outcome.scene
    weight = outcome.scene.targets.weight
    settings = scene.settings
    said = []
    if not outcome.covered_weight:
        return None
    if weight @ (outcome.coverable & ~outcome.verdict.covered) > _NOTABLE * weight.sum():
        caps = {"cover": settings.cover, "budget": settings.budget, "cameras": settings.cameras}
        cap = next((name for name, value in caps.items() if value is not None), "per_site")
        said.append(f"To cover more, raise `{cap}`.")
    lost = (
        pd.Series(weight[~outcome.coverable])
        .groupby(causes(pd.Series(outcome.reason[~outcome.coverable])))
        .sum()
    )
    if lost.sum() > _NOTABLE * weight.sum():
        cause = str(lost.idxmax())
        cure = _CURES.get(cause, "Add `sites`, or raise `range`")
        if cause.startswith("no site") and scene.features.sampled:
            cure = "Raise `range`, or make sites again with `areas` for new poles"
        said.append(f"The commonest reason for a place being out of reach: {cause}. {cure}.")
    return " ".join(said) or None


def _too_little(formulation: Formulation) -> str:
    instance = formulation.instance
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
        return f"{needs} Those cost {amount(least)} or more. Raise `budget`."
    return f"{needs} Raise `cameras` or `time_limit`, or use `solver` auto."
