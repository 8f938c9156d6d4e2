"""The commands. Each checks its outputs first, so that no work is done in vain."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gis_fullview import api
from gis_fullview.cli import options
from gis_fullview.cli.channel import channel
from gis_fullview.cli.console import Console, use_unicode
from gis_fullview.cli.outputs import expect_extras, expect_layers, extra_writers
from gis_fullview.cli.project import fill_sources
from gis_fullview.errors import Cancelled
from gis_fullview.settings.commands import COMMANDS
from gis_fullview.support.atomic import check_target
from gis_fullview.support.control import clock_started
from gis_fullview.support.paths import expand
from gis_fullview.version import __version__

if TYPE_CHECKING:
    from gis_fullview.results import Plan

_EPILOG = (
    "A SOURCE is FILE, FILE:LAYER or 'FILE|layername=LAYER|subset=SQL'. Where FIELD is allowed, "
    "name a field of the layer, or write 'FIELD or NUMBER' to fill its empty cells."
)
_PROJECT = click.Argument(["project"], required=False, type=expand)
_EXTRAS = (
    options.output("report", "Also write the report, one HTML page."),
    options.output("schedule", "Also write the installation schedule as CSV."),
    options.output("sheets", "Also write the installer's sheets as PDF, a page for each site."),
)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="gis-fullview")
def main() -> None:
    """Choose camera sites and aim the cameras, so that faces are seen from every side."""
    use_unicode()


def command(name: str, *extras: click.Parameter) -> Callable[[Callable[..., None]], click.Command]:
    """Register a function that takes a Console and the flags."""

    def register(function: Callable[..., None]) -> click.Command:
        def run(quiet: bool, as_json: bool, events: bool, **flags: Any) -> None:
            console = Console(quiet, as_json, events)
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


@command(
    "plan",
    _PROJECT,
    options.from_plan("revise"),
    options.output("output", "The plan's GeoPackage.", True),
    *_EXTRAS,
)
def plan(console: Console, **flags: Any) -> None:
    """Choose sites and aim cameras.

    PROJECT is a GeoPackage whose layers sites, targets and obstacles stand in for those flags.
    """
    _plan_or_audit("plan", api.plan, console, **flags)


@command(
    "audit",
    _PROJECT,
    options.from_plan("judge again"),
    options.output("output", "The audit's GeoPackage.", True),
    *_EXTRAS,
)
def audit(console: Console, **flags: Any) -> None:
    """Judge cameras as they stand, with no optimising.

    PROJECT is a GeoPackage whose layers targets and obstacles stand in for those flags.
    """
    _plan_or_audit("audit", api.audit, console, **flags)


@command(
    "curve",
    _PROJECT,
    options.output("output", "The table, as CSV.", True),
    options.output(
        "chart", "The chart, as .png, .svg or .pdf.  [default: the table's name, as .png]"
    ),
)
def curve(
    console: Console, output: Path, chart: Path | None, overwrite: bool, **flags: Any
) -> None:
    """Tabulate and chart coverage against budget.

    The curve runs up to --budget, else up to --cameras, else until more cameras add nothing.
    """
    from gis_fullview.report import prose
    from gis_fullview.results import CHARTS, CSV

    chart, inputs = chart or output.with_suffix(".png"), fill_sources("curve", flags)
    files = console.files
    files.expect(output, partial(check_target, suffixes=CSV, overwrite=overwrite, inputs=inputs))
    files.expect(chart, partial(check_target, suffixes=CHARTS, overwrite=overwrite, inputs=inputs))
    result = _call(api.curve, console, flags)
    if console.fallback:
        raise Cancelled
    wrote = files.deliver({output: result.to_file, chart: result.to_file})
    lines = [prose.curve_table(result.table), *result.summary["notes"], wrote]
    console.finish(result.summary | {"curve": result.table.to_dict("records")}, lines)


@command("sites", options.output("output", "A GeoPackage for the layer sites.", True))
def sites(console: Console, output: Path, overwrite: bool, **flags: Any) -> None:
    """Make candidate sites on buildings, along lines and across areas, with existing poles."""
    from gis_fullview.outputs import plan_file

    mark = plan_file.SITES_MARK
    expect_layers(console.files, output, overwrite, fill_sources("sites", flags), ["sites"], mark)
    made = _call(api.make_sites, console, flags)
    wrote = console.files.deliver(
        {output: lambda to: plan_file.write_layers(to, {"sites": made}, mark)}
    )
    kinds = {kind: int(count) for kind, count in made["kind"].value_counts().items()}
    listing = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items())
    summary = {"sites": len(made), "kinds": kinds, **made.attrs}
    console.finish(summary, [f"Made {len(made):,} sites: {listing}.", wrote])


@command(
    "scene",
    click.Argument(["extract"], type=expand),
    click.Option(
        ["--bbox"],
        metavar="W,S,E,N",
        help="The edges of the area, in degrees.  [default: the whole file]",
    ),
    options.output("output", "A GeoPackage that the command plan takes as its PROJECT.", True),
)
def scene(console: Console, output: Path, overwrite: bool, **flags: Any) -> None:
    """Make the layers of a first plan from an OpenStreetMap file (.osm or .osm.pbf)."""
    from gis_fullview.outputs import plan_file

    names, mark = plan_file.SCENE_LAYERS, plan_file.SCENE_MARK
    expect_layers(console.files, output, overwrite, [flags["extract"]], names, mark)
    made = _call(api.make_scene, console, flags)
    wrote = console.files.deliver({output: made.to_file})
    listing = ", ".join(f"{name} ({count:,})" for name, count in made.summary["counts"].items())
    lines = [
        f"Made the layers {listing}.",
        f"The data is {made.summary['credit']}.",
        wrote,
    ]
    console.finish(made.summary, lines, [name for name in names if name in made.layers])


@command(
    "report",
    click.Argument(["plan"], type=expand),
    options.output("output", "The report.  [default: the plan's name, as .html]"),
    *_EXTRAS[1:],
)
def report(
    console: Console,
    plan: Path,
    output: Path | None,
    schedule: Path | None,
    sheets: Path | None,
    overwrite: bool,
    **settings: Any,
) -> None:
    """Write the report of a stored plan or audit: one HTML page that works offline."""
    from gis_fullview.report import prose

    extras = (output or plan.with_suffix(".html"), schedule, sheets)
    expect_extras(console.files, extras, overwrite, [plan])
    result = api.read_plan(plan)
    wrote = console.files.deliver(extra_writers(result, extras, **settings))
    lines = [prose.headline(*prose.facts(result)), wrote]
    console.finish(result.summary | {"interrupted": False}, lines)


@command(
    "save",
    click.Argument(["plan"], type=expand),
    options.output("output", "The GeoPackage to save it as. Without it, the plan is only shown."),
)
def save(console: Console, plan: Path, output: Path | None, overwrite: bool) -> None:
    """Show a stored plan's verdict, and save it under another name.

    Only a plan is ever replaced.
    """
    from gis_fullview.inputs.formats.gdal import layer_names
    from gis_fullview.outputs import plan_file
    from gis_fullview.report import prose

    result = api.read_plan(plan)
    lines = prose.lines(*prose.facts(result))
    console.files.expect(
        output, partial(plan_file.check_plan_path, overwrite=overwrite, inputs=[plan])
    )
    edited = plan_file.camera_digest(result.cameras) != result.summary["camera_digest"]
    lines += ["The cameras have been edited since. Audit the plan with `from_plan`."] * edited
    summary = result.summary | {"interrupted": False, "edited": edited}
    console.finish(
        summary,
        lines + [console.files.deliver({output: result.to_file})] * bool(output),
        layer_names(plan),
    )


@main.command(hidden=True)
def serve() -> None:
    """Run the commands that the QGIS plugin sends, until it closes standard input."""
    from gis_fullview import pipeline  # noqa: F401

    channel().serving = True
    while arguments := channel().jobs.get():
        try:
            main.main([*arguments, "--events"], standalone_mode=False)
        except SystemExit:
            pass
        except click.ClickException as error:
            print(json.dumps({"error": error.format_message()}))
        print(json.dumps({"done": True}), flush=True)


@command(
    "compare",
    click.Argument(["before"], type=expand),
    click.Argument(["after"], type=expand),
    options.output("output", "Also write the differences as styled layers in a GeoPackage."),
)
def compare(
    console: Console, before: Path, after: Path, output: Path | None, overwrite: bool
) -> None:
    """Show what changed from one plan to another: cameras, coverage and cost."""
    from gis_fullview.inputs.formats.gdal import layer_names
    from gis_fullview.outputs.comparison import Differences
    from gis_fullview.report import prose

    result = api.compare(before, after)
    lines = prose.differences(Differences(**result.summary))
    if output:
        result.to_file(output, overwrite=overwrite)
    console.finish(
        result.summary,
        lines + [f"Wrote {output}."] * bool(output),
        layer_names(output) if output else (),
    )


def _plan_or_audit(
    name: str,
    function: Callable[..., Plan],
    console: Console,
    output: Path,
    report: Path | None,
    schedule: Path | None,
    sheets: Path | None,
    overwrite: bool,
    **flags: Any,
) -> None:
    from gis_fullview.inputs.formats.gdal import layer_names
    from gis_fullview.outputs import plan_file
    from gis_fullview.report import prose

    inputs, files, extras = fill_sources(name, flags), console.files, (report, schedule, sheets)
    files.expect(output, partial(plan_file.check_plan_path, overwrite=overwrite, inputs=inputs))
    expect_extras(console.files, extras, overwrite, inputs)
    if model := flags.get("write_model"):
        check_target(model, (".lp", ".mps"), overwrite, inputs)
    result = _call(function, console, flags)
    console.progress(1, "Writing")
    if console.fallback:
        result.to_file(output := console.fallback, overwrite=overwrite)
        wrote = f"Wrote {output}."
    else:
        wrote = files.deliver({output: result.to_file, **extra_writers(result, extras)})
    lines = [*prose.lines(*prose.facts(result)), wrote, *[f"Wrote {model}."] * bool(model)]
    console.finish(result.summary, lines, layer_names(files.instead.get(output, output)))


def _call(function: Callable[..., Any], console: Console, flags: dict[str, Any]) -> Any:
    return function(**flags, progress=console.progress, cancel=console.cancel)
