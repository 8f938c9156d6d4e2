"""Telling recorded tracks from drawn lines, by their format or their times, and making routes."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from gis_fullview.errors import InputError
from gis_fullview.geometry.projection import Projection, convert, convert_shapes
from gis_fullview.geometry.shapes.tracks import jitters, walked
from gis_fullview.reading import fields
from gis_fullview.reading.fixes import as_seconds, from_fixes
from gis_fullview.reading.formats.layer import TIMES, Layer
from gis_fullview.reading.formats.spreadsheets import header_keys, matching
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Field
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted

_TIMES = header_keys(f"{TIMES} times timestamps")
# A line with one of these has been recorded, if it also jitters.
_WHEN = header_keys("time timestamp begin start_time start_t started started_at recorded")
# GDAL gives these fields to the tracks of a GPX file, and so do QGIS and geopandas.
_GPX_FIELDS = {"cmt", "src", "link1_href", "number"}


def with_tracks(layer: Layer, settings: Settings, log: Log) -> Layer:
    """Turn the tracks in a layer of routes into the stretches on which the heading is known."""
    assert layer.shapes is not None
    if not layer.tracked and len(layer) and _are_routes(layer, settings):
        dimension = shapely.get_dimensions(layer.shapes)
        if dimension.max() == 0:
            layer = from_fixes(layer, log)
        elif dimension.max() == 1 and (pins := dimension == 0).any():
            log.warn(
                f"{layer.name}: left out {counted(pins.sum(), 'point')}, because a route is a line "
                f"({layer.rows(pins)}).",
                left_out=pins.sum(),
            )
            layer = layer.take(~pins)
        layer = _cleaned(layer, log)
    return layer


def _are_routes(layer: Layer, settings: Settings) -> bool:
    mode = settings.mode
    if not isinstance(mode, Field):
        return mode == "route"
    modes = pd.Series(None, layer.table.index, "string")
    for link in fields.resolve(layer, mode):
        modes = modes.fillna(layer.table[link.column].astype("string"))
    return bool((modes.fillna(str(mode.fallback)).str.strip().str.casefold() == "route").all())


def _cleaned(layer: Layer, log: Log) -> Layer:
    """Smooth the lines that were recorded, and cut out their stops and their jumps."""
    assert layer.shapes is not None and layer.crs is not None
    is_line = (shapely.get_dimensions(layer.shapes) == 1) & ~shapely.is_empty(layer.shapes)
    times = matching(layer.table.columns, _TIMES)
    is_gpx = set(layer.table) >= _GPX_FIELDS or (layer.stored and ".gpx" in layer.name.casefold())
    has_time = layer.table[matching(layer.table.columns, _WHEN)].notna().any(axis=1).to_numpy()
    is_track = is_line & (is_gpx | layer.table[times].notna().any(axis=1).to_numpy())
    if not (is_track | (is_line & has_time)).any():
        return layer
    xy = shapely.get_coordinates(layer.shapes)
    if layer.crs.is_geographic and (np.nanmedian(np.abs(xy), axis=0) > [360, 90]).any():
        return layer  # The check of the CRS will say what is wrong.
    plane = Projection.around(xy, layer.crs, layer.crs).crs
    unsure = is_line & has_time & ~is_track
    is_track[unsure] = jitters(convert_shapes(layer.shapes[unsure], layer.crs, plane))

    shapes = layer.shapes.copy()
    is_cut = np.zeros(len(layer), bool)
    for row in np.flatnonzero(is_track):
        xy, part = shapely.get_coordinates(shapely.get_parts(shapes[row]), return_index=True)
        seconds = _seconds(layer.table[times[0]].iloc[row], len(xy)) if times else None
        xy = convert(xy, layer.crs, plane)
        is_known = np.isfinite(xy).all(axis=1)
        pieces = []
        for own in ((part == each) & is_known for each in np.unique(part)):
            stretches, was_cut = walked(xy[own], None if seconds is None else seconds[own])
            pieces += stretches
            is_cut[row] |= was_cut
        shapes[row] = shapely.MultiLineString(pieces)
    shapes[is_track] = convert_shapes(shapes[is_track], plane, layer.crs)
    layer = replace(layer, shapes=shapes, tracked=bool(is_track.any()))
    is_still = is_track & shapely.is_empty(shapes)
    _tell(layer, is_track & ~is_still, is_cut & ~is_still, is_still, log)
    return layer.take(~is_still)


def _seconds(cell: object, count: int) -> Array | None:
    """Read the time of each vertex. Gives None unless each has one, and they are in order."""
    if not isinstance(cell, str):
        cell = ",".join(map(str, cell)) if isinstance(cell, list | tuple | np.ndarray) else ""
    texts = pd.Series(re.findall(r"\d[^,;\[\]'\"]*", cell), dtype=object).str.strip()
    if len(texts) != count:
        return None
    seconds = as_seconds(texts)
    steps = np.diff(seconds)
    is_sound = not np.isnan(seconds).any() and (steps < 0).mean() < 0.1 and (steps > 0).mean() > 0.1
    return np.maximum.accumulate(seconds) if is_sound else None


def _tell(layer: Layer, is_track: Array, is_cut: Array, is_still: Array, log: Log) -> None:
    if is_still.all():
        raise InputError(
            f"{layer.name}: no track shows anyone walking. Each stands still, or has too few fixes "
            "to show a heading. A fix is needed at least once a minute."
        )
    if is_still.any():
        log.warn(
            f"{layer.name}: left out {counted(is_still.sum(), 'track')} whose fixes show no "
            f"heading ({layer.rows(is_still)}).",
            left_out=is_still.sum(),
        )
    if is_track.any():
        log.warn(
            f"{layer.name}: smoothed any jitter out of {counted(is_track.sum(), 'GPS track')}."
        )
    if is_cut.any():
        log.warn(
            f"{layer.name}: found stops or gaps in {counted(is_cut.sum(), 'track')} "
            f"({layer.rows(is_cut)}). The heading is not known there, so no face counts."
        )
