"""The program `gis-fullview`, and how a command joins it."""

import gc
from collections.abc import Callable
from typing import Any

import click

from gis_fullview.cli import options
from gis_fullview.cli.console import Console, use_unicode
from gis_fullview.settings.commands import COMMANDS
from gis_fullview.support.control import clock_started
from gis_fullview.version import __version__

_EPILOG = (
    "A SOURCE is FILE, FILE:LAYER or 'FILE|layername=LAYER|subset=SQL'. Where FIELD is allowed, "
    "name a field of the layer, or write 'FIELD or NUMBER' to fill its empty cells."
)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="gis-fullview")
def main() -> None:
    """Choose camera sites and aim the cameras, so that faces are seen from every side."""
    use_unicode()
    # A city is millions of shapes, which the collector would otherwise look through many times.
    gc.set_threshold(200_000, 20, 20)


def command(name: str, *extras: click.Parameter) -> Callable[[Callable[..., None]], click.Command]:
    """Register a function that takes a Console and the flags."""

    def register(function: Callable[..., None]) -> click.Command:
        def run(quiet: bool, as_json: bool, events: bool, overwrite: bool, **flags: Any) -> None:
            console = Console(quiet, as_json, events, overwrite)
            with console.running(), clock_started():
                function(console, **flags)

        flags = [*(options.declared(name) if name in COMMANDS else []), *extras, *options.common()]
        epilog = _EPILOG if name in COMMANDS and COMMANDS[name].inputs else None
        made = options.Grouped(
            name, callback=run, params=flags, help=function.__doc__, epilog=epilog
        )
        main.add_command(made)
        return made

    return register
