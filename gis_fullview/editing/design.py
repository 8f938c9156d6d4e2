"""A design, as the editor sends it, and the run that it stands for.

A design is JSON with these keys:

- `base`: the path of the stored plan that it builds on, or "" for a design from nothing.
- `crs`, as WKT, and `last_number`, the highest number that a camera has had.
- `cameras`: each with its `number`, `x`, `y` and `cells`. The cells hold its choices, and whatever
  else was typed. All other cells are those that the base has for that number.
- `shapes`: each with its `kind`, `wkt`, `height` and `name`.
- `settings`: those that replace the base's. The value "none" unsets one.
- `inputs`: each with its `role`, its `source`, and the `position` of the stored layer that it
  replaces, counted from the end.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from gis_fullview.geometry.projection import LOCAL, convert_shapes
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.results import Plan
from gis_fullview.revision.resume import resume
from gis_fullview.scene.cameras.choices import PROPERTIES, History
from gis_fullview.scene.cameras.earlier import distinct_ids
from gis_fullview.scene.setup import Request
from gis_fullview.schema import columns
from gis_fullview.schema.shapes import SHAPE_KINDS
from gis_fullview.settings.declarations import SETTINGS
from gis_fullview.settings.parsing import parse_settings

Design = Mapping[str, Any]
_CHOICES = [name for name in columns.names(columns.CAMERAS, "choice") if name != "camera_id"]
_FIGURES = {*columns.names(columns.CAMERAS, "figure"), "camera_id"} - {"site_id"}


def design_of(plan: Plan, path: str, edited: pd.DataFrame | None = None) -> dict[str, Any]:
    """Describe a stored plan as a design. `edited` is a copy of its cameras, to use instead."""
    layer = plan.cameras if edited is None else edited
    layer = layer[layer.geometry.notna()]
    ids = pd.to_numeric(layer["camera_id"], errors="coerce").to_numpy(float, na_value=np.nan)
    numbers = distinct_ids(ids, plan.summary["last_camera_id"]).astype(int).tolist()
    stored = {row["camera_id"]: row for row in reversed(records(plan.cameras))}
    places = layer.bounds[["minx", "miny"]].to_numpy().tolist()
    cameras = []
    for number, (x, y), row in zip(numbers, places, records(layer), strict=True):
        own = stored.get(number, {})
        typed = {k: v for k, v in row.items() if k not in _FIGURES and v != own.get(k)}
        cells = {name: row.get(name) for name in _CHOICES} | typed
        cameras.append({"number": number, "x": x, "y": y, "cells": cells})
    return {
        "base": path,
        "crs": plan.cameras.crs.to_wkt(),
        "last_number": max([plan.summary["last_camera_id"], *numbers]),
        "cameras": cameras,
        "shapes": _shapes(plan),
        "settings": {},
        "inputs": [],
    }


def request_of(design: Design, base: Plan | None, audit: bool, flags: Design) -> Request:
    """Give the run that judges or revises a design. `flags` are settings for this run alone."""
    crs = crs_of(design)
    settings = {**design["settings"], **flags}
    inputs = _inputs(design, base, crs)
    if base is None:
        given = parse_settings(settings, SETTINGS.values())
        request = Request(inputs, given, History(audit=audit))
    else:
        # A stored plan has its existing cameras among its own, and so treats a new layer apart.
        sources = {"existing": inputs.pop("existing", None)}
        base = replace(base, _stored=replace(base._stored, inputs=inputs))
        request = resume(base, sources, settings, audit)
    assert request.history
    renewed = request.history.renewed | {each["role"] for each in design["inputs"]}
    history = replace(request.history, renewed=renewed)
    return with_cameras_of(design, base, replace(request, history=history, crs=crs))


def with_cameras_of(design: Design, base: Plan | None, request: Request) -> Request:
    """Give a request the cameras of a design."""
    assert request.history
    stored = _rows_by_number(base) if base else {}
    cameras = design["cameras"]
    rows = [
        {**stored.get(each["number"], {}), **each["cells"], "camera_id": each["number"]}
        for each in cameras
    ]
    table = pd.DataFrame(rows, [each["number"] for each in cameras], dtype=object)
    points = shapely.points(np.reshape([[each["x"], each["y"]] for each in cameras], (-1, 2)))
    layer = Layer("Cameras", table, points, request.crs, stored=True, noun="camera")

    # A cell counts as typed if it differs from the record, so the record forgets it.
    record = request.history.record.copy()
    for name in PROPERTIES if len(record) else ():
        typed = [each["number"] for each in cameras if each["cells"].get(name) is not None]
        if typed:
            record[name] = record[name].mask(record["camera_id"].isin(typed))
    history = replace(request.history, record=record, last_camera_id=design["last_number"])
    return replace(request, sources={**request.sources, "from_plan": [layer]}, history=history)


def crs_of(design: Design) -> CRS:
    """Give the CRS of a design's coordinates. With none, they are plain metres."""
    return CRS.from_wkt(design["crs"]) if design["crs"] else LOCAL


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Give a table's rows in the types of JSON, without their shapes."""
    cells = {name: plain_cells(column) for name, column in table.items() if name != "geometry"}
    return [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]


def plain_cells(column: pd.Series) -> list[Any]:
    """Give a column's cells as numbers, text, booleans and None."""
    kind = column.dtype.kind
    if kind == "f":
        numbers = column.to_numpy(float)
        finite = numbers.astype(object)
        finite[~np.isfinite(numbers)] = None
        return list(finite.tolist())
    if kind in "iub" and isinstance(column.dtype, np.dtype):
        return list(column.tolist())
    if kind == "M":
        column = column.map(pd.Timestamp.isoformat, na_action="ignore")
    cells = column.to_numpy(object, na_value=None).tolist()
    if kind in "iub":
        return list(cells)
    return [cell if cell is None or isinstance(cell, str) else str(cell) for cell in cells]


@lru_cache(maxsize=4)
def _rows_by_number(plan: Plan) -> dict[Any, dict[str, Any]]:
    rows = pd.DataFrame(plan.cameras).drop(columns="geometry")
    found = rows.astype(object).where(rows.notna(), None).to_dict("records")
    return {row["camera_id"]: row for row in reversed(found)}


def _shapes(plan: Plan) -> list[dict[str, Any]]:
    shapes = []
    for layers in plan._stored.inputs.values():
        for layer in (x for x in layers if isinstance(x, Layer) and x.drawn):
            assert layer.shapes is not None and layer.crs
            outlines = convert_shapes(layer.shapes, layer.crs, plan.cameras.crs)
            rows = records(layer.table.reindex(columns=["height", "name"]))
            for wkt, row in zip(shapely.to_wkt(outlines, -1), rows, strict=True):
                shapes.append({"kind": layer.drawn, "wkt": wkt, **row})
    return shapes


def _inputs(design: Design, base: Plan | None, crs: CRS) -> dict[str, list[Any]]:
    """Give the base's layers, with renewed ones in their places and the drawn ones last."""
    inputs: dict[str, list[Any]] = {
        role: [layer for layer in layers if not (isinstance(layer, Layer) and layer.drawn)]
        for role, layers in (base._stored.inputs if base else {}).items()
    }
    stored = {role: len(layers) for role, layers in inputs.items()}
    for each in design["inputs"]:
        layers = inputs.setdefault(each["role"], [])
        if -each["position"] <= stored.get(each["role"], 0):
            layers[stored[each["role"]] + each["position"]] = each["source"]
        else:
            layers.append(each["source"])
    for name, kind in SHAPE_KINDS.items():
        if own := [shape for shape in design["shapes"] if shape["kind"] == name]:
            table = pd.DataFrame(own, np.arange(len(own)) + 1)[["height", "name"]]
            table = table if kind.height else table[["name"]]
            shapes = shapely.from_wkt([shape["wkt"] for shape in own])
            layer = Layer(kind.title, table, shapes, crs, drawn=name, noun=kind.noun)
            inputs.setdefault(kind.role, []).append(layer)
    return {role: layers for role, layers in inputs.items() if layers}
