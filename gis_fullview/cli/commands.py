"""The commands. Each checks its outputs first, so that no work is done in vain."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

from gis_fullview import api
from gis_fullview.cli import options
from gis_fullview.cli.console import Console
from gis_fullview.cli.group import command
from gis_fullview.cli.outputs import expect_extras, extra_writers, held_model
from gis_fullview.cli.project import fill_sources
from gis_fullview.errors import Cancelled
from gis_fullview.support.log import Remark
from gis_fullview.support.paths import expand
from gis_fullview.support.wording import counted

_PROJECT = click.Argument(["project"], required=False, type=expand)
_EXTRAS = (
    options.output("report", "Also write the report, one HTML page."),
    options.output("schedule", "Also write the installation schedule as CSV."),
    options.output("sheets", "Also write the installer's sheets as PDF, a page for each site."),
)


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
    For example:

    \b
        gis-fullview plan city.gpkg --cameras 20 -o plan.gpkg --report plan.html
    """
    _plan_or_audit("plan", console, **flags)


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
    _plan_or_audit("audit", console, **flags)


@command(
    "curve",
    _PROJECT,
    options.output("output", "The table, as CSV.", True),
    options.output(
        "chart", "The chart, as .png, .svg or .pdf.  [default: the table's name, as .png]"
    ),
)
def curve(console: Console, output: Path, chart: Path | None, **flags: Any) -> None:
    """Tabulate and chart coverage against budget.

    The curve runs up to --budget, else up to --cameras, else until more cameras add nothing.
    """
    from gis_fullview.report import prose
    from gis_fullview.results import CHARTS, CSV

    chart = chart or output.with_suffix(".png")
    fill_sources("curve", flags, console)
    files = console.files
    files.expect(output, CSV)
    files.expect(chart, CHARTS)
    result = _call(api.curve, console, flags)
    if console.fallback:
        raise Cancelled
    files.deliver({output: result._write_file, chart: result._write_file})
    said = [Remark("result", "curve", prose.curve_table(result.table))]
    said += [Remark("note", "curve", note) for note in result.summary["notes"]]
    console.finish(result.summary | {"curve": result.table.to_dict("records")}, said)


@command("sites", options.output("output", "A GeoPackage for the layer sites.", True))
def sites(console: Console, output: Path, **flags: Any) -> None:
    """Make candidate sites on buildings, along lines and across areas, with existing poles."""
    from gis_fullview.storage.layer_files import SITES

    fill_sources("sites", flags, console)
    console.files.expect(output, SITES.check_path)
    made = _call(api.make_sites, console, flags)
    console.files.deliver({output: partial(SITES.write, layers={"sites": made})})
    kinds = {kind: int(count) for kind, count in made["kind"].value_counts().items()}
    listing = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items())
    summary = {"sites": len(made), "kinds": kinds, **made.attrs}
    console.finish(summary, [Remark("result", "made", f"Made {len(made):,} sites: {listing}.")])


@command("routes", options.output("output", "A GeoPackage for the layer routes.", True))
def routes(console: Console, output: Path, **flags: Any) -> None:
    """Make the shortest walks across areas or along lines, to plan for with --mode route."""
    from gis_fullview.storage.layer_files import ROUTES

    fill_sources("routes", flags, console)
    console.files.expect(output, ROUTES.check_path)
    made = _call(api.make_routes, console, flags)
    console.files.deliver({output: partial(ROUTES.write, layers={"routes": made})})
    line = f"Made {len(made):,} routes: {counted(len(made) // 2, 'walk')}, each both ways."
    console.finish({"routes": len(made), **made.attrs}, [Remark("result", "made", line)])


@command(
    "scene",
    click.Argument(["extract"], type=expand),
    options.Flag(
        ["--bbox"],
        "Inputs",
        metavar="W,S,E,N",
        help="The edges of the area, in degrees.  [default: the whole file]",
    ),
    options.output("output", "A GeoPackage that the command plan takes as its PROJECT.", True),
)
def scene(console: Console, output: Path, **flags: Any) -> None:
    """Make the layers of a first plan from EXTRACT, an OpenStreetMap file or an Overpass reply."""
    from gis_fullview.generate.osm_account import in_words
    from gis_fullview.storage.layer_files import SCENE

    console.files.inputs += [flags["extract"]]
    console.files.expect(output, SCENE.check_path)
    made = _call(api.make_scene, console, flags)
    console.files.deliver({output: made._write_file})
    listing = ", ".join(f"{name} ({count:,})" for name, count in made.summary["counts"].items())
    lines = [
        f"Made the layers {listing}.",
        *in_words(made.summary["tags"]),
        "The table tags lists them all. A building or a wall with no height is infinitely tall.",
        f"The data is {made.summary['credit']}.",
    ]
    said = [Remark("result", "made", line) for line in lines]
    console.finish(made.summary, said, [name for name in SCENE.layers if name in made.layers])


@command(
    "report",
    click.Argument(["plan"], type=expand),
    options.output("output", "The report.  [default: the plan's name, as .html]"),
    *_EXTRAS[1:],
)
def report(console: Console, plan: Path, output: Path | None, **flags: Any) -> None:
    """Write the report of PLAN, a stored plan or audit: one HTML page that works offline."""
    from gis_fullview.report import prose

    extras = (output or plan.with_suffix(".html"), flags.pop("schedule"), flags.pop("sheets"))
    console.files.inputs.append(plan)
    expect_extras(console.files, extras)
    result = api.read_plan(plan)
    console.files.deliver(extra_writers(result, extras, console.progress, **flags))
    console.finish(result.summary | {"interrupted": False}, prose.verdict(*prose.facts(result))[:1])


@command(
    "save",
    click.Argument(["plan"], type=expand),
    options.output("output", "The GeoPackage to save it as. Without it, the plan is only shown."),
)
def save(console: Console, plan: Path, output: Path | None) -> None:
    """Show the verdict of PLAN, a stored plan, and save it under another name.

    Only a plan is ever replaced.
    """
    from gis_fullview.reading.formats.gdal import layer_names
    from gis_fullview.report import prose
    from gis_fullview.storage import plan_file

    result = api.read_plan(plan)
    said = prose.verdict(*prose.facts(result))
    console.files.inputs.append(plan)
    console.files.expect(output, plan_file.check_plan_path)
    edited = plan_file.camera_digest(result.cameras) != result.summary["camera_digest"]
    if edited:
        text = "The cameras have been edited since. Audit the plan with `from_plan`."
        said.append(Remark("alert", "edited", text))
    if output:
        console.files.deliver({output: result._write_file})
    summary = result.summary | {"interrupted": False, "edited": edited}
    console.finish(summary, said, layer_names(plan))


@command(
    "compare",
    click.Argument(["before"], type=expand),
    click.Argument(["after"], type=expand),
    options.output("output", "Also write the differences as styled layers in a GeoPackage."),
)
def compare(console: Console, before: Path, after: Path, output: Path | None) -> None:
    """Show what changed from the plan BEFORE to the plan AFTER: cameras, coverage and cost."""
    from gis_fullview.reading.formats.gdal import layer_names
    from gis_fullview.report import prose
    from gis_fullview.revision.comparison import Differences
    from gis_fullview.storage.layer_files import COMPARISON

    files = console.files
    console.files.inputs += [before, after]
    files.expect(output, COMPARISON.check_path)
    result = api.compare(before, after)
    said = prose.differences(Differences(**result.summary))
    if output:
        files.deliver({output: result._write_file})
    console.finish(result.summary, said, layer_names(files.place_of(output)) if output else ())


def _plan_or_audit(name: str, console: Console, output: Path, **flags: Any) -> None:
    from gis_fullview.reading.formats.gdal import layer_names
    from gis_fullview.report import prose
    from gis_fullview.storage import plan_file

    fill_sources(name, flags, console)
    files = console.files
    extras = (flags.pop("report"), flags.pop("schedule"), flags.pop("sheets"))
    files.expect(output, plan_file.check_plan_path)
    expect_extras(files, extras)
    with held_model(files, flags) as model_writer:
        result = _call(getattr(api, name), console, flags)
        console.progress(1, "Writing")
        if console.fallback:
            result.to_file(output := console.fallback, overwrite=files.overwrite)
            files.written = [output]
        else:
            writers = extra_writers(result, extras, console.progress)
            files.deliver({output: result._write_file, **writers, **model_writer})
    said = prose.verdict(*prose.facts(result))
    console.finish(result.summary, said, layer_names(files.place_of(output)))


def _call(function: Callable[..., Any], console: Console, flags: dict[str, Any]) -> Any:
    return function(**flags, progress=console.progress, cancel=console.cancel)
