"""The stretches of routes that cameras see, pace by pace."""

from functools import cached_property

import numpy as np

from gis_fullview.geometry.angles import bearing, turn
from gis_fullview.geometry.points import Cameras, SightLines
from gis_fullview.geometry.shapes.routes import LINK_PACES
from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.geometry.tolerances import LENGTH_EPS
from gis_fullview.support.arrays import Array, first_of_each, offsets, runs, spread


class Paces:
    """Has a sight line to each pace of some stretches. What routes share is listed only once."""

    def __init__(self, visibility: Visibility, cameras: Cameras, sights: SightLines) -> None:
        routes = visibility.routes
        assert routes is not None and sights.stretch is not None
        network = routes.network
        self.stretch = sights.stretch
        self.code = routes.distinct(sights.camera, sights.stretch)
        self.distinct = first_of_each(self.code)
        first, last = sights.stretch[self.distinct].T.astype(np.int64)
        owner, step = spread(first // LINK_PACES, last // LINK_PACES + 1)
        begins = step * LINK_PACES
        stops = np.minimum(begins + network.paces[network.link[step]], last[owner] + 1)
        of_step, self.number = spread(np.maximum(begins, first[owner]), stops)
        self.owner = owner[of_step]  # of each pace, among the distinct stretches

        link = network.link[self.number // LINK_PACES]
        self.walked = offsets(np.hypot(*network.pace[link].T))
        self.seen_for = network.seen_for[link] - LENGTH_EPS
        rows = self.distinct[self.owner]
        camera = sights.camera[rows]
        outward = turn(
            bearing(routes.place(self.number) - cameras.xy[camera]) - cameras.north[camera]
        )
        alone = np.column_stack([self.number, self.number])
        self.lines = SightLines(camera, sights.target[rows], outward, turn(outward + 180), alone)

    def runs(self, marked: Array) -> tuple[Array, Array]:
        """List the runs of marked paces that are long enough, as (sight line, stretch)."""
        follows = marked[1:] & marked[:-1] & (np.diff(self.owner) == 0)
        first = np.flatnonzero(marked & ~np.r_[False, follows])
        last = np.flatnonzero(marked & ~np.r_[follows, False])
        is_long = self.walked[last + 1] - self.walked[first] >= self.seen_for[first]
        ends = np.column_stack([first, last])[is_long]
        bounds = runs(self.owner[ends[:, 0]], len(self.distinct))
        sight, run = spread(bounds[self.code], bounds[self.code + 1])
        # Routes that share a stretch number its paces differently.
        shift = self.stretch[sight, 0] - self.stretch[self.distinct[self.code[sight]], 0]
        return sight, (self.number[ends[run]] + shift[:, None]).astype(np.int32)

    def least_ahead(self, values: Array) -> Array:
        """Give each pace the least value until the face has been seen for long enough.

        That is −∞ where the stretch ends first.
        """
        start = np.arange(len(values))
        ends = np.column_stack([start, self._stops]).ravel()
        lowest = np.minimum.reduceat(np.r_[values, np.inf], ends)[::2]
        return np.where(self._stops > start, lowest, -np.inf)

    def best(self, values: Array) -> Array:
        """Give the pace with the highest value on each sight line's stretch."""
        order = np.lexsort((-values, self.owner))
        return np.asarray(order[runs(self.owner, len(self.distinct))[self.code]])

    @cached_property
    def _stops(self) -> Array:
        """The pace before which each has been seen for long enough, or else that pace itself."""
        start = np.arange(len(self.owner))
        stop = np.maximum(np.searchsorted(self.walked, self.walked[:-1] + self.seen_for), start + 1)
        limit = runs(self.owner, len(self.distinct))[self.owner + 1]
        return np.where(stop <= limit, stop, start)
