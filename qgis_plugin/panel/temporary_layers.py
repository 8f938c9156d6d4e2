"""Keeping the layers that our tools made in QGIS's temporary folder, which is soon deleted."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProject

from .. import geopackages
from ..export import file_of
from ..loading import MADE, repoint
from .open_plan import FILE_ERRORS


def beside_project(name: str, suffix: str = ".gpkg") -> str:
    """Give an unused name in the project's folder."""
    project = QgsProject.instance()
    # A project that is kept in a database has no folder.
    folder = project.absolutePath() or project.homePath() or Path.home()
    return geopackages.free_name(Path(folder), f"{project.baseName()} {name}", suffix)


def with_path(source: str, path: str) -> str:
    """Put another file in a layer's source."""
    _, bar, rest = source.partition("|")
    return f"{path}{bar}{rest}"


class TemporaryLayers:
    """Copies their files beside the project when that is saved."""

    def __init__(self, tell: Callable[[str], None], fail: Callable[[str], None]) -> None:
        self.tell = tell
        self.fail = fail
        self.copies: dict[str, str] = {}  # of each temporary file

    def keep(self) -> dict[Any, str]:
        """Copy the files. Gives the copy for each layer that cannot go over to it just now."""
        by_file: dict[str, list[Any]] = {}
        for layer in QgsProject.instance().mapLayers().values():
            path = file_of(layer)[0]
            if layer.customProperty(MADE) and geopackages.is_temporary(path):
                by_file.setdefault(path, []).append(layer)
        waiting = {}
        for path, layers in by_file.items():
            is_new = path not in self.copies
            if is_new:
                self.copies[path] = beside_project(str(layers[0].customProperty(MADE)))
            if not self._copy(path):
                del self.copies[path]
                continue
            if is_new:
                self.tell(f"Temporary layers are saved beside the project, as {self.copies[path]}.")
            being_edited = any(layer.isEditable() for layer in layers)
            for layer in layers:
                if not being_edited:
                    repoint(layer, with_path(layer.source(), self.copies[path]))
                    continue
                # The copy then follows each time that the layer is saved.
                waiting[layer] = self.copies[path]
                if is_new:
                    layer.afterCommitChanges.connect(lambda path=path: self._copy(path))
        return waiting

    def _copy(self, path: str) -> bool:
        try:
            if path in self.copies:
                geopackages.copy(path, self.copies[path])
        except FILE_ERRORS as error:
            self.fail(f"Temporary layers could not be saved with the project ({error}).")
            return False
        return True
