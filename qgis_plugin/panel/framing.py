"""Bringing a plan that has just arrived into view on the map."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject


def zoom_to_plan(canvas: Any, cameras: Any, targets: Any) -> None:
    """Zoom to the cameras, or to the targets if the cameras are few, unless they are in view."""
    if not QgsProject.instance().crs().isValid():
        QgsProject.instance().setCrs(cameras.crs())
    framed = cameras if cameras.featureCount() > 2 else targets
    if framed is None:
        return
    extent = canvas.mapSettings().layerExtentToOutputExtent(framed, framed.extent())
    # A design with no cameras yet needs room round its area, where they will stand.
    margin = extent.width() / (10 if cameras.featureCount() else 4)
    in_view = canvas.extent().intersects(extent) and canvas.extent().area() < 10 * extent.area()
    if margin and not (in_view and cameras.featureCount()):
        canvas.setExtent(extent.buffered(margin))
        canvas.refresh()
