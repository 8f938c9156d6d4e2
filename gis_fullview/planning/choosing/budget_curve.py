"""Coverage against budget, from one pass over the geometry."""

from dataclasses import dataclass, replace

import numpy as np

from gis_fullview.planning.choosing.aiming import aim_and_judge
from gis_fullview.planning.choosing.stages import prepare
from gis_fullview.planning.choosing.timing import LEAST_SECONDS
from gis_fullview.planning.formulating.formulation import find_exposure
from gis_fullview.planning.judging.outcome import Optimality, Outcome
from gis_fullview.scene.scene import Scene
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.instance import NOTHING, Instance
from gis_fullview.solvers.solve import solve
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

_EFFORT = 0.3


@dataclass(frozen=True)
class CurveOutcome:
    """The best plan found under each of some rising caps, on cost or else on count."""

    caps: Array
    by_cost: bool
    outcomes: list[Outcome]


def trace_curve(scene: Scene, method: SolverSettings, control: Control) -> CurveOutcome:
    """Solve for rising caps, each from the plan before it."""
    method = replace(method, effort=_EFFORT)
    exposure = find_exposure(scene, control.part(0.05, 0.07))
    preparing = control.part(0.07, 0.1, control.remaining / 2)
    formulation, _ = prepare(scene, exposure, method, preparing)
    solving = control.part(0.1, 1, max(control.remaining - 1, LEAST_SECONDS))
    by_cost = scene.settings.budget is not None
    caps = _caps(formulation.instance, by_cost, scene.settings.steps, method, solving)

    outcomes: list[Outcome] = []
    bounds = []
    chosen = NOTHING
    judging = 0.0
    for number, cap in enumerate(caps):
        if number and control.cancel.is_set():
            break
        seconds = max(solving.remaining / (len(caps) - number) - judging, 0.05)
        low, high = 0.1 + 0.9 * np.array([number, number + 1]) / len(caps)
        instance = formulation.instance.capped(cap, by_cost)
        selection = solve(instance, None, method, control.part(low, high, seconds), chosen)
        chosen = selection.chosen
        solved_at = control.elapsed
        outcome = aim_and_judge(formulation, chosen, control.to_completion())
        judging = control.elapsed - solved_at
        if outcomes and _covers_less(outcome, outcomes[-1]):
            # A plan may cover a little more by luck, and a larger budget can keep that plan.
            outcome = outcomes[-1]
        outcomes.append(outcome)
        bounds.append(selection.upper_bound)

    # What bounds a larger budget bounds every smaller one.
    bounds = np.minimum.accumulate(bounds[::-1])[::-1].tolist()
    control.log.note("nothing_covered", formulation.coverability.advice)
    outcomes = [
        replace(
            outcome,
            optimality=Optimality.of_maximum(outcome.covered_weight, bound),
            interrupted=control.cancel.is_set(),
        )
        for outcome, bound in zip(outcomes, bounds, strict=True)
    ]
    return CurveOutcome(caps[: len(outcomes)], by_cost, outcomes)


def _caps(
    instance: Instance, by_cost: bool, steps: int, method: SolverSettings, control: Control
) -> Array:
    """Space caps evenly up to the problem's own, or else up to all the cameras that are of use."""
    top = instance.max_cost if by_cost else instance.max_count
    if not np.isfinite(top):
        stage = control.within(control.remaining / (steps + 1))
        top = instance.count(solve(instance, None, replace(method, prove=False), stage).chosen)
    caps = np.linspace(0, top, steps + 1)[1:]
    if not by_cost:
        caps = np.ceil(caps - 1e-9).astype(int)
    return np.unique(caps)


def _covers_less(one: Outcome, other: Outcome) -> bool:
    return one.covered_weight < other.covered_weight or one.region.weight < other.region.weight
