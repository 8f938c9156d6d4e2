"""Design a yard with the real mouse, from a picture of its site plan to the installer's sheets."""

import os
import subprocess
import time

from desk import (
    FOLDER,
    camera,
    choose,
    click,
    details,
    drag,
    gestures,
    iface,
    key,
    layer,
    menu,
    on_map,
    outline,
    pick,
    plan,
    plugin,
    point_at,
    project,
    run,
    settle,
    shoot,
    tab,
    tap,
    turn,
    type_in,
    wait,
    xdotool,
)
from qgis.core import QgsApplication
from qgis.core import QgsPointXY as Point
from qgis.PyQt.QtCore import QTimer
from site_plan import BUILDING, GARDEN, PIXELS_PER_METRE, SCALE_BAR, YARD, copy_site_plan

MIDDLE = Point(24, -21)


def type_the_distance():
    box = QgsApplication.activeModalWidget()
    if box is None:
        QTimer.singleShot(200, type_the_distance)
        return
    box.activateWindow()
    if os.environ.get("SCREENSHOTS"):
        box.grab().save(os.path.join(os.environ["SCREENSHOTS"], "yard-distance.png"))
    QTimer.singleShot(300, lambda: subprocess.run(["xdotool", "type", "20\r"], check=True))


def draw_the_site(found):
    menu("Design by hand")
    gestures.extend(["click"] * 3)  # Plugins, Full View, and the entry
    wait(0.5)
    shoot("yard-new")
    click("Start from a picture…", "site.png")
    wait(1)
    shoot("yard-picture")
    QTimer.singleShot(500, type_the_distance)
    for x, y in SCALE_BAR:
        tap(Point(x * PIXELS_PER_METRE, y * PIXELS_PER_METRE))
    wait(10, lambda: not plan().design.lacks_scale)
    found["metres_per_pixel"] = plan().design.metres_per_pixel
    wait(0.5)
    found["scaled"] = plugin().panel.verdict.state.text()

    # A corner in the wrong place is taken back.
    tap(Point(*YARD[0]))
    tap(MIDDLE)
    key("BackSpace")
    outline(*YARD[1:])
    found["empty"] = settle()
    shoot("yard-area")
    click("Building")
    outline(*BUILDING)
    iface.mainWindow().activateWindow()
    wait(0.2)
    for character in ("4", "period", "5", "Return"):
        xdotool("key", character)
    click("Privacy")
    outline(*GARDEN)
    tab("Brief")
    pick(plugin().panel.brief.boxes["privacy"], "Mask")
    pick(plugin().panel.brief.boxes["mode"], "Point")
    tab("Cameras")
    found["shapes"] = [[shape.kind, shape.height] for shape in plan().design.shapes]
    shoot("yard-drawn")


def is_yellow(place):
    """Tell whether the map shows QGIS's colour for a selection beside a place."""
    canvas = iface.mapCanvas()
    pixel = canvas.getCoordinateTransform().transform(place)
    colour = (
        canvas.viewport().grab().toImage().pixelColor(round(pixel.x()) - 1, round(pixel.y()) + 1)
    )
    return colour.red() > 200 and colour.green() > 200 and colour.blue() < 100


def use_the_handles(found):
    panel = plugin().panel
    drag(on_map(2), Point(38, -11))
    turn(2, Point(38, -30))
    settle()
    found["turned"] = [camera(2)["azimuth"], camera(2)["locked"], camera(1)["locked"]]
    before = plan().design
    drag(on_map(3), MIDDLE, meanwhile=lambda: key("Escape"))
    point_at(MIDDLE)
    spot = panel.cameras.height.mapToGlobal(panel.cameras.height.rect().center())
    xdotool("mousemove", spot.x(), spot.y(), "click", 4, "click", 4)
    found["left_alone"] = plan().design is before
    tap(on_map(6))
    key("Delete")
    found["deleted"] = settle()
    key("ctrl+z")
    found["undone"] = settle()


def steps():
    found, panel = {}, plugin().panel
    copy_site_plan(os.path.join(FOLDER, "site.png"))
    began = time.monotonic()
    draw_the_site(found)
    pick(panel.cameras.model, "Generic wide, 8")
    for corner in YARD:
        drag(Point(*corner), MIDDLE)
    for side in (Point(24, -33), Point(24, -9)):
        drag(side, MIDDLE)
    found |= {"placed": settle(), "details": details()}
    found["lines"] = [label.text() for label in panel.verdict.lines.values()]
    shoot("yard-placed")
    found["aimed"] = click("Best aims")
    tap(on_map(5))
    wait(20, panel.cameras.sketch.isEnabled)
    found["lit"] = panel.tools.handles.view.asGeometry().area()
    found["shown"] = sorted(plan().layers.checked())
    found["scrolls"] = panel.tabs.widget(0).verticalScrollBar().maximum()
    shoot("qgis-yard")
    wait(1)
    found["marked"] = [number for number in (5, 6) if is_yellow(on_map(number))]
    click("Report…", "yard.html")
    click("Sheets…", "yard.pdf")
    found["seconds"], found["gestures"] = time.monotonic() - began, len(gestures)

    tap(on_map(5))
    key("Escape")
    pick(panel.cameras.model, "Generic narrow")
    type_in(panel.cameras.height, "5")
    drag(Point(30, -14), Point(30, -30))
    settle()
    found["seventh"] = [camera(7)[name] for name in ("model", "height", "azimuth")]
    use_the_handles(found)
    click("Best aims")
    found["kept_its_aim"] = camera(2)["azimuth"] == found["turned"][0]
    click("Quality")
    shoot("yard-quality")
    click("Coverage")

    tab("Brief")
    type_in(panel.brief.boxes["cameras"], "8")
    type_in(panel.brief.boxes["title"], "The yard")
    type_in(panel.brief.boxes["currency"], "EUR")
    settle()
    click("Add cameras", waits=False)
    choose(panel.on_plan.menu, "Only Generic wide, 8")
    found["added"] = settle()
    found["models"] = [x["model"] for x in layer("cameras").getFeatures("camera_id > 7")]
    shoot("yard-added")
    tab("History")
    found["history"] = [panel.history.item(i).text() for i in range(panel.history.count())]
    shoot("yard-history")
    tab("Details")
    found["messages"] = [x.text() for x in iface.messageBar().items() if "Wrote" not in x.text()]
    project.setFileName(os.path.join(FOLDER, "yard.qgz"))
    iface.actionSaveProject().trigger()
    shoot("yard-saved")
    return found | {"problem": panel.problem.text() + panel.verdict.state.text()}


run(steps)
