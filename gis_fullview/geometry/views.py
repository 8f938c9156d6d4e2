"""What a camera sees at face height, as a polygon."""

import numpy as np
import shapely

from gis_fullview.geometry.angles import heading
from gis_fullview.geometry.obstacles import Obstacles
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.tolerances import TOUCH
from gis_fullview.support.arrays import Array, runs, spread

_ARC_STEP = 3.0


def wedges(
    xy: Array, start: Array, width: Array, radius: Array, step: Array | float = _ARC_STEP
) -> Array:
    """Draw sectors clockwise from the grid bearing `start`, with a vertex every `step` degrees."""
    pieces = np.maximum(np.ceil(width / step), 1).astype(np.int64)
    # Vertex −1 is the apex, which a whole disc does without.
    wedge, vertex = spread(-(width < 360).astype(np.int64), pieces + (width < 360))
    rim = heading(start[wedge] + (width / pieces)[wedge] * vertex) * radius[wedge, None]
    corners = xy[wedge] + np.where(vertex[:, None] < 0, 0, rim)
    if not len(corners):
        return np.empty(0, object)
    return shapely.polygons(shapely.linearrings(corners, indices=wedge))


def views(cameras: Cameras, obstacles: Obstacles, face_height: float) -> Array:
    """Draw each aimed camera's sector, cut by obstacles, as a multipolygon."""
    start = np.nan_to_num(cameras.azimuth) + cameras.north - cameras.fov / 2
    sectors = wedges(cameras.xy, start, cameras.fov, np.maximum(cameras.max_range, TOUCH))
    hollow = cameras.min_range > 0
    near = shapely.buffer(
        shapely.points(cameras.xy[hollow]), cameras.min_range[hollow], quad_segs=24
    )
    sectors[hollow] = shapely.difference(sectors[hollow], near)
    parts, camera = shapely.get_parts(
        unshadowed(sectors, cameras, obstacles, face_height), return_index=True
    )
    real = shapely.area(parts) > TOUCH**2
    drawn = np.full(len(cameras), shapely.MultiPolygon())
    if real.any():
        shapely.multipolygons(parts[real], indices=camera[real], out=drawn)
    return drawn


def unshadowed(regions: Array, cameras: Cameras, obstacles: Obstacles, face_height: float) -> Array:
    """Keep the part of each region in which its camera has a clear line to a face."""
    hulls = shapely.convex_hull(
        shapely.geometrycollections(np.column_stack([regions, shapely.points(cameras.xy)]))
    )
    camera, edge = obstacles.edge_tree.query(hulls, "intersects")
    west, south, east, north = shapely.bounds(hulls).T
    shadows, cast = _shadows(
        obstacles.edges[edge].reshape(-1, 2, 2),
        obstacles.edge_height[edge],
        cameras.xy[camera],
        np.where(np.isnan(cameras.height), face_height, cameras.height)[camera],
        face_height,
        np.hypot(east - west, north - south)[camera],
    )
    # A solid lower than the lens shades only part of its own roof, yet no face is there.
    over, solid = obstacles.solid_tree.query(regions, "intersects")
    height = obstacles.solid_height[solid]
    roof = (height > face_height) & (height < cameras.height[over])
    owner = np.concatenate([camera[cast], over[roof]])
    order = np.argsort(owner, kind="stable")
    hidden = np.concatenate([shadows, obstacles.solids[solid[roof]]])[order]
    bounds = runs(owner[order], len(regions))
    visible = regions.copy()
    for i in np.flatnonzero(np.diff(bounds)):
        shade = shapely.union_all(hidden[bounds[i] : bounds[i + 1]])
        visible[i] = shapely.difference(regions[i], shade)
    return visible


def _shadows(
    ends: Array, top: Array, xy: Array, lens: Array, face: float, reach: Array
) -> tuple[Array, Array]:
    """Draw the shadows of edges, and mark the edges that cast one.

    A face k times as far as the edge is hidden while lens + (face − lens) / k < top.
    """
    ends = ends - xy[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = (lens - face) / (lens - top)
    begin = np.where((lens < top) & (top < face), ratio, 1.0)
    end = np.where((face < top) & (top < lens), ratio, np.inf)
    area = np.abs(ends[:, 0, 0] * ends[:, 1, 1] - ends[:, 0, 1] * ends[:, 1, 0])
    clearance = area / np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
    cast = (top > np.minimum(lens, face)) & (clearance > TOUCH / 2)
    ends, begin, end = ends[cast] * begin[cast, None, None], begin[cast], end[cast]

    length = np.linalg.norm(ends, axis=2, keepdims=True)
    rays = ends / length
    between = rays.sum(axis=1, keepdims=True)
    between /= np.linalg.norm(between, axis=2, keepdims=True)
    # Each far corner depends on its own vertex alone, so neighbouring shadows meet exactly.
    horizon = 2 * np.maximum(reach[cast, None, None], length)
    endless = np.concatenate([rays * horizon, between * horizon.max(axis=1, keepdims=True)], axis=1)
    bounded = ends * np.where(np.isinf(end), 1, end)[:, None, None]
    bounded = np.concatenate([bounded, bounded.mean(axis=1, keepdims=True)], axis=1)
    far = np.where(np.isinf(end)[:, None, None], endless, bounded)[:, [1, 2, 0]]
    shadows = shapely.polygons(np.concatenate([ends, far], axis=1) + xy[cast, None])
    broken = ~shapely.is_valid(shadows)
    shadows[broken] = shapely.make_valid(shadows[broken], method="structure", keep_collapsed=False)
    return shadows, cast
