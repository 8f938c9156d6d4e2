"""The hidden command `serve`, which answers the editor in QGIS until it closes standard input.

Each job is a line of JSON that names a method of `Calls`. It gets any number of lines of progress,
and then one with its answer or its error.
"""

import json
import time
import warnings
from threading import Event
from typing import Any

import click

from gis_fullview.cli.channel import channel
from gis_fullview.cli.group import main
from gis_fullview.errors import Cancelled, InputError
from gis_fullview.support.control import Control
from gis_fullview.version import __version__


@main.command(hidden=True)
@click.argument("version", type=click.Choice([__version__]), default=__version__)
def serve(version: str) -> None:
    """Answer the editor in QGIS. The plugin names its version, and any other is refused."""
    from gis_fullview.editing.calls import Calls

    calls = Calls()
    warnings.simplefilter("ignore")  # Each warning is in the plan's remarks.
    channel().serving = True
    while job := channel().jobs.get():
        cancel = Event()
        channel().on_cancel = lambda _, cancel=cancel: cancel.set()  # type: ignore[misc]
        calls.control = Control.start(_Progress(), cancel, None)
        try:
            _send(answer=getattr(calls, job.pop("call"))(**job))
        except (InputError, Cancelled) as error:
            _send(error=str(error))
        except OSError as error:
            _send(error=f"A file could not be written ({error.strerror or error}).")
        except Exception as error:
            calls = Calls()  # What it kept may be at fault.
            _send(error=f"The engine failed ({type(error).__name__}: {error}).")


class _Progress:
    """Sends progress, ten times a second at most."""

    def __init__(self) -> None:
        self.sent = 0.0

    def __call__(self, fraction: float, message: str) -> None:
        if time.monotonic() > self.sent + 0.1:
            self.sent = time.monotonic()
            _send(progress=fraction, message=message)


def _send(**event: Any) -> None:
    print(json.dumps(event), flush=True)
