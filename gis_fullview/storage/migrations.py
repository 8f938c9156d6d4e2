"""Bringing a plan from an earlier format up to the present one, as it is read.

No other code knows of the earlier formats. A plan keeps the `format_version` of the release that
made it, even in a copy that was migrated before it was written.
"""

import re
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from gis_fullview.planning.reasons import Reason
from gis_fullview.reading.attributes import carried_columns
from gis_fullview.reading.formats.layer import Inputs, Layer, distinct, from_frame
from gis_fullview.settings.parsing import as_text, restore_settings
from gis_fullview.settings.setting import Field
from gis_fullview.storage.stored_inputs import Terms
from gis_fullview.storage.stored_plan import StoredPlan

_POINT_COLUMNS = (
    "target_id", "weight", "covered", "status", "reason", "n_cameras", "max_gap", "facing",
    "facing_angle", "source", "feature_id",
)  # fmt: skip
_SHAPE_COLUMNS = (
    "source", "feature_id", "n_samples", "weight", "coverable_weight", "covered_weight",
    "covered_share",
)  # fmt: skip
# Formats 1 and 2 give a reason only in words. These are the words of their releases.
_WORDS = {
    "inside a building": Reason.INSIDE,
    r"no \w+ in range$": Reason.OUT_OF_RANGE,
    r"no \w+ on ": Reason.OPEN_SIDE,
    "the ground hides": Reason.GROUND,
    "a tree hides": Reason.TREE,
    "privacy zone": Reason.PRIVACY,
    "point elsewhere": Reason.AIMED_ELSEWHERE,
    "would be lost": Reason.NO_SPARE,
    "outside the budget": Reason.BUDGET,
    "not needed": Reason.NOT_NEEDED,
    "serve other targets": Reason.CAMERAS_BUSY,
    "weighs nothing": Reason.NO_WEIGHT,
    "": Reason.BLOCKED,
}


def migrate(plan: StoredPlan) -> StoredPlan:
    """Add whatever the later formats added."""
    if "ground_traced" in plan.summary:
        return plan  # It is in the present format, or is such a copy.
    if plan.summary["format_version"] == 1:
        plan = _from_format_1(plan)
    return _from_format_2(plan)


def _from_format_1(plan: StoredPlan) -> StoredPlan:
    """Release 0.1.0 stored no inputs, no locks, no terrain and no covered ground."""
    is_sample = _is_sample(plan)
    summary = {
        **plan.summary,
        "ground_traced": False,
        "lineage": plan.summary["camera_digest"],
        # The new cameras were numbered from 1.
        "last_camera_id": plan.summary["cameras"],
    }
    return replace(
        plan,
        cameras=_with_columns(
            plan.cameras, "intrudes", locked=False, ground=np.nan, privacy_range=np.nan
        ),
        targets=_with_columns(plan.targets, "source", ground=np.nan, is_sample=is_sample),
        privacy_zones=plan.privacy_zones.assign(height=np.nan),
        summary=summary,
        _terms=_recovered_terms(plan, is_sample),
    )


def _from_format_2(plan: StoredPlan) -> StoredPlan:
    """Release 0.2.0 stored no code for a reason, no kind for a warning, and no lenses or masks.

    Nor did it keep a record of the cameras. That takes a whole scene to work out, so it is left
    until the plan is audited or revised.
    """

    def code(words: str) -> str:
        return next(kind.code for start, kind in _WORDS.items() if re.search(start, words))

    words = plan.targets["reason"]
    codes = words.map({each: code(each) for each in words.dropna().unique()})
    cameras = _with_columns(
        plan.cameras, "cost", lens=pd.array([None] * len(plan.cameras), "string")
    )
    return replace(
        plan,
        cameras=_with_columns(cameras, "intrudes", masked=np.nan),
        targets=_with_columns(plan.targets, "n_cameras", reason_code=codes.astype("string")),
        summary={"ground_traced": True, "alerts": {}, **plan.summary},
    )


def _with_columns(layer: gpd.GeoDataFrame, before: str, **columns: object) -> gpd.GeoDataFrame:
    """Add columns of our own. An input attribute of the same name gets the usual prefix."""
    layer = layer.set_axis(distinct(list(layer.columns), tuple(columns)), axis=1)
    for name, values in columns.items():
        layer.insert(layer.columns.get_loc(before), name, values)
    return layer


def _is_sample(plan: StoredPlan) -> np.ndarray:
    def keys(layer: pd.DataFrame) -> pd.MultiIndex:
        return pd.MultiIndex.from_frame(layer[["source", "feature_id"]].astype(str))

    found = np.zeros(len(plan.targets), bool)
    for shapes in (plan.target_lines, plan.target_areas):
        if len(shapes):
            found |= keys(plan.targets).isin(keys(shapes))
    return found


def _recovered_terms(plan: StoredPlan, is_sample: np.ndarray) -> Terms:
    """Read from a plan's layers what it was made from, which is all but sites and catalogue."""
    settings = restore_settings(plan.settings)
    inputs: Inputs = {
        "targets": [
            *_target_layers(plan.targets[~is_sample], _POINT_COLUMNS),
            *_target_layers(plan.target_lines, _SHAPE_COLUMNS),
            *_target_layers(plan.target_areas, _SHAPE_COLUMNS),
        ]
    }
    for name in ("buildings", "walls"):
        outlines = getattr(plan, name)
        if not len(outlines):
            continue
        if isinstance(field := settings.obstacle_height, Field):
            # The unit is written out, so that the field's name cannot suggest another.
            metres = outlines["height"].map("{:.6f} m".format, na_action="ignore")
            outlines = outlines[["geometry"]].assign(**{field.name: metres})
        inputs.setdefault("obstacles", []).append(from_frame(outlines, name))
    if len(plan.privacy_zones):
        inputs["privacy_zones"] = [from_frame(plan.privacy_zones, "privacy_zones")]
    return Terms(inputs, as_text(settings))


def _target_layers(layer: gpd.GeoDataFrame, own: tuple[str, ...]) -> list[Layer]:
    if not len(layer):
        return []
    layers = []
    for name, rows in layer.groupby("source", sort=False):
        table = carried_columns(rows, own).dropna(axis=1, how="all")
        table = table.set_axis(rows["feature_id"].to_numpy())
        layers.append(Layer(str(name), table, np.array(rows.geometry.values, object), layer.crs))
    return layers
