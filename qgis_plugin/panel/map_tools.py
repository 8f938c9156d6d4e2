"""The panel's map tools: placing a camera, turning one, and drawing an area."""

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
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

# How near to a camera a press must be, and how far a drag must go, in pixels.
_REACH = 16
_LEAST_DRAG = 6
_LINE = QgsWkbTypes.GeometryType.LineGeometry
POLYGON = QgsWkbTypes.GeometryType.PolygonGeometry


def rubber_band(canvas: Any, kind: Any, colour: str = "#D55E00") -> Any:
    """Make a shape that is drawn over the map."""
    band = QgsRubberBand(canvas, kind)
    band.setStrokeColor(QColor(colour))
    band.setFillColor(QColor(f"#55{colour[1:]}"))
    band.setWidth(2)
    return band


def _measure(crs: Any) -> Any:
    """Measure on the ellipsoid, so that bearings are from true north."""
    measure = QgsDistanceArea()
    if crs.ellipsoidAcronym():
        measure.setSourceCrs(crs, QgsProject.instance().transformContext())
        measure.setEllipsoid(crs.ellipsoidAcronym())
    return measure


class _AimTool(QgsMapTool):
    """Press where a camera stands, and drag to where it should point."""

    def __init__(self, canvas: Any, editor: Callable[[], Any]) -> None:
        super().__init__(canvas)
        self.editor = editor
        self.start: Any = None  # in the CRS of the cameras
        self.near: Any = None  # the camera beneath the press
        self.band = rubber_band(canvas, _LINE)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def canvasPressEvent(self, event: Any) -> None:
        self.pressed = event.pos()
        if self.editor() is None or event.button() != Qt.MouseButton.LeftButton:
            return
        layer = self.editor().layer
        self.near = self.nearest(layer, event.mapPoint())
        if self.near is None:
            self.start = self.without_camera(event.mapPoint())
        else:
            self.start = self.near.geometry().asPoint()

    def nearest(self, layer: Any, place: Any) -> Any:
        """Give a layer's feature beneath a place on the map, or None. A selected one goes first."""
        side = 2 * _REACH * self.canvas().mapUnitsPerPixel()
        box = self.toLayerCoordinates(layer, QgsRectangle.fromCenterAndSize(place, side, side))
        here = QgsGeometry.fromPointXY(self.toLayerCoordinates(layer, place))
        return min(
            layer.getFeatures(QgsFeatureRequest(box)),
            key=lambda f: (f.id() not in layer.selectedFeatureIds(), f.geometry().distance(here)),
            default=None,
        )

    def canvasMoveEvent(self, event: Any) -> None:
        if self.start is not None and self.editor() is not None:
            start = self.toMapCoordinates(self.editor().layer, self.start)
            self.band.setToGeometry(QgsGeometry.fromPolylineXY([start, event.mapPoint()]), None)

    def canvasReleaseEvent(self, event: Any) -> None:
        start = self.start
        self.start = None
        self.band.reset(_LINE)
        if start is None or self.editor() is None:
            return
        layer = self.editor().layer
        if (event.pos() - self.pressed).manhattanLength() < _LEAST_DRAG:
            layer.selectByIds([] if self.near is None else [self.near.id()])
            return
        goal = self.toLayerCoordinates(layer, event.mapPoint())
        self.aim(start, round(math.degrees(_measure(layer.crs()).bearing(start, goal)), 1) % 360)

    def without_camera(self, point: Any) -> Any:
        """Give where a drag starts if the press was on no camera."""
        raise NotImplementedError

    def aim(self, start: Any, azimuth: float) -> None:
        """Act on a finished drag."""
        raise NotImplementedError


class TurnTool(_AimTool):
    """Turns the camera beneath the press. A click selects it."""

    def without_camera(self, point: Any) -> Any:
        return None

    def aim(self, start: Any, azimuth: float) -> None:
        self.editor().change([self.near], {"azimuth": azimuth}, "Turn a camera")


class PlaceTool(_AimTool):
    """Adds a camera. It snaps to another camera, whose pole it then shares, or to a site."""

    def __init__(
        self,
        canvas: Any,
        editor: Callable[[], Any],
        values: Callable[[], Any],
        sites: Callable[[], list[Any]],
    ) -> None:
        super().__init__(canvas, editor)
        self.values = values
        self.sites = sites

    def without_camera(self, point: Any) -> Any:
        for layer in self.sites():
            if (site := self.nearest(layer, point)) is not None:
                point = self.toMapCoordinates(layer, site.geometry().centroid().asPoint())
        return self.toLayerCoordinates(self.editor().layer, point)

    def aim(self, start: Any, azimuth: float) -> None:
        self.editor().layer.removeSelection()
        self.editor().add(start, {**self.values(), "azimuth": azimuth})


class AreaTool(QgsMapTool):
    """Click at each corner of an area, and right-click to end it."""

    drawn = pyqtSignal(object)
    measured = pyqtSignal(float)  # the length of the side that is being drawn, in metres

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self.corners: list[Any] = []
        self.band = rubber_band(canvas, POLYGON, "#E69F00")
        self.setCursor(Qt.CursorShape.CrossCursor)

    def canvasMoveEvent(self, event: Any) -> None:
        if self.corners:
            ring = [*self.corners, event.mapPoint()]
            self.band.reset(POLYGON)
            for corner in ring:
                self.band.addPoint(corner)
            measure = _measure(self.canvas().mapSettings().destinationCrs())
            self.measured.emit(measure.measureLine(ring[-2], ring[-1]))

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.corners.append(event.mapPoint())
            return
        corners = self.corners
        self._forget()
        if len(corners) > 2:
            self.drawn.emit(QgsGeometry.fromPolygonXY([corners]))

    def deactivate(self) -> None:
        self._forget()
        super().deactivate()

    def _forget(self) -> None:
        self.corners = []
        self.band.reset(POLYGON)
