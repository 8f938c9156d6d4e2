"""What is visible along one bearing: the line-of-sight profile behind views and privacy.

The ray is walked outward from the lens, in the upright plane through its bearing. Whatever it has
passed hides an interval of slopes, and the union of those intervals is kept sorted. That is the
usual viewshed horizon, widened to allow for roofs and crowns that can be seen beneath.
"""

import math
from typing import NamedTuple

import numpy as np

from gis_fullview.geometry.indexes import (
    BASE,
    DISTANCE,
    ENTERING,
    SOLID,
    TOP,
    EdgeGrid,
    PointIndex,
    Ray,
    cast,
    points_within,
)
from gis_fullview.geometry.lenses.pinhole import clip
from gis_fullview.geometry.surroundings.prisms import Prisms
from gis_fullview.geometry.surroundings.terrain import cell_value, ground_at, to_cell
from gis_fullview.geometry.surroundings.world import Occluders, World
from gis_fullview.geometry.tolerances import LENGTH_EPS, TOUCH
from gis_fullview.support.arrays import Array, runs
from gis_fullview.support.compiled import helper, int64, sort_rows

# Rays pass this many degrees to each side of a corner.
BESIDE = 2e-5
# A crossing's kind. A pause only ends a step.
KIND = 2
_WALL, _CROWN, _ZONE, PAUSE = range(4)
_AT_LENS = 1e-7


class Scratch(NamedTuple):
    """The tables that a walk fills."""

    crossings: Array
    active: Array  # the solids and zones whose footprint the walk is in, as crossings
    hidden: Array  # sorted intervals of slopes
    found: Array
    near: Array
    bearings: Array
    step: float  # between readings of the rasters


class Query(NamedTuple):
    """What a walk looks for: faces at a height, or with a height of NaN, zones."""

    face_height: float
    near: float
    far: float
    low_slope: float
    high_slope: float
    longest: float  # the straight distance from lens to face
    shadows: int  # how many intervals of slopes are hidden from the start, in `Scratch.hidden`
    by_zone: bool  # whether each zone's slopes are listed apart


class Step(NamedTuple):
    """A piece of a walk, over which the ground is straight and no footprint begins or ends."""

    near: float
    far: float
    near_ground: float  # counted from the lens
    far_ground: float
    active: int  # rows in use
    hidden: int


def scratch(world: World, zones: Prisms, reach: float, pauses: int = 0) -> Scratch:
    """Make tables that no walk out to `reach` can overfill."""
    terrain = world.terrain
    canopy = min(terrain.canopy.cell / 2, 0.5) if terrain.canopy.values.size else np.inf
    cell = terrain.ground.cell
    step = max(min(max(cell / 4, min(cell / 2, 0.5)), canopy), 0.25)
    edges = sum(len(p.edges) + len(p.solids) for p in (world.obstacles.prisms, world.crowns, zones))
    rows = edges + pauses + int(reach / step) + 4
    corners = 2 * edges + 4
    return Scratch(
        np.empty((rows, 7)),
        np.empty((rows, 7)),
        np.empty((5 * rows, 2)),
        np.empty((4 * rows, 4)),
        np.empty(corners, np.int64),
        np.empty((corners, 1)),
        float(step),
    )


def starting_crossings(
    world: World, zones: Prisms, xy: Array, pauses: tuple[Array, Array] | None = None
) -> tuple[Array, Array]:
    """List what every ray from each point starts with, as (offsets by point, crossings).

    Those are the footprints that the point is in, and any `pauses`, given as (point, distance).
    """
    owners = []
    tables = []
    for kind, prisms in enumerate((world.obstacles.prisms, world.crowns, zones)):
        point, solid = prisms.footprints(xy)
        table = np.zeros((len(point), 7))
        table[:, ENTERING] = 1
        table[:, KIND] = kind
        table[:, SOLID] = solid
        table[:, BASE] = prisms.base[solid] + LENGTH_EPS
        table[:, TOP] = prisms.top[solid] - LENGTH_EPS
        owners.append(point)
        tables.append(table)
    if pauses:
        table = np.zeros((len(pauses[0]), 7))
        table[:, DISTANCE] = pauses[1]
        table[:, KIND] = PAUSE
        owners.append(pauses[0])
        tables.append(table)
    owner = np.concatenate(owners)
    order = np.argsort(owner, kind="stable")
    return runs(owner[order], len(xy)), np.concatenate(tables)[order]


@helper
def corner_bearings(
    walls: EdgeGrid,
    corners: PointIndex,
    ray: Ray,
    reach: float,
    start: float,
    work: Scratch,
    count: int,
) -> int:
    """Add to `work.bearings` the degrees from `start` to each corner that no endless wall hides."""
    for k in range(points_within(corners, ray.x, ray.y, reach, work.near)):
        east = corners.xy[work.near[k], 0] - ray.x
        north = corners.xy[work.near[k], 1] - ray.y
        distance = math.sqrt(east * east + north * north)
        if distance > _AT_LENS:
            toward = Ray(ray.x, ray.y, ray.z, east / distance, north / distance, np.nan)
            if cast(walls, toward, distance, work.crossings, int64(0))[1] == distance:
                work.bearings[count, 0] = (math.degrees(math.atan2(east, north)) - start) % 360
                count += 1
    return count


@helper
def hide(hidden: Array, count: int, low: float, high: float) -> int:
    """Add an interval to a sorted list of disjoint ones, and give the list's new length."""
    first = 0
    while first < count and hidden[first, 1] < low:
        first += 1
    last = first
    while last < count and hidden[last, 0] <= high:
        low = min(low, hidden[last, 0])
        high = max(high, hidden[last, 1])
        last = last + 1
    shift = 1 - (last - first)
    for k in range(count - last if shift else 0):
        i = count - 1 - k if shift > 0 else last + k
        hidden[i + shift, 0], hidden[i + shift, 1] = hidden[i, 0], hidden[i, 1]
    hidden[first, 0] = low
    hidden[first, 1] = high
    return count + shift


@helper
def _hide_prism(hidden: Array, count: int, base: float, top: float, near: float, far: float) -> int:
    """Hide the slopes that meet a prism between two distances. Heights count from the lens."""
    near = max(near, _AT_LENS)
    far = max(far, _AT_LENS)
    return hide(hidden, count, min(base / near, base / far), max(top / near, top / far))


@helper
def _cross(active: Array, count: int, crossing: Array) -> int:
    """Enter or leave a footprint, and give the number of rows in `active`.

    A row counts entries less exits, so the order of two crossings at one corner does not matter.
    """
    row = 0
    while row < count and (active[row, SOLID], active[row, KIND]) != (
        crossing[SOLID],
        crossing[KIND],
    ):
        row += 1
    known = row < count
    entering = crossing[ENTERING]
    if crossing[DISTANCE] < _AT_LENS and known == (entering > 0):
        return count  # a lens on the outline was already taken to be on this side
    if not known:
        for column in range(7):
            active[row, column] = crossing[column]
        return count + 1
    active[row, ENTERING] += entering
    if active[row, ENTERING] == 0:
        count -= 1
        for column in range(7):
            active[row, column] = active[count, column]
    return count


@helper
def _gather(
    world: Occluders, zones: EdgeGrid, ray: Ray, far: float, start: Array, table: Array
) -> tuple[int, float]:
    """List a ray's crossings in order, and give their count and how far the ray gets."""
    count = int64(len(start))
    for row in range(count):
        for column in range(7):
            table[row, column] = start[row, column]
    for kind, grid in enumerate((world.walls, world.crowns, zones)):
        before = count
        count, far = cast(grid, ray, far, table, count)
        for row in range(before, count):
            table[row, KIND] = kind
    sort_rows(table, count)
    return count, far


@helper
def walk(
    world: Occluders, zones: EdgeGrid, ray: Ray, query: Query, start: Array, work: Scratch
) -> int:
    """Fill `work.found` with what a ray shows, and give the number of rows.

    For faces, a row is an interval of distances at which they are visible. For zones, it is an
    interval of slopes at which one is visible, the next pause, within which it lies, and the zone.
    """
    table = work.crossings
    active = work.active
    hidden = work.hidden
    crossings, stop = _gather(world, zones, ray, query.far, start, table)
    passed = 0
    inside = int64(0)
    shadows = query.shadows
    found = int64(0)
    near = 0.0
    ground = ground_at(world.ground, ray.x, ray.y) - ray.z
    while near < stop:
        while passed < crossings and table[passed, DISTANCE] <= near:
            crossing = table[passed]
            passed = passed + 1
            if crossing[KIND] < _ZONE and near > TOUCH / 2:
                base = crossing[BASE] - ray.z
                top = crossing[TOP] - ray.z
                shadows = _hide_prism(hidden, shadows, base, top, near, near)
            if crossing[KIND] != PAUSE and crossing[SOLID] >= 0:
                inside = _cross(active, inside, crossing)
        far = min(stop, near + work.step, table[passed, DISTANCE] if passed < crossings else stop)
        beyond = ground_at(world.ground, ray.x + far * ray.east, ray.y + far * ray.north) - ray.z

        # A cell of the canopy is a prism that lasts for this step.
        middle = (ground + beyond) / 2 + ray.z
        count = inside
        if world.canopy.values.size:
            halfway = (near + far) / 2
            column, row = to_cell(
                world.canopy, ray.x + halfway * ray.east, ray.y + halfway * ray.north
            )
            crown = cell_value(world.canopy, column, row)
            if crown > world.crown_base:
                active[count, ENTERING] = 1
                active[count, KIND] = _CROWN
                active[count, BASE] = middle + world.crown_base
                active[count, TOP] = middle + crown
                count += 1

        step = Step(near, far, ground, beyond, count, shadows)
        if np.isnan(query.face_height):
            for row in range(count if query.by_zone else 1):
                zone = active[row, SOLID] if query.by_zone else -1.0
                if not query.by_zone or active[row, KIND] == _ZONE:
                    found = _zone_slopes(ray, step, zone, start, work, found)
        else:
            found = _face_distances(ray, step, query, work, found)

        for row in range(count):
            if active[row, KIND] != _ZONE and active[row, ENTERING] > 0:
                base = active[row, BASE] - ray.z
                top = active[row, TOP] - ray.z
                shadows = _hide_prism(hidden, shadows, base, top, near, far)
        if world.ground.values.size:
            shadows = hide(hidden, shadows, -np.inf, (beyond - TOUCH) / far)
        near = far
        ground = beyond
    return found


@helper
def _gap(work: Scratch, step: Step, gap: int, low: float, high: float) -> tuple[float, float]:
    """Narrow an interval of slopes to one of the gaps between the hidden intervals."""
    return (
        max(low, work.hidden[gap - 1, 1]) if gap else low,
        min(high, work.hidden[gap, 0]) if gap < step.hidden else high,
    )


@helper
def _face_distances(ray: Ray, step: Step, query: Query, work: Scratch, count: int) -> int:
    """Add the distances within a step at which a face is visible."""
    # A face at distance r is `offset + grade · r` above the lens.
    grade = (step.far_ground - step.near_ground) / (step.far - step.near)
    offset = step.near_ground + query.face_height - grade * step.near
    low = query.low_slope
    high = query.high_slope
    z = ray.z + offset + grade * (step.near + step.far) / 2
    active = work.active
    for row in range(step.active):
        if active[row, ENTERING] > 0:
            entry = max(step.near, _AT_LENS)
            if z >= active[row, TOP]:
                low = max(low, (active[row, TOP] - ray.z) / entry)
            elif z <= active[row, BASE]:
                high = min(high, (active[row, BASE] - ray.z) / entry)
            else:
                return count
    nearest = max(step.near, query.near)
    farthest = step.far
    if query.longest < np.inf:
        room = query.longest**2 * (1 + grade * grade) - offset * offset
        centre = -offset * grade
        half = math.sqrt(max(room, 0.0))
        nearest = max(nearest, (centre - half) / (1 + grade * grade))
        farthest = min(farthest, (centre + half) / (1 + grade * grade))
    for k in range(step.hidden + 1):
        # Faces below the lens rise in the image as they recede, and those above it sink.
        least, most = _gap(work, step, k if offset < 0 else step.hidden - k, low, high)
        if least > most or least == np.inf or most == -np.inf:
            continue
        start, end = clip(nearest, farthest, grade - least, -offset)
        start, end = clip(start, end, most - grade, offset)
        if end <= start:
            continue
        if count and start - work.found[count - 1, 1] < TOUCH:
            work.found[count - 1, 1] = end
        elif count < len(work.found):
            work.found[count, 0] = start
            work.found[count, 1] = end
            count += 1
    return count


@helper
def _zone_slopes(ray: Ray, step: Step, zone: float, start: Array, work: Scratch, count: int) -> int:
    """Add the slopes at which a zone, or with −1 any zone, is visible within a step."""
    active = work.active
    found = work.found
    height = -np.inf
    floor = -np.inf
    ground = ray.z + min(step.near_ground, step.far_ground)
    for row in range(step.active):
        if active[row, ENTERING] > 0 and active[row, KIND] == _ZONE:
            if zone < 0 or active[row, SOLID] == zone:
                height = max(height, active[row, TOP] + LENGTH_EPS)
        elif step.near < _AT_LENS and active[row, BASE] < ray.z < active[row, TOP]:
            return count
        elif active[row, ENTERING] > 0 and active[row, BASE] <= ground:
            floor = max(floor, active[row, TOP] - ray.z)
    # The part of a zone that is inside a building cannot be seen.
    buried = floor > max(step.near_ground, step.far_ground) + height
    if height < 0 or buried or step.far < TOUCH / 10:
        return count
    near = max(step.near, _AT_LENS)
    low = min(max(step.near_ground, floor) / near, max(step.far_ground, floor) / step.far)
    high = max((step.near_ground + height) / near, (step.far_ground + height) / step.far)
    within = np.inf
    for row in range(len(start)):
        if start[row, KIND] == PAUSE and start[row, DISTANCE] >= step.far:
            within = min(within, start[row, DISTANCE])
    for gap in range(step.hidden + 1):
        least, most = _gap(work, step, gap, low, high)
        if least >= most:
            continue
        row = count - 1
        while row >= 0 and found[row, 2] == within:
            if found[row, 3] == zone and least <= found[row, 1] and most >= found[row, 0]:
                break
            row -= 1
        if row < 0 or found[row, 2] != within:
            # If the table is full, the last interval grows, which errs on the side of privacy.
            row, count = (count, count + 1) if count < len(found) else (count - 1, count)
            if count < len(found):
                found[row, 0] = least
                found[row, 1] = most
                found[row, 2] = within
                found[row, 3] = zone
        found[row, 0], found[row, 1] = min(found[row, 0], least), max(found[row, 1], most)
    return count
