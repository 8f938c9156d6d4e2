"""The model through PuLP: to a solver that the user names, or to a file."""

import math
import warnings
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from gis_fullview.errors import InputError
from gis_fullview.solvers.milp.highs import Result
from gis_fullview.solvers.milp.model import Model
from gis_fullview.support import atomic
from gis_fullview.support.control import Control
from gis_fullview.support.paths import PathLike
from gis_fullview.support.wording import listed

_NAME = "group_set_coverage"
_SUFFIXES = (".lp", ".mps")
_GLPK = ("PYGLPK", "GLPK_CMD")
# PuLP cannot set these solvers' relative gap. Only GLPK's is known to be 0, so only it can prove.
_TAKE_NO_GAP = (*_GLPK, "MOSEK", "CHOCO_CMD", "MIPCL_CMD")
_SHORT_NAMES = {
    "CBC": ("COIN_CMD", "PULP_CBC_CMD"),
    "GUROBI": ("GUROBI", "GUROBI_CMD"),
    "CPLEX": ("CPLEX_PY", "CPLEX_CMD"),
    "GLPK": _GLPK,
    "SCIP": ("SCIP_PY", "SCIP_CMD"),
}


def find_solver(name: str) -> str:
    """Give PuLP's name for an installed solver."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        available = {solver.upper(): solver for solver in pulp.listSolvers(onlyAvailable=True)}
    for candidate in _SHORT_NAMES.get(name.upper(), (name.upper(),)):
        if candidate in available:
            return str(available[candidate])
    raise InputError(
        f"`pulp_solver` '{name}' is not installed. Available: {listed(available.values(), 30)}."
    )


def solve(model: Model, name: str, control: Control) -> Result:
    """Solve a model with a solver from `find_solver`. PuLP passes on no bound short of proof."""
    problem, variables = _problem(model)
    options: dict[str, float] = {}
    if name not in _TAKE_NO_GAP:
        options["gapRel"] = 0
    if control.timed:
        options["timeLimit"] = max(control.remaining, 0.1)
        if name in _GLPK:
            # It takes whole seconds. Stopping early would pass for a proof, so this rounds up.
            options["timeLimit"] = math.ceil(options["timeLimit"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        solver = pulp.getSolver(name, msg=False, **options)
    try:
        problem.solve(solver)
    except pulp.PulpSolverError as error:
        if control.cancel.is_set():
            return Result()
        raise InputError(f"`pulp_solver` {name} failed: {error}") from None
    # `status` also says "Optimal" after a time limit, which `sol_status` does not.
    if problem.sol_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        return Result()
    values = np.round([variable.varValue or 0 for variable in variables])
    proved = problem.sol_status == pulp.LpSolutionOptimal and not control.over()
    if not proved or (name in _TAKE_NO_GAP and name not in _GLPK):
        return Result(values)
    return Result(values, float(model.objective @ values) + model.offset)


def check_model_path(path: PathLike, overwrite: bool, inputs: Collection[Path] = ()) -> Path:
    """Refuse a path that a model cannot be written to. Only an earlier model is ever replaced."""
    target = atomic.check_target(path, _SUFFIXES, overwrite, inputs)
    if target.exists() and target.stat().st_size:
        with target.open("rb") as file:
            if _NAME.encode() not in file.read(200):
                raise InputError(f"{path} is not a model from gis-fullview. Choose another name.")
    return target


def write(model: Model, path: PathLike) -> None:
    """Write a model as .lp, or as .mps, which minimises the negated objective."""
    target = check_model_path(path, overwrite=True)
    problem = _problem(model)[0]
    if target.suffix.lower() == ".lp":
        atomic.write(target, problem.writeLP)
    else:
        atomic.write(target, partial(problem.writeMPS, mpsSense=pulp.LpMinimize))


def _problem(model: Model) -> tuple[pulp.LpProblem, list[Any]]:
    problem = pulp.LpProblem(_NAME, pulp.LpMaximize)
    counts = {"x": model.options, "y": model.targets, "z": len(model.paid_groups)}
    names = [f"{letter}{i}" for letter, count in counts.items() for i in range(count)]
    variables = [problem.add_variable(name, cat=pulp.LpBinary) for name in names]
    # Neither format has a constant term that every solver reads.
    one = problem.add_variable("one", 1, 1)
    terms = [*zip(variables, model.objective.tolist(), strict=True), (one, model.offset)]
    problem += pulp.LpAffineExpression(terms)
    problem += one <= 1
    ends, columns, values = (
        a.tolist() for a in (model.matrix.indptr, model.matrix.indices, model.matrix.data)
    )
    for low, high, limit in zip(ends, ends[1:], model.limit.tolist(), strict=False):
        row = [(variables[columns[i]], values[i]) for i in range(low, high)]
        problem += pulp.LpAffineExpression(row or [(one, 0)]) <= limit
    return problem, variables
