"""Writing a plan to the user's file. This needs no engine, so that it can be done at any moment."""

from __future__ import annotations

import hashlib
import os
import re
import sqlite3
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateTransformContext, QgsVectorFileWriter, QgsVectorLayer

from .. import geopackages
from ..contract import PLAN_TABLES
from ..export import file_of
from ..loading import address


def stamp_of(path: str) -> str:
    """Sum up what a plan's file holds. Its date will not do, since opening it can change that."""
    try:
        rows = geopackages.rows(path, "SELECT * FROM summary")
        rows += geopackages.rows(path, "SELECT * FROM cameras")
    except sqlite3.Error:
        return ""
    return hashlib.sha256(repr([tuple(row) for row in rows]).encode()).hexdigest()


def why_not_replace(path: str, stamp: str | None) -> str:
    """Say why a file must be left alone, or give "". With a `stamp`, it must also be unchanged."""
    if not os.path.exists(path) or not os.path.getsize(path):
        return ""
    name = Path(path).name
    found = stamp_of(path)
    if not found:
        return f"{name} is not a plan, so it is never replaced."
    if other := [n for n in geopackages.layer_names(path) if not re.fullmatch(PLAN_TABLES, n)]:
        return f"{name} holds other data ({', '.join(other)}), so it is never replaced."
    if stamp not in (None, found):
        return f"{name} has been changed by another program, so it is left as it is."
    return ""


def add_layers(path: str, layers: list[Any]) -> None:
    """Copy some layers of other GeoPackages into one, under the names that they have there."""
    for layer in layers:
        source, name = file_of(layer)
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = "GPKG"
        options.layerName = name
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
        whole = QgsVectorLayer(address(source, name), name, "ogr")
        context = QgsCoordinateTransformContext()
        fault, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
            whole, path, context, options
        )
        if fault != QgsVectorFileWriter.WriterError.NoError:
            raise OSError(message)
