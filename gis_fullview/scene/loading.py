"""Loading a scene: reading its inputs, and then putting the cameras among them."""

from dataclasses import replace

import numpy as np

from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.shapes.sampling import sample
from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.reading.loading import all_shapes
from gis_fullview.scene.cameras import generic
from gis_fullview.scene.cameras.camera_layers import read_standing
from gis_fullview.scene.cameras.choices import History
from gis_fullview.scene.cameras.lineup import Lineup, line_up
from gis_fullview.scene.cameras.mounting import mount
from gis_fullview.scene.cameras.ranges import with_ranges
from gis_fullview.scene.cameras.sites import stand_on_sites
from gis_fullview.scene.costs.camera_costs import CameraCosts
from gis_fullview.scene.costs.site_costs import price_sites
from gis_fullview.scene.costs.whole import Costs
from gis_fullview.scene.scene import Scene
from gis_fullview.scene.setup import Ground, Request, Setup, ground_for, read_setup
from gis_fullview.scene.targets import Features
from gis_fullview.settings import conflicts
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.unused import Circumstances, unused, warn_of_unused
from gis_fullview.support.control import Control
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted

# With no `spacing`, the first samples are this share of a camera's range apart, within limits.
_COARSE = 1 / 4
_COARSE_LIMITS = (2.5, 5.0)


def load_scene(request: Request, control: Control, suggest: bool = False) -> Scene:
    """Read the layers of a plan, an audit or a curve. `suggest` asks for sites to be suggested."""
    return with_cameras(read_setup(request, control, suggest), request, control.log)


def with_cameras(setup: Setup, request: Request, log: Log) -> Scene:
    """Mount the cameras that stand already, price the sites, and line up all that take part."""
    history, settings, projection = request.history, setup.settings, setup.projection
    needs = setup.features.requirements
    standing, sites, choices = read_standing(
        setup.layers, setup.sites, history, setup.catalogue, projection, settings, log
    )
    ground = ground_for(setup, standing, choices, log)
    mounted = mount(standing, ground.world, setup.face_height, projection, log, sites.candidates)
    cameras = Cameras.join([ground.offered, mounted])
    cameras, sites, choices = stand_on_sites(cameras, sites, choices, history, settings)
    site_costs = price_sites(
        [*setup.sites.layers, *standing], cameras, sites, choices, settings, log
    )
    if request.only_model:
        cameras = cameras.take(~cameras.offered | (cameras.model == request.only_model))
    lineup = line_up(
        with_ranges(cameras, choices, needs, settings, ground.world.terrain.flat),
        sites,
        choices,
        settings,
        history=history,
        catalogue=setup.catalogue,
        forbid=setup.layers["forbid"],
        reaches=setup.trenches.reaches,
        spares=bool((needs.redundancy > 1).any()),
        log=log,
    )
    _warn_of_unused(setup, lineup.cameras, setup.features, log)
    scene = _sampled(
        _assembled(setup, ground, lineup, Costs(CameraCosts(), site_costs, setup.trenches), history)
    )
    if not history:
        _warn_of_indoor_targets(scene, log)
    return scene


def _assembled(
    setup: Setup, ground: Ground, lineup: Lineup, costs: Costs, history: History | None
) -> Scene:
    settings = setup.settings
    needs = setup.features.requirements
    kept = setup.reader.kept
    models = setup.catalogue or generic.catalogue()
    return Scene(
        settings=settings,
        projection=setup.projection,
        features=setup.features,
        lineup=lineup,
        costs=costs,
        history=history,
        visibility=Visibility(
            needs, ground.world, settings.max_tilt, setup.face_height, ground.tracer
        ),
        obstacles=ground.obstacles,
        trees=setup.trees,
        canopy=ground.canopy,
        zones=ground.zones,
        avoided=ground.memo.one("avoided", lambda: ground.zones.prisms(masked=False)),
        forbidden=all_shapes(setup.layers["forbid"]),
        coarse_spacing=float(np.clip(_COARSE * lineup.typical_range, *_COARSE_LIMITS)),
        inputs={role: kept[role] for role in kept if kept[role] and role != "from_plan"},
        files=tuple(setup.reader.files),
        models=dict(zip(models.model, models.product, strict=True)),
        priced=conflicts.priced(settings, setup.roles) or costs.total(lineup.earlier) > 0,
        memo=ground.memo,
    )


def _sampled(scene: Scene) -> Scene:
    """Give the scene its first samples."""

    def visibility() -> Visibility:
        spacing = np.nan_to_num(scene.features.spacing, nan=scene.coarse_spacing)
        return scene.resampled(sample(scene.features.shapes, spacing)).visibility

    return replace(scene, visibility=scene.memo.one(("samples", scene.coarse_spacing), visibility))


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
