"""Remembering the parts of a result, so that an edit has only its own part worked out again."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numpy as np

from gis_fullview.support.arrays import Array

T = TypeVar("T")

_MOST = 50_000


class Memo:
    """Keeps the values that were used last. A key must hold all that its value depends on.

    >>> memo = Memo()
    >>> memo.each("squares", [2, 3], lambda rows: [4, 9])
    array([4, 9], dtype=object)
    >>> memo.each("squares", [3, 5], lambda rows: print(rows) or [25])
    [1]
    array([9, 25], dtype=object)
    """

    def __init__(self) -> None:
        self.values: OrderedDict[Hashable, Any] = OrderedDict()

    def each(
        self, name: Hashable, keys: Sequence[Hashable], compute: Callable[[Array], Iterable[Any]]
    ) -> Array:
        """Give a value for each key. `compute` is given the positions of those not yet known."""
        known = self.values
        found = np.full(len(keys), None)
        lacking = []
        for row, key in enumerate(keys):
            if (name, key) in known:
                known.move_to_end((name, key))
                found[row] = known[name, key]
            else:
                lacking.append(row)
        if lacking:
            for row, value in zip(lacking, compute(np.array(lacking)), strict=True):
                found[row] = known[name, keys[row]] = value
        while len(known) > _MOST:
            known.popitem(last=False)
        return found

    def one(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Give a single value."""
        return cast(T, self.each(None, [key], lambda _: [compute()])[0])

    @contextmanager
    def scratch(self) -> Iterator[None]:
        """Forget afterwards what is learned in this block, so that its memory is freed.

        >>> memo = Memo()
        >>> with memo.scratch():
        ...     memo.one("plan", lambda: "rehearsed")
        'rehearsed'
        >>> memo.one("plan", lambda: "final")
        'final'
        """
        before = self.values.copy()
        try:
            yield
        finally:
            self.values = before
