"""The plugin: its provider and its menu."""

from __future__ import annotations

import shutil
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsFillSymbol,
    QgsMarkerSymbol,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QMessageBox

from .contract import FOLDER, SAMPLE
from .loading import address
from .provider import Provider

_MENU = "Full View"
_CREDIT = "© OpenStreetMap contributors, ODbL"


class FullViewPlugin:
    """Registers the provider, and on the desktop the menu."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.actions: list[Any] = []
        self.dialog: Any = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        entries = {
            "Plan cameras…": lambda: self.open("plan"),
            "Open the sample": self.open_sample,
            "Install the engine…": lambda: self.open("installengine"),
        }
        for title, function in entries.items():
            action = QAction(QIcon(str(FOLDER / "icon.svg")), title, self.iface.mainWindow())
            action.triggered.connect(lambda _=False, function=function: function())
            self.iface.addPluginToMenu(_MENU, action)
            self.actions.append(action)

    def unload(self) -> None:
        for action in self.actions:
            self.iface.removePluginMenu(_MENU, action)
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.actions, self.provider = [], None

    def open(self, name: str, values: dict[str, Any] | None = None) -> None:
        """Show an algorithm's dialog, or offer to install the engine that it lacks."""
        import processing

        ready, why = (
            QgsApplication.processingRegistry().algorithmById(f"fullview:{name}").canExecute()
        )
        if not ready:
            answer = QMessageBox.question(
                self.iface.mainWindow(), _MENU, f"{why}\n\nOpen the installer now?"
            )
            if answer == QMessageBox.StandardButton.Yes:
                self.open("installengine")
            return
        self.dialog = processing.createAlgorithmDialog(f"fullview:{name}", values or {})
        self.dialog.show()

    def open_sample(self) -> None:
        """Add central Helsinki to the project, and show the dialog ready to run."""
        # A copy can be edited freely, and does not lock the plugin's folder against an upgrade.
        path = shutil.copy(SAMPLE, QgsProcessingUtils.generateTempFilename(SAMPLE.name))
        dot = {"outline_style": "no"}
        symbols = {
            "targets": (
                "Pedestrian crossings",
                QgsMarkerSymbol.createSimple({**dot, "color": "#505050", "size": "1"}),
            ),
            "sites": (
                "Lamps and facades",
                QgsMarkerSymbol.createSimple({**dot, "color": "#A39D90", "size": "0.6"}),
            ),
            "obstacles": (
                "Buildings",
                QgsFillSymbol.createSimple({"color": "#E4E0D8", "outline_color": "#C4BEB2"}),
            ),
        }
        project, values = QgsProject.instance(), {"CAMERAS": 100}
        group = project.layerTreeRoot().insertGroup(0, f"Helsinki ({_CREDIT})")
        for name, (title, symbol) in symbols.items():
            layer = QgsVectorLayer(address(path, name), title, "ogr")
            layer.renderer().setSymbol(symbol)
            if not project.crs().isValid() or not project.count():
                project.setCrs(layer.crs())
            group.addLayer(project.addMapLayer(layer, False))
            values[name.upper()] = layer.id()
        canvas = self.iface.mapCanvas()
        canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()))
        canvas.refresh()
        self.open("plan", values)
