"""The classic reductions of set cover, which make each step of the search cheaper.

An element needs no row if covering another covers it too. An option needs no column if another,
which can always be taken, covers all that it does for no more.
"""

import numpy as np
from scipy import sparse

from gis_fullview.solvers.instance import Instance
from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import kernel

_ROUNDS = 3
_MOST_WORK = 300_000_000  # entries looked at in one pass, which takes about a second


def reduced(instance: Instance, rows: sparse.csr_array, start: Array) -> sparse.csr_array:
    """Drop needless rows of the incidence matrix, and empty the needless columns but `start`.

    Every option must have one price, and every element must demand one option.
    """
    has_room = (instance.capacity >= np.diff(instance.group_offsets))[instance.group]
    for _ in range(_ROUNDS):
        entries = rows.nnz
        columns = rows.tocsc()
        rows = rows[~_nested(rows, columns, np.ones(rows.shape[0], bool), drop_larger=True)]
        columns = rows.tocsc()
        needless = _nested(columns, rows, has_room, drop_larger=False)
        needless[start] = False
        rows.data[needless[rows.indices]] = 0
        rows.eliminate_zeros()
        if rows.nnz > 0.9 * entries:
            break
    return rows


def _nested(
    sets: sparse.sparray, holders: sparse.sparray, may_hold: Array, drop_larger: bool
) -> Array:
    """Mark one of each pair of sets of which one holds the other. `holders` is the transpose."""
    dropped = np.zeros(len(sets.indptr) - 1, bool)
    first, member, first_holder, holder = (
        x.astype(np.int64) for x in (sets.indptr, sets.indices, holders.indptr, holders.indices)
    )
    marks = np.full(len(holders.indptr) - 1, -1)
    _mark_nested(first, member, first_holder, holder, may_hold, drop_larger, marks, dropped)
    return dropped


@kernel
def _mark_nested(
    first: Array,
    member: Array,
    first_holder: Array,
    holder: Array,
    may_hold: Array,
    drop_larger: bool,
    marks: Array,
    dropped: Array,
) -> None:
    """Compare each set with those that hold its rarest member. One of equal sets always stays."""
    work = 0
    for small in range(len(dropped)):
        size = first[small + 1] - first[small]
        if dropped[small] or not size or work > _MOST_WORK:
            continue
        rarest = member[first[small]]
        for k in range(first[small], first[small + 1]):
            item = member[k]
            marks[item] = small
            count = first_holder[item + 1] - first_holder[item]
            if count < first_holder[rarest + 1] - first_holder[rarest]:
                rarest = item
        for k in range(first_holder[rarest], first_holder[rarest + 1]):
            large = holder[k]
            if large == small or dropped[large] or not may_hold[large]:
                continue
            spare = first[large + 1] - first[large] - size
            entry = first[large]
            while spare >= 0 and entry < first[large + 1]:
                spare -= marks[member[entry]] != small
                entry += 1
            work += entry - first[large]
            if spare >= 0:
                dropped[large if drop_larger else small] = True
                if not drop_larger:
                    break
