"""Loading every input of a run into one scene."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gis_fullview.errors import InputError
from gis_fullview.geometry.points import Cameras, Targets
from gis_fullview.geometry.prisms import Prisms
from gis_fullview.geometry.projection import Projection
from gis_fullview.geometry.route_sights import RouteTracer
from gis_fullview.geometry.sampling import Samples, sample
from gis_fullview.geometry.terrain import Terrain
from gis_fullview.geometry.visibility import Visibility
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.formats.layer import Inputs
from gis_fullview.reading.loading import all_shapes, load_layers
from gis_fullview.reading.sources import Reader, Sources, as_list
from gis_fullview.scene.cameras import generic
from gis_fullview.scene.cameras.candidates import with_site_costs
from gis_fullview.scene.cameras.catalogue import is_catalogue_header, read_catalogue
from gis_fullview.scene.cameras.choices import History
from gis_fullview.scene.cameras.drawn import Mounts, read_cameras
from gis_fullview.scene.cameras.lineup import Lineup, line_up, on_sites
from gis_fullview.scene.cameras.mounting import mount
from gis_fullview.scene.cameras.suggested import suggested_sites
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
from gis_fullview.settings.unused import Circumstances, unused, warn_of_unused
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted

# With no `spacing`, the first samples are this share of a camera's range apart, within limits.
_COARSE = 1 / 4
_COARSE_LIMITS = (2.5, 5.0)


@dataclass(frozen=True)
class Scene:
    """Everything that is known before any camera is chosen."""

    settings: Settings
    projection: Projection
    features: Features
    lineup: Lineup
    history: History | None  # of the stored plan that is audited or revised
    visibility: Visibility
    obstacles: Outlines
    trees: Outlines
    canopy: Array  # its outline, for the map
    zones: Zones
    avoided: Prisms  # Those that are masked are part of the world.
    forbidden: Array
    coarse_spacing: float
    inputs: Inputs
    files: tuple[Path, ...]
    priced: bool  # whether any cost was given
    models: tuple[str, ...]  # the names that a camera's model may take

    @property
    def cameras(self) -> Cameras:
        """The cameras that stand already, and those that the sites offer."""
        return self.lineup.cameras

    @property
    def mounts(self) -> Mounts:
        """What the cameras stand on."""
        return self.lineup.mounts

    @property
    def targets(self) -> Targets:
        """The point targets, and the samples of lines and polygons."""
        return self.visibility.targets

    def resampled(self, samples: Samples) -> Scene:
        """Give the same scene with other samples."""
        north = self.projection.north(samples.xy) if self.features.sampled else None
        targets = self.features.targets_at(samples, self.visibility.world.terrain, north)
        return replace(self, visibility=self.visibility.with_targets(targets))


def load_scene(
    sources: Mapping[str, Sources],
    settings: Settings,
    control: Control,
    history: History | None = None,
    suggest: bool = False,
) -> Scene:
    """Read the layers of a plan, an audit or a curve, and apply the settings to them.

    With a `history`, the source `from_plan` is the layer of a stored plan's cameras. `suggest`
    asks for sites to be suggested.
    """
    given = {role: as_list(source) for role, source in sources.items() if as_list(source)}
    for role in given.keys() & INPUTS.keys():
        if len(given[role]) > 1 and not INPUTS[role].many:
            raise InputError(f"`{role}` takes one layer. Merge the layers first.")
    # Sites that will be suggested, and cameras that have yet to be placed, count as given.
    roles = {*given, *(["sites"] if suggest else []), *(["from_plan"] if history else [])}
    conflicts.refuse_conflicts(settings, roles, costs_in_sites=True)
    log = control.log
    reader = Reader(settings, log)
    spatial = [role for role, kind in INPUTS.items() if kind.shapes and not kind.is_raster]
    layers, projection = load_layers(
        {role: given.get(role) for role in (*spatial, "from_plan")},
        reader,
        ("targets",),
        ("sites", "existing", "targets") if not history else ("from_plan", "sites", "targets"),
        control.part(0, 0.6),
    )
    if suggest:
        targets, walls = (all_shapes(layers[role]) for role in ("targets", "obstacles"))
        reach = settings.constant(Settings.range)
        layers["sites"] = [suggested_sites(targets, walls, reach, projection)]
    settings = with_site_costs(settings, layers["sites"], log)
    conflicts.refuse_conflicts(settings, roles)
    settings = with_scene_heights(_with_credit(settings, layers), layers)
    catalogue = None
    for source in given.get("catalogue", []):
        source = generic.table() if generic.is_named(source) else source
        table = reader.table(source, "catalogue", is_catalogue_header, "catalogue")
        catalogue = read_catalogue(table, settings.constant(Settings.lens), log)
        reader.kept["catalogue"] = [table]

    control.step(0.6, "Preparing targets and obstacles")
    features = load_features(layers["targets"], projection, settings, log)
    needs = features.requirements
    drawn = read_cameras(layers, history, catalogue, projection, settings, log)
    obstacles = read_obstacles(layers["obstacles"], settings, log)
    trees = read_trees(layers["trees"], settings, log)
    terrain = Terrain()
    canopy = np.empty(0, object)
    to_mount = drawn.layers
    rasters = {role: given[role][0] for role in INPUTS if role in given and INPUTS[role].is_raster}
    if rasters:
        from gis_fullview.scene.rasters.elevation import load_elevation

        control.step(0.6, "Reading rasters")
        reaching = [(x.parts, drawn.with_ranges(x.cameras, needs, flat=False)) for x in to_mount]
        elevation = load_elevation(rasters, reader, layers, reaching, obstacles, projection)
        terrain = elevation.terrain
        canopy = elevation.canopy
        obstacles = elevation.obstacles
        to_mount = [
            layer._replace(cameras=layer.cameras.take(kept))
            for layer, kept in zip(to_mount, elevation.kept, strict=True)
        ]

    zones = read_zones(layers["privacy_zones"], needs.face_height.max(), settings, log)
    world = build_world(terrain, obstacles, trees, zones.prisms(masked=True))
    face_height = float(np.median(needs.face_height))
    mounted = mount(to_mount, world, face_height, projection, log)
    cameras, mounts = on_sites(mounted, drawn, history)
    lineup = line_up(
        drawn.with_ranges(cameras, needs, terrain.flat),
        mounts,
        drawn,
        history=history,
        catalogue=catalogue,
        forbid=layers["forbid"],
        spares=bool((needs.redundancy > 1).any()),
        log=log,
    )
    cameras = lineup.cameras
    outranged = cameras.max_range > settings.constant(Settings.privacy_range)
    circumstances = Circumstances(
        inputs={*roles, "existing"} if cameras.existing.any() else roles,
        sampled=features.sampled,
        routes=bool(features.routes),
        level=bool(np.isnan(cameras.height).all()),
        outranged=bool((outranged & np.isnan(cameras.pixels)).all()),
    )
    warn_of_unused(settings, unused(settings, circumstances), reader.used, log)

    coarse = float(np.clip(_COARSE * lineup.typical_range, *_COARSE_LIMITS))
    tracer = RouteTracer(features.routes, world) if features.routes else None
    scene = Scene(
        settings=settings,
        projection=projection,
        features=features,
        lineup=lineup,
        history=history,
        visibility=Visibility(features.requirements, world, settings.max_tilt, face_height, tracer),
        obstacles=obstacles,
        trees=trees,
        canopy=canopy,
        zones=zones,
        avoided=zones.prisms(masked=False),
        forbidden=all_shapes(layers["forbid"]),
        coarse_spacing=coarse,
        inputs={role: kept for role, kept in reader.kept.items() if kept and role != "from_plan"},
        files=tuple(reader.files),
        models=tuple(catalogue.model if catalogue else generic.MODELS["model"]),
        priced=conflicts.priced(settings, given) or _has_prices(lineup),
    )
    scene = scene.resampled(sample(features.shapes, np.nan_to_num(features.spacing, nan=coarse)))
    if not history:
        _warn_of_indoor_targets(scene, log)
    return scene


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


def _has_prices(lineup: Lineup) -> bool:
    earlier = lineup.earlier
    return bool(earlier.cost.any() or lineup.mounts.cost[earlier.site].any())
