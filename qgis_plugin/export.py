"""Copying what QGIS has in hand, selections and unsaved edits included, to a GeoPackage."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt import QtCore

from .child import Cancelled
from .contract import EXPORT_FILE

_ID, _GEOMETRY = "fullview_id", "fullview_geometry"
_TYPES = QtCore.QMetaType.Type if Qgis.QGIS_VERSION_INT >= 33800 else QtCore.QVariant
_TEXT = _TYPES.QString if Qgis.QGIS_VERSION_INT >= 33800 else _TYPES.String


def export(
    source: Any, folder: Path, computed: Mapping[str, Any], scope: Any, context: Any, feedback: Any
) -> str:
    """Write a feature source, with a column for each property in `computed`, and give its address.

    Features keep their ids, so messages and results can be traced to the layer.
    """
    # The engine repairs invalid shapes and reports them, where QGIS would stop or skip them.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    features = []
    for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
        if feedback.isCanceled():
            raise Cancelled
        features.append(feature)
    # Unsaved features have negative ids, counting down.
    features.sort(key=lambda feature: (feature.id() < 0, abs(feature.id())))
    kept = [i for i, field in enumerate(source.fields()) if not _is_row_id(field, features)]
    fields = _fields([source.fields()[i] for i in kept], list(computed))

    folder.mkdir()
    name = re.sub(r"^(?=gpkg|sqlite|\W|$)|[|\"]", "_", source.sourceName(), flags=re.IGNORECASE)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = "GPKG", name, "UTF-8"
    options.layerOptions = [f"FID={_ID}", f"GEOMETRY_NAME={_GEOMETRY}", "SPATIAL_INDEX=NO"]
    writer = QgsVectorFileWriter.create(
        str(folder / EXPORT_FILE),
        fields,
        _file_type(source.wkbType()),
        source.sourceCrs(),
        context.transformContext(),
        options,
    )
    try:
        last = -1
        for feature in features:
            if feedback.isCanceled():
                raise Cancelled
            last = max(feature.id(), last + 1)
            scope.setFeature(feature)
            values, copy = feature.attributes(), QgsFeature(fields)
            extra = [prop.valueAsString(scope)[0] or None for prop in computed.values()]
            copy.setAttributes([last, *(values[i] for i in kept), *extra])
            geometry = feature.geometry()
            geometry.convertToStraightSegment()
            copy.setGeometry(geometry)
            if not writer.addFeature(copy):
                raise QgsProcessingException(
                    f"{source.sourceName()} could not be copied: {writer.errorMessage()}"
                )
    finally:
        del writer  # which closes the file
    return f"{folder / EXPORT_FILE}|layername={name}"


def _file_type(wkb_type: Any) -> Any:
    """Let any shape into the file, for providers whose features differ from their layer's type."""
    return wkb_type if wkb_type == QgsWkbTypes.Type.NoGeometry else QgsWkbTypes.Type.Unknown


def _is_row_id(field: Any, features: list[Any]) -> bool:
    """Tell whether a field is only the id that QGIS shows as a GeoPackage's first column."""
    saved = [feature for feature in features if feature.id() >= 0]
    return field.name() == "fid" and bool(saved) and all(f["fid"] == f.id() for f in saved)


def _fields(own: list[Any], computed: list[str]) -> Any:
    """Name the columns apart whatever their case, as a GeoPackage needs."""
    fields, used = QgsFields(), {name.lower() for name in (_ID, _GEOMETRY, *computed)}
    fields.append(QgsField(_ID, _TYPES.LongLong))
    for field in own:
        name, number = field.name(), 1
        while name.lower() in used:
            number += 1
            name = f"{field.name()}_{number}"
        used.add(name.lower())
        copy = QgsField(field)
        copy.setName(name)
        fields.append(copy)
    for name in computed:
        fields.append(QgsField(name, _TEXT))
    return fields
