"""Sharing work among threads. The kernels release the interpreter lock, so they run in parallel."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import announced
from gis_fullview.support.control import THREADS, Control

T = TypeVar("T")

# Work is cut into about this many batches, each of at most this many times the smallest size.
_BATCHES = 17
_GROWTH = 16


def in_parallel(work: Callable[[Any], T], items: Iterable[Any]) -> list[T]:
    """Call `work` on each item, on as many threads as the run may use."""
    items = list(items)
    if len(items) < 2 or THREADS.get() == 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(THREADS.get()) as pool:
        return list(pool.map(work, items))


def by_pieces(work: Callable[[Array], Array], values: Array, size: int) -> Array:
    """Apply a vectorised function to a long array, in pieces of about a given size."""
    if len(values) <= size:
        return work(values)
    return np.concatenate(in_parallel(work, np.array_split(values, -(-len(values) // size))))


def in_batches(
    work: Callable[[int, int], T], count: int, control: Control, message: str, smallest: int = 32
) -> list[T]:
    """Call `work(low, high)` on ranges that make up 0 to `count`, giving the results in order."""
    size = min(max(-(-count // _BATCHES), smallest), _GROWTH * smallest)
    ranges = list(pairwise([*range(0, count, size), count])) or [(0, 0)]
    alone = len(ranges) <= 2 or control.threads == 1
    # The first batch runs on this thread, so that any compiling is done and announced once.
    with announced(control):
        results = [work(*ranges[0])]
    with ThreadPoolExecutor(control.threads) as pool:
        try:
            for result in (map if alone else pool.map)(lambda ends: work(*ends), ranges[1:]):
                results.append(result)
                control.step(len(results) / len(ranges), message)
        finally:
            pool.shutdown(cancel_futures=True)
    return results
