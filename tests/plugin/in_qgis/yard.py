"""Design a yard by hand with the real mouse, from an empty project to the installer's sheets."""

from desk import (
    click,
    drag,
    gestures,
    iface,
    layer,
    menu,
    pick,
    plugin,
    run,
    settle,
    shoot,
    tap,
    type_in,
    wait,
)
from qgis.core import QgsPointXY as Point

CORNERS = [Point(20, 15), Point(60, 15), Point(60, 45), Point(20, 45)]
MIDDLE = Point(40, 30)


def cameras(*names):
    return [[camera[name] for name in names] for camera in layer("cameras").getFeatures()]


def steps():
    panel = plugin().panel
    menu("Design by hand")
    gestures.extend(["click"] * 3)  # Plugins, Full View, and the entry
    wait(0.5)
    for corner in CORNERS:
        tap(corner)
    shoot("yard-drawn")
    tap(MIDDLE, 3)
    found = {"empty": settle()}
    assert not panel.problem.text(), panel.problem.text()
    wait(1)

    for corner in CORNERS:
        drag(corner, MIDDLE)
    pick(panel.choices.model, "Generic narrow")
    type_in(panel.choices.height, "5")
    drag(Point(40, 15), Point(40, 5))
    drag(Point(40, 45), MIDDLE)
    found |= {"placed": settle(), "details": panel.details.text()}
    found["as_placed"] = cameras("model", "height", "azimuth")
    tap(CORNERS[0])
    found["lit"] = panel.highlight.band.asGeometry().area()
    shoot("yard-placed")

    found["aimed"] = click("Best aims")
    type_in(panel.choices.count, "9")
    settle()
    found["added"] = click("Add cameras")
    shoot("yard-added")
    pick(panel.choices.mode, "Point")
    found["by_point"] = settle()
    found["messages"] = [item.text() for item in iface.messageBar().items()]
    click("Sheets…", "yard.pdf")
    gestures.append("click")  # Save, in the file dialog
    found["gestures"] = len(gestures)
    click("Save as…", "yard.gpkg")
    click("Report…", "yard.html")
    return found | {"problem": panel.problem.text()}


run(steps)
