"""A plan's layers on the map, in one group, where newer files take their place."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ..contract import CHANGE_LAYERS, PLAN_LAYERS
from ..loading import address, repoint

# The custom properties that say which plan a layer or a group belongs to, and which layer it is.
PLAN = "fullview/plan"
NAME = "fullview/panel"
_TITLES = {**PLAN_LAYERS, "buildings": "Buildings"}
_TITLES = {"cameras": "Cameras", **CHANGE_LAYERS, **_TITLES}
_EXPANDED = ("cameras", "camera_changes", "pixel_density")


class PlanLayers:
    """Finds its layers afresh each time, because the user may delete, move or duplicate them."""

    def __init__(self, key: str) -> None:
        self.key = key
        self.known: set[str] = set()  # those that have been on the map

    def every(self, name: str = "") -> list[Any]:
        """List the plan's layers, or one layer and its duplicates."""
        layers = QgsProject.instance().mapLayers().values()
        ours = [layer for layer in layers if layer.customProperty(PLAN) == self.key]
        return [layer for layer in ours if name in ("", layer.customProperty(NAME))]

    def get(self, name: str) -> Any:
        """Give a layer, or None if it is not on the map. A duplicate has a longer name."""
        return min(
            self.every(name),
            key=lambda layer: (not layer.isEditable(), len(layer.name())),
            default=None,
        )

    def group(self) -> Any:
        """Give the plan's group, wherever it has been moved to, or None."""
        groups = [QgsProject.instance().layerTreeRoot()]
        while groups and groups[-1].customProperty(PLAN) != self.key:
            groups += groups.pop().findGroups()
        return groups[-1] if groups else None

    def show(
        self, path: str, present: Collection[str], among: Collection[str], title: str, again: bool
    ) -> None:
        """Point the layers `among` at a file. Those that were deleted come back only `again`."""
        # The bands of image quality come with other styles for what lies over them.
        restyle = "pixel_density" in among and "pixel_density" in present
        restyle = restyle and "pixel_density" not in self.known
        for name in (name for name in _TITLES if name in among):
            layers = self.every(name)
            if name not in present:
                self.remove([name])
                continue
            for layer in layers:
                subset = f"|subset={layer.subsetString()}" if layer.subsetString() else ""
                repoint(layer, address(path, name) + ("" if name == "cameras" else subset))
                if restyle and name in ("views", "covered_areas", "target_areas"):
                    layer.loadDefaultStyle()
            if not layers and (again or name not in self.known):
                self._add(path, name, title)
            self.known.add(name)

    def remove(self, names: Collection[str]) -> None:
        """Take layers off the map, dropping any edits in their buffers."""
        for name in list(names):
            self.known.discard(name)
            for layer in self.every(name):
                layer.rollBack()
                QgsProject.instance().removeMapLayer(layer.id())

    def clear(self) -> None:
        """Take all the layers off the map, and their group if that leaves it empty."""
        self.remove(_TITLES)
        group = self.group()
        if group is not None and not group.children():
            group.parent().removeChildNode(group)

    def _add(self, path: str, name: str, title: str) -> None:
        project = QgsProject.instance()
        layer = QgsVectorLayer(address(path, name), _TITLES[name], "ogr")
        layer.setCustomProperty(PLAN, self.key)
        layer.setCustomProperty(NAME, name)
        crs = project.crs()
        if crs.isValid() and not crs.ellipsoidAcronym() and not layer.crs().ellipsoidAcronym():
            # QGIS finds no transform between two spellings of plain metres.
            project.setCrs(layer.crs())
        group = self.group()
        if group is None:
            group = project.layerTreeRoot().insertGroup(0, title)
            group.setCustomProperty(PLAN, self.key)
        higher = list(_TITLES)[: list(_TITLES).index(name)]
        shown = [node.layer() for node in group.findLayers() if node.layer() is not None]
        position = sum(other.customProperty(NAME) in higher for other in shown)
        project.addMapLayer(layer, False)
        group.insertLayer(position, layer).setExpanded(name in _EXPANDED)
