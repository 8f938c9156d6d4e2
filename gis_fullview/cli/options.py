"""Flags made from the declarations."""

from typing import Any

import click

from gis_fullview.settings.commands import COMMANDS, INPUTS
from gis_fullview.settings.declarations import SETTINGS
from gis_fullview.support.paths import expand
from gis_fullview.support.wording import with_names

_METAVARS = {
    "length": "METRES",
    "angle": "DEGREES",
    "direction": "DEGREES",
    "count": "N",
    "money": "AMOUNT",
    "duration": "SECONDS",
    "quality": "LEVEL",
    "field": "NAME",
}
_FIRST_PLAN = ("sites", "targets", "obstacles", "cameras", "output")


class Flag(click.Option):
    """An option that is listed under a heading."""

    def __init__(self, names: list[str], heading: str = "Output", **more: Any) -> None:
        super().__init__(names, **more)
        self.heading = heading


class Grouped(click.Command):
    """A command whose help lists its options by heading."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        first = _FIRST_PLAN if self.name == "plan" else ()
        for parameter in sorted(self.get_params(ctx), key=lambda each: each.name not in first):
            heading = getattr(parameter, "heading", "Output")
            if parameter.name in first:
                heading = "A first plan needs only these"
            # The command's own text explains its arguments.
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(heading, []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)


def flag(name: str) -> str:
    """Give the flag of a setting or an input."""
    return "--from" if name == "from_plan" else "--" + name.replace("_", "-")


def with_flags(message: str) -> str:
    """Show the settings that a message names as flags."""
    known = (*SETTINGS, *INPUTS, "overwrite", "from_plan", "bbox")
    return with_names(message, {name: flag(name) for name in known}, " ")


def declared(command: str) -> list[click.Parameter]:
    """Make the flags for a command's inputs and settings."""
    flags: list[click.Parameter] = []
    for name in COMMANDS[command].inputs:
        layer = INPUTS[name]
        text = layer.help + (" May be repeated." if layer.many else "")
        metavar = "RASTER" if layer.is_raster else "SOURCE"
        # Every source may repeat here, so that a second one is refused rather than overruled.
        flags.append(Flag([flag(name)], "Inputs", multiple=True, metavar=metavar, help=text))
    for setting in COMMANDS[command].settings:
        name = setting.name
        if setting.kind == "flag":
            both = f"{flag(name)}/{flag(f'no_{name}')}"
            flags.append(Flag([both], setting.heading, default=None, help=setting.help))
        else:
            metavar = "|".join(setting.choices) or _METAVARS.get(setting.kind, setting.kind.upper())
            metavar += "|FIELD" if setting.per and setting.kind != "field" else ""
            default = "" if setting.default is None else f"  [default: {setting.default}]"
            text = setting.help + default
            flags.append(Flag([flag(name)], setting.heading, metavar=metavar, help=text))
    return flags


def output(name: str, text: str, required: bool = False) -> click.Parameter:
    """Make a flag that names a file to write."""
    names = ["-o", "--output"] if name == "output" else [flag(name)]
    return Flag(names, type=expand, metavar="FILE", required=required, help=text)


def from_plan(purpose: str) -> click.Parameter:
    """Make the flag that names a stored plan."""
    text = f"A stored plan to {purpose}, on its own terms. Any other flag replaces the stored one."
    return Flag(["--from", "from_plan"], "Inputs", type=expand, metavar="PLAN", help=text)


def common() -> list[click.Parameter]:
    """Make the flags that every command has."""
    return [
        Flag(["--overwrite"], is_flag=True, help="Replace the output of an earlier run."),
        Flag(["--quiet"], is_flag=True, help="Show only warnings and errors."),
        Flag(["--json", "as_json"], is_flag=True, help="Print the summary alone, as JSON."),
        # The QGIS plugin's channel, which changes together with the plugin.
        Flag(["--events"], is_flag=True, hidden=True),
    ]
