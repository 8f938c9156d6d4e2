"""A plan's layers on the map, in one group, where newer files take their place."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from qgis.core import QgsDataProvider, QgsField, QgsProject, QgsVectorLayer

from ..export import TYPES
from ..loading import CHANGE_LAYERS, PLAN_LAYERS, address

# The column that marks the cameras whose places are to be forbidden, so that Undo covers that too.
FORBID = "forbid_here"
_TITLES = {**PLAN_LAYERS, "buildings": "Buildings"}
_TITLES = {"cameras": "Cameras", **CHANGE_LAYERS, **_TITLES}
_MARK = "fullview/panel"


class PlanLayers:
    """Finds its layers by their ids each time, because the user may delete any of them."""

    def __init__(self) -> None:
        self.ids: dict[str, str] = {}

    def get(self, name: str) -> Any:
        """Give a layer, or None if it is not on the map."""
        return QgsProject.instance().mapLayer(self.ids.get(name, ""))

    def sources(self) -> list[str]:
        """List the sources of the layers."""
        return [layer.source() for layer in map(self.get, self.ids) if layer is not None]

    def show(
        self, path: str, present: Collection[str], among: Collection[str], title: str, again: bool
    ) -> None:
        """Point the layers `among` at a file.

        Those that the user deleted come back only `again`.
        """
        project = QgsProject.instance()
        for name in (name for name in _TITLES if name in among):
            layer = self.get(name)
            if name not in present:
                self.remove([name])
            elif layer is not None:
                layer.setDataSource(
                    address(path, name), layer.name(), "ogr", QgsDataProvider.ProviderOptions()
                )
                layer.triggerRepaint()
            elif again or name not in self.ids:
                layer = QgsVectorLayer(address(path, name), _TITLES[name], "ogr")
                layer.setCustomProperty(_MARK, name)
                group = self._group(title)
                rank = list(_TITLES)
                above = [self.ids.get(other) for other in rank[: rank.index(name)]]
                position = sum(node.layerId() in above for node in group.findLayers())
                self.ids[name] = project.addMapLayer(layer, False).id()
                group.insertLayer(position, layer).setExpanded(
                    name in ("cameras", "camera_changes")
                )

    def remove(self, names: Collection[str]) -> None:
        """Take layers off the map, dropping any edits in their buffers."""
        for name in list(names):
            layer = self.get(name)
            self.ids.pop(name, None)
            if layer is not None:
                layer.rollBack()
                QgsProject.instance().removeMapLayer(layer.id())

    def clear(self) -> None:
        """Take all the layers off the map, and any that a saved project has brought back."""
        self.remove(self.ids)
        project = QgsProject.instance()
        project.removeMapLayers(
            [key for key, layer in project.mapLayers().items() if layer.customProperty(_MARK)]
        )
        for group in project.layerTreeRoot().findGroups():
            if group.customProperty(_MARK) and not group.children():
                group.parent().removeChildNode(group)

    def prepare_for_editing(self) -> None:
        """Give the cameras their columns for locking and forbidding, and start editing."""
        cameras = self.get("cameras")
        lacking = [name for name in ("locked", FORBID) if cameras.fields().lookupField(name) < 0]
        cameras.dataProvider().addAttributes([QgsField(name, TYPES.Bool) for name in lacking])
        cameras.updateFields()
        cameras.setReadOnly(False)
        cameras.startEditing()

    def _group(self, title: str) -> Any:
        root = QgsProject.instance().layerTreeRoot()
        group = next((group for group in root.findGroups() if group.customProperty(_MARK)), None)
        if group is None:
            group = root.insertGroup(0, title)
            group.setCustomProperty(_MARK, True)
        return group
