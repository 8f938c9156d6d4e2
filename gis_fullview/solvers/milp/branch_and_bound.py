"""Branch and bound on the whole model, by HiGHS or by a solver that the user names."""

import numpy as np

from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.instance import Instance, reaches
from gis_fullview.solvers.milp import highs
from gis_fullview.solvers.milp.model import formulate
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.wording import amount


def solve_exactly(
    instance: Instance,
    control: Control,
    start: Array,
    seed: int = 0,
    nodes: int | None = None,
    pulp_solver: str | None = None,
    goal: Goal | None = None,
    good_start: bool = False,
) -> tuple[Array, float]:
    """Give a choice no worse than `start`, and a bound on the model's objective.

    `good_start` says that a search has found `start`, so that little but the proof is left.
    """
    model = formulate(instance, goal)
    valid = not goal or reaches(instance.value(start), goal.weight)
    valid = valid and instance.allows(start) and instance.meets_required(start)
    values = model.values(instance, start) if valid else None
    allowed = control.remaining

    def watch(result: highs.Result) -> None:
        if result.values is not None and not goal:
            value = float(model.objective @ result.values) + model.offset
            bound = instance.tighten(result.bound)
            closed = value / bound if bound > 0 else 1.0
            done = 1 - control.remaining / allowed if control.timed else closed
            control.report(done, progress_message(value, bound))

    if pulp_solver:
        from gis_fullview.solvers.milp import pulp_bridge

        result = pulp_bridge.solve(model, pulp_solver, control)
    else:
        result = highs.solve(
            model, control, values, seed, nodes, good_start=good_start, watch=watch
        )
    if result.values is None:
        return start, result.bound
    # A solver's tolerances may let a cap slip, so its answer is checked, and scored afresh.
    chosen = model.chosen(result.values)
    if not instance.allows(chosen) or (goal and not reaches(instance.value(chosen), goal.weight)):
        return start, result.bound
    no_better = (
        values is not None
        and model.objective @ model.values(instance, chosen) <= model.objective @ values
    )
    return (start if no_better else chosen).astype(np.int64), result.bound


def progress_message(value: float, bound: float) -> str:
    """Say how a solver is doing."""
    return f"Covered {amount(round(value, 1))}, at most {amount(round(bound, 1))}"
