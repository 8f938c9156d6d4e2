"""Saving the plans with the project, and taking them up again when it is opened.

On the map a plan's layers read a working copy. In the project's file they name the saved plan, so
that they open anywhere, with the plugin or without it.
"""

from __future__ import annotations

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from .. import geopackages
from ..export import file_of
from ..loading import MADE, repoint
from . import saving
from .layers import PLAN
from .links import lasting
from .session import FILE_ERRORS, Session
from .workspace import Workspace

_SCOPE = "fullview"


class ProjectFile(QObject):
    """Follows the project's signals."""

    told = pyqtSignal(str)
    failed = pyqtSignal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.sources: dict[str, str] = {}  # what the project's file is to say, by layer id
        self.kept: dict[str, str] = {}  # the copy beside the project of each temporary file
        for signal, slot in self._connections():
            signal.connect(slot)

    def disconnect_all(self) -> None:
        """Stop following the project."""
        for signal, slot in self._connections():
            signal.disconnect(slot)

    def restore(self, *_: Any) -> None:
        """Take up the plans whose layers are in the project."""
        project = QgsProject.instance()
        workspace = self.workspace
        was_dirty = project.isDirty()
        for node in project.layerTreeRoot().findLayers():
            layer = node.layer()
            key = layer.customProperty(PLAN) if layer is not None and layer.isValid() else None
            if key and workspace.session_of(layer) is None:
                links = []
                with suppress(ValueError):
                    links = json.loads(project.readEntry(_SCOPE, f"links/plan_{key}")[0])
                workspace.restore(key, file_of(layer)[0], links)
        current = project.readEntry(_SCOPE, "current")[0]
        for session in workspace.sessions:
            if session.layers.key == current:
                workspace.current = session
        project.setDirty(was_dirty)
        workspace.changed.emit()

    def _connections(self) -> list[tuple[Any, Any]]:
        project = QgsProject.instance()
        return [
            (project.readProject, self.restore),
            (project.writeProject, self._write),
            (project.writeMapLayer, self._write_layer),
            (project.cleared, self._forget),
        ]

    def _forget(self) -> None:
        self.kept.clear()

    def _write(self, document: Any) -> None:
        project = QgsProject.instance()
        self.sources = {}
        self._keep_temporary_layers()
        project.removeEntry(_SCOPE, "links")
        for session in self.workspace.sessions:
            key = session.layers.key
            project.writeEntry(
                _SCOPE, f"links/plan_{key}", json.dumps(lasting(session.draft.links))
            )
            if session is self.workspace.current:
                project.writeEntry(_SCOPE, "current", key)
            if self._save(session):
                for layer in session.layers.every():
                    self._write_as(layer, session.draft.saved_as)
        # The tree of layers has been written by now.
        nodes = document.elementsByTagName("layer-tree-layer")
        for node in (nodes.at(i).toElement() for i in range(nodes.count())):
            if node.attribute("id") in self.sources:
                node.setAttribute("source", self.sources[node.attribute("id")])

    def _write_layer(self, layer: Any, element: Any, document: Any) -> None:
        if layer.id() in self.sources:
            source = element.firstChildElement("datasource")
            source.replaceChild(
                document.createTextNode(self.sources[layer.id()]), source.firstChild()
            )

    def _write_as(self, layer: Any, path: str) -> None:
        relative = QgsProject.instance().pathResolver().writePath(Path(path).as_posix())
        self.sources[layer.id()] = _with_path(layer.source(), relative)

    def _save(self, session: Session) -> bool:
        """Save a plan to its own file or else beside the project, and tell whether that worked."""
        session.take_edits()
        draft = session.draft
        why = ""
        if draft.saved_as:
            try:
                why = saving.why_not_replace(draft.saved_as, draft.stamp)
                if not why:
                    session.save(draft.saved_as)
                    return True
            except FILE_ERRORS as error:
                why = f"{Path(draft.saved_as).name} could not be written ({error})."
        path = _beside_project(session.name.lower().replace(":", ""))
        try:
            session.save(path)
        except FILE_ERRORS as error:
            self.failed.emit(
                f"{session.name} could not be saved with the project ({error}). Click Save as."
            )
            return False
        self.told.emit(f"{why} {session.name} is saved beside the project, as {path}.".strip())
        return True

    def _keep_temporary_layers(self) -> None:
        """Copy the layers that our tools made in QGIS's temporary folder, which is soon deleted."""
        by_file: dict[str, list[Any]] = {}
        for layer in QgsProject.instance().mapLayers().values():
            path = file_of(layer)[0]
            if layer.customProperty(MADE) and geopackages.is_temporary(path):
                by_file.setdefault(path, []).append(layer)
        for path, layers in by_file.items():
            is_new = path not in self.kept
            if is_new:
                self.kept[path] = _beside_project(str(layers[0].customProperty(MADE)))
            if not self._copy(path):
                del self.kept[path]
                continue
            if is_new:
                self.told.emit(
                    f"Temporary layers are saved beside the project, as {self.kept[path]}."
                )
            being_edited = any(layer.isEditable() for layer in layers)
            for layer in layers:
                if not being_edited:
                    repoint(layer, _with_path(layer.source(), self.kept[path]))
                    continue
                # It cannot change its file now, so the copy follows each time that it is saved.
                self._write_as(layer, self.kept[path])
                if is_new:
                    layer.afterCommitChanges.connect(lambda path=path: self._copy(path))

    def _copy(self, path: str) -> bool:
        try:
            if path in self.kept:
                geopackages.copy(path, self.kept[path])
        except FILE_ERRORS as error:
            self.failed.emit(f"Temporary layers could not be saved with the project ({error}).")
            return False
        return True


def _beside_project(name: str) -> str:
    project = QgsProject.instance()
    # A project that is kept in a database has no folder.
    folder = project.absolutePath() or project.homePath() or Path.home()
    return geopackages.free_name(Path(folder), f"{project.baseName()} {name}")


def _with_path(source: str, path: str) -> str:
    _, bar, rest = source.partition("|")
    return f"{path}{bar}{rest}"
