"""Running another program, free of QGIS's environment, and ending it on Cancel."""

from __future__ import annotations

import os
import queue
import signal
import subprocess  # nosec B404
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import IO, Any, Callable

# These would point the child at QGIS's own Python and libraries.
_PREFIXES = ("PYTHON", "PROJ_", "GDAL_", "QT_", "QGIS_", "DYLD_")
_NAMES = ("LD_LIBRARY_PATH", "VIRTUAL_ENV", "__PYVENV_LAUNCHER__")
_TRUST = ("SSL_CERT_FILE", "SSL_CERT_DIR", "CURL_CA_BUNDLE", "REQUESTS_CA_BUNDLE")
_PATIENCE = 120  # seconds
_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)


class Cancelled(Exception):
    """The user pressed Cancel."""


def environment() -> dict[str, str]:
    """Give this process's environment, without what belongs to QGIS."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(_PREFIXES) and k not in _NAMES}
    # OSGeo4W names its own certificates, which would hide an office's root certificate.
    root = _folded(os.environ.get("OSGEO4W_ROOT", ""))
    return {
        k: v for k, v in kept.items() if not (root and k in _TRUST and _folded(v).startswith(root))
    }


def _folded(path: str) -> str:
    return path.replace("\\", "/").casefold()


def run(
    command: Sequence[object],
    feedback: Any,
    on_line: Callable[[str], None],
    extra: Mapping[str, str] | None = None,
    last_words: str = "",
) -> int:
    """Run a command, pass on each line that it prints, and give its exit status.

    On Cancel it is ended at once, or else is sent `last_words` and given time to finish.
    """
    # The arguments are a list, and no shell sees them.
    process = subprocess.Popen(  # nosec B603
        [str(part) for part in command],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env={**environment(), **(extra or {})},
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
        creationflags=_NO_WINDOW,
    )
    lines: queue.Queue[str | None] = queue.Queue()
    threading.Thread(target=_read, args=(process.stdout, lines), daemon=True).start()
    try:
        while not feedback.isCanceled():
            with suppress(queue.Empty):
                line = lines.get(timeout=0.1)
                if line is None:
                    return process.wait()
                on_line(line.rstrip())
        if last_words and process.stdin:
            with suppress(OSError, subprocess.TimeoutExpired):
                print(last_words, file=process.stdin, flush=True)
                process.wait(_PATIENCE)
        raise Cancelled
    finally:
        with suppress(OSError):
            if process.stdin:
                process.stdin.close()
        if process.poll() is None:
            _kill(process)


def output(command: Sequence[object], feedback: Any) -> str | None:
    """Give what a command prints, or None if it fails or cannot be started."""
    lines: list[str] = []
    try:
        return "\n".join(lines) if run(command, feedback, lines.append) == 0 else None
    except OSError:
        return None


def _read(stream: IO[str], lines: queue.Queue[str | None]) -> None:
    with stream:
        for line in stream:
            lines.put(line)
    lines.put(None)


def _kill(process: subprocess.Popen[str]) -> None:
    """End the child and its own children, such as a solver that it started."""
    if sys.platform == "win32":
        taskkill = os.path.join(os.environ["SYSTEMROOT"], "System32", "taskkill.exe")
        command = [taskkill, "/F", "/T", "/PID", str(process.pid)]
        subprocess.run(command, capture_output=True, creationflags=_NO_WINDOW, check=False)  # nosec B603
    else:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
