"""What a layer of existing cameras states about them."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gis_fullview.errors import InputError
from gis_fullview.geometry.lenses.optics import PANORAMIC
from gis_fullview.reading import fields
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.reading.formats.spreadsheets import header_key, header_keys, matching
from gis_fullview.reading.values import numbers, part_values
from gis_fullview.scene.cameras.choices import LENS, Choices, as_numbers, or_else
from gis_fullview.settings import quantities
from gis_fullview.settings.data_sheets import axis_of
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Field, Setting
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted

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
# The values that each column allows.
RULES = {
    **GENERAL,
    **OF_EXISTING,
    "site_cost": Settings.site_cost,
    "tilt": Setting[float]("Tilt", "angle", None, "", low=-90, high=90),
    "diagonal_fov": Setting[float]("Diagonal", "angle", None, "", high=720, above=True),
    "aspect_ratio": Setting[float]("Aspect ratio", "aspect", None, "", above=True),
}
OTHER_NAMES = {
    "azimuth": header_keys(
        "bearing heading direction camera:direction orientation azimut richtung"
    ),
    "fov": header_keys(
        "hfov fov_h fov_horizontal field_of_view horizontal_fov horizontal_field_of_view "
        "angle_of_view horizontal_angle camera:fov fov"
    ),
    "max_range": header_keys("range range_m range_ft max_range"),
    "vertical_fov": header_keys(
        "vfov fov_v fov_vertical vertical_field_of_view vertical_angle "
        "vertical_fov fov field_of_view angle_of_view"
    ),
    "diagonal_fov": header_keys("dfov fov_d fov_diagonal diagonal_field_of_view"),
    "height": header_keys("height height_m height_ft mounting_height mount_height"),
    "tilt": header_keys("tilt tilt_deg tilt_angle camera:angle"),
}
_TYPE = header_keys("camera:type type kind")
_PANNING = r"(?i)\bptz\b|\bpan(?:ning)?\b"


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
        if field := _column(parts.layer, name, log):
            if name == "lens":  # Any other text there, such as a focal length, says nothing.
                return or_else(values, as_numbers(parts.layer.table[field].rename(name))[parts.row])
            rule = RULES[name]
            read = numbers(parts.layer, field, rule.kind, rule)
            if name == "fov":  # For a panning camera, so wide an angle is how far it can turn.
                read[_is_of_type(parts.layer, _PANNING) & (read >= PANORAMIC)] = np.nan
            return or_else(values, read[parts.row])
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


def _column(layer: Layer, column: str, log: Log) -> str | None:
    """Find the field for a property, under our own name or else under a usual one."""
    if found := layer.find(column):
        return found
    others = matching(layer.table.columns, OTHER_NAMES.get(column, ()))
    axes = {"fov": ("", "h"), "vertical_fov": ("v",)}.get(column)
    for other in [name for name in others if not axes or axis_of(name) in axes][:1]:
        try:
            if column == "azimuth":
                _directions(layer, other)
            else:
                numbers(layer, other, RULES[column].kind, RULES[column])
        except InputError as error:
            log.warn(f"'{other}' is not read as the cameras' {column}. {error}")
            return None
        log.warn(f"{layer.name}: the field '{other}' is read as the cameras' {column}.")
        return other
    return None


def _is_of_type(layer: Layer, pattern: str) -> Array:
    """Mark the cameras whose type matches a pattern, in any of the usual fields for it."""
    found = np.zeros(len(layer), bool)
    for column in matching(layer.table.columns, _TYPE):
        found |= layer.table[column].astype(str).str.contains(pattern, na=False).to_numpy(bool)
    return found


def _directions(layer: Layer, column: str) -> list[list[tuple[float, float]]]:
    """Give each row's directions, as (azimuth, field of view or NaN)."""
    cells = layer.table[column].to_numpy(object)
    pans = _is_of_type(layer, _PANNING)
    # In OpenStreetMap's tag, a range is how far any camera can turn.
    is_sweep = header_key(column) == header_key("camera:direction")
    several = {}
    for i, cell in enumerate(cells):
        if isinstance(cell, str) and re.search(r".[-–;]", cell):
            with suppress(ValueError):
                several[i] = quantities.directions(cell, pans[i] or (is_sweep and ";" not in cell))
    plain = ~np.isin(np.arange(len(cells)), list(several))
    read = iter(numbers(layer.take(plain), column, "direction", RULES["azimuth"]))
    found = [several[i] if i in several else [(next(read), np.nan)] for i in range(len(cells))]
    return [[pair for pair in pairs if not np.isnan(pair[0])] for pairs in found]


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
        for row, own in zip(rows, _directions(layer.take(rows), column), strict=True):
            found[row] = own
    fallback = [(settings.constant(Settings.existing_azimuth), np.nan)]
    each = [
        (found[row] or fallback) if lacks else [(azimuth, np.nan)]
        for row, lacks, azimuth in zip(parts.row, lacking, choices.azimuth, strict=True)
    ]
    azimuth, width = np.concatenate(each).T
    if (turning := _is_of_type(layer, f"{_PANNING}|dome")).any():
        log.warn(
            f"{layer.name}: found {counted(turning.sum(), 'dome or panning camera')}. Each is "
            "counted as having one fixed view, though it may be turned to show other places."
        )
    rows = np.repeat(np.arange(len(each)), [*map(len, each)])
    choices = choices.take(rows)
    choices.overrides["fov"] = or_else(width, choices.overrides["fov"])
    old_azimuth = np.where(lacking[rows], azimuth, choices.old_azimuth)
    return parts.keep(rows), replace(choices, azimuth=azimuth, old_azimuth=old_azimuth)


def _direction_columns(parts: Parts, every: list[Parts], settings: Settings, log: Log) -> list[str]:
    value = settings.existing_azimuth
    if value is None:
        column = _column(parts.layer, "azimuth", log)
        return [column] if column else []
    if not isinstance(value, Field):
        return []
    if not any(fields.resolve(other.layer, value) for other in every):
        _override(parts, "azimuth", every, settings, log)  # which refuses a field that is missing
    return [link.column for link in fields.resolve(parts.layer, value)]
