"""A lower bound on a cover of every element, by Lagrangian relaxation.

Each element pays a price to the options that cover it, and each group takes the options that earn
more than they cost. For any prices, what the elements pay less what the groups earn is a bound.
"""

import numpy as np
from scipy import sparse

from gis_fullview.solvers.bounds.lagrangian import best_options, groups_of, subgradient_step
from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.instance import Instance
from gis_fullview.support.control import Control

_FIRST_STEP = 0.3
_LAST_STEP = 0.001


def cover_bound(
    instance: Instance, matrix: sparse.csr_array, goal: Goal, steps: int, control: Control
) -> float:
    """Bound the cost, or the count, with so many subgradient steps or until the time is up.

    `matrix` is the problem's incidence matrix.
    """
    arcs = instance.arcs
    groups = groups_of(instance)
    charge = instance.cost * 1.0 if goal.by_cost else instance.counted * 1.0
    opening = instance.group_cost * float(goal.by_cost)
    # An element starts at its share of the price of the option that spreads its price widest.
    share = (charge + opening[instance.group]) / np.maximum(matrix.sum(axis=0), 1)
    scale = np.minimum.reduceat(share[matrix.indices], matrix.indptr[:-1])
    prices = scale.copy()
    scale = np.maximum(scale, scale.mean() / 4)
    momentum = np.zeros_like(scale)
    spread = np.ones_like(scale)
    bound = 0.0
    net = np.empty(len(instance) + 1)
    profit = np.zeros(len(opening))
    for at in control.schedule(steps):
        paid = arcs.holds(prices)
        taken = np.zeros(len(instance), bool)
        bought = np.zeros(len(arcs))
        best_options(groups, paid, net, charge, opening, taken, bought, profit)
        # The last factor covers the rounding of the running sums.
        bound = max(bound, float(prices @ arcs.demand * (1 - 1e-9) - profit.sum()))
        surplus = arcs.depth(instance.arcs_of(np.flatnonzero(taken))) - arcs.demand
        length = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** at
        subgradient_step(prices, surplus.astype(float), momentum, spread, scale, float(length))
    return bound
