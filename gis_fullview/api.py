"""The functions that users call.

Each starts its clock first and imports the engine afterwards, so that a time limit counts the
imports, and `import gis_fullview` stays instant.
"""

from __future__ import annotations

from collections.abc import Mapping
from threading import Event
from typing import TYPE_CHECKING, Any, Unpack

from gis_fullview.settings.commands import COMMANDS
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.keywords import AuditSettings, CurveSettings, PlanSettings, SitesSettings
from gis_fullview.settings.parsing import parse_settings
from gis_fullview.support.control import Control, Progress
from gis_fullview.support.paths import expand

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from gis_fullview.inputs.sources import Source, Sources
    from gis_fullview.results import Curve, Plan
    from gis_fullview.support.paths import PathLike


def plan(
    sites: Source | None,
    targets: Sources,
    obstacles: Sources = None,
    *,
    existing: Source | None = None,
    privacy_zones: Sources = None,
    catalogue: Source | None = None,
    trees: Sources = None,
    terrain: PathLike | None = None,
    canopy: PathLike | None = None,
    surface: PathLike | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
    **settings: Unpack[PlanSettings],
) -> Plan:
    """Choose sites and aim cameras so that the covered targets weigh the most.

    Parameters
    ----------
    sites, targets, obstacles, existing, privacy_zones, catalogue, trees
        A GeoDataFrame, or a path as ``FILE`` or ``FILE:LAYER``. Targets, obstacles, trees and
        privacy zones may be lists of these. `sites` may be None when only re-aiming.
    terrain, canopy, surface
        The path of a raster of the bare ground, of tree heights, or of a lidar surface.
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
    sources, checked, control = _start("plan", locals())
    from gis_fullview.pipeline import run_plan

    return run_plan(sources, checked, control)


def audit(
    existing: Source,
    targets: Sources,
    obstacles: Sources = None,
    *,
    privacy_zones: Sources = None,
    trees: Sources = None,
    terrain: PathLike | None = None,
    canopy: PathLike | None = None,
    surface: PathLike | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
    **settings: Unpack[AuditSettings],
) -> Plan:
    """Judge cameras as they stand, with no optimising. The arguments are those of `plan`.

    `existing` is read by the columns of a plan's own `cameras` layer, unless settings such as
    ``existing_azimuth`` name others.
    """
    sources, checked, control = _start("audit", locals())
    from gis_fullview.pipeline import run_audit

    return run_audit(sources, checked, control)


def curve(
    sites: Source,
    targets: Sources,
    obstacles: Sources = None,
    *,
    existing: Source | None = None,
    privacy_zones: Sources = None,
    catalogue: Source | None = None,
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
    progress: Progress | None = None,
    cancel: Event | None = None,
    **settings: Unpack[SitesSettings],
) -> GeoDataFrame:
    """Make candidate sites on buildings and along lines, and merge them with existing poles."""
    sources, checked, control = _start("sites", locals())
    from gis_fullview.planning.site_generation import run_sites

    return run_sites(sources, checked, control)


def read_plan(path: PathLike) -> Plan:
    """Open a plan or an audit that was stored with `Plan.to_file`."""
    from gis_fullview.outputs import plan_file
    from gis_fullview.results import Plan

    file = expand(path)
    summary, settings = plan_file.read_summary(file)
    return Plan(**plan_file.read_layers(file), summary=summary, settings=settings)


def _start(name: str, arguments: Mapping[str, Any]) -> tuple[dict[str, Sources], Settings, Control]:
    """Check the arguments of one of the functions above, and start the clock."""
    command = COMMANDS[name]
    checked = parse_settings(arguments["settings"], command.settings)
    control = Control.start(arguments["progress"], arguments["cancel"], checked.time_limit)
    control.step(0, "Starting")
    return {role: arguments[role] for role in command.inputs}, checked, control
