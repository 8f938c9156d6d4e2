"""Which rays from some cameras pass the obstacles."""

import numpy as np
import shapely

from gis_fullview.geometry.angles import bearing, signed
from gis_fullview.geometry.obstacles import Obstacles
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.tolerances import LENGTH_EPS, TOUCH
from gis_fullview.support.arrays import Array, runs, spread
from gis_fullview.support.compiled import kernel

# With this many rays a camera, it pays to sort its edges into sectors.
_MANY_RAYS, _SECTORS = 200, 32


def unblocked(
    obstacles: Obstacles, cameras: Cameras, camera: Array, step: Array, face: Array
) -> Array:
    """Mark the clear rays. Ray i goes from `camera[i]` by `step[i]`, to a face at `face[i]`."""
    reach = cameras.max_range[:, None] + TOUCH
    boxes = shapely.box(*(cameras.xy - reach).T, *(cameras.xy + reach).T)
    bucket, edge = obstacles.edge_tree.query(boxes)
    edges, top = obstacles.edges[edge] - np.tile(cameras.xy[bucket], 2), obstacles.edge_height[edge]
    lens = np.where(np.isnan(cameras.height[camera]), face, cameras.height[camera])
    ray_bucket, buckets = camera, len(cameras)
    if len(camera) > _MANY_RAYS * len(cameras):
        row, sector = _sectors(edges)
        bucket = bucket[row] * _SECTORS + sector
        order = np.argsort(bucket)
        bucket, edges, top = bucket[order], edges[row[order]], top[row[order]]
        ray_bucket, buckets = (
            camera * _SECTORS + _sector(bearing(step)) % _SECTORS,
            buckets * _SECTORS,
        )
    clear = np.ones(len(camera), bool)
    _unmark_blocked(clear, ray_bucket, step, lens, face, runs(bucket, buckets), edges, top)
    return clear


def _sector(grid_bearing: Array) -> Array:
    return np.floor(grid_bearing * (_SECTORS / 360)).astype(np.int64)


def _sectors(edges: Array) -> tuple[Array, Array]:
    """List the sectors that each edge reaches into, as (edge, sector)."""
    one, other = bearing(edges.reshape(-1, 2, 2)).T
    swing = signed(other - one)
    low = np.where(swing < 0, other, one)
    row, sector = spread(_sector(low - 1e-6), _sector(low + np.abs(swing) + 1e-6) + 1)
    return row, sector % _SECTORS


@kernel
def _unmark_blocked(
    clear: Array,
    bucket: Array,
    step: Array,
    lens: Array,
    face: Array,
    first_edge: Array,
    edges: Array,
    top: Array,
) -> None:
    """Unmark the rays that pass an edge of their bucket beneath its top.

    Edges are relative to their camera. Height is linear along a ray, so over a solid it is lowest
    where the ray meets an edge.
    """
    for i in range(len(bucket)):
        dx, dy, rise = step[i, 0], step[i, 1], face[i] - lens[i]
        margin = TOUCH / 2 / max(np.sqrt(dx * dx + dy * dy), TOUCH)
        for e in range(first_edge[bucket[i]], first_edge[bucket[i] + 1]):
            side_a = dx * edges[e, 1] - dy * edges[e, 0]
            side_b = dx * edges[e, 3] - dy * edges[e, 2]
            if side_a * side_b > 0 or side_a == side_b:
                continue
            along = (edges[e, 0] * edges[e, 3] - edges[e, 1] * edges[e, 2]) / (side_b - side_a)
            if margin < along < 1 - margin and lens[i] + along * rise < top[e] - LENGTH_EPS:
                clear[i] = False
                break
