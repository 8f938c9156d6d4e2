"""The stretches of routes on which a camera could see the walker's face, however it is aimed."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from gis_fullview.geometry.angles import bearing, turn
from gis_fullview.geometry.indexes import PointIndex, index_points, points_within
from gis_fullview.geometry.points import SightLines
from gis_fullview.geometry.shapes.routes import LINK_PACES, PACE, Network, Routes
from gis_fullview.geometry.sight.occlusion import (
    BUILDING,
    CLEAR,
    MASK,
    Lenses,
    hider,
    is_in_range,
    mask_distance,
)
from gis_fullview.geometry.surroundings.terrain import ground_at
from gis_fullview.geometry.surroundings.world import Occluders, World
from gis_fullview.geometry.tolerances import LENGTH_EPS, TOUCH
from gis_fullview.settings import limits
from gis_fullview.support.arrays import Array, offsets, spread
from gis_fullview.support.batches import batch_size, in_batches
from gis_fullview.support.compiled import helper, int64, kernel
from gis_fullview.support.control import Control

_ROWS_AT_ONCE = 1_000_000
# The columns of the kernel's output, and of its table of paces.
_CAMERA, _ROUTE, _FIRST, _LAST, _HIDDEN_BY = range(5)
_CAUSE, _DISTANCE, _SLANT, _MASKED_FROM = range(4)


class _Ground(NamedTuple):
    """Where the links are."""

    middles: PointIndex
    first_pace: Array  # of each link
    tiers: Array  # of each pace, for buildings and then for crowns


class _Scratch(NamedTuple):
    near: Array
    paces: Array  # of the links that are near
    seen: Array  # a bit mask for each link
    hidden: Array  # the same for the paces that the cause in hand hides
    crossings: Array


class RouteTracer:
    """Traces one set of routes through one world."""

    def __init__(self, routes: Routes, world: World) -> None:
        self.routes = routes
        self.world = world

    def trace(
        self, lenses: Lenses, steepest: float, worst: int, control: Control
    ) -> tuple[SightLines, Array]:
        """List the stretches by camera and route, with what hides each, up to the cause `worst`."""
        world = self.world.occluders
        network = self.routes.network
        ground = self._ground
        worst = CLEAR if self.world.is_bare_plain else worst
        counts = []

        def batch(part: slice) -> tuple[SightLines, Array]:
            low = part.start
            found: list[Array] = []
            room = _ROWS_AT_ONCE
            scratch = self._scratch()
            while not found or low < part.stop:
                out = np.empty((room, 5), np.int32)
                done, count = _trace(
                    world, lenses, network, ground, steepest, worst, low, part.stop, scratch, out
                )
                found.append(out[:count])
                room *= 4 if done == low else 1
                low = done
            rows = np.concatenate(found)
            counts.append(len(rows))
            limits.check(
                sum(counts), limits.SIGHT_LINES, "sight lines", "Use fewer routes, sites or models."
            )
            rows = rows[np.argsort(rows[:, _CAMERA].astype(np.int64) << 32 | rows[:, _FIRST])]
            return self._as_lines(rows, lenses), rows[:, _HIDDEN_BY].astype(np.int8)

        places = len(lenses.first) - 1
        parts = in_batches(batch, places, batch_size(places, 8), control, "Tracing routes")
        lines, hidden_by = zip(*parts, strict=True)
        return SightLines.join(lines), np.concatenate(hidden_by)

    def _as_lines(self, rows: Array, lenses: Lenses) -> SightLines:
        camera = rows[:, _CAMERA].copy()
        stretch = rows[:, [_FIRST, _LAST]]
        outward = turn(
            bearing(self.routes.middles(stretch) - lenses.xy[camera]) - lenses.north[camera]
        )
        return SightLines(camera, rows[:, _ROUTE].copy(), outward, turn(outward + 180), stretch)

    @cached_property
    def _ground(self) -> _Ground:
        network = self.routes.network
        ends = network.start + network.pace * network.paces[:, None]
        first_pace = offsets(network.paces)
        tiers = np.zeros((first_pace[-1], 2), np.float32)
        solids = self.world.obstacles.prisms.finite, self.world.crowns
        if any(map(len, solids)):
            lines = shapely.linestrings(np.stack([network.start, ends], axis=1))
        for column, prisms in enumerate(solids):
            if not len(prisms):
                continue
            crossing = np.unique(prisms.tree.query(lines, "intersects")[0])
            which, nth = spread(np.zeros_like(crossing), network.paces[crossing])
            link = crossing[which]
            xy = network.start[link] + network.pace[link] * (nth + 0.5)[:, None]
            z = self.world.terrain.height(xy) + network.face_height[link]
            tiers[first_pace[link] + nth, column] = prisms.tiers(xy, z)
        return _Ground(index_points((network.start + ends) / 2), first_pace, tiers)

    def _scratch(self) -> _Scratch:
        # Memory that is never written costs nothing, so these allow for the worst case.
        links = len(self.routes.network.paces)
        return _Scratch(
            near=np.empty(links, np.int64),
            paces=np.empty((links, LINK_PACES, 4)),
            seen=np.zeros(links, np.int64),
            hidden=np.zeros(links, np.int64),
            crossings=np.empty((self.world.most_crossings, 7)),
        )


@helper
def _test_paces(
    world: Occluders,
    lenses: Lenses,
    position: int,
    reach: float,
    steepest: float,
    network: Network,
    ground: _Ground,
    link: int,
    paces: Array,
    crossings: Array,
) -> bool:
    """Find what hides each pace of a link from a camera's place. Gives False if all are lost."""
    camera = lenses.first[position]
    x = lenses.xy[camera, 0]
    y = lenses.xy[camera, 1]
    face_height = network.face_height[link]
    mount = face_height if np.isnan(lenses.height[camera]) else lenses.height[camera]
    eye = x, y, lenses.ground[camera] + mount
    ahead_x = network.pace[link, 0]
    ahead_y = network.pace[link, 1]
    least_cosine = network.facing_cosine[link] * math.sqrt(ahead_x * ahead_x + ahead_y * ahead_y)
    found = False
    for nth in range(network.paces[link]):
        paces[nth, _CAUSE] = BUILDING
        east = network.start[link, 0] + (nth + 0.5) * ahead_x - x
        north = network.start[link, 1] + (nth + 0.5) * ahead_y - y
        distance = math.sqrt(east * east + north * north)
        turned_away = -(east * ahead_x + north * ahead_y) < least_cosine * distance - 1e-12
        if turned_away or not TOUCH <= distance <= reach:
            continue
        face = x + east, y + north, ground_at(world.ground, x + east, y + north) + face_height
        rise = face[2] - eye[2]
        if abs(rise) > steepest * distance:
            continue
        pace = ground.first_pace[link] + nth
        walls = lenses.tiers[camera, 0] - ground.tiers[pace, 0]
        crowns = lenses.tiers[camera, 1] - ground.tiers[pace, 1]
        paces[nth, _CAUSE] = hider(world, eye, face, walls, crowns, crossings)
        paces[nth, _DISTANCE] = distance
        paces[nth, _SLANT] = math.sqrt(distance * distance + rise * rise)
        paces[nth, _MASKED_FROM] = np.inf
        if paces[nth, _CAUSE] == CLEAR and len(world.masks.edges):
            paces[nth, _MASKED_FROM] = mask_distance(world, lenses, position, eye, face, crossings)
        found = found or paces[nth, _CAUSE] != BUILDING
    return found


@helper
def _mark_seen(
    lenses: Lenses, camera: int, network: Network, near: int, cause: int, scratch: _Scratch
) -> bool:
    """Mark the paces that a camera sees if `cause` is ignored. Tells whether any needs that."""
    needed = False
    for k in range(near):
        link = scratch.near[k]
        seen = 0
        hidden = 0
        for nth in range(network.paces[link]):
            pace = scratch.paces[k, nth]
            hidden_by = pace[_CAUSE]
            if hidden_by == CLEAR and pace[_MASKED_FROM] <= lenses.privacy_range[camera]:
                hidden_by = MASK
            if hidden_by <= cause and is_in_range(
                lenses, camera, pace[_DISTANCE], pace[_SLANT], network.quality[link]
            ):
                seen |= 1 << nth
                hidden |= (hidden_by == cause) << nth
        scratch.seen[link] = seen
        scratch.hidden[link] = hidden
        needed = needed or hidden != 0
    return needed


@helper
def _follow(network: Network, scratch: _Scratch, step: int, nth: int) -> tuple[int, float, bool]:
    """Walk on while the face is seen. Gives the last pace, the length, and if any is hidden."""
    length = 0.0
    hidden = False
    while True:
        link = network.link[step]
        first = nth
        while scratch.seen[link] >> nth & 1:
            nth += 1
        length += (nth - first) * math.hypot(network.pace[link, 0], network.pace[link, 1])
        hidden = hidden or (scratch.hidden[link] & ((1 << nth) - 1)) >> first != 0
        goes_on = nth == network.paces[link] and step + 1 < len(network.link)
        goes_on = goes_on and network.piece[step + 1] == network.piece[step]
        if not (goes_on and scratch.seen[network.link[step + 1]] & 1):
            return step * LINK_PACES + nth - 1, length, hidden
        step += 1
        nth = int64(0)


@helper
def _was_seen_before(network: Network, seen: Array, step: int) -> bool:
    """Tell whether the last pace before a step is seen."""
    if step == 0 or network.piece[step - 1] != network.piece[step]:
        return False
    link = network.link[step - 1]
    return bool(seen[link] >> (network.paces[link] - 1) & 1)


@helper
def _list_stretches(
    network: Network, scratch: _Scratch, link: int, camera: int, cause: int, out: Array, count: int
) -> int:
    """Add the stretches that begin on a link. The count goes on even when the output is full."""
    beginnings = scratch.seen[link] & ~(scratch.seen[link] << 1)
    for nth in range(network.paces[link] if beginnings else 0):
        if not beginnings >> nth & 1:
            continue
        for use in range(network.first_use[link], network.first_use[link + 1]):
            step = int64(network.uses[use])
            if nth == 0 and _was_seen_before(network, scratch.seen, step):
                continue
            last, length, needs_cause = _follow(network, scratch, step, nth)
            if not needs_cause or length < network.seen_for[link] - LENGTH_EPS:
                continue
            if count < len(out):
                out[count, _CAMERA] = camera
                out[count, _ROUTE] = network.route[step]
                out[count, _FIRST] = step * LINK_PACES + nth
                out[count, _LAST] = last
                out[count, _HIDDEN_BY] = cause
            count += 1
    return count


@kernel
def _trace(
    world: Occluders,
    lenses: Lenses,
    network: Network,
    ground: _Ground,
    steepest: float,
    worst: int,
    low: int,
    high: int,
    scratch: _Scratch,
    out: Array,
) -> tuple[int, int]:
    """List the stretches of the positions `low` to `high`, until the output is full.

    Returns the first position that was not done, and the number of stretches.
    """
    count = int64(0)
    for position in range(low, high):
        first = lenses.first[position]
        last = lenses.first[position + 1]
        reach = 0.0
        for camera in range(first, last):
            reach = max(reach, lenses.max_range[camera] + LENGTH_EPS)
        x = lenses.xy[first, 0]
        y = lenses.xy[first, 1]
        near = int64(0)
        around = points_within(ground.middles, x, y, reach + LINK_PACES * PACE / 2, scratch.near)
        for k in range(around):
            link = ground.middles.number[scratch.near[k]]
            paces = scratch.paces[near]
            if _test_paces(
                world,
                lenses,
                position,
                reach,
                steepest,
                network,
                ground,
                link,
                paces,
                scratch.crossings,
            ):
                scratch.near[near] = link
                near += 1

        before = count
        for camera in range(first, last):
            for cause in range(CLEAR, worst + 1):
                needed = _mark_seen(lenses, camera, network, near, cause, scratch)
                for k in range(near if needed else 0):
                    count = _list_stretches(
                        network, scratch, scratch.near[k], camera, cause, out, count
                    )
        for k in range(near):
            scratch.seen[scratch.near[k]] = 0
        if count > len(out):
            return position, before
    return high, count
