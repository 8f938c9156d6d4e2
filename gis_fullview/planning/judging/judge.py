"""Judging a set of aimed cameras. Every reported coverage comes from here."""

from dataclasses import dataclass

import numpy as np

from gis_fullview.geometry.aims.composed_targets import compose
from gis_fullview.geometry.aims.windows import aim_windows
from gis_fullview.geometry.angles import signed
from gis_fullview.geometry.points import Cameras, SightLines
from gis_fullview.geometry.sight.fitted_masks import FittedMasks
from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.geometry.tolerances import ANGLE_EPS
from gis_fullview.geometry.zones import privacy
from gis_fullview.planning.judging.masking import fitted_masks, masks_of
from gis_fullview.scene.scene import Scene
from gis_fullview.support.arcs import Arcs
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control


@dataclass(frozen=True)
class Coverage:
    """What some aimed cameras see of some targets."""

    sights: SightLines  # the sight lines that are in the image
    room: Array  # for each of those, the degrees that its camera could turn left and right
    critical: Array  # for each of those, whether its target is lost without it
    needed: Array  # and whether it would stop counting, which differs under redundancy
    arcs: Arcs  # one for each of those sight lines
    covered: Array


@dataclass(frozen=True)
class Verdict(Coverage):
    """What a set of cameras achieves in a scene."""

    cameras: Cameras
    privacy_room: Array  # the degrees that each could turn and show no zone
    intrudes: Array
    masks: FittedMasks
    unmasked: SightLines  # the clear sight lines that the masks leave, in the image or not
    lost_to_masks: Array  # the targets that masks of any shape would have left covered


def coverage(
    visibility: Visibility, cameras: Cameras, sights: SightLines, tolerance: float
) -> Coverage:
    """Find what is covered through these clear sight lines, however far each aim is off."""
    windows = aim_windows(visibility, cameras, sights, tolerance)
    azimuth = np.where(cameras.fov >= 360, 0, cameras.azimuth)[sights.camera[windows.sight]]
    in_image = ~np.isnan(azimuth) & (windows.room(azimuth) >= 0)
    windows = windows.take(in_image)
    sights = sights.take(windows.sight)
    off = signed(azimuth[in_image] - windows.centre)
    room = windows.half[:, None] + np.column_stack([off, -off]) + tolerance - ANGLE_EPS
    room[windows.half >= 180] = 180
    arcs = compose(sights, visibility.targets)
    depth = arcs.depth()
    covered = arcs.complete(depth)
    critical = covered[sights.target] & (arcs.holds(depth == 1) > 0)
    needed = critical
    if arcs.demands is not None:
        needed = covered[sights.target] & (arcs.holds(depth == arcs.demands) > 0)
    return Coverage(
        sights=sights, room=room, critical=critical, needed=needed, arcs=arcs, covered=covered
    )


def aimed_coverage(
    visibility: Visibility, cameras: Cameras, masks: FittedMasks, control: Control
) -> Coverage:
    """Trace the sight lines of some aimed cameras, and find what their masks leave covered."""
    sights = masks.spared(visibility, cameras, visibility.sights(cameras, control, aimed=True))
    return coverage(visibility, cameras, sights, masks.tolerance)


def judge(
    scene: Scene, cameras: Cameras, control: Control, sights: SightLines | None = None
) -> Verdict:
    """Find what the cameras cover and which intrude, from their positions and aims alone.

    `sights` are their clear sight lines, if those have been traced already.
    """
    visibility = scene.visibility
    tolerance = scene.settings.aim_tolerance
    if sights is None:
        sights = visibility.sights(cameras, control, aimed=True)
    found = coverage(visibility, cameras, sights, tolerance)
    covered_without_masks = found.covered
    masks = fitted_masks(scene, cameras, control)
    if len(masks.rings):
        sights = masks.spared(visibility, cameras, sights)
        found = coverage(visibility, cameras, sights, tolerance)
    room = _room_from_zones(scene, cameras, control)
    intrudes = cameras.directed & (room < 0)
    # A camera that intrudes already has nothing to keep off.
    room = np.where(room < 0, 180, room + tolerance)
    room = np.minimum(room, [mask.room for mask in masks_of(scene, cameras, control)])
    return Verdict(
        **vars(found),
        cameras=cameras,
        privacy_room=room,
        intrudes=intrudes,
        masks=masks,
        unmasked=sights,
        lost_to_masks=covered_without_masks & ~found.covered,
    )


def _room_from_zones(scene: Scene, cameras: Cameras, control: Control) -> Array:
    """Give how far each camera may turn beyond the tolerance, or −1 if it intrudes."""
    if not len(scene.avoided):
        return np.full(len(cameras), 180.0)
    world = scene.visibility.world
    terms = scene.visibility.face_height, scene.settings.aim_tolerance, control

    def sweep(rows: Array) -> Array:
        return privacy.room_to_turn(world, scene.avoided, cameras.take(rows), *terms)

    return scene.memo.each("room to turn", cameras.marks(), sweep).astype(float)


def is_reaimed(cameras: Cameras, old_azimuth: Array) -> Array:
    """Mark the existing cameras that were given another azimuth."""
    return cameras.existing & ~np.isnan(cameras.azimuth) & (cameras.azimuth != old_azimuth)
