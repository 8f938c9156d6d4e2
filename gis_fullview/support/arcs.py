"""Composed targets in compact form.

A target's elements stand in a circle, and a sight line covers a run of neighbours: an arc. So a
sight line takes three integers however many elements it covers.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from gis_fullview.support.arrays import Array, offsets, overlap, spread
from gis_fullview.support.batches import batches

Index = Array | slice
# Work on more arcs than this is done a batch at a time.
ARCS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Arcs:
    """Arc i covers `span[i]` elements of `target[i]`, from its element `first[i]` onward.

    An element is satisfied once as many arcs cover it as it demands, which is one or two.
    """

    sizes: Array  # elements in each target
    target: Array
    first: Array
    span: Array
    demands: Array | None = None  # of each element, or None if all are 1

    def __len__(self) -> int:
        return len(self.target)

    @cached_property
    def offsets(self) -> Array:
        """Where each target's elements start among all elements."""
        return offsets(self.sizes)

    @cached_property
    def owner(self) -> Array:
        """The target of each element."""
        return np.repeat(np.arange(len(self.sizes), dtype=np.int32), self.sizes)

    @cached_property
    def demand(self) -> Array:
        """How many arcs each element needs."""
        return np.ones(self.offsets[-1], np.int8) if self.demands is None else self.demands

    def take(self, index: Index) -> Arcs:
        """Pick arcs, keeping every target."""
        return Arcs(
            self.sizes, self.target[index], self.first[index], self.span[index], self.demands
        )

    def _is_long(self, index: Index) -> bool:
        return len(self) > ARCS_AT_ONCE and isinstance(index, slice) and index == slice(None)

    def pieces(self, index: Index = slice(None)) -> tuple[Array, Array, Array, Array]:
        """Cut arcs where they wrap: start and stop of the main piece, then of the wrapped one."""
        target = self.target[index]
        first = self.first[index]
        base = self.offsets[target]
        size = self.sizes[target]
        end = first + self.span[index]
        return base + first, base + np.minimum(end, size), base, base + np.maximum(end - size, 0)

    def depth(self, index: Index = slice(None)) -> Array:
        """Count the given arcs that cover each element."""
        if self._is_long(index):
            return reduce(np.add, map(self.depth, batches(len(self), ARCS_AT_ONCE)))
        start, stop, wrap_start, wrap_stop = self.pieces(index)
        total = int(self.offsets[-1])
        wraps = wrap_stop > wrap_start
        return overlap(np.r_[start, wrap_start[wraps]], np.r_[stop, wrap_stop[wraps]], total)

    def holds(self, flagged: Array, index: Index = slice(None)) -> Array:
        """Count the flagged elements in each given arc, or sum any other value of the elements."""
        if self._is_long(index):
            parts = batches(len(self), ARCS_AT_ONCE)
            return np.concatenate([self.holds(flagged, rows) for rows in parts])
        before = offsets(flagged)
        start, stop, wrap_start, wrap_stop = self.pieces(index)
        return before[stop] - before[start] + before[wrap_stop] - before[wrap_start]

    def tally(self, flagged: Array) -> Array:
        """Count the flagged elements of each target."""
        return np.diff(offsets(flagged)[self.offsets])

    def complete(self, depth: Array) -> Array:
        """Mark the targets that have elements, all of them satisfied."""
        return (self.tally(depth < self.demand) == 0) & (self.sizes > 0)

    def elements(self, index: Index = slice(None)) -> tuple[Array, Array]:
        """List the elements of the given arcs, as (position in `index`, element)."""
        first = self.first[index]
        which, step = spread(first, first + self.span[index])
        target = self.target[index][which]
        return which, self.offsets[target] + step % self.sizes[target]

    def only(self, kept: Array) -> Arcs:
        """Drop the elements that are not kept. Arcs stay arcs, though some become empty."""
        before = offsets(kept)
        sizes = self.tally(kept)
        base = self.offsets[self.target]
        first = (before[base + self.first] - before[base]) % np.maximum(sizes, 1)[self.target]
        first = first.astype(np.int32)
        span = self.holds(kept).astype(np.int32)
        return Arcs(
            sizes, self.target, first, span, None if self.demands is None else self.demands[kept]
        )

    def unrolled(self) -> tuple[Arcs, Array]:
        """Relax double covers to single ones, and give the arc that each new arc stands for.

        Covering a circle twice takes at least as much as going round it twice. So where most of a
        target's elements demand two arcs, those elements are laid out twice in a row.
        """
        if self.demands is None:
            return self, np.arange(len(self))
        twice = 2 * self.tally(self.demands > 1) > self.sizes
        once = self.only((self.demands > 1) | ~twice[self.owner])
        rows = np.flatnonzero(once.span > 0)
        again = rows[twice[once.target[rows]]]
        first = np.r_[once.first[rows], once.first[again] + once.sizes[once.target[again]]]
        rows = np.r_[rows, again]
        return Arcs(once.sizes * (1 + twice), once.target[rows], first, once.span[rows]), rows

    @cached_property
    def furthest(self) -> tuple[Array, Array]:
        """For each element, the arc that holds it and runs on furthest, and how far.

        Every element must be in some arc.
        """
        count = max(len(self), 1)
        base = self.offsets[self.target]
        end = (base + self.first).astype(np.int64) + self.span
        best = np.full(self.offsets[-1], -1)
        # An arc's end and number travel as one integer, so a running maximum carries both.
        np.maximum.at(best, base + self.first, (end + base) * count + np.arange(len(self)))
        wrapped = end - self.sizes[self.target]
        over = wrapped > base
        np.maximum.at(best, base[over], (wrapped + base)[over] * count + np.flatnonzero(over))
        end, arc = np.divmod(np.maximum.accumulate(best), count)
        return arc, end - self.offsets[self.owner] - np.arange(len(best))

    @cached_property
    def fewest(self) -> Array:
        """The fewest arcs that cover each target, found by going round from every element.

        Where elements demand two arcs, this is a lower bound.
        """
        if self.demands is not None:
            return np.maximum(self.unrolled()[0].fewest, replace(self, demands=None).fewest)
        stride = self.furthest[1]
        base = self.offsets[self.owner]
        size = self.sizes[self.owner]
        fewest = np.zeros(len(self.sizes), np.int64)
        start = np.arange(len(base))
        gone = np.zeros(len(base), np.int64)
        steps = 0
        while len(start):
            gone += stride[base[start] + (start - base[start] + gone) % size[start]]
            steps += 1
            fewest[self.owner[start[gone >= size[start]]]] = steps
            going = fewest[self.owner[start]] == 0
            start = start[going]
            gone = gone[going]
        return fewest
