"""Recombining many solutions by set packing, as vehicle routing does with a pool of routes.

A solution falls into clusters: cameras that are linked by the targets that they cover and by their
sites. Each cluster is a column with a value, a count and a cost. Any clusters that share no target
and no site make a solution, and a small MILP picks the best of those within the caps.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gis_fullview.solvers.instance import COST_EPS, Instance
from gis_fullview.solvers.milp import highs
from gis_fullview.solvers.milp.model import Model
from gis_fullview.solvers.search.recombination import link_graph
from gis_fullview.support.arrays import Array, offsets
from gis_fullview.support.control import Control

_MOST_COLUMNS = 600
_NODES = 50


class Cluster(NamedTuple):
    """A part of a solution that owes nothing to the rest."""

    options: Array
    claims: Array  # its targets, and its groups numbered after all the targets
    value: float
    uses: tuple[int, float, int]  # its count, its cost, and minus the earlier cameras that it keeps


class ColumnPool:
    """The clusters of the latest solutions."""

    def __init__(self) -> None:
        self._clusters: dict[bytes, Cluster] = {}

    @property
    def columns(self) -> list[Cluster]:
        """The clusters as they are now, from the oldest to the newest."""
        return list(self._clusters.values())

    def add(self, instance: Instance, chosen: Array) -> None:
        """Take in a solution, which may break the caps."""
        for cluster in clusters_of(instance, chosen):
            key = cluster.options.tobytes()
            self._clusters[key] = self._clusters.pop(key, cluster)
        for key in list(self._clusters)[:-_MOST_COLUMNS]:
            del self._clusters[key]


def clusters_of(instance: Instance, chosen: Array) -> list[Cluster]:
    """Split a solution into its clusters."""
    graph = link_graph(instance, chosen, instance.covered(chosen))
    own, claimed = np.split(connected_components(graph, directed=False)[1], [len(chosen)])
    linked = np.flatnonzero(np.isin(claimed, own))
    claims = pd.Series(linked).groupby(claimed[linked]).indices
    stake = np.pad(instance.weight + instance.penalty, (0, len(instance.capacity)))
    found = []
    for label, rows in claims.items():
        options = chosen[own == label]
        uses = instance.count(options), instance.spend(options), -int(instance.keep[options].sum())
        found.append(Cluster(options, linked[rows], float(stake[linked[rows]].sum()), uses))
    return found


def pack(instance: Instance, best: Array, columns: Sequence[Cluster], control: Control) -> Array:
    """Give the best choice that some clusters and those of `best` make, within the caps."""
    own = clusters_of(instance, best)
    known = {cluster.options.tobytes() for cluster in own}
    columns = [*own, *(each for each in columns if each.options.tobytes() not in known)]
    if len(columns) == len(own):
        return best
    options, claims, values, uses = zip(*columns, strict=True)
    caps = np.array([instance.max_count, instance.max_cost * (1 + COST_EPS), -instance.min_kept])
    capped = np.isfinite(caps)
    conflicts = _conflicts(claims)
    matrix = sparse.vstack([conflicts, sparse.csr_array(np.transpose(uses)[capped])], "csr")
    limit = np.r_[np.ones(conflicts.shape[0]), caps[capped]]
    count = len(columns)
    model = Model(matrix, limit, np.array(values), 0, count, 0, np.empty(0, np.int64))
    taken = highs.solve(model, control, 1.0 * (np.arange(count) < len(own)), nodes=_NODES).values
    assert taken is not None
    packed = np.unique(np.concatenate([best[:0], *(options[k] for k in model.chosen(taken))]))
    return packed if instance.allows(packed) else best


def _conflicts(claims: Sequence[Array]) -> sparse.csr_array:
    """Give a row for each distinct set of clusters that claim one target or one group."""
    rows = np.concatenate(claims)
    starts = offsets(np.array([len(each) for each in claims]))
    matrix = sparse.csc_array((np.ones(len(rows)), rows, starts)).tocsr()
    matrix = matrix[np.diff(matrix.indptr) > 1]
    # Equal rows have equal sums of random numbers, and other rows all but never do.
    sums = matrix @ np.random.default_rng(0).random(len(claims))
    return matrix[np.unique(sums, return_index=True)[1]]
