"""The outer corners of buildings."""

import numpy as np
import shapely

from gis_fullview.geometry.angles import bearing, signed
from gis_fullview.geometry.surroundings.prisms import segments
from gis_fullview.support.arrays import Array, runs

# A wall that bends by less is a curve, and a jog shallower than this many metres is trim.
_SHARP = 35.0
_TRIM = 0.3


def corners(rings: Array) -> tuple[Array, Array]:
    """Find the convex corners of rings that have the outside on their right.

    Returns their positions, and the grid bearing that points straight out from each.
    """
    edges, ring = segments(shapely.simplify(rings, _TRIM))
    direction = bearing(edges[:, 2:] - edges[:, :2])
    bounds = runs(ring, len(rings))
    previous = np.arange(len(edges)) - 1
    filled = np.diff(bounds) > 0
    previous[bounds[:-1][filled]] = bounds[1:][filled] - 1
    leftward = signed(direction[previous] - direction)
    sharp = leftward >= _SHARP
    return edges[sharp, :2], (direction + leftward / 2 + 90)[sharp]
