"""Choosing a solver and running it."""

from __future__ import annotations

from dataclasses import replace

from gis_fullview.solvers.bounds.knapsack import knapsack_bound
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.greedy import greedy, prune, swap_for_cheaper
from gis_fullview.solvers.instance import NOTHING, Instance, Selection
from gis_fullview.solvers.milp.branch_and_bound import solve_exactly
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control


def solve(
    instance: Instance, method: SolverSettings, control: Control, start: Array = NOTHING
) -> Selection:
    """Solve a reduced problem. `start` must keep the caps, and the result is no worse."""
    if not len(instance):
        return Selection(NOTHING, instance.base, instance.base)
    if method.solver == "paper":
        from gis_fullview.solvers.paper.relax_and_round import solve_paper

        found = solve_paper(instance, control, method.seed, method.draws, method.epsilon)
    elif method.solver in ("auto", "search"):
        from gis_fullview.solvers.portfolio import solve_portfolio

        found = solve_portfolio(instance, method, control, start)
    else:
        share = 1 if method.solver == "greedy" else 0.2
        chosen = greedy(instance, control.part(0, 0, share * control.remaining), start)
        bound = knapsack_bound(instance)
        if method.solver == "milp":
            chosen, proved = solve_exactly(
                instance, control, chosen, method.seed, None, method.pulp_solver
            )
            bound = min(bound, instance.tighten(proved))
        found = Selection(chosen, instance.value(chosen), bound)
    chosen = prune(instance, max(start, found.chosen, key=instance.value))
    if method.solver != "paper":
        chosen = swap_for_cheaper(instance, chosen)
    value = instance.value(chosen)
    return replace(found, chosen=chosen, value=value, bound=max(found.bound, value))
