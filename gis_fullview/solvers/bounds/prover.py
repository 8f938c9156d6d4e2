"""The best bound that the time allows, from branch and bound and from Lagrangian relaxation."""

import numpy as np

from gis_fullview.solvers.bounds import regions
from gis_fullview.solvers.bounds.element_prices import settle_prices
from gis_fullview.solvers.bounds.lagrangian import Lagrangian
from gis_fullview.solvers.instance import NOTHING, Instance, reaches
from gis_fullview.solvers.milp.branch_and_bound import solve_exactly
from gis_fullview.solvers.milp.model import entries
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

# Sizes of a model, in pairs of option and element, and the nodes that fixed work allows.
TINY = 3_000
SMALL = 40_000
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

    def prove(self, start: Array, work: float, control: Control) -> tuple[Array, float]:
        """Give any choice that was found on the way, and a bound."""
        instance = self.instance
        chosen = NOTHING
        bound = np.inf
        if self.exact and self.entries <= SMALL * (3 if _has_spare_time(control) else 1):
            nodes = None if control.timed else NODES
            stage = control.within(0.9 * control.remaining)
            chosen, bound = solve_exactly(instance, stage, start, self.seed, nodes)
        if control.over() or reaches(instance.value(chosen), instance.tighten(bound)):
            return chosen, bound
        relaxation = self._relaxation = Lagrangian(instance.softened)
        bound = min(bound, settle_prices(relaxation, work, control.within(control.remaining / 2)))
        self.settled = relaxation
        if self.exact and _has_spare_time(control) and self.entries < _REGIONAL:
            bound = min(bound, regions.tighten(relaxation, control.within(control.remaining / 2)))
        return chosen, bound


def _has_spare_time(control: Control) -> bool:
    return control.timed and control.remaining > _SPARE_SECONDS
