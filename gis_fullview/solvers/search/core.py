"""The core problem: the options that earn most for their cost at the Lagrangian prices.

Good solutions use few other options, and a search of the core wastes less of its work.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gis_fullview.solvers.bounds.lagrangian import Lagrangian
from gis_fullview.solvers.instance import Instance
from gis_fullview.solvers.presolve import presolve
from gis_fullview.solvers.search.annealing import CoolingSchedule, Search
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

_OPTIONS_PER_CAMERA = 300


def has_core(instance: Instance) -> bool:
    """Tell whether a problem is capped, and has so many options that most could be left out."""
    capped = np.isfinite([instance.max_count, instance.max_cost]).any()
    return bool(capped) and len(instance) >= 2 * _size(instance)


def _size(instance: Instance) -> int:
    return int(_OPTIONS_PER_CAMERA * max(instance.likely_count, 20))


class Core:
    """Anneals some of a problem's options. Choices go in and come out as options of the whole."""

    def __init__(self, whole: Instance, options: Array) -> None:
        self.whole = whole
        self.options = options
        self.reduced = presolve(whole, options)
        self.search = Search(self.reduced.instance) if len(self.reduced.instance) else None

    @classmethod
    def of(cls, whole: Instance, relaxation: Lagrangian) -> Core:
        """Take the options that earn most, and all that are free or keep an earlier camera."""
        charge, opening = relaxation.charges()
        charge = charge + (opening / np.minimum(whole.capacity, 2))[whole.group]
        paid = np.flatnonzero((charge > 0) & ~whole.keep)
        yields = whole.option_sums(relaxation.prices)[paid] / charge[paid]
        left_out = paid[np.argsort(-yields, kind="stable")[_size(whole) :]]
        return cls(whole, np.delete(np.arange(len(whole)), left_out))

    def holding(self, chosen: Array) -> Core:
        """Give a core that has some options too."""
        options = np.union1d(self.options, chosen)
        return self if len(options) == len(self.options) else Core(self.whole, options)

    def run(
        self,
        instance: Instance,
        schedule: CoolingSchedule,
        scale: float,
        start: Array,
        work: float,
        seed: list[int],
        control: Control,
    ) -> Array:
        """Do as `Search.run` does, under the caps of `instance`. The core must hold `start`."""
        if self.search is None:
            return start
        reduced = self.reduced
        part = replace(reduced.instance, max_count=instance.max_count, max_cost=instance.max_cost)
        start = reduced.translate(start)
        return reduced.origin[self.search.run(part, schedule, scale, start, work, seed, control)]
