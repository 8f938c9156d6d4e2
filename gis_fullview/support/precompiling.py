"""Compiling kernels into numba's cache on every core.

Numba compiles one function at a time, so each core gets a process of its own. A kernel that a
process fails to compile is left for numba to compile when it is called.
"""

import json
import subprocess  # nosec B404
import sys
import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from typing import Any

from gis_fullview.support import signatures
from gis_fullview.support.control import Control, Notice

# Every plan needs these kernels, so they are compiled along with those of any other feature.
_ALWAYS = "plan"
_MOST_PROCESSES = 8  # Each takes about 400 MB.
_WORKER = (
    "import json, sys; sys.path[:] = json.loads(input()); "
    "from gis_fullview.support.precompiling import work; work()"
)
_IS_WORKER = threading.Event()


def is_cached(kernel: Any) -> bool:
    """Tell whether numba has a kernel on disk."""
    file = getattr(kernel._cache, "_cache_file", None)
    return bool(file and file._load_index())


def compile_with(kernel: Any, control: Control) -> None:
    """Compile a kernel, and the others that its feature and every plan need."""
    name = signatures.name_of(kernel)
    features = [each for each, kernels in signatures.by_feature().items() if name in kernels]
    if hasattr(kernel._cache, "_cache_file") and not _IS_WORKER.is_set():
        compile_features([*features, _ALWAYS], control)


def compile_features(features: list[str], control: Control) -> None:
    """Compile those kernels of some features that are not in the cache."""
    known = signatures.by_feature()
    wanted = {name: kinds for feature in features for name, kinds in known[feature].items()}
    missing = [name for name in wanted if not is_cached(signatures.find(name))]
    # Those with the longest signatures take longest, and so go first.
    waiting = deque(sorted(missing, key=lambda name: -len(str(wanted[name]))))
    count = min(control.threads, len(missing), _MOST_PROCESSES)
    done: list[str] = []
    was_cancelled = control.cancel.is_set()

    def report() -> None:
        text = "Compiling the engine for this machine (first run only)"
        text = Notice(f"{text}: {len(done)} of {len(missing)}" if done else text)
        (control.report if was_cancelled else control.step)(0, text)

    def feed(worker: subprocess.Popen[str]) -> None:
        assert worker.stdin and worker.stdout
        with suppress(OSError, IndexError, ValueError):
            print(json.dumps(sys.path), file=worker.stdin, flush=True)
            while worker.poll() is None:
                name = waiting.popleft()
                print(json.dumps([name, wanted[name]]), file=worker.stdin, flush=True)
                worker.stdout.readline()
                done.append(name)

    if missing:
        report()
    if count < 2:
        return
    with suppress(OSError), ThreadPoolExecutor(count) as threads, ExitStack() as workers:
        running = [threads.submit(feed, _start(workers)) for _ in range(count)]
        while wait(running, 0.2).not_done:
            report()


def _start(workers: ExitStack) -> subprocess.Popen[str]:
    worker = subprocess.Popen(  # nosec B603
        [sys.executable, "-I", "-c", _WORKER],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    workers.enter_context(worker)
    workers.callback(worker.kill)
    return worker


def compile_here(name: str, kinds: list[Any]) -> None:
    """Compile one kernel in this process, or else load it."""
    signatures.find(name).compile(tuple(map(signatures.decode, kinds)))


def work() -> None:
    """Compile each kernel that a line of standard input names, and answer with an empty line."""
    _IS_WORKER.set()
    for line in sys.stdin:
        compile_here(*json.loads(line))
        print(flush=True)
