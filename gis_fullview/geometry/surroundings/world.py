"""Everything that can block a view: the ground, buildings and walls, trees, and privacy masks."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gis_fullview.geometry.indexes import SOLID, EdgeGrid, PointIndex, index_points
from gis_fullview.geometry.surroundings.obstacles import Obstacles
from gis_fullview.geometry.surroundings.prisms import Prisms
from gis_fullview.geometry.surroundings.terrain import Raster, Terrain
from gis_fullview.support.arrays import Array


class Occluders(NamedTuple):
    """The world as the kernels take it."""

    walls: EdgeGrid
    crowns: EdgeGrid
    ground: Raster
    canopy: Raster
    crown_base: float  # of the canopy
    masks: EdgeGrid


@dataclass(frozen=True)
class World:
    """The ground, and what stands on it."""

    terrain: Terrain
    obstacles: Obstacles
    crowns: Prisms
    masks: Prisms  # the privacy zones that are masked, whose tops count from the ground

    @cached_property
    def occluders(self) -> Occluders:
        """The arrays that the kernels read."""
        terrain = self.terrain
        walls = self.obstacles.prisms.grid
        crowns = self.crowns.grid
        return Occluders(
            walls,
            crowns,
            terrain.ground,
            terrain.canopy,
            float(terrain.crown_base),
            self.masks.grid,
        )

    @cached_property
    def corners(self) -> PointIndex:
        """The corners of every obstacle and crown, at whose bearings a view can change abruptly."""
        edges = np.concatenate([self.obstacles.prisms.edges, self.crowns.edges])
        return index_points(np.concatenate([edges[:, :2], edges[edges[:, SOLID] < 0, 2:4]]))

    @property
    def is_bare_plain(self) -> bool:
        """Whether nothing but buildings and walls can hide a face."""
        has_trees = len(self.crowns) or self.terrain.canopy.values.size
        return self.terrain.flat and not has_trees and not len(self.masks)

    @property
    def most_crossings(self) -> int:
        """The most edges and footprints that one ray can meet."""
        prisms = self.obstacles.prisms, self.crowns, self.masks
        return sum(len(each.edges) for each in prisms) + len(self.masks)

    def in_tree(self, xy: Array, z: Array) -> Array:
        """Mark the points that are inside a crown or the canopy."""
        above = z - self.terrain.height(xy)
        return self.crowns.contain(xy, z) | self.terrain.in_canopy(xy, above)
