"""Making a plan's layers as they are declared, and reading them."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from gis_fullview.planning.judging.reasons import Reason
from gis_fullview.reading.attributes import frame
from gis_fullview.scene.scene import Scene
from gis_fullview.schema.layers import LAYERS, PlanTables
from gis_fullview.support.arrays import Array


def plan_layer(
    name: str, values: Mapping[str, Any], shapes: Array, crs: CRS | None, carried: Any = None
) -> gpd.GeoDataFrame:
    """Make a layer of its declared columns, followed by any attributes carried from the input."""
    columns = {}
    for column in LAYERS[name].columns:
        if column.name in values or not column.optional:
            cells = values[column.name]
            columns[column.name] = pd.array(cells, "string") if column.dtype == "string" else cells
    return frame(columns, shapes, crs, carried)


def drawn_layer(
    name: str, values: Mapping[str, Any], shapes: Array, scene: Scene, carried: Any = None
) -> gpd.GeoDataFrame:
    """Do the same for shapes that are in ground metres."""
    projection = scene.projection
    return plan_layer(name, values, projection.shapes_to_map(shapes), projection.output, carried)


def is_drawn_as_ground(plan: PlanTables) -> Array:
    """Mark the samples that maps leave out, because they draw the covered ground instead."""
    return np.asarray(plan.targets["is_sample"].to_numpy(bool) & plan.summary["ground_traced"])


def is_masked(plan: PlanTables) -> Array:
    """Mark the privacy zones that are masked, and not avoided."""
    return np.asarray(plan.privacy_zones.reindex(columns=["privacy"])["privacy"].isin(["mask"]))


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
