"""Copying what QGIS has in hand, selections and unsaved edits included, to a GeoPackage."""

from __future__ import annotations

import hashlib
import os
import re
import sqlite3
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsExpression,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt import QtCore

from .child import Cancelled

_ID = "fullview_id"
_GEOMETRY = "fullview_geometry"
_SRS_ID = 100_000
TYPES = QtCore.QMetaType.Type if Qgis.QGIS_VERSION_INT >= 33800 else QtCore.QVariant
TEXT = TYPES.QString if Qgis.QGIS_VERSION_INT >= 33800 else TYPES.String


class Export:
    """A layer that is ready to be copied. Make it on the main thread, and write it on any.

    QGIS ties a CRS's definition to the thread that first needs it, and drops the definition when
    that thread ends. So the CRS is turned into text here, and no worker thread ever touches it.
    """

    def __init__(self, source: Any, layer: Any = None, scope: Any = None) -> None:
        crs = source.sourceCrs()
        self.source = source
        self.scope = scope
        self.title = source.sourceName()
        self.wkt = (
            crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2019) if crs.isValid() else ""
        )
        self.origin = file_of(layer)
        self.layer_id = "" if layer is None else layer.id()
        self.is_part = False  # whether only some of the layer's features were picked
        self.computed: dict[str, tuple[str, Any]] = {}  # column: (label, expression)
        self.wanted: Callable[[Any], bool] = lambda _: True

    def compute(self, column: str, label: str, text: str) -> None:
        """Add a column with the values of an expression, which must be a correct one."""
        expression = QgsExpression(text)
        if expression.hasParserError():
            raise QgsProcessingException(
                f"The expression for “{label}” has a mistake: "
                f"{expression.parserErrorString().strip()}"
            )
        self.computed[column] = (label, expression)

    def lacks(self, column: str) -> list[str]:
        """List the fields that a computed column needs and this layer does not have."""
        needed = self.computed[column][1].referencedColumns() - {QgsFeatureRequest.ALL_ATTRIBUTES}
        return sorted(name for name in needed if self.source.fields().lookupField(name) < 0)

    def write(self, path: Path, cancelled: Callable[[], bool] = lambda: False) -> str:
        """Write the features, and give their address for the engine.

        Features keep their ids, so messages and results can be traced to the layer.
        """
        own = self.source.fields()
        features = self._features(cancelled)
        kept = [i for i, field in enumerate(own) if not _is_row_id(field, features)]
        computed = {
            column: found for column, found in self.computed.items() if not self.lacks(column)
        }
        fields = _fields([own[i] for i in kept], list(computed))
        name = re.sub(r"^(?=gpkg|sqlite|summary$|\W|$)|[|\"]", "_", self.title, flags=re.IGNORECASE)
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = "GPKG"
        options.layerName = name
        options.fileEncoding = "UTF-8"
        options.layerOptions = [f"FID={_ID}", f"GEOMETRY_NAME={_GEOMETRY}", "SPATIAL_INDEX=NO"]
        writer = QgsVectorFileWriter.create(
            str(path),
            fields,
            _file_type(self.source.wkbType()),
            QgsCoordinateReferenceSystem(),
            QgsCoordinateTransformContext(),
            options,
        )
        try:
            last = -1
            for feature in features:
                if cancelled():
                    raise Cancelled
                last = max(feature.id(), last + 1)
                values = feature.attributes()
                copy = QgsFeature(fields)
                copy.setAttributes(
                    [last, *(values[i] for i in kept), *self._values(computed, feature)]
                )
                geometry = feature.geometry()
                geometry.convertToStraightSegment()
                copy.setGeometry(geometry)
                if not writer.addFeature(copy):
                    raise QgsProcessingException(
                        f"{self.title} could not be copied: {writer.errorMessage()}"
                    )
        finally:
            del writer  # which closes the file
        self._describe(path)
        return f"{path}|layername={name}|title={name}"

    def _features(self, cancelled: Callable[[], bool]) -> list[Any]:
        # The engine repairs invalid shapes and reports them, where QGIS would stop or skip them.
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        flags = [unchecked] if isinstance(self.source, QgsProcessingFeatureSource) else []
        features = []
        for feature in self.source.getFeatures(QgsFeatureRequest(), *flags):
            if cancelled():
                raise Cancelled
            if self.wanted(feature):
                features.append(feature)
        # Unsaved features have negative ids, counting down.
        return sorted(features, key=lambda feature: (feature.id() < 0, abs(feature.id())))

    def _values(self, computed: Mapping[str, tuple[str, Any]], feature: Any) -> list[str | None]:
        values = []
        for label, expression in computed.values():
            self.scope.setFeature(feature)
            value = expression.evaluate(self.scope)
            if expression.hasEvalError():
                raise QgsProcessingException(
                    f"The expression for “{label}” fails at feature {feature.id()} of "
                    f"{self.title}: {expression.evalErrorString()}"
                )
            empty = plain(value) is None
            # A fourth decimal keeps 1.125 from looking like a thousand and more.
            values.append(
                None if empty else f"{value:.10f}" if isinstance(value, float) else str(value)
            )
        return values

    def _describe(self, path: Path) -> None:
        """Give the copy its CRS and, from a GeoPackage, the data's credit and a plan's summary."""
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            if self.wkt:
                row = ("QGIS", _SRS_ID, "NONE", _SRS_ID, self.wkt)
                database.execute(
                    "INSERT INTO gpkg_spatial_ref_sys (srs_name, srs_id, organization, "
                    "organization_coordsys_id, definition) VALUES (?, ?, ?, ?, ?)",
                    row,
                )
                database.execute("UPDATE gpkg_contents SET srs_id = ?", (_SRS_ID,))
                database.execute("UPDATE gpkg_geometry_columns SET srs_id = ?", (_SRS_ID,))
            if self.origin[0].lower().endswith(".gpkg") and os.path.isfile(self.origin[0]):
                with suppress(sqlite3.Error):
                    database.execute("ATTACH ? AS origin", self.origin[:1])
                    database.execute(
                        "UPDATE main.gpkg_contents SET description = (SELECT description FROM "
                        "origin.gpkg_contents WHERE table_name = ?)",
                        self.origin[1:],
                    )
                    database.execute("CREATE TABLE main.summary AS SELECT * FROM origin.summary")


def file_of(layer: Any) -> tuple[str, str]:
    """Give the file that a layer comes from and its name there, or empty text."""
    if layer is None:
        return "", ""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return str(parts.get("path") or ""), str(parts.get("layerName") or "")


def plain(value: Any) -> Any:
    """Give a cell's value, with None for an empty one."""
    return None if isinstance(value, QtCore.QVariant) and value.isNull() else value


def fingerprint(features: Iterable[Any]) -> str:
    """Sum up what some features hold, whatever their order and their ids."""
    total = 0
    for feature in features:
        cells = [plain(value) for value in feature.attributes()]
        if (row_id := feature.fieldNameIndex("fid")) >= 0:
            del cells[row_id]
        # Saving a layer may change the type of a number, or of a shape.
        shape = feature.geometry()
        shape.convertToMultiType()
        text = repr([float(cell) if isinstance(cell, int) else cell for cell in cells])
        digest = hashlib.sha256(text.encode() + bytes(shape.asWkb())).digest()
        total += int.from_bytes(digest[:8], "big")
    return f"{total:x}"


def _file_type(wkb_type: Any) -> Any:
    """Let any shape into the file, for providers whose features differ from their layer's type."""
    return wkb_type if wkb_type == QgsWkbTypes.Type.NoGeometry else QgsWkbTypes.Type.Unknown


def _is_row_id(field: Any, features: list[Any]) -> bool:
    """Tell whether a field is only the id that QGIS shows as a GeoPackage's first column."""
    if field.name() != "fid":
        return False
    saved = [feature for feature in features if feature.id() >= 0]
    if saved:
        return all(feature["fid"] == feature.id() for feature in saved)
    # Until a feature is saved, QGIS fills the column with a word such as "Autogenerate".
    return field.isNumeric() and not all(isinstance(f["fid"], (int, float)) for f in features)


def _fields(own: list[Any], computed: list[str]) -> Any:
    """Name the columns apart whatever their case, as a GeoPackage needs."""
    fields = QgsFields()
    used = {name.lower() for name in (_ID, _GEOMETRY, *computed)}
    fields.append(QgsField(_ID, TYPES.LongLong))
    for field in own:
        name = field.name()
        number = 1
        while name.lower() in used:
            number += 1
            name = f"{field.name()}_{number}"
        used.add(name.lower())
        copy = QgsField(field)
        copy.setName(name)
        fields.append(copy)
    for name in computed:
        fields.append(QgsField(name, TEXT))
    return fields
