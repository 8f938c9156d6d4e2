"""A plan as its layers, its summary and its settings."""

from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd


def _empty() -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(geometry=[])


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
    covered_lines: gpd.GeoDataFrame = field(default_factory=_empty)
    covered_areas: gpd.GeoDataFrame = field(default_factory=_empty)
    trees: gpd.GeoDataFrame = field(default_factory=_empty)
    summary: dict[str, Any]
    settings: dict[str, Any]
