"""The core problem: the options that earn most for their cost at the Lagrangian prices.

Good solutions use few other options, and a search of the core wastes less of its work.
"""

from dataclasses import dataclass

import numpy as np

from gis_fullview.solvers.bounds.lagrangian import Lagrangian
from gis_fullview.solvers.instance import NOTHING, Instance
from gis_fullview.solvers.search.annealing import CoolingSchedule, Search
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

_OPTIONS_PER_CAMERA = 300


@dataclass(frozen=True)
class Core:
    """A smaller problem, and each of its options' number in the whole."""

    instance: Instance
    origin: Array
    search: Search

    @classmethod
    def of(cls, instance: Instance, relaxation: Lagrangian) -> "Core | None":
        """Find the core, unless it would be most of the problem."""
        size = int(_OPTIONS_PER_CAMERA * max(instance.likely_count, 20))
        charge, opening = relaxation.charges()
        charge = charge + (opening / np.minimum(instance.capacity, 2))[instance.group]
        if len(instance) < 2 * size or instance.penalties is not None or not charge.all():
            return None
        yields = instance.option_sums(relaxation.prices) / charge
        reduced = instance.reduce(np.sort(np.argpartition(-yields, size)[:size]))
        part = reduced.instance
        return cls(part, reduced.origin, Search(part)) if len(part) else None

    def run(
        self,
        schedule: CoolingSchedule,
        scale: float,
        work: float,
        seed: list[int],
        control: Control,
    ) -> Array:
        """Anneal from nothing, and give options of the whole problem."""
        found = self.search.run(self.instance, schedule, scale, NOTHING, work, seed, control)
        return self.origin[found]
