"""Small scenes in plain metres, and a slow judge that shares no code with the engine."""

import itertools
import math
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyproj
import shapely

import gis_fullview as fv

ROOT = Path(__file__).parents[2]
SAMPLE = ROOT / "sample_data" / "helsinki.gpkg"
COMMAND = [sys.executable, "-m", "gis_fullview"]


def layer(shapes, crs=None, **columns):
    return gpd.GeoDataFrame(geometry=list(shapes), crs=crs).assign(**columns)[
        [*columns, "geometry"]
    ]


def points(xy, crs=None, **columns):
    return layer(map(shapely.Point, xy), crs, **columns)


def at(bearing, distance=10, origin=(0, 0)):
    angle = math.radians(bearing)
    return origin[0] + distance * math.sin(angle), origin[1] + distance * math.cos(angle)


def around(bearings, distance=10, **columns):
    return points([at(bearing, distance) for bearing in bearings], **columns)


def origin(**columns):
    return points([(0, 0)], **columns)


def plan(sites, targets, obstacles=None, **settings):
    return fv.plan(sites, targets, obstacles, crs="local", **settings)


def audit(cameras, targets, obstacles=None, **settings):
    return fv.audit(cameras, targets, obstacles, crs="local", **settings)


def covered(result):
    return result.targets["covered"].tolist()


def on_earth(frame, lon, lat, crs=4326):
    """Lay a scene in metres on the ground, so that +y is true north at its origin."""
    local = pyproj.CRS(f"+proj=aeqd +lon_0={lon} +lat_0={lat} +datum=WGS84")
    return frame.set_crs(local).to_crs(crs)


def random_scene(seed, sites=30, targets=25, buildings=4, size=60):
    rng = np.random.default_rng(seed)
    corners = rng.uniform(0, size, (buildings, 2))
    boxes = [shapely.box(*corner, *(corner + rng.uniform(3, 9, 2))) for corner in corners]
    solid = shapely.union_all(boxes)
    xy = rng.uniform(0, size, (4 * sites, 2))
    xy = xy[~shapely.intersects_xy(solid, *xy.T)][:sites]
    middle = rng.uniform(0.2 * size, 0.8 * size, (targets, 2))
    return points(xy), points(middle, weight=rng.integers(1, 5, targets)), layer(boxes)


def run(*arguments, cwd=None):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        cwd=cwd,
    )


def bearing(start, end):
    return math.degrees(math.atan2(end[0] - start[0], end[1] - start[1])) % 360


def apart(one, other):
    return abs((one - other + 180) % 360 - 180)


def sees(place, azimuth, fov, near, far, target, solid):
    return (
        near <= math.dist(place, target) <= far
        and apart(bearing(place, target), azimuth) <= fov / 2 + 1e-7
        and not shapely.LineString([place, target]).intersects(solid)
    )


def every_facing_is_seen(bearings, angle):
    """Try facings a degree apart, and those midway between any two cameras."""
    halfway = [
        (a + b) / 2 + turn for a, b in itertools.combinations(bearings, 2) for turn in (0, 180)
    ]
    facings = np.r_[np.arange(360), halfway]
    return bool(bearings) and bool(
        (apart(facings[:, None], np.array(bearings)).min(axis=1) <= angle / 2).all()
    )


def slow_coverage(cameras, targets, obstacles, angle=120):
    solid = shapely.union_all(obstacles.geometry.values)
    specs = [
        ((c.geometry.x, c.geometry.y), c.azimuth, c.fov, c.min_range, c.max_range)
        for c in cameras.itertuples()
    ]
    return [
        every_facing_is_seen(
            [bearing(t, spec[0]) for spec in specs if sees(*spec, t, solid)], angle
        )
        for t in targets.get_coordinates().to_numpy()
    ]
