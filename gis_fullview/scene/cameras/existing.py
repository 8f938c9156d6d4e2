"""What a layer of existing cameras states about them."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gis_fullview.reading import fields
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.values import part_values
from gis_fullview.scene.cameras.camera_lists import column_for, directions, values_of
from gis_fullview.scene.cameras.choices import LENS, Choices, or_else
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Field, Setting
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log

# The setting that gives each property to a camera that has none of its own.
GENERAL: dict[str, Setting[Any]] = {
    "fov": Settings.fov,
    "min_range": Settings.min_range,
    "max_range": Settings.range,
    "height": Settings.height,
    "vertical_fov": Settings.vertical_fov,
    "pixels": Settings.pixels,
    "lens": Settings.lens,
    "cost": Settings.camera_cost,
}
# The setting that replaces each field of a layer of existing cameras.
OF_EXISTING: dict[str, Setting[Any]] = {
    "azimuth": Settings.existing_azimuth,
    "fov": Settings.existing_fov,
    "max_range": Settings.existing_range,
    "height": Settings.existing_height,
    "pixels": Settings.existing_pixels,
}


def no_choices(parts: Parts) -> Choices:
    """Begin the choices of a layer of existing cameras, with the names of their models."""
    layer = parts.layer.take(parts.row)
    choices = Choices.blank(layer.table.index.to_numpy(), shapely.get_coordinates(parts.shapes))
    if field := layer.find("model"):
        choices.model[:] = [None if pd.isna(name) else str(name) for name in layer.table[field]]
    return choices


def with_layer_values(
    parts: Parts, choices: Choices, every: list[Parts], settings: Settings, log: Log
) -> tuple[Parts, Choices]:
    """Fill in what is not stated yet from the layer's fields, or the settings that replace them.

    A point with several directions becomes several cameras. `every` is all such layers.
    """
    parts, choices = _directed(parts, choices, every, settings, log)

    def filled(name: str, values: Array) -> Array:
        if not np.isnan(values).any():
            return values
        if name in OF_EXISTING and OF_EXISTING[name] in settings:
            return or_else(values, _override(parts, name, every, settings, log))
        if field := column_for(parts.layer, name, log):
            return or_else(values, values_of(parts.layer, field, name, log)[parts.row])
        return values

    for name in (*LENS, "height", "min_range", "max_range"):
        choices.overrides[name] = filled(name, choices.overrides[name])
    tilt = filled("tilt", choices.tilt)
    if (tilt < 0).any() and not (tilt > 0).any():
        log.warn(
            f"{parts.layer.name}: every tilt is negative or 0. Tilt is in degrees below the "
            "horizontal, so those cameras point up. If negative means down there, change the sign."
        )
    return parts, replace(choices, tilt=tilt)


def _override(parts: Parts, name: str, every: list[Parts], settings: Settings, log: Log) -> Array:
    setting = OF_EXISTING[name]
    value = settings.value(setting)
    inherited = setting.name in settings.inherited
    if inherited and isinstance(value, Field) and not fields.resolve(parts.layer, value):
        return np.full(len(parts.shapes), settings.constant(setting))
    return part_values([parts], setting, settings, log, others=every)


def _directed(
    parts: Parts, choices: Choices, every: list[Parts], settings: Settings, log: Log
) -> tuple[Parts, Choices]:
    """Repeat each point that has no azimuth yet, once for each direction in its layer."""
    layer = parts.layer
    lacking = np.isnan(choices.azimuth) & ~choices.locked
    if not lacking.any():
        return parts, choices
    found: list[list[tuple[float, float]]] = [[] for _ in range(len(layer))]
    for column in _direction_columns(parts, every, settings, log):
        rows = np.flatnonzero([not own for own in found])
        for row, own in zip(rows, directions(layer.take(rows), column), strict=True):
            found[row] = own
    fallback = [(settings.constant(Settings.existing_azimuth), np.nan)]
    each = [
        (found[row] or fallback) if lacks else [(azimuth, np.nan)]
        for row, lacks, azimuth in zip(parts.row, lacking, choices.azimuth, strict=True)
    ]
    azimuth, width = np.concatenate(each).T
    rows = np.repeat(np.arange(len(each)), [*map(len, each)])
    choices = choices.take(rows)
    choices.overrides["fov"] = or_else(width, choices.overrides["fov"])
    old_azimuth = np.where(lacking[rows], azimuth, choices.old_azimuth)
    return parts.keep(rows), replace(choices, azimuth=azimuth, old_azimuth=old_azimuth)


def _direction_columns(parts: Parts, every: list[Parts], settings: Settings, log: Log) -> list[str]:
    value = settings.existing_azimuth
    if value is None:
        column = column_for(parts.layer, "azimuth", log)
        return [column] if column else []
    if not isinstance(value, Field):
        return []
    if not any(fields.resolve(other.layer, value) for other in every):
        _override(parts, "azimuth", every, settings, log)  # which refuses a field that is missing
    return [link.column for link in fields.resolve(parts.layer, value)]
