"""Migrating a plan in format 1, from release 0.1.0, which does not hold its inputs."""

import numpy as np
import pandas as pd

from gis_fullview.outputs.tables import PlanTables
from gis_fullview.reading.attributes import carried_columns
from gis_fullview.reading.formats.layer import Inputs, Layer, from_frame
from gis_fullview.settings.parsing import as_text, restore_settings
from gis_fullview.storage.stored_inputs import Terms

_POINT_COLUMNS = (
    "target_id", "weight", "covered", "status", "reason", "n_cameras", "max_gap", "facing",
    "facing_angle", "source", "feature_id",
)  # fmt: skip
_SHAPE_COLUMNS = (
    "source", "feature_id", "n_samples", "weight", "coverable_weight", "covered_weight",
    "covered_share",
)  # fmt: skip


def recover_terms(plan: PlanTables) -> Terms:
    """Read from a plan's layers what it was made from, which is all but sites and catalogue."""
    given = as_text(restore_settings(plan.settings))
    inputs: Inputs = {"targets": []}
    shapes = [frame for frame in (plan.target_lines, plan.target_areas) if len(frame)]
    points = plan.targets
    for frame in shapes:
        keys = [
            pd.MultiIndex.from_frame(f[["source", "feature_id"]].astype(str))
            for f in (points, frame)
        ]
        points = points[~keys[0].isin(keys[1])]
    for frame, own in ((points, _POINT_COLUMNS), *((frame, _SHAPE_COLUMNS) for frame in shapes)):
        for name, rows in frame.groupby("source", sort=False):
            table = (
                carried_columns(rows, own)
                .dropna(axis=1, how="all")
                .set_axis(rows["feature_id"].to_numpy())
            )
            inputs["targets"].append(
                Layer(str(name), table, np.array(rows.geometry.values, object), frame.crs)
            )
    for role, names in (
        ("obstacles", ("buildings", "walls")),
        ("privacy_zones", ("privacy_zones",)),
    ):
        if layers := [
            from_frame(getattr(plan, name), name) for name in names if len(getattr(plan, name))
        ]:
            inputs[role] = list(layers)
    if "obstacle_height" in given:
        given["obstacle_height"] = '"height"'
    return Terms(inputs, given)
