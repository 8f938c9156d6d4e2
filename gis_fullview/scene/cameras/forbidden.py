"""Places where no new camera may go."""

import numpy as np
import shapely
from scipy.spatial import cKDTree

from gis_fullview.geometry.points import Cameras
from gis_fullview.reading.cleaning import Parts
from gis_fullview.scene.cameras.snapping import SAME_SITE
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import amount

# A point forbids the nearest site within this many metres.
REACH = 1.1


def is_forbidden(cameras: Cameras, layers: list[Parts], log: Log) -> Array:
    """Mark the new cameras that are in forbidden places."""
    new = np.flatnonzero(~cameras.existing)
    barred = np.zeros(len(cameras), bool)
    if not layers or not len(new):
        return barred
    xy = cameras.xy[new]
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
    return barred
