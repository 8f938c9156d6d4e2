"""Sharing work among threads. The kernels release the interpreter lock, so they run in parallel."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import TypeVar

from gis_fullview.support.compiled import announced
from gis_fullview.support.control import Control

T = TypeVar("T")

# Work is cut into about this many batches, each of at most this many times the smallest size.
_BATCHES, _GROWTH = 17, 16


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
