"""A plan on the map: its design in editable layers, and its verdict in read-only ones."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..contract import CHANGE_LAYERS, GEOMETRIES, SHAPE_KINDS, STYLES
from ..loading import address
from . import picture, rows
from .design import Cells, Design
from .layers import NAME, PICTURE, THEMES, TITLES, VIEWS, PlanLayers, crs_for, restart_drawing
from .views import EditableView, Edits, ResultView, Table, new_layer, set_style

_EDITABLE = {"cameras": "Point", **{name: kind["geometry"] for name, kind in SHAPE_KINDS.items()}}
_OFF_AT_FIRST = {*VIEWS, *THEMES["Quality"], *THEMES["Routes"], *THEMES["Changes"]}


class PlanMap(QObject):
    """Holds what each layer is to show, so that a layer can be removed, filtered or duplicated."""

    edited = pyqtSignal()  # QGIS has put an edit in a layer's buffer.
    committing = pyqtSignal()
    selected = pyqtSignal(str, object)  # a layer's name, and the numbers that are selected in it

    def __init__(self, key: str, title: str) -> None:
        super().__init__()
        self.layers = PlanLayers(key)
        self.title = title
        self.crs: Any = None
        self.tables: dict[str, Table] = {}
        self.styles = dict(STYLES)
        self.views: dict[str, ResultView] = {}  # by layer id
        # The layers that have been on the map, and so stay away if the user removes them.
        self.known: set[str] = set()
        self.off_at_first = set(_OFF_AT_FIRST)
        self.judged_cameras = Table()
        self._wkt: str | None = None

    def show_design(self, design: Design, cells: dict[int, Cells], folder: Path) -> None:
        """Show the cameras, the shapes and the picture. A layer of them that is missing returns."""
        if design.crs != self._wkt:
            self._wkt = design.crs
            self.crs = crs_for(design.crs)
        self.tables["cameras"] = rows.camera_table(design, cells, self.judged_cameras)
        for kind in SHAPE_KINDS:
            self.tables[kind] = rows.shape_table(design, kind)
        for name in _EDITABLE:
            self._show(name, wanted=name == "cameras" or bool(self.tables[name].rows))
        if design.picture:
            self._show_picture(picture.placed(design, folder))

    def show_results(self, changes: Mapping[str, Any]) -> None:
        """Make the changes that the engine has sent."""
        if cameras := changes.get("cameras"):
            self.judged_cameras = _changed(Table(), "cameras", cameras)
        for name in (name for name in TITLES if name in GEOMETRIES and name != "cameras"):
            if change := changes.get(name):
                self._restyle(name, change.get("style") or self.styles[name])
                self.tables[name] = _changed(self.tables.get(name, Table()), name, change)
            elif name in changes or not (name in self.tables or self.layers.every(name)):
                continue
            else:
                self.tables[name] = Table(self.tables.get(name, Table()).fields)
            self._show(name, wanted=bool(change) and name not in self.known)

    def show_comparison(self, path: str, names: list[str]) -> None:
        """Show the layers of a comparison's file, and none of any other."""
        self.layers.remove(CHANGE_LAYERS.keys() - set(names))
        for name in names:
            self.tables[name] = Table(address=address(path, name))
            self._show(name, wanted=True)

    def show_all(self) -> None:
        """Bring back the layers that were removed."""
        for name, table in self.tables.items():
            if name not in CHANGE_LAYERS and name != "buildings":
                self._show(name, wanted=bool(table.rows or table.address))

    def adopt(self) -> None:
        """Have any duplicate of a layer follow the plan too."""
        for layer in self.layers.every():
            if layer.id() not in self.views and layer.customProperty(NAME) in self.tables:
                self._show(layer.customProperty(NAME), wanted=False)

    def forget(self, ids: list[str]) -> None:
        """Let go of layers that are being removed."""
        going = self.views.keys() & set(ids)
        if going:
            restart_drawing()
        for key in going:
            del self.views[key]

    def take_edits(self) -> Iterator[tuple[str, Edits]]:
        """Give what the user has done to each editable layer."""
        for view in self.editable():
            if edits := view.take_edits():
                yield view.layer.customProperty(NAME), edits

    def editable(self, name: str = "") -> list[EditableView]:
        """List the views that take edits, or those of one layer."""
        views = (view for view in self.views.values() if isinstance(view, EditableView))
        return [view for view in views if name in ("", view.layer.customProperty(NAME))]

    def filtered_out(self, name: str) -> set[int]:
        """Give the numbers of the cameras or shapes that a layer's filter hides."""
        views = self.editable(name)
        if not views or not all(view.layer.subsetString() for view in views):
            return set()
        shown = [view.keys_of(f.id() for f in view.layer.getFeatures()) for view in views]
        return self.tables[name].rows.keys() - set().union(*shown)

    def select(self, name: str, numbers: frozenset[int]) -> None:
        """Select some cameras in their layer. Shapes are not, as QGIS would paint over the plan."""
        for view in self.editable():
            own = numbers if view.layer.customProperty(NAME) == name else ()
            ids = {view.ids[number] for number in own if number in view.ids}
            if name != "cameras":
                ids &= set(view.layer.selectedFeatureIds())
            if ids != set(view.layer.selectedFeatureIds()):
                view.is_own_change = True
                view.layer.selectByIds(list(ids))
                view.is_own_change = False

    def _show(self, name: str, wanted: bool) -> None:
        table = self.tables[name]
        layers = self.layers.every(name)
        is_new = wanted and not layers
        if is_new:
            layers = [self._new_layer(name)]
        for layer in layers:
            if layer.id() not in self.views:
                self.views[layer.id()] = self._view(layer, name)
            self.views[layer.id()].show(table, self.crs)
        if is_new:
            self.layers.add(layers[0], name, self.title, name not in self.off_at_first)
        if layers:
            self.known.add(name)

    def _restyle(self, name: str, style: str) -> None:
        """Keep a style for new layers. Bands of other levels need it at once, to be drawn."""
        if name == "pixel_density" and self.styles.get(name, style) != style:
            restart_drawing()
            for layer in self.layers.every(name):
                set_style(layer, style)
        self.styles[name] = style

    def _new_layer(self, name: str) -> Any:
        if name in CHANGE_LAYERS:
            return QgsVectorLayer(self.tables[name].address, TITLES[name], "ogr")
        return new_layer(_EDITABLE.get(name) or GEOMETRIES[name], TITLES[name], self.styles[name])

    def _view(self, layer: Any, name: str) -> ResultView:
        if name not in _EDITABLE:
            return ResultView(layer, GEOMETRIES.get(name, ""))
        view = EditableView(layer, _EDITABLE[name], rows.FIXED if name == "cameras" else ())

        def unless_own(signal: Any) -> Any:
            return lambda *_: None if view.is_own_change else signal()

        def selection() -> None:
            self.selected.emit(name, view.keys_of(layer.selectedFeatureIds()))

        layer.undoStack().indexChanged.connect(unless_own(self.edited.emit))
        layer.editCommandEnded.connect(unless_own(self.edited.emit))
        layer.afterCommitChanges.connect(unless_own(self.edited.emit))
        layer.beforeCommitChanges.connect(unless_own(self.committing.emit))
        layer.selectionChanged.connect(unless_own(selection))
        return view

    def _show_picture(self, path: str) -> None:
        for layer in self.layers.every(PICTURE):
            with QgsProject.blockDirtying(QgsProject.instance()):
                picture.repoint(layer, path, self.crs)
        if PICTURE not in self.known and not self.layers.every(PICTURE):
            self.layers.add(picture.new_layer(path, TITLES[PICTURE], self.crs), PICTURE, self.title)
        self.known.add(PICTURE)


def _changed(table: Table, name: str, change: Mapping[str, Any]) -> Table:
    if "file" in change:
        return Table(address=address(change["file"], name))
    if change["whole"]:
        table = Table(change["fields"])
    for key in change["removed"]:
        del table.rows[key]
    table.rows.update((row[0], row[1:]) for row in change["added"])
    return table
