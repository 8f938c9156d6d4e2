"""Progress, messages, Ctrl-C and the exit status of one command."""

import gc
import io
import json
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tqdm import tqdm

from gis_fullview.cli.channel import channel
from gis_fullview.cli.delivery import Delivery
from gis_fullview.cli.options import with_flags
from gis_fullview.errors import Cancelled, InputError, InputWarning
from gis_fullview.support.control import Notice
from gis_fullview.support.log import Log, Remark
from gis_fullview.support.paths import printable

DONE = 0
BAD_INPUT = 2
INTERRUPTED = 130
_BAR = "{percentage:3.0f}% |{bar:24}| {elapsed} {desc}"


def use_unicode() -> None:
    """Write UTF-8 to pipes and files, where Windows would use a narrow code page."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            own = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if own else "utf-8", errors="backslashreplace")


class Console:
    """Talks to a person on standard error, or to the QGIS plugin in JSON lines."""

    def __init__(self, quiet: bool, as_json: bool, events: bool, overwrite: bool) -> None:
        self.quiet = quiet
        self.as_json = as_json
        self.events = events
        self.cancel = threading.Event()
        self.status = DONE
        # Where an interrupted plan goes, if not to the output that was named.
        self.fallback: Path | None = None
        self.files = Delivery(overwrite)
        self.log = Log()  # for what the command line itself has to say
        if events:
            channel().on_cancel = self._cancel_to
        self.shown = (0.0, "")
        self.noticed = False
        self.bar = tqdm(
            total=1,
            bar_format=_BAR,
            leave=False,
            dynamic_ncols=True,
            disable=True if quiet or events else None,
        )

    def progress(self, fraction: float, message: str) -> None:
        """Show progress, at most ten times a second unless the message changes."""
        if message == self.shown[1] and time.monotonic() < self.shown[0] + 0.1:
            return
        self.shown = (time.monotonic(), message)
        if self.events:
            self._emit(progress=fraction, message=message)
        elif not self.bar.disable:
            # The sheets come after the plan is done, and count from 0 again.
            self.bar.n = max(self.bar.n % 1, fraction)
            self.bar.set_description_str(message)
        elif isinstance(message, Notice) and not self.quiet and not self.noticed:
            self.noticed = True
            print(message, file=sys.stderr)

    def finish(
        self, summary: Mapping[str, Any], said: Sequence[Remark], layers: Sequence[str] = ()
    ) -> None:
        """Show the result. The plugin is also told which layers were written."""
        self.bar.close()
        summary = {**summary, **self.files.summary}
        said = [*said, *(x for x in self.log.remarks if x.level == "note"), *self.files.remarks]
        if summary.get("interrupted") or self.fallback:
            self.status = INTERRUPTED
            if self.quiet or self.as_json:
                self._say("warning", "Interrupted. The best result so far was written.")
        if self.events:
            self._emit(
                summary={**summary, "layers": layers}, said=[each._asdict() for each in said]
            )
        elif self.as_json:
            print(json.dumps(summary, indent=2, allow_nan=False))
        elif not self.quiet:
            print(printable(with_flags("\n".join(remark.text for remark in said))))

    @contextmanager
    def running(self) -> Iterator[None]:
        """Run a command, and exit with its status."""
        handlers = {signal.SIGINT: self._interrupt, signal.SIGTERM: self._terminate}
        if sys.platform == "win32":
            handlers[signal.SIGBREAK] = self._interrupt
        before = {number: signal.signal(number, handler) for number, handler in handlers.items()}
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                warnings.simplefilter("always", InputWarning)
                warnings.showwarning = lambda message, *_, **__: self._say("warning", str(message))
                yield
        except InputError as error:
            self._fail(BAD_INPUT, str(error))
        except MemoryError:
            self._fail(
                BAD_INPUT, "The machine ran out of memory. Raise `spacing`, or lower `range`."
            )
        except (Cancelled, KeyboardInterrupt):
            self._fail(INTERRUPTED, "Interrupted before there was a result. Nothing was written.")
        finally:
            self.bar.close()
            for number, handler in before.items():
                signal.signal(number, handler)
        if any(thread.name == "HiGHS" for thread in threading.enumerate()):
            # A solver that overran the time limit would otherwise hold up the exit.
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(self.status)
        gc.freeze()  # Looking for garbage as Python ends would take a third of a second.
        sys.exit(self.status)

    def _cancel_to(self, path: str) -> None:
        self.fallback = Path(path) if path else None
        self.cancel.set()

    def _interrupt(self, *_: object) -> None:
        if self.cancel.is_set():
            raise KeyboardInterrupt
        self.cancel.set()

    def _terminate(self, *_: object) -> None:
        self.cancel.set()
        raise KeyboardInterrupt

    def _fail(self, status: int, message: str) -> None:
        self.bar.close()
        self.status = status
        self._say("error", message)

    def _say(self, kind: str, message: str) -> None:
        if self.events:
            self._emit(**{kind: message})
        else:
            tqdm.write(f"{kind.capitalize()}: {printable(with_flags(message))}", sys.stderr)
            sys.stderr.flush()

    def _emit(self, **event: object) -> None:
        print(json.dumps(event), flush=True)
