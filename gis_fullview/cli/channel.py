"""What the QGIS plugin says on standard input, one JSON object to a line.

{"cancel": PATH} stops the search, and has the best plan so far written to that path. It needs no
signals, so it works on every platform. {"call": NAME, ...} gives the command `serve` its next job.
"""

import json
import os
import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any


class Channel:
    """Reads standard input on a thread of its own."""

    def __init__(self) -> None:
        self.jobs: queue.Queue[dict[str, Any] | None] = queue.Queue()
        self.on_cancel: Callable[[str], None] = lambda _: None
        self.serving = False
        # On Windows, loading a library waits for any read of standard input. So this reads a copy.
        self.input = os.dup(0)
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        pending = b""
        # Reading the descriptor itself holds no lock that Python would wait for when it exits.
        with suppress(OSError):
            while data := os.read(self.input, 65536):
                *lines, pending = (pending + data).split(b"\n")
                for line in lines:
                    with suppress(ValueError, TypeError, KeyError):
                        self._take(json.loads(line))
        if self.serving:
            os._exit(0)  # QGIS has ended, and nobody waits for the job in hand.
        self.jobs.put(None)

    def _take(self, message: dict[str, Any]) -> None:
        if "cancel" in message:
            self.on_cancel(message["cancel"])
        else:
            self.jobs.put(message)


@cache
def channel() -> Channel:
    """Give the one reader of standard input."""
    return Channel()
