"""From a scene to a group set coverage problem."""

from dataclasses import dataclass, replace

import numpy as np

from gis_fullview.geometry import privacy
from gis_fullview.geometry.composed_targets import compose
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.sector_groups import Aims, attainable, sweep
from gis_fullview.inputs.scene import Scene
from gis_fullview.planning.judge import facing_sights, is_directed, zone_aims
from gis_fullview.planning.reasons import Prospects, prospects
from gis_fullview.settings import limits
from gis_fullview.solvers.instance import Instance
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control


@dataclass(frozen=True)
class Choices:
    """The problem, with the camera and the azimuth that each of its options stands for."""

    instance: Instance
    camera: Array
    azimuth: Array
    aims: Aims  # where each of the scene's cameras may point
    turnable: Array  # whether the solver may aim it
    prospects: Prospects


def build_choices(scene: Scene, control: Control) -> Choices:
    """Trace sight lines, compose the targets, and sweep every camera."""
    cameras, targets, settings = scene.cameras, scene.targets, scene.settings
    clear = facing_sights(scene, cameras, control.part(0, 0.6))
    control.step(0.6, "Composing targets")
    half_view = cameras.half_view(settings["aim_tolerance"])
    aims, turnable = _aims(scene, cameras, half_view)
    usable = attainable(aims, clear, half_view)
    sights = clear if usable.all() else clear.take(usable)
    arcs = compose(sights, targets, scene.criterion)
    coverable = arcs.complete(arcs.depth())
    outlook = prospects(scene, clear, sights, coverable)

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
    caps = {"max_count": settings["cameras"], "max_cost": settings["budget"]}
    # The caps come after narrowing, so that a curve can try others on the same problem.
    narrowed = whole.narrow(np.flatnonzero(turnable[camera]), np.flatnonzero(~turnable[camera]))
    return Choices(
        replace(narrowed.instance, **{name: cap for name, cap in caps.items() if cap is not None}),
        camera[narrowed.origin],
        options.azimuth[narrowed.origin],
        aims,
        turnable,
        outlook,
    )


def _aims(scene: Scene, cameras: Cameras, half_view: Array) -> tuple[Aims, Array]:
    """Give new and re-aimed cameras the azimuths that privacy allows, and the rest their own."""
    allowed = zone_aims(scene, cameras, privacy.MARGIN)
    has_room = np.bincount(allowed.camera, minlength=len(cameras)) > 0
    may_turn = bool(scene.settings["reaim"]) & (cameras.fov < 360) & has_room & (half_view > 0)
    turnable = ~cameras.existing | may_turn
    still = np.flatnonzero(~turnable & is_directed(cameras) & (half_view > 0))
    kept = Aims(still, np.nan_to_num(cameras.azimuth[still]), np.zeros(len(still)))
    aims = Aims.join([allowed.take(turnable[allowed.camera]), kept])
    return aims.take(np.argsort(aims.camera, kind="stable")), turnable


def _check_size(useful: Array, aims: Aims) -> None:
    # Each useful sight line starts one option at most.
    limits.check(
        len(useful) + len(aims),
        limits.OPTIONS,
        "options",
        "Lower `range`, raise `spacing`, or use fewer sites or models.",
    )
