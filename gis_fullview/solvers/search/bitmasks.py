"""A problem as bitsets, which simulated annealing evaluates incrementally.

A target takes one 64-bit word, or several if it has more elements. An entry is the part of an
arc that lies in one word.
"""

from typing import NamedTuple, cast

import numpy as np

from gis_fullview.solvers.instance import Instance
from gis_fullview.support.arcs import Arcs
from gis_fullview.support.arrays import Array, offsets, runs, spread

_BITS = 64


class Layout(NamedTuple):
    """The arrays that the search reads and never changes."""

    word: Array  # of each entry
    mask: Array
    low: Array
    high: Array
    start: Array  # of each option, among the entries
    stop: Array
    group: Array
    cost: Array
    counted: Array
    keep: Array
    first_option: Array  # of each group
    capacity: Array
    group_cost: Array
    target: Array  # of each word
    full: Array
    double: Array  # the elements that demand two arcs
    first_element: Array
    first_entry: Array
    entries: Array  # sorted by word
    reach: Array  # for each element, the mask that holds it and runs on furthest
    weight: Array  # of each target, as the moves are scored
    stake: Array  # and as the best solution is judged


def _ones(count: Array) -> Array:
    """Give masks with so many low bits set."""
    low = (np.uint64(1) << count.astype(np.uint64)) - np.uint64(1)
    return np.where(count >= _BITS, ~np.uint64(0), low)


def _entries(arcs: Arcs) -> tuple[Array, Array, Array]:
    """List the entries as (arc, word, mask)."""
    first_word = offsets(-(-arcs.sizes // _BITS))
    arc, word = spread(first_word[arcs.target], first_word[arcs.target + 1])
    skipped = (word - first_word[arcs.target[arc]]) * _BITS
    size = arcs.sizes[arcs.target[arc]]
    span = arcs.span[arc]
    first = arcs.first[arc] - skipped
    mask = np.zeros(len(arc), np.uint64)
    for low in (first, first - size):
        mask |= _ones(np.clip(low + span, 0, size - skipped)) & ~_ones(np.maximum(low, 0))
    return arc[mask > 0], word[mask > 0], mask[mask > 0]


def layout_of(instance: Instance) -> Layout:
    """Give a problem's layout, which its versions under other caps and group costs share."""
    if "layout" not in instance.shared:
        instance.shared["layout"] = lay_out(instance)
    return cast(Layout, instance.shared["layout"])._replace(group_cost=instance.group_cost * 1.0)


def lay_out(instance: Instance) -> Layout:
    """Turn arcs into bit masks."""
    arcs = instance.arcs
    target, nth = spread(np.zeros_like(arcs.sizes), -(-arcs.sizes // _BITS))
    bits = np.minimum(arcs.sizes[target] - nth * _BITS, _BITS)
    arc, word, mask = _entries(arcs)
    first_entry = runs(arc, len(arcs))
    start, stop = (first_entry[end] for end in instance.spans)
    entries = np.sort(word << 32 | np.arange(len(word))) & 0xFFFFFFFF
    # Most arcs fit in one word, and then the largest arrays need no copy.
    of_entry = slice(None) if np.array_equal(arc, np.arange(len(arcs))) else arc
    return Layout(
        word=word.astype(np.int32),
        mask=mask,
        low=np.ascontiguousarray(instance.low[of_entry], np.int32),
        high=np.ascontiguousarray(instance.high[of_entry], np.int32),
        start=start,
        stop=stop,
        group=np.ascontiguousarray(instance.group, np.int64),
        cost=np.ascontiguousarray(instance.cost, float),
        counted=instance.counted.astype(np.int8),
        keep=instance.keep.astype(np.int8),
        first_option=instance.group_offsets,
        capacity=instance.capacity.astype(np.int64),
        group_cost=instance.group_cost.astype(float),
        target=target.astype(np.int32),
        full=_ones(bits),
        double=_doubles(arcs, bits),
        first_element=offsets(bits),
        first_entry=runs(word[entries], len(target)),
        entries=entries.astype(np.int32),
        reach=_reach(arcs, word, mask, first_entry),
        weight=instance.softened.weight.astype(float),
        stake=(instance.weight + instance.penalty).astype(float),
    )


def _doubles(arcs: Arcs, bits: Array) -> Array:
    if arcs.demands is None:
        return np.zeros(len(bits), np.uint64)
    _, bit = spread(np.zeros_like(bits), bits)
    flags = (arcs.demands > 1).astype(np.uint64) << bit.astype(np.uint64)
    return np.bitwise_or.reduceat(flags, offsets(bits)[:-1])


def _reach(arcs: Arcs, word: Array, mask: Array, first_entry: Array) -> Array:
    nth = np.arange(len(arcs.owner)) - arcs.offsets[arcs.owner]
    own_word = offsets(-(-arcs.sizes // _BITS))[arcs.owner] + nth // _BITS
    entry = first_entry[arcs.furthest[0]]
    while (early := word[entry] < own_word).any():
        entry += early
    return mask[entry]
