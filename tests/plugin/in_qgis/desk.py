"""Driving the real QGIS desktop as a user would, for the scripts in this folder.

With SCREENSHOTS set to a folder, each step also leaves a picture there.
"""

import faulthandler
import json
import os
import sys
import time
import traceback

import qgis.utils
from qgis.core import QgsApplication, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QEvent, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtWidgets import QDockWidget, QFileDialog, QMessageBox

iface, project = qgis.utils.iface, QgsProject.instance()
FOLDER = os.environ["FOLDER"]
faults, watcher = [], QTimer()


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
    wait(150, lambda: not panel.session.busy)
    return panel.headline.text()


def shoot(name, widget=None):
    if os.environ.get("SCREENSHOTS"):
        wait(1.5)
        picture = (widget or iface.mainWindow()).grab()
        picture.save(os.path.join(os.environ["SCREENSHOTS"], f"{name}.png"))


def menu(title):
    next(action for action in plugin().actions if action.text() == title).trigger()


def click(button, file=None):
    """Click a button of the panel, answering its file dialog with a file in the test's folder."""
    answer = staticmethod(lambda *_: (os.path.join(FOLDER, file), ""))
    QFileDialog.getSaveFileName = QFileDialog.getOpenFileName = answer
    assert plugin().panel.buttons[button].isEnabled(), button
    plugin().panel.buttons[button].click()
    return settle()


def layer(name):
    return plugin().panel.session.layers.get(name)


def mouse(kind, point):
    canvas = iface.mapCanvas()
    pixel = canvas.getCoordinateTransform().transform(QgsPointXY(point))
    button = Qt.MouseButton.NoButton if kind == "MouseMove" else Qt.MouseButton.LeftButton
    event = QMouseEvent(
        getattr(QEvent.Type, kind),
        QPointF(pixel.x(), pixel.y()),
        button,
        button,
        Qt.KeyboardModifier.NoModifier,
    )
    QgsApplication.sendEvent(canvas.viewport(), event)


def drag(start, end):
    mouse("MouseButtonPress", start)
    mouse("MouseMove", end)
    mouse("MouseButtonRelease", end)


def answer_questions():
    """Agree when QGIS offers to save a layer's edits. Any other question is a fault."""
    box = QgsApplication.activeModalWidget()
    if isinstance(box, QMessageBox):
        save = box.button(QMessageBox.StandardButton.Save)
        faults.extend([] if save else [box.text()])
        (save or box.buttons()[0]).click()


def run(steps):
    watcher.timeout.connect(answer_questions)
    watcher.start(200)

    def main():
        faulthandler.enable(1)
        faulthandler.dump_traceback_later(240, exit=True, file=1)
        window = iface.mainWindow()
        window.resize(1400, 860)
        iface.messageBar().clearWidgets()
        for dock in window.findChildren(QDockWidget):
            if dock.objectName() not in ("Layers", "FullViewPanel"):
                dock.hide()
        docks = [iface.layerTreeView().parent().parent(), plugin().panel]
        window.resizeDocks(docks, [270, 330], Qt.Orientation.Horizontal)
        sys.excepthook = lambda *error: faults.append("".join(traceback.format_exception(*error)))
        try:
            findings = steps()
        except Exception:
            findings = {}
            faults.append(traceback.format_exc())
        os.write(1, f"\nFINDINGS {json.dumps({**findings, 'faults': faults})}\n".encode())
        os._exit(0)

    QTimer.singleShot(500, main)
