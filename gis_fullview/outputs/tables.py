"""A plan as its layers, its summary and its settings."""

from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from gis_fullview.support.arrays import Array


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
    forbidden: gpd.GeoDataFrame = field(default_factory=_empty)
    summary: dict[str, Any]
    settings: dict[str, Any]


def is_sample(targets: pd.DataFrame) -> Array:
    """Mark the samples whose ground is drawn as a region. Plans from 0.1.0 have none."""
    return (
        targets["is_sample"].to_numpy(bool)
        if "is_sample" in targets
        else np.zeros(len(targets), bool)
    )


def shown_status(targets: pd.DataFrame) -> pd.Series:
    """Give the class of each target on a map, where every one that is seen says so."""
    seen = (targets["status"] == "uncoverable") & (targets["n_cameras"] > 0)
    return targets["status"].mask(seen, "partial")
