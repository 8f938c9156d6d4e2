"""Maximum coverage: the most weight within the caps, by the solver that was asked for."""

from dataclasses import replace

from gis_fullview.solvers.bounds.knapsack import knapsack_bound
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.greedy import greedy
from gis_fullview.solvers.instance import NOTHING, Instance
from gis_fullview.solvers.milp.branch_and_bound import solve_exactly
from gis_fullview.solvers.paper.relax_and_round import solve_paper
from gis_fullview.solvers.portfolio import solve_portfolio
from gis_fullview.solvers.pruning import prune, swap_for_cheaper
from gis_fullview.solvers.selection import Selection
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control


def maximise(
    instance: Instance, method: SolverSettings, control: Control, start: Array = NOTHING
) -> Selection:
    """Solve a presolved problem. `start` must keep the caps, and the result is no worse."""
    if not len(instance):
        return Selection(chosen=NOTHING, value=instance.base, upper_bound=instance.base)
    if method.solver == "paper":
        found = solve_paper(instance, control, method.seed, method.draws, method.epsilon)
    elif method.solver == "greedy":
        found = _greedily(instance, control, start)
    elif method.solver == "milp":
        found = _exactly(instance, method, control, start)
    else:
        found = solve_portfolio(instance, method, control, start)
    chosen = prune(instance, max(start, found.chosen, key=instance.value))
    if method.solver != "paper":
        chosen = swap_for_cheaper(instance, chosen)
    value = instance.value(chosen)
    return replace(found, chosen=chosen, value=value, upper_bound=max(found.upper_bound, value))


def _greedily(instance: Instance, control: Control, start: Array) -> Selection:
    chosen = greedy(instance, control, start)
    bound = knapsack_bound(instance)
    return Selection(chosen=chosen, value=instance.value(chosen), upper_bound=bound)


def _exactly(
    instance: Instance, method: SolverSettings, control: Control, start: Array
) -> Selection:
    first = _greedily(instance, control, start)
    chosen, bound = solve_exactly(
        instance, control, first.chosen, method.seed, pulp_solver=method.pulp_solver
    )
    bound = min(first.upper_bound, instance.tighten(bound))
    return Selection(chosen=chosen, value=instance.value(chosen), upper_bound=bound)
