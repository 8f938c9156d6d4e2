"""Finding the options that another of their group makes needless.

An option is dominated if another covers all that it covers, for no more. With a catalogue that is
true of many aims of a dear model, and of every aim of a model that another beats outright.
"""

import numpy as np

from gis_fullview.solvers.bounds.lagrangian import Groups, groups_of
from gis_fullview.solvers.instance import Instance
from gis_fullview.solvers.presolve import Reduction, presolve
from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import kernel

# Options are compared in pairs, so larger groups are left as they are.
_MOST_OPTIONS = 2_000
_MOST_WORDS = 64


def drop_dominated(reduction: Reduction) -> Reduction:
    """Presolve further. The result cannot translate a choice of the options that are dropped."""
    kept = _undominated(reduction.instance)
    if len(kept) == len(reduction.instance):
        return reduction
    again = presolve(reduction.instance, kept)
    origin = reduction.origin
    return Reduction(
        instance=again.instance,
        targets=reduction.targets[again.targets],
        origin=origin[again.origin],
        useful=origin[again.useful],
        dominating=again.dominating,
    )


def _undominated(instance: Instance) -> Array:
    """List the options that are worth keeping."""
    arcs = instance.arcs
    kept = np.ones(len(instance), bool)
    # An element that demands two cameras may need an option and the one that dominates it.
    if arcs.demands is None and len(np.unique(instance.cost)) > 1:
        begins = (arcs.offsets[arcs.target] + arcs.first).astype(np.int64)
        price = np.column_stack([instance.cost, instance.counted, 1.0 - instance.keep])
        _mark(
            groups_of(instance),
            begins,
            arcs.span.astype(np.int64),
            price,
            np.full((len(arcs.owner), 3), -1, np.int64),
            np.zeros((_MOST_OPTIONS, _MOST_WORDS), np.uint64),
            kept,
        )
    return np.flatnonzero(kept)


@kernel
def _mark(
    groups: Groups, begins: Array, span: Array, price: Array, known: Array, bits: Array, kept: Array
) -> None:
    """Give each distinct arc of a group a bit, and compare the options' sets of bits.

    `known` holds the group, the span and the bit of the last arc that began at each element.
    """
    for group in range(len(groups.capacity)):
        first = groups.first_option[group]
        last = groups.first_option[group + 1]
        if last - first > _MOST_OPTIONS:
            continue
        count = 0
        for arc in range(groups.start[first], groups.stop[last - 1]):
            at = begins[arc]
            if known[at, 0] != group or known[at, 1] != span[arc]:
                known[at, 0] = group
                known[at, 1] = span[arc]
                known[at, 2] = count
                count += 1
                if count > 64 * _MOST_WORDS:
                    break
                for option in range(last - first if count % 64 == 1 else 0):
                    bits[option, count // 64] = 0
            for option in range(groups.low[arc] - first, groups.high[arc] - first):
                bits[option, known[at, 2] // 64] |= np.uint64(1) << np.uint64(known[at, 2] % 64)
        for one in range(first, last if count <= 64 * _MOST_WORDS else first):
            for other in range(first, last):
                beats = other != one and kept[other]
                for kind in range(3):
                    beats = beats and price[other, kind] <= price[one, kind]
                word = 0
                while beats and word * 64 < count:
                    beats = not bits[one - first, word] & ~bits[other - first, word]
                    word += 1
                if beats:
                    kept[one] = False
                    break
