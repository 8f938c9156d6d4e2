"""Putting the sample city on the map, ready for a first plan."""

from __future__ import annotations

import shutil
from typing import Any

from qgis.core import QgsFillSymbol, QgsMarkerSymbol, QgsProcessingUtils, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer

from .contract import SAMPLE
from .loading import MADE, address

_SITES_SHOWN_AT = 2500
_MARK = "fullview/sample"
# From the top of the map down: the parameter, the layer, a filter, a title and a look.
_LAYERS = (
    (
        "SITES",
        "sites",
        "",
        "Lamps and facades",
        {"color": "#7A7466", "size": "1", "outline_style": "no"},
    ),
    (
        "TARGETS",
        "squares",
        "|subset=name = 'Lasipalatsinaukio'",
        "Lasipalatsinaukio",
        {"color": "230,159,0,25", "outline_color": "#E69F00"},
    ),
    ("OBSTACLES", "obstacles", "", "Buildings", {"color": "#E4E0D8", "outline_color": "#C4BEB2"}),
)
_SETTINGS = {"CAMERAS": 50, "TIME_LIMIT": 10, "TITLE": "Lasipalatsinaukio, Helsinki"}


def open_sample(canvas: Any) -> dict[str, Any]:
    """Add the layers that the project lacks, zoom to the square, and give the plan's parameters."""
    project = QgsProject.instance()
    path = ""
    values = dict(_SETTINGS)
    present = {layer.customProperty(_MARK): layer for layer in project.mapLayers().values()}
    root = project.layerTreeRoot()
    for key, name, subset, title, look in _LAYERS:
        if key not in present:
            # A copy can be edited freely, and does not lock the plugin's folder against an upgrade.
            path = path or shutil.copy(SAMPLE, QgsProcessingUtils.generateTempFilename(SAMPLE.name))
            # Setting a filter later would reopen the file and break the other layers.
            layer = present[key] = QgsVectorLayer(address(path, name) + subset, title, "ogr")
            layer.setCustomProperty(_MARK, key)
            layer.setCustomProperty(MADE, "sample")
            layer.renderer().setSymbol(
                (QgsMarkerSymbol if "size" in look else QgsFillSymbol).createSimple(look)
            )
            if key == "SITES":
                layer.setMinimumScale(_SITES_SHOWN_AT)
                layer.setScaleBasedVisibility(True)
            if not project.crs().isValid() or not project.count():
                project.setCrs(layer.crs())
            group_name = "Helsinki (© OpenStreetMap contributors, ODbL)"
            group = root.findGroup(group_name) or root.insertGroup(0, group_name)
            group.addLayer(project.addMapLayer(layer, False))
        values[key] = present[key].id()
    square = present["TARGETS"]

    def zoom() -> None:
        extent = canvas.mapSettings().layerExtentToOutputExtent(square, square.extent())
        canvas.setExtent(extent.buffered(extent.width() / 5))
        canvas.refresh()

    # A moment after a project's first layers are added, QGIS takes their CRS and zooms out to them.
    QTimer.singleShot(200, zoom)
    return values
