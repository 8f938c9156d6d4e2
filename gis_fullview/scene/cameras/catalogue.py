"""The camera catalogue: the models that the solver may choose from."""

import difflib
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from gis_fullview.errors import InputError
from gis_fullview.geometry.points import LENSES
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.reading.formats.spreadsheets import header_key, header_keys, matching
from gis_fullview.reading.values import numbers
from gis_fullview.scene.cameras.lenses import LensError, read_lens
from gis_fullview.settings.data_sheets import axes_of, axis_of, is_unknown_lens, lens_kind
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.quantities import is_empty
from gis_fullview.settings.setting import Setting
from gis_fullview.support.arrays import Array, Rows
from gis_fullview.support.log import Log
from gis_fullview.support.wording import listed

_HEADERS = {
    "model": header_keys(
        "model name camera camera_model modèle modell modelo modello malli модель"
    ),
    "pixels": header_keys(
        "pixels px horizontal_pixels h_pixels pixels_h width_px horizontal_resolution pixel "
        "píxeles pixels_horizontaux pikselit пиксели resolution max_resolution image_size "
        "resolution_mp résolution auflösung resolución"
    ),
    "fov": header_keys(
        "fov hfov field_of_view horizontal_fov fov_deg angle angle_of_view champ_de_vision "
        "sichtfeld bildwinkel ángulo campo_de_visión kuvakulma угол vfov dfov viewing_angle aov"
    ),
    "cost": header_keys(
        "cost price unit_cost coût prix kosten preis coste costo precio prezzo hinta pris цена"
    ),
    "aspect": header_keys("aspect aspect_ratio seitenverhältnis kuvasuhde"),
    "range": header_keys(
        "range max_range range_m range_ft portée reichweite alcance portata kantama дальность"
    ),
    "megapixels": header_keys("megapixels megapixel mp mpx"),
    "focal_length": header_keys("focal_length focal_length_mm focal brennweite focale"),
    "lens": header_keys("lens"),
    "sensor": header_keys("sensor sensor_size sensor_format image_sensor imager capteur"),
}
_RULES: dict[str, Setting[Any]] = {
    "cost": Settings.camera_cost,
    "aspect": Setting[float]("Aspect ratio", "aspect", None, "", low=0.1, high=20),
    "range": Settings.range,
}
_TOTALS = header_keys("total totals grand_total sum summe gesamt totale totaal yhteensä итого")
_NEEDED = ("model", "pixels", "fov", "cost")
_STAND_INS = {"pixels": ("megapixels",), "fov": ("vfov", "dfov", "focal_length", "lens")}
_AXIS_WORD = r"(?i)\b([hvd]|horizontal|vertical|diagonal)\b"


@dataclass(frozen=True)
class Catalogue(Rows):
    """Camera models. NaN means "not given"."""

    model: Array
    pixels: Array
    fov: Array
    cost: Array
    vertical_fov: Array
    range: Array
    lens: Array
    diagonal_fov: Array
    aspect_ratio: Array
    product: Array  # the name in the table, which a zoom lens has for each of its settings

    def find(self, names: Array) -> Array:
        """Give the row of each name, whatever its case, or −1."""
        rows = {name.casefold(): row for row, name in enumerate(self.model)}
        rows |= {name: row for row, name in enumerate(self.model)}
        found = (rows.get(name, rows.get((name or "").casefold(), -1)) for name in names)
        return np.fromiter(found, np.int64, len(names))

    def zoomed(self, product: str, fov: float) -> "Catalogue | None":
        """Give a zoom lens at some angle, or with NaN at its widest."""
        settings = self.take(np.array([x.casefold() == product.casefold() for x in self.product]))
        if not len(settings):
            return None
        angle = np.array([settings.fov[0] if np.isnan(fov) else fov])
        others = {
            name: np.interp(angle, settings.fov[::-1], getattr(settings, name)[::-1])
            for name in ("vertical_fov", "diagonal_fov")
        }
        return replace(settings.take(np.zeros(1, np.int64)), fov=angle, **others)


def read_catalogue(layer: Layer, usual_lens: float, log: Log) -> Catalogue:
    """Read and check a catalogue. A zoom lens gives a model for each of several settings.

    `usual_lens` is the kind of lens of the rows that state none, or NaN.
    """
    columns = _columns(layer, log)
    totals = (
        layer.table[columns["model"]]
        .fillna("")
        .astype(str)
        .map(header_key)
        .isin(_TOTALS)
        .to_numpy()
    )
    if totals.any():
        log.warn(f"{layer.name}: left out a total ({layer.rows(totals)}).", left_out=totals.sum())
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
    for key, empty in (("model", names.isna().to_numpy()), ("cost", np.isnan(read["cost"]))):
        if empty.any():
            raise InputError(
                f"{layer.name}: '{columns[key]}' is empty in {layer.rows(empty)}. "
                f"Every model needs {listed(_NEEDED)}."
            )
    names = names.astype(str).str.split().str.join(" ")
    if (twice := names.duplicated(keep=False).to_numpy()).any():
        raise InputError(f"{layer.name}: {layer.rows(twice)} share a model name. Rename them.")
    models = []
    for row, name in enumerate(names):
        cells = {key: layer.table[column].iloc[row] for key, column in columns.items()}
        texts = {k: str(v) for k, v in cells.items() if not pd.isna(v) and not is_empty(str(v))}
        try:
            kind = _lens_kind(texts, usual_lens, f"{layer.name}, {name}", log)
            lens = read_lens(texts, read["aspect"][row], axes_of(columns.get("fov", "")), kind)
        except LensError as error:
            field = f", field '{columns[error.key]}'" if error.key in columns else ""
            raise InputError(
                f"{layer.name}{field}, {layer.rows(np.array([row]))}: {error}."
            ) from None
        if lens.estimated:
            log.warn(
                f"{layer.name}: fields of view are estimated from focal lengths and sensors. The "
                "angles in a data sheet are more exact."
            )
        if lens.heads > 1:
            log.warn(
                f"{layer.name}: the {lens.heads} heads of {name} are taken as one fixed panorama. "
                "If they can be aimed one by one, list a single head as the model, set `per_site` "
                f"to {lens.heads}, and put the rest of the price in `site_cost`."
            )
        cost, reach = read["cost"][row], read["range"][row]
        for fov, vertical, diagonal in lens.views:
            title = f"{name} at {fov:.0f}°" if len(lens.views) > 1 else name
            optics = (vertical, reach, lens.kind, diagonal, lens.aspect)
            models.append((title, lens.pixels, fov, cost, *optics, name))
        if pixels := lens.pixels_all_round:
            optics = (np.nan, reach, lens.kind, np.nan, np.nan)
            models.append((f"{name} facing down", pixels, 360, cost, *optics, name))
    types = (object, *[float] * 8, object)
    return Catalogue(*map(np.array, zip(*models, strict=True), types))


def _lens_kind(texts: dict[str, str], usual: float, model: str, log: Log) -> float:
    """Read a row's cell `lens`. Data sheets give the focal length under that name too."""
    text = texts.get("lens", "unknown")
    kind = lens_kind(text)
    if re.search(r"\d", text):
        texts.setdefault("focal_length", text)
    elif np.isnan(kind) and difflib.get_close_matches(text.casefold(), LENSES):
        raise LensError("lens", f"{text!r} is neither rectilinear nor barrel")
    if is_unknown_lens(text):
        log.warn(f"{model}: the lens {text!r} is neither rectilinear nor barrel, and is not used.")
    return usual if np.isnan(kind) else kind


def is_catalogue_header(cells: list[str]) -> bool:
    """Tell whether a row names a catalogue's columns."""
    return len(set(map(_meaning, cells)) - {""}) >= 2


def _meaning(header: str) -> str:
    """Say what a column holds. What stands in brackets can change that, as in "FOV (diagonal)"."""
    bare = header_key(header)
    axis = axis_of(header)
    without_axis = header_key(re.sub(_AXIS_WORD, "", header.replace("_", " ")))
    key = next((k for k, keys in _HEADERS.items() if bare in keys), "")
    if not key and axis:
        key = next((k for k in ("fov", "pixels") if without_axis in _HEADERS[k]), "")
    if key == "fov" and re.search(r"(?i)tilt|pan\b|rotat|adjust", header):
        return ""
    if key == "pixels" and re.search(r"(?i)\bmpx?\b|mega", header.replace("_", " ")):
        return "megapixels"
    if key == "pixels" and axis in ("v", "d"):
        return "rows" if axis == "v" else ""
    return f"{axis}fov" if key == "fov" and axis in ("v", "d") else key


def _columns(layer: Layer, log: Log) -> dict[str, str]:
    columns = {}
    for key in dict.fromkeys(filter(None, map(_meaning, layer.table.columns))):
        found = [column for column in layer.table.columns if _meaning(column) == key]
        if len(found) > 1:
            found = matching(found, {key}) or found
        if len(found) > 1:
            raise InputError(f"{layer.name}: any of {listed(found)} could be '{key}'. Keep one.")
        columns[key] = found[0]
    for key in _NEEDED:
        if not columns.keys() & {key, *_STAND_INS.get(key, ())}:
            raise InputError(f"{layer.name} has no column '{key}'. Rename one. {layer.fields()}")
    if unused := [column for column in layer.table.columns if column not in columns.values()]:
        log.warn(
            f"{layer.name}: {listed(unused)} not used. A catalogue's columns are "
            f"{listed(_HEADERS, 12)}."
        )
    return columns
