"""Random streets in three dimensions, and a slow judge that shares no code with the engine.

The judge steps along each sight line, and projects it through a rotation matrix. A `slack` of +1
gives every doubt to the view and −1 gives every doubt to what blocks it, so the truth lies between.
"""

import math
from dataclasses import dataclass

import numpy as np
import rasterio
import shapely
from scenes import every_facing_is_seen, layer, points
from scipy.interpolate import RegularGridInterpolator

SIZE, WEST = 60, -60


def write_raster(
    path, values, west=WEST, north=None, cell=(1, 1), scale=None, unit=None, **profile
):
    north = west + values.shape[0] * cell[1] if north is None else north
    transform = rasterio.Affine(cell[0], 0, west, 0, -cell[1], north)
    profile = {
        "driver": "GTiff",
        "count": 1,
        "dtype": values.dtype,
        "transform": transform,
    } | profile
    with rasterio.open(path, "w", height=len(values), width=values.shape[1], **profile) as file:
        file.write(values, 1)
        if scale:
            file.scales, file.offsets = scale[:1], scale[1:]
        if unit:
            file.units = [unit]
    return path


@dataclass
class Street:
    obstacles: object
    trees: object
    cameras: object
    ground: np.ndarray | None  # in cells of 2 m, from the south-west
    canopy: np.ndarray | None
    settings: dict

    def z(self, xy):
        if self.ground is None:
            return np.zeros(xy.shape[:-1])
        centres = WEST + 1 + 2 * np.arange(len(self.ground))
        return RegularGridInterpolator((centres, centres), self.ground)(xy[..., ::-1])

    def prisms(self):
        crowns = self.trees.assign(geometry=self.trees.buffer(2.5), base=2.5, height=8.0)
        for row in (*self.obstacles.itertuples(), *crowns.itertuples()):
            foot = self.z(shapely.get_coordinates(row.geometry.segmentize(0.2))).min()
            base = foot + row.base if row.base > 0 else -np.inf
            yield row.geometry, base, np.nan_to_num(foot + row.height, nan=np.inf)

    def is_clear(self, eye, ends, slack):
        path = eye + np.linspace(0, 1, 900)[:, None, None] * (ends - eye)
        xy, z, give = path[..., :2], path[..., 2], 0.08 * slack
        above = z - self.z(xy)
        hidden = (above < -give).any(axis=0)
        rays = shapely.linestrings(np.stack(np.broadcast_arrays(eye[:2], ends[:, :2]), 1))
        for shape, base, top in self.prisms():
            if shape.area or slack < 0:
                shape = shape.buffer(-give)
                rows = np.flatnonzero(shapely.intersects(rays, shape))
                level = (z[:, rows] > base + give) & (z[:, rows] < top - give)
                inside = shapely.contains_xy(shape, xy[:, rows, 0], xy[:, rows, 1])
                hidden[rows] |= (level & inside).any(axis=0)
            else:
                share = shapely.distance(shapely.intersection(rays, shape), shapely.Point(eye[:2]))
                at = eye[2] + share / shapely.length(rays) * (ends[:, 2] - eye[2])
                hidden |= (at > base + give) & (at < top - give)
        if self.canopy is not None:
            cells = [((xy + np.array(shift) * 0.3 - WEST) // 2).astype(int) for shift in CORNERS]
            tops = [self.canopy[cell[..., 1], cell[..., 0]] for cell in cells]
            top = np.min(tops, 0) if slack > 0 else np.max(tops, 0)
            hidden |= ((top > 2.5) & (above > 2.5 + give) & (above < top - give)).any(axis=0)
        return ~hidden

    def sees(self, camera, xy, slack, height=1.6, reach=None, turn=0):
        """Mark the points, so high above the ground, that are in a camera's image."""
        place = np.array(camera.geometry.coords[0])
        eye, ends = (
            np.r_[place, self.z(place[None])[0] + camera.height],
            np.c_[xy, self.z(xy) + height],
        )
        seen = in_image(camera, ends - eye, slack, turn)
        seen &= np.hypot(*(xy - place).T) <= (reach or camera.max_range) + 0.02 * slack
        seen[seen] = self.is_clear(eye, ends[seen], slack)
        return seen

    def covers(self, cameras, xy, slack, angle):
        seen = np.array([self.sees(camera, xy, slack) for camera in cameras.itertuples()])
        step = cameras.get_coordinates().to_numpy()[:, None] - xy
        bearings = np.degrees(np.arctan2(step[..., 0], step[..., 1])) % 360
        return np.array(
            [
                every_facing_is_seen(bearings[seen[:, i], i].tolist(), angle + 0.1 * slack)
                for i in range(len(xy))
            ]
        )


CORNERS = [(-1, -1), (-1, 1), (1, -1), (1, 1)]


def in_image(camera, step, slack, turn=0):
    pan, tilt = math.radians(camera.azimuth + turn), math.radians(np.nan_to_num(camera.tilt))
    right, ahead = (
        np.array([math.cos(pan), -math.sin(pan), 0]),
        np.array([math.sin(pan), math.cos(pan), 0]),
    )
    wide, tall = (math.radians(a / 2 + 0.05 * slack) for a in (camera.fov, camera.vertical_fov))
    if camera.fov >= 180 or np.isnan(camera.tilt):
        dip = np.arctan2(-step[:, 2], np.hypot(*step[:, :2].T))
        within = (np.abs(np.arctan2(step @ right, step @ ahead)) <= wide) | (camera.fov >= 360)
        return within & (np.isnan(camera.tilt) | (np.abs(dip - tilt) <= tall))
    axis = ahead * math.cos(tilt) - [0, 0, math.sin(tilt)]
    x, y, depth = (step @ np.array([right, np.cross(right, axis), axis]).T).T
    return (np.abs(x) <= depth * math.tan(wide)) & (np.abs(y) <= depth * math.tan(tall))


def random_street(seed, folder, cameras=6):
    """Make walls, roofs and trees. Odd seeds are hilly, and every fourth has a canopy."""
    rng = np.random.default_rng(seed)
    corners = rng.uniform(0, SIZE, (9, 2))
    shapes = [shapely.box(*corner, *(corner + rng.uniform(3, 9, 2))) for corner in corners[:7]]
    shapes += [
        shapely.LineString([corner, corner + rng.uniform(-12, 12, 2)]) for corner in corners[7:]
    ]
    obstacles = layer(
        shapes,
        height=[np.nan, np.nan, 1.2, 3, 6, 3.5, 5, 2.2, np.nan],
        base=[0, 0, 0, 0, 0, 3, 2, 0, 0],
    )
    trees = points(rng.uniform(0, SIZE, (3, 2)))
    settings = {
        "obstacle_height": "height",
        "obstacle_base": "base",
        "trees": trees,
        "crs": "local",
    }
    settings |= {"tree_height": 8, "crown_radius": 2.5, "crown_base": 2.5}
    ground = canopy = None
    y, x = np.mgrid[:90, :90] * 2.0
    if seed % 2:
        ground = 50 + 2.5 * np.sin(x / 7 + seed) * np.cos(y / 9) + 0.1 * x + 2 * (y > 95)
        settings["terrain"] = write_raster(folder / "ground.tif", ground[::-1], cell=(2, 2))
    if seed % 4 == 3:
        canopy = 9.0 * (rng.random((30, 30)) < 0.05).repeat(3, 0).repeat(3, 1)
        settings["canopy"] = write_raster(folder / "canopy.tif", canopy[::-1], cell=(2, 2))
    xy = rng.uniform(5, SIZE - 5, (8 * cameras, 2))
    blocked = shapely.union_all(shapes[:2] + shapes[3:5] + shapes[6:]).buffer(0.3)
    installed = points(
        xy[~shapely.intersects_xy(blocked, *xy.T)][:cameras],
        azimuth=rng.uniform(0, 360, cameras),
        fov=rng.choice([40, 90, 120, 200, 360], cameras),
        vertical_fov=rng.choice([25, 60, 100], cameras),
        tilt=rng.choice([np.nan, -10, 5, 20, 40, 75], cameras),
        height=rng.choice([1.4, 2.2, 4, 9], cameras),
        max_range=30.0,
    )
    return Street(obstacles, trees, installed, ground, canopy, settings)
