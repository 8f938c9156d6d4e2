"""General solvers on the plain whole model: `python -m benchmarks.rivals NAME JSON`.

They get the product's geometry and reductions, and their time limit is for solving alone. Each
runs in a process of its own, because OR-Tools and highspy cannot share one.
"""

import json
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from gis_fullview.planning.formulating.formulation import find_exposure, formulate_scene
from gis_fullview.scene.loading import load_scene
from gis_fullview.scene.setup import Request
from gis_fullview.settings.commands import COMMANDS
from gis_fullview.settings.declarations import SETTINGS
from gis_fullview.settings.parsing import parse_settings
from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.instance import Instance
from gis_fullview.solvers.milp.model import formulate, incidence
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

Answer = tuple[Array, float | None]


def note(value: float) -> None:
    """Report a better solution."""
    print(json.dumps({"message": f"Covered {value:.1f}, so far"}), flush=True)


def highs(instance: Instance, goal: Goal | None, seconds: float) -> Answer:
    """Solve with HiGHS at its default settings, on two threads."""
    from gis_fullview.solvers.milp.highs import load

    model = formulate(instance, goal)
    solver = load(model.matrix, model.limit, model.objective, time_limit=seconds, threads=2)
    columns = np.arange(len(model.objective))
    solver.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
    solver.cbMipImprovingSolution.subscribe(
        lambda event: note(event.data_out.objective_function_value + model.offset)
    )
    solver.run()
    return model.chosen(
        np.array(solver.getSolution().col_value)
    ), solver.getInfo().mip_dual_bound + model.offset


def cp_sat(instance: Instance, goal: Goal | None, seconds: float) -> Answer:
    """Solve with CP-SAT, with the eight workers that its full portfolio needs."""
    from ortools.sat.python import cp_model

    model = formulate(instance, goal)
    problem = cp_model.CpModel()
    variables = [problem.new_bool_var(f"v{i}") for i in range(len(model.objective))]
    matrix = model.matrix
    for low, high, limit in zip(matrix.indptr, matrix.indptr[1:], model.limit, strict=False):
        terms = [variables[i] for i in matrix.indices[low:high]]
        problem.add(
            cp_model.LinearExpr.weighted_sum(terms, matrix.data[low:high].astype(int).tolist())
            <= int(limit)
        )
    problem.maximize(cp_model.LinearExpr.weighted_sum(variables, model.objective.tolist()))

    class Watcher(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            note(self.objective_value + model.offset)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 8
    if solver.solve(problem, Watcher()) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return np.empty(0, int), None
    return model.chosen(
        np.array([solver.value(v) for v in variables])
    ), solver.best_objective_bound + model.offset


def mclp(instance: Instance, goal: Goal | None, seconds: float) -> Answer:
    """Solve with spopt's maximal covering model, each aimed camera being a facility.

    That model has no sites, so the rule of one camera a site is added to it.
    """
    import pulp
    from spopt.locate import MCLP

    distance = 1 - incidence(instance).astype(np.int8).toarray()
    model = MCLP.from_cost_matrix(distance, instance.weight, 0.5, int(instance.max_count))
    for low, high in zip(instance.group_offsets, instance.group_offsets[1:], strict=False):
        model.problem += pulp.lpSum(model.fac_vars[low:high]) <= 1
    model.solve(pulp.HiGHS(msg=False, timeLimit=seconds), results=False)
    return np.flatnonzero([(v.value() or 0) > 0.5 for v in model.fac_vars]), None


RIVALS: dict[str, Callable[[Instance, Goal | None, float], Answer]] = {
    "highs": highs,
    "cp-sat": cp_sat,
    "mclp": mclp,
}


def main(name: str, request: dict[str, Any]) -> None:
    """Build the problem, solve it, and score the answer with the product's own count."""
    sources = {role: request.pop(role, None) for role in COMMANDS["plan"].inputs}
    seconds = request.pop("time_limit")
    scene = load_scene(Request(sources, parse_settings(request, SETTINGS.values())), Control())
    formulation = formulate_scene(scene, find_exposure(scene, Control()), Control())
    instance = formulation.instance
    goal = formulation.goal
    chosen, bound = RIVALS[name](instance, goal, seconds)
    assert instance.allows(chosen)
    summary: dict[str, Any] = {"covered_weight": instance.value(chosen)}
    if goal:
        count = instance.count(chosen) if instance.value(chosen) >= goal.weight else None
        lower = bound and goal.round_up(instance, -bound)
        summary |= {"minimised": "cameras", "new_cameras": count, "lower_bound": lower}
    else:
        summary["upper_bound"] = bound and instance.tighten(bound)
    print(json.dumps({"summary": summary}))


if __name__ == "__main__":
    main(sys.argv[1], json.loads(sys.argv[2]))
