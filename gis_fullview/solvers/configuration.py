"""Which solver to run, and how hard it should work."""

from __future__ import annotations

import math
from dataclasses import dataclass

from gis_fullview.errors import InputError
from gis_fullview.settings.declarations import Settings

# With no deadline, this many tasks are under way at once. The number cannot follow the cores,
# because one seed must give one plan on any machine.
FIXED_TASKS = 16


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
    restarts: bool = True  # whether it also starts afresh, rather than from the incumbent alone
    enough: float = math.inf  # the search stops once it covers this weight

    @classmethod
    def of(cls, settings: Settings) -> SolverSettings:
        """Read the solver's settings, and refuse a PuLP solver that cannot be used."""
        solver: str = settings.solver
        named = settings.pulp_solver
        if named:
            from gis_fullview.solvers.milp.pulp_bridge import find_solver

            if solver not in ("auto", "milp"):
                raise InputError(f"`pulp_solver` goes with `solver` milp, not {solver}.")
            solver = "milp"
            named = find_solver(named)
        return cls(solver, settings.seed, settings.draws, settings.epsilon, named)
