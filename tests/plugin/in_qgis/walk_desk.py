"""What the walk's actions share: the model, the yard, and picking places and cameras."""

import desk
from desk import (
    click,
    iface,
    layer,
    plan,
    plugin,
    wait,
)
from qgis.core import QgsPointXY, QgsRectangle

MOUSE = 0.15  # metres, which is a pixel or two
MOST_CAMERAS = 9
YARD = [(6, 5), (24, 5), (24, 19), (6, 19)]


def weight(often):
    def mark(action):
        action.weight = often
        return action

    return mark


class Desk:
    def __init__(self, world, origin):
        self.world, self.origin, self.panel = world, origin, plugin().panel
        self.random = None

    @property
    def model(self):
        return self.world.plans[self.world.open[plan().key]]

    def at(self, x, y):
        return QgsPointXY(self.origin[0] + x, self.origin[1] + y)

    def look(self):
        """Show the yard, with nothing selected and the one tool in hand."""
        wait(0.25 * bool(self.panel.to_frame or len(self.model.states) < 3))
        iface.mapCanvas().setExtent(QgsRectangle(self.at(0, 0), self.at(30, 24)))
        iface.messageBar().clearWidgets()
        plan().select("cameras", ())
        desk.settle()
        if self.panel.tools.in_hand != "Cameras":
            click("Cameras")

    def free_place(self):
        while True:
            place = self.at(self.random.uniform(3, 27), self.random.uniform(3, 21))
            if all(place.distance(x["x"], x["y"]) > 1.5 for x in self.model.now.cameras.values()):
                return place

    def lone_camera(self):
        """Pick a camera that is in view, and that the mouse cannot mistake for another."""
        if layer("cameras") is None or layer("cameras").subsetString():
            return None
        cameras = self.model.now.cameras
        places = {number: QgsPointXY(x["x"], x["y"]) for number, x in cameras.items()}
        lone = [
            n for n, at in places.items() if sum(at.distance(x) < 1 for x in places.values()) < 2
        ]
        return self.random.choice(lone) if lone else None

    def box(self, size):
        x, y = self.random.uniform(4, 22), self.random.uniform(4, 17)
        return [
            self.at(x, y),
            self.at(x + size, y),
            self.at(x + size, y + size),
            self.at(x, y + size),
        ]

    def editable_camera(self):
        """Pick a feature of the layer of cameras, which is made active and editable."""
        cameras = layer("cameras")
        if cameras is None or not cameras.featureCount():
            return None
        iface.setActiveLayer(cameras)
        if not cameras.isEditable():
            iface.actionToggleEditing().trigger()
        # In a buffered group that is being edited, QGIS lets no new layer join.
        return self.random.choice(list(cameras.getFeatures())) if cameras.isEditable() else None
