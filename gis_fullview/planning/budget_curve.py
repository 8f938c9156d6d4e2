"""Coverage against budget, from one pass over the geometry."""

from dataclasses import dataclass, replace

import numpy as np

from gis_fullview.planning.formulation import find_exposure
from gis_fullview.planning.optimise import prepare
from gis_fullview.planning.outcome import Optimality, Outcome, realise
from gis_fullview.planning.timing import LEAST_SECONDS
from gis_fullview.scene.scene import Scene
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.dispatch import solve
from gis_fullview.solvers.instance import NOTHING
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
    settings = scene.settings
    exposure = find_exposure(scene, control.part(0.05, 0.07))
    formulation, _ = prepare(
        scene, exposure, method, control.part(0.07, 0.1, control.remaining / 2)
    )
    instance = formulation.instance
    steps = settings.steps
    coverability = formulation.coverability
    solving = control.part(0.1, 1, max(control.remaining - 1, LEAST_SECONDS))
    by_cost = settings.budget is not None
    top = instance.max_cost if by_cost else instance.max_count
    if not np.isfinite(top):
        unlimited = solving.part(0, 0, solving.remaining / (steps + 1))
        top = instance.count(solve(instance, replace(method, prove=False), unlimited).chosen)
    caps = np.linspace(0, top, steps + 1)[1:]
    caps = np.unique(caps if by_cost else np.ceil(caps - 1e-9).astype(int))

    outcomes: list[Outcome] = []
    chosen = NOTHING
    bounds = []
    judging = 0.0
    for number, cap in enumerate(caps):
        if number and control.cancel.is_set():
            break
        seconds = max(solving.remaining / (len(caps) - number) - judging, 0.05)
        stage = control.part(
            0.1 + 0.9 * number / len(caps), 0.1 + 0.9 * (number + 1) / len(caps), seconds
        )
        selection = solve(instance.capped(cap, by_cost), method, stage, chosen)
        chosen = selection.chosen
        solved_at = control.elapsed
        outcome = realise(formulation, chosen, control.silent())
        judging = control.elapsed - solved_at
        # A plan may cover a little more by luck, and a larger budget can keep that plan.
        worse = outcomes and (
            outcome.covered_weight < outcomes[-1].covered_weight
            or outcome.region.weight < outcomes[-1].region.weight
        )
        outcomes.append(outcomes[-1] if worse else outcome)
        bounds.append(selection.bound)

    # What bounds a larger budget bounds every smaller one.
    bounds = np.minimum.accumulate(bounds[::-1])[::-1].tolist()
    outcomes = [
        replace(
            outcome,
            optimality=Optimality.of_maximum(outcome.covered_weight, bound),
            interrupted=control.cancel.is_set(),
            notes=(coverability.advice,) if coverability.advice else (),
        )
        for outcome, bound in zip(outcomes, bounds, strict=True)
    ]
    return CurveOutcome(caps[: len(outcomes)], by_cost, outcomes)
