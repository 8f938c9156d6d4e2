"""The best bound that the time allows, from branch and bound and from Lagrangian relaxation."""

from collections.abc import Callable

import numpy as np

from gis_fullview.solvers.bounds import regions
from gis_fullview.solvers.bounds.element_prices import settle_prices
from gis_fullview.solvers.bounds.lagrangian import Lagrangian
from gis_fullview.solvers.bounds.uncapacitated import without_capacities
from gis_fullview.solvers.instance import NOTHING, Instance, reaches
from gis_fullview.solvers.milp.branch_and_bound import solve_exactly
from gis_fullview.solvers.milp.model import entries
from gis_fullview.solvers.presolve import presolve
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

# Sizes of a model, in pairs of option and element, and the nodes that fixed work allows.
TINY = 3_000
SMALL = 40_000
_PROMISING = 400_000
# Options are ruled out by their prices only if the bound is within this share of the best choice.
_CLOSE = 0.02
_REGIONAL = 5_000_000
NODES = 500
# With this many seconds in hand, larger models and regions are worth trying.
_SPARE_SECONDS = 15


class Prover:
    """Bounds one problem. Another thread may read `so_far` meanwhile."""

    def __init__(self, instance: Instance, exact: bool, seed: int) -> None:
        self.instance = instance
        self.exact = exact
        self.seed = seed
        self.entries = entries(instance)
        self._relaxation: Lagrangian | None = None
        self.settled: Lagrangian | None = None  # once its prices have stopped moving

    @property
    def so_far(self) -> float:
        """The bound from the prices, as it stands."""
        return self._relaxation.bound if self._relaxation else np.inf

    def prove(
        self, incumbent: Callable[[], Array], work: float, control: Control
    ) -> tuple[Array, float]:
        """Give any choice that was found on the way, and a bound.

        `incumbent` gives the best choice so far, which may improve meanwhile.
        """
        instance = self.instance
        chosen = NOTHING
        bound = np.inf
        is_small = self.entries <= SMALL * (3 if _has_spare_time(control) else 1)
        if self.exact and is_small:
            nodes = None if control.timed else NODES
            stage = control.within(0.9 * control.remaining)
            chosen, bound = self._solve(instance, incumbent(), stage, nodes)
        if control.over() or reaches(instance.value(chosen), instance.tighten(bound)):
            return chosen, bound
        relaxation = self._relaxation = Lagrangian(instance.softened)
        bound = min(bound, settle_prices(relaxation, work, control.within(control.remaining / 2)))
        self.settled = relaxation
        may_fix = self.exact and control.timed and not is_small
        if may_fix and (found := self._solve_promising(relaxation, incumbent(), control)):
            return found[0], min(bound, found[1])
        if self.exact and _has_spare_time(control) and self.entries < _REGIONAL:
            bound = min(bound, regions.tighten(relaxation, control.within(control.remaining / 2)))
        return chosen, bound

    def _solve_promising(
        self, relaxation: Lagrangian, start: Array, control: Control
    ) -> tuple[Array, float] | None:
        """Solve exactly with only the options that a better choice could hold, if those are few.

        This is reduced cost fixing. It leaves few where the prices give a close bound.
        """
        instance = self.instance
        value = instance.value(start)
        is_close = relaxation.bound - value <= _CLOSE * (value - instance.base)
        if not is_close or instance.min_kept > 0:
            return None
        better = value + (1 - 1e-6 if instance.integral else 0)
        promising = np.flatnonzero(relaxation.bounds_with_each() >= better)
        reduced = presolve(instance, np.union1d(promising, start))
        if not len(reduced.instance) or entries(reduced.instance) > _PROMISING:
            return None
        chosen, bound = self._solve_relaxed_first(
            reduced.instance, reduced.translate(start), control
        )
        return reduced.origin[chosen], max(bound, value)

    def _solve_relaxed_first(
        self, instance: Instance, start: Array, control: Control
    ) -> tuple[Array, float]:
        """Solve exactly, by way of a smaller problem if the groups' capacities turn out slack."""
        bound = np.inf
        if relaxed := without_capacities(instance, start):
            chosen, bound = self._solve(relaxed.instance, relaxed.translate(start), control)
            if instance.allows(relaxed.origin[chosen]):
                return relaxed.origin[chosen], bound
        chosen, exact_bound = self._solve(instance, start, control)
        return chosen, min(bound, exact_bound)

    def _solve(
        self, instance: Instance, start: Array, control: Control, nodes: int | None = None
    ) -> tuple[Array, float]:
        return solve_exactly(instance, control, start, self.seed, nodes, good_start=True)


def _has_spare_time(control: Control) -> bool:
    return control.timed and control.remaining > _SPARE_SECONDS
