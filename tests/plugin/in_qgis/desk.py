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
from qgis.PyQt.QtWidgets import QDockWidget, QFileDialog, QMessageBox, QScrollArea, QTextEdit

iface, project = qgis.utils.iface, QgsProject.instance()
FOLDER = os.environ["FOLDER"]
faults, questions, gestures, watcher = [], [], [], QTimer()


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
    wait(150, lambda: not panel.workspace.busy)
    return panel.headline.text()


def shoot(name, widget=None):
    if os.environ.get("SCREENSHOTS"):
        wait(1.5)
        wait(20, lambda: not iface.mapCanvas().isDrawing())
        picture = (widget or iface.mainWindow()).grab()
        picture.save(os.path.join(os.environ["SCREENSHOTS"], f"{name}.png"))


def menu(title):
    next(action for action in plugin().actions if action.text() == title).trigger()


def click(button, file=None):
    """Click a button of the panel, answering its file dialog with a file in the test's folder."""
    answer = staticmethod(lambda *_: (os.path.join(FOLDER, file), ""))
    QFileDialog.getSaveFileName = QFileDialog.getOpenFileName = answer
    press(plugin().panel.buttons[button])
    return settle()


def layer(name):
    session = plugin().panel.session
    return session and session.layers.get(name)


def named(title):
    return project.mapLayersByName(title)[0]


def run_dialog(picture=None, **values):
    """Fill in the dialog that is open, run it and close it. Gives its log."""
    dialog = plugin().dialog
    dialog.resize(900, 800)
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
    wait(0.06)


def point_at(place):
    """Move the real pointer to a place on the map."""
    canvas = iface.mapCanvas()
    pixel = canvas.getCoordinateTransform().transform(QgsPointXY(place))
    spot = canvas.viewport().mapToGlobal(QPoint(round(pixel.x()), round(pixel.y())))
    xdotool("mousemove", spot.x(), spot.y())


def press(widget):
    """Click a widget with the real mouse."""
    wait(0.1)
    assert widget.isEnabled() and not widget.visibleRegion().isEmpty(), widget.toolTip()
    spot = widget.mapToGlobal(widget.visibleRegion().boundingRect().center())
    gestures.append("click")
    xdotool("mousemove", spot.x(), spot.y(), "click", 1)


def pick(box, words):
    """Open a list and click the entry that begins with some words."""
    row = next(i for i in range(box.count()) if box.itemText(i).startswith(words))
    press(box)
    view = box.view()
    wait(5, view.isVisible)
    wait(0.6)  # Qt ignores a click that follows the opening too soon.
    spot = view.viewport().mapToGlobal(view.visualRect(box.model().index(row, 0)).center())
    gestures.append("click")
    xdotool("mousemove", spot.x(), spot.y(), "click", 1)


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


def drag(start, end):
    gestures.append("drag")
    point_at(start)
    xdotool("mousedown", 1)
    point_at(end)
    xdotool("mouseup", 1)


def move(camera, east, north):
    """Move a camera with QGIS's own tool."""
    place = camera.geometry().asPoint()
    iface.setActiveLayer(layer("cameras"))
    iface.actionMoveFeature().trigger()
    tap(place)
    tap(QgsPointXY(place.x() + east, place.y() + north))


def answer_questions():
    """Agree when QGIS offers to save. Any other question is a fault."""
    box = QgsApplication.activeModalWidget()
    if isinstance(box, QMessageBox):
        save = box.button(QMessageBox.StandardButton.Save)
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
        faulthandler.dump_traceback_later(int(os.environ.get("PATIENCE", 240)), exit=True, file=1)
        window = iface.mainWindow()
        window.setGeometry(0, 0, 1400, 860)
        iface.messageBar().clearWidgets()
        for dock in window.findChildren(QDockWidget):
            if dock.objectName() not in ("Layers", "FullViewPanel"):
                dock.hide()
        docks = [window.findChild(QDockWidget, name) for name in ("Layers", "FullViewPanel")]
        docks = [dock for dock in docks if dock]
        window.resizeDocks(docks, [270, 330][: len(docks)], Qt.Orientation.Horizontal)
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
