"""Loading results styled, grouped and in drawing order."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsDataProvider,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal

from . import memory

# The custom property that says what made a layer, and names its file if that has to be kept.
MADE = "fullview/made"
_RANK = "fullview/rank"
_GROUP = "fullview/source"
# QGIS does not own a post-processor's Python half, which must outlive the algorithm.
_waiting: list[Any] = []


class _Announcer(QObject):
    """Tells the desktop what the algorithms have made. `listening` is false without a desktop."""

    # Each gives the file of a plan, and the links to its input layers.
    planned = pyqtSignal(str, tuple)  # from a dialog, and so meant for the panel
    offered = pyqtSignal(str, tuple)  # from a batch, a model or a script
    interrupted = pyqtSignal(str, tuple)

    def __init__(self) -> None:
        super().__init__()
        self.listening = False
        self.plans: list[Any] = []  # that are open in the panel

    def files_in_use(self) -> list[str]:
        """List the files of the open plans, which no run may replace."""
        return [plan.history.marks.file for plan in list(self.plans)]

    def origin_of(self, layer: Any) -> tuple[str, str] | None:
        """Give the stored plan that an open plan's layer of cameras goes back to, if any."""
        for plan in list(self.plans):
            if plan.design.base and layer in plan.layers.every("cameras"):
                return str(plan.history.folder / plan.design.base), "cameras"
        return None


announcer = _Announcer()


class _Arranger(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, title: str, path: str, rank: int, kind: str, name: str) -> None:
        super().__init__()
        self.kind = kind
        self.name = name
        self.title = title
        self.path = path
        self.rank = rank
        self.done = False

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        """Apply the style in the file, which Processing skips, and move the layer to its place."""
        self.done = True
        layer.loadDefaultStyle()
        layer.triggerRepaint()
        layer.setCustomProperty(MADE, self.kind)
        if self.kind in ("scene", "sites", "routes"):
            memory.suggest(self.name, layer)
        root = context.project().layerTreeRoot()
        node = root.findLayer(layer.id())
        if node is None or not self.title:
            return
        group = next((g for g in root.findGroups() if g.customProperty(_GROUP) == self.path), None)
        if group is None:
            group = root.insertGroup(0, self.title)
            group.setCustomProperty(_GROUP, self.path)
        placed = node.clone()
        placed.setItemVisibilityChecked(self.name != "pixel_density")  # It would hide the coverage.
        placed.setCustomProperty(_RANK, self.rank)
        above = sum(int(child.customProperty(_RANK, -1)) < self.rank for child in group.children())
        group.insertChildNode(above, placed)
        node.parent().removeChildNode(node)


def load_on_completion(
    context: Any, path: str, layers: Mapping[str, str], kind: str, group: str = ""
) -> None:
    """Have Processing load the layers of a file, given from the top down with their titles."""
    _waiting[:] = [arranger for arranger in _waiting if not arranger.done]
    for rank, (name, title) in enumerate(layers.items()):
        details = QgsProcessingContext.LayerDetails(title, context.project(), name)
        details.forceName = True
        _waiting.append(_Arranger(group, path, rank, kind, name))
        details.setPostProcessor(_waiting[-1])
        context.addLayerToLoadOnCompletion(address(path, name), details)


def repoint(layer: Any, source: str) -> None:
    """Let a layer read another file. It keeps its style, and the project counts as unchanged."""
    with QgsProject.blockDirtying(QgsProject.instance()):
        layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
    layer.triggerRepaint()


def address(path: str, layer: str) -> str:
    """Give a layer's source, as QGIS writes it."""
    return f"{path}|layername={layer}"
