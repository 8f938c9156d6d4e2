"""From a scene to a group set coverage problem."""

from dataclasses import dataclass, replace

import numpy as np

from gis_fullview.geometry import privacy
from gis_fullview.geometry.azimuths import AzimuthRanges
from gis_fullview.geometry.composed_targets import compose
from gis_fullview.geometry.occlusion import CLEAR
from gis_fullview.geometry.pinhole import Windows, aim_windows
from gis_fullview.geometry.points import Cameras, SightLines
from gis_fullview.geometry.sector_groups import attainable, sweep
from gis_fullview.geometry.tilts import adjustable, offer_tilts
from gis_fullview.geometry.visibility import Visibility
from gis_fullview.inputs.scene import Scene
from gis_fullview.planning.judge import is_directed
from gis_fullview.planning.reasons import Coverability, explain_uncoverable
from gis_fullview.settings import limits
from gis_fullview.solvers.instance import Instance
from gis_fullview.support.arcs import Arcs
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

_REMEDY = "Lower `range`, raise `spacing`, or use fewer sites or models."


@dataclass(frozen=True)
class Candidates:
    """The scene's cameras at each tilt that is offered, and what each could see."""

    cameras: Cameras
    origin: Array  # each one's row among the scene's cameras
    allowed: AzimuthRanges  # where each may point
    turnable: Array  # whether the solver may aim it
    windows: Windows  # whose `sight` is a row of the sight lines that these were made from
    camera: Array  # of each window
    usable: Array  # for each of those sight lines, whether an allowed aim takes it in


@dataclass(frozen=True)
class Formulation:
    """The problem, with the camera and the azimuth that each of its options stands for."""

    scene: Scene
    instance: Instance
    camera: Array
    azimuth: Array
    cameras: Cameras
    origin: Array
    allowed: AzimuthRanges
    turnable: Array
    coverability: Coverability
    finite_tilts: bool  # whether the solver chooses among a finite set of tilts


def find_exposure(scene: Scene, control: Control) -> privacy.Exposure:
    """Find where privacy zones show from the scene's cameras. It does not depend on the samples."""
    visibility, cameras = scene.visibility, scene.cameras
    return privacy.find_exposure(
        visibility.world, scene.zones, cameras, visibility.face_height, control
    )


def formulate_scene(scene: Scene, exposure: privacy.Exposure, control: Control) -> Formulation:
    """Trace sight lines, compose the targets, and sweep every camera."""
    targets, settings = scene.targets, scene.settings
    lines, hidden_by = scene.visibility.trace(scene.cameras, control.part(0, 0.5))
    clear = lines.take(hidden_by == CLEAR) if hidden_by.any() else lines
    control.step(0.5, "Composing targets")
    offered = candidates(scene, scene.visibility, clear, exposure)
    arcs = usable_arcs(scene.visibility, clear, offered.usable)
    coverable = arcs.complete(arcs.depth())
    coverability = explain_uncoverable(scene, lines, hidden_by, offered.usable, coverable)

    control.step(0.8, "Sweeping directions")
    useful = (arcs.span > 0) & (coverable & (targets.weight > 0))[arcs.target]
    rows, cameras = np.flatnonzero(useful[offered.windows.sight]), offered.cameras
    # Each window starts one option at most.
    limits.check(len(rows) + len(offered.allowed), limits.OPTIONS, "options", _REMEDY)
    options, members = sweep(
        offered.allowed, offered.windows.take(rows), offered.camera[rows], len(cameras)
    )
    camera, turnable = options.camera, offered.turnable[options.camera]
    whole = Instance(
        arcs.take(members.sight),
        targets.weight,
        members.low,
        members.high,
        cameras.row[camera],
        cameras.cost[camera],
        ~cameras.existing[camera],
        scene.mounts.capacity,
        scene.mounts.cost,
    )
    caps = [np.inf if cap is None else cap for cap in (settings.cameras, settings.budget)]
    # The caps come after presolving, so that a curve can try others on the same problem.
    reduced = whole.reduce(np.flatnonzero(turnable), np.flatnonzero(~turnable))
    return Formulation(
        scene,
        replace(reduced.instance, max_count=caps[0], max_cost=caps[1]),
        camera[reduced.origin],
        options.azimuth[reduced.origin],
        cameras,
        offered.origin,
        offered.allowed,
        offered.turnable,
        coverability,
        bool(adjustable(scene.cameras).any()),
    )


def candidates(
    scene: Scene, visibility: Visibility, clear: SightLines, exposure: privacy.Exposure
) -> Candidates:
    """Choose the tilts to offer, and find the allowed azimuths that see each target."""
    tolerance = scene.settings.aim_tolerance
    cameras, origin, camera, sight = offer_tilts(visibility, scene.cameras, clear, exposure.any)
    sights = clear if cameras is scene.cameras else replace(clear.take(sight), camera=camera)
    windows = aim_windows(visibility, cameras, sights, tolerance)
    camera, windows = camera[windows.sight], replace(windows, sight=sight[windows.sight])

    allowed = privacy.allowed_azimuths(cameras, exposure.take(origin), tolerance + privacy.MARGIN)
    has_room = np.bincount(allowed.camera, minlength=len(cameras)) > 0
    can_turn = (cameras.fov < 360) & (cameras.fov > 2 * tolerance) & has_room
    turnable = ~cameras.existing | (can_turn & scene.settings.reaim)
    still = np.flatnonzero(~turnable & is_directed(cameras))
    kept = AzimuthRanges(still, np.nan_to_num(cameras.azimuth[still]), np.zeros(len(still)))
    allowed = AzimuthRanges.join([allowed.take(turnable[allowed.camera]), kept])
    allowed = allowed.take(np.argsort(allowed.camera, kind="stable"))

    usable = np.zeros(len(clear), bool)
    usable[windows.sight[attainable(allowed, windows, camera, len(cameras))]] = True
    return Candidates(cameras, origin, allowed, turnable, windows, camera, usable)


def usable_arcs(visibility: Visibility, clear: SightLines, usable: Array) -> Arcs:
    """Give an arc for each clear sight line, which is empty unless the line is usable."""
    if usable.all():
        return compose(clear, visibility.targets)
    arcs = compose(clear.take(usable), visibility.targets)
    first, span = np.zeros((2, len(clear)), np.int32)
    first[usable], span[usable] = arcs.first, arcs.span
    return replace(arcs, target=clear.target, first=first, span=span)
