"""The map tools, and the buttons that choose among them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsProject, QgsRectangle
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QInputDialog

from ..contract import SHAPE_KINDS
from . import picture, texts, widgets
from .canvas import LINE, POLYGON, Screen
from .design import Cells
from .draw_tool import DrawTool
from .edit_tool import EditTool
from .handles import Handles
from .open_plan import OpenPlan
from .rows import wkt_of

# For each button that draws: the kind of shape, and QGIS's icon.
_DRAWING = {
    "Area": ("area", "mActionCapturePolygon"),
    "Building": ("building", "mIconPolygonLayer"),
    "Wall": ("wall", "mActionCaptureLine"),
    "Privacy": ("zone", "mActionHideAllLayers"),
}


class Tools(QObject):
    """Each tool acts on the plan that the panel is on."""

    changed = pyqtSignal()

    def __init__(
        self, iface: Any, plan: Callable[[], OpenPlan | None], next_cells: Callable[[], Cells]
    ) -> None:
        super().__init__()
        self.iface = iface
        self.plan = plan
        self.canvas = iface.mapCanvas()
        self.handles = Handles(self.canvas)
        self.edit = EditTool(self.canvas, self.handles, plan, next_cells)
        self.tools: dict[str, Any] = {"Cameras": self.edit}
        icons = {"Cameras": "mActionSelect", "Set the scale": "mActionMeasure"}
        for name, (kind, icons[name]) in _DRAWING.items():
            geometry = POLYGON if SHAPE_KINDS[kind]["geometry"] == "Polygon" else LINE
            self.tools[name] = self.drawing(partial(self._add_shape, kind), geometry)
        self.tools["Set the scale"] = self.drawing(self._set_scale, LINE, 2)
        self.actions = {}
        for name, tool in self.tools.items():
            self.actions[name] = widgets.action(name, icons[name], partial(self.take, name), self)
            self.actions[name].setCheckable(True)
            tool.setAction(self.actions[name])
        self.canvas.extentsChanged.connect(self.refresh)
        self.canvas.mapToolSet.connect(self.changed)

    @property
    def in_hand(self) -> str:
        """The name of the tool that the map has, or "" if it is not one of these."""
        return next((name for name, x in self.tools.items() if x is self.canvas.mapTool()), "")

    def drawing(self, then: Callable[[Any], None], kind: Any, most: int = 0) -> DrawTool:
        """Make a tool that draws, and shows each side's length."""
        tool = DrawTool(self.canvas, then, kind, most)
        tool.measured.connect(self._show_length)
        tool.cancelled.connect(self._back_to_cameras)
        return tool

    def take(self, name: str) -> None:
        """Give the map a tool."""
        self.canvas.setMapTool(self.tools[name])
        self.actions[name].setChecked(True)
        self.canvas.setFocus()

    def refresh(self) -> None:
        """Mark the selection, unless it is being dragged."""
        plan = self.plan()
        for name, action in self.actions.items():
            action.setEnabled(bool(plan and (plan.design.picture or name != "Set the scale")))
        if not self.edit.is_dragging:
            self.handles.show(plan, self.in_hand == "Cameras")

    def shut_down(self) -> None:
        """Let go of the map."""
        self.canvas.extentsChanged.disconnect(self.refresh)
        self.canvas.mapToolSet.disconnect(self.changed)
        for tool in self.tools.values():
            self.canvas.unsetMapTool(tool)
        self.handles.show(None, False)

    def _back_to_cameras(self) -> None:
        if self.plan():
            self.take("Cameras")

    def _add_shape(self, kind: str, shape: Any) -> None:
        if plan := self.plan():
            plan.take_edits()
            if transform := Screen(self.canvas, plan.map.crs).transform:
                own = transform.destinationCrs()
                shape.transform(QgsCoordinateTransform(own, plan.map.crs, QgsProject.instance()))
            design = plan.design.with_shape(kind, wkt_of(shape), height=SHAPE_KINDS[kind]["height"])
            plan.edit(design, f"Drew {texts.shapes(kind)}")
            # Its height can then be typed. A drag from it still places a camera.
            plan.select(kind, [design.shapes[-1].number], is_new=True)
            self.take("Cameras")

    def _set_scale(self, line: Any) -> None:
        plan = self.plan()
        question = "How far apart are these two points, in metres?"
        window = self.iface.mainWindow()
        metres, is_given = QInputDialog.getDouble(window, texts.TITLE, question, 10, 0.01, 1e6, 2)
        if not (plan and plan.is_open and is_given):
            return
        factor = metres / line.length()
        plan.edit(picture.scaled(plan.design, factor), "Set the scale of the picture")
        corners = self.canvas.extent().toRectF().getCoords()
        self.canvas.setExtent(QgsRectangle(*(factor * value for value in corners)))
        self.canvas.refresh()
        self.take("Cameras" if plan.design.has_targets else "Area")

    def _show_length(self, metres: float) -> None:
        plan = self.plan()
        if not (plan and plan.design.lacks_scale):
            self.iface.statusBarIface().showMessage(f"This side is {metres:,.1f} m long.", 3000)
