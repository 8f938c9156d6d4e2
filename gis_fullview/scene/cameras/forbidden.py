"""Places where no new camera may go."""

import numpy as np
import shapely
from scipy.spatial import cKDTree

from gis_fullview.geometry.points import Cameras
from gis_fullview.reading.cleaning import Parts
from gis_fullview.scene.cameras.mounting import SAME_SITE
from gis_fullview.support.log import Log
from gis_fullview.support.wording import amount, counted

# A point forbids the nearest site within this many metres.
REACH = 1.1


def without_forbidden(cameras: Cameras, layers: list[Parts], log: Log) -> Cameras:
    """Leave out the new cameras in forbidden places, but for those that are locked."""
    new = np.flatnonzero(~cameras.existing)
    if not layers or not len(new):
        return cameras
    xy = cameras.xy[new]
    barred = np.zeros(len(cameras), bool)
    index = cKDTree(xy)
    for parts in layers:
        is_point = shapely.get_dimensions(parts.shapes) == 0
        inside = shapely.STRtree(parts.shapes[~is_point]).query(shapely.points(xy), "intersects")[0]
        barred[new[inside]] = True
        points = shapely.get_coordinates(parts.shapes[is_point])
        distance = index.query(points)[0]
        hit = distance <= REACH
        for near in index.query_ball_point(points[hit], distance[hit] + SAME_SITE):
            barred[new[near]] = True
        if not hit.all() and not parts.layer.stored:
            log.warn(
                f"{parts.layer.name}: there is no site within {amount(REACH)} m of "
                f"{parts.layer.rows(parts.row[is_point][~hit])}, so nothing is forbidden there."
            )
    if (stays := barred & cameras.locked).any():
        log.warn(f"Kept {counted(stays.sum(), 'locked camera')} in a forbidden place.")
    return cameras.take(~barred | cameras.locked)
