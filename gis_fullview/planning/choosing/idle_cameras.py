"""Under `aim_only`, the aims of the cameras that add nothing to the coverage."""

from dataclasses import replace

import numpy as np

from gis_fullview.geometry.aims.azimuths import AzimuthRanges, Windows
from gis_fullview.geometry.aims.windows import aim_windows
from gis_fullview.geometry.angles import bearing, signed, turn
from gis_fullview.geometry.points import Cameras
from gis_fullview.planning.formulating.formulation import Formulation
from gis_fullview.support.arrays import Array, runs
from gis_fullview.support.control import Control

_STEP = 5.0  # degrees between the azimuths that are tried
_MOST_WINDOWS = 500  # that are counted for one camera
# Of two aims that see as much, the one with the targets nearer to its middle wins.
_CENTRING = 1e-3 / 180


def with_idle_cameras(formulation: Formulation, aimed: Cameras, control: Control) -> Cameras:
    """Put back the cameras that the solver left out, each at the allowed aim that sees most.

    One that can see nothing stays as it is, if it has an aim that is allowed. So does one that
    shows a privacy zone at every aim, which the judge then marks.
    """
    scene = formulation.scene
    every = formulation.cameras
    earlier = scene.lineup.earlier
    idle = earlier.take(~np.isin(earlier.placed, aimed.placed))
    rows = np.flatnonzero(every.offered & np.isin(every.placed, idle.placed))
    rows = np.intersect1d(rows, formulation.allowed.camera)
    offers = every.take(rows)
    azimuth, seen = _best_aims(formulation, rows, control)

    by_merit = np.lexsort((-seen, offers.placed))
    _, first = np.unique(offers.placed[by_merit], return_index=True)
    best = by_merit[first]
    may_stay = idle.directed & ~np.isin(idle.placed, every.placed[formulation.intrudes])
    best = best[(seen[best] > 0) | ~np.isin(offers.placed[best], idle.placed[may_stay])]
    turned = replace(offers, azimuth=azimuth).take(best)

    cameras = Cameras.join([aimed, turned, idle.take(~np.isin(idle.placed, turned.placed))])
    return cameras.take(np.argsort(cameras.site, kind="stable"))


def _best_aims(formulation: Formulation, rows: Array, control: Control) -> tuple[Array, Array]:
    """Give the allowed azimuth at which each of some cameras sees most, and how much that is."""
    scene = formulation.scene
    cameras = formulation.cameras.take(rows)
    sights = scene.visibility.sights(cameras, control)
    windows = aim_windows(scene.visibility, cameras, sights, scene.settings.aim_tolerance)
    weight = scene.targets.weight[sights.target[windows.sight]]
    bounds = runs(sights.camera[windows.sight], len(cameras))
    _, nearest = scene.visibility.tree.query(cameras.xy)
    toward = bearing(scene.targets.xy[nearest] - cameras.xy) - cameras.north

    azimuth = np.zeros(len(rows))
    seen = np.zeros(len(rows))
    for camera, row in enumerate(rows):
        trials = _trials(formulation.allowed.take(formulation.allowed.camera == row))
        trials = trials[np.argsort(np.abs(signed(trials - toward[camera])))]
        stride = 1 + (bounds[camera + 1] - bounds[camera]) // _MOST_WINDOWS
        own = slice(bounds[camera], bounds[camera + 1], stride)
        merit = _merit(windows.take(own), stride * weight[own], trials)
        azimuth[camera] = trials[merit.argmax()]
        seen[camera] = merit.max()
    return np.where(cameras.fov >= 360, 0, azimuth), seen


def _trials(allowed: AzimuthRanges) -> Array:
    """Spread azimuths evenly inside a camera's allowed ranges."""
    trials = []
    for low, width in zip(allowed.low, allowed.width, strict=True):
        count = max(round(width / _STEP), 1)
        trials.append(low + width * (np.arange(count) + 0.5) / count)
    return turn(np.concatenate(trials))


def _merit(windows: Windows, weight: Array, azimuths: Array) -> Array:
    room = windows.room(azimuths[:, None])
    return np.asarray(np.where(room >= 0, 1 + _CENTRING * np.sqrt(room.clip(0)), 0) @ weight)
