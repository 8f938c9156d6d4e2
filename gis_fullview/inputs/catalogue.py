"""The camera catalogue: the models that the solver may choose from."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gis_fullview.errors import InputError
from gis_fullview.geometry.optics import vertical_view
from gis_fullview.inputs.formats.layer import Layer
from gis_fullview.inputs.formats.spreadsheets import header_key, header_keys, matching
from gis_fullview.inputs.values import numbers
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Setting
from gis_fullview.support.arrays import Array, Rows
from gis_fullview.support.control import Control
from gis_fullview.support.wording import listed

_HEADERS = {
    "model": header_keys(
        "model name camera camera_model modèle modell modelo modello malli модель"
    ),
    "pixels": header_keys(
        "pixels px horizontal_pixels h_pixels pixels_h width_px horizontal_resolution pixel "
        "píxeles pixels_horizontaux pikselit пиксели"
    ),
    "fov": header_keys(
        "fov hfov field_of_view horizontal_fov fov_deg angle angle_of_view champ_de_vision "
        "sichtfeld bildwinkel ángulo campo_de_visión kuvakulma угол"
    ),
    "cost": header_keys(
        "cost price unit_cost coût prix kosten preis coste costo precio prezzo hinta pris цена"
    ),
    "aspect": header_keys("aspect aspect_ratio seitenverhältnis kuvasuhde"),
    "range": header_keys(
        "range max_range range_m range_ft portée reichweite alcance portata kantama дальность"
    ),
}
_RULES: dict[str, Setting[Any]] = {
    "pixels": Settings.pixels,
    "fov": Settings.fov,
    "cost": Settings.camera_cost,
    "aspect": Setting[float]("Aspect ratio", "aspect", None, "", low=0.1, high=20),
    "range": Settings.range,
}
_TOTALS = header_keys("total totals grand_total sum summe gesamt totale totaal yhteensä итого")
_NEEDED = ("model", "pixels", "fov", "cost")


@dataclass(frozen=True)
class Catalogue(Rows):
    """Camera models. NaN means "not given"."""

    model: Array
    pixels: Array
    fov: Array
    cost: Array
    vertical_fov: Array
    range: Array


def read_catalogue(layer: Layer, control: Control) -> Catalogue:
    """Read and check a catalogue."""
    columns = _columns(layer, control)
    totals = layer.table[columns["model"]].astype(str).map(header_key).isin(_TOTALS).to_numpy()
    if totals.any():
        control.warn(
            f"{layer.name}: left out a total ({layer.rows(totals)}).", left_out=totals.sum()
        )
        layer = layer.take(~totals)
    if not len(layer):
        raise InputError(f"{layer.name} lists no camera models.")
    read = {
        key: numbers(layer, columns[key], rule.kind, rule)
        if key in columns
        else np.full(len(layer), np.nan)
        for key, rule in _RULES.items()
    }
    names = layer.table[columns["model"]]
    for key in _NEEDED:
        empty = names.isna().to_numpy() if key == "model" else np.isnan(read[key])
        if empty.any():
            raise InputError(
                f"{layer.name}: '{columns[key]}' is empty in {layer.rows(empty)}. "
                f"Every model needs {listed(_NEEDED)}."
            )
    names = names.astype(str).str.strip()
    if (twice := names.duplicated(keep=False).to_numpy()).any():
        raise InputError(f"{layer.name}: {layer.rows(twice)} share a model name. Rename them.")
    return Catalogue(
        names.to_numpy(object),
        read["pixels"],
        read["fov"],
        read["cost"],
        vertical_view(read["fov"], read["aspect"]),
        read["range"],
    )


def is_catalogue_header(cells: list[str]) -> bool:
    """Tell whether a row names a catalogue's columns."""
    return sum(bool(matching(cells, keys)) for keys in _HEADERS.values()) >= 2


def _columns(layer: Layer, control: Control) -> dict[str, str]:
    columns = {}
    for key, keys in _HEADERS.items():
        found = matching(layer.table.columns, keys)
        if len(found) > 1:
            found = matching(found, {key}) or found
        if len(found) > 1:
            raise InputError(f"{layer.name}: any of {listed(found)} could be '{key}'. Keep one.")
        if found:
            columns[key] = found[0]
        elif key in _NEEDED:
            raise InputError(f"{layer.name} has no column '{key}'. Rename one. {layer.fields()}")
    if unused := [column for column in layer.table.columns if column not in columns.values()]:
        control.warn(
            f"{layer.name}: {listed(unused)} not used. A catalogue's columns are "
            f"{listed(_HEADERS)}."
        )
    return columns
