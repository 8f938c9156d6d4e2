"""Solving a model with HiGHS, within the time that is left."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from gis_fullview.solvers.milp.model import Model
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

# HiGHS looks at the clock only between its steps. After this many seconds it is left behind.
_PATIENCE = 0.3
_NO_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}

# From a good start, these settings close the gap sooner. A full pool of dense cuts would also take
# three times the memory.
_FROM_A_GOOD_START = {
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_soft_limit": 40,
    "mip_pscost_minreliable": 0,
}


@dataclass
class Result:
    """The best variables found, if any, and a bound on the objective."""

    values: Array | None = None
    bound: float = math.inf


def load(matrix: sparse.csr_array, limit: Array, objective: Array, **options: Any) -> highspy.Highs:
    """Set up "maximise objective · v, with matrix @ v <= limit and 0 <= v <= 1"."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    rows, columns = matrix.shape
    highs.addVars(columns, np.zeros(columns), np.ones(columns))
    highs.changeColsCost(columns, np.arange(columns), objective)
    highs.addRows(
        rows,
        np.full(rows, -np.inf),
        limit,
        matrix.nnz,
        matrix.indptr[:-1],
        matrix.indices,
        matrix.data,
    )
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    return highs


def run(highs: highspy.Highs, control: Control, tick: Callable[[], None] = lambda: None) -> bool:
    """Run HiGHS, and tell whether it returned before it had to be left behind.

    It gets a thread of its own. HiGHS keeps one scheduler for each thread, so this also keeps
    its `threads` option apart from that of any other user in the process.
    """
    if control.over():
        return False
    if control.timed:
        highs.setOptionValue("time_limit", highs.getRunTime() + control.remaining)
    thread = threading.Thread(target=highs.run, name="HiGHS")
    thread.start()
    try:
        while thread.is_alive() and not control.over():
            thread.join(0.05)
            tick()
    except BaseException:
        control.cancel.set()  # or it would run on, and keep Python from exiting
        raise
    thread.join(_PATIENCE)
    return not thread.is_alive()


def solve(
    model: Model,
    control: Control,
    start: Array | None = None,
    seed: int = 0,
    nodes: int | None = None,
    bound_only: bool = False,
    good_start: bool = False,
    watch: Callable[[Result], None] = lambda _: None,
) -> Result:
    """Solve a model from a start, to the end or for so many branch-and-bound nodes."""
    # HiGHS's tolerances are absolute, so the objective is brought near 1, keeping whole numbers.
    sizes = np.abs(model.objective[model.objective != 0])
    scale = 1.0 if not (sizes % 1).any() else float(np.median(sizes))
    options = {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-9, "random_seed": seed % 2**31}
    if nodes is not None:
        options["mip_max_nodes"] = nodes
    if bound_only:
        options |= _NO_HEURISTICS
    if good_start:
        options |= _FROM_A_GOOD_START
    highs = load(model.matrix, model.limit, model.objective / scale, **options)
    columns = np.arange(len(model.objective))
    highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
    if start is not None:
        highs.setSolution(len(columns), columns, start)
    result = Result(start)

    def note(bound: float) -> None:
        if math.isfinite(bound):
            result.bound = min(result.bound, bound * scale + model.offset)

    def on_solution(event: Any) -> None:
        result.values = np.round(event.data_out.mip_solution)

    def on_check(event: Any) -> None:
        note(event.data_out.mip_dual_bound)
        event.data_in.user_interrupt = control.over()

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_check)
    if not run(highs, control, lambda: watch(result)):
        return Result(result.values, result.bound)
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return Result(None, -math.inf) if start is None else Result(start)
    if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        result.values = np.round(highs.getSolution().col_value)
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal and result.values is not None:
        return Result(result.values, float(model.objective @ result.values) + model.offset)
    note(highs.getInfo().mip_dual_bound)
    return result
