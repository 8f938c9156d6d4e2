"""The classic reductions of set cover, which make each step of the search cheaper.

An element needs no row if covering another covers it too. An option needs no column if another,
which can always be taken, covers all that it does for no more.
"""

import numpy as np
from scipy import sparse

from gis_fullview.solvers.instance import Instance
from gis_fullview.solvers.subsets import nested
from gis_fullview.support.arrays import Array

_ROUNDS = 3


def reduced(instance: Instance, rows: sparse.csr_array, start: Array) -> sparse.csr_array:
    """Drop needless rows of the incidence matrix, and empty the needless columns but `start`.

    Every option must have one price, and every element must demand one option.
    """
    has_room = (instance.capacity >= np.diff(instance.group_offsets))[instance.group]
    for _ in range(_ROUNDS):
        entries = rows.nnz
        columns = rows.tocsc()
        rows = rows[~nested(rows, columns, np.ones(rows.shape[0], bool), drop_larger=True)]
        columns = rows.tocsc()
        needless = nested(columns, rows, has_room, drop_larger=False)
        needless[start] = False
        rows.data[needless[rows.indices]] = 0
        rows.eliminate_zeros()
        if rows.nnz > 0.9 * entries:
            break
    return rows
