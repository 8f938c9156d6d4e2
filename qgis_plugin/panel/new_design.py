"""Starting a design by hand, from an area that is drawn or selected."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsMapLayerProxyModel,
    QgsProcessingUtils,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QFormLayout, QWidget

from .. import engine
from ..contract import LOCAL_CRS
from ..export import Export
from ..inputs import flag
from . import texts, widgets
from .layers import PLAN
from .links import links_to
from .map_tools import POLYGON, AreaTool
from .server import Job, Server
from .session import FILE_ERRORS

# An empty project becomes a sheet of plain metres, of this width and height.
_SHEET = (80, 60)
_USUAL_HEIGHT = 3.5  # metres
_FILTERS = QgsMapLayerProxyModel.Filter


class NewDesign(QWidget):
    """Asks for the area and any other layers, and has a plan with no cameras made."""

    made = pyqtSignal(str, list)
    failed = pyqtSignal(str)

    def __init__(self, iface: Any, server: Server) -> None:
        super().__init__()
        self.iface = iface
        self.server = server
        self.tool = AreaTool(iface.mapCanvas())
        self.hint = widgets.label("font-weight: bold")
        solid = _FILTERS.PolygonLayer | _FILTERS.LineLayer
        # For each label: the role, the list of layers, and the names of those that it starts on.
        self.lists = {
            "Obstacles": ("obstacles", _layer_list(solid, "None"), ("buildings", "obstacles")),
            "More obstacles": ("obstacles", _layer_list(solid, "None"), ("walls",)),
            "Sites": (
                "sites",
                _layer_list(_FILTERS.PointLayer, "Suggest some"),
                ("candidate sites", "sites"),
            ),
            "Catalogue": ("catalogue", _layer_list(_FILTERS.NoGeometry, "Generic models"), ()),
        }
        self.buttons = {
            "Use the selection": widgets.button("Use the selection", self._use_selection),
            "Cancel": widgets.button("Cancel", self.end),
        }
        layout = QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addRow(self.hint)
        for label, (_, box, _) in self.lists.items():
            layout.addRow(label, box)
        layout.addRow(widgets.row(*self.buttons.values()))
        self.tool.drawn.connect(self._use_drawn)
        self.tool.measured.connect(self._show_length)
        iface.messageBar().widgetAdded.connect(
            self._hide_idle_warnings, Qt.ConnectionType.QueuedConnection
        )
        self.hide()

    def begin(self) -> None:
        """Show the choices, and let the user draw."""
        project = QgsProject.instance()
        canvas = self.iface.mapCanvas()
        if not project.count():
            if not canvas.isVisible():  # QGIS is still on its welcome page.
                self.iface.newProject(False)
                QgsApplication.processEvents()
            project.setCrs(QgsCoordinateReferenceSystem.fromWkt(LOCAL_CRS))
            canvas.setExtent(QgsRectangle(0, 0, *_SHEET))
            canvas.refresh()
        results = [layer for layer in project.mapLayers().values() if layer.customProperty(PLAN)]
        own = {x.name().casefold(): x for x in project.mapLayers().values() if x not in results}
        for _, box, names in self.lists.values():
            box.setExceptedLayerList(results)
            box.setLayer(next((own[name] for name in names if name in own), None))
        self.hint.setText(texts.DRAW)
        canvas.setMapTool(self.tool)
        self.show()

    def end(self) -> None:
        """Hide the choices."""
        self.iface.mapCanvas().unsetMapTool(self.tool)
        self.hide()

    def _hide_idle_warnings(self) -> None:
        """Drop QGIS's complaints that a sheet of plain metres has no place on Earth."""
        bar = self.iface.messageBar()
        layers = QgsProject.instance().mapLayers().values()
        on_earth = any(layer.crs().ellipsoidAcronym() for layer in layers)
        for item in [] if on_earth else bar.items():
            if "Local metres" in item.text():
                bar.popWidget(item)

    def _show_length(self, metres: float) -> None:
        self.iface.statusBarIface().showMessage(f"This side is {metres:,.1f} m long.", 3000)

    def _use_drawn(self, shape: Any) -> None:
        layer = QgsVectorLayer("Polygon?crs=EPSG:4326", "Drawn area", "memory")
        layer.setCrs(self.iface.mapCanvas().mapSettings().destinationCrs())
        area = QgsFeature()
        area.setGeometry(shape)
        layer.dataProvider().addFeatures([area])
        self._start(Export(layer))

    def _use_selection(self) -> None:
        layer = self.iface.activeLayer()
        is_area = isinstance(layer, QgsVectorLayer) and layer.geometryType() == POLYGON
        if not (is_area and layer.selectedFeatureCount()):
            self.failed.emit("Select one or more polygons in the active layer first.")
            return
        selected = set(layer.selectedFeatureIds())
        area = Export(layer, layer)
        area.is_part = True
        area.wanted = lambda feature: feature.id() in selected
        self._start(area)
        layer.removeSelection()

    def _start(self, area: Export) -> None:
        exports = {"targets": [area]}
        for role, box, _ in self.lists.values():
            if (layer := box.currentLayer()) is not None:
                exports.setdefault(role, []).append(Export(layer, layer))
        flags = [f"--height={_USUAL_HEIGHT}"]
        flags += [] if "catalogue" in exports else ["--catalogue=generic"]
        flags += [] if area.wkt else ["--crs=local"]
        try:
            folder = engine.new_folder(Path(QgsProcessingUtils.tempFolder()), "fullview-")
            for role, layers in exports.items():
                for number, export in enumerate(layers):
                    flags.append(f"{flag(role)}={export.write(folder / f'{role}{number}.gpkg')}")
        except FILE_ERRORS as error:
            self.failed.emit(str(error))
            return
        links = links_to({role: layers for role, layers in exports.items() if layers[0].layer_id})
        output = str(folder / "design.gpkg")

        def ended(job: Job) -> None:
            if job.error:
                self.failed.emit(job.error)
            else:
                self.made.emit(output, links)

        self.server.submit(Job(["audit", *flags, f"--output={output}"], ended))
        self.end()


def _layer_list(kinds: Any, without: str) -> Any:
    box = QgsMapLayerComboBox()
    box.setFilters(kinds)
    box.setAllowEmptyLayer(True, without)
    return box
