"""The relaxation in which a group may give any number of its options.

An option is then needless if any other covers all that it covers, in whichever group. Neighbouring
sites see much the same routes, so most of their options go.
"""

from dataclasses import replace

import numpy as np

from gis_fullview.solvers.instance import Instance
from gis_fullview.solvers.milp.model import entries, incidence
from gis_fullview.solvers.presolve import Reduction, presolve
from gis_fullview.solvers.subsets import nested
from gis_fullview.support.arrays import Array

# The relaxation is worth solving first if it has at most this share of the model's entries.
_MOST_KEPT = 0.5


def without_capacities(instance: Instance, start: Array) -> Reduction | None:
    """Give that relaxation, with the options `start` in it, or None if it would gain little.

    Its optimum bounds the problem's, and is the problem's too if it keeps the capacities.
    """
    if not _has_one_price(instance) or instance.arcs.demands is not None:
        return None
    rows = incidence(instance)
    needless = nested(rows.tocsc(), rows, np.ones(len(instance), bool), drop_larger=False)
    needless[start] = False
    roomy = replace(instance, capacity=np.diff(instance.group_offsets))
    relaxed = presolve(roomy, np.flatnonzero(~needless))
    if entries(relaxed.instance) > _MOST_KEPT * entries(instance):
        return None
    return relaxed


def _has_one_price(instance: Instance) -> bool:
    """Tell whether every option takes as much of each cap as any other."""
    if instance.min_kept > 0 or not instance.counted.all():
        return False
    if np.isinf(instance.max_cost):
        return True
    return not (instance.group_cost.any() or np.ptp(instance.cost))
