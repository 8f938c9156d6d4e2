"""The algorithms of Du, Zhang, Duan, Tian and Du: relax, then round. No search is mixed in."""

import numpy as np

from gis_fullview.errors import InputError
from gis_fullview.solvers.bounds.knapsack import knapsack_bound
from gis_fullview.solvers.instance import NOTHING, Instance
from gis_fullview.solvers.paper import rounding
from gis_fullview.solvers.paper.frank_wolfe import relax, size_limit
from gis_fullview.solvers.pruning import prune
from gis_fullview.solvers.selection import RoundingReport, Selection
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

_ROUNDING_SHARE = 0.15


def solve_paper(
    instance: Instance, control: Control, seed: int, draws: int, epsilon: float
) -> Selection:
    """Relax the problem, and keep the best of some roundings."""
    if np.isfinite(instance.max_cost):
        raise InputError(
            "`solver` paper has no method for `budget`. Cap `cameras`, or use another solver."
        )
    if (instance.capacity > 1).any():
        raise InputError(
            "`solver` paper takes one camera a site. Unset `per_site`, or use another solver."
        )
    k = size_limit(instance)
    if k is not None and not instance.counted.all():
        raise InputError(
            "`solver` paper cannot mix `reaim` with a cap on `cameras`. Use another solver."
        )

    relaxed = relax(
        instance, epsilon, control.part(0, 0.9, control.remaining * (1 - _ROUNDING_SHARE))
    )
    draw = Rounding(instance, relaxed.x)
    rng = np.random.default_rng(seed)
    best = NOTHING
    values = [instance.base]
    for number in range(draws):
        chosen = draw(rng)
        values.append(instance.value(chosen))
        best = chosen if values[-1] >= max(values) else best
        control.report(0.9 + 0.1 * number / draws, "Rounding")
        if control.over():
            break
    bound = knapsack_bound(instance)
    linear = (instance.arcs.sizes == 1).all()
    if linear and relaxed.settled:
        bound = min(bound, instance.tighten(relaxed.value * (1 + 1e-7)))
    details = RoundingReport(
        relaxation="LP" if linear and k is None else "NLP2" if k is None else "NLP3",
        relaxation_value=relaxed.value,
        relaxation_settled=relaxed.settled,
        rounding=draw.name,
        draws=len(values) - 1,
        mean_draw=float(np.mean(values[1:])),
    )
    return Selection(
        chosen=prune(instance, best),
        value=max(values),
        upper_bound=max(bound, *values),
        rounding=details,
    )


class Rounding:
    """Draws choices from a fractional one, picking each option with its probability x."""

    def __init__(self, instance: Instance, x: Array) -> None:
        self.x = x
        self.first_option = instance.group_offsets
        self.k = size_limit(instance)
        self.z = np.ones(len(instance.capacity))
        self.p = None
        self.name = "independent"
        if self.k is not None:
            self.z = np.bincount(instance.group, x, len(self.z)).clip(0, 1)
            # NLP3 lets z exceed a group's sum, and system (1) needs Σ z = k.
            padded = self.z + (1 - self.z) * max(self.k - self.z.sum(), 0) / (1 - self.z).sum()
            self.p = rounding.circulant_distribution(padded, self.k)
            self.name, self.z = ("dependent", self.z) if self.p is None else ("circulant", padded)

    def __call__(self, rng: np.random.Generator) -> Array:
        """Draw one choice."""
        if self.k is None:
            groups = np.arange(len(self.z))
        elif self.p is None:
            groups = rounding.dependent_groups(self.z, self.k, rng)
        else:
            groups = rounding.circulant_groups(self.p, self.k, rng)
        return rounding.pick_subsets(self.x, self.first_option, groups, self.z, rng)
