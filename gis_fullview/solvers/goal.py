"""The goal of a set cover problem. Without one, a solver covers as much as the caps allow."""

import math
from dataclasses import dataclass

import numpy as np

from gis_fullview.solvers.instance import Instance
from gis_fullview.support.arrays import Array
from gis_fullview.support.wording import amount, counted


@dataclass(frozen=True)
class Goal:
    """Cover this much weight with the least cost, or with the fewest options."""

    weight: float
    by_cost: bool
    or_nearest: bool = False  # whether to settle for the most that was covered, if it is less

    def objective(self, instance: Instance, chosen: Array) -> float:
        """Give the quantity that is minimised."""
        return instance.spend(chosen) if self.by_cost else instance.count(chosen)

    def unit(self, instance: Instance) -> int:
        """Give what every cost or count is a multiple of, or 0 if costs are not whole."""
        costs = np.unique(np.r_[instance.cost, instance.group_cost]) if self.by_cost else np.ones(1)
        return 0 if (costs % 1).any() else math.gcd(*map(int, costs))

    def round_up(self, instance: Instance, lower: float) -> float:
        """Round a lower bound up to the next cost or count that a solution can have."""
        unit = self.unit(instance)
        return unit * math.ceil(lower / unit - 1e-6) if unit and math.isfinite(lower) else lower

    def progress(self, spent: float) -> str:
        """Say how far the search has come."""
        if not math.isfinite(spent):
            return "Looking for a plan that covers the share"
        what = f"a cost of {amount(spent)}" if self.by_cost else counted(round(spent), "camera")
        return f"Covered the share with {what}"
