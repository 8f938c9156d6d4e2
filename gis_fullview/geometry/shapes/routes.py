"""Routes, cut into paces. What several routes share is held, and traced, only once.

A route is a sequence of *steps*, each along a *link*: a straight piece that is walked one way. A
link has up to 32 *paces*, so that a bit mask can say which of them a camera sees. A pace is judged
at its middle, and is numbered as 32 times its step, plus its place in the link.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from gis_fullview.geometry.points import Targets
from gis_fullview.geometry.surroundings.prisms import segments
from gis_fullview.geometry.tolerances import ANGLE_EPS
from gis_fullview.settings import limits
from gis_fullview.support.arrays import Array, first_of_each, offsets, runs, spread

PACE = 0.2  # metres, at most
LINK_PACES = 32


class Network(NamedTuple):
    """The links and the steps, as the kernels take them."""

    start: Array  # of each link
    pace: Array  # the vector of one of its paces
    paces: Array
    face_height: Array
    quality: Array
    facing_cosine: Array  # of half the facing angle
    seen_for: Array
    first_use: Array
    uses: Array  # the steps, sorted by link
    link: Array  # of each step
    route: Array
    piece: Array  # A track is in pieces where it stops or jumps.


@dataclass(frozen=True)
class Routes:
    """The lines that people walk, and the target shape that each one is."""

    lines: Array
    shape: Array
    network: Network

    @classmethod
    def of(cls, lines: Array, needs: Targets, seen_for: Array) -> Routes:
        """Cut lines into links. Routes share a link only if they have the same needs.

        A line may be in pieces. Nothing is seen between them, where the route is drawn straight.
        """
        pieces, owner = shapely.get_parts(lines, return_index=True)
        ends, piece = segments(pieces)
        route = owner[piece]
        cosine = np.cos(np.radians(np.minimum(needs.facing_angle / 2 + ANGLE_EPS, 180)))
        terms = np.column_stack([needs.face_height, needs.quality, cosine, seen_for])
        segment = _numbered(np.column_stack([ends, _numbered(terms)[route]]))
        first = first_of_each(segment)
        along = ends[first, 2:] - ends[first, :2]
        paces = np.ceil(np.hypot(*along.T) / PACE).astype(np.int64)
        remedy = "Use fewer routes, or clip them to the area."
        limits.check(paces.sum(), limits.PACES, "paces along distinct routes", remedy)

        links = -(-paces // LINK_PACES)
        owner, nth = spread(np.zeros_like(links), links)
        pace = (along / paces[:, None])[owner]
        first_link = offsets(links)
        of_step, link = spread(first_link[segment], first_link[segment + 1])
        limits.check(len(link), limits.ROUTE_STEPS, "steps along routes", remedy)
        of_link = route[first[owner]]
        network = Network(
            start=ends[first[owner], :2] + pace * (nth * LINK_PACES)[:, None],
            pace=pace,
            paces=np.minimum(paces[owner] - nth * LINK_PACES, LINK_PACES),
            face_height=needs.face_height[of_link],
            quality=needs.quality[of_link],
            facing_cosine=cosine[of_link],
            seen_for=seen_for[of_link],
            first_use=runs(link, len(owner)),
            uses=np.argsort(link, kind="stable").astype(np.int32),
            link=link.astype(np.int32),
            route=route[of_step].astype(np.int32),
            piece=piece[of_step].astype(np.int32),
        )
        xy, line = shapely.get_coordinates(lines, return_index=True)
        return cls(np.asarray(shapely.linestrings(xy, indices=line)), needs.shape, network)

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, paces: Array, share: float = 0.5) -> Array:
        """Give the point that lies a share of the way along each of some paces."""
        step, nth = np.divmod(paces, LINK_PACES)
        link = self.network.link[step]
        return np.asarray(
            self.network.start[link] + self.network.pace[link] * (nth + share)[:, None]
        )

    def middles(self, stretch: Array) -> Array:
        """Give a point about halfway along each stretch."""
        middle = (stretch[:, 0].astype(np.int64) + stretch[:, 1]) // 2
        step, nth = np.divmod(middle, LINK_PACES)
        nth = np.minimum(nth, self.network.paces[self.network.link[step]] - 1)
        return self.place(step * LINK_PACES + nth)

    def draw(self, stretch: Array) -> Array:
        """Give each stretch as a line."""
        first, last = stretch.T.astype(np.int64)
        line, step = spread(first // LINK_PACES, last // LINK_PACES + 1)
        corners = self.place(np.maximum(step * LINK_PACES, first[line]), 0)
        line = np.r_[line, np.arange(len(stretch))]
        order = np.argsort(line, kind="stable")
        xy = np.r_[corners, self.place(last, 1)]
        return (
            np.asarray(shapely.linestrings(xy[order], indices=line[order]))
            if len(xy)
            else np.empty(0, object)
        )

    def distinct(self, camera: Array, stretch: Array) -> Array:
        """Number the pairs of camera and stretch, alike where two routes go the same way."""
        step, nth = np.divmod(stretch, LINK_PACES)
        path = self._marks[step[:, 1] + 1] - self._marks[step[:, 0]]
        ends = (camera.astype(np.int64) * LINK_PACES + nth[:, 0]) * LINK_PACES + nth[:, 1]
        order = self.network.link[step[:, 0]].astype(np.int64) << 38
        return np.asarray(pd.factorize(path + pd.util.hash_array(ends + order))[0])

    @cached_property
    def _marks(self) -> Array:
        """A running sum of the links' hashes, whose differences tell stretches apart."""
        hashes = pd.util.hash_array(self.network.link.astype(np.int64) + 1)
        return np.r_[np.uint64(0), np.cumsum(hashes, dtype=np.uint64)]


def _numbered(rows: Array) -> Array:
    """Give equal rows the same number."""
    hashes = pd.util.hash_pandas_object(pd.DataFrame(rows), index=False)
    return np.asarray(pd.factorize(hashes)[0])
