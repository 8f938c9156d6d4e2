"""A plan's layers in the project: one group, in a fixed order."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.PyQt.QtCore import QThreadPool
from qgis.utils import iface

from ..contract import CHANGE_LAYERS, LOCAL_CRS, PLAN_LAYERS, SHAPE_KINDS

# The custom properties that say which plan a layer or a group belongs to, and which layer it is.
PLAN = "fullview/plan"
NAME = "fullview/panel"
PICTURE = "picture"
# From the top down. What the user draws lies over the plan.
TITLES = {
    "cameras": "Cameras",
    **CHANGE_LAYERS,
    **{name: kind["title"] for name, kind in reversed(SHAPE_KINDS.items())},
    **PLAN_LAYERS,
    "buildings": "Buildings",
    PICTURE: "Site plan",
}
_COVERED = ("covered_areas", "covered_lines", "targets")
# The layers of each theme. A map shows one theme at a time, over the layers that are in none.
THEMES = {
    "Coverage": _COVERED,
    "Quality": ("pixel_density",),
    "Routes": ("target_routes", "seen_stretches"),
    "Changes": tuple(CHANGE_LAYERS),
}
VIEWS = ("views", "sightlines", "blind_spots")
_WITH_LEGEND = ("camera_changes", "pixel_density")
# A slow download or a task may share the threads that draw, so the wait for them has a limit.
_LONGEST_WAIT_MS = 500


def crs_for(wkt: str) -> Any:
    """Give the CRS for a design's layers. QGIS cannot convert between two kinds of plain metres."""
    crs = QgsCoordinateReferenceSystem.fromWkt(wkt or LOCAL_CRS)
    own = QgsProject.instance().crs()
    return own if own.isValid() and not (is_on_earth(own) or is_on_earth(crs)) else crs


def is_on_earth(crs: Any) -> bool:
    """Tell a real CRS from plain metres."""
    return bool(crs.isValid() and crs.ellipsoidAcronym())


def restart_drawing() -> None:
    """End the drawing of every map, and have it start again once QGIS is idle.

    Call this before a layer or its style is deleted. The threads that draw a layer share parts of
    it, and QGIS may crash if those are freed meanwhile.
    """
    canvases = iface.mapCanvases() if iface else []
    for canvas in canvases:
        canvas.stopRendering()
    QThreadPool.globalInstance().waitForDone(_LONGEST_WAIT_MS)
    for canvas in canvases:
        canvas.refresh()


class PlanLayers:
    """Finds its layers afresh each time, because the user may delete, move or duplicate them."""

    def __init__(self, key: str) -> None:
        self.key = key

    def every(self, name: str = "") -> list[Any]:
        """List the plan's layers, or one layer and its duplicates."""
        layers = QgsProject.instance().mapLayers().values()
        ours = [layer for layer in layers if layer.customProperty(PLAN) == self.key]
        return [layer for layer in ours if name in ("", layer.customProperty(NAME))]

    def get(self, name: str) -> Any:
        """Give a layer, or None if it is not on the map. A duplicate has a longer name."""
        return min(self.every(name), key=lambda layer: len(layer.name()), default=None)

    def group(self) -> Any:
        """Give the plan's group, wherever it has been moved to, or None."""
        groups = [QgsProject.instance().layerTreeRoot()]
        while groups and groups[-1].customProperty(PLAN) != self.key:
            groups += groups.pop().findGroups()
        return groups[-1] if groups else None

    def is_visible(self) -> bool:
        """Tell whether the plan's group is switched on."""
        group = self.group()
        return group is None or bool(group.isVisible())

    def nodes(self, names: Collection[str]) -> list[Any]:
        """Give the entries of some layers in the list of layers."""
        root = QgsProject.instance().layerTreeRoot()
        layers = (layer for layer in self.every() if layer.customProperty(NAME) in names)
        return [node for node in map(root.findLayer, layers) if node is not None]

    def checked(self) -> set[str]:
        """Name the layers that are switched on."""
        nodes = (node for node in self.nodes(TITLES) if node.itemVisibilityChecked())
        return {node.layer().customProperty(NAME) for node in nodes}

    def check(self, names: Collection[str], on: bool) -> None:
        """Switch some layers on or off."""
        for node in self.nodes(names):
            node.setItemVisibilityChecked(on)
            if node.layer().customProperty(NAME) in _WITH_LEGEND:
                node.setExpanded(on)

    def show_theme(self, theme: str) -> None:
        """Switch on the layers of one theme, and switch off those of the others."""
        for other, names in THEMES.items():
            self.check(names, other == theme)

    def drop_scratch_warnings(self, tree: Any) -> None:
        """Take off QGIS's mark for a layer that will be lost, which these will not."""
        for node in self.nodes(TITLES):
            for mark in tree.indicators(node):
                if mark.parent() and "Memory" in mark.parent().metaObject().className():
                    tree.removeIndicator(node, mark)

    def add(self, layer: Any, name: str, group_title: str, on: bool = True) -> None:
        """Put a layer in its place."""
        project = QgsProject.instance()
        layer.setCustomProperty(PLAN, self.key)
        layer.setCustomProperty(NAME, name)
        if not project.crs().isValid():
            project.setCrs(layer.crs())
        group = self.group()
        if group is None:
            group = project.layerTreeRoot().insertGroup(0, group_title)
            group.setCustomProperty(PLAN, self.key)
        higher = list(TITLES)[: list(TITLES).index(name)]
        shown = [node.layer() for node in group.findLayers() if node.layer() is not None]
        position = sum(other.customProperty(NAME) in higher for other in shown)
        project.addMapLayer(layer, False)
        node = group.insertLayer(min(position, len(group.children())), layer)
        node.setExpanded(False)
        node.setItemVisibilityChecked(on)

    def remove(self, names: Collection[str]) -> None:
        """Take layers off the map."""
        ids = [layer.id() for layer in self.every() if layer.customProperty(NAME) in names]
        if ids:
            QgsProject.instance().removeMapLayers(ids)
