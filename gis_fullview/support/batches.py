"""Working in batches, to bound the memory and to share the work among threads.

The kernels, numpy and GEOS release the interpreter lock, so the threads run in parallel.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from gis_fullview.support.control import THREADS, Control

T = TypeVar("T")

# A progress bar moves in about this many steps, unless a batch would then be more than this many
# times the smallest size.
_STEPS = 17
_GROWTH = 16


def batches(count: int, size: int) -> list[slice]:
    """Cut so many rows into batches of a size. No rows make one empty batch.

    >>> batches(5, 3)
    [slice(0, 3, None), slice(3, 5, None)]
    """
    return [slice(low, min(low + size, count)) for low in range(0, max(count, 1), size)]


def batch_size(count: int, smallest: int = 32) -> int:
    """Choose a size that moves a progress bar steadily."""
    return min(max(-(-count // _STEPS), smallest), _GROWTH * smallest)


def in_batches(
    work: Callable[[slice], T],
    count: int,
    size: int,
    control: Control | None = None,
    message: str = "",
) -> list[T]:
    """Call `work` on each batch, on the threads of the run, and give the results in order.

    With `control`, the work shows its progress and can be cancelled.
    """
    waiting = batches(count, size)
    total = len(waiting)
    results = []
    if control:
        # The first batch runs on this thread, which can show the progress of any compiling.
        results.append(work(waiting.pop(0)))
    alone = len(waiting) < 2 or THREADS.get() == 1
    with ThreadPoolExecutor(THREADS.get()) as pool:
        try:
            for result in map(work, waiting) if alone else pool.map(work, waiting):
                results.append(result)
                if control:
                    control.step(len(results) / total, message)
        finally:
            pool.shutdown(cancel_futures=True)
    return results
