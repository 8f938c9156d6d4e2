"""What a lidar surface model tells: the heights of buildings, and where the trees are.

A raw surface makes a poor obstacle, because its blurred roof edges bury the sites on the facades.
So buildings keep their drawn outlines, and only what stands clear of them counts as canopy.
"""

from dataclasses import replace

import numpy as np
import shapely
from rasterio import features

from gis_fullview.errors import InputError
from gis_fullview.geometry.shapes.sampling import sample
from gis_fullview.geometry.surroundings.prisms import lowest_ground
from gis_fullview.geometry.surroundings.terrain import Terrain, georeference, interpolate
from gis_fullview.reading.formats.raster import Window
from gis_fullview.scene.rasters.gaps import Needs
from gis_fullview.scene.surroundings import Outlines
from gis_fullview.support.arrays import Array, runs
from gis_fullview.support.log import Log
from gis_fullview.support.wording import amount, counted

# A roof's height is this quantile of the surface over it, which passes over chimneys.
_ROOF_QUANTILE = 0.9
# Anything lower is no building: it may have been built since the survey.
_LOWEST_BUILDING = 2.0
# Within this many metres of an obstacle, the surface is taken to be its eaves.
_EAVES = 2.0
_MOST_DRAWN_CELLS = 1_000_000


def with_heights(
    obstacles: Outlines, surface: Window, box: Array, terrain: Terrain, log: Log
) -> Outlines:
    """Give the buildings of unknown height the height of the surface over them."""
    raster = georeference(surface.values - terrain.datum, box, surface.cells)
    rows = np.flatnonzero(
        np.isnan(obstacles.height) & (shapely.get_dimensions(obstacles.shapes) == 2)
    )
    rows = rows[shapely.intersects(obstacles.shapes[rows], shapely.box(*box))]
    shapes = obstacles.shapes[rows]
    samples = sample(shapes, np.maximum(np.sqrt(shapely.area(shapes)) / 12, min(raster.cell, 1)))
    samples = samples.take(surface.holds(samples.xy))
    z = interpolate(raster, samples.xy, nearest=True)
    bounds = runs(samples.shape, len(rows))
    known = np.diff(bounds) > 0
    rank = bounds[:-1] + (_ROOF_QUANTILE * np.diff(bounds)).astype(np.int64)
    roof = z[np.lexsort((z, samples.shape))][rank[known]] - lowest_ground(shapes[known], terrain)
    low = roof < np.fmax(obstacles.base[rows[known]], _LOWEST_BUILDING)
    if low.any():
        log.warn(
            f"{surface.name} shows no roof for {counted(low.sum(), 'building')}, taken as "
            "infinitely tall. `obstacle_height` gives heights."
        )
    height = obstacles.height.copy()
    height[rows[known]] = np.where(low, np.nan, roof)
    return replace(obstacles, height=height)


def vegetation(surface: Window, terrain: Terrain, obstacles: Outlines) -> Array:
    """Give the height of the surface above the ground, or 0 on and beside the obstacles."""
    xy = surface.centres(*np.indices(surface.values.shape).reshape(2, -1))
    heights = surface.values - terrain.datum - terrain.height(xy).reshape(surface.values.shape)
    lowest = float(np.quantile(heights, 0.1))
    if lowest > 25 or np.median(heights) < -2:
        raise InputError(
            f"{surface.name} does not meet the terrain: on open ground they differ by about "
            f"{amount(round(abs(lowest)))} m. A `surface` holds elevations, with the terrain's "
            "datum and unit. Give heights above the ground as `canopy`."
        )
    corner = surface.centres(np.arange(2), np.arange(2))
    near = obstacles.shapes[
        shapely.intersects(obstacles.shapes, shapely.box(*xy.min(0), *xy.max(0)))
    ]
    if len(near):
        eaves = shapely.buffer(
            near, max(_EAVES, np.linalg.norm(corner[1] - corner[0])), quad_segs=2
        )
        in_cells = shapely.transform(eaves, lambda points: surface.cells(points) + 0.5)
        heights[features.rasterize(in_cells, heights.shape, dtype="uint8") > 0] = 0
    return np.asarray(heights.clip(0))


def outline(window: Window, leafy: Array) -> Array:
    """Draw the marked cells as polygons on the ground plane, for the map."""
    stride = int(np.ceil(np.sqrt(leafy.size / _MOST_DRAWN_CELLS)))
    cells = np.ascontiguousarray(leafy[::stride, ::stride])
    found = features.shapes(cells.astype(np.uint8), cells)
    shapes = shapely.simplify(np.array([shapely.geometry.shape(s) for s, _ in found], object), 0.8)
    return np.asarray(
        shapely.transform(shapes, lambda at: window.centres(*(at[:, ::-1] * stride - 0.5).T))
    )


def warn_if_not_bare(name: str, terrain: Terrain, needs: Needs, log: Log) -> None:
    """Warn of a terrain model that rises where the buildings stand, or that is full of cliffs."""
    if terrain.flat:
        return
    shapes = needs.buildings[shapely.within(needs.buildings, shapely.box(*needs.box(False)))][:2000]
    middle = shapely.get_coordinates(shapely.point_on_surface(shapes))
    around = shapely.get_exterior_ring(shapely.buffer(shapely.convex_hull(shapes), 3))
    ring = shapely.line_interpolate_point(around[:, None], np.arange(16) / 16, normalized=True)
    outside = terrain.height(shapely.get_coordinates(ring)).reshape(-1, 16)
    # Averaging opposite sides takes out the slope of a hillside.
    rise = (
        terrain.height(middle) - (outside[:, :8] + outside[:, 8:]).min(axis=1, initial=np.inf) / 2
    )
    ground = terrain.ground
    cliffs = (np.abs(np.diff(ground.values, axis=1)) > 2 * ground.cell).sum() / ground.values.size
    if len(shapes) and np.median(rise) > 3:
        sign = (
            f"it rises by {amount(round(rise.max()))} m at the building "
            f"{needs.place(middle[[rise.argmax()]])}"
        )
    elif cliffs > 0.04:
        sign = f"{cliffs:.0%} of it is as steep as a wall"
    else:
        return
    log.warn(
        f"{name} looks like a surface model, with roofs and trees in it: {sign}. `terrain` must be "
        "the bare ground. Give this one as `surface`, or set `terrain_unit` if it is not in metres."
    )
