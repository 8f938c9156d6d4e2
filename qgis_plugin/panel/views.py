"""Layers as views. They hold their rows in memory, and show only what they are told."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qgis.core import (
    QgsDataProvider,
    QgsFeature,
    QgsField,
    QgsGeometry,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime
from qgis.PyQt.QtXml import QDomDocument

from ..export import TEXT, TYPES, plain

Fields = Sequence[Sequence[str]]  # the name and the type of each
Row = Sequence[Any]  # a shape as hexadecimal WKB, and then a cell for each field
# With this property, QGIS does not warn that a layer in memory will be lost.
KEPT_ELSEWHERE = "skipMemoryLayersCheck"
_TYPES = {"integer": TYPES.LongLong, "real": TYPES.Double, "boolean": TYPES.Bool, "text": TEXT}


@dataclass
class Table:
    """What a layer is to show: rows by their keys, or else a layer of a file."""

    fields: Fields = ()
    rows: dict[int, Row] = field(default_factory=dict)
    address: str = ""


class Edits(NamedTuple):
    """What the user has done to a layer with QGIS's own tools. Rows are known by their keys."""

    added: list[tuple[Any, dict[str, Any]]]  # the shape and the cells of each
    deleted: set[int]
    moved: dict[int, Any]
    typed: dict[int, dict[str, Any]]
    lost_columns: bool


class _Buffer(NamedTuple):
    """The same as QGIS holds it, by the ids of the features."""

    added: dict[int, Any]
    deleted: set[int]
    moved: dict[int, Any]
    typed: dict[int, dict[int, Any]]


def new_layer(geometry: str, title: str, style: str) -> Any:
    """Make an empty layer with a style in QML."""
    layer = QgsVectorLayer(f"{geometry}?crs=EPSG:4326", title, "memory")
    set_style(layer, style)
    return layer


def set_style(layer: Any, style: str) -> None:
    """Give a layer a style in QML, and keep its custom properties."""
    document = QDomDocument()
    document.setContent(style)
    properties = {key: layer.customProperty(key) for key in layer.customPropertyKeys()}
    layer.importNamedStyle(document)
    for key, value in properties.items():
        layer.setCustomProperty(key, value)


def geometry_of(wkb: str) -> Any:
    """Read hexadecimal WKB."""
    shape = QgsGeometry()
    if wkb:
        shape.fromWkb(bytes.fromhex(wkb))
    return shape


def wkb_of(shape: Any) -> str:
    """Write hexadecimal WKB."""
    return bytes(shape.asWkb()).hex()


class ResultView:
    """Keeps a read-only layer in step with a table, in which a row never changes under its key."""

    def __init__(self, layer: Any, geometry: str) -> None:
        self.layer = layer
        self.geometry = geometry
        self.shown: Any = None  # the fields or the address
        self.ids: dict[int, int] = {}  # of the feature for each key
        self.table: Table | None = None
        layer.setCustomProperty(KEPT_ELSEWHERE, 1)

    def show(self, table: Table, crs: Any) -> None:
        """Add and remove the rows that differ."""
        layer = self.layer
        if self.shown != (table.address or table.fields):
            self._start_again(table, crs)
        kept = table.rows.keys() if table is self.table else set()
        gone = [self.ids.pop(key) for key in self.ids.keys() - kept]
        new = sorted(table.rows.keys() - self.ids.keys())
        self.table = table
        if gone or new:
            layer.dataProvider().deleteFeatures(gone)
            self._add({key: table.rows[key] for key in new})
            if selected := set(layer.selectedFeatureIds()).intersection(gone):
                layer.deselect(list(selected))
            layer.updateExtents()
            layer.dataChanged.emit()
            layer.triggerRepaint()

    def _start_again(self, table: Table, crs: Any) -> None:
        layer = self.layer
        subset = layer.subsetString()
        source = table.address or f"{self.geometry}?crs=EPSG:4326"
        options = QgsDataProvider.ProviderOptions()
        with QgsProject.blockDirtying(QgsProject.instance()):
            layer.removeSelection()
            layer.setDataSource(source, layer.name(), "ogr" if table.address else "memory", options)
            layer.setCrs(crs)
            self._add_fields(table.fields)
            if subset:
                layer.setSubsetString(subset)
            self._set_access()
        self.shown = table.address or table.fields
        self.ids = {}
        layer.triggerRepaint()

    def _set_access(self) -> None:
        self.layer.setReadOnly(True)

    def _add_fields(self, fields: Fields) -> None:
        if fields:
            self.layer.dataProvider().addAttributes([QgsField(n, _TYPES[x]) for n, x in fields])
            self.layer.updateFields()

    def _add(self, rows: Mapping[int, Row]) -> None:
        features = []
        for wkb, *cells in rows.values():
            feature = QgsFeature()
            feature.setGeometry(geometry_of(wkb))
            feature.setAttributes(cells)
            features.append(feature)
        added = self.layer.dataProvider().addFeatures(features)[1]
        self.ids.update(zip(rows, (feature.id() for feature in added)))


class EditableView(ResultView):
    """A view that is also an input device. Its features keep their ids as their rows change.

    It never starts, commits or rolls back an editing session, since QGIS may then do the same to
    other layers. It only takes the edits out of the layer's buffer.
    """

    def __init__(self, layer: Any, geometry: str, fixed: Sequence[str]) -> None:
        super().__init__(layer, geometry)
        self.fixed = fixed  # the columns that cannot be typed in
        self.rows: dict[int, Row] = {}
        self.is_own_change = False
        # A buffered transaction group commits without warning, and so may get to an edit first.
        self.committed = _Buffer({}, set(), {}, {})
        layer.committedFeaturesAdded.connect(
            lambda _, added: self.committed.added.update({f.id(): QgsFeature(f) for f in added})
        )
        layer.committedFeaturesRemoved.connect(lambda _, ids: self.committed.deleted.update(ids))
        layer.committedGeometriesChanges.connect(
            lambda _, moved: self.committed.moved.update(moved)
        )
        layer.committedAttributeValuesChanges.connect(lambda _, x: self.committed.typed.update(x))

    def show(self, table: Table, crs: Any) -> None:
        """Add, remove and change the rows that differ."""
        layer = self.layer
        self.is_own_change = True
        try:
            if self.shown is None:
                self._start_again(Table(), crs)
            self._widen(table.fields)
            self._change(self._in_own_order(table))
        finally:
            self.is_own_change = False
        if layer.crs() != crs:
            layer.setCrs(crs)

    def keys_of(self, ids: Any) -> set[int]:
        """Give the keys of some features."""
        wanted = set(ids)
        return {key for key, own in self.ids.items() if own in wanted}

    def take_edits(self) -> Edits | None:
        """Empty the edit buffer, and give what it held."""
        layer = self.layer
        if any(self.committed):
            return self._take_committed()
        buffer = layer.editBuffer()
        if buffer is None or not layer.undoStack().count() or layer.isEditCommandActive():
            return None
        edits = self._edits_in(
            _Buffer(
                dict(sorted(buffer.addedFeatures().items(), reverse=True)),
                buffer.deletedFeatureIds(),
                buffer.changedGeometries(),
                buffer.changedAttributeValues(),
            )
        )
        columns = [QgsField(column) for column in buffer.addedAttributes()]
        self.is_own_change = True
        try:
            layer.undoStack().setIndex(0)
            layer.undoStack().clear()
            if columns:
                layer.dataProvider().addAttributes(columns)
                layer.updateFields()
        finally:
            self.is_own_change = False
        return edits

    def _take_committed(self) -> Edits:
        """Give the edits that have reached the provider, and put its rows back as they were."""
        edits = self._edits_in(self.committed)
        self.committed = _Buffer({}, set(), {}, {})
        self.layer.dataProvider().truncate()
        self.ids = {}
        self._add(self.rows)
        return edits

    def _edits_in(self, buffer: _Buffer) -> Edits:
        names = self.layer.fields().names()
        keys = {own: key for key, own in self.ids.items()}
        added = buffer.added.values()
        return Edits(
            [(f.geometry(), self._cells(names, dict(enumerate(f.attributes())))) for f in added],
            {keys[own] for own in buffer.deleted if own in keys},
            {keys[own]: QgsGeometry(x) for own, x in buffer.moved.items() if own in keys},
            {keys[own]: self._cells(names, x) for own, x in buffer.typed.items() if own in keys},
            not set(self.layer.dataProvider().fields().names()) <= set(names),
        )

    def _set_access(self) -> None:
        self.layer.setReadOnly(False)

    def _cells(self, names: list[str], values: Mapping[int, Any]) -> dict[str, Any]:
        cells = {names[column]: _as_json(value) for column, value in values.items()}
        return {name: value for name, value in cells.items() if name not in self.fixed}

    def _widen(self, fields: Fields) -> None:
        layer = self.layer
        lacking = [each for each in fields if layer.fields().indexOf(each[0]) < 0]
        if lacking:
            self._add_fields(lacking)
            form = layer.editFormConfig()
            form.setSuppress(type(form).FeatureFormSuppress.SuppressOn)
            for column, name in enumerate(layer.dataProvider().fields().names()):
                form.setReadOnly(column, name in self.fixed)
            layer.setEditFormConfig(form)

    def _in_own_order(self, table: Table) -> dict[int, Row]:
        place = {name: column for column, (name, _) in enumerate(table.fields, 1)}
        columns = [0, *(place.get(name) for name in self.layer.dataProvider().fields().names())]
        return {
            key: [None if column is None else row[column] for column in columns]
            for key, row in table.rows.items()
        }

    def _change(self, rows: dict[int, Row]) -> None:
        """Write beneath the edit buffer, and tell the attribute table and the vertex tool."""
        layer = self.layer
        provider = layer.dataProvider()
        before = self.rows
        self.rows = rows
        if rows == before:
            return
        gone = [self.ids.pop(key) for key in before.keys() - rows.keys()]
        changed = [key for key in rows if key in before and rows[key] != before[key]]
        moved = {
            self.ids[k]: geometry_of(rows[k][0]) for k in changed if rows[k][0] != before[k][0]
        }
        provider.deleteFeatures(gone)
        provider.changeGeometryValues(moved)
        provider.changeAttributeValues({self.ids[k]: dict(enumerate(rows[k][1:])) for k in changed})
        self._add({key: row for key, row in rows.items() if key not in before})
        layer.deselect(gone)
        layer.updateExtents()
        for own in gone:
            layer.featureDeleted.emit(own)
        for own, shape in moved.items():
            layer.geometryChanged.emit(own, shape)
        layer.dataChanged.emit()
        layer.triggerRepaint()


def _as_json(value: Any) -> Any:
    value = plain(value)
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate) or None
    if isinstance(value, float) and value - value != 0:
        return None
    return value if value is None or isinstance(value, (bool, int, float, str)) else str(value)
