"""How the hot loops are compiled."""

import inspect
import sys
import threading
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from gis_fullview.support import precompiling
from gis_fullview.support.control import RUN, Control, clock_stopped

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so reference counting, which slows each call between them, is off.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}

# Numba compiles a helper again for each literal that it is called with. This cast prevents that.
int64: Any = np.int64
_HELPER_MODULES: set[str] = set()
_COMPILING = threading.RLock()


def kernel(function: F) -> F:
    """Compile a function on first use, to run without the interpreter lock.

    That first use compiles other kernels too, on every core, and the run's clock stands still.
    Numba caches beside the source, or in the user's cache folder when the install is read-only.
    With neither writable, every run compiles afresh.
    """
    # Numba notices a change to the kernel's own file alone. The name makes it notice the others.
    function.__qualname__ += f"_{_digest_of_helpers(function.__module__)}"
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        compiled = numba.njit(**_OPTIONS)(function)
    load_or_compile = compiled.compile

    def outside_the_limit(signature: Any) -> Any:
        if precompiling.is_cached(compiled):
            return load_or_compile(signature)
        with _COMPILING, clock_stopped():
            precompiling.compile_with(compiled, RUN.get() or Control())
            return load_or_compile(signature)

    compiled.compile = outside_the_limit
    return cast(F, compiled)


def helper(function: F) -> F:
    """Compile a function that only kernels call. Leaving out its Python entry saves seconds."""
    _HELPER_MODULES.add(function.__module__)
    return cast(F, register_jitable(no_cpython_wrapper=True, **_OPTIONS)(function))


def _digest_of_helpers(module: str) -> str:
    """Sum up the source of the modules whose helpers a module can reach."""
    reached = {module}
    waiting = [module]
    while waiting:
        for value in list(vars(sys.modules[waiting.pop()]).values()):
            name = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", "")
            if name in _HELPER_MODULES and name not in reached:
                reached.add(name)
                waiting.append(name)
    sources = (
        Path(inspect.getfile(sys.modules[name])).read_bytes() for name in sorted(reached - {module})
    )
    return f"{zlib.crc32(b''.join(sources)):08x}"


@helper
def sort_rows(table: Any, count: int) -> None:
    """Sort the first rows of a table by their first column, with Shell's method."""
    gap = 1
    while gap < count // 4:
        gap = 3 * gap + 1
    while gap:
        for row in range(gap, count):
            i = row
            while i >= gap and table[i - gap, 0] > table[i, 0]:
                for j in range(table.shape[1]):
                    table[i, j], table[i - gap, j] = table[i - gap, j], table[i, j]
                i -= gap
        gap //= 3
