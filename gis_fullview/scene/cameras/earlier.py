"""The choices in a stored plan's layer of cameras, as that layer now is."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gis_fullview.geometry.points import LENSES
from gis_fullview.geometry.projection import Projection, convert
from gis_fullview.reading.attributes import carried_columns, storable
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.reading.values import YES_NO, numbers, words
from gis_fullview.scene.cameras.camera_lists import (
    OTHER_NAMES,
    RULES,
    column_for,
    directions,
    in_service,
    values_of,
)
from gis_fullview.scene.cameras.choices import (
    LENS,
    NO_SITE,
    PROPERTIES,
    RECORD,
    Choices,
    History,
    as_numbers,
    differs,
    or_else,
    per_property,
)
from gis_fullview.scene.cameras.existing import OF_EXISTING
from gis_fullview.scene.cameras.snapping import SAME_SITE
from gis_fullview.schema import columns
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log

_COLUMNS = columns.names(columns.CAMERAS)
_KINDS = {"new": 0, "existing": 1, "reaimed": 1}
_OF_THE_MODEL = (*LENS, "max_range", "cost")


def read_earlier(
    parts: Parts, history: History, projection: Projection, settings: Settings, log: Log
) -> tuple[Parts, Choices, Array]:
    """Give the cameras with their input attributes alone, their choices, and which exist."""
    # A layer that the engine wrote has every column, and the rest of its fields are the sites'.
    if not parts.layer.stored and "aim_slack" not in parts.layer.table:
        parts = _from_a_list(in_service(parts, False, log), log)
    layer = _with_own_headers(parts.layer.take(parts.row))
    ids = _whole_numbers(layer, "camera_id")
    numbers_now = distinct_ids(ids, history.last_camera_id)
    layer = replace(layer, table=layer.table.set_axis(numbers_now.astype(np.int64)), noun="camera")
    record = history.record.reindex(columns=RECORD).set_index("camera_id").reindex(ids)
    existing = _words(layer, "kind", _KINDS)
    model = _texts(layer.table.get("model"), len(layer))
    xy = shapely.get_coordinates(parts.shapes)
    site_ids = pd.array(_whole_numbers(layer, "site_id"), "Int64").to_numpy(int, na_value=NO_SITE)
    choices = replace(
        Choices.blank(site_ids, xy),
        camera_id=ids,
        moved=np.hypot(*(xy - _recorded_places(record, history, projection)).T) > SAME_SITE,
        locked=_words(layer, "locked", YES_NO),
        model=model,
        new_model=model != _texts(record["model"], len(layer)),
        azimuth=_numbers(layer, "azimuth"),
        old_azimuth=np.where(existing, _numbers(layer, "old_azimuth"), np.nan),
        tilt=_numbers(layer, "tilt"),
    )
    typed = _read_properties(layer, record, choices, existing, history)
    recorded = record["kind"].notna().to_numpy()
    _freeze_if_locked(choices, typed, recorded, history, settings)

    edited = np.any([typed[name] for name in PROPERTIES], axis=0) | choices.new_model | ~recorded
    choices = replace(choices, camera_id=numbers_now, edited=edited)
    table = storable(carried_columns(layer.table, _COLUMNS))
    layer = replace(layer, table=table)
    return replace(parts, layer=layer, row=np.arange(len(layer))), choices, existing


def _recorded_places(record: pd.DataFrame, history: History, projection: Projection) -> Array:
    """Give where each camera stood when the plan was written, in ground metres, or NaN."""
    xy = record[["x", "y"]].to_numpy(float, copy=True)
    known = ~np.isnan(xy[:, 0])
    if history.crs and history.crs.is_engineering == projection.crs.is_engineering:
        xy[known] = convert(xy[known], history.crs, projection.crs)
    return np.asarray(xy)


def _from_a_list(parts: Parts, log: Log) -> Parts:
    """Give a user's list our own columns, with a row for each direction of each point."""
    layer = parts.layer
    found = {name: column_for(layer, name, log) for name in OTHER_NAMES}
    aims = directions(layer, found["azimuth"]) if found["azimuth"] else [[]] * len(layer)
    aims = [aims[row] or [(np.nan, np.nan)] for row in parts.row]
    parts = parts.keep(np.repeat(np.arange(len(aims)), [*map(len, aims)]))
    azimuth, width = np.concatenate(aims).T
    read = {
        name: values_of(layer, column, name, log)[parts.row]
        for name, column in found.items()
        if column and name != "azimuth"
    }
    read["azimuth"] = azimuth
    read["fov"] = or_else(width, read.get("fov", np.nan))
    if "lens" in read:
        read["lens"] = np.array([None if np.isnan(x) else LENSES[int(x)] for x in read["lens"]])
    layer = layer.take(parts.row)
    replaced = [column for column in layer.table if column.strip().casefold() in read]
    table = layer.table.drop(columns=replaced).assign(**read)
    return replace(parts, layer=replace(layer, table=table), row=np.arange(len(layer)))


def _with_own_headers(layer: Layer) -> Layer:
    """Mend the case of our headers, and set aside the columns that only share a name with ours."""
    found = {layer.find(name): name for name in _COLUMNS}
    table = layer.table.rename(columns=found)
    foreign = []
    for name in (name for name in ("camera_id", "site_id", "kind") if name in table):
        cells = pd.Series(_texts(table[name], len(table)), dtype=object).dropna()
        if name == "kind":
            is_ours = cells.str.casefold().isin(_KINDS).any()
        else:
            is_ours = cells.str.fullmatch(r"-?(0|[1-9]\d{0,14})(\.0*)?").all()
        foreign += [name] if len(cells) and not is_ours else []
    return replace(layer, table=table.rename(columns={x: f"input_{x}" for x in foreign}))


def distinct_ids(ids: Array, last_id: int) -> Array:
    """Give unused ids to the cameras that have none, and to copies, which repeat one."""
    ids = np.where(pd.Series(ids).duplicated(), np.nan, ids)
    lacking = np.isnan(ids)
    ids[lacking] = np.nanmax(ids, initial=last_id) + 1 + np.arange(lacking.sum())
    return ids


def _read_properties(
    layer: Layer, record: pd.DataFrame, choices: Choices, existing: Array, history: History
) -> Array:
    """Fill in the overrides and the previous values, and mark the cells that were typed over."""
    typed = per_property(len(layer), False)
    # A planned camera that is now said to exist is no longer described by the settings.
    installed = existing & (record["kind"] == "new").to_numpy(bool, na_value=False)
    for name in PROPERTIES:
        previous = record[name].to_numpy(float)
        own = record[f"own_{name}"].to_numpy(float).copy()
        if name in (*LENS, "height", "max_range"):
            own[installed] = previous[installed]
        if name in _OF_THE_MODEL:
            own[choices.new_model & ~existing] = np.nan
        if name in OF_EXISTING and OF_EXISTING[name].name in history.renewed:
            own[existing & ~choices.locked] = np.nan
        cell = _numbers(layer, name) if name in layer.table else previous
        typed[name] = differs(cell, previous)
        choices.overrides[name] = np.where(typed[name], cell, own)
        choices.previous[name] = previous
    return typed


def _freeze_if_locked(
    choices: Choices, typed: Array, recorded: Array, history: History, settings: Settings
) -> None:
    """Let a locked camera keep its lens, its height and its range when the settings change.

    Its range is worked out again if the user edits what it depends on, or asks for a new quality.
    """
    locked = choices.locked & recorded
    for name in LENS:
        choices.frozen[name] = locked & ~typed[name] & ~choices.new_model
    # Learning what kind of lens a camera has does not change the camera.
    choices.frozen["lens"] &= ~np.isnan(choices.previous["lens"]) & ("lens" not in history.renewed)
    choices.frozen["diagonal_fov"] &= ~typed["fov"] & ~typed["vertical_fov"]
    choices.frozen["height"] = locked & ~typed["height"]
    edited = np.any([typed[name] for name in (*LENS, "height", "max_range")], axis=0)
    if not (history.renewed & {"quality", "lens"} and Settings.quality in settings):
        choices.frozen["max_range"] = locked & ~edited & ~choices.new_model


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
