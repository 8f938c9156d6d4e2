"""The walk's actions with the map tools."""

import math

import desk
from desk import (
    click,
    drag,
    key,
    plan,
    tap,
)
from qgis.core import QgsGeometry, QgsPointXY
from walk_desk import MOST_CAMERAS, MOUSE, YARD, Desk, weight


def bearing(start, end):
    return math.degrees(math.atan2(end.x() - start.x(), end.y() - start.y())) % 360


def towards(place, azimuth):
    return place.project(2.9, azimuth)


class WithTheTools(Desk):
    @weight(14)
    def place(self):
        if len(self.model.now.cameras) >= MOST_CAMERAS:
            return False
        self.look()
        start = self.free_place()
        azimuth = bearing(start, self.at(15, 12)) + self.random.uniform(-30, 30)
        cells = self.panel.cameras.cells()
        drag(start, towards(start, azimuth))
        place = {"x": start.x(), "y": start.y(), "azimuth": azimuth, "slack": MOUSE}
        self.model.next().add(**place, locked=False, **cells)

    @weight(6)
    def move(self):
        if not (number := self.lone_camera()):
            return False
        self.look()
        goal = self.free_place()
        drag(desk.on_map(number), goal)
        self.model.next().cameras[number].update(x=goal.x(), y=goal.y(), locked=True, slack=MOUSE)

    @weight(5)
    def turn(self):
        if not (number := self.lone_camera()):
            return False
        self.look()
        azimuth = self.model.now.cameras[number]["azimuth"] + self.random.uniform(40, 320)
        desk.turn(number, towards(desk.on_map(number), azimuth))
        self.model.next().cameras[number].update(azimuth=azimuth, locked=True, slack=MOUSE)

    @weight(3)
    def delete(self):
        if not (number := self.lone_camera()):
            return False
        self.look()
        tap(desk.on_map(number))
        key("Delete")
        del self.model.next().cameras[number]

    @weight(1)
    def cancel_a_drag(self):
        if not (number := self.lone_camera()):
            return False
        self.look()
        drag(desk.on_map(number), self.free_place(), meanwhile=lambda: key("Escape"))

    @weight(3)
    def draw(self):
        if len(self.model.now.shapes) > 4:
            return False
        kinds = {"Building": ("building", 6), "Wall": ("wall", 2), "Privacy": ("zone", 2)}
        button = self.random.choice(list(kinds))
        corners = self.box(2)[: 3 if button == "Wall" else 4]
        self.look()
        click(button)
        desk.outline(*((corner.x(), corner.y()) for corner in corners))
        line = QgsGeometry.fromPolylineXY(corners)
        wkt = (line if button == "Wall" else QgsGeometry.fromPolygonXY([corners])).asWkt()
        kind, height = kinds[button]
        self.model.next().shapes.append(
            {"kind": kind, "height": height, "wkt": wkt, "slack": MOUSE}
        )

    @weight(3)
    def move_a_corner(self):
        shape = self.model.now.shapes[0]
        outline = QgsGeometry.fromWkt(shape["wkt"])
        vertex = self.random.randrange(4)
        corner = QgsPointXY(outline.vertexAt(vertex))
        goal = self.at(*(x + self.random.uniform(-1.5, 1.5) for x in YARD[vertex]))
        if goal.distance(corner) < 0.6:
            return False
        self.look()
        plan().select("area", [next(x.number for x in plan().design.shapes if x.kind == "area")])
        drag(corner, goal)
        outline.moveVertex(goal.x(), goal.y(), vertex)
        self.model.next().shapes[0].update(wkt=outline.asWkt(), slack=MOUSE)
