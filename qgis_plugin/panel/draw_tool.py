"""The map tool that draws an outline, a wall, or the line that gives a picture its scale."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsGeometry
from qgis.PyQt.QtCore import Qt, pyqtSignal

from .canvas import LINE, POLYGON, KeyedTool, measure_in, rubber_band

_SAME_CORNER = 4  # pixels


class DrawTool(KeyedTool):
    """Click at each corner, and right-click to end. Its shapes are in the map's CRS."""

    measured = pyqtSignal(float)  # the length of the side that is being drawn, in metres
    cancelled = pyqtSignal()

    def __init__(self, canvas: Any, then: Callable[[Any], None], kind: Any, most: int = 0) -> None:
        super().__init__(canvas)
        self.then = then
        self.kind = kind
        self.most = most  # With so many corners it ends by itself.
        self.corners: list[Any] = []
        self.band = rubber_band(canvas, kind, "#E69F00" if kind == POLYGON else "#D55E00")

    def canvasMoveEvent(self, event: Any) -> None:
        if self.corners:
            place = event.snapPoint()
            self._show([*self.corners, place])
            measure = measure_in(self.canvas().mapSettings().destinationCrs())
            self.measured.emit(measure.measureLine(self.corners[-1], place))

    def canvasReleaseEvent(self, event: Any) -> None:
        place = event.snapPoint()
        reach = _SAME_CORNER * self.canvas().mapUnitsPerPixel()
        repeats = [corner.distance(place) < reach for corner in self.corners]
        is_closed = self.kind == POLYGON and len(repeats) > 2 and repeats[0]
        if event.button() != Qt.MouseButton.LeftButton or is_closed or any(repeats[-1:]):
            self._end()
            return
        self.corners.append(place)
        self._show(self.corners)
        if len(self.corners) == self.most:
            self._end()

    def key_pressed(self, key: Any) -> None:
        if key == Qt.Key.Key_Return:
            self._end()
            return
        had_corners = bool(self.corners)
        takes_one = key in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete)
        self.corners = self.corners[:-1] if takes_one else []
        self._show(self.corners)
        if key == Qt.Key.Key_Escape and not had_corners:
            self.cancelled.emit()

    def _end(self) -> None:
        corners = self.corners
        if len(corners) < (2 if self.kind == LINE else 3):
            return
        self.key_pressed(None)
        if self.kind == LINE:
            self.then(QgsGeometry.fromPolylineXY(corners))
        else:
            self.then(QgsGeometry.fromPolygonXY([corners]))

    def _show(self, corners: list[Any]) -> None:
        self.band.reset(self.kind)
        for corner in corners:
            self.band.addPoint(corner)
