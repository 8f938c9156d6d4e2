"""A plan in metres with north up, as figures and the report draw it."""

import geopandas as gpd
import numpy as np
import shapely

from gis_fullview.geometry.projection import Projection, convert_shapes
from gis_fullview.schema.layers import PlanTables
from gis_fullview.support.arrays import Array

_MARGIN = 0.04
_CLOSE_UP = 130.0


class Plane:
    """Projects the layers of one plan."""

    def __init__(self, plan: PlanTables) -> None:
        self.plan = plan
        crs = plan.targets.crs
        self.projection = Projection.around(plan.targets.get_coordinates().to_numpy(), crs, crs)
        self.targets = shapely.get_coordinates(self.shapes(plan.targets))
        self.cameras = shapely.get_coordinates(self.shapes(plan.cameras))

    def shapes(self, layer: gpd.GeoDataFrame) -> Array:
        """Give a layer's shapes in metres."""
        return convert_shapes(
            np.asarray(layer.geometry.values), self.projection.output, self.projection.crs
        )

    def worked(self) -> Array:
        """Give the box around the cameras that see something, or else around everything."""
        points = self.cameras[self.plan.cameras["n_targets"].to_numpy() > 0]
        if not len(points):
            return self.extent()
        margin = self.plan.cameras["max_range"].median()
        return np.r_[points.min(axis=0) - margin, points.max(axis=0) + margin]

    def extent(self, focus: bool = False) -> Array:
        """Give the box (west, south, east, north) of everything, or of the busiest part."""
        plan = self.plan
        spread_out = (plan.target_routes, plan.target_lines, plan.target_areas, plan.trenches)
        corners = [
            shapely.bounds(self.shapes(layer)).reshape(-1, 2) for layer in spread_out if len(layer)
        ]
        points = np.concatenate([self.targets, self.cameras, *corners])
        low = points.min(axis=0)
        high = points.max(axis=0)
        covered = self.targets[self.plan.targets["covered"].to_numpy(bool)]
        if focus and len(covered) and (high - low).max() > 2 * _CLOSE_UP:
            tree = shapely.STRtree(shapely.points(covered))
            some = covered[:: max(len(covered) // 500, 1)]
            centre, near = tree.query(shapely.points(some), "dwithin", 0.7 * _CLOSE_UP)
            middle = covered[near[centre == np.bincount(centre).argmax()]].mean(axis=0)
            half = np.array([1, 0.7]) * _CLOSE_UP
            return np.r_[middle - half, middle + half]
        margin = max(_MARGIN * (high - low).max(), 10.0)
        return np.r_[low - margin, high + margin]
