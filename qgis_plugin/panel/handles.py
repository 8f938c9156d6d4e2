"""The marks over the map that show what is selected, and the view that follows a drag."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsRubberBand

from .canvas import LINE, POINT, POLYGON, Screen, rubber_band
from .design import Camera, Shape
from .open_plan import OpenPlan
from .server import Job
from .views import geometry_of

_ARM = 46  # pixels from a camera to its handle


def place_of(camera: Camera) -> Any:
    """Give where a camera stands."""
    return QgsPointXY(camera.x, camera.y)


def corners_of(shape: Any) -> list[tuple[int, Any, bool]]:
    """List a shape's corners and the middles of its sides, as (vertex, place, is a corner)."""
    found = []
    for number, vertex in enumerate(map(QgsPointXY, shape.vertices())):
        found.append((number, vertex, True))
        if (before := shape.adjacentVertices(number)[0]) == number - 1 and before >= 0:
            last = shape.vertexAt(before)
            middle = QgsPointXY((last.x() + vertex.x()) / 2, (last.y() + vertex.y()) / 2)
            found.append((number, middle, False))
    return found


class Handles:
    """Lights up the views of the selected cameras, and shows what can be dragged."""

    def __init__(self, canvas: Any) -> None:
        self.canvas = canvas
        self.view = rubber_band(canvas, POLYGON, "#FFB000")
        self.lines = rubber_band(canvas, LINE)
        self.grips = rubber_band(canvas, POINT, fill="#FFFFFF")
        self.middles = rubber_band(canvas, POINT, "#88D55E00", "#88FFFFFF")
        for band, size in ((self.grips, 11), (self.middles, 7)):
            band.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
            band.setIconSize(size)
        self.frames = 0  # how many views have followed a drag
        self._dragged: Camera | None = None

    def turn_handle(self, screen: Screen, camera: Camera) -> Any:
        """Give where a camera's handle is on the map."""
        return screen.ahead(place_of(camera), _number(camera.cells.get("azimuth")), _ARM)

    def show(self, plan: OpenPlan | None, with_grips: bool) -> None:
        """Mark a plan's selection."""
        self._dragged = None
        self._clear_grips()
        if plan is None or not plan.selection.numbers:
            self.view.reset(POLYGON)
            return
        screen = Screen(self.canvas, plan.map.crs)
        layer, numbers, is_new = plan.selection
        if with_grips and len(numbers) == 1:
            if layer == "cameras":
                self._grip_camera(screen, plan.design.camera(*numbers))
            else:
                self.show_shape(screen, plan.design.shape(*numbers), not is_new)
        # Until an edit is judged, the view stays where the drag left it.
        if plan.current_verdict:
            views = plan.map.tables.get("views")
            rows = views.rows.values() if views else ()
            self._light(screen, [row[0] for row in rows if row[1] in plan.selected_cameras])

    def show_shape(self, screen: Screen, shape: Shape, with_grips: bool = True) -> None:
        """Show a shape's outline, and a handle at each corner and each side."""
        self._clear_grips()
        outline = screen.shape_on_map(QgsGeometry.fromWkt(shape.wkt))
        is_solid = outline.type() == POLYGON
        self.lines.addGeometry(outline.convertToType(LINE, True) if is_solid else outline, None)
        for _, place, is_corner in corners_of(outline) if with_grips else ():
            (self.grips if is_corner else self.middles).addPoint(place)

    def follow_drag(self, plan: OpenPlan, camera: Camera) -> None:
        """Show a camera where the mouse has it. The engine draws its view as often as it can."""
        self._clear_grips()
        screen = Screen(self.canvas, plan.map.crs)
        self._grip_camera(screen, camera)
        self.grips.addPoint(screen.on_map(place_of(camera)))
        self._dragged = camera
        self._ask(plan)

    def _ask(self, plan: OpenPlan) -> None:
        camera = self._dragged
        can_draw = plan.is_open and plan.verdict is not None and not plan.verdict.error
        if camera is None or not can_draw or plan.server.has(plan, "view"):
            return
        if camera.cells.get("azimuth") is None:
            return

        def drawn(job: Job) -> None:
            if self._dragged is not None:
                self._light(Screen(self.canvas, plan.map.crs), [job.answer.get("view") or ""])
                self.frames += 1
            if self._dragged != camera:
                self._ask(plan)

        job = plan.job("view", replace(plan.design, cameras=(camera,)), key=plan.key)
        job.then = drawn
        plan.server.submit(job)

    def _light(self, screen: Screen, views: list[str]) -> None:
        self.view.reset(POLYGON)
        for wkb in filter(None, views):
            self.view.addGeometry(screen.shape_on_map(geometry_of(wkb)), None)

    def _grip_camera(self, screen: Screen, camera: Camera) -> None:
        handle = self.turn_handle(screen, camera)
        self.lines.addPoint(screen.on_map(place_of(camera)))
        self.lines.addPoint(handle)
        self.grips.addPoint(handle)

    def _clear_grips(self) -> None:
        self.lines.reset(LINE)
        self.grips.reset(POINT)
        self.middles.reset(POINT)


def _number(cell: Any) -> float:
    return float(cell) if isinstance(cell, (int, float)) else 0.0
