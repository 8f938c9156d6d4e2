"""Loading every input of a run into one scene."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from gis_fullview.errors import InputError
from gis_fullview.geometry.points import Cameras, Targets
from gis_fullview.geometry.projection import Projection
from gis_fullview.geometry.shapes.sampling import sample
from gis_fullview.geometry.sight.route_sights import RouteTracer
from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.geometry.surroundings.terrain import Terrain
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.loading import all_shapes, load_layers
from gis_fullview.reading.sources import Reader, Sources, as_list
from gis_fullview.scene.cameras import generic
from gis_fullview.scene.cameras.camera_layers import CameraLayer, read_cameras
from gis_fullview.scene.cameras.catalogue import Catalogue, is_catalogue_header, read_catalogue
from gis_fullview.scene.cameras.choices import Choices, History
from gis_fullview.scene.cameras.lineup import line_up
from gis_fullview.scene.cameras.mounting import mount
from gis_fullview.scene.cameras.ranges import with_ranges
from gis_fullview.scene.cameras.sites import stand_on_sites
from gis_fullview.scene.cameras.suggested import suggested_sites
from gis_fullview.scene.costs.camera_costs import CameraCosts
from gis_fullview.scene.costs.site_costs import price_sites, with_site_cost_field
from gis_fullview.scene.costs.whole import Costs
from gis_fullview.scene.scene import Scene
from gis_fullview.scene.surroundings import (
    Outlines,
    build_world,
    read_obstacles,
    read_trees,
    with_scene_heights,
)
from gis_fullview.scene.targets import Features, load_features
from gis_fullview.scene.zones import read_zones
from gis_fullview.settings import conflicts
from gis_fullview.settings.commands import INPUTS
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.unused import Circumstances, unused, warn_of_unused
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted

# With no `spacing`, the first samples are this share of a camera's range apart, within limits.
_COARSE = 1 / 4
_COARSE_LIMITS = (2.5, 5.0)


@dataclass(frozen=True)
class Request:
    """The inputs and the settings of a run.

    With a `history`, the source `from_plan` is the layer of a stored plan's cameras.
    """

    sources: Mapping[str, Sources]
    settings: Settings
    history: History | None = None
    files: tuple[Path, ...] = ()  # further inputs, which no result may replace


@dataclass(frozen=True, kw_only=True)
class Setup:
    """The inputs as they were read, before any camera is put among them."""

    roles: set[str]  # of the inputs that count as given
    layers: dict[str, list[Parts]]
    rasters: dict[str, Any]
    reader: Reader
    projection: Projection
    settings: Settings  # with those that the layers themselves imply
    catalogue: Catalogue | None


def load_scene(request: Request, control: Control, suggest: bool = False) -> Scene:
    """Read the layers of a plan, an audit or a curve. `suggest` asks for sites to be suggested."""
    log = control.log
    history = request.history
    setup = _read_inputs(request, suggest, control.part(0, 0.6))
    layers, projection, settings = setup.layers, setup.projection, setup.settings

    control.step(0.6, "Preparing targets and obstacles")
    features = load_features(layers["targets"], projection, settings, log)
    needs = features.requirements
    drawn, sites, choices = read_cameras(
        layers, history, setup.catalogue, projection, settings, log
    )
    obstacles = read_obstacles(layers["obstacles"], settings, log)
    trees = read_trees(layers["trees"], settings, log)
    terrain, canopy = Terrain(), np.empty(0, object)
    if setup.rasters:
        control.step(0.6, "Reading rasters")
        terrain, canopy, obstacles, drawn = _read_rasters(setup, drawn, choices, needs, obstacles)
    zones = read_zones(layers["privacy_zones"], needs.face_height.max(), settings, log)
    world = build_world(terrain, obstacles, trees, zones.prisms(masked=True))

    face_height = float(np.median(needs.face_height))
    cameras = mount(drawn, world, face_height, projection, log)
    cameras, sites, choices = stand_on_sites(cameras, sites, choices, history, settings)
    costs = Costs(CameraCosts(), price_sites(drawn, cameras, sites, choices, settings, log))
    lineup = line_up(
        with_ranges(cameras, choices, needs, settings, terrain.flat),
        sites,
        choices,
        settings,
        history=history,
        catalogue=setup.catalogue,
        forbid=layers["forbid"],
        spares=bool((needs.redundancy > 1).any()),
        log=log,
    )
    _warn_of_unused(setup, lineup.cameras, features, log)

    coarse = float(np.clip(_COARSE * lineup.typical_range, *_COARSE_LIMITS))
    tracer = RouteTracer(features.routes, world) if features.routes else None
    kept = setup.reader.kept
    models = setup.catalogue or generic.catalogue()
    scene = Scene(
        settings=settings,
        projection=projection,
        features=features,
        lineup=lineup,
        costs=costs,
        history=history,
        visibility=Visibility(needs, world, settings.max_tilt, face_height, tracer),
        obstacles=obstacles,
        trees=trees,
        canopy=canopy,
        zones=zones,
        avoided=zones.prisms(masked=False),
        forbidden=all_shapes(layers["forbid"]),
        coarse_spacing=coarse,
        inputs={role: kept[role] for role in kept if kept[role] and role != "from_plan"},
        files=tuple(setup.reader.files),
        models=dict(zip(models.model, models.product, strict=True)),
        priced=conflicts.priced(settings, setup.roles) or costs.total(lineup.earlier) > 0,
    )
    scene = scene.resampled(sample(features.shapes, np.nan_to_num(features.spacing, nan=coarse)))
    if not history:
        _warn_of_indoor_targets(scene, log)
    return scene


def _read_inputs(request: Request, suggest: bool, control: Control) -> Setup:
    """Read the layers and the catalogue, and refuse settings that do not go with them."""
    settings = request.settings
    given = {role: as_list(source) for role, source in request.sources.items() if as_list(source)}
    for role in given.keys() & INPUTS.keys():
        if len(given[role]) > 1 and not INPUTS[role].many:
            raise InputError(f"`{role}` takes one layer. Merge the layers first.")
    # Sites that will be suggested, and cameras that have yet to be placed, count as given.
    roles = {*given, *(["sites"] if suggest else []), *(["from_plan"] if request.history else [])}
    conflicts.refuse_conflicts(settings, roles, costs_in_sites=True)
    reader = Reader(settings, control.log)
    spatial = [role for role, kind in INPUTS.items() if kind.shapes and not kind.is_raster]
    sources = {role: given.get(role) for role in (*spatial, "from_plan")}
    mapped = ("from_plan", "sites") if request.history else ("sites", "existing")
    layers, projection = load_layers(sources, reader, ("targets",), (*mapped, "targets"), control)
    if suggest:
        targets, walls = (all_shapes(layers[role]) for role in ("targets", "obstacles"))
        reach = settings.constant(Settings.range)
        layers["sites"] = [suggested_sites(targets, walls, reach, projection)]
    settings = with_site_cost_field(settings, layers["sites"], control.log)
    conflicts.refuse_conflicts(settings, roles)
    catalogue = None
    for source in given.get("catalogue", []):
        source = generic.table() if generic.is_named(source) else source
        table = reader.table(source, "catalogue", is_catalogue_header, "catalogue")
        catalogue = read_catalogue(table, settings.constant(Settings.lens), control.log)
        reader.kept["catalogue"] = [table]
    return Setup(
        roles=roles,
        layers=layers,
        rasters={
            role: given[role][0] for role in INPUTS if role in given and INPUTS[role].is_raster
        },
        reader=reader,
        projection=projection,
        settings=with_scene_heights(_with_credit(settings, layers), layers),
        catalogue=catalogue,
    )


def _read_rasters(
    setup: Setup, drawn: list[CameraLayer], choices: Choices, needs: Targets, obstacles: Outlines
) -> tuple[Terrain, Array, Outlines, list[CameraLayer]]:
    """Give the terrain, the canopy, the obstacles with their heights, and the cameras on them."""
    from gis_fullview.scene.rasters.elevation import load_elevation

    reaching = [
        (layer.parts, with_ranges(layer.cameras, choices, needs, setup.settings, flat=False))
        for layer in drawn
    ]
    found = load_elevation(
        setup.rasters, setup.reader, setup.layers, reaching, obstacles, setup.projection
    )
    pairs = zip(drawn, found.kept, strict=True)
    drawn = [layer._replace(cameras=layer.cameras.take(kept)) for layer, kept in pairs]
    return found.terrain, found.canopy, found.obstacles, drawn


def _warn_of_unused(setup: Setup, cameras: Cameras, features: Features, log: Log) -> None:
    settings = setup.settings
    outranged = cameras.max_range > settings.constant(Settings.privacy_range)
    circumstances = Circumstances(
        inputs={*setup.roles, "existing"} if cameras.existing.any() else setup.roles,
        sampled=features.sampled,
        routes=bool(features.routes),
        level=bool(np.isnan(cameras.height).all()),
        outranged=bool((outranged & np.isnan(cameras.pixels)).all()),
    )
    warn_of_unused(settings, unused(settings, circumstances), setup.reader.used, log)


def _warn_of_indoor_targets(scene: Scene, log: Log) -> None:
    features = scene.features
    shape = scene.targets.shape
    outside = np.bincount(shape, ~scene.visibility.inside, len(features.shapes))
    indoor = outside < 0.1 * np.bincount(shape, minlength=len(features.shapes))
    remedies = {
        0: "If they are addresses or centres of buildings, move them out to the entrances.",
        2: "To watch buildings, give their entrances, or a strip of the ground around them.",
    }
    for dimension, remedy in remedies.items():
        if len(rows := np.flatnonzero(indoor & (features.dimension == dimension))):
            log.warn(
                f"Found {counted(len(rows), 'target')} inside `obstacles`, where no camera can see "
                f"({features.name(rows)}). {remedy}"
            )


def _with_credit(settings: Settings, layers: Mapping[str, list[Parts]]) -> Settings:
    credits = dict.fromkeys(parts.layer.credit for group in layers.values() for parts in group)
    if settings.credit or not (credit := "; ".join(filter(None, credits))):
        return settings
    return replace(settings, given={**settings.given, "credit": credit})
