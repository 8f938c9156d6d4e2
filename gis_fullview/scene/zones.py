"""The privacy zones, and the rule that protects each."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from gis_fullview.geometry.surroundings.prisms import Prisms
from gis_fullview.geometry.tolerances import TOUCH
from gis_fullview.reading.attributes import stack
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.loading import all_shapes
from gis_fullview.reading.values import part_values, part_words
from gis_fullview.scene.surroundings import Outlines
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Field
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted

_RULES = {"avoid": 0, "mask": 1}
# A zone is a building if this share of it lies in buildings that are as much within it.
_MOSTLY = 0.5


@dataclass(frozen=True)
class Zones:
    """Single polygons, each protected from the ground at any place within it up to a height."""

    shapes: Array
    height: Array
    is_assumed: Array  # whether nothing tells its height, which is then that of a face
    is_masked: Array
    table: pd.DataFrame  # input attributes, one row for each

    def __len__(self) -> int:
        return len(self.shapes)

    def prisms(self, masked: bool) -> Prisms:
        """Give those that are masked, or those that are avoided."""
        rows = self.is_masked == masked
        # A level view along the top of a zone shows the faces in it, and so is masked.
        top = self.height[rows] + (TOUCH if masked else 0)
        return Prisms.of(self.shapes[rows], np.zeros(rows.sum()), top)

    def as_tall_as(self, obstacles: Outlines) -> "Zones":
        """Give each zone that is a building, and has no height of its own, the building's."""
        rows = np.flatnonzero(self.is_assumed)
        buildings = obstacles.take(shapely.area(obstacles.shapes) > 0 if len(rows) else rows)
        zone, building = shapely.STRtree(buildings.shapes).query(self.shapes[rows], "intersects")
        zone = rows[zone]
        areas = shapely.area(self.shapes)
        shared = shapely.area(shapely.intersection(self.shapes[zone], buildings.shapes[building]))
        smaller = np.minimum(areas[zone], shapely.area(buildings.shapes[building]))
        belongs = shared >= _MOSTLY * smaller
        is_built = np.bincount(zone, shared * belongs, len(self)) >= _MOSTLY * areas
        height = np.full(len(self), np.nan)
        np.fmax.at(height, zone[belongs], buildings.height[building[belongs]])
        is_known = is_built & ~np.isnan(height)
        height = np.where(is_known, np.fmax(height, self.height), self.height)
        return replace(self, height=height, is_assumed=self.is_assumed & ~is_known)


def read_zones(layers: list[Parts], face_height: float, settings: Settings, log: Log) -> Zones:
    """Read the zones. One with no height of its own is protected up to the face height."""
    shapes = all_shapes(layers)
    height = part_values(layers, Settings.privacy_height, settings, log)
    rule = np.full(len(shapes), int(settings.constant(Settings.privacy)))
    if isinstance(field := settings.privacy, Field) and layers:
        own = part_words(layers, "privacy", field, _RULES)
        if (own < 0).any() and field.fallback is None:
            log.warn(
                f"'{field.name}' is empty for {counted((own < 0).sum(), 'zone')}, to be avoided."
            )
        rule = np.where(own < 0, rule, own)
    table = stack([parts.layer.take(parts.row) for parts in layers])
    is_masked = rule == _RULES["mask"]
    return Zones(shapes, np.nan_to_num(height, nan=face_height), np.isnan(height), is_masked, table)
