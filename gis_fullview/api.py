"""The functions that users call.

Each starts its clock first and imports the engine afterwards, so that a time limit counts the
imports, and `import gis_fullview` stays instant.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from threading import Event
from typing import TYPE_CHECKING, Any, Unpack

from gis_fullview.errors import InputError
from gis_fullview.settings.commands import COMMANDS
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.docstrings import described
from gis_fullview.settings.keywords import (
    AuditSettings,
    CurveSettings,
    PlanSettings,
    RoutesSettings,
    SitesSettings,
)
from gis_fullview.settings.parsing import parse_settings
from gis_fullview.support.control import Control, Progress
from gis_fullview.support.paths import expand

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from gis_fullview.reading.sources import Source, Sources
    from gis_fullview.results import Comparison, Curve, Plan, Project
    from gis_fullview.support.paths import PathLike


@described(COMMANDS["plan"].settings, "The cameras, what they cover, and a bound on the best.")
def plan(
    sites: Sources = None,
    targets: Sources = None,
    obstacles: Sources = None,
    *,
    existing: Sources = None,
    privacy_zones: Sources = None,
    catalogue: Source | None = None,
    forbid: Sources = None,
    trees: Sources = None,
    terrain: PathLike | None = None,
    canopy: PathLike | None = None,
    surface: PathLike | None = None,
    hubs: Source | None = None,
    streets: Sources = None,
    from_plan: Plan | PathLike | None = None,
    plan_cameras: Source | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
    **settings: Unpack[PlanSettings],
) -> Plan:
    """Choose sites and aim cameras so that the covered targets weigh the most.

    A first plan needs `sites`, `targets`, `obstacles` and a number of `cameras`. A path may be
    ``FILE`` or ``FILE:LAYER``, and a number may be text with a unit, as in ``range="30 ft"``.

    Raises
    ------
    InputError
        If a layer or a setting cannot be used.

    Examples
    --------
    Three cameras 120° apart see a face whichever way it turns.

    >>> import geopandas as gpd
    >>> sites = gpd.points_from_xy([0, 75**0.5, -(75**0.5)], [10, -5, -5])
    >>> target = gpd.points_from_xy([0], [0])
    >>> result = plan(gpd.GeoSeries(sites), gpd.GeoSeries(target), crs="local")
    >>> result.summary["covered"], result.cameras["azimuth"].round().tolist()
    (1, [180.0, 300.0, 60.0])
    """
    return _judged("plan", locals())


@described(COMMANDS["audit"].settings, "The cameras and what they cover, as in a plan.")
def audit(
    existing: Sources = None,
    targets: Sources = None,
    obstacles: Sources = None,
    *,
    privacy_zones: Sources = None,
    sites: Sources = None,
    catalogue: Source | None = None,
    forbid: Sources = None,
    trees: Sources = None,
    terrain: PathLike | None = None,
    canopy: PathLike | None = None,
    surface: PathLike | None = None,
    hubs: Source | None = None,
    streets: Sources = None,
    from_plan: Plan | PathLike | None = None,
    plan_cameras: Source | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
    **settings: Unpack[AuditSettings],
) -> Plan:
    """Judge cameras as they stand, with no optimising.

    `existing` is read by the columns of a plan's own `cameras` layer, unless settings such as
    ``existing_azimuth`` name others. Cameras that are yet to be bought are `plan_cameras`.
    """
    return _judged("audit", locals())


@described(COMMANDS["curve"].settings, "A row of figures for each budget.")
def curve(
    sites: Sources = None,
    targets: Sources = None,
    obstacles: Sources = None,
    *,
    existing: Sources = None,
    privacy_zones: Sources = None,
    catalogue: Source | None = None,
    forbid: Sources = None,
    trees: Sources = None,
    terrain: PathLike | None = None,
    canopy: PathLike | None = None,
    surface: PathLike | None = None,
    hubs: Source | None = None,
    streets: Sources = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
    **settings: Unpack[CurveSettings],
) -> Curve:
    """Find the coverage for `steps` budgets, up to ``budget`` or else up to ``cameras``.

    With neither, the curve runs until more cameras add nothing.
    """
    sources, checked, control = _start("curve", locals())
    from gis_fullview.pipeline import run_curve

    return run_curve(sources, checked, control)


@described(COMMANDS["sites"].settings, "A point for each site, with its `kind`.")
def make_sites(
    buildings: Sources = None,
    *,
    lines: Sources = None,
    poles: Sources = None,
    areas: Sources = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
    **settings: Unpack[SitesSettings],
) -> GeoDataFrame:
    """Make candidate sites on buildings, along lines and across areas, and add existing poles."""
    sources, checked, control = _start("sites", locals())
    from gis_fullview.generate.sites import run_sites

    return run_sites(sources, checked, control)


@described(COMMANDS["routes"].settings, "A line for each walk in each direction.")
def make_routes(
    areas: Sources = None,
    obstacles: Sources = None,
    *,
    lines: Sources = None,
    ends: Sources = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
    **settings: Unpack[RoutesSettings],
) -> GeoDataFrame:
    """Make the shortest walks across areas or along lines, each both ways, for the mode route."""
    sources, checked, control = _start("routes", locals())
    from gis_fullview.generate.routes import run_routes

    return run_routes(sources, checked, control)


@described(returns="The layers by name, and a summary of what was taken and left out.")
def make_scene(
    extract: PathLike,
    *,
    bbox: str | Sequence[float] | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Project:
    """Make sites, targets, obstacles and more from an OpenStreetMap file."""
    from gis_fullview.pipeline import run_scene

    return run_scene(expand(extract), bbox, Control.start(progress, cancel, None))


@described(returns="The plan as it was judged, in the present format.")
def read_plan(path: PathLike) -> Plan:
    """Open a plan or an audit that was stored with `Plan.to_file`, by any release."""
    from gis_fullview.pipeline import open_plan

    return open_plan(expand(path))


@described(returns="Layers of the differences, and their summary.")
def compare(before: Plan | PathLike, after: Plan | PathLike) -> Comparison:
    """Find the cameras added, removed and changed, and the coverage gained and lost."""
    from gis_fullview.pipeline import run_comparison

    return run_comparison(_opened(before), _opened(after))


def _opened(source: Plan | PathLike, whole: bool = True) -> Plan:
    """Give a plan as an input, whose file no result may replace."""
    from gis_fullview.pipeline import open_plan
    from gis_fullview.results import Plan

    if isinstance(source, Plan):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"A plan, or the path of one, is needed here, not {type(source).__name__}."
        )
    path = expand(source)
    return replace(open_plan(path, whole), _inputs=(path.resolve(),))


def _judged(name: str, arguments: Mapping[str, Any]) -> Plan:
    """Run `plan` or `audit`, afresh or from a stored plan."""
    sources, settings, control = _start(name, arguments)
    from gis_fullview import pipeline
    from gis_fullview.reading.sources import as_list
    from gis_fullview.revision.resume import by_hand, resume
    from gis_fullview.scene.setup import Request

    request = Request(sources, settings)
    if arguments["from_plan"] is not None:
        stored = _opened(arguments["from_plan"], whole=False)
        request = resume(stored, sources, arguments["settings"], audit=name == "audit")
        request = replace(request, files=stored._inputs)
        control = control.limited(request.settings.time_limit)
    elif as_list(sources["plan_cameras"]) or (name == "audit" and not as_list(sources["existing"])):
        request = by_hand(sources, settings, audit=name == "audit")
    if name == "audit":
        return pipeline.run_audit(request, control)
    return pipeline.run_plan(request, control)


def _start(name: str, arguments: Mapping[str, Any]) -> tuple[dict[str, Sources], Settings, Control]:
    """Check the arguments of one of the functions above, and start the clock."""
    command = COMMANDS[name]
    settings = parse_settings(arguments["settings"], command.settings)
    control = Control.start(
        arguments["progress"], arguments["cancel"], settings.time_limit, settings.threads
    )
    control.step(0, "Starting")
    sources = {role: arguments[role] for role in command.inputs}
    return sources, settings, control
