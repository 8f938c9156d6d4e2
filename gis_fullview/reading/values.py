"""Numbers from fields, with each fault reported by its row."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gis_fullview.errors import InputError
from gis_fullview.reading import fields
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.settings import quantities
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.parsing import fault
from gis_fullview.settings.setting import Field, Setting
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import amount, counted, listed

# range_ft, "range (yd)", RangeFt and HEIGHTFT name a unit. left and SHAFT do not.
_UNIT_IN_NAME = re.compile(
    r"(?i:(?<![^\W_])(ft|feet|foot|yd|yards|cm|mm|km)(?![^\W_])|[(\[](in|inches)[)\]]"
    r"|(?:height|range|hgt|ht)(ft|feet)$)|[a-z](Ft|Feet)$"
)
YES_NO = {"1": 1, "0": 0, "true": 1, "false": 0, "yes": 1, "no": 0, "y": 1, "n": 0, "x": 1}
YES_NO |= {"1.0": 1, "0.0": 0}
# Registers write 0 or −9999 for these where they do not know them.
_SIZES = ("obstacle_height", "obstacle_base", "tree_height", "crown_radius")
_ACROSS = r"(?i)diam|\bdia\b|_dia\b|spread|width|durchm|halkaisija|ø"
_IF_EMPTY = {
    "obstacle_height": "Those obstacles are taken as infinitely tall",
    "spacing": "The engine picks the spacing of those",
    "privacy_height": "Those zones are protected up to the face height",
    "height": "Those cameras are taken as level with faces",
    "vertical_fov": "Those cameras get no tilt",
}


def decimal_mark(*columns: pd.Series) -> str:
    """Give the one decimal mark that some columns show beyond doubt, or ""."""
    texts = {value for column in columns for value in column if isinstance(value, str)}
    marks = set(map(quantities.decimal_mark, texts)) - {""}
    return marks.pop() if len(marks) == 1 else ""


def numbers(
    layer: Layer,
    column: str,
    kind: str,
    setting: Setting[Any] | None = None,
    mark: str = "",
    scale: float = 0,
) -> Array:
    """Read a column, with NaN where it is empty.

    `setting` gives the values that are allowed. `mark` serves if the column shows no decimal mark.
    `scale` is the size of the unit of bare numbers, if that is not to come from the column's name.
    """
    codes, distinct = pd.factorize(layer.table[column].astype(object).map(_hashable))
    texts = [value for value in distinct if isinstance(value, str)]
    mark = decimal_mark(pd.Series(texts, dtype=object)) or mark
    if kind == "money" and len(signs := set(map(quantities.currency, texts)) - {""}) > 1:
        raise InputError(
            f"{layer.name}: '{column}' mixes {listed(sorted(signs))}. Use one currency."
        )
    unit = _UNIT_IN_NAME.search(column) if kind == "length" else None
    scale = scale or (quantities.parse(f"1 {unit[unit.lastindex or 0]}", kind) if unit else 1.0)

    parsed = np.full(len(distinct) + 1, np.nan)
    faults: dict[int, str] = {}
    for i, value in enumerate(distinct):
        try:
            if not isinstance(value, str):
                parsed[i] = float(value) * scale
            elif quantities.is_empty(value):
                continue
            else:
                bare = value.strip().rstrip(".")[-1:].isdigit()
                parsed[i] = quantities.parse(value, kind, mark) * (scale if bare else 1)
            if setting and (reason := fault(parsed[i], setting)):
                raise ValueError(reason)
        except ValueError as error:
            verb = "has" if (codes == i).sum() == 1 else "have"
            faults[i] = (
                f"{layer.rows(codes == i)} {verb} {value!r} ({error})" if len(faults) < 5 else ""
            )
    if faults:
        more = f"; and {counted(len(faults) - 5, 'other value')}" if len(faults) > 5 else ""
        raise InputError(
            f"{layer.name}, field '{column}': {'; '.join(filter(None, faults.values()))}{more}. "
            "Correct or empty these cells."
        )
    return parsed[codes] % 360 if kind == "direction" else parsed[codes]


def _hashable(value: object) -> object:
    plain = isinstance(value, str | int | float | np.number | np.bool_)
    return value if plain or value is None or value is pd.NA else str(value)


def part_values(
    layers: Sequence[Parts],
    setting: Setting[Any],
    settings: Settings,
    log: Log,
    need: str = "",
    others: Sequence[Parts] = (),
) -> Array:
    """Give a setting's value for every part of some layers, be it a constant or a field.

    Empty cells take the fallback, else the default with a warning, else NaN. If `need` says why
    a value is needed, NaN is an error instead. The field may also belong to `others` alone.
    """
    name = setting.name
    value = settings.value(setting)
    constant = settings.constant(setting)
    if any(parts.layer.drawn for parts in layers):
        return _with_drawn(layers, setting, settings, log, need)
    if not isinstance(value, Field):
        return np.full(sum(len(parts.shapes) for parts in layers), constant)
    links = [link for parts in (*layers, *others) for link in fields.resolve(parts.layer, value)]
    if layers and not links:
        what = "no field" if setting.kind == "field" else "neither a value nor a field"
        raise InputError(
            f"`{name}` is '{value.name}', which is {what}. "
            + " ".join(f"{parts.layer.name}: {parts.layer.fields()}" for parts in layers)
        )
    if layers and (lacking := fields.unresolved(value, links)):
        log.warn(f"`{name}` names {listed(lacking)}, which no layer has as a field.")
    found = [np.empty(0)]
    for parts in layers:
        layer = parts.layer
        read = np.full(len(parts.layer), np.nan)
        for link in fields.resolve(layer, value):
            rows = np.isnan(read)
            read[rows] = _read_link(layer.take(rows), link, setting, settings, log)
        empty = np.isnan(read)
        if empty.any() and value.fallback is None:
            where = (
                f"{layer.name}: '{value.name}' is empty {counted(empty.sum(), 'time')} "
                f"({layer.rows(empty)})."
            )
            remedy = f'Fill them in, or set `{name}="{value.name} or NUMBER"`.'
            if need and np.isnan(constant):
                raise InputError(f"{where} {need} {remedy}")
            if not np.isnan(constant):
                log.warn(f"{where} They take {amount(constant)}. {remedy}")
            elif name in _IF_EMPTY:
                log.warn(f"{where} {_IF_EMPTY[name]}.")
        found.append(np.where(empty, constant, read)[parts.row])
    return np.concatenate(found)


def _with_drawn(
    layers: Sequence[Parts], setting: Setting[Any], settings: Settings, log: Log, need: str
) -> Array:
    """Do the same where the last layers were drawn in the editor.

    Their shapes have their own heights, whatever the settings name, and otherwise the usual values.
    """
    read = [parts for parts in layers if not parts.layer.drawn]
    found = [part_values(read, setting, settings, log, need)]
    usual = 1.0 if setting is Settings.weight_field else settings.constant(setting)
    for parts in layers[len(read) :]:
        own = np.full(len(parts.shapes), np.nan)
        if setting in (Settings.obstacle_height, Settings.privacy_height):
            own = numbers(parts.layer, "height", "length", setting)[parts.row]
        found.append(np.where(np.isnan(own), usual, own))
        if need and np.isnan(found[-1]).any() and setting in settings:
            raise InputError(f"{parts.layer.name}: {need} Give `{setting.name}` one value for all.")
    return np.concatenate(found)


def _read_link(
    layer: Layer, link: fields.Link, setting: Setting[Any], settings: Settings, log: Log
) -> Array:
    """Read one field of a setting in its unit, with NaN for the values that stand for "unknown"."""
    scale = 0.0
    is_height = setting.name.endswith(("height", "base"))
    if is_height and not link.unit and fields.names_storeys(link.column):
        log.warn(
            f"{layer.name}: '{link.column}' is taken to count storeys of "
            f"{amount(settings.storey_height)} m. `storey_height` sets another, and "
            f'"{link.column} m" reads it as metres.'
        )
        scale = settings.storey_height
    elif is_height and link.unit in fields.STOREYS:
        scale = settings.storey_height
    elif link.unit:
        try:
            scale = quantities.parse(f"1 {link.unit}", setting.kind)
        except ValueError as error:
            raise InputError(f"`{setting.name}`, for the field '{link.column}': {error}.") from None
    if setting.name not in _SIZES:
        return numbers(layer, link.column, setting.kind, setting, scale=scale)
    lenient = replace(setting, low=-np.inf)
    read = numbers(layer, link.column, setting.kind, lenient, scale=scale)
    if (unknown := read < 0 if setting.name == "obstacle_base" else read <= 0).any():
        log.warn(
            f"{layer.name}: '{link.column}' is {listed(map(amount, np.unique(read[unknown])), 3)} "
            f"in {layer.rows(unknown)}, which is taken to mean that the {setting.label.lower()} is "
            "unknown."
        )
    if setting.name == "crown_radius" and re.search(_ACROSS, link.column):
        log.warn(f"{layer.name}: '{link.column}' is taken as the crown's diameter, and halved.")
        read = read / 2
    return np.where(unknown, np.nan, read)


def words(layer: Layer, column: str, meanings: Mapping[str, int]) -> Array:
    """Read a column of known words, giving each its number, and −1 where it is empty."""
    text = (
        layer.table[column]
        .astype(object)
        .map(lambda v: "" if pd.isna(v) else quantities.tidy(str(v)))
    )
    found = text.map(lambda word: meanings.get(word, -1 if quantities.is_empty(word) else -2))
    if (unknown := (found == -2).to_numpy()).any():
        raise InputError(
            f"{layer.name}, field '{column}': {listed(text[unknown].unique(), 3)} in "
            f"{layer.rows(unknown)} cannot be understood. Write one of {listed(meanings)}."
        )
    return np.asarray(found.to_numpy(np.int64))


def part_words(
    layers: Sequence[Parts], name: str, field: Field, meanings: Mapping[str, int]
) -> Array:
    """Read the field of words that the setting `name` points at, for every part of some layers."""
    if not any(parts.layer.find(field.name) or parts.layer.drawn for parts in layers):
        choices = "" if meanings is YES_NO else f" Choose {listed(meanings)}, or name a field."
        raise InputError(
            f"`{name}` is '{field.name}', which is no field.{choices} "
            + " ".join(f"{parts.layer.name}: {parts.layer.fields()}" for parts in layers)
        )
    return np.concatenate(
        [
            words(parts.layer, column, meanings)[parts.row]
            if (column := parts.layer.find(field.name))
            else np.full(len(parts.shapes), -1)
            for parts in layers
        ]
    )
