"""The layer of cameras that the user edits."""

from __future__ import annotations

import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDefaultValue,
    QgsEditFormConfig,
    QgsFeature,
    QgsField,
    QgsGeometry,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)

from .. import geopackages
from ..export import TYPES, Export, fingerprint, plain
from ..loading import address
from .draft import Draft

# The column that marks the cameras whose places are to be forbidden, so that Undo covers that too.
FORBID = "forbid_here"
_CHOICES = ("fid", "camera_id", "locked", "azimuth", FORBID)


def edited_copy(draft: Draft) -> str:
    """Copy a draft's plan, with its cameras as they have been edited, ready for more editing."""
    path = draft.copy_of(draft.plan)
    layer = QgsVectorLayer(address(path, "cameras"), "", "ogr")
    provider = layer.dataProvider()
    edited = _exported(draft.cameras)
    fields = [QgsField(name, TYPES.Bool) for name in ("locked", FORBID)]
    fields += list(edited.fields())[1:] if edited is not None else []
    lacking = {f.name(): f for f in fields if layer.fields().lookupField(f.name()) < 0}
    provider.addAttributes(list(lacking.values()))
    layer.updateFields()
    if edited is None:
        return path

    marked = _exported(draft.forbid)
    forbidden = {feature.id() for feature in marked.getFeatures()} if marked is not None else set()
    cameras = []
    for feature in edited.getFeatures():
        camera = QgsFeature(layer.fields())
        camera.setGeometry(feature.geometry())
        for name in edited.fields().names()[1:]:
            camera[name] = feature[name]
        camera["fid"] = None
        camera[FORBID] = feature.id() in forbidden or None
        cameras.append(camera)
    if not (provider.truncate() and provider.addFeatures(cameras)[0]):
        raise OSError(f"the cameras could not be copied ({' '.join(provider.errors())})")
    return path


def _exported(source: str) -> Any:
    return QgsVectorLayer(source.partition("|title=")[0], "", "ogr") if source else None


class CameraEditor:
    """Keeps the user's choices apart from the figures that the engine works out from them.

    Those figures are shown by writing beneath the layer's edit buffer, which leaves Undo alone.
    They are taken back before the engine reads the layer, or it would take them for typed ones.
    """

    def __init__(self, layer: Any, last_id: int) -> None:
        self.layer = layer
        # For each cell that shows a figure: that figure, and what it hides.
        self.shown: dict[tuple[int, int], tuple[Any, Any]] = {}
        self.placings = {feature.id(): _placing(feature) for feature in layer.getFeatures()}
        self.locked_here: set[int] = set()
        defaults = {
            "camera_id": f'max(coalesce(maximum("camera_id"), 0), {last_id}) + 1',
            "kind": "'new'",
            "locked": "true",
        }
        for name, expression in defaults.items():
            layer.setDefaultValueDefinition(self._column(name), QgsDefaultValue(expression))
        form = layer.editFormConfig()
        form.setSuppress(QgsEditFormConfig.FeatureFormSuppress.SuppressOn)
        layer.setEditFormConfig(form)
        layer.setReadOnly(False)
        layer.startEditing()

    def choices(self) -> str:
        """Bring the layer to what the user has chosen, and give a fingerprint of that."""
        self._hide_figures()
        self._lock_what_was_moved()
        return fingerprint(self.layer.getFeatures())

    def export(self, draft: Draft) -> tuple[str, str]:
        """Copy the cameras and those to forbid into a draft, and give their addresses."""
        export = Export(self.layer)
        export.skipped = [FORBID, "fid"]
        edited = export.write(Path(draft.new_file("cameras")))
        ids = [f.id() for f in self.layer.getFeatures() if self._is_set(f, FORBID)]
        export.wanted = lambda feature: feature.id() in ids
        return edited, export.write(Path(draft.new_file("forbid"))) if ids else ""

    def show_figures(self, judged: str) -> None:
        """Show what the engine made of each camera, such as the range of its new model."""
        self._hide_figures()
        rows = {}
        with suppress(sqlite3.Error):
            rows = {
                row["camera_id"]: dict(row)
                for row in geopackages.rows(judged, "SELECT * FROM cameras")
            }
        buffer = self.layer.editBuffer()
        typed = buffer.changedAttributeValues() if buffer else {}
        names = self.layer.dataProvider().fields().names()
        for feature in self.layer.dataProvider().getFeatures():
            row = rows.pop(plain(feature["camera_id"]), {})
            for column, name in enumerate(names):
                follows = name in row and name not in _CHOICES and _is_figure(row[name])
                if follows and column not in typed.get(feature.id(), {}):
                    own = plain(feature[column])
                    if own != row[name]:
                        self.shown[feature.id(), column] = (row[name], own)
        self._write({cell: figure for cell, (figure, _) in self.shown.items()})

    def mark(self, name: str) -> int:
        """Set a column for the selected cameras, or clear it if all have it. Gives their count."""
        selected = self.layer.selectedFeatures()
        wanted = not all(self._is_set(feature, name) for feature in selected)
        other = "locked" if name == FORBID else FORBID
        values = {name: True, other: False} if wanted else {name: False}
        self.change(selected, values, "Forbid" if name == FORBID else "Lock")
        return len(selected)

    def change(self, cameras: list[Any], values: dict[str, Any], title: str) -> None:
        """Give some cameras new values, as one step that can be undone."""
        layer = self.layer
        if cameras and (layer.isEditable() or layer.startEditing()):
            layer.beginEditCommand(title)
            for camera in cameras:
                for name, value in values.items():
                    layer.changeAttributeValue(camera.id(), self._column(name), value)
            layer.endEditCommand()
            layer.triggerRepaint()

    def add(self, place: Any, values: dict[str, Any]) -> None:
        """Place an unlocked camera, as one step that can be undone."""
        layer = self.layer
        if layer.isEditable() or layer.startEditing():
            cells = {self._column(name): value for name, value in values.items()}
            cells[self._column("locked")] = False
            point = QgsGeometry.fromPointXY(place)
            camera = QgsVectorLayerUtils.createFeature(
                layer, point, cells, layer.createExpressionContext()
            )
            camera["fid"] = None
            layer.beginEditCommand("Place a camera")
            layer.addFeature(camera)
            layer.endEditCommand()
            layer.triggerRepaint()

    def _hide_figures(self) -> None:
        shown = self.shown
        self.shown = {}
        if shown:
            stored = {f.id(): f.attributes() for f in self.layer.dataProvider().getFeatures()}
            self._write(
                {
                    (row, column): own
                    for (row, column), (figure, own) in shown.items()
                    if row in stored and plain(stored[row][column]) == figure
                }
            )

    def _lock_what_was_moved(self) -> None:
        """Lock a camera when it is first moved or turned, and unlock it if that is undone."""
        locks = {}
        for feature in self.layer.getFeatures():
            row = feature.id()
            moved = self.placings.get(row) not in (None, _placing(feature))
            if moved and row not in self.locked_here and not self._is_set(feature, "locked"):
                self.locked_here.add(row)
                locks[row, self._column("locked")] = True
            elif not moved and row in self.locked_here:
                self.locked_here.remove(row)
                locks[row, self._column("locked")] = False
        self._write(locks)

    def _write(self, cells: dict[tuple[int, int], Any]) -> None:
        changes: dict[int, dict[int, Any]] = {}
        for (row, column), value in cells.items():
            changes.setdefault(row, {})[column] = value
        if changes:
            self.layer.dataProvider().changeAttributeValues(changes)
            self.layer.dataChanged.emit()
            self.layer.triggerRepaint()

    def _column(self, name: str) -> int:
        return int(self.layer.fields().lookupField(name))

    def _is_set(self, feature: Any, name: str) -> bool:
        return self._column(name) >= 0 and bool(plain(feature[name]))


def _placing(feature: Any) -> tuple[str, Any]:
    return feature.geometry().asWkt(), plain(feature["azimuth"])


def _is_figure(value: Any) -> bool:
    return value is None or isinstance(value, (int, float))
