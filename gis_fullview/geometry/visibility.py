"""Which targets each camera can see, whichever way it is turned."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from gis_fullview.geometry.angles import bearing, turn
from gis_fullview.geometry.obstacles import Obstacles
from gis_fullview.geometry.occlusion import unblocked
from gis_fullview.geometry.optics import density_at_one_metre
from gis_fullview.geometry.points import Cameras, Targets
from gis_fullview.geometry.tolerances import ANGLE_EPS, LENGTH_EPS, TOUCH
from gis_fullview.settings import limits
from gis_fullview.support.arrays import Array, Rows
from gis_fullview.support.compiled import THREADS, announced
from gis_fullview.support.control import Control

_PAIRS_AT_ONCE = 500_000
_CAMERAS_AT_ONCE = 5_000
_SAMPLE = 2_000


@dataclass(frozen=True)
class SightLines(Rows):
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
        # Views are drawn at this height, and a camera of unknown height stands at it.
        self.face_height = float(np.median(targets.face_height))
        self.inside = obstacles.contain(targets.xy, targets.face_height)
        self.tree = cKDTree(targets.xy)

    def sights(self, cameras: Cameras, control: Control) -> SightLines:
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
        return SightLines.join(found)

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

    def _batch(self, every: Cameras, start: int, size: int) -> SightLines:
        cameras, targets = every.take(slice(start, start + size)), self.targets
        camera, target = self._in_range(cameras)
        step = targets.xy.take(target, axis=0) - cameras.xy.take(camera, axis=0)
        kept = np.flatnonzero(
            unblocked(self.obstacles, cameras, camera, step, targets.face_height[target])
        )
        if not (np.isnan(cameras.height).all() and np.isnan(cameras.pixels).all()):
            kept = kept[self._suit_optics(cameras, camera[kept], target[kept])]
        camera, target, step = camera[kept], target[kept], step.take(kept, axis=0)
        grid = np.where(np.einsum("ij,ij->i", step, step) < TOUCH**2, np.nan, bearing(step))
        return SightLines(
            (camera + start).astype(np.int32),
            target.astype(np.int32),
            turn(grid - cameras.north[camera]),
            turn(grid + 180 - targets.north[target]),
        )

    def _in_range(self, cameras: Cameras) -> tuple[Array, Array]:
        """List the pairs within range, by camera and then by target."""
        keys = [np.empty(0, np.int64)]
        # Searching like ranges together keeps one long lens from widening every search.
        scale = np.ceil(2 * np.log2(np.maximum(cameras.max_range, 1)))
        for rows in (np.flatnonzero(scale == value) for value in np.unique(scale)):
            found = cKDTree(cameras.xy[rows]).sparse_distance_matrix(
                self.tree, cameras.max_range[rows].max() + TOUCH, output_type="ndarray"
            )
            camera, distance = rows[found["i"]], found["v"]
            fits = (distance <= cameras.max_range[camera] + LENGTH_EPS) & ~self.inside[found["j"]]
            fits &= distance >= cameras.min_range[camera] - LENGTH_EPS
            keys.append((camera << 32 | found["j"])[fits])
        key = np.sort(np.concatenate(keys))
        return key >> 32, key & 0xFFFFFFFF

    def _suit_optics(self, cameras: Cameras, camera: Array, target: Array) -> Array:
        """Mark the pairs that are flat enough, within the tilted view, and sharp enough."""
        _, dip, density = self.measure(cameras, camera, target)
        return (
            (np.abs(dip) <= self.max_tilt + ANGLE_EPS)
            # Comparisons with NaN are false, so an unknown tilt or density refuses nothing.
            & ~(np.abs(dip - cameras.tilt[camera]) > cameras.vertical_fov[camera] / 2 + ANGLE_EPS)
            & ~(density * (1 + 1e-7) < self.targets.quality[target])
        )
