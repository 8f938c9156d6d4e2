"""Loading results styled, grouped and in drawing order."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingLayerPostProcessorInterface
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

# A plan's layers and their titles, from the top of the map down.
PLAN_LAYERS = {
    "cameras": "Cameras",
    "targets": "Targets",
    "blind_spots": "Blind spots",
    "sightlines": "Sight lines",
    "covered_lines": "Covered lines",
    "covered_areas": "Covered areas",
    "views": "Views",
    "target_lines": "Lines to watch",
    "target_areas": "Areas to watch",
    "forbidden": "Forbidden places",
    "privacy_zones": "Privacy zones",
    "trees": "Tree crowns",
}
CHANGE_LAYERS = {
    "camera_changes": "Changed cameras",
    "point_changes": "Changed points",
    "line_changes": "Changed lines",
    "area_changes": "Changed areas",
}
_RANK = "fullview/rank"
_GROUP = "fullview/source"
# QGIS does not own a post-processor's Python half, which must outlive the algorithm.
_waiting: list[Any] = []


class _Announcer(QObject):
    """Tells the desktop what the algorithms have made. `listening` is false without a desktop."""

    planned = pyqtSignal(str)
    interrupted = pyqtSignal(str)
    listening = False


announcer = _Announcer()


class _HandOver(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, path: str) -> None:
        super().__init__()
        self.path = path
        self.done = False

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        """Give the plan to the panel, which shows a copy of it in place of this layer."""
        self.done = True
        project = context.project()
        loaded = layer.id()
        QTimer.singleShot(0, lambda: project.removeMapLayer(loaded))
        announcer.planned.emit(self.path)


class _Arranger(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, title: str, path: str, rank: int) -> None:
        super().__init__()
        self.title = title
        self.path = path
        self.rank = rank
        self.done = False

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        """Apply the style in the file, which Processing skips, and move the layer to its place."""
        self.done = True
        layer.loadDefaultStyle()
        layer.triggerRepaint()
        root = context.project().layerTreeRoot()
        node = root.findLayer(layer.id())
        if node is None or not self.title:
            return
        group = next((g for g in root.findGroups() if g.customProperty(_GROUP) == self.path), None)
        if group is None:
            group = root.insertGroup(0, self.title)
            group.setCustomProperty(_GROUP, self.path)
        placed = node.clone()
        placed.setCustomProperty(_RANK, self.rank)
        above = sum(int(child.customProperty(_RANK, -1)) < self.rank for child in group.children())
        group.insertChildNode(above, placed)
        node.parent().removeChildNode(node)


def load_on_completion(context: Any, path: str, layers: Mapping[str, str], group: str = "") -> None:
    """Have Processing load the layers of a file, given from the top down with their titles."""
    _waiting[:] = [arranger for arranger in _waiting if not arranger.done]
    for rank, (name, title) in enumerate(layers.items()):
        details = QgsProcessingContext.LayerDetails(title, context.project(), name)
        details.forceName = True
        _waiting.append(_Arranger(group, path, rank))
        details.setPostProcessor(_waiting[-1])
        context.addLayerToLoadOnCompletion(address(path, name), details)


def show_in_panel(context: Any, path: str) -> None:
    """Have the panel open a plan, if Processing goes on to load the results."""
    _waiting[:] = [waiting for waiting in _waiting if not waiting.done]
    details = QgsProcessingContext.LayerDetails("Summary", context.project(), "summary")
    _waiting.append(_HandOver(path))
    details.setPostProcessor(_waiting[-1])
    context.addLayerToLoadOnCompletion(address(path, "summary"), details)


def address(path: str, layer: str) -> str:
    """Give a layer's source, as QGIS writes it."""
    return f"{path}|layername={layer}"
