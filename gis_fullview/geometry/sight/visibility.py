"""Which targets each camera can see, whichever way it is turned and tilted."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from gis_fullview.geometry.angles import heading
from gis_fullview.geometry.indexes import index_points
from gis_fullview.geometry.lenses.optics import density_of, half_span
from gis_fullview.geometry.points import POINT, ROUTE, Cameras, SightLines, Targets
from gis_fullview.geometry.shapes.routes import Routes
from gis_fullview.geometry.sight import occlusion
from gis_fullview.geometry.sight.route_sights import RouteTracer
from gis_fullview.geometry.surroundings.world import World
from gis_fullview.geometry.tolerances import ANGLE_EPS, TOUCH
from gis_fullview.settings import limits
from gis_fullview.support.arrays import Array, runs
from gis_fullview.support.batches import batch_size, in_batches
from gis_fullview.support.control import Control

_LINES_AT_ONCE = 1_000_000
_SAMPLE = 500


class Visibility:
    """Finds the sight lines to one set of targets.

    Views are drawn at `face_height`, and a camera of unknown height stands at it.
    """

    def __init__(
        self,
        targets: Targets,
        world: World,
        max_tilt: float | None,
        face_height: float,
        tracer: RouteTracer | None = None,
    ) -> None:
        self.tracer = tracer
        self.targets = targets
        self.world = world
        self.face_height = face_height
        self.barred = np.empty(0, np.int64)
        self.max_tilt = 90.0 if max_tilt is None else max_tilt

    def with_targets(self, targets: Targets) -> "Visibility":
        """Give the same for other targets."""
        return Visibility(targets, self.world, self.max_tilt, self.face_height, self.tracer)

    def without(self, pairs: Array) -> "Visibility":
        """Give the same, with the sight lines of some pairs of site and target taken as masked."""
        stricter = self.with_targets(self.targets)
        stricter.barred = pairs
        return stricter

    @property
    def routes(self) -> Routes | None:
        """The scene's routes, if it has any."""
        return self.tracer.routes if self.tracer else None

    @property
    def steepest(self) -> float:
        """The steepest slope at which a face may be seen."""
        limit = self.max_tilt + ANGLE_EPS
        return math.inf if limit >= 90 else math.tan(math.radians(limit))

    @cached_property
    def inside(self) -> Array:
        """Whether each target is inside a building."""
        inside = self.world.obstacles.prisms.contain(self.targets.xy, self.targets.z)
        return np.asarray(inside & (self.targets.criterion != ROUTE))

    @cached_property
    def tree(self) -> cKDTree:
        """An index of the targets."""
        return cKDTree(self.targets.xy, balanced_tree=False)

    def sights(self, cameras: Cameras, control: Control, aimed: bool = False) -> SightLines:
        """Find every clear sight line within range.

        For `aimed` cameras, those that are well outside the image may be left out.
        """
        lines, hidden_by = self.trace(cameras, control, aimed, occlusion.CLEAR)
        return lines.take(hidden_by == occlusion.CLEAR) if hidden_by.any() else lines

    def trace(
        self, cameras: Cameras, control: Control, aimed: bool = False, worst: int = occlusion.GROUND
    ) -> tuple[SightLines, Array]:
        """Find the lines that no building blocks, and whether a mask, a tree or the ground does.

        Those that are hidden by more than the cause `worst` may be left out.
        """
        lines, hidden_by = self._trace(cameras, control, aimed, worst)
        if len(self.barred):
            is_barred = np.isin(lines.pairs(cameras), self.barred)
            hidden_by[is_barred & (hidden_by == occlusion.CLEAR)] = occlusion.MASK
        return lines, hidden_by

    def _trace(
        self, cameras: Cameras, control: Control, aimed: bool, worst: int
    ) -> tuple[SightLines, Array]:
        lenses = self._lenses(cameras, aimed)
        rows = np.flatnonzero(self.targets.criterion == ROUTE) if self.tracer else np.empty(0, int)
        if not (self.tracer and len(rows)):
            return self._trace_points(cameras, lenses, control)
        walks, walks_hidden = self.tracer.trace(lenses, self.steepest, worst, control)
        walks = replace(walks, target=rows.astype(np.int32)[walks.target])
        if len(rows) == len(self.targets):
            return walks, walks_hidden
        points, points_hidden = self._trace_points(cameras, lenses, control)
        points = replace(points, stretch=np.full((len(points), 2), -1, np.int32))
        lines = SightLines.join([points, walks])
        order = np.argsort(lines.camera, kind="stable")
        return lines.take(order), np.r_[points_hidden, walks_hidden][order]

    def _trace_points(
        self, cameras: Cameras, lenses: occlusion.Lenses, control: Control
    ) -> tuple[SightLines, Array]:
        if len(cameras) * len(self.targets) > limits.SIGHT_LINES:
            limits.check(
                self.estimate_pairs(cameras),
                limits.SIGHT_LINES,
                "sight lines",
                "Lower `range`, raise `spacing` or `quality`, or use fewer sites or models.",
            )
        faces = self._faces
        world = self.world.occluders
        steepest = self.steepest

        def batch(part: slice) -> list[list[Array]]:
            low = part.start
            high = part.stop
            found: list[list[Array]] = []
            room = _LINES_AT_ONCE
            while not found or low < high:
                out = self._buffers(room)
                done, count = occlusion.trace(world, lenses, faces, steepest, low, high, out)
                found.append([column[:count].copy() for column in out[:5]])
                if done == low:
                    room *= 4
                low = done
            return found

        places = len(lenses.first) - 1
        batches = in_batches(batch, places, batch_size(places), control, "Tracing sight lines")
        found = [part for parts in batches for part in parts]
        *columns, hidden_by = (np.concatenate(column) for column in zip(*found, strict=True))
        return SightLines(*columns), hidden_by

    def ends(self, sights: SightLines) -> tuple[Array, Array]:
        """Give where each sight line ends, and the ground there. On a route that is mid-stretch."""
        xy = self.targets.xy.take(sights.target, axis=0)
        ground = self.targets.ground[sights.target]
        if self.routes and sights.stretch is not None:
            rows = np.flatnonzero(sights.stretch[:, 0] >= 0)
            xy[rows] = self.routes.middles(sights.stretch[rows])
            ground[rows] = self.world.terrain.height(xy[rows])
        return xy, ground

    def measure(self, cameras: Cameras, sights: SightLines) -> tuple[Array, Array]:
        """Give the ground distance of each sight line, and how far the lens is above the face."""
        step, ground = self.ends(sights)
        step -= cameras.xy.take(sights.camera, axis=0)
        drop = cameras.height[sights.camera] - self.targets.face_height[sights.target]
        drop[np.isnan(drop)] = 0
        distance = np.sqrt(np.einsum("ij,ij->i", step, step))
        return distance, drop + cameras.ground[sights.camera] - ground

    def slopes(self, cameras: Cameras, sights: SightLines) -> Array:
        """Give how far each sight line falls in a metre."""
        distance, drop = self.measure(cameras, sights)
        return drop / np.maximum(distance, TOUCH / 1000)

    def estimate_pairs(self, cameras: Cameras) -> float:
        """Estimate how many pairs of camera and target are in range."""
        if not len(cameras):
            return 0.0
        sample = np.random.default_rng(0).integers(len(cameras), size=_SAMPLE)
        near = self.tree.query_ball_point(
            cameras.xy[sample], cameras.max_range[sample], return_length=True
        )
        return float(near.mean()) * len(cameras)

    def _tiers(self, xy: Array, z: Array, anywhere: bool = False) -> Array:
        # Endless buildings matter only for a camera that may have been put inside one. Otherwise
        # their walls block every line to a point inside.
        buildings = self.world.obstacles.prisms
        solids = buildings if anywhere else buildings.finite, self.world.crowns
        return np.column_stack([prisms.tiers(xy, z) for prisms in solids])

    def _lenses(self, cameras: Cameras, aimed: bool) -> occlusion.Lenses:
        first = np.arange(len(cameras) + 1) if aimed else positions(cameras)
        axis = np.nan_to_num(heading(cameras.azimuth + cameras.north))
        span = half_span(cameras) + 1 if aimed else np.full(len(cameras), 180)
        anywhere = aimed or not cameras.offered.all()
        xy = cameras.xy[first[:-1]]
        z = cameras.z(self.face_height)[first[:-1]]
        tiers = self._tiers(xy, z, anywhere)
        columns = (
            cameras.xy,
            cameras.ground,
            cameras.height,
            cameras.north,
            np.repeat(tiers, np.diff(first), axis=0),
            np.column_stack([axis, np.where(span < 180, np.cos(np.radians(span)), -2)]),
            cameras.min_range,
            cameras.max_range,
            density_of(cameras),
            cameras.privacy_range,
        )
        masks = self.world.masks
        position, zone = masks.footprints(xy)
        zones = runs(position, len(xy)), np.column_stack([zone, masks.top[zone]]).astype(float)
        return occlusion.Lenses._make(
            [first, *(np.array(c, float, order="C") for c in columns), *zones]
        )

    @cached_property
    def _faces(self) -> occlusion.Faces:
        targets = self.targets
        rows = np.flatnonzero(targets.criterion != ROUTE)
        index = index_points(targets.xy[rows])
        index = index._replace(number=rows[index.number])
        tiers = self._tiers(targets.xy, targets.z)
        columns = (targets.ground, targets.face_height, targets.north, tiers, targets.quality)
        underfoot = targets.criterion == POINT
        return occlusion.Faces(index, *(column[index.number] for column in (*columns, underfoot)))

    def _buffers(self, room: int) -> occlusion.Traced:
        # Memory that is never written costs nothing, so these allow for the worst case.
        types = (np.int32, np.int32, float, float, np.int8)
        camera, target, outward, inward, hidden_by = (np.empty(room, kind) for kind in types)
        near = np.empty(len(self.targets), np.int64)
        lines = np.empty((len(self.targets), 6))
        crossings = np.empty((self.world.most_crossings, 7))
        return occlusion.Traced(camera, target, outward, inward, hidden_by, near, lines, crossings)


def positions(cameras: Cameras) -> Array:
    """Give the offsets of the runs of cameras whose lenses are in one place."""
    place = np.column_stack([cameras.xy, np.nan_to_num(cameras.height, nan=-1.0)])
    moved = np.r_[True, (place[1:] != place[:-1]).any(axis=1)][: len(cameras)]
    return np.r_[np.flatnonzero(moved), len(cameras)]
