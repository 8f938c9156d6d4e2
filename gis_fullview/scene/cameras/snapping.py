"""Making sites fit to use: outside the buildings, and one in each place."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from gis_fullview.geometry.surroundings.obstacles import SNAP, Obstacles
from gis_fullview.reading.cleaning import Parts
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import amount, counted

SAME_PLACE = 0.01  # metres
# A camera this near to a site stands on it.
SAME_SITE = 0.05


def snap_outside(
    parts: Parts, z: Array, obstacles: Obstacles, noun: str, log: Log, keep_deep: bool = False
) -> tuple[Parts, Array]:
    """Move points just inside a building to its wall, drop deeper ones, and mark those kept."""
    xy, moved, deep = obstacles.move_out(shapely.get_coordinates(parts.shapes), z)
    if moved.any():
        log.warn(
            f"{parts.layer.name}: moved {counted(moved.sum(), noun)} from just inside a building "
            f"out to its wall ({parts.layer.rows(parts.row[moved])}).",
            moved=moved.sum(),
        )
        shapes = parts.shapes.copy()
        shapes[moved] = shapely.points(xy[moved])
        parts = replace(parts, shapes=shapes, drawn=np.where(moved[:, None], np.nan, parts.drawn))
    if keep_deep:
        if deep.any():
            log.warn(f"Found {counted(deep.sum(), noun)} inside a building, seeing nothing.")
        return parts, np.ones(len(deep), bool)
    return parts.drop(deep, noun, f"more than {amount(SNAP)} m inside a building", log), ~deep


def drop_duplicates(parts: Parts, log: Log) -> Parts:
    """Keep the first of the sites that are in one place."""
    repeated = near_duplicates(shapely.get_coordinates(parts.shapes), SAME_PLACE)
    return parts.drop(repeated, "duplicate site", "in the same place as an earlier one", log)


def near_duplicates(xy: Array, distance: float) -> Array:
    """Mark the points that are within a distance of an earlier point that is not marked."""
    # Exact repeats go first, since n of them would make n² pairs.
    marked = pd.DataFrame(xy).duplicated().to_numpy(copy=True)
    first = np.flatnonzero(~marked)
    pairs = first[
        cKDTree(xy[first], balanced_tree=False).query_pairs(distance, output_type="ndarray")
    ]
    for earlier, later in pairs[np.argsort(pairs[:, 0], kind="stable")].tolist():
        marked[later] |= not marked[earlier]
    return marked
