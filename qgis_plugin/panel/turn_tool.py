"""A map tool that turns a camera: press on it, and drag to where it should point."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsDistanceArea,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProject,
    QgsRectangle,
    QgsWkbTypes,
)
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

# How near to a camera a press must be, and how far a drag must go, in pixels.
_REACH = 16
_LEAST_DRAG = 6


class TurnTool(QgsMapTool):
    """Sets the column azimuth, as one step that can be undone."""

    def __init__(self, canvas: Any, cameras: Callable[[], Any]) -> None:
        super().__init__(canvas)
        self.cameras = cameras
        self.held: Any = None
        self.band = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.LineGeometry)
        self.band.setColor(QColor("#D55E00"))
        self.band.setWidth(2)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def canvasPressEvent(self, event: Any) -> None:
        layer = self.cameras()
        self.pressed = event.pos()
        if layer is None or event.button() != Qt.MouseButton.LeftButton:
            return
        side = 2 * _REACH * self.canvas().mapUnitsPerPixel()
        box = self.toLayerCoordinates(
            layer, QgsRectangle.fromCenterAndSize(event.mapPoint(), side, side)
        )
        here = QgsGeometry.fromPointXY(self.toLayerCoordinates(layer, event.mapPoint()))
        # Of several cameras on one pole, a selected one is taken.
        self.held = min(
            layer.getFeatures(QgsFeatureRequest(box)),
            key=lambda f: (f.id() not in layer.selectedFeatureIds(), f.geometry().distance(here)),
            default=None,
        )

    def canvasMoveEvent(self, event: Any) -> None:
        if self.held is not None and self.cameras() is not None:
            start = self.toMapCoordinates(self.cameras(), self.held.geometry().asPoint())
            self.band.setToGeometry(QgsGeometry.fromPolylineXY([start, event.mapPoint()]), None)

    def canvasReleaseEvent(self, event: Any) -> None:
        layer = self.cameras()
        held = self.held
        self.held = None
        self.band.reset(QgsWkbTypes.GeometryType.LineGeometry)
        if (
            layer is None
            or held is None
            or (event.pos() - self.pressed).manhattanLength() < _LEAST_DRAG
        ):
            return
        measure = QgsDistanceArea()
        if layer.crs().ellipsoidAcronym():
            measure.setSourceCrs(layer.crs(), QgsProject.instance().transformContext())
            measure.setEllipsoid(layer.crs().ellipsoidAcronym())
        goal = self.toLayerCoordinates(layer, event.mapPoint())
        azimuth = round(math.degrees(measure.bearing(held.geometry().asPoint(), goal)), 1) % 360
        if layer.isEditable() or layer.startEditing():
            layer.beginEditCommand("Turn a camera")
            layer.changeAttributeValue(held.id(), layer.fields().lookupField("azimuth"), azimuth)
            layer.endEditCommand()
            layer.triggerRepaint()
