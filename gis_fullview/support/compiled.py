"""How the hot loops are compiled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from gis_fullview.support.control import Control

F = TypeVar("F", bound=Callable[..., Any])

# Results never depend on the machine's cores, because work is always cut for this many threads.
THREADS = 2


# Kernels allocate nothing, so reference counting, which slows each call between them, is off.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


def kernel(function: F) -> F:
    """Compile a function on first use, to run without the interpreter lock.

    Numba caches beside the source, or in the user's cache folder when the install is read-only.
    With neither writable, every run compiles afresh.
    """
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(F, numba.njit(**_OPTIONS)(function))


def helper(function: F) -> F:
    """Compile a function that only kernels call. Leaving out its Python entry saves seconds."""
    return cast(F, register_jitable(no_cpython_wrapper=True, **_OPTIONS)(function))


class _Notice(event.Listener):
    def __init__(self, control: Control, what: str) -> None:
        self.control, self.what, self.shown = control, what, False

    def on_start(self, _: Any) -> None:
        if not self.shown:
            self.shown = True
            self.control.report(0, f"Compiling {self.what} for this machine (first run only)")

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def announced(control: Control, what: str) -> Iterator[None]:
    """Tell the user if a kernel has to be compiled inside this block."""
    with event.install_listener("numba:compile", _Notice(control, what)):
        yield
