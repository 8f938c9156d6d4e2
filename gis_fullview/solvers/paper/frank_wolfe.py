"""The paper's continuous relaxations, solved by the Frank-Wolfe method."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from gis_fullview.solvers.instance import Instance
from gis_fullview.solvers.milp import highs
from gis_fullview.solvers.milp.model import incidence, membership
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

_MOST_STEPS = 500
_STEP_LENGTHS = np.r_[1, 0.75 ** np.arange(1, 40)]
_LIFTS = (0.6, 0.5, 0.4, 0.3, 0.2, 0.1)


@dataclass(frozen=True)
class Relaxed:
    """A point of ILP1's relaxation, of NLP2 or of NLP3."""

    x: Array
    value: float
    settled: bool  # whether it is a (1 − ε) local optimum


def size_limit(instance: Instance) -> int | None:
    """Give k, or None where it allows every group."""
    counted = len(np.unique(instance.group[instance.counted]))
    return int(instance.max_count) if instance.max_count < counted else None


def relax(instance: Instance, epsilon: float, control: Control) -> Relaxed:
    """Maximise Σ weight · Π y by a sequence of linear programs (the Frank-Wolfe method).

    Each program maximises the objective's gradient over the feasible set. The sequence ends when
    that promises no more than ε times the value. With one element a target the objective is
    linear, and the first program is the relaxation of ILP1.
    """
    covers = incidence(instance)
    groups = len(instance.capacity)
    k = size_limit(instance)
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
    owner = instance.arcs.owner
    starts = instance.arcs.offsets[:-1]
    zero = y < 1e-12
    product = np.multiply.reduceat(np.where(zero, 1, y), starts)[owner]
    other_zeros = instance.arcs.tally(zero)[owner] - zero
    gradient = instance.weight[owner] * product / np.where(zero, 1, y) * (other_zeros == 0)
    return np.maximum(gradient, 1e-300)
