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
from gis_fullview.settings.keywords import AuditSettings, CurveSettings, PlanSettings, SitesSettings
from gis_fullview.settings.parsing import parse_settings
from gis_fullview.support.control import Control, Progress
from gis_fullview.support.paths import expand

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from gis_fullview.reading.sources import Source, Sources
    from gis_fullview.results import Comparison, Curve, Plan, Project
    from gis_fullview.support.paths import PathLike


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
    from_plan: Plan | PathLike | None = None,
    plan_cameras: Source | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
    **settings: Unpack[PlanSettings],
) -> Plan:
    """Choose sites and aim cameras so that the covered targets weigh the most.

    Parameters
    ----------
    sites, targets, obstacles, existing, privacy_zones, catalogue, trees
        A GeoDataFrame, or a path as ``FILE`` or ``FILE:LAYER``. All but the catalogue may be
        lists of these. `sites` may be None when only re-aiming.
    terrain, canopy, surface
        The path of a raster of the bare ground, of tree heights, or of a lidar surface.
    forbid
        Points at sites, or polygons, where no new camera may go.
    from_plan
        A plan, or the path of one, to revise on its stored terms. Any other argument replaces the
        stored one, and `forbid` adds to it.
    plan_cameras
        That plan's cameras as they now are, in place of its own.
    progress
        Called with the share done, from 0 to 1, and a message.
    cancel
        Setting this event during the search returns the best plan so far, with
        ``summary["interrupted"]`` true. Before the search it raises `Cancelled`.
    **settings
        The flags of ``gis-fullview plan``, with underscores: ``cameras=100``, ``range="30 ft"``.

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


def audit(
    existing: Sources = None,
    targets: Sources = None,
    obstacles: Sources = None,
    *,
    privacy_zones: Sources = None,
    forbid: Sources = None,
    trees: Sources = None,
    terrain: PathLike | None = None,
    canopy: PathLike | None = None,
    surface: PathLike | None = None,
    from_plan: Plan | PathLike | None = None,
    plan_cameras: Source | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
    **settings: Unpack[AuditSettings],
) -> Plan:
    """Judge cameras as they stand, with no optimising. The arguments are those of `plan`.

    `existing` is read by the columns of a plan's own `cameras` layer, unless settings such as
    ``existing_azimuth`` name others. With `from_plan`, that plan's cameras are judged as they
    now are, on its stored terms.
    """
    return _judged("audit", locals())


def curve(
    sites: Sources,
    targets: Sources,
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
    progress: Progress | None = None,
    cancel: Event | None = None,
    **settings: Unpack[CurveSettings],
) -> Curve:
    """Find the coverage for `steps` budgets, up to ``budget`` or else up to ``cameras``.

    With neither, the curve runs until more cameras add nothing. The arguments are those of `plan`.
    """
    sources, checked, control = _start("curve", locals())
    from gis_fullview.pipeline import run_curve

    return run_curve(sources, checked, control)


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


def make_scene(
    extract: PathLike,
    *,
    bbox: str | Sequence[float] | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Project:
    """Make sites, targets, obstacles and more from an OpenStreetMap file (.osm or .osm.pbf).

    `bbox` is the west, south, east and north edges of the area, in degrees.
    """
    from gis_fullview.pipeline import run_scene

    return run_scene(expand(extract), bbox, Control.start(progress, cancel, None))


def read_plan(path: PathLike) -> Plan:
    """Open a plan or an audit that was stored with `Plan.to_file`."""
    from gis_fullview.pipeline import open_plan

    return open_plan(expand(path))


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
    return replace(open_plan(expand(source), whole), _inputs=(expand(source).resolve(),))


def _judged(name: str, arguments: Mapping[str, Any]) -> Plan:
    """Run `plan` or `audit`."""
    sources, _, control = _start(name, arguments)
    from gis_fullview import pipeline

    stored = None if arguments["from_plan"] is None else _opened(arguments["from_plan"], False)
    request = pipeline.request_of(name, sources, arguments["settings"], stored)
    control = control.limited(request.settings.time_limit)
    run = pipeline.run_plan if name == "plan" else pipeline.run_audit
    return run(request, control, stored._inputs if stored else ())


def _start(name: str, arguments: Mapping[str, Any]) -> tuple[dict[str, Sources], Settings, Control]:
    """Check the arguments of one of the functions above, and start the clock."""
    command = COMMANDS[name]
    checked = parse_settings(arguments["settings"], command.settings)
    control = Control.start(
        arguments["progress"], arguments["cancel"], checked.time_limit, checked.threads
    )
    control.step(0, "Starting")
    return {role: arguments[role] for role in command.inputs}, checked, control
