"""Numbering a result's cameras. One that stays on its site keeps its number."""

import numpy as np
import pandas as pd

from gis_fullview.geometry.angles import signed
from gis_fullview.geometry.points import Cameras
from gis_fullview.scene.cameras.earlier import distinct_ids
from gis_fullview.scene.cameras.lineup import Lineup
from gis_fullview.scene.scene import Scene
from gis_fullview.support.arrays import Array, lookup


def predecessors(lineup: Lineup, cameras: Cameras) -> Array:
    """Give the row of the choices that each camera succeeds, or −1 for one that was added."""
    earlier = lineup.earlier
    found = np.where(cameras.offered, -1, cameras.placed)
    gone = ~np.isin(earlier.placed, found)
    for row in np.flatnonzero(cameras.offered & np.isin(cameras.site, earlier.site[gone])):
        here = np.flatnonzero(gone & (earlier.site == cameras.site[row]))
        if len(here):
            turn = np.nan_to_num(np.abs(signed(earlier.azimuth[here] - cameras.azimuth[row])))
            nearest = here[turn.argmin()]
            found[row] = earlier.placed[nearest]
            gone[nearest] = False
    return found


def camera_ids(scene: Scene, cameras: Cameras, succeeded: Array) -> Array:
    """Give each camera the number of the one that it succeeds, or else an unused one."""
    if scene.history:
        known = lookup(scene.lineup.choices.camera_id, succeeded, default=np.nan)
    else:
        known = _own_ids(scene, cameras)
    return distinct_ids(known, last_earlier_id(scene)).astype(np.int64)


def last_earlier_id(scene: Scene) -> int:
    """Give the highest number that was in use before this run."""
    if not scene.history:
        return 0
    return int(np.nanmax(scene.lineup.choices.camera_id, initial=scene.history.last_camera_id))


def _own_ids(scene: Scene, cameras: Cameras) -> Array:
    """Give the whole numbers that existing cameras have in their own field camera_id, or NaN."""
    table = scene.sites.table
    ids = np.full(len(cameras), np.nan)
    if "camera_id" in table:
        cells = table["camera_id"].iloc[cameras.site[cameras.existing]]
        own = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
        if not (own % 1 > 0).any():
            ids[cameras.existing] = own
    return ids
