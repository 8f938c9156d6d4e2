"""Choosing a solver and running it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from gis_fullview.errors import InputError
from gis_fullview.settings.declarations import Settings
from gis_fullview.solvers.bounds.knapsack import knapsack_bound
from gis_fullview.solvers.greedy import greedy, prune, swap_for_cheaper
from gis_fullview.solvers.instance import NOTHING, Instance, Selection
from gis_fullview.solvers.milp.branch_and_bound import solve_exactly
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control


@dataclass(frozen=True)
class SolverSettings:
    """A solver and its settings."""

    solver: str
    seed: int
    draws: int
    epsilon: float
    pulp_solver: str | None
    effort: float = 1.0  # scales the fixed work of the search
    prove: bool = True  # whether the search spends work on its bound

    @classmethod
    def of(cls, settings: Settings) -> SolverSettings:
        """Read the solver's settings, and refuse a PuLP solver that cannot be used."""
        solver: str = settings.solver
        named = settings.pulp_solver
        if named:
            from gis_fullview.solvers.milp.pulp_bridge import find_solver

            if solver not in ("auto", "milp"):
                raise InputError(f"`pulp_solver` goes with `solver` milp, not {solver}.")
            solver, named = "milp", find_solver(named)
        return cls(solver, settings.seed, settings.draws, settings.epsilon, named)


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

        exact = method.solver == "auto"
        found = solve_portfolio(
            instance, control, method.seed, start, exact, method.effort, method.prove
        )
    else:
        share = 1 if method.solver == "greedy" else 0.2
        chosen = max(
            start,
            greedy(instance, control.part(0, 0, share * control.remaining)),
            key=instance.value,
        )
        bound = knapsack_bound(instance)
        if method.solver == "milp":
            chosen, proved = solve_exactly(
                instance, control, chosen, method.seed, None, method.pulp_solver
            )
            bound = min(bound, instance.tighten(proved))
        found = Selection(chosen, instance.value(chosen), bound)
    chosen = prune(instance, max(found.chosen, start, key=instance.value))
    if method.solver != "paper":
        chosen = swap_for_cheaper(instance, chosen)
    value = instance.value(chosen)
    return replace(found, chosen=chosen, value=value, bound=max(found.bound, value))
