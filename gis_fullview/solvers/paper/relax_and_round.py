"""The algorithms of Du, Zhang, Duan, Tian and Du: relax, then round. No search is mixed in."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from gis_fullview.errors import InputError
from gis_fullview.solvers.bounds.knapsack import quick_bound
from gis_fullview.solvers.greedy import prune
from gis_fullview.solvers.instance import NOTHING, Instance, Selection
from gis_fullview.solvers.milp import highs
from gis_fullview.solvers.milp.model import incidence, membership
from gis_fullview.solvers.paper import rounding
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

_MOST_STEPS = 500
_STEP_LENGTHS = np.r_[1, 0.75 ** np.arange(1, 40)]
_LIFTS = (0.6, 0.5, 0.4, 0.3, 0.2, 0.1)
_ROUNDING_SHARE = 0.15


@dataclass(frozen=True)
class Relaxed:
    """A point of ILP1's relaxation, of NLP2 or of NLP3."""

    x: Array
    value: float
    settled: bool  # whether it is a (1 − ε) local optimum


def solve_paper(
    instance: Instance, control: Control, seed: int, draws: int, epsilon: float
) -> Selection:
    """Relax the problem, and keep the best of some roundings."""
    if np.isfinite(instance.max_cost):
        raise InputError(
            "`solver` paper has no costs. Use `cameras` for `budget`, or another solver."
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
    draw, rng = Rounding(instance, relaxed.x), np.random.default_rng(seed)
    best, values = NOTHING, [instance.base]
    for number in range(draws):
        chosen = draw(rng)
        values.append(instance.value(chosen))
        best = chosen if values[-1] >= max(values) else best
        control.report(0.9 + 0.1 * number / draws, "Rounding")
        if control.over():
            break
    bound, linear = quick_bound(instance), (instance.arcs.sizes == 1).all()
    if linear and relaxed.settled:
        bound = min(bound, instance.tighten(relaxed.value * (1 + 1e-7)))
    details = {
        "relaxation": "LP" if linear and k is None else "NLP2" if k is None else "NLP3",
        "relaxation_value": relaxed.value,
        "relaxation_settled": relaxed.settled,
        "rounding": draw.name,
        "draws": len(values) - 1,
        "mean_draw": float(np.mean(values[1:])),
    }
    return Selection(prune(instance, best), max(values), max(bound, *values), details)


def size_limit(instance: Instance) -> int | None:
    """Give k, or None where it allows every group."""
    counted = len(np.unique(instance.group[instance.counted]))
    return int(instance.max_count) if instance.max_count < counted else None


class Rounding:
    """Draws choices from a fractional one, picking each option with its probability x."""

    def __init__(self, instance: Instance, x: Array) -> None:
        self.x, self.first_option, self.k = x, instance.group_offsets, size_limit(instance)
        self.z, self.p = np.ones(len(instance.capacity)), None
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


def relax(instance: Instance, epsilon: float, control: Control) -> Relaxed:
    """Maximise Σ weight · Π y by a sequence of linear programs (the Frank-Wolfe method).

    Each program maximises the objective's gradient over the feasible set. The sequence ends when
    that promises no more than ε times the value. With one element a target the objective is
    linear, and the first program is the relaxation of ILP1.
    """
    covers, groups, k = incidence(instance), len(instance.capacity), size_limit(instance)
    elements, options = covers.shape
    blocks = [[-covers, sparse.eye_array(elements)], [membership(instance.group, groups), None]]
    limit = np.r_[np.zeros(elements), np.ones(groups)]
    if k is not None:
        blocks.append([sparse.csr_array(np.ones((1, options))), None])
        limit = np.r_[limit, k]
    program = highs.load(
        sparse.block_array(blocks, format="csr"), limit, np.zeros(options + elements)
    )

    def best_corner(gradient: Array) -> Array | None:
        program.changeColsCost(elements, options + np.arange(elements), gradient / gradient.max())
        optimal = highspy.HighsModelStatus.kOptimal
        if highs.run(program, control) and program.getModelStatus() == optimal:
            return np.clip(program.getSolution().col_value[:options], 0, 1)
        return None

    def value(reach: Array) -> float:
        return _value(instance, np.minimum(reach, 1))

    share = 1 if k is None else k / groups
    x = share / np.diff(instance.group_offsets)[instance.group]
    if (instance.arcs.sizes == 1).all():
        corner = best_corner(_gradient(instance, np.ones(elements)))
        x = x if corner is None else corner
        return Relaxed(x, instance.base + value(covers @ x), corner is not None)

    # A product has no gradient at zero, and near zero it points at a few targets only. So the
    # first programs take their gradient from further inside, and each moves halfway.
    for lift in _LIFTS:
        y = np.minimum(covers @ x, 1)
        if (corner := best_corner(_gradient(instance, y + lift * (1 - y)))) is not None:
            x = (x + corner) / 2
    for step in range(_MOST_STEPS):
        here = covers @ x
        y = np.minimum(here, 1)
        control.report(1 - 0.9**step, f"Relaxation at {instance.base + value(y):,.1f}")
        gradient = _gradient(instance, y)
        if (corner := best_corner(gradient)) is None:
            break
        there = covers @ corner
        if gradient @ (np.minimum(there, 1) - y) <= epsilon * value(y):
            return Relaxed(x, instance.base + value(y), True)
        values = [value(here + length * (there - here)) for length in _STEP_LENGTHS]
        x = x + _STEP_LENGTHS[np.argmax(values)] * (corner - x)
    return Relaxed(x, instance.base + value(covers @ x), False)


def _value(instance: Instance, y: Array) -> float:
    return float(instance.weight @ np.multiply.reduceat(y, instance.arcs.offsets[:-1]))


def _gradient(instance: Instance, y: Array) -> Array:
    """Give each element its target's weight times the product of the other elements."""
    owner, starts, zero = instance.arcs.owner, instance.arcs.offsets[:-1], y < 1e-12
    product = np.multiply.reduceat(np.where(zero, 1, y), starts)[owner]
    other_zeros = instance.arcs.tally(zero)[owner] - zero
    gradient = instance.weight[owner] * product / np.where(zero, 1, y) * (other_zeros == 0)
    return np.maximum(gradient, 1e-300)
