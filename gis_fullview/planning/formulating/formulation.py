"""From a scene to a group set coverage problem."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gis_fullview.geometry.aims.azimuths import AzimuthRanges, Windows
from gis_fullview.geometry.aims.composed_targets import compose
from gis_fullview.geometry.aims.sector_groups import Options, attainable, sweep
from gis_fullview.geometry.aims.tilts import Tilted, adjustable, offer_tilts, tilts_for_stretches
from gis_fullview.geometry.aims.windows import aim_windows
from gis_fullview.geometry.points import Cameras, Role, SightLines
from gis_fullview.geometry.sight.occlusion import CLEAR
from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.geometry.zones import privacy
from gis_fullview.geometry.zones.exposure import Exposure, sweep_zones
from gis_fullview.planning.explaining.diagnosis import Coverability, explain_uncoverable
from gis_fullview.planning.formulating.caps import with_caps
from gis_fullview.planning.formulating.connections import with_trenches
from gis_fullview.scene.scene import Scene
from gis_fullview.settings import limits
from gis_fullview.solvers.dominance import drop_dominated
from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.instance import Instance
from gis_fullview.solvers.presolve import presolve
from gis_fullview.support.arcs import Arcs
from gis_fullview.support.arrays import Array, lookup
from gis_fullview.support.control import Control

_REMEDY = "Lower `range`, raise `spacing`, or use fewer sites or models."


class ZoneViews(NamedTuple):
    """How the privacy zones show from the scene's cameras. It does not depend on the samples."""

    exposure: Exposure
    intrudes: Array  # whether a camera that the solver may change has a zone in view as it stands


@dataclass(frozen=True, kw_only=True)
class Candidates:
    """The scene's cameras at each tilt that is offered, and what each could see."""

    cameras: Cameras
    intrudes: Array
    turnable: Array  # whether the solver may aim it
    keepable: Array  # whether the solver may keep it as an earlier plan had it
    allowed: AzimuthRanges  # where each turnable one may point
    aims: AzimuthRanges  # those ranges, and the present azimuth of each that may or must stay
    is_present: Array  # marks the aims that are present azimuths
    windows: Windows  # whose `sight` is a row of the sight lines that these were made from
    camera: Array  # of each window
    usable: Array  # for each of those sight lines, whether an allowed aim takes it in


@dataclass(frozen=True, kw_only=True)
class Formulation:
    """The problem, and what each of its targets and options stands for in the scene."""

    scene: Scene
    instance: Instance
    target: Array  # of each of the problem's targets
    camera: Array  # of each option
    azimuth: Array  # of each option
    cameras: Cameras
    intrudes: Array
    turnable: Array
    allowed: AzimuthRanges
    coverability: Coverability
    stranded: Array  # the required targets that the locked cameras leave no way to cover
    finite_tilts: bool  # whether the solver chooses among a finite set of tilts
    seconds: float  # that it took to make

    @property
    def locked(self) -> Cameras:
        """The locked cameras, which count against the caps but are no part of the problem."""
        return self.cameras.take(self.cameras.role == Role.LOCKED)

    @property
    def goal(self) -> Goal | None:
        """The weight of samples that `cover` asks for, if it is set."""
        scene = self.scene
        if scene.settings.cover is None or scene.settings.aim_only:
            return None
        coverable = float(scene.targets.weight @ self.coverability.coverable)
        priced = bool(self.instance.cost.any() or self.instance.group_cost.any())
        priced = priced or self.instance.connections is not None
        by_cost = bool(priced or scene.costs.total(self.locked))
        return Goal(scene.settings.cover * coverable, by_cost)


def find_exposure(scene: Scene, control: Control) -> ZoneViews:
    """Find where privacy zones show from the scene's cameras."""
    world = scene.visibility.world
    face_height = scene.visibility.face_height
    cameras = scene.cameras
    exposure = sweep_zones(world, scene.avoided, cameras, face_height, control)
    # This is the judge's own test, so that no camera is changed for a fault that it does not have.
    tested = np.isin(cameras.role, (Role.PLANNED, Role.TURNABLE)) & cameras.directed
    intrudes = tested & exposure.any
    if intrudes.any():
        tolerance = scene.settings.aim_tolerance
        some = cameras.take(intrudes)
        room = privacy.room_to_turn(
            world, scene.avoided, some, face_height, tolerance, control.to_completion()
        )
        intrudes[intrudes] = room < 0
    return ZoneViews(exposure, intrudes)


def formulate_scene(scene: Scene, zones: ZoneViews, control: Control) -> Formulation:
    """Trace sight lines, compose the targets, and sweep every camera."""
    began = control.elapsed
    lines, hidden_by = scene.visibility.trace(scene.cameras, control.part(0, 0.5))
    clear = lines.take(hidden_by == CLEAR) if hidden_by.any() else lines
    control.step(0.5, "Composing targets")
    offered = candidates(scene, scene.visibility, clear, zones)
    arcs = usable_arcs(scene.visibility, clear, offered.usable)
    coverable = coverable_targets(scene, clear, arcs)
    coverability = explain_uncoverable(scene, lines, hidden_by, offered.usable, coverable)
    del lines, hidden_by, clear  # In a large scene this is when memory is scarcest.

    control.step(0.8, "Sweeping directions")
    whole, options = _whole_problem(scene, offered, arcs, coverable)
    del arcs
    free = (offered.turnable | offered.keepable)[options.camera]
    held = np.flatnonzero(~free)
    reduced = drop_dominated(presolve(whole, np.flatnonzero(free), held))
    stranded = (whole.penalty > 0) & ~whole.covered(held)
    stranded[reduced.targets] = False

    cameras = offered.cameras
    locked = cameras.take(cameras.role == Role.LOCKED)
    turnable = cameras.take(offered.turnable & cameras.existing)
    instance = reduced.instance
    network = scene.costs.trenches.network
    if network and not scene.settings.aim_only:
        instance = with_trenches(
            instance, network, cameras.take(options.camera[reduced.origin]), locked
        )
    return Formulation(
        scene=scene,
        # The caps come after presolving, so that a curve can try others on the same problem.
        instance=with_caps(instance, scene, locked, turnable),
        target=reduced.targets,
        camera=options.camera[reduced.origin],
        azimuth=options.azimuth[reduced.origin],
        cameras=cameras,
        intrudes=offered.intrudes,
        turnable=offered.turnable,
        allowed=offered.allowed,
        coverability=coverability,
        stranded=np.flatnonzero(stranded),
        finite_tilts=bool(adjustable(scene.cameras).any()),
        seconds=control.elapsed - began,
    )


def _whole_problem(
    scene: Scene, offered: Candidates, arcs: Arcs, coverable: Array
) -> tuple[Instance, Options]:
    """Find every option worth having, those of the cameras that must stay among them."""
    targets = scene.targets
    cameras = offered.cameras
    wanted = coverable & ((targets.weight > 0) | targets.required)
    useful = (arcs.span > 0) & wanted[arcs.target]
    rows = np.flatnonzero(useful[offered.windows.sight])
    # Each window starts one option at most.
    limits.check(len(rows) + len(offered.aims), limits.OPTIONS, "options", _REMEDY)
    windows = offered.windows.take(rows)
    camera = offered.camera[rows]
    del rows, useful

    # A camera that is kept or locked gets a target of its own, so that it always has an option.
    keepers = np.flatnonzero(offered.keepable | (cameras.role == Role.LOCKED))
    first_own = len(arcs)
    if len(keepers):
        all_round = np.full(len(keepers), 180.0)
        own = Windows(first_own + np.arange(len(keepers)), np.zeros(len(keepers)), all_round)
        order = np.argsort(np.r_[camera, keepers], kind="stable")
        windows = Windows.join([windows, own]).take(order)
        camera = np.r_[camera, keepers][order]
        arcs = _with_own_targets(arcs, len(keepers))
    options, members = sweep(offered.aims, windows, camera, len(cameras))
    del windows, camera
    is_present = offered.is_present[options.within]
    if len(keepers):
        # Only the present aim covers that target, and with no known direction it covers no other.
        blind = is_present & ~cameras.directed[options.camera]
        is_own = members.sight >= first_own
        members = members.take(np.where(is_own, is_present[members.low], ~blind[members.low]))

    padding = (0, len(keepers))
    required = np.pad(targets.required & coverable, padding)
    whole = Instance(
        arcs=arcs.take(members.sight),
        low=members.low,
        high=members.high,
        weight=np.pad(targets.weight, padding),
        penalty=np.ceil(targets.weight.sum() + 1) * required,
        group=cameras.site[options.camera],
        cost=cameras.cost[options.camera],
        counted=~cameras.existing[options.camera],
        keep=is_present & offered.keepable[options.camera],
        capacity=scene.sites.capacity,
        group_cost=scene.costs.sites.each,
    )
    return whole, options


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
    cameras = scene.cameras
    locked = np.bincount(cameras.site[cameras.role == Role.LOCKED], minlength=len(scene.sites.ids))
    room = np.maximum(scene.sites.capacity, locked)
    twice = (count > 1) & (room[site[first]] > 1)
    return arcs.complete(arcs.depth(rows[np.r_[first, first[twice]]]))


def candidates(
    scene: Scene, visibility: Visibility, clear: SightLines, zones: ZoneViews
) -> Candidates:
    """Choose the tilts to offer, and find the allowed azimuths that see each target."""
    tolerance = scene.settings.aim_tolerance
    tilted, windows, camera = _at_tilts(scene, visibility, clear, zones)
    if clear.stretch is not None:
        in_some_image = np.bincount(clear.target[windows.sight], minlength=len(visibility.targets))
        missed = (clear.stretch[:, 0] >= 0) & (in_some_image == 0)[clear.target]
        missed &= adjustable(scene.cameras)[clear.camera]
        if missed.any():
            more = tilts_for_stretches(visibility, scene.cameras, clear.take(missed))
            tilted, windows, camera = _at_tilts(scene, visibility, clear, zones, more)
    cameras = tilted.cameras

    exposure = zones.exposure.take(tilted.origin)
    allowed = privacy.allowed_azimuths(cameras, exposure, tolerance + privacy.MARGIN)
    has_room = np.bincount(allowed.camera, minlength=len(cameras)) > 0
    turnable = cameras.offered | ((cameras.role == Role.TURNABLE) & has_room)
    allowed = allowed.take(turnable[allowed.camera])

    directed = cameras.directed
    intrudes = zones.intrudes[tilted.origin]
    planned = cameras.role == Role.PLANNED
    is_earlier = lookup(scene.lineup.choices.is_earlier, cameras.placed, default=False)
    keepable = (planned & directed) | (turnable & cameras.existing & is_earlier)
    keepable &= ~intrudes
    staying = np.flatnonzero(keepable | ~(turnable | planned))
    present = AzimuthRanges(
        staying, np.nan_to_num(cameras.azimuth[staying]), np.zeros(len(staying))
    )
    aims = AzimuthRanges.join([present, allowed])
    order = np.argsort(aims.camera, kind="stable")
    aims = aims.take(order)

    aimable = (turnable | directed)[camera]
    if not aimable.all():
        windows = windows.take(aimable)
        camera = camera[aimable]
    is_present = order < len(present)
    seeing = aims.take(~is_present | directed[aims.camera])
    usable = np.zeros(len(clear), bool)
    usable[windows.sight[attainable(seeing, windows, camera, len(cameras))]] = True
    return Candidates(
        cameras=cameras,
        intrudes=intrudes,
        turnable=turnable,
        keepable=keepable,
        allowed=allowed,
        aims=aims,
        is_present=is_present,
        windows=windows,
        camera=camera,
        usable=usable,
    )


def _at_tilts(
    scene: Scene,
    visibility: Visibility,
    clear: SightLines,
    zones: ZoneViews,
    more: Array | None = None,
) -> tuple[Tilted, Windows, Array]:
    """Give the cameras at each tilt, the windows of the clear lines, and each window's camera."""
    tilted = offer_tilts(visibility, scene.cameras, clear, zones.exposure.any, more)
    sights = clear
    if tilted.cameras is not scene.cameras:
        sights = replace(clear.take(tilted.sight), camera=tilted.camera)
    tolerance = scene.settings.aim_tolerance
    windows = aim_windows(visibility, tilted.cameras, sights, tolerance, tilted.slope)
    camera = tilted.camera[windows.sight]
    return tilted, replace(windows, sight=tilted.sight[windows.sight]), camera


def usable_arcs(visibility: Visibility, clear: SightLines, usable: Array) -> Arcs:
    """Give an arc for each clear sight line, which is empty unless the line is usable."""
    if usable.all():
        return compose(clear, visibility.targets)
    arcs = compose(clear.take(usable), visibility.targets)
    first, span = np.zeros((2, len(clear)), np.int32)
    first[usable] = arcs.first
    span[usable] = arcs.span
    return replace(arcs, target=clear.target, first=first, span=span)
