"""Which targets each camera can see, whichever way it is turned."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import cKDTree

from gis_fullview import limits
from gis_fullview.arrays import Array, Rows, runs
from gis_fullview.compiled import THREADS, announced, kernel
from gis_fullview.control import Control
from gis_fullview.geometry.obstacles import Obstacles
from gis_fullview.geometry.optics import density_at_one_metre
from gis_fullview.geometry.scene import (
    ANGLE_EPS,
    LENGTH_EPS,
    TOUCH,
    Cameras,
    Targets,
    bearing,
    turn,
)

_PAIRS_AT_ONCE = 500_000
_CAMERAS_AT_ONCE = 5_000
_SAMPLE = 2_000


@dataclass(frozen=True)
class Sights(Rows):
    """Clear sight lines, by camera and then by target. A camera on its target has NaN bearings."""

    camera: Array
    target: Array
    outward: Array  # the true bearing from the camera to the target
    inward: Array  # the true bearing from the target to the camera


class Visibility:
    """Finds sight lines to one set of targets among one set of obstacles."""

    def __init__(self, targets: Targets, obstacles: Obstacles, max_tilt: float | None) -> None:
        self.targets, self.obstacles = targets, obstacles
        self.max_tilt = 90.0 if max_tilt is None else max_tilt
        self.inside = obstacles.contain(targets.xy, targets.face_height)
        self.tree = cKDTree(targets.xy)

    def sights(self, cameras: Cameras, control: Control) -> Sights:
        """Find every clear sight line within range, a batch of cameras at a time."""
        pairs = self._estimate_pairs(cameras)
        limits.check(
            pairs,
            limits.SIGHT_LINES,
            "sight lines",
            "Lower `range`, raise `spacing` or `quality`, or use fewer sites or models.",
        )
        size = int(np.clip(_PAIRS_AT_ONCE * len(cameras) / max(pairs, 1), 1, _CAMERAS_AT_ONCE))
        with announced(control, "the sight test"):
            found = [self._batch(cameras, 0, 0)]
        starts = range(0, len(cameras), size)
        with ThreadPoolExecutor(THREADS) as pool:
            try:
                for batch in pool.map(lambda start: self._batch(cameras, start, size), starts):
                    found.append(batch)
                    control.step(len(found) / (len(starts) + 1), "Tracing sight lines")
            finally:
                pool.shutdown(cancel_futures=True)
        return Sights.join(found)

    def measure(self, cameras: Cameras, camera: Array, target: Array) -> tuple[Array, Array, Array]:
        """Give the ground distance, the angle below the horizontal and the px/m of each pair."""
        distance = np.hypot(*(self.targets.xy[target] - cameras.xy[camera]).T)
        drop = np.nan_to_num(cameras.height[camera] - self.targets.face_height[target])
        density = density_at_one_metre(cameras.pixels, cameras.fov)[camera]
        slant = np.maximum(np.hypot(distance, drop), TOUCH)
        return distance, np.degrees(np.arctan2(drop, distance)), density / slant

    def _estimate_pairs(self, cameras: Cameras) -> float:
        if not len(cameras):
            return 0.0
        sample = np.random.default_rng(0).permutation(len(cameras))[:_SAMPLE]
        near = self.tree.query_ball_point(
            cameras.xy[sample], cameras.max_range[sample], return_length=True
        )
        return float(near.mean()) * len(cameras)

    def _batch(self, every: Cameras, start: int, size: int) -> Sights:
        cameras, targets = every.take(slice(start, start + size)), self.targets
        camera, target = self._in_range(cameras)
        reach = cameras.max_range[:, None] + TOUCH
        boxes = shapely.box(*(cameras.xy - reach).T, *(cameras.xy + reach).T)
        box, edge = self.obstacles.edge_tree.query(boxes)
        face = targets.face_height[target]
        lens = np.where(np.isnan(cameras.height[camera]), face, cameras.height[camera])
        step = targets.xy[target] - cameras.xy[camera]
        clear = np.ones(len(camera), bool)
        _strike_blocked(
            clear,
            camera,
            np.column_stack([step, lens, face]),
            runs(box, len(cameras)),
            self.obstacles.edges[edge] - np.tile(cameras.xy[box], 2),
            self.obstacles.edge_height[edge],
        )
        camera, target, step = camera[clear], target[clear], step[clear]
        grid = np.where(np.hypot(*step.T) < TOUCH, np.nan, bearing(step))
        return Sights(
            (camera + start).astype(np.int32),
            target.astype(np.int32),
            turn(grid - cameras.north[camera]),
            turn(grid + 180 - targets.north[target]),
        )

    def _in_range(self, cameras: Cameras) -> tuple[Array, Array]:
        """List the pairs that suit the optics, before obstacles are considered."""
        keys = [np.empty(0, np.int64)]
        # Searching like ranges together keeps one long lens from widening every search.
        scale = np.ceil(2 * np.log2(np.maximum(cameras.max_range, 1)))
        for rows in (np.flatnonzero(scale == value) for value in np.unique(scale)):
            found = cKDTree(cameras.xy[rows]).sparse_distance_matrix(
                self.tree, cameras.max_range[rows].max() + TOUCH, output_type="ndarray"
            )
            keys.append(rows[found["i"]] << 32 | found["j"])
        key = np.sort(np.concatenate(keys))
        camera, target = key >> 32, key & 0xFFFFFFFF
        distance, dip, density = self.measure(cameras, camera, target)
        fits = (
            ~self.inside[target]
            & (distance <= cameras.max_range[camera] + LENGTH_EPS)
            & (distance >= cameras.min_range[camera] - LENGTH_EPS)
            & (np.abs(dip) <= self.max_tilt + ANGLE_EPS)
            # Comparisons with NaN are false, so an unknown tilt or density refuses nothing.
            & ~(np.abs(dip - cameras.tilt[camera]) > cameras.vertical_fov[camera] / 2 + ANGLE_EPS)
            & ~(density * (1 + 1e-7) < self.targets.quality[target])
        )
        return camera[fits], target[fits]


@kernel
def _strike_blocked(
    clear: Array, camera: Array, rays: Array, first_edge: Array, edges: Array, top: Array
) -> None:
    """Unmark the rays that pass an edge beneath its top.

    A ray is (dx, dy, lens height, face height), and edges are relative to their camera. Height
    is linear along a ray, so over a solid it is lowest where the ray meets an edge.
    """
    for i in range(len(camera)):
        dx, dy, lens, face = rays[i, 0], rays[i, 1], rays[i, 2], rays[i, 3]
        margin = TOUCH / 2 / max(np.sqrt(dx * dx + dy * dy), TOUCH)
        for e in range(first_edge[camera[i]], first_edge[camera[i] + 1]):
            side_a = dx * edges[e, 1] - dy * edges[e, 0]
            side_b = dx * edges[e, 3] - dy * edges[e, 2]
            if side_a * side_b > 0 or side_a == side_b:
                continue
            along = (edges[e, 0] * edges[e, 3] - edges[e, 1] * edges[e, 2]) / (side_b - side_a)
            if margin < along < 1 - margin and lens + along * (face - lens) < top[e] - LENGTH_EPS:
                clear[i] = False
                break
