"""In the real desktop: open the sample from the menu, press Run, and look at the layers.

With SCREENSHOTS set to a folder, this also takes the pictures for the manual.
"""

import json
import os
import time
import traceback

import qgis.utils
from qgis.core import QgsApplication, QgsProject, QgsRectangle
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QDockWidget


def wait(seconds, until=lambda: False):
    end = time.monotonic() + seconds
    while time.monotonic() < end and not until():
        QgsApplication.processEvents()
        time.sleep(0.02)


def shoot(widget, name):
    if os.environ.get("SCREENSHOTS"):
        wait(2)
        widget.grab().save(os.path.join(os.environ["SCREENSHOTS"], f"{name}.png"))


def use_the_plugin():
    iface, project = qgis.utils.iface, QgsProject.instance()
    iface.mainWindow().resize(1400, 860)
    plugin = qgis.utils.plugins["fullview"]
    next(action for action in plugin.actions if action.text() == "Open the sample").trigger()
    plugin.dialog.resize(900, 800)
    shoot(plugin.dialog, "qgis-dialog")
    plugin.dialog.runButton().click()
    wait(120, lambda: project.mapLayersByName("Cameras"))
    wait(1)
    shoot(plugin.dialog, "qgis-log")
    plugin.dialog.close()

    group = project.layerTreeRoot().children()[0]
    layers = [node.layer() for node in group.findLayers()]
    busiest = (
        max(layers[0].getFeatures(), key=lambda camera: camera["critical_weight"])
        .geometry()
        .asPoint()
    )
    iface.messageBar().clearWidgets()
    for dock in iface.mainWindow().findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    iface.mainWindow().resizeDocks(
        [iface.layerTreeView().parent().parent()], [340], Qt.Orientation.Horizontal
    )
    group.children()[0].setExpanded(True)
    wait(0.5)
    iface.mapCanvas().setExtent(QgsRectangle.fromCenterAndSize(busiest, 240, 160))
    iface.mapCanvas().refresh()
    shoot(iface.mainWindow(), "qgis-result")
    return {
        "group": group.name(),
        "layers": [layer.name() for layer in layers],
        "legends": [
            [item.label() for item in layer.renderer().legendSymbolItems()] for layer in layers
        ],
        "cameras": layers[0].featureCount(),
    }


def main():
    try:
        findings = use_the_plugin()
    except Exception:
        findings = {"failure": traceback.format_exc()}
    os.write(1, f"\nFINDINGS {json.dumps(findings)}\n".encode())
    os._exit(0)


QTimer.singleShot(500, main)
