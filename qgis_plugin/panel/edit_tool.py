"""The one map tool that selects, places, moves and turns cameras, and reshapes what was drawn."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsPointXY, QgsRectangle
from qgis.PyQt.QtCore import Qt

from . import commands, texts
from .canvas import POLYGON, KeyedTool, Screen
from .design import Camera, Cells, Shape
from .handles import Handles, corners_of, place_of
from .open_plan import OpenPlan
from .rows import wkt_of

# In pixels: how near a press must be, how near a camera snaps, and how far a drag must go.
_REACH = 11
_SNAP = 8
_LEAST_DRAG = 5
_CURSORS = {"place": Qt.CursorShape.CrossCursor, "turn": Qt.CursorShape.PointingHandCursor}


class Grip(NamedTuple):
    """What a press has taken hold of."""

    action: str  # "place", "move", "turn", "corner", "side" or "shift"
    held: Any  # the camera or the shape, as it was
    vertex: int = 0


class EditTool(KeyedTool):
    """Changes nothing until the mouse is released, so that Esc can cancel a drag."""

    def __init__(
        self,
        canvas: Any,
        handles: Handles,
        plan: Callable[[], OpenPlan | None],
        next_cells: Callable[[], Cells],
    ) -> None:
        super().__init__(canvas)
        self.handles = handles
        self.plan = plan
        self.next_cells = next_cells
        self.grip: Grip | None = None
        self.pressed: Any = None  # where on the map
        self.is_dragging = False

    def canvasPressEvent(self, event: Any) -> None:
        plan = self.plan()
        self.key_pressed(None)
        if plan and event.button() == Qt.MouseButton.LeftButton:
            plan.take_edits()
            self.pressed = event.mapPoint()
            self.grip = self._grip_at(plan, event)

    def canvasMoveEvent(self, event: Any) -> None:
        plan = self.plan()
        if plan is None:
            return
        if self.grip is None:
            action = self._grip_at(plan, event, snap=False).action
            self.setCursor(_CURSORS.get(action, Qt.CursorShape.SizeAllCursor))
            return
        moved = self.pressed.distance(event.mapPoint()) / self.canvas().mapUnitsPerPixel()
        self.is_dragging = self.is_dragging or moved >= _LEAST_DRAG
        if self.is_dragging:
            now = self._dragged(plan, self.grip, event)
            if isinstance(now, Camera):
                self.handles.follow_drag(plan, now)
            else:
                self.handles.show_shape(self._screen(plan), now)

    def canvasReleaseEvent(self, event: Any) -> None:
        plan, grip, was_dragging = self.plan(), self.grip, self.is_dragging
        self.grip = None
        self.is_dragging = False
        if plan is None or grip is None:
            return
        if not was_dragging:
            self._select(plan, event)
        elif grip.action == "place" or grip.held in (*plan.design.cameras, *plan.design.shapes):
            self._drop(plan, grip, self._dragged(plan, grip, event))
        else:  # The design has changed beneath the drag.
            plan.changed.emit()

    def canvasDoubleClickEvent(self, event: Any) -> None:
        """Remove the corner beneath the mouse."""
        self.canvasPressEvent(event)
        plan, grip = self.plan(), self.grip
        if plan and grip and grip.action == "corner":
            self.grip = None
            outline = QgsGeometry.fromWkt(grip.held.wkt)
            if outline.deleteVertex(grip.vertex) and not outline.isEmpty():
                self._drop(plan, grip, grip.held._replace(wkt=wkt_of(outline)))

    def key_pressed(self, key: Any) -> None:
        plan, was_dragging = self.plan(), self.is_dragging
        self.grip = None
        self.is_dragging = False
        if plan is None:
            return
        if was_dragging:
            plan.changed.emit()
        elif key == Qt.Key.Key_Escape:
            plan.select("cameras", ())
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            commands.delete(plan)

    def _screen(self, plan: OpenPlan) -> Screen:
        return Screen(self.canvas(), plan.map.crs)

    def _grip_at(self, plan: OpenPlan, event: Any, snap: bool = True) -> Grip:
        at = event.mapPoint()
        screen = self._screen(plan)
        reach = _REACH * self.canvas().mapUnitsPerPixel()
        layer, numbers, is_new = plan.selection
        if len(numbers) == 1 and layer == "cameras":
            camera = plan.design.camera(*numbers)
            if self.handles.turn_handle(screen, camera).distance(at) < reach:
                return Grip("turn", camera)
        elif len(numbers) == 1 and not is_new:
            shape = plan.design.shape(*numbers)
            outline = screen.shape_on_map(QgsGeometry.fromWkt(shape.wkt))
            vertex, place, is_corner = min(corners_of(outline), key=lambda x: x[1].distance(at))
            if place.distance(at) < reach:
                return Grip("corner" if is_corner else "side", shape, vertex)
            if shape in self._shapes_at(plan, at):
                return Grip("shift", shape)
        near = self._cameras_at(plan, at, _REACH)
        if near and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            return Grip(
                "move", next((x for x in near if x.number in plan.selected_cameras), near[0])
            )
        if near:
            place = place_of(near[0])
        else:
            place = self._snapped(plan, event) if snap else screen.in_design(at)
        cells = {"kind": "new", **self.next_cells()}
        return Grip("place", Camera(plan.design.last_number + 1, place.x(), place.y(), cells))

    def _dragged(self, plan: OpenPlan, grip: Grip, event: Any) -> Any:
        """Give the camera or the shape as the mouse now has it."""
        screen = self._screen(plan)
        held = grip.held
        goal = screen.in_design(event.mapPoint())
        if grip.action in ("place", "turn"):
            return held._replace(
                cells={**held.cells, "azimuth": screen.azimuth(place_of(held), goal)}
            )
        if grip.action == "move":
            place = self._snapped(plan, event, held)
            return held._replace(x=place.x(), y=place.y())
        outline = QgsGeometry.fromWkt(held.wkt)
        corner = screen.in_design(event.snapPoint())
        if grip.action == "corner":
            outline.moveVertex(corner.x(), corner.y(), grip.vertex)
        elif grip.action == "side":
            outline.insertVertex(corner.x(), corner.y(), grip.vertex)
        else:
            start = screen.in_design(self.pressed)
            outline.translate(goal.x() - start.x(), goal.y() - start.y())
        return held._replace(wkt=wkt_of(outline))

    def _drop(self, plan: OpenPlan, grip: Grip, now: Any) -> None:
        design = plan.design
        if isinstance(now, Shape):
            verb = "Moved" if grip.action == "shift" else "Reshaped"
            plan.edit(
                design.with_reshaped(now.number, wkt=now.wkt), f"{verb} {texts.shapes(now.kind)}"
            )
            return
        number = now.number
        if grip.action == "place":
            design = design.with_camera((now.x, now.y), now.cells)
            number = design.last_number
        elif grip.action == "move":
            design = design.with_moved(number, (now.x, now.y))
        else:
            design = design.with_cells([number], {"azimuth": now.cells["azimuth"]})
        verb = {"place": "Placed", "move": "Moved", "turn": "Turned"}[grip.action]
        plan.edit(design, f"{verb} camera {number}")
        plan.select("cameras", [number], is_new=grip.action == "place")

    def _select(self, plan: OpenPlan, event: Any) -> None:
        """Select what was clicked. Each click on a shared pole goes on to its next camera."""
        at = event.mapPoint()
        selected = plan.selected_cameras
        if near := [camera.number for camera in self._cameras_at(plan, at, _REACH)]:
            turn = next((i + 1 for i, number in enumerate(near) if selected == {number}), 0)
            adds = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier
            chosen = selected ^ {near[0]} if event.modifiers() & adds else {near[turn % len(near)]}
            plan.select("cameras", chosen)
        elif shapes := self._shapes_at(plan, at):
            plan.select(shapes[-1].kind, [shapes[-1].number])
        else:
            plan.select("cameras", ())

    def _cameras_at(self, plan: OpenPlan, at: Any, pixels: float) -> list[Camera]:
        screen = self._screen(plan)
        hidden = plan.map.filtered_out("cameras")
        cameras = [camera for camera in plan.design.cameras if camera.number not in hidden]
        apart = [screen.pixels_between(place_of(camera), at) for camera in cameras]
        near = [(gap, x) for gap, x in zip(apart, cameras) if gap < pixels]
        return [camera for _, camera in sorted(near, key=lambda x: (x[0], x[1].number))]

    def _shapes_at(self, plan: OpenPlan, at: Any) -> list[Shape]:
        """List the shapes beneath a place. Of an area to watch, only the edge counts."""
        screen = self._screen(plan)
        here = QgsGeometry.fromPointXY(at)
        found = []
        for shape in plan.design.shapes:
            outline = screen.shape_on_map(QgsGeometry.fromWkt(shape.wkt))
            if shape.kind == "area" and outline.type() == POLYGON:
                outline = QgsGeometry(outline.constGet().boundary())
            if outline.distance(here) < _SNAP * self.canvas().mapUnitsPerPixel():
                found.append(shape)
        return found

    def _snapped(self, plan: OpenPlan, event: Any, held: Camera | None = None) -> Any:
        """Give where a camera would stand: on a pole or a site nearby, or at the mouse."""
        at = event.mapPoint()
        screen = self._screen(plan)
        for camera in self._cameras_at(plan, at, _SNAP):
            if not held or (camera.x, camera.y) != (held.x, held.y):
                return place_of(camera)
        side = 2 * _SNAP * self.canvas().mapUnitsPerPixel()
        box = QgsRectangle.fromCenterAndSize(at, side, side)
        sites = []
        for link in (link for link in plan.design.links if link.role == "sites"):
            if (layer := plan.inputs.layer(link)) is not None:
                found = layer.getFeatures(QgsFeatureRequest(self.toLayerCoordinates(layer, box)))
                places = (QgsPointXY(site.geometry().vertexAt(0)) for site in found)
                sites += [self.toMapCoordinates(layer, place) for place in places]
        return screen.in_design(min(sites, key=at.distance, default=event.snapPoint()))
