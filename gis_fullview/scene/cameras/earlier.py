"""The choices in a stored plan's layer of cameras, as that layer now is."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gis_fullview.reading.attributes import carried_columns, storable
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.reading.formats.spreadsheets import matching
from gis_fullview.reading.values import YES_NO, numbers, words
from gis_fullview.scene.cameras.choices import (
    LENS,
    NO_SITE,
    PROPERTIES,
    Choices,
    History,
    as_numbers,
    differs,
    per_property,
)
from gis_fullview.scene.cameras.existing import OTHER_NAMES, OVERRIDES, RULES
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.arrays import Array

# The columns that a plan's cameras have of their own. The rest were carried from the inputs.
CAMERA_COLUMNS = (
    "camera_id", "site_id", "kind", "locked", "model", "azimuth", "old_azimuth", "fov", "min_range",
    "max_range", "height", "tilt", "vertical_fov", "pixels", "lens", "cost", "site_cost",
    "aim_slack", "n_targets", "critical_weight", "ground", "privacy_range", "masked", "intrudes",
)  # fmt: skip
_KINDS = {"new": 0, "existing": 1, "reaimed": 1}
_OF_THE_MODEL = (*LENS, "max_range", "cost")


def read_earlier(
    parts: Parts, history: History, settings: Settings
) -> tuple[Parts, Choices, Array]:
    """Give the cameras with their input attributes alone, their choices, and which exist."""
    layer = _with_own_headers(parts.layer.take(parts.row))
    ids = _whole_numbers(layer, "camera_id")
    record = history.record.set_index("camera_id").reindex(ids)
    existing = _words(layer, "kind", _KINDS)
    model = _texts(layer.table.get("model"), len(layer))
    choices = Choices(
        camera_id=ids,
        site_id=pd.array(_whole_numbers(layer, "site_id"), "Int64").to_numpy(
            np.int64, na_value=NO_SITE
        ),
        locked=_words(layer, "locked", YES_NO),
        model=model,
        new_model=model != _texts(record["model"], len(layer)),
        azimuth=_numbers(layer, "azimuth"),
        old_azimuth=np.where(existing, _numbers(layer, "old_azimuth"), np.nan),
        tilt=_numbers(layer, "tilt"),
        stated=per_property(len(layer), np.nan),
        written=per_property(len(layer), np.nan),
        held=per_property(len(layer), False),
    )
    typed = _read_properties(layer, record, choices, existing, history)
    _hold_if_locked(choices, typed, record["kind"].notna().to_numpy(), history, settings)

    choices = replace(choices, camera_id=distinct_ids(ids, history.last_camera_id))
    table = storable(carried_columns(layer.table, CAMERA_COLUMNS))
    layer = replace(layer, table=table.set_axis(choices.camera_id.astype(np.int64)))
    return replace(parts, layer=layer, row=np.arange(len(layer))), choices, existing


def _with_own_headers(layer: Layer) -> Layer:
    """Rename the columns that a user's own layer spells otherwise, such as Azimuth or bearing."""
    renamed = {}
    for name in (name for name in CAMERA_COLUMNS if name not in layer.table):
        others = matching(layer.table.columns, OTHER_NAMES["azimuth"]) if name == "azimuth" else []
        if found := layer.find(name) or next(iter(others), None):
            renamed[found] = name
    return replace(layer, table=layer.table.rename(columns=renamed))


def distinct_ids(ids: Array, last_id: int) -> Array:
    """Give unused ids to the cameras that have none, and to copies, which repeat one."""
    ids = np.where(pd.Series(ids).duplicated(), np.nan, ids)
    lacking = np.isnan(ids)
    ids[lacking] = np.nanmax(ids, initial=last_id) + 1 + np.arange(lacking.sum())
    return ids


def _read_properties(
    layer: Layer, record: pd.DataFrame, choices: Choices, existing: Array, history: History
) -> Array:
    """Fill in what is stated and what was written, and mark the cells that were typed over."""
    typed = per_property(len(layer), False)
    # A planned camera that is now said to exist is no longer described by the settings.
    installed = existing & (record["kind"] == "new").to_numpy(bool, na_value=False)
    for name in PROPERTIES:
        written = record[name].to_numpy(float)
        stated = record[f"stated_{name}"].to_numpy(float).copy()
        if name in (*LENS, "height", "max_range"):
            stated[installed] = written[installed]
        if name in _OF_THE_MODEL:
            stated[choices.new_model & ~existing] = np.nan
        if name in OVERRIDES and OVERRIDES[name].name in history.renewed:
            stated[existing & ~choices.locked] = np.nan
        cell = _numbers(layer, name) if name in layer.table else written
        typed[name] = differs(cell, written)
        choices.stated[name] = np.where(typed[name], cell, stated)
        choices.written[name] = written
    return typed


def _hold_if_locked(
    choices: Choices, typed: Array, recorded: Array, history: History, settings: Settings
) -> None:
    """Let a locked camera keep its lens, its height and its range when the settings change.

    Its range is worked out again if the user edits what it depends on, or asks for a new quality.
    """
    locked = choices.locked & recorded
    for name in LENS:
        choices.held[name] = locked & ~typed[name] & ~choices.new_model
    # Learning what kind of lens a camera has does not change the camera.
    choices.held["lens"] &= ~np.isnan(choices.written["lens"]) & ("lens" not in history.renewed)
    choices.held["height"] = locked & ~typed["height"]
    edited = np.any([typed[name] for name in (*LENS, "height", "max_range")], axis=0)
    if not (history.renewed & {"quality", "lens"} and Settings.quality in settings):
        choices.held["max_range"] = locked & ~edited & ~choices.new_model


def _numbers(layer: Layer, name: str) -> Array:
    if name not in layer.table:
        return np.full(len(layer), np.nan)
    if name == "lens":
        return as_numbers(layer.table[name])
    rule = RULES[name.removeprefix("old_")]
    # A camera that sees nothing is written with a range of 0, and any range is written as it is.
    rule = replace(rule, above=False, high=np.inf) if name.endswith("range") else rule
    return numbers(layer, name, rule.kind, rule)


def _whole_numbers(layer: Layer, name: str) -> Array:
    cells = pd.Series(_texts(layer.table.get(name), len(layer)), dtype=object)
    found = pd.to_numeric(cells, errors="coerce").to_numpy(float)
    return np.where(found % 1 == 0, found, np.nan)


def _words(layer: Layer, name: str, meanings: dict[str, int]) -> Array:
    if name not in layer.table:
        return np.zeros(len(layer), bool)
    return words(layer, name, meanings) > 0


def _texts(column: Any, count: int) -> Array:
    if column is None:
        return np.full(count, None)
    return np.array(
        [None if pd.isna(v) else " ".join(str(v).split()) or None for v in column], object
    )
