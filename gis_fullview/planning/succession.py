"""Numbering a result's cameras, and matching them with those of the plan that it came from."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gis_fullview.geometry.angles import signed
from gis_fullview.geometry.points import Cameras
from gis_fullview.scene.cameras.choices import differs
from gis_fullview.scene.cameras.earlier import distinct_ids
from gis_fullview.scene.scene import Scene
from gis_fullview.support.arrays import Array


@dataclass(frozen=True, kw_only=True)
class Succession:
    """Which camera that stood already each camera succeeds, and how many were changed."""

    predecessor: Array  # a row of the choices, or −1 for a camera that was added
    ids: Array
    last_id: int
    added: int
    removed: int
    changed: int  # turned or replaced on the same site


def succession(scene: Scene, cameras: Cameras) -> Succession:
    """Let a camera that stays on its site keep its id, and give the others unused ids."""
    choices = scene.lineup.choices
    earlier = scene.lineup.earlier
    predecessor = np.where(cameras.offered, -1, cameras.placed)
    stayed = np.isin(predecessor, earlier.placed)
    changed = int(differs(choices.azimuth[predecessor[stayed]], cameras.azimuth[stayed]).sum())

    left = ~np.isin(earlier.placed, predecessor)
    for row in np.flatnonzero(cameras.offered & np.isin(cameras.site, earlier.site[left])):
        here = np.flatnonzero(left & (earlier.site == cameras.site[row]))
        if len(here):
            turn = np.nan_to_num(np.abs(signed(earlier.azimuth[here] - cameras.azimuth[row])))
            nearest = here[turn.argmin()]
            predecessor[row] = earlier.placed[nearest]
            left[nearest] = False
            changed += 1

    if scene.history:
        known = np.r_[choices.camera_id, np.nan][predecessor]
        last_id = int(np.nanmax(choices.camera_id, initial=scene.history.last_camera_id))
    else:
        known = _own_ids(scene, cameras)
        last_id = 0
    ids = distinct_ids(known, last_id).astype(np.int64)
    return Succession(
        predecessor=predecessor,
        ids=ids,
        last_id=int(ids.max(initial=last_id)),
        added=int(np.isnan(known).sum()),
        removed=int(left.sum()),
        changed=changed,
    )


def _own_ids(scene: Scene, cameras: Cameras) -> Array:
    """Give the whole numbers that existing cameras have in their own field camera_id, or NaN."""
    table = scene.mounts.table
    ids = np.full(len(cameras), np.nan)
    if "camera_id" in table:
        cells = table["camera_id"].iloc[cameras.site[cameras.existing]]
        own = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
        if not (own % 1 > 0).any():
            ids[cameras.existing] = own
    return ids
