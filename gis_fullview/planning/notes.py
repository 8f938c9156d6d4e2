"""Remarks that a reader of a plan's figures needs."""

import numpy as np

from gis_fullview.planning.formulation import Formulation
from gis_fullview.planning.judge import Verdict, is_directed
from gis_fullview.planning.outcome import Outcome
from gis_fullview.support.wording import amount, counted


def plan_notes(outcome: Outcome, formulation: Formulation) -> tuple[str, ...]:
    """Explain an interrupted or empty plan, and any cameras that were allowed but not used."""
    said, scene = [], outcome.scene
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
    return (*said, *camera_notes(outcome.verdict))


def camera_notes(verdict: Verdict) -> tuple[str, ...]:
    """Point out existing cameras that need attention."""
    said = []
    if count := (~is_directed(verdict.cameras)).sum():
        said.append(
            f"No direction is known for {counted(count, 'existing camera')}, counted as seeing "
            "nothing."
        )
    if count := verdict.intrudes.sum():
        said.append(
            f"A privacy zone is in view of {counted(count, 'existing camera')}; see the column "
            "intrudes."
        )
    return tuple(said)


def _too_little(formulation: Formulation) -> str:
    instance = formulation.instance
    if not len(instance):
        return "No camera could add anything."
    fewest = int(instance.arcs.fewest.min())
    needs = f"The easiest target needs at least {counted(fewest, 'camera')}."
    if instance.counted.all() and instance.max_count < fewest:
        return f"{needs} Raise `cameras`."
    if np.isfinite(instance.max_cost):
        least = fewest * instance.cost.min() + (instance.group_cost.min() * fewest)
        return f"{needs} Those cost {amount(least)} or more. Raise `budget`."
    return f"{needs} Raise `cameras` or `time_limit`, or use `solver` auto."
