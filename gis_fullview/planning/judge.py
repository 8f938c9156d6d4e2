"""Judging a set of aimed cameras. Every reported coverage comes from here."""

from dataclasses import dataclass

import numpy as np

from gis_fullview.geometry import privacy
from gis_fullview.geometry.angles import signed
from gis_fullview.geometry.composed_targets import compose
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.sector_groups import AzimuthRanges
from gis_fullview.geometry.tolerances import ANGLE_EPS
from gis_fullview.geometry.visibility import SightLines
from gis_fullview.inputs.scene import Scene
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.arrays import Array, least
from gis_fullview.support.control import Control


@dataclass(frozen=True)
class Verdict:
    """What a set of cameras achieves."""

    cameras: Cameras
    sights: SightLines  # the sight lines that are in view
    critical: Array  # for each of those, whether its target is lost without it
    covered: Array
    aim_slack: Array
    intrudes: Array


def judge(scene: Scene, cameras: Cameras) -> Verdict:
    """Find what the cameras cover, from their positions and azimuths alone."""
    tolerance = scene.settings.aim_tolerance
    sights = facing_sights(scene, cameras, Control())
    sights = sights.take(in_view(cameras, sights, cameras.azimuth, tolerance))
    arcs = compose(sights, scene.targets, scene.criterion)
    depth = arcs.depth()
    covered = arcs.complete(depth)
    critical = covered[sights.target] & (arcs.holds(depth == 1) > 0)

    needed = sights.take(critical & (scene.targets.weight[sights.target] > 0))
    margin = cameras.fov[needed.camera] / 2 - _off_axis(needed, cameras.azimuth)
    turns = (cameras.fov[needed.camera] < 360) & ~np.isnan(needed.outward)
    slack = least(margin[turns], needed.camera[turns], len(cameras), empty=180)
    room = privacy.room(
        zone_aims(scene, cameras, privacy.MARGIN / 2), np.nan_to_num(cameras.azimuth)
    )
    directed = is_directed(cameras)
    slack = np.where(room < 0, slack, np.minimum(slack, room + tolerance)).clip(0)
    return Verdict(
        cameras, sights, critical, covered, np.where(directed, slack, np.nan), directed & (room < 0)
    )


def is_directed(cameras: Cameras) -> Array:
    """Mark the cameras whose view is known."""
    return (cameras.fov >= 360) | ~np.isnan(cameras.azimuth)


def is_reaimed(cameras: Cameras, old_azimuth: Array) -> Array:
    """Mark the existing cameras that were given another azimuth."""
    return cameras.existing & ~np.isnan(cameras.azimuth) & (cameras.azimuth != old_azimuth)


def facing_sights(scene: Scene, cameras: Cameras, control: Control) -> SightLines:
    """Find the clear sight lines. One with no bearing counts in the mode `point` alone."""
    sights = scene.visibility.sights(cameras, control)
    underfoot = np.isnan(sights.inward)
    return sights.take(~underfoot) if scene.criterion != "point" and underfoot.any() else sights


def in_view(cameras: Cameras, sights: SightLines, azimuth: Array, tolerance: float) -> Array:
    """Mark the sight lines that are in view at these azimuths, however far the aim is off."""
    half = cameras.half_view(tolerance)[sights.camera]
    return (half >= 180) | ((_off_axis(sights, azimuth) <= half + ANGLE_EPS) & (half > 0))


def zone_aims(scene: Scene, cameras: Cameras, margin: float) -> AzimuthRanges:
    """Give the azimuths that keep the cameras off the privacy zones."""
    return privacy.allowed_aims(
        cameras,
        scene.zones,
        scene.visibility.obstacles,
        scene.visibility.face_height,
        np.fmax(cameras.max_range, scene.settings.constant(Settings.privacy_range)),
        scene.settings.aim_tolerance + margin,
    )


def _off_axis(sights: SightLines, azimuth: Array) -> Array:
    axis = azimuth[sights.camera]
    return np.abs(signed(np.where(np.isnan(sights.outward), axis, sights.outward) - axis))
