"""Where privacy zones show from the positions of some cameras.

An angular sweep, once for each position, lists the bearings and slopes at which a zone shows.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from gis_fullview.geometry.angles import bearing, signed
from gis_fullview.geometry.indexes import EdgeGrid, PointIndex, Ray, index_points
from gis_fullview.geometry.lenses.optics import flat_view
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.sight import profiles
from gis_fullview.geometry.sight.profiles import BESIDE, Query, Scratch
from gis_fullview.geometry.sight.visibility import positions
from gis_fullview.geometry.surroundings.prisms import Prisms
from gis_fullview.geometry.surroundings.world import Occluders, World
from gis_fullview.support.arrays import Array, runs, spread
from gis_fullview.support.batches import batch_size, in_batches
from gis_fullview.support.compiled import helper, int64, kernel, sort_rows
from gis_fullview.support.control import Control

_ROWS_AT_ONCE = 500_000
# The columns of an exposure: two grid bearings, two rises in a metre, a distance, and a zone.
_POSITION, START, END, LOW, HIGH, WITHIN, ZONE, _FIRST_LOW, _FIRST_HIGH = range(9)
_COLUMNS = 9


class Resolution(NamedTuple):
    """How closely a sweep looks. A coarser one errs further on the side of privacy."""

    step: float  # degrees between rays. What one shows is taken to reach to the next on each side.
    alike: float  # Neighbouring rays share a row while their slopes differ by no more than this.
    by_zone: bool = False  # whether each zone gets rows of its own


_USUAL = Resolution(0.25, 0.001)
FINE = Resolution(0.01, 0.0)
BY_ZONE = Resolution(0.2, 0.001, by_zone=True)


@dataclass(frozen=True)
class Exposure:
    """Where zones show from the positions of some cameras."""

    position: Array  # of each camera
    first: Array  # of each position, among the rows
    rows: Array  # in the columns above

    def take(self, cameras: Array) -> "Exposure":
        """Pick or repeat cameras."""
        return Exposure(self.position[cameras], self.first, self.rows)

    def within(self, camera: int, reach: float) -> Array:
        """Give the rows that show from one camera's position, out to a distance."""
        position = self.position[camera]
        rows = self.rows[self.first[position] : self.first[position + 1]]
        return np.asarray(rows[rows[:, WITHIN] <= reach])

    @property
    def any(self) -> Array:
        """Whether some zone shows from each camera's position."""
        return np.diff(self.first)[self.position] > 0


class _Sweep(NamedTuple):
    world: Occluders
    zones: EdgeGrid
    corners: PointIndex
    zone_corners: PointIndex
    eyes: Array  # x, y, z and reach
    toward_zone: Array  # for each eye and whole degree, whether a zone may lie that way
    first_start: Array
    starts: Array
    resolution: Resolution


def sweep_zones(
    world: World,
    zones: Prisms,
    cameras: Cameras,
    face_height: float,
    control: Control,
    resolution: Resolution = _USUAL,
    turn: float | None = None,
) -> Exposure:
    """Sweep around each position that has a zone within the privacy range of one of its cameras.

    With a `turn`, only what each camera could show within so many degrees of its aim is sought.
    """
    bounds = positions(cameras) if turn is None else np.arange(len(cameras) + 1)
    position = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    if not len(zones) or not len(cameras):
        return Exposure(position, np.zeros(len(bounds), np.int64), np.empty((0, _COLUMNS)))
    reach = np.maximum.reduceat(cameras.privacy_range, bounds[:-1])
    eyes = np.column_stack([cameras.xy, cameras.z(face_height)])[bounds[:-1]]
    pauses = np.unique(np.stack([position, cameras.privacy_range]), axis=1)
    first_start, starts = profiles.starting_crossings(
        world, zones, eyes[:, :2], (pauses[0].astype(np.int64), pauses[1])
    )
    zone_corners = index_points(zones.edges[:, :2])
    shared = (world.occluders, zones.grid, world.corners)
    circles = shapely.minimum_bounding_circle(zones.solids)
    centres = shapely.get_coordinates(shapely.centroid(circles))
    radii = shapely.minimum_bounding_radius(zones.solids)

    def batch(part: slice) -> Array:
        low = part.start
        high = part.stop
        xy = eyes[low:high, :2]
        far = reach[low:high, None]
        eye, zone = zones.tree.query(shapely.box(*(xy - far).T, *(xy + far).T))
        toward = _toward(centres[zone] - xy[eye], radii[zone], eye, len(xy))
        if turn is not None:
            toward &= _ahead(cameras.take(part), turn)
        sweep = _Sweep(
            *shared,
            zone_corners,
            np.column_stack([eyes[low:high], reach[low:high]]),
            toward,
            first_start[low : high + 1],
            starts,
            resolution,
        )
        work = profiles.scratch(world, zones, float(reach.max()), int(np.diff(first_start).max()))
        found = [np.empty((0, _COLUMNS))]
        done = 0
        room = _ROWS_AT_ONCE
        while len(found) == 1 or done < len(xy):
            before = done
            out = np.empty((room, _COLUMNS))
            done, count = _sweep(sweep, done, work, out)
            found.append(out[:count] + np.eye(_COLUMNS)[_POSITION] * low)
            room *= 1 if done > before else 4
        return np.concatenate(found)

    size = batch_size(len(eyes))
    rows = np.concatenate(in_batches(batch, len(eyes), size, control, "Checking privacy"))
    return Exposure(position, runs(rows[:, _POSITION].astype(np.int64), len(eyes)), rows)


def _toward(step: Array, radius: Array, eye: Array, count: int) -> Array:
    """Mark the whole degrees in which each eye has some circle."""
    distance = np.hypot(*step.T)
    half = np.degrees(np.arcsin(np.minimum(radius / np.maximum(distance, 1e-9), 1)))
    half = np.where(distance <= radius, 180, half)
    low, high = (np.floor(bearing(step) + sign * (half + 1)).astype(np.int64) for sign in (-1, 1))
    circle, degree = spread(low, high + 1)
    marked = np.zeros((count, 360), np.bool_)
    marked[eye[circle], degree % 360] = True
    return marked


def _ahead(cameras: Cameras, turn: float) -> Array:
    """Mark the whole degrees that each camera's image may reach, even through a real lens."""
    # The image lies within a cone round its axis, and so does that of the lens as a pinhole.
    tall = flat_view(cameras.fov, cameras.vertical_fov, cameras.aspect_ratio)
    cone = np.radians(0.62 * np.hypot(cameras.fov, tall))
    tilt = np.radians(np.abs(cameras.tilt))
    span = np.degrees(np.arcsin(np.clip(np.sin(cone) / np.cos(tilt), 0, 1)))
    span = np.where(cone + tilt >= np.pi / 2, 180, span)
    span = np.where(np.isnan(cone + tilt), cameras.fov / 2, span) + turn + 2
    aim = np.nan_to_num(cameras.azimuth) + cameras.north
    return np.asarray(np.abs(signed(np.arange(360) + 0.5 - aim[:, None])) <= span[:, None])


@helper
def _record(
    work: Scratch,
    count: int,
    start: float,
    end: float,
    out: Array,
    rows: int,
    latest: int,
    tolerance: float,
) -> int:
    """Note one ray's findings, by widening the last `latest` rows if they are alike."""
    found = work.found
    alike = count == latest
    for k in range(count if alike else 0):
        row = out[rows - count + k]
        alike &= found[k, 2] == row[WITHIN] and found[k, 3] == row[ZONE]
        alike &= abs(found[k, 0] - row[_FIRST_LOW]) <= tolerance * (1 + found[k, 0] ** 2)
        alike &= abs(found[k, 1] - row[_FIRST_HIGH]) <= tolerance * (1 + found[k, 1] ** 2)
    rows += 0 if alike else count
    for k in range(count):
        row = out[rows - count + k]
        if not alike:
            row[START] = start
            row[WITHIN] = found[k, 2]
            row[ZONE] = found[k, 3]
            row[LOW] = row[_FIRST_LOW] = found[k, 0]
            row[HIGH] = row[_FIRST_HIGH] = found[k, 1]
        row[LOW], row[HIGH] = min(row[LOW], found[k, 0]), max(row[HIGH], found[k, 1])
        row[END] = end
    return rows


@kernel
def _sweep(sweep: _Sweep, low: int, work: Scratch, out: Array) -> tuple[int, int]:
    """List where zones show from the eyes, from `low` on, until `out` is full.

    Returns the first eye that was not done, and the number of rows.
    """
    rows = int64(0)
    step, alike, by_zone = sweep.resolution
    for eye in range(low, len(sweep.eyes)):
        wanted = False
        first_row = rows
        toward = sweep.toward_zone[eye]
        for degree in range(360):
            wanted |= toward[degree]
        if not wanted:
            continue
        x = sweep.eyes[eye, 0]
        y = sweep.eyes[eye, 1]
        z = sweep.eyes[eye, 2]
        reach = sweep.eyes[eye, 3]
        start = sweep.starts[sweep.first_start[eye] : sweep.first_start[eye + 1]]
        query = Query(np.nan, 0.0, reach, -np.inf, np.inf, np.inf, int64(0), by_zone)
        corners = int64(0)
        for index in (sweep.corners, sweep.zone_corners):
            corners = profiles.corner_bearings(
                sweep.world.walls, index, Ray(x, y, z, 0.0, 0.0, np.nan), reach, 0.0, work, corners
            )
        work.bearings[corners, 0] = 360.0
        sort_rows(work.bearings, corners + 1)
        at = 0.0
        latest = int64(0)
        for corner in range(corners + 1):
            goal = work.bearings[corner, 0]
            steps = math.ceil((goal - at) / step) if goal - at > 2 * BESIDE else -1
            for k in range(steps + 1):
                width = (goal - at) / steps
                count = int64(0)
                angle = min(max(at + k * width, at + BESIDE), goal - BESIDE)
                if toward[min(int(angle), 359)]:
                    ray = Ray(
                        x,
                        y,
                        z,
                        math.sin(math.radians(angle)),
                        math.cos(math.radians(angle)),
                        np.nan,
                    )
                    count = int64(profiles.walk(sweep.world, sweep.zones, ray, query, start, work))
                if rows + count > len(out):
                    return eye, first_row
                left = max(at + (k - 1) * width, at)
                right = min(at + (k + 1) * width, goal)
                rows = _record(work, count, left, right, out, rows, latest, alike)
                latest = count
            at = goal
        for row in range(first_row, rows):
            out[row, _POSITION] = eye
    return len(sweep.eyes), rows
