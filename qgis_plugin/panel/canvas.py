"""What the map tools share: marks over the map, bearings, and the keys."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsDistanceArea,
    QgsPointXY,
    QgsProject,
    QgsWkbTypes,
)
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import QEvent, QObject, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from .layers import is_on_earth

POINT = QgsWkbTypes.GeometryType.PointGeometry
LINE = QgsWkbTypes.GeometryType.LineGeometry
POLYGON = QgsWkbTypes.GeometryType.PolygonGeometry
_KEYS = (Qt.Key.Key_Escape, Qt.Key.Key_Backspace, Qt.Key.Key_Delete, Qt.Key.Key_Return)


def rubber_band(canvas: Any, kind: Any, colour: str = "#D55E00", fill: str = "") -> Any:
    """Make a shape that is drawn over the map, and so changes no layer and no style."""
    band = QgsRubberBand(canvas, kind)
    band.setStrokeColor(QColor(colour))
    band.setFillColor(QColor(fill or f"#44{colour[1:]}"))
    band.setWidth(2)
    return band


def measure_in(crs: Any) -> Any:
    """Measure on the ellipsoid, so that bearings are from true north."""
    measure = QgsDistanceArea()
    if is_on_earth(crs):
        measure.setSourceCrs(crs, QgsProject.instance().transformContext())
        measure.setEllipsoid(crs.ellipsoidAcronym())
    return measure


class Screen:
    """Converts between a design's coordinates, the map's, and pixels."""

    def __init__(self, canvas: Any, crs: Any) -> None:
        self.canvas = canvas
        self.crs = crs
        own = canvas.mapSettings().destinationCrs()
        is_same = crs == own or not (is_on_earth(crs) and is_on_earth(own))
        self.transform = (
            None if is_same else QgsCoordinateTransform(crs, own, QgsProject.instance())
        )

    def on_map(self, place: Any) -> Any:
        """Give a place of the design in the map's CRS."""
        return self.transform.transform(place) if self.transform else place

    def shape_on_map(self, shape: Any) -> Any:
        """Bring a shape of the design into the map's CRS."""
        if self.transform:
            shape.transform(self.transform)
        return shape

    def in_design(self, place: Any) -> Any:
        """Give a place on the map in the design's CRS."""
        if not self.transform:
            return place
        back = QgsCoordinateTransform(
            self.transform.destinationCrs(), self.crs, QgsProject.instance()
        )
        return back.transform(place)

    def pixels_between(self, place: Any, on_map: Any) -> float:
        """Measure on the screen from a place of the design to one on the map."""
        return float(self.on_map(place).distance(on_map) / self.canvas.mapUnitsPerPixel())

    def azimuth(self, start: Any, goal: Any) -> float:
        """Give the direction from one place of the design to another, to a tenth of a degree."""
        return round(math.degrees(measure_in(self.crs).bearing(start, goal)), 1) % 360

    def ahead(self, place: Any, azimuth: float, pixels: float) -> Any:
        """Give the point on the map that lies so many pixels from a place, along an azimuth."""
        start = self.on_map(place)
        size = self.canvas.mapUnitsPerPixel()
        east, north = math.sin(math.radians(azimuth)), math.cos(math.radians(azimuth))
        if is_on_earth(self.crs):
            earth = type(self.crs)("EPSG:4326")
            to_earth = QgsCoordinateTransform(self.crs, earth, QgsProject.instance())
            here = to_earth.transform(place)
            step = (east / math.cos(math.radians(here.y())) * 1e-5, north * 1e-5)
            there = QgsPointXY(here.x() + step[0], here.y() + step[1])
            goal = Screen(self.canvas, earth).on_map(there)
            east, north = goal.x() - start.x(), goal.y() - start.y()
        length = pixels * size / (math.hypot(east, north) or 1)
        return QgsPointXY(start.x() + east * length, start.y() + north * length)


class KeyedTool(QgsMapTool):
    """A map tool that gets Esc, Backspace, Delete and Enter before QGIS, even during a drag."""

    typed = pyqtSignal(str)  # a digit

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self._keys = _Keys(self)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def key_pressed(self, key: Any) -> None:
        """Act on one of those keys."""
        raise NotImplementedError

    def activate(self) -> None:
        super().activate()
        self.canvas().installEventFilter(self._keys)
        self.canvas().setFocus()

    def deactivate(self) -> None:
        self.canvas().removeEventFilter(self._keys)
        self.key_pressed(None)
        super().deactivate()


class _Keys(QObject):
    def __init__(self, tool: KeyedTool) -> None:
        super().__init__(tool)
        self.tool = tool

    def eventFilter(self, _: Any, event: Any) -> bool:
        kinds = (QEvent.Type.KeyPress, QEvent.Type.ShortcutOverride)
        if event.type() == QEvent.Type.KeyPress and event.text().isdigit():
            self.tool.typed.emit(event.text())
        if event.type() not in kinds or event.key() not in _KEYS:
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            self.tool.key_pressed(event.key())
        return True
