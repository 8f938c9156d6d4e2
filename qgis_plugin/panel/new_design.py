"""Starting a design by hand: from an outline, from selected polygons, or from a picture."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsMapLayerProxyModel,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ..contract import LOCAL_CRS
from ..export import Export
from . import picture, texts, widgets
from .canvas import POLYGON
from .design import Design, Link
from .layers import PLAN, is_on_earth
from .links import copied, links_to
from .open_plan import FILE_ERRORS
from .rows import wkt_of
from .tools import Tools
from .workspace import Workspace

# An empty project becomes a sheet of plain metres, of this width and height.
_SHEET = (80, 60)
_SETTINGS = {"height": "3.5", "quality": "recognise"}
_FILTERS = QgsMapLayerProxyModel.Filter
_PICTURES = "Pictures (*.png *.jpg *.jpeg *.tif *.tiff *.bmp *.gif *.webp)"


class NewDesign(QWidget):
    """Asks for the area and any other layers. It needs no engine, so no outline is ever refused."""

    failed = pyqtSignal(str)
    toggled = pyqtSignal()

    def __init__(self, iface: Any, workspace: Workspace, tools: Tools) -> None:
        super().__init__()
        self.iface = iface
        self.workspace = workspace
        self.tool = tools.drawing(self._use_drawn, POLYGON)
        self.is_asking = False
        hint = widgets.label("font-weight: bold")
        hint.setText(texts.DRAW)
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
        actions: dict[str, Callable[[], None]] = {
            "Start from a picture…": self.choose_picture,
            "Use the selection": self._use_selection,
            "Cancel": self.end,
        }
        self.buttons = {name: widgets.button(name, then) for name, then in actions.items()}
        boxes = widgets.form({label: box for label, (_, box, _) in self.lists.items()})
        widgets.column(self, hint, boxes, *self.buttons.values())
        self.tool.cancelled.connect(self.end)
        iface.messageBar().widgetAdded.connect(
            self._hide_idle_warnings, Qt.ConnectionType.QueuedConnection
        )

    def begin(self) -> None:
        """Show the choices, and let the user draw."""
        project = QgsProject.instance()
        self._prepare_sheet()
        results = [layer for layer in project.mapLayers().values() if layer.customProperty(PLAN)]
        own = {x.name().casefold(): x for x in project.mapLayers().values() if x not in results}
        for _, box, names in self.lists.values():
            box.setExceptedLayerList(results)
            box.setLayer(next((own[name] for name in names if name in own), None))
        self.iface.mapCanvas().setMapTool(self.tool)
        self.is_asking = True
        self.toggled.emit()

    def end(self) -> None:
        """Hide the choices."""
        self.iface.mapCanvas().unsetMapTool(self.tool)
        self.is_asking = False
        self.toggled.emit()

    def choose_picture(self) -> None:
        """Start a design on a picture of a site plan."""
        project = QgsProject.instance()
        if any(is_on_earth(layer.crs()) for layer in project.mapLayers().values()):
            self.failed.emit(
                "A picture is drawn in plain metres, and this project has layers with a place on "
                "Earth. Start a new project, or place the picture with QGIS's Georeferencer."
            )
        elif path := QFileDialog.getOpenFileName(self, "Site plan", project.homePath(), _PICTURES)[
            0
        ]:
            self._prepare_sheet()
            project.setCrs(QgsCoordinateReferenceSystem.fromWkt(LOCAL_CRS))
            self._start(Design(), "Started from a picture", {}, path)

    def _prepare_sheet(self) -> None:
        project = QgsProject.instance()
        canvas = self.iface.mapCanvas()
        if not project.count():
            if not canvas.isVisible():  # QGIS is still on its welcome page.
                self.iface.newProject(False)
                QgsApplication.processEvents()
            project.setCrs(QgsCoordinateReferenceSystem.fromWkt(LOCAL_CRS))
            canvas.setExtent(QgsRectangle(0, 0, *_SHEET))
            canvas.refresh()
        elif not any(layer.crs().isValid() for layer in project.mapLayers().values()):
            # QGIS calls a project WGS 84 even if it holds only a picture or a drawing.
            extent = canvas.extent()
            project.setCrs(QgsCoordinateReferenceSystem.fromWkt(LOCAL_CRS))
            canvas.setExtent(extent)

    def _hide_idle_warnings(self) -> None:
        """Drop QGIS's complaints that a sheet of plain metres has no place on Earth.

        They matter only in a project that has layers of both kinds.
        """
        bar = self.iface.messageBar()
        layers = QgsProject.instance().mapLayers().values()
        kinds = {is_on_earth(layer.crs()) for layer in layers if layer.crs().isValid()}
        for item in [] if len(kinds) > 1 else bar.items():
            if "Local metres" in item.text():
                bar.popWidget(item)

    def _use_drawn(self, shape: Any) -> None:
        """Start from an outline. A picture with no scale beneath it becomes the design's own."""
        project = QgsProject.instance()
        design = Design().with_shape("area", wkt_of(shape))
        shown = [] if is_on_earth(project.crs()) else self.iface.mapCanvas().layers()
        beneath = next(filter(picture.is_unplaced, shown), None)
        source = "" if beneath is None else beneath.source()
        if self._start(design, f"Drew {texts.shapes('area')}", {}, source) and source:
            project.layerTreeRoot().findLayer(beneath).setItemVisibilityChecked(False)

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
        if self._start(Design(), f"Started from {layer.name()}", {"targets": [area]}):
            layer.removeSelection()

    def _start(self, design: Design, title: str, exports: dict[str, Any], image: str = "") -> bool:
        for role, box, _ in self.lists.values() if self.is_asking else ():
            if (layer := box.currentLayer()) is not None:
                exports.setdefault(role, []).append(Export(layer, layer))
        crs = QgsProject.instance().crs()
        wkt = crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2019)
        history = self.workspace.shelf.new()
        try:
            links = [copied(link, history.new_file("input")) for link in links_to(exports)]
            if image:
                design = replace(design, picture=history.new_file("picture", ".png").name)
                picture.take_in(image, history.folder / design.picture)
        except FILE_ERRORS as error:
            self.workspace.shelf.give_back(history)
            self.failed.emit(f"{str(error).rstrip('.')}.")
            return False
        if "catalogue" not in exports:
            links.append(Link("catalogue", "", source="generic"))
        settings = dict(_SETTINGS)
        spatial = [x for role in exports for x in exports[role] if role != "catalogue"]
        if not (is_on_earth(crs) or all(export.wkt for export in spatial)):
            settings["crs"] = "local"
        design = replace(design, crs=wkt * is_on_earth(crs), settings=settings, links=tuple(links))
        self.end()
        self.workspace.begin(history, design, title)
        return True


def _layer_list(kinds: Any, without: str) -> Any:
    box = QgsMapLayerComboBox()
    box.setFilters(kinds)
    box.setAllowEmptyLayer(True, without)
    return widgets.steady(box)
