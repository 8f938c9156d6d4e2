"""Writing a plan to the user's file, which is never another project's or another program's."""

from __future__ import annotations

import hashlib
import json
import os
import re
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateTransformContext, QgsVectorFileWriter, QgsVectorLayer

from .. import geopackages
from ..contract import PLAN_TABLES
from ..loading import address
from .open_plan import OpenPlan

_PATIENCE = 120  # seconds
_FIRST_WITH_OWNER = 4  # An earlier format cannot name its project.


def stamp_of(path: str) -> str:
    """Sum up what a plan's file holds. Its date will not do, since opening it can change that."""
    try:
        rows = geopackages.rows(path, "SELECT * FROM summary")
        rows += geopackages.rows(path, "SELECT * FROM cameras")
    except sqlite3.Error:
        return ""
    return hashlib.sha256(repr([tuple(row) for row in rows]).encode()).hexdigest()


def why_not_replace(path: str) -> str:
    """Say why a file must be left alone whatever the user chooses, or give ""."""
    if not os.path.exists(path) or not os.path.getsize(path):
        return ""
    name = Path(path).name
    if not stamp_of(path):
        return f"{name} is not a plan, so it is never replaced."
    if other := [n for n in geopackages.layer_names(path) if not re.fullmatch(PLAN_TABLES, n)]:
        return f"{name} holds other data ({', '.join(other)}), so it is never replaced."
    return ""


def why_not_own_file(plan: OpenPlan, project: str) -> str:
    """Say why a plan's own file must be left alone now, or give ""."""
    marks = plan.history.marks
    name = Path(marks.file).name
    if not os.path.exists(marks.file):
        return ""
    if stamp_of(marks.file) != marks.stamp:
        return f"{name} has been changed by another program, so it is left as it is."
    if is_another(owner := _owner(marks.file), project):
        return f"{name} belongs to the project {Path(owner).name}, so it is left as it is."
    return why_not_replace(marks.file)


def is_another(other: str, project: str) -> bool:
    """Tell whether a project's file exists, and is not the one in hand."""
    return os.path.isfile(other) and os.path.realpath(other) != os.path.realpath(project)


def save(plan: OpenPlan, path: str, project: str) -> None:
    """Write a plan's design to a file, judged. Raises OSError or sqlite3.Error."""
    plan.take_edits()
    history = plan.history
    head = history.marks.head
    comparison = plan.comparison
    changes = comparison.layers if comparison and comparison.digest == plan.design.digest else []
    is_held = path == history.marks.file and history.marks.written == head and os.path.exists(path)
    if not (is_held and set(changes) <= set(geopackages.layer_names(path))):
        written = history.new_file("view")
        job = plan.job("write", plan.design, key=plan.key, output=str(written))
        if error := plan.server.run(job, _PATIENCE).error:
            raise OSError(error.rstrip("."))
        for name in changes:
            _add_layer(str(written), address(comparison.path if comparison else "", name), name)
        geopackages.copy(str(written), path)
        written.unlink()
    _claim(path, project)
    history.mark(file=path, stamp=stamp_of(path), written=head, saved=head)


def tables_in(path: str) -> dict[str, str]:
    """Give the table of a plan's file that holds each layer of the map, drawn shapes included."""
    tables = {}
    with suppress(sqlite3.Error):
        tables = {name: name for name in geopackages.layer_names(path)}
        for (details,) in geopackages.rows(path, "SELECT details FROM inputs WHERE details != ''"):
            if kind := json.loads(details).get("drawn"):
                tables[kind] = json.loads(details)["table"]
    return tables


def settings_in(path: str) -> dict[str, Any]:
    """Give the settings that were given for a stored plan."""
    with suppress(sqlite3.Error, IndexError):
        query = "SELECT details FROM inputs WHERE role = 'settings'"
        return dict(json.loads(geopackages.rows(path, query)[0][0]))
    with suppress(sqlite3.Error, IndexError):  # Format 1 has only its summary.
        row = dict(geopackages.rows(path, "SELECT * FROM summary")[0])
        return {n.removeprefix("setting_"): x for n, x in row.items() if n.startswith("setting_")}
    return {}


def _owner(path: str) -> str:
    with suppress(sqlite3.Error, IndexError):
        name = geopackages.rows(path, "SELECT name FROM inputs WHERE role = 'project'")[0][0]
        return str(Path(path).parent / name)
    return ""


def _claim(path: str, project: str) -> None:
    """Note a file's project in it, by a path that holds when their folder is moved."""
    if not project or os.path.realpath(_owner(path)) == os.path.realpath(project):
        return
    with suppress(ValueError):  # They are on different drives.
        project = Path(os.path.relpath(project, Path(path).parent)).as_posix()
    with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as database, database:
        if (
            database.execute("SELECT format_version FROM summary").fetchone()[0]
            >= _FIRST_WITH_OWNER
        ):
            database.execute("DELETE FROM inputs WHERE role = 'project'")
            database.execute("INSERT INTO inputs (role, name) VALUES ('project', ?)", (project,))


def _add_layer(path: str, source: str, name: str) -> None:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.layerName = name
    options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    layer = QgsVectorLayer(source, name, "ogr")
    context = QgsCoordinateTransformContext()
    fault, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(layer, path, context, options)
    if fault != QgsVectorFileWriter.WriterError.NoError:
        raise OSError(message)
