"""Reading all that a scene has before any camera stands in it. The editor does this only once."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS

from gis_fullview.errors import InputError
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.projection import Projection
from gis_fullview.geometry.sight.route_sights import RouteTracer
from gis_fullview.geometry.surroundings.terrain import Terrain
from gis_fullview.geometry.surroundings.world import World
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.loading import all_shapes, load_layers
from gis_fullview.reading.sources import Reader, Sources, as_list
from gis_fullview.scene.cameras import generic
from gis_fullview.scene.cameras.camera_layers import (
    CameraLayer,
    CandidateSites,
    read_sites,
)
from gis_fullview.scene.cameras.catalogue import Catalogue, is_catalogue_header, read_catalogue
from gis_fullview.scene.cameras.choices import Choices, History
from gis_fullview.scene.cameras.mounting import mount
from gis_fullview.scene.cameras.ranges import with_ranges
from gis_fullview.scene.cameras.suggested import suggested_sites
from gis_fullview.scene.costs.site_costs import with_site_cost_field
from gis_fullview.scene.costs.trench_costs import TrenchCosts, read_trench_costs
from gis_fullview.scene.surroundings import (
    Outlines,
    build_world,
    read_obstacles,
    read_trees,
    with_scene_heights,
)
from gis_fullview.scene.targets import Features, load_features
from gis_fullview.scene.zones import Zones, read_zones
from gis_fullview.settings import conflicts
from gis_fullview.settings.commands import INPUTS
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.log import Log
from gis_fullview.support.memo import Memo


@dataclass(frozen=True)
class Request:
    """The inputs and the settings of a run.

    With a `history`, the source `from_plan` is the layer of a stored plan's cameras.
    """

    sources: Mapping[str, Sources]
    settings: Settings
    history: History | None = None
    files: tuple[Path, ...] = ()  # further inputs, which no result may replace
    crs: CRS | None = None  # of the result, if not that of the cameras or the sites
    only_model: str = ""  # the one model that new cameras may have, if any


@dataclass(frozen=True, kw_only=True)
class Ground:
    """What the cameras stand in, and the cameras that the sites offer there."""

    world: World
    obstacles: Outlines  # with any heights that a surface model gave
    zones: Zones  # with the heights of any that are buildings
    canopy: Array
    tracer: RouteTracer | None
    offered: Cameras
    memo: Memo = field(default_factory=Memo)


@dataclass(frozen=True, kw_only=True)
class Setup:
    """The inputs as they were read."""

    roles: set[str]  # of the inputs that count as given
    layers: dict[str, list[Parts]]
    rasters: dict[str, Any]
    reader: Reader
    projection: Projection
    settings: Settings  # with those that the layers themselves imply
    catalogue: Catalogue | None
    features: Features
    sites: CandidateSites
    obstacles: Outlines
    trees: Outlines
    zones: Zones
    trenches: TrenchCosts
    ground: Ground | None = None  # Rasters are read as far as the cameras reach, and so wait.

    @property
    def face_height(self) -> float:
        """The height of a typical face."""
        return float(np.median(self.features.requirements.face_height))


def read_setup(request: Request, control: Control, suggest: bool = False) -> Setup:
    """Read the inputs, and refuse settings that do not go with them. `suggest` asks for sites."""
    log = control.log
    given = _given(request)
    # Sites that will be suggested, and cameras that have yet to be placed, count as given.
    roles = {*given, *(["sites"] if suggest else []), *(["from_plan"] if request.history else [])}
    conflicts.refuse_conflicts(request.settings, roles, costs_in_sites=True)
    reader = Reader(request.settings, log)
    layers, projection = _read_layers(request, reader, suggest, control.part(0, 0.6))
    settings = with_site_cost_field(request.settings, layers["sites"], log)
    conflicts.refuse_conflicts(settings, roles)
    settings = with_scene_heights(_with_credit(settings, layers), layers)
    catalogue = _read_catalogue(given.get("catalogue", []), reader)

    control.step(0.6, "Preparing targets and obstacles")
    features = load_features(layers["targets"], projection, settings, log)
    tallest_face = features.requirements.face_height.max()
    setup = Setup(
        roles=roles,
        layers=layers,
        rasters={x: given[x][0] for x in INPUTS if x in given and INPUTS[x].is_raster},
        reader=reader,
        projection=projection,
        settings=settings,
        catalogue=catalogue,
        features=features,
        sites=read_sites(layers, catalogue, projection, settings, log),
        obstacles=read_obstacles(layers["obstacles"], settings, log),
        trees=read_trees(layers["trees"], settings, log),
        zones=read_zones(layers["privacy_zones"], tallest_face, settings, log),
        trenches=read_trench_costs(layers, settings, log),
    )
    if setup.rasters:
        return setup
    flat = _ground(setup, Terrain(), setup.obstacles, np.empty(0, object), setup.sites.layers, log)
    return replace(setup, ground=flat)


def ground_for(setup: Setup, standing: list[CameraLayer], choices: Choices, log: Log) -> Ground:
    """Give the ground, reading any rasters as far as the cameras reach."""
    if setup.ground:
        return setup.ground
    from gis_fullview.scene.rasters.elevation import load_elevation

    needs = setup.features.requirements
    reaching = [
        (layer.parts, with_ranges(layer.cameras, choices, needs, setup.settings, flat=False))
        for layer in (*setup.sites.layers, *standing)
    ]
    setup.reader.log = log
    found = load_elevation(
        setup.rasters, setup.reader, setup.layers, reaching, setup.obstacles, setup.projection
    )
    pairs = zip(setup.sites.layers, found.kept, strict=False)
    sites = [layer._replace(cameras=layer.cameras.take(kept)) for layer, kept in pairs]
    return _ground(setup, found.terrain, found.obstacles, found.canopy, sites, log)


def _ground(
    setup: Setup,
    terrain: Terrain,
    obstacles: Outlines,
    canopy: Array,
    sites: list[CameraLayer],
    log: Log,
) -> Ground:
    zones = setup.zones.as_tall_as(obstacles)
    world = build_world(terrain, obstacles, setup.trees, zones.prisms(masked=True))
    routes = setup.features.routes
    return Ground(
        world=world,
        obstacles=obstacles,
        zones=zones,
        canopy=canopy,
        tracer=RouteTracer(routes, world) if routes else None,
        offered=mount(sites, world, setup.face_height, setup.projection, log),
    )


def _given(request: Request) -> dict[str, list[Any]]:
    given = {role: as_list(source) for role, source in request.sources.items() if as_list(source)}
    for role in given.keys() & INPUTS.keys():
        if len(given[role]) > 1 and not INPUTS[role].many:
            raise InputError(f"`{role}` takes one layer. Merge the layers first.")
    return given


def _read_layers(
    request: Request, reader: Reader, suggest: bool, control: Control
) -> tuple[dict[str, list[Parts]], Projection]:
    spatial = [role for role, kind in INPUTS.items() if kind.shapes and not kind.is_raster]
    sources = {role: request.sources.get(role) for role in (*spatial, "from_plan")}
    mapped = ("from_plan", "sites") if request.history else ("sites", "existing")
    layers, projection = load_layers(sources, reader, ("targets",), (*mapped, "targets"), control)
    if suggest:
        targets, walls = (all_shapes(layers[role]) for role in ("targets", "obstacles"))
        reach = request.settings.constant(Settings.range)
        layers["sites"] = [suggested_sites(targets, walls, reach, projection)]
    return layers, replace(projection, output=request.crs or projection.output)


def _read_catalogue(sources: list[Any], reader: Reader) -> Catalogue | None:
    for source in sources:
        source = generic.table() if generic.is_named(source) else source
        table = reader.table(source, "catalogue", is_catalogue_header, "catalogue")
        reader.kept["catalogue"] = [table]
        return read_catalogue(table, reader.settings.constant(Settings.lens), reader.log)
    return None


def _with_credit(settings: Settings, layers: Mapping[str, list[Parts]]) -> Settings:
    credits = dict.fromkeys(parts.layer.credit for group in layers.values() for parts in group)
    if settings.credit or not (credit := "; ".join(filter(None, credits))):
        return settings
    return replace(settings, given={**settings.given, "credit": credit})
