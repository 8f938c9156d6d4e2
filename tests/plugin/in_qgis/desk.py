"""Driving the real QGIS desktop as a user would, for the scripts in this folder.

With SCREENSHOTS set to a folder, each step also leaves a picture there.
"""

import faulthandler
import json
import os
import subprocess
import sys
import time
import traceback

import qgis.utils
from qgis.core import QgsApplication, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QPoint, Qt, QThread, QTimer
from qgis.PyQt.QtWidgets import (
    QAction,
    QDockWidget,
    QFileDialog,
    QMessageBox,
    QScrollArea,
    QTextEdit,
)

iface, project = qgis.utils.iface, QgsProject.instance()
FOLDER = os.environ["FOLDER"]
faults, questions, gestures, watcher = [], [], [], QTimer()
answers = [QMessageBox.StandardButton.Save]  # The last is given to any question that offers it.


def plugin():
    return qgis.utils.plugins["fullview"]


def wait(seconds, until=None):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        if until and until():
            return
        QgsApplication.processEvents()
        time.sleep(0.005)
    assert until is None, f"Still waiting. The panel says: {plugin().panel.problem.text()}"


def settle():
    """Wait until the map has followed, and give the verdict."""
    panel = plugin().panel
    wait(0.02)
    wait(150, lambda: not (panel.workspace.busy or panel.refresh_due.isActive()))
    return panel.verdict.lines["headline"].text()


def plan():
    return plugin().panel.plan


def details():
    return plugin().panel.verdict.details.text()


def between_drawings(action, *arguments):
    """Remove layers while the map is still. QGIS 3.22 may crash if one goes as it is drawn."""
    canvas = iface.mapCanvas()
    canvas.freeze(True)
    wait(0.15)
    wait(60, lambda: not canvas.isDrawing())
    action(*arguments)
    wait(0.05)  # The layers of a group follow it in a moment.
    canvas.freeze(False)
    canvas.refresh()


def shoot(name, widget=None):
    if os.environ.get("SCREENSHOTS"):
        wait(1.5)
        wait(20, lambda: not iface.mapCanvas().isDrawing())
        picture = (widget or iface.mainWindow()).grab()
        picture.save(os.path.join(os.environ["SCREENSHOTS"], f"{name}.png"))


def menu(title):
    next(action for action in plugin().actions if action.text() == title).trigger()


def answer_with(file):
    """Have the next file dialog answered with a file in the test's folder."""
    answer = staticmethod(lambda *_: (os.path.join(FOLDER, file), ""))
    QFileDialog.getSaveFileName = QFileDialog.getOpenFileName = answer


def control(name):
    """Find a button or an action of the panel."""
    panel = plugin().panel
    parts = (panel.recovery, panel.cameras, panel.themes, panel)
    found = {**panel.entries, **panel.tools.actions}
    for part in (*parts, panel.new_design) if panel.new_design.is_asking else parts:
        found |= part.buttons
    return found[name]


def click(name, file=None, waits=True):
    """Click a button of the panel, or an entry of its menu, with the real mouse."""
    panel = plugin().panel
    answer_with(file)
    found = control(name)
    if not isinstance(found, QAction):
        press(found)
    elif found in panel.tool_buttons:
        press(panel.tool_buttons[found])
    else:
        choose(panel.more.menu(), name, opener=panel.more)
    return settle() if waits else None


def choose(popup, words, opener=None):
    """Click the entry of a menu that begins with some words."""

    def when_open():
        if not popup.isVisible():
            QTimer.singleShot(50, when_open)
            return
        entry = next(action for action in popup.actions() if action.text().startswith(words))
        spot = popup.mapToGlobal(popup.actionGeometry(entry).center())
        gestures.append("click")
        subprocess.run(["xdotool", "mousemove", str(spot.x()), str(spot.y()), "click", "1"])
        chosen.append(entry)

    chosen = []
    QTimer.singleShot(500, when_open)  # A button's menu blocks until it closes.
    give_up = QTimer()
    give_up.timeout.connect(lambda: (QgsApplication.activePopupWidget() or popup).close())
    give_up.start(8000)
    if opener:
        press(opener)
    wait(10, lambda: chosen and not popup.isVisible())
    wait(0.1)


def tab(title):
    tabs = plugin().panel.tabs
    index = next(i for i in range(tabs.count()) if tabs.tabText(i) == title)
    if tabs.currentIndex() != index:
        wait_for_layout()
        click_at(tabs.tabBar(), tabs.tabBar().tabRect(index).center())
        wait_for_layout()


def layer(name):
    return plan() and plan().layers.get(name)


def numbers():
    return [camera.number for camera in plan().design.cameras]


def camera(number):
    return next(layer("cameras").getFeatures(f"camera_id = {number}"), None)


def named(title):
    return project.mapLayersByName(title)[0]


def run_dialog(picture=None, **values):
    """Fill in the dialog that is open, run it and close it. Gives its log."""
    dialog = plugin().dialog
    dialog.resize(900, 730)
    dialog.setParameters(values)
    wait(0.5)
    assert not dialog.mainWidget().findChild(QScrollArea).verticalScrollBar().value()
    if picture:
        shoot(picture, dialog)
    dialog.runButton().click()
    wait(150, dialog.runButton().isEnabled)
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    assert "Execution completed" in log, log
    dialog.close()
    settle()
    wait(0.5)
    return log


def xdotool(*words):
    subprocess.run(["xdotool", *map(str, words)], check=True)
    QgsApplication.sync()  # On a busy machine the events may take longer than the pause to arrive.
    wait(0.06)


def wait_for_layout():
    """A layout takes several turns of the event loop, and one slow turn can outlast a pause."""
    for _ in range(20):
        wait(0.005)


def point_at(place):
    """Move the real pointer to a place on the map."""
    canvas = iface.mapCanvas()
    pixel = canvas.getCoordinateTransform().transform(QgsPointXY(place))
    spot = canvas.viewport().mapToGlobal(QPoint(round(pixel.x()), round(pixel.y())))
    xdotool("mousemove", spot.x(), spot.y())


def press(widget):
    """Click a widget with the real mouse, once the panel has been laid out."""
    wait_for_layout()
    parent = widget
    while parent := parent.parentWidget():
        if isinstance(parent, QScrollArea):
            parent.ensureWidgetVisible(widget)
    assert widget.isEnabled() and not widget.visibleRegion().isEmpty(), widget.toolTip()
    click_at(widget, widget.visibleRegion().boundingRect().center())


def click_at(widget, point):
    spot = widget.mapToGlobal(point)
    gestures.append("click")
    xdotool("mousemove", spot.x(), spot.y(), "click", 1)


def key(name):
    iface.mainWindow().activateWindow()
    wait(0.1)
    xdotool("key", name)


def pick(box, words):
    """Open a list and click the entry that begins with some words."""
    row = next(i for i in range(box.count()) if box.itemText(i).startswith(words))
    press(box)
    view = box.view()
    wait(5, view.isVisible)
    wait(0.6)  # Qt ignores a click that follows the opening too soon.
    click_at(view.viewport(), view.visualRect(box.model().index(row, 0)).center())


def type_in(box, text):
    """Click a box, and type a value with the real keyboard."""
    iface.mainWindow().activateWindow()
    press(box)
    wait(0.2)
    xdotool("type", text)
    xdotool("key", "Return")


def tap(place, button=1):
    gestures.append("click")
    point_at(place)
    xdotool("click", button)


def drag(start, end, meanwhile=None):
    gestures.append("drag")
    point_at(start)
    xdotool("mousedown", 1)
    point_at(end)
    if meanwhile:
        meanwhile()
    xdotool("mouseup", 1)


def outline(*corners):
    """Click at each corner, and right-click."""
    for corner in corners:
        tap(QgsPointXY(*corner))
    xdotool("click", 3)
    gestures.append("click")
    settle()


def on_map(number):
    place = camera(number).geometry().asPoint()
    return iface.mapCanvas().mapSettings().layerToMapCoordinates(layer("cameras"), place)


def turn(number, goal):
    """Click a camera unless it is selected, and drag its handle."""
    for _ in range(3):  # The map may be resized beneath the first click.
        if plan().selected_cameras != {number}:
            tap(on_map(number))
        settle()
    grips = plugin().panel.tools.handles.grips
    drag(grips.getPoint(0, 0), goal)


def move(camera, east, north):
    """Move a camera with QGIS's own tool."""
    place = camera.geometry().asPoint()
    iface.setActiveLayer(layer("cameras"))
    layer("cameras").startEditing()
    iface.actionMoveFeature().trigger()
    tap(place)
    tap(QgsPointXY(place.x() + east, place.y() + north))


def answer_questions():
    """Agree when QGIS offers to save. Any other question is a fault."""
    box = QgsApplication.activeModalWidget()
    if isinstance(box, QMessageBox):
        save = box.button(answers[-1])
        (questions if save else faults).append(box.text())
        (save or box.buttons()[0]).click()


def report(findings):
    findings = {**findings, "faults": faults, "questions": questions}
    os.write(1, f"\nFINDINGS {json.dumps(findings)}\n".encode())


def run(steps, quits=False):
    """Take the steps. Then quit as a user does, or else end at once as a crash would."""
    watcher.timeout.connect(answer_questions)
    watcher.start(200)

    def main():
        if not QThread.currentThread().loopLevel():  # QGIS is still starting, and could not quit.
            QTimer.singleShot(200, main)
            return
        faulthandler.enable(1)
        faulthandler.dump_traceback_later(int(os.environ.get("PATIENCE", 800)), exit=True, file=1)
        window = iface.mainWindow()
        window.setGeometry(0, 0, 1366, 738)  # A title bar takes the rest of the screen.
        iface.messageBar().clearWidgets()
        for dock in window.findChildren(QDockWidget):
            if dock.objectName() not in ("Layers", "FullViewPanel"):
                dock.hide()
        docks = [window.findChild(QDockWidget, name) for name in ("Layers", "FullViewPanel")]
        docks = [dock for dock in docks if dock]
        window.resizeDocks(docks, [230, 330][: len(docks)], Qt.Orientation.Horizontal)
        sys.excepthook = lambda *error: faults.append("".join(traceback.format_exception(*error)))
        try:
            findings = steps()
        except Exception:
            findings = {}
            faults.append(traceback.format_exc())
        if quits and not faults:
            QgsApplication.instance().aboutToQuit.connect(lambda: report(findings))
            iface.actionExit().trigger()
            if faults:
                report(findings)
                os._exit(0)
        else:
            report(findings)
            os._exit(0)

    QTimer.singleShot(500, main)
