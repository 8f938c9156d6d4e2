"""Saving the plans with the project.

On the map a plan's layers are views in memory. In the project's file they name the saved plan, so
that they open anywhere, with the plugin or without it. The project also has a record of each.
"""

from __future__ import annotations

import filecmp
import json
import os
import shutil
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..loading import address
from . import picture, saving
from .layers import NAME, PICTURE
from .open_plan import FILE_ERRORS, OpenPlan
from .reopening import SCOPE, absolute, record_of, reopen
from .temporary_layers import TemporaryLayers, beside_project, with_path
from .workspace import Workspace


class ProjectFile(QObject):
    """Follows the project's signals."""

    told = pyqtSignal(str)
    failed = pyqtSignal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        # The provider and the source that the project's file is to give, by layer id.
        self.sources: dict[str, tuple[str, str]] = {}
        self.temporary = TemporaryLayers(self.told.emit, self.failed.emit)
        for signal, slot in self._connections():
            signal.connect(slot)

    def shut_down(self) -> None:
        """Stop following the project."""
        for signal, slot in self._connections():
            signal.disconnect(slot)

    def save_to(self, plan: OpenPlan, path: str) -> bool:
        """Save a plan to the file that the user chose, and tell whether that worked."""
        others = [x.history.marks.file for x in self.workspace.plans if x is not plan]
        project = QgsProject.instance()
        try:
            if refusal := saving.why_not_replace(path):
                self.failed.emit(f"{refusal} Choose another name.")
            elif Path(path) in map(Path, filter(None, others)):
                self.failed.emit(f"{Path(path).name} holds another plan of this project.")
            else:
                marks = plan.history.marks
                if path != marks.file or saving.stamp_of(path) != marks.stamp:
                    plan.history.mark(written=0)
                    project.setDirty(True)
                saving.save(plan, path, project.absoluteFilePath())
                self.workspace.changed.emit()
                return True
        except FILE_ERRORS as error:
            self.failed.emit(f"{Path(path).name} could not be written: {error}.")
        return False

    def _connections(self) -> list[tuple[Any, Any]]:
        project = QgsProject.instance()
        return [
            (project.readProject, self._read),
            (project.writeProject, self._write),
            (project.writeMapLayer, self._write_layer),
            (project.cleared, self.temporary.copies.clear),
        ]

    def _read(self, *_: Any) -> None:
        self.workspace.inputs.start_again()
        reopen(self.workspace)

    def _write(self, document: Any) -> None:
        project = QgsProject.instance()
        self.sources = {
            layer.id(): ("ogr", with_path(layer.source(), _relative(path)))
            for layer, path in self.temporary.keep().items()
        }
        for plan in list(self.workspace.plans):
            try:
                record = self._save(plan)
            except FILE_ERRORS as error:
                self.failed.emit(
                    f"{plan.name} could not be saved with the project ({error}). It is kept in "
                    "your QGIS profile."
                )
                record = {"history": plan.history.folder.name}
            project.writeEntry(SCOPE, f"plans/plan_{plan.key}", json.dumps(record))
            project.removeEntry(SCOPE, f"links/plan_{plan.key}")
            if plan is self.workspace.current:
                project.writeEntry(SCOPE, "current", plan.key)
        # The tree of layers has been written by now.
        nodes = document.elementsByTagName("layer-tree-layer")
        for node in (nodes.at(i).toElement() for i in range(nodes.count())):
            if node.attribute("id") in self.sources:
                provider, source = self.sources[node.attribute("id")]
                node.setAttribute("providerKey", provider)
                node.setAttribute("source", source)
        self.workspace.changed.emit()

    def _write_layer(self, layer: Any, element: Any, document: Any) -> None:
        for tag, text in zip(("provider", "datasource"), self.sources.get(layer.id(), ())):
            child = element.firstChildElement(tag)
            child.replaceChild(document.createTextNode(text), child.firstChild())

    def _save(self, plan: OpenPlan) -> dict[str, Any]:
        """Save all that a plan needs, and give its record."""
        project = QgsProject.instance().absoluteFilePath()
        plan.take_edits()
        marks = plan.history.marks
        if marks.saved and saving.is_another(marks.project, project):
            self.workspace.branch_off(plan)
        history = plan.history
        history.mark(project=project, name=plan.name)
        design = plan.design
        record: dict[str, Any] = {
            "history": history.folder.name,
            "known": sorted(plan.map.known),
            "links": design.links,
            "metres_per_pixel": design.metres_per_pixel,
        }
        if design.picture:
            record["picture"] = self._save_picture(plan)
        if fault := self._save_judged(plan, project):
            record |= {"design": design.to_json(), "files": self._save_files(plan)}
            history.mark(saved=history.marks.head)
            self.told.emit(
                f"{plan.name} is saved in the project, but not as a plan that opens without the "
                f"plugin: {fault}."
            )
        else:
            # The plan may later be saved to another file, and the project still opens this one.
            marks = history.marks
            record |= {"entry": marks.written, "stamp": marks.stamp, "digest": design.digest}
        if path := history.marks.file:
            record["file"] = _relative(path)
        tables = {} if fault else saving.tables_in(path)
        for layer in plan.layers.every():
            if table := tables.get(layer.customProperty(NAME)):
                subset = f"|subset={layer.subsetString()}" if layer.subsetString() else ""
                self.sources[layer.id()] = ("ogr", address(_relative(path), table) + subset)
        return record

    def _save_judged(self, plan: OpenPlan, project: str) -> str:
        """Write a plan's own file, or else one beside the project. Gives the fault if both fail."""
        verdict = plan.current_verdict
        if verdict and verdict.error and plan.history.marks.written != plan.history.marks.head:
            return verdict.error.rstrip(".")
        why = ""
        if path := plan.history.marks.file:
            try:
                if not (why := saving.why_not_own_file(plan, project)):
                    saving.save(plan, path, project)
                    return ""
            except FILE_ERRORS as error:
                why = f"{Path(path).name} could not be written ({error})."
        path = beside_project(_stem(plan))
        try:
            saving.save(plan, path, project)
        except FILE_ERRORS as error:
            return str(error)
        self.told.emit(f"{why} {plan.name} is saved beside the project, as {path}.".strip())
        return ""

    def _save_picture(self, plan: OpenPlan) -> str:
        """Keep the picture beside the project. An earlier copy serves if it is just the same."""
        placed = Path(picture.placed(plan.design, plan.history.folder))
        path = Path(absolute(record_of(plan.key).get("picture", "")))
        pairs = [(placed, path), (placed.with_suffix(".pgw"), path.parent / f"{path.stem}.pgw")]
        is_beside = path.parent == Path(beside_project("")).parent
        if not (is_beside and all(b.is_file() and filecmp.cmp(a, b, False) for a, b in pairs)):
            path = Path(beside_project("site plan", ".png"))
            picture.copy(placed, path, plan.design.metres_per_pixel or 1)
        for layer in plan.layers.every(PICTURE):
            self.sources[layer.id()] = ("gdal", _relative(str(path)))
        return _relative(str(path))

    def _save_files(self, plan: OpenPlan) -> str:
        """Keep the files that a design needs in a folder beside the project."""
        folder = absolute(record_of(plan.key).get("files", ""))
        if Path(folder).parent != Path(beside_project("")).parent:
            folder = beside_project(f"{_stem(plan)} files", "")
        for name in plan.design.files:
            os.makedirs(folder, exist_ok=True)
            if not Path(folder, name).exists():
                shutil.copyfile(plan.history.folder / name, Path(folder, name))
        return _relative(folder)


def _stem(plan: OpenPlan) -> str:
    return plan.name.lower().replace(":", "")


def _relative(path: str) -> str:
    return str(QgsProject.instance().pathResolver().writePath(Path(path).as_posix()))
