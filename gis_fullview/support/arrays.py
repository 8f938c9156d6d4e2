"""Tables held as arrays, and the index arithmetic that the stages share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


@dataclass(frozen=True)
class Rows:
    """Base of the frozen dataclasses whose fields are arrays of one length."""

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def take(self, index: Array | slice) -> Self:
        """Pick rows by position or by mask."""
        return type(self)(*(getattr(self, f.name)[index] for f in fields(self)))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """Stack tables."""
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


def offsets(sizes: Array) -> Array:
    """Give where each run starts, and then where the last one ends.

    >>> offsets(np.array([2, 0, 3]))
    array([0, 2, 2, 5])
    """
    ends = np.zeros(len(sizes) + 1, float if sizes.dtype.kind == "f" else np.int64)
    np.cumsum(sizes, out=ends[1:])
    return ends


def runs(sorted_keys: Array, count: int) -> Array:
    """Give the offsets of the keys 0 to `count` − 1 in a sorted array.

    >>> runs(np.array([0, 0, 2]), 3)
    array([0, 2, 2, 3])
    """
    return offsets(np.bincount(sorted_keys, minlength=count))


def spread(start: Array, stop: Array) -> tuple[Array, Array]:
    """List the members of half-open ranges, as (which range, member).

    >>> spread(np.array([5, 0]), np.array([7, 1]))
    (array([0, 0, 1]), array([5, 6, 0]))
    """
    sizes = stop - start
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) + (start - offsets(sizes)[:-1])[owner]


def overlap(start: Array, stop: Array, size: int) -> Array:
    """Count the half-open ranges that hold each position.

    >>> overlap(np.array([0, 1]), np.array([2, 3]), 4)
    array([1, 2, 1, 0])
    """
    steps = np.bincount(start, minlength=size + 1) - np.bincount(stop, minlength=size + 1)
    return np.cumsum(steps[:size])


def least(values: Array, keys: Array, count: int, empty: float = np.inf) -> Array:
    """Give the smallest value for each key, or `empty` if that is smaller."""
    smallest = np.full(count, empty, float)
    np.minimum.at(smallest, keys, values)
    return smallest
