"""Bringing a plan from an earlier format up to the present one, as it is read.

No other code knows of the earlier formats. A plan keeps the `format_version` of the release that
made it, even in a copy that was migrated before it was written.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from gis_fullview.errors import InputError
from gis_fullview.planning.judging.reasons import Reason
from gis_fullview.reading.attributes import carried_columns
from gis_fullview.reading.formats.layer import Inputs, Layer, distinct, from_frame
from gis_fullview.scene.cameras.choices import PROPERTIES, differs, per_property, record_of
from gis_fullview.scene.loading import load_scene
from gis_fullview.scene.setup import Request
from gis_fullview.schema.layers import LAYERS, PlanTables
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.parsing import as_text, restore_settings
from gis_fullview.settings.setting import Field
from gis_fullview.storage.stored_inputs import StoredInputs
from gis_fullview.storage.stored_plan import StoredPlan, history_of, stored_settings, stored_sources
from gis_fullview.support.control import Control
from gis_fullview.support.log import Log, Remark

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


def is_current(summary: Mapping[str, Any]) -> bool:
    """Tell whether a plan is in the present format, or is a copy that was migrated to it."""
    return "remarks" in summary


def migrate(plan: StoredPlan) -> StoredPlan:
    """Add whatever the later formats added."""
    if is_current(plan.summary):
        return plan
    # A copy that release 0.3.0 migrated is laid out in format 3, whatever it says.
    layout = 3 if "ground_traced" in plan.summary else plan.summary["format_version"]
    if layout == 1:
        plan = replace(plan, _stored=_recovered_inputs(plan))
    plan = replace(plan, **{name: _with_columns(plan, name, layout) for name in LAYERS})
    for step in (_from_format_1, _from_format_2, _from_format_3)[layout - 1 :]:
        plan = step(plan)
    return plan


def had_flat_cameras(plan: PlanTables) -> bool:
    """Tell whether a plan was judged with cameras that see a sector, whatever their tilt."""
    return bool(plan.summary["format_version"] == 1)


def had_one_kind_of_lens(plan: PlanTables) -> bool:
    """Tell whether a plan was judged with every lens taken as rectilinear."""
    return bool(plan.summary["format_version"] <= 2)


def absent_inputs(plan: StoredPlan) -> set[str]:
    """Name the inputs that a plan was made from, but does not hold."""
    return {"sites", "catalogue"} & plan.summary["inputs"].keys() - plan._stored.inputs.keys()


def refuse_without(plan: StoredPlan, roles: set[str]) -> None:
    """Ask for those of the absent inputs that a revision needs."""
    if roles:
        names = plan.summary["inputs"]
        lacking = " and ".join(f"`{role}` ({names[role][0]})" for role in sorted(roles)[::-1])
        raise InputError(f"This plan is in format 1, which lacks its {lacking}. Give that again.")


def with_record(plan: StoredPlan) -> StoredPlan:
    """Work out the record of the cameras, if a plan has none. That takes a whole scene.

    A cell was the user's own if the plan's inputs and settings do not give it.
    """
    if plan._stored.record is not None:
        return plan
    layer = plan.cameras
    record = record_of(layer, per_property(len(layer), np.nan))
    plan = replace(plan, _stored=replace(plan._stored, record=record))
    # Without its catalogue, a plan's settings may clash, or leave the pixels unknown.
    if "catalogue" in absent_inputs(plan):
        record[[f"own_{name}" for name in PROPERTIES]] = record[list(PROPERTIES)]
        return plan
    given = {**stored_settings(plan).given, "lens": "rectilinear"}
    sources = stored_sources(replace(plan, cameras=layer.assign(locked=False)))
    request = Request(sources, Settings(given, frozenset(given)), history_of(plan, set(), True))
    scene = load_scene(request, Control(log=Log(muted=True)))

    cameras = scene.cameras
    choices = scene.lineup.choices.of(cameras)
    rows = pd.Index(record["camera_id"]).get_indexer(pd.Index(choices.camera_id))
    for name in (name for name in PROPERTIES if name != "lens"):
        previous = record[name].to_numpy()[rows]
        if name == "site_cost":
            # Those releases took a site's cost from a camera only where it had left the sites.
            follows = scene.costs.sites.at_first_camera(cameras)
            follows = np.where(cameras.site < scene.sites.candidates, previous, follows)
        else:
            follows = getattr(cameras, name)
        own = np.where(differs(previous, follows), previous, choices.overrides[name])
        record.iloc[rows[rows >= 0], record.columns.get_loc(f"own_{name}")] = own[rows >= 0]
    return plan


def _with_columns(plan: StoredPlan, name: str, layout: int) -> gpd.GeoDataFrame:
    """Add a layer's later columns, empty. An input attribute of the same name gets a prefix."""
    layer = getattr(plan, name)
    if layer.shape[1] == 1 and not len(layer):
        return layer
    declared = LAYERS[name].columns
    later = tuple(column.name for column in declared if column.since > layout)
    layer = layer.set_axis(distinct(list(layer.columns), later), axis=1)
    for place, column in enumerate(declared):
        if column.name in later:
            empty = pd.Series([None] * len(layer), layer.index, column.dtype)
            layer.insert(min(place, layer.shape[1]), column.name, empty)
    return layer


def _from_format_1(plan: StoredPlan) -> StoredPlan:
    """Release 0.1.0 stored no inputs, no locks, no terrain and no covered ground."""
    summary = {
        **plan.summary,
        "ground_traced": False,
        "lineage": plan.summary["camera_digest"],
        # The new cameras were numbered from 1.
        "last_camera_id": plan.summary["cameras"],
    }
    cameras = plan.cameras.assign(locked=False)
    targets = plan.targets.assign(is_sample=_is_sample(plan))
    return replace(plan, cameras=cameras, targets=targets, summary=summary)


def _from_format_2(plan: StoredPlan) -> StoredPlan:
    """Release 0.2.0 stored no code for a reason, no kind for a warning, and no record."""

    def code(words: str) -> str:
        return next(kind.code for start, kind in _WORDS.items() if re.search(start, words))

    words = plan.targets["reason"]
    codes = words.map({each: code(each) for each in words.dropna().unique()})
    targets = plan.targets.assign(reason_code=codes.astype("string"))
    summary = {"ground_traced": True, "alerts": {}, **plan.summary}
    return replace(plan, targets=targets, summary=summary)


def _from_format_3(plan: StoredPlan) -> StoredPlan:
    """Release 0.3.0 stored no kind for a note, no product for a model, and no places to record."""
    summary = plan.summary
    remarks = [Remark("alert", kind, text) for kind, text in summary["alerts"].items()]
    warnings = [text for text in summary["warnings"] if text not in summary["alerts"].values()]
    remarks += [Remark("warning", "input", text) for text in warnings]
    remarks += [Remark("advice", "cover_more", text) for text in [summary.get("advice")] if text]
    for text in summary["notes"]:
        kind = "generic_models" if text.startswith("The generic models") else "note"
        remarks.append(Remark("note", kind, text))

    # A name that the catalogue's table does not hold was made for one setting of a zoom lens.
    tables = [x.table for x in plan._stored.inputs.get("catalogue", []) if isinstance(x, Layer)]
    listed = {" ".join(str(cell).split()) for table in tables for cell in table.to_numpy().flat}
    models = plan.cameras["model"].astype("string")
    products = models.where(models.isin(listed), models.str.replace(r" at \d+°$", "", regex=True))

    # The outline of a design by hand was known only by its name.
    inputs = dict(plan._stored.inputs)
    match inputs.get("targets"):
        case [Layer(name="Drawn area") as outline]:
            inputs["targets"] = [replace(outline, drawn="area")]

    record = plan._stored.record
    if record is not None:
        places = record_of(plan.cameras, per_property(len(models), np.nan))[["camera_id", "x", "y"]]
        record = record.rename(columns=lambda name: name.replace("stated_", "own_"))
        record = record.astype({"camera_id": float}).merge(places, "left", "camera_id")
    return replace(
        plan,
        cameras=plan.cameras.assign(catalogue_model=products if tables else models),
        summary={
            **summary,
            "quality_edition": 2014,
            "remarks": [remark._asdict() for remark in remarks],
        },
        _stored=replace(plan._stored, inputs=inputs, record=record),
    )


def _is_sample(plan: StoredPlan) -> np.ndarray:
    def keys(layer: pd.DataFrame) -> pd.MultiIndex:
        return pd.MultiIndex.from_frame(layer[["source", "feature_id"]].astype(str))

    found = np.zeros(len(plan.targets), bool)
    for shapes in (plan.target_lines, plan.target_areas):
        if len(shapes):
            found |= keys(plan.targets).isin(keys(shapes))
    return found


def _recovered_inputs(plan: StoredPlan) -> StoredInputs:
    """Read from a plan's layers what it was made from, which is all but sites and catalogue."""
    settings = restore_settings(plan.settings)
    inputs: Inputs = {
        "targets": [
            *_target_layers(plan.targets[~_is_sample(plan)], _POINT_COLUMNS),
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
    return StoredInputs(inputs, as_text(settings))


def _target_layers(layer: gpd.GeoDataFrame, own: tuple[str, ...]) -> list[Layer]:
    if not len(layer):
        return []
    layers = []
    for name, rows in layer.groupby("source", sort=False):
        table = carried_columns(rows, own).dropna(axis=1, how="all")
        table = table.set_axis(rows["feature_id"].to_numpy())
        layers.append(Layer(str(name), table, np.array(rows.geometry.values, object), layer.crs))
    return layers
