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
    """Base of the frozen dataclasses whose fields are arrays of one length, or None."""

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def take(self, index: Array | slice) -> Self:
        """Pick rows by position or by mask."""
        columns = (getattr(self, f.name) for f in fields(self))
        return type(self)(*(None if column is None else column[index] for column in columns))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """Stack tables."""
        columns = ([getattr(part, f.name) for part in parts] for f in fields(cls))
        return cls(*(None if each[0] is None else np.concatenate(each) for each in columns))


def lookup(values: Array, rows: Array, default: Any) -> Array:
    """Give the value in each row, or a default where the row is −1.

    >>> lookup(np.array([5, 6]), np.array([1, -1]), default=0)
    array([6, 0])
    """
    return np.asarray(np.concatenate([values, np.full(1, default, values.dtype)])[rows])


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


def first_of_each(codes: Array) -> Array:
    """Give the first position of each of the codes 0, 1, 2 and so on, all of which must occur.

    >>> first_of_each(np.array([1, 0, 1]))
    array([1, 0])
    """
    first = np.full(codes.max(initial=-1) + 1, len(codes))
    np.minimum.at(first, codes, np.arange(len(codes)))
    return first
