"""A plan as its layers, its summary and its settings."""

from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from gis_fullview.planning.reasons import Reason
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
    target_routes: gpd.GeoDataFrame = field(default_factory=_empty)
    seen_stretches: gpd.GeoDataFrame = field(default_factory=_empty)
    privacy_masks: gpd.GeoDataFrame = field(default_factory=_empty)
    pixel_density: gpd.GeoDataFrame = field(default_factory=_empty)
    trees: gpd.GeoDataFrame = field(default_factory=_empty)
    forbidden: gpd.GeoDataFrame = field(default_factory=_empty)
    summary: dict[str, Any]
    settings: dict[str, Any]


def is_drawn_as_ground(plan: PlanTables) -> Array:
    """Mark the samples that maps leave out, because they draw the covered ground instead."""
    return np.asarray(plan.targets["is_sample"].to_numpy(bool) & plan.summary["ground_traced"])


def is_masked(plan: PlanTables) -> Array:
    """Mark the privacy zones that are masked, and not avoided."""
    zones = plan.privacy_zones
    return np.asarray(
        zones["privacy"] == "mask" if "privacy" in zones else [False] * len(zones), bool
    )


def is_route(plan: PlanTables) -> Array:
    """Mark the targets that stand for routes, which maps draw as lines."""
    return np.asarray(plan.targets["target_id"].isin(plan.target_routes.get("target_id", [])))


def causes(plan: PlanTables) -> pd.Series:
    """Say why each target is not covered, in words that leave out the compass side."""
    audit = plan.summary["command"] == "audit"
    sentences = {reason.code: reason.sentence(audit) for reason in Reason}
    return plan.targets["reason_code"].map(sentences).fillna("")


def shown_status(targets: pd.DataFrame) -> pd.Series:
    """Give the class of each target on a map, where every one that is seen says so."""
    seen = (targets["status"] == "uncoverable") & (targets["n_cameras"] > 0)
    return targets["status"].mask(seen, "partial")
