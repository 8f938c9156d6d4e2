"""Finding the rows, or the columns, of an incidence matrix that hold one another."""

import numpy as np
from scipy import sparse

from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import kernel

_MOST_WORK = 300_000_000  # entries looked at in one pass, which takes about a second


def nested(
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
