"""Matching the cameras of a result with those of the stored plan that it came from."""

from dataclasses import dataclass

import numpy as np

from gis_fullview.geometry.angles import signed
from gis_fullview.geometry.points import Cameras
from gis_fullview.scene.cameras.previous import Previous
from gis_fullview.support.arrays import Array


@dataclass(frozen=True)
class Succession:
    """Which stored camera each camera succeeds, and how many were changed."""

    predecessor: Array  # −1 for a camera that was added
    ids: Array
    last_id: int
    added: int
    removed: int
    changed: int  # turned or replaced on the same site


def succession(previous: Previous, cameras: Cameras) -> Succession:
    """Let a camera that stays on its site keep its id, and give the others unused ids."""
    old = previous.cameras
    predecessor = cameras.previous.copy()
    left = np.setdiff1d(np.arange(len(old)), predecessor)
    changed = 0
    for i in np.flatnonzero((predecessor < 0) & np.isin(cameras.site, old.site[left])):
        if len(here := left[old.site[left] == cameras.site[i]]):
            turned = np.nan_to_num(np.abs(signed(old.azimuth[here] - cameras.azimuth[i])))
            predecessor[i] = here[turned.argmin()]
            left = left[left != predecessor[i]]
            same = np.array_equal(old.azimuth[predecessor[i]], cameras.azimuth[i], equal_nan=True)
            changed += not (same and cameras.existing[i])
    added = predecessor < 0
    last = previous.history.last_camera_id
    ids = np.where(added, last + np.cumsum(added), np.r_[previous.ids, 0][predecessor])
    return Succession(
        predecessor, ids, last + int(added.sum()), int(added.sum()), len(left), changed
    )
