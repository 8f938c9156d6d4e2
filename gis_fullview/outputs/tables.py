"""A plan as its layers, its summary and its settings."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PlanTables:
    """What a plan holds. The report reads this, and `Plan` adds the methods that users call."""

    cameras: gpd.GeoDataFrame
    views: gpd.GeoDataFrame
    targets: gpd.GeoDataFrame
    blind_spots: gpd.GeoDataFrame
    sightlines: gpd.GeoDataFrame
    target_lines: gpd.GeoDataFrame
    target_areas: gpd.GeoDataFrame
    buildings: gpd.GeoDataFrame
    walls: gpd.GeoDataFrame
    privacy_zones: gpd.GeoDataFrame
    summary: dict[str, Any]
    settings: dict[str, Any]
