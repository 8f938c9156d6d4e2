"""Existing cameras, from their layer."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gis_fullview.errors import InputError
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.projection import Projection
from gis_fullview.reading import fields
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.crs import on_map
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.reading.formats.spreadsheets import header_keys, matching
from gis_fullview.reading.values import numbers, part_values
from gis_fullview.settings import quantities
from gis_fullview.settings.data_sheets import axis_of
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Field, Setting
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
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
_OTHER_NAMES = {
    "azimuth": header_keys(
        "bearing heading direction camera:direction orientation azimut richtung"
    ),
    "fov": header_keys("hfov field_of_view horizontal_fov angle_of_view fov"),
    "max_range": header_keys("range range_m range_ft max_range"),
    "vertical_fov": header_keys("vfov vertical_fov fov field_of_view angle_of_view"),
    "height": header_keys("height height_m height_ft mounting_height mount_height"),
    "tilt": header_keys("tilt tilt_deg"),
}
_TILT = Setting[float]("Tilt", "angle", None, "", low=-90, high=90)
RULES = {name: own or general or _TILT for name, (own, general) in _COLUMNS.items()}


def load_existing(
    existing: Parts,
    every: list[Parts],
    alone: bool,
    projection: Projection,
    settings: Settings,
    log: Log,
) -> tuple[Parts, Cameras]:
    """Read a camera for each point and direction of one of `every` layer of them.

    `alone` says that there are no sites. The points are given back, with one for each camera.
    """
    existing, azimuth, width = _directed(existing, every, settings, log)
    read = _read(existing, every, {"azimuth": azimuth, "fov": width}, alone, settings, log)
    if (read["tilt"] < 0).any() and not (read["tilt"] > 0).any():
        log.warn(
            f"{existing.layer.name}: every tilt is negative or 0. Tilt is in degrees below the "
            "horizontal, so those cameras point up. If negative means down there, change the sign."
        )
    return existing, _cameras(existing, read, projection, settings, log)


def _column(layer: Layer, column: str, log: Log) -> str | None:
    """Find the field for a property, under our own name or else under a usual one."""
    if found := layer.find(column):
        return found
    others = matching(layer.table.columns, _OTHER_NAMES.get(column, ()))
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


def _directions(layer: Layer, column: str) -> list[list[tuple[float, float]]]:
    """Give each row's directions, as (azimuth, field of view or NaN)."""
    cells = layer.table[column].to_numpy(object)
    several = {}
    for i, cell in enumerate(cells):
        if isinstance(cell, str) and re.search(r".[-–;]", cell):
            with suppress(ValueError):
                several[i] = quantities.directions(cell)
    plain = ~np.isin(np.arange(len(cells)), list(several))
    read = iter(numbers(layer.take(plain), column, "direction", RULES["azimuth"]))
    found = [several[i] if i in several else [(next(read), np.nan)] for i in range(len(cells))]
    return [[pair for pair in pairs if not np.isnan(pair[0])] for pairs in found]


def _directed(
    existing: Parts, every: list[Parts], settings: Settings, log: Log
) -> tuple[Parts, Array, Array]:
    """Repeat each point for each of its directions, and give those and the widths of any ranges."""
    layer = existing.layer
    value = settings.existing_azimuth
    columns = []
    if isinstance(value, Field):
        columns = [link.column for link in fields.resolve(layer, value)]
        if not any(fields.resolve(parts.layer, value) for parts in every):
            part_values([existing], Settings.existing_azimuth, settings, log)  # which refuses it
    elif value is None and (column := _column(layer, "azimuth", log)):
        columns = [column]
    found: list[list[tuple[float, float]]] = [[] for _ in range(len(layer))]
    for column in columns:
        rows = np.flatnonzero([not own for own in found])
        for row, own in zip(rows, _directions(layer.take(rows), column), strict=True):
            found[row] = own
    fallback = [(settings.constant(Settings.existing_azimuth), np.nan)]
    each = [found[row] or fallback for row in existing.row]
    azimuth, width = np.concatenate(each).T
    return existing.keep(np.repeat(np.arange(len(each)), [*map(len, each)])), azimuth, width


def _read(
    existing: Parts,
    every: list[Parts],
    known: dict[str, Array],
    alone: bool,
    settings: Settings,
    log: Log,
) -> dict[str, Array]:
    """Read each property that is not `known` from its setting, its column or the general setting.

    A general setting's field may belong to the sites, unless the existing cameras are `alone`.
    """
    layer = existing.layer
    read = {}
    for column, (override, general) in _COLUMNS.items():
        rule = RULES[column]
        found = np.full(len(existing.shapes), np.nan)
        if column == "azimuth":
            pass
        elif override and override in settings:
            found = part_values([existing], override, settings, log, others=every)
        elif field := _column(layer, column, log):
            found = numbers(layer, field, rule.kind, rule)[existing.row]
        found = np.where(np.isnan(known.get(column, np.nan)), found, known.get(column, np.nan))
        lacking = np.isnan(found)
        value = settings.given.get(general.name) if general else None
        if general and isinstance(value, Field) and (alone or fields.resolve(layer, value)):
            found = np.where(
                lacking, part_values([existing], general, settings, log, others=every), found
            )
        # The default range waits for `fit_ranges`, where a quality may give a better one.
        elif general and (value is not None or column != "max_range"):
            found = np.where(lacking, settings.constant(general), found)

        stated = value is not None and not (
            isinstance(value, Field) and not fields.resolve(layer, value)
        )
        guessed = column == "fov" or (column == "max_range" and Settings.quality not in settings)
        if general and override and lacking.any() and guessed and not stated:
            log.warn(
                f"{layer.name}: no {column} for {counted(lacking.sum(), 'camera')}, so "
                f"{amount(settings.constant(general))} is assumed. `{override.name}` sets another."
            )
        elif general and stated and not lacking.any() and value != Field(column):
            log.warn(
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
            log.warn(f"{layer.name}: {text.format(counted(rows.sum(), 'camera'))}.")
    return read


def _cameras(
    existing: Parts,
    read: dict[str, Array],
    projection: Projection,
    settings: Settings,
    log: Log,
) -> Cameras:
    layer = existing.layer
    count = len(existing.shapes)
    undirected = np.isnan(read["azimuth"]) & (read["fov"] < 360)
    if undirected.any():
        fate = "The solver aims those that it can use" if settings.reaim else (
            "They count as seeing nothing. Set `existing_azimuth` to the field that has it"
        )  # fmt: skip
        log.warn(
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
        site=np.arange(count),
        existing=np.ones(count, bool),
        model=model,
        cost=np.zeros(count),
        **read,
    )
