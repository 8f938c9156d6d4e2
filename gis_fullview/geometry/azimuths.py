"""Ranges of azimuths in which cameras may point."""

from dataclasses import dataclass

import numpy as np

from gis_fullview.geometry.angles import turn
from gis_fullview.support.arrays import Array, Rows, least
from gis_fullview.support.compiled import helper, sort_rows


@dataclass(frozen=True)
class AzimuthRanges(Rows):
    """Ranges of allowed azimuths, sorted by camera. Width 0 is one azimuth, and 360 is any."""

    camera: Array
    low: Array
    width: Array

    def room(self, azimuth: Array) -> Array:
        """Give how far each camera may turn and stay allowed, or −1 if it is not allowed now."""
        past = turn(azimuth[self.camera] - self.low)
        inside = np.where(self.width >= 360, 180, np.minimum(past, self.width - past))
        return -least(-np.where(inside >= 0, inside, -1), self.camera, len(azimuth), empty=1)


@helper
def gaps_between(banned: Array, count: int, gaps: Array) -> int:
    """List what some arcs (start, end) leave of the circle, as (low, width), and give the count."""
    if not count:
        gaps[0, 0] = 0.0
        gaps[0, 1] = 360.0
        return 1
    reached = -np.inf
    for k in range(count):
        shift = 360 * np.floor(banned[k, 0] / 360)
        banned[k, 0], banned[k, 1] = banned[k, 0] - shift, banned[k, 1] - shift
        reached = max(reached, banned[k, 1] - 360)
    sort_rows(banned, count)
    found = 0
    for k in range(count):
        if banned[k, 0] >= reached:
            gaps[found, 0] = reached % 360
            gaps[found, 1] = banned[k, 0] - reached
            found += 1
        reached = max(reached, banned[k, 1])
    return found
