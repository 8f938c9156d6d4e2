"""From a scene to a group set coverage problem."""

from dataclasses import dataclass, replace

import numpy as np

from gis_fullview.geometry import privacy
from gis_fullview.geometry.composed_targets import compose
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.sector_groups import AzimuthRanges, attainable, sweep
from gis_fullview.inputs.scene import Scene
from gis_fullview.planning.judge import facing_sights, is_directed, zone_aims
from gis_fullview.planning.reasons import Coverability, coverability
from gis_fullview.settings import limits
from gis_fullview.solvers.instance import Instance
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control


@dataclass(frozen=True)
class Formulation:
    """The problem, with the camera and the azimuth that each of its options stands for."""

    instance: Instance
    camera: Array
    azimuth: Array
    aims: AzimuthRanges  # where each of the scene's cameras may point
    turnable: Array  # whether the solver may aim it
    coverability: Coverability


def formulate_scene(scene: Scene, control: Control) -> Formulation:
    """Trace sight lines, compose the targets, and sweep every camera."""
    cameras, targets, settings = scene.cameras, scene.targets, scene.settings
    clear = facing_sights(scene, cameras, control.part(0, 0.6))
    control.step(0.6, "Composing targets")
    half_view = cameras.half_view(settings.aim_tolerance)
    aims, turnable = _aims(scene, cameras, half_view)
    usable = attainable(aims, clear, half_view)
    sights = clear if usable.all() else clear.take(usable)
    arcs = compose(sights, targets, scene.criterion)
    coverable = arcs.complete(arcs.depth())
    possible = coverability(scene, clear, sights, coverable)

    control.step(0.8, "Sweeping directions")
    useful = np.flatnonzero((arcs.span > 0) & (coverable & (targets.weight > 0))[sights.target])
    _check_size(useful, aims)
    options, listing = sweep(aims, sights.take(useful), half_view)
    camera = aims.camera[options.aim]
    whole = Instance(
        arcs.take(useful[listing]),
        targets.weight,
        options.start,
        options.stop,
        cameras.row[camera],
        cameras.cost[camera],
        ~cameras.existing[camera],
        scene.mounts.capacity,
        scene.mounts.cost,
    )
    caps = [np.inf if cap is None else cap for cap in (settings.cameras, settings.budget)]
    # The caps come after narrowing, so that a curve can try others on the same problem.
    reduced = whole.reduce(np.flatnonzero(turnable[camera]), np.flatnonzero(~turnable[camera]))
    return Formulation(
        replace(reduced.instance, max_count=caps[0], max_cost=caps[1]),
        camera[reduced.origin],
        options.azimuth[reduced.origin],
        aims,
        turnable,
        possible,
    )


def _aims(scene: Scene, cameras: Cameras, half_view: Array) -> tuple[AzimuthRanges, Array]:
    """Give new and re-aimed cameras the azimuths that privacy allows, and the rest their own."""
    allowed = zone_aims(scene, cameras, privacy.MARGIN)
    has_room = np.bincount(allowed.camera, minlength=len(cameras)) > 0
    may_turn = bool(scene.settings.reaim) & (cameras.fov < 360) & has_room & (half_view > 0)
    turnable = ~cameras.existing | may_turn
    still = np.flatnonzero(~turnable & is_directed(cameras) & (half_view > 0))
    kept = AzimuthRanges(still, np.nan_to_num(cameras.azimuth[still]), np.zeros(len(still)))
    aims = AzimuthRanges.join([allowed.take(turnable[allowed.camera]), kept])
    return aims.take(np.argsort(aims.camera, kind="stable")), turnable


def _check_size(useful: Array, aims: AzimuthRanges) -> None:
    # Each useful sight line starts one option at most.
    limits.check(
        len(useful) + len(aims),
        limits.OPTIONS,
        "options",
        "Lower `range`, raise `spacing`, or use fewer sites or models.",
    )
