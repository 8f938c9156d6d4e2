"""Taking up the plans of a project that has been opened, each as it was saved."""

from __future__ import annotations

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProject

from .. import geopackages
from ..contract import CHANGE_LAYERS
from ..export import file_of
from . import old_drafts, saving
from .design import Design, Link
from .history import History
from .layers import NAME, PICTURE, PLAN, PlanLayers
from .open_plan import FILE_ERRORS, Comparison
from .workspace import Workspace

SCOPE = "fullview"


def record_of(key: str) -> dict[str, Any]:
    """Give what the project holds about a plan."""
    with suppress(ValueError, TypeError):
        return dict(json.loads(QgsProject.instance().readEntry(SCOPE, f"plans/plan_{key}")[0]))
    return {}


def reopen(workspace: Workspace) -> None:
    """Take up every plan that has layers in the project, and is not open yet."""
    project = QgsProject.instance()
    layers = (node.layer() for node in project.layerTreeRoot().findLayers())
    keys = dict.fromkeys(layer.customProperty(PLAN) for layer in layers if layer is not None)
    for key in reversed(keys):
        if key and all(plan.key != key for plan in workspace.plans):
            try:
                _reopen(workspace, key)
            except (*FILE_ERRORS, KeyError, TypeError, ValueError) as error:
                workspace.failed.emit(f"A plan of this project could not be opened: {error}")
    workspace.changed.emit()


def _reopen(workspace: Workspace, key: str) -> None:
    record = record_of(key)
    path = _file_of(key, record)
    history = _own_history(workspace, record)
    marks = history.marks
    if "design" in record:
        entry = _entry_for(history, record)
        if not marks.file and path:
            history.mark(file=path, stamp=saving.stamp_of(path))
    elif path != marks.file and (entry := _entry_in_file(history, record, path)):
        history.mark(file=path, stamp=record["stamp"], written=entry)
    elif marks.written and path and saving.stamp_of(path) in ("", marks.stamp):
        entry = marks.written
        history.mark(file=path)
    elif marks.head and not (path and os.path.isfile(path)):
        entry = marks.saved or marks.head
    elif path:
        left = history.unsaved
        design = _beside_the_file(key, record, history)
        workspace.read(path, design, lambda x: _show(workspace, key, x, left), history=history)
        return
    else:
        workspace.shelf.give_back(history)
        return
    left = history.unsaved
    history.move(entry)
    history.mark(saved=entry)
    _show(workspace, key, history, left)


def _own_history(workspace: Workspace, record: dict[str, Any]) -> History:
    """Give the plan's history on this machine, or a copy if that is another project's."""
    shelf = workspace.shelf
    history = shelf.take(record.get("history", ""))
    if history is None:
        return shelf.new()
    marks = history.marks
    if not saving.is_another(marks.project, QgsProject.instance().absoluteFilePath()):
        return history
    other = shelf.copy(history)
    shelf.give_back(history)
    other.move(marks.saved or marks.head)
    other.mark(saved=other.marks.head, left=0, written=marks.written, stamp=marks.stamp)
    return other


def _file_of(key: str, record: dict[str, Any]) -> str:
    """Give the plan's file. Its layers know best, since the user may have repaired their paths."""
    layers = [x for x in PlanLayers(key).every() if x.providerType() == "ogr" and x.isValid()]
    layers = [x for x in layers if x.customProperty(NAME) not in CHANGE_LAYERS]
    if layers and saving.stamp_of(file_of(layers[0])[0]):
        return file_of(layers[0])[0]
    return absolute(record.get("file", ""))


def _entry_in_file(history: History, record: dict[str, Any], path: str) -> int:
    """Give the entry that the project wrote to a file, or 0 if that is unknown or has changed."""
    entry = int(record.get("entry", 0))
    if entry not in history.entries or saving.stamp_of(path) != record["stamp"]:
        return 0
    return entry if history.design_at(entry).digest == record["digest"] else 0


def _entry_for(history: History, record: dict[str, Any]) -> int:
    """Find the design that the project itself holds, or else take it in with its files."""
    design = Design.from_json(record["design"])
    if history.marks.saved and history.design_at(history.marks.saved) == design:
        return history.marks.saved
    for name in design.files:
        history.take_in(Path(absolute(record["files"]), Path(name).name))
    left = history.unsaved
    entry = history.append(design, "Opened with the project")
    history.mark(saved=entry, left=left)
    return entry


def _beside_the_file(key: str, record: dict[str, Any], history: History) -> Design:
    """Give the parts of a design that the plan's file does not hold."""
    links = tuple(Link(*link) for link in record.get("links", []))
    with suppress(ValueError):  # as release 0.3.0 wrote them
        written = QgsProject.instance().readEntry(SCOPE, f"links/plan_{key}")[0]
        links = links or old_drafts.links_of(json.loads(written))
    source = Path(absolute(record.get("picture", "")))
    if not source.is_file():
        return Design(links=links)
    name = history.take_in(source, history.new_file(PICTURE, ".png").name)
    return Design(links=links, picture=name, metres_per_pixel=record["metres_per_pixel"])


def _show(workspace: Workspace, key: str, history: History, left: int) -> None:
    project = QgsProject.instance()
    layers = PlanLayers(key)
    if not layers.every() or any(plan.key == key for plan in workspace.plans):
        workspace.shelf.give_back(history)  # The project was closed while its plan was being read.
        return
    history.mark(left=left if left != history.marks.head else 0)
    plan = workspace.adopt(key, history)
    path = history.marks.file
    plan.map.known = {"buildings", *record_of(key).get("known", saving.tables_in(path))}
    changes = [x for x in CHANGE_LAYERS if layers.every(x) and x in saving.tables_in(path)]
    if changes:
        copy = str(history.new_file("view"))
        geopackages.copy(path, copy)
        plan.comparison = Comparison(history.design.digest, [], copy, changes)
    with QgsProject.blockDirtying(project):
        plan.show()
    if workspace.current is None or project.readEntry(SCOPE, "current")[0] == key:
        workspace.current = plan
    workspace.changed.emit()


def absolute(path: str) -> str:
    """Find a file that the project names."""
    return str(QgsProject.instance().pathResolver().readPath(path)) if path else ""
