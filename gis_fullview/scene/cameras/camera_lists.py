"""Reading a user's list of cameras, whether they exist already or are placed by hand."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from gis_fullview.errors import InputError
from gis_fullview.geometry.lenses.optics import PANORAMIC
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.reading.formats.spreadsheets import header_key, header_keys, matching
from gis_fullview.reading.values import numbers
from gis_fullview.scene.cameras.choices import as_numbers
from gis_fullview.settings import quantities
from gis_fullview.settings.data_sheets import axis_of, is_unknown_lens
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Setting
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted, listed

# The values that each column allows.
RULES: dict[str, Setting[Any]] = {
    "azimuth": Settings.existing_azimuth,
    "fov": Settings.existing_fov,
    "min_range": Settings.min_range,
    "max_range": Settings.existing_range,
    "height": Settings.existing_height,
    "vertical_fov": Settings.vertical_fov,
    "pixels": Settings.existing_pixels,
    "lens": Settings.lens,
    "cost": Settings.camera_cost,
    "site_cost": Settings.site_cost,
    "tilt": Setting[float]("Tilt", "angle", None, "", low=-90, high=90),
    "diagonal_fov": Setting[float]("Diagonal", "angle", None, "", high=720, above=True),
    "aspect_ratio": Setting[float]("Aspect ratio", "aspect", None, "", above=True),
}
# The usual headers for each column, besides its own name.
OTHER_NAMES = {
    "azimuth": "bearing heading direction orientation azimut richtung",
    "fov": "hfov fov_h fov_horizontal field_of_view horizontal_fov horizontal_field_of_view "
    "angle_of_view horizontal_angle",
    "vertical_fov": "vfov fov_v fov_vertical vertical_field_of_view vertical_angle fov "
    "field_of_view angle_of_view",
    "diagonal_fov": "dfov fov_d fov_diagonal diagonal_field_of_view",
    "max_range": "range",
    "min_range": "",
    "height": "mounting_height mount_height",
    "tilt": "tilt_angle",
    "pixels": "horizontal_pixels",
    "lens": "",
    "aspect_ratio": "",
}
# A header may begin with the word camera, and end with a unit.
_AFFIXES = r"(?i)^cam(era)?[\W_]+|[\W_]+(deg|degrees?|m|metres|meters|ft|feet|px)\W*$"
_TYPE = header_keys("camera:type cam_type type kind")
_PANS = header_keys("ptz is_ptz pan_tilt_zoom panning")
_PANNING = r"\bptz\b|\bpan(?:ning)?\b"
_YES = r"^\s*(?:1(?:\.0)?|y(?:es)?|true|x|ptz)\s*$"
_NO = r"^\s*(?:0(?:\.0)?|no?|false)\s*$"
_STATUS = header_keys("status camera_status operational_status service_status condition")
_WORKS = header_keys("active is_active in_service operational working enabled online")
_OUT = (
    r"inactive|remov|decommission|retired|abandon|out of (?:service|order|use)|off ?line"
    r"|\boff\b|disabled|\bvoid\b|broken|faulty|defect|dummy"
    r"|\bno[nt][ -]?(?:working|in |op|act|func)"
)
_NOT_YET = r"planned|proposed|desired|future|construction|pending"
_IN = r"\bactive|\bon\b|online|operat|working|in (?:service|use)|\blive\b|\bok\b|enabled|exist"


def column_for(layer: Layer, name: str, log: Log) -> str | None:
    """Find the field for a property, under our own name or else under a usual one."""
    if found := layer.find(name):
        return found
    keys = header_keys(f"{name} {OTHER_NAMES[name]}")
    others = [x for x in layer.table if header_key(re.sub(_AFFIXES, "", x)) in keys]
    if name == "tilt":
        others += matching(layer.table.columns, header_keys("camera:angle"))
    axes = {"fov": ("", "h"), "vertical_fov": ("v",)}.get(name)
    for other in [header for header in others if not axes or axis_of(header) in axes][:1]:
        try:
            if name == "azimuth":
                directions(layer, other)
            else:
                values_of(layer, other, name, log)
        except InputError as error:
            log.warn(f"'{other}' is not read as the cameras' {name}. {error}")
            return None
        log.warn(f"{layer.name}: the field '{other}' is read as the cameras' {name}.")
        return str(other)
    return None


def values_of(layer: Layer, column: str, name: str, log: Log) -> Array:
    """Read a column as one of the cameras' properties."""
    cells = layer.table[column]
    if name == "lens":
        if unknown := [repr(x) for x in cells.dropna().astype(str).unique() if is_unknown_lens(x)]:
            log.warn(
                f"{layer.name}: {listed(unknown)} under '{column}' is neither rectilinear nor "
                "barrel, so the kind of lens is not known."
            )
        return as_numbers(cells.rename(name))
    read = numbers(layer, column, RULES[name].kind, RULES[name])
    if name == "fov":  # For a panning camera, so wide an angle is how far it can turn.
        read[_pans(layer) & (read >= PANORAMIC)] = np.nan
    return read


def directions(layer: Layer, column: str) -> list[list[tuple[float, float]]]:
    """Give each row's directions, as (azimuth, field of view or NaN)."""
    cells = layer.table[column].to_numpy(object)
    pans = _pans(layer)
    # In OpenStreetMap's tag, a range is how far any camera can turn.
    is_sweep = column.casefold() == "camera:direction"
    several = {}
    for i, cell in enumerate(cells):
        if isinstance(cell, str) and re.search(r".[-–;]", cell):
            with suppress(ValueError):
                several[i] = quantities.directions(cell, pans[i] or (is_sweep and ";" not in cell))
    plain = ~np.isin(np.arange(len(cells)), list(several))
    read = iter(numbers(layer.take(plain), column, "direction", RULES["azimuth"]))
    found = [several[i] if i in several else [(next(read), np.nan)] for i in range(len(cells))]
    return [[pair for pair in pairs if not np.isnan(pair[0])] for pairs in found]


def in_service(parts: Parts, existing: bool, log: Log) -> Parts:
    """Leave out the cameras that a list says do not work, and point out those that can turn."""
    layer = parts.layer
    unusable = f"{_OUT}|{_NOT_YET}" if existing else _OUT
    is_out = _matches(layer, _STATUS, unusable) | _matches(layer, _WORKS, _NO)
    said = [
        f"{column} {value!r}"
        for column in matching(layer.table.columns, _STATUS | _WORKS)
        for value in layer.table[column][is_out].dropna().astype(str).unique()
    ]
    why = f"that the list marks as inactive, by {listed(said)}"
    if is_out.all():
        raise InputError(f"{layer.name} has only cameras {why}. Remove that column to use them.")
    parts = parts.drop(is_out[parts.row], "camera", why, log)

    layer = parts.layer
    is_clear = _matches(layer, _STATUS, f"{_IN}|{_NOT_YET}")
    for column in matching(layer.table.columns, _STATUS):
        if unknown := [*map(repr, layer.table[column][~is_clear].dropna().astype(str).unique())]:
            log.warn(f"{layer.name}: the {column} {listed(unknown)} is taken to mean working.")
    if (turning := _pans(layer) | _matches(layer, _TYPE, "dome")).any():
        log.warn(
            f"{layer.name}: found {counted(turning.sum(), 'dome or panning camera')}. Each is "
            "counted as having one fixed view, though it may be turned to show other places."
        )
    return parts


def _pans(layer: Layer) -> Array:
    return _matches(layer, _TYPE, _PANNING) | _matches(layer, _PANS, _YES)


def _matches(layer: Layer, headers: set[str], pattern: str) -> Array:
    """Mark the rows in which any of some columns matches a pattern, whatever its case."""
    found = np.zeros(len(layer), bool)
    for column in matching(layer.table.columns, headers):
        text = pd.Series(layer.table[column], dtype=object).astype(str).str.replace("_", " ")
        found |= text.str.contains(pattern, case=False, na=False).to_numpy(bool)
    return found
