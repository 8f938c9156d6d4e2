"""Loading every input of a run into one scene."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gis_fullview.errors import InputError
from gis_fullview.geometry.points import Cameras, Targets
from gis_fullview.geometry.prisms import Prisms
from gis_fullview.geometry.privacy import zone_prisms
from gis_fullview.geometry.projection import Projection
from gis_fullview.geometry.sampling import Samples, sample
from gis_fullview.geometry.terrain import Terrain
from gis_fullview.geometry.visibility import Visibility
from gis_fullview.reading.cleaning import Parts, no_parts
from gis_fullview.reading.formats.layer import Inputs
from gis_fullview.reading.loading import all_shapes, load_layers
from gis_fullview.reading.sources import Reader, Sources, as_list
from gis_fullview.reading.values import part_values
from gis_fullview.scene.cameras.candidates import (
    Mounts,
    drop_blind,
    read_cameras,
    with_ranges,
    with_site_costs,
)
from gis_fullview.scene.cameras.catalogue import is_catalogue_header, read_catalogue
from gis_fullview.scene.cameras.forbidden import without_forbidden
from gis_fullview.scene.cameras.mounting import mount, mount_in_place, share_sites
from gis_fullview.scene.cameras.previous import History, Previous, adopt, read_previous
from gis_fullview.scene.surroundings import (
    Outlines,
    build_world,
    read_obstacles,
    read_trees,
    with_scene_heights,
)
from gis_fullview.scene.targets import Features, load_features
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
    cameras: Cameras
    mounts: Mounts
    previous: Previous | None  # the cameras of the stored plan that is audited or revised
    visibility: Visibility
    obstacles: Outlines
    trees: Outlines
    canopy: Array  # its outline, for the map
    zones: Prisms
    forbidden: Array
    coarse_spacing: float
    inputs: Inputs
    files: tuple[Path, ...]
    priced: bool  # whether any cost was given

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
) -> Scene:
    """Read the layers of a plan, an audit or a curve, and apply the settings to them.

    With a `history`, the source `from_plan` is the layer of a stored plan's cameras.
    """
    given = {role: as_list(source) for role, source in sources.items() if as_list(source)}
    for role in given.keys() & INPUTS.keys():
        if len(given[role]) > 1 and not INPUTS[role].many:
            raise InputError(f"`{role}` takes one layer. Merge the layers first.")
    conflicts.refuse_conflicts(settings, given, costs_in_sites=True)
    log = control.log
    reader = Reader(settings, log)
    spatial = [role for role, kind in INPUTS.items() if kind.shapes and not kind.is_raster]
    layers, projection = load_layers(
        {role: given.get(role) for role in (*spatial, "from_plan")},
        reader,
        ("targets",),
        ("sites", "existing") if not history else ("from_plan", "sites", "targets"),
        control.part(0, 0.6),
    )
    settings = with_site_costs(settings, layers["sites"], log)
    conflicts.refuse_conflicts(settings, given)
    settings = with_scene_heights(_with_credit(settings, layers), layers)
    catalogue = None
    for source in given.get("catalogue", []):
        table = reader.table(source, "catalogue", is_catalogue_header, "catalogue")
        catalogue = read_catalogue(table, log)
        reader.kept["catalogue"] = [table]

    control.step(0.6, "Preparing targets and obstacles")
    features = load_features(layers["targets"], projection, settings, log)
    offered, mounts = read_cameras(layers, catalogue, projection, settings, log)
    stored = next(iter(layers["from_plan"]), no_parts(projection.output))
    previous = read_previous(stored, history, projection) if history else None
    obstacles = read_obstacles(layers["obstacles"], settings, log)
    trees = read_trees(layers["trees"], settings, log)
    terrain = Terrain()
    canopy = np.empty(0, object)
    if rasters := {
        role: given[role][0] for role in INPUTS if role in given and INPUTS[role].is_raster
    }:
        from gis_fullview.scene.rasters.elevation import load_elevation

        every = [
            *offered,
            *([(stored, previous.cameras)] if previous and len(previous.cameras) else []),
        ]
        reaching = [(p, with_ranges(c, features.requirements, settings, False)) for p, c in every]
        control.step(0.6, "Reading rasters")
        elevation = load_elevation(rasters, reader, layers, reaching, obstacles, projection)
        terrain = elevation.terrain
        canopy = elevation.canopy
        obstacles = elevation.obstacles
        offered = [(p, c.take(k)) for (p, c), k in zip(offered, elevation.kept, strict=False)]

    world = build_world(terrain, obstacles, trees)
    face_height = float(np.median(features.requirements.face_height))
    placed = mount(offered, world, face_height, projection, log)
    cameras = Cameras.join([*placed, *([previous.cameras.take(slice(0))] if previous else [])])
    if previous:
        old = mount_in_place(stored, previous.cameras, world, face_height, projection, log)
        previous = replace(previous, cameras=old)
        previous, cameras, mounts = adopt(previous, cameras, mounts, catalogue, settings, log)
    cameras = drop_blind(
        with_ranges(cameras, features.requirements, settings, terrain.flat), settings, log
    )
    if not (history and history.audit):
        mounts = share_sites(cameras, mounts)
        cameras = without_forbidden(
            cameras.take(mounts.capacity[cameras.site] > 0), layers["forbid"], log
        )
        cameras = (
            _with_spares(cameras, mounts)
            if (features.requirements.redundancy > 1).any()
            else cameras
        )
    outranged = cameras.max_range > settings.constant(Settings.privacy_range)
    circumstances = Circumstances(
        inputs=given,
        sampled=features.sampled,
        level=bool(np.isnan(cameras.height).all()),
        outranged=bool((outranged & np.isnan(cameras.pixels)).all()),
    )
    warn_of_unused(settings, unused(settings, circumstances), reader.used, log)

    zone_height = part_values(layers["privacy_zones"], Settings.privacy_height, settings, log)
    zone_height = np.nan_to_num(zone_height, nan=features.requirements.face_height.max())
    reach = np.median(cameras.max_range) if len(cameras) else np.inf
    coarse = float(np.clip(_COARSE * reach, *_COARSE_LIMITS))
    scene = Scene(
        settings=settings,
        projection=projection,
        features=features,
        cameras=cameras,
        mounts=mounts,
        previous=previous,
        visibility=Visibility(features.requirements, world, settings.max_tilt, face_height),
        obstacles=obstacles,
        trees=trees,
        canopy=canopy,
        zones=zone_prisms(all_shapes(layers["privacy_zones"]), zone_height),
        forbidden=all_shapes(layers["forbid"]),
        coarse_spacing=coarse,
        inputs={role: kept for role, kept in reader.kept.items() if kept and role != "from_plan"},
        files=tuple(reader.files),
        priced=conflicts.priced(settings, given) or bool(previous and previous.cameras.cost.any()),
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


def _with_spares(cameras: Cameras, mounts: Mounts) -> Cameras:
    """Offer each camera twice where its site has room, so that one can back up the other."""
    twice = ~cameras.existing & (cameras.previous < 0) & (mounts.capacity[cameras.site] > 1)
    return cameras.take(np.repeat(np.arange(len(cameras)), 1 + twice))
