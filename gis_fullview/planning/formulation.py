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
from gis_fullview.planning.caps import Outlay, with_caps
from gis_fullview.planning.diagnosis import Coverability, explain_uncoverable
from gis_fullview.planning.judge import is_directed
from gis_fullview.scene.scene import Scene
from gis_fullview.settings import limits
from gis_fullview.solvers.dominance import drop_dominated
from gis_fullview.solvers.instance import Instance
from gis_fullview.solvers.presolve import presolve
from gis_fullview.support.arcs import Arcs
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

_REMEDY = "Lower `range`, raise `spacing`, or use fewer sites or models."


@dataclass(frozen=True)
class Candidates:
    """The scene's cameras at each tilt that is offered, and what each could see."""

    cameras: Cameras
    allowed: AzimuthRanges  # where each may point
    turnable: Array  # whether the solver may aim it
    optional: Array  # whether it stands for keeping an earlier camera, which the solver may drop
    windows: Windows  # whose `sight` is a row of the sight lines that these were made from
    camera: Array  # of each window
    usable: Array  # for each of those sight lines, whether an allowed aim takes it in


@dataclass(frozen=True)
class Formulation:
    """The problem, and what each of its targets and options stands for in the scene."""

    scene: Scene
    instance: Instance
    target: Array
    camera: Array
    azimuth: Array
    cameras: Cameras
    allowed: AzimuthRanges
    turnable: Array
    coverability: Coverability
    committed: Outlay  # on the locked cameras
    finite_tilts: bool  # whether the solver chooses among a finite set of tilts


def find_exposure(scene: Scene, control: Control) -> privacy.Exposure:
    """Find where privacy zones show from the scene's cameras. It does not depend on the samples."""
    visibility = scene.visibility
    cameras = scene.cameras
    return privacy.find_exposure(
        visibility.world, scene.zones, cameras, visibility.face_height, control
    )


def formulate_scene(scene: Scene, exposure: privacy.Exposure, control: Control) -> Formulation:
    """Trace sight lines, compose the targets, and sweep every camera."""
    targets = scene.targets
    lines, hidden_by = scene.visibility.trace(scene.cameras, control.part(0, 0.5))
    clear = lines.take(hidden_by == CLEAR) if hidden_by.any() else lines
    control.step(0.5, "Composing targets")
    offered = candidates(scene, scene.visibility, clear, exposure)
    arcs = usable_arcs(scene.visibility, clear, offered.usable)
    coverable = coverable_targets(scene, clear, arcs)
    coverability = explain_uncoverable(scene, lines, hidden_by, offered.usable, coverable)

    del lines, hidden_by, clear  # In a large scene this is when memory is scarcest.

    control.step(0.8, "Sweeping directions")
    useful = (arcs.span > 0) & (coverable & ((targets.weight > 0) | targets.required))[arcs.target]
    rows = np.flatnonzero(useful[offered.windows.sight])
    cameras = offered.cameras
    # Each window starts one option at most.
    limits.check(len(rows) + len(offered.allowed), limits.OPTIONS, "options", _REMEDY)
    # Each camera that may be kept gets a target of its own, which weighs nothing.
    keepers = np.flatnonzero((offered.optional | cameras.locked) & (cameras.previous >= 0))
    own = Windows(
        len(arcs) + np.arange(len(keepers)), np.zeros(len(keepers)), np.full(len(keepers), 180.0)
    )
    windows = offered.windows.take(rows)
    camera = offered.camera[rows]
    if len(keepers):
        order = np.argsort(np.r_[camera, keepers], kind="stable")
        windows = Windows.join([windows, own]).take(order)
        camera = np.r_[camera, keepers][order]
        arcs = _with_own_targets(arcs, len(keepers))
    options, members = sweep(offered.allowed, windows, camera, len(cameras))
    camera = options.camera
    padding = (0, len(keepers))
    penalty = np.ceil(targets.weight.sum() + 1) * np.pad(targets.required & coverable, padding)
    whole = Instance(
        arcs=arcs.take(members.sight),
        low=members.low,
        high=members.high,
        weight=np.pad(targets.weight, padding),
        penalty=penalty,
        group=cameras.site[camera],
        cost=cameras.cost[camera],
        counted=~cameras.existing[camera],
        keep=offered.optional[camera],
        capacity=scene.mounts.capacity,
        group_cost=scene.mounts.cost,
    )
    del arcs, members, windows, rows, useful
    free = (offered.turnable | offered.optional)[camera]
    reduced = presolve(whole, np.flatnonzero(free), np.flatnonzero(~free))
    held = np.flatnonzero(~free)
    reduced = drop_dominated(reduced)
    committed = Outlay(whole.count(held), whole.spend(held))
    return Formulation(
        scene,
        # The caps come after presolving, so that a curve can try others on the same problem.
        with_caps(reduced.instance, scene, committed),
        reduced.targets,
        camera[reduced.origin],
        options.azimuth[reduced.origin],
        cameras,
        offered.allowed,
        offered.turnable,
        coverability,
        committed,
        bool(adjustable(scene.cameras).any()),
    )


def _with_own_targets(arcs: Arcs, count: int) -> Arcs:
    ones = np.ones(count, np.int32)
    return Arcs(
        np.r_[arcs.sizes, ones],
        np.r_[arcs.target, len(arcs.sizes) + np.arange(count, dtype=np.int32)],
        np.r_[arcs.first, ones - 1],
        np.r_[arcs.span, ones],
        None if arcs.demands is None else np.r_[arcs.demands, ones.astype(np.int8)],
    )


def coverable_targets(scene: Scene, clear: SightLines, arcs: Arcs) -> Array:
    """Mark the targets that all the sites cover. A site counts only as often as it has room."""
    if arcs.demands is None:
        return arcs.complete(arcs.depth())
    rows = np.flatnonzero(arcs.span > 0)
    site = scene.cameras.site[clear.camera[rows]].astype(np.int64)
    _, first, count = np.unique(
        site << 32 | clear.target[rows], return_index=True, return_counts=True
    )
    twice = (count > 1) & (scene.mounts.capacity[site[first]] > 1)
    return arcs.complete(arcs.depth(rows[np.r_[first, first[twice]]]))


def candidates(
    scene: Scene, visibility: Visibility, clear: SightLines, exposure: privacy.Exposure
) -> Candidates:
    """Choose the tilts to offer, and find the allowed azimuths that see each target."""
    tolerance = scene.settings.aim_tolerance
    cameras, origin, camera, sight, slope = offer_tilts(
        visibility, scene.cameras, clear, exposure.any
    )
    sights = clear if cameras is scene.cameras else replace(clear.take(sight), camera=camera)
    windows = aim_windows(visibility, cameras, sights, tolerance, slope)
    camera = camera[windows.sight]
    windows = replace(windows, sight=sight[windows.sight])

    allowed = privacy.allowed_azimuths(cameras, exposure.take(origin), tolerance + privacy.MARGIN)
    has_room = np.bincount(allowed.camera, minlength=len(cameras)) > 0
    can_turn = (cameras.fov < 360) & (cameras.fov > 2 * tolerance) & has_room
    movable = ~cameras.locked & (~cameras.existing | (can_turn & scene.settings.reaim))
    turnable = movable & (cameras.previous < 0)
    # An earlier camera can be kept only if it is aimed, and keeps off the privacy zones.
    directed = is_directed(cameras)
    droppable = movable & (cameras.previous >= 0)
    private = allowed.room(np.nan_to_num(cameras.azimuth)) >= 0
    optional = droppable & np.where(directed, private, cameras.existing)
    still = np.flatnonzero(optional | ~movable)
    if not (aimable := (turnable | directed)[camera]).all():
        windows = windows.take(aimable)
        camera = camera[aimable]
    kept = AzimuthRanges(still, np.nan_to_num(cameras.azimuth[still]), np.zeros(len(still)))
    allowed = AzimuthRanges.join([allowed.take(turnable[allowed.camera]), kept])
    allowed = allowed.take(np.argsort(allowed.camera, kind="stable"))

    usable = np.zeros(len(clear), bool)
    usable[windows.sight[attainable(allowed, windows, camera, len(cameras))]] = True
    return Candidates(cameras, allowed, turnable, optional, windows, camera, usable)


def usable_arcs(visibility: Visibility, clear: SightLines, usable: Array) -> Arcs:
    """Give an arc for each clear sight line, which is empty unless the line is usable."""
    if usable.all():
        return compose(clear, visibility.targets)
    arcs = compose(clear.take(usable), visibility.targets)
    first, span = np.zeros((2, len(clear)), np.int32)
    first[usable] = arcs.first
    span[usable] = arcs.span
    return replace(arcs, target=clear.target, first=first, span=span)
