"""Ranges of azimuths in which cameras may point."""

from dataclasses import dataclass

import numpy as np

from gis_fullview.geometry.angles import STRIDE, signed, turn
from gis_fullview.geometry.tolerances import ANGLE_EPS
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


@dataclass(frozen=True)
class Windows(Rows):
    """The azimuths that keep sight lines in the image, sorted by sight line. 180 is any azimuth."""

    sight: Array
    centre: Array
    half: Array

    def room(self, azimuth: Array) -> Array:
        """Give how far each azimuth is inside its window. Outside, that is negative or NaN."""
        return np.where(self.half >= 180, 180.0, self.half - np.abs(signed(azimuth - self.centre)))

    def united(self) -> "Windows":
        """Join the windows of each sight line that overlap."""
        low = turn(self.centre - self.half)
        order = np.argsort(self.sight * STRIDE + low)
        sight = self.sight[order]
        low = low[order]
        high = low + 2 * self.half[order]
        reached = np.maximum.accumulate(sight * STRIDE + high)
        begins = np.flatnonzero(sight * STRIDE + low > np.r_[-1, reached[:-1]] + ANGLE_EPS)
        sight = sight[begins]
        low = low[begins]
        high = np.maximum.reduceat(high, begins)

        # A line's last window may run past north, and on into its first ones.
        last = np.searchsorted(sight, sight, "right") - 1
        absorbed = (low <= high[last] - 360 + ANGLE_EPS) & (last != np.arange(len(last)))
        np.maximum.at(high, last[absorbed], high[absorbed] + 360)
        half = np.minimum((high - low) / 2, 180)
        return Windows(sight, low + half, np.where(half > 180 - ANGLE_EPS, 180, half)).take(
            ~absorbed
        )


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
