"""Existing cameras, from their layer."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from gis_fullview.errors import InputError
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.projection import Projection
from gis_fullview.inputs.cleaning import Parts
from gis_fullview.inputs.crs import on_map
from gis_fullview.inputs.values import numbers, part_values
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Field, Setting
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.wording import amount, counted

# For each column of our own cameras layer: the setting that overrides it, and the one behind it.
_COLUMNS: dict[str, tuple[Setting[Any] | None, Setting[Any] | None]] = {
    "azimuth": (Settings.existing_azimuth, None),
    "fov": (Settings.existing_fov, Settings.fov),
    "min_range": (None, Settings.min_range),
    "max_range": (Settings.existing_range, Settings.range),
    "height": (Settings.existing_height, Settings.height),
    "tilt": (None, None),
    "vertical_fov": (None, Settings.vertical_fov),
    "pixels": (Settings.existing_pixels, Settings.pixels),
}
_TILT = Setting[float]("Tilt", "angle", None, "", low=-90, high=90)
RULES = {name: own or general or _TILT for name, (own, general) in _COLUMNS.items()}


def load_existing(
    existing: Parts, alone: bool, projection: Projection, settings: Settings, control: Control
) -> Cameras:
    """Read a camera for each point. `alone` says that there are no sites."""
    read = _read(existing, alone, settings, control)
    return _cameras(existing, read, projection, settings, control)


def _read(existing: Parts, alone: bool, settings: Settings, control: Control) -> dict[str, Array]:
    """Read each property from its own setting, else its column, else the general setting.

    A general setting's field may belong to the sites, unless the existing cameras are `alone`.
    """
    layer, read = existing.layer, {}
    for column, (override, general) in _COLUMNS.items():
        rule = RULES[column]
        if override and override in settings:
            found = part_values([existing], override, settings, control)
        elif field := layer.find(column):
            found = numbers(layer, field, rule.kind, rule)[existing.row]
        else:
            found = np.full(len(existing.shapes), np.nan)
        lacking, value = np.isnan(found), settings.given.get(general.name) if general else None
        if general and isinstance(value, Field) and (alone or layer.find(value.name)):
            found = np.where(lacking, part_values([existing], general, settings, control), found)
        # The default range waits for `fit_ranges`, where a quality may give a better one.
        elif general and (value is not None or column != "max_range"):
            found = np.where(lacking, settings.constant(general), found)

        stated = value is not None and not (isinstance(value, Field) and not layer.find(value.name))
        guessed = column == "fov" or (column == "max_range" and Settings.quality not in settings)
        if general and override and lacking.any() and guessed and not stated:
            control.warn(
                f"{layer.name}: no {column} for {counted(lacking.sum(), 'camera')}, so "
                f"{amount(settings.constant(general))} is assumed. `{override.name}` sets another."
            )
        elif general and stated and not lacking.any() and value != Field(column):
            control.warn(
                f"{layer.name}: `{general.name}` does not apply to these cameras, which have their "
                f"own {column}."
            )
        read[column] = found

    level = np.isnan(read["height"])
    doubts = {
        "no height for {}, taken as level with faces": level
        & (Settings.height in settings or not level.all()),
        "no tilt for {}, whose vertical field of view is therefore not applied": (
            np.isnan(read["tilt"]) & ~np.isnan(read["vertical_fov"]) & ~level
        ),
    }
    for text, rows in doubts.items():
        if rows.any():
            control.warn(f"{layer.name}: {text.format(counted(rows.sum(), 'camera'))}.")
    return read


def _cameras(
    existing: Parts,
    read: dict[str, Array],
    projection: Projection,
    settings: Settings,
    control: Control,
) -> Cameras:
    layer, count = existing.layer, len(existing.shapes)
    undirected = np.isnan(read["azimuth"]) & (read["fov"] < 360)
    if undirected.any():
        fate = "The solver aims those that it can use" if settings.reaim else (
            "They count as seeing nothing. Set `existing_azimuth` to the field that has it"
        )  # fmt: skip
        control.warn(
            f"{layer.name}: no direction for {counted(undirected.sum(), 'camera')} "
            f"({layer.rows(existing.row[undirected])}). {fate}."
        )
    if Settings.quality in settings and (unknown := np.isnan(read["pixels"])).any():
        raise InputError(
            f"{layer.name}: `quality` cannot be judged without the pixels of "
            f"{layer.rows(existing.row[unknown])}. Set `existing_pixels`."
        )
    model = np.full(count, None)
    if field := layer.find("model"):
        names = layer.table[field].to_numpy(object)[existing.row]
        model = np.array([None if pd.isna(name) else str(name) for name in names], object)
    xy = shapely.get_coordinates(existing.shapes)
    return Cameras(
        xy=xy,
        map_xy=on_map(existing, projection),
        previous=np.full(count, -1),
        locked=np.zeros(count, bool),
        ground=np.zeros(count),
        privacy_range=np.full(count, np.nan),
        north=projection.north(xy),
        row=np.arange(count),
        existing=np.ones(count, bool),
        model=model,
        cost=np.zeros(count),
        **read,
    )
