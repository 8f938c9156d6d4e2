"""An algorithm's layers and settings, as the engine's command line takes them."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameters,
)

from .contract import COMMANDS, COMPUTED, INPUTS, SETTINGS, is_raster
from .export import Export, file_of
from .loading import announcer
from .parameters import settings_of
from .rasters import raster_file

Values = dict[str, Any]


class Inputs:
    """Holds everything on the main thread, so that a worker thread need only copy features."""

    def __init__(self, tool: Any, values: Values, context: Any, folder: Path) -> None:
        self.folder = folder
        self.flags: list[str] = []
        self.files: list[str] = []  # those that the layers come from
        self.notes: list[str] = []
        self.exports: dict[str, list[Export]] = {}
        for role in COMMANDS[tool.key]["inputs"]:
            hold = self._hold_raster if is_raster(role) else self._hold_layers
            hold(tool, role, values, context)
        if values.get("FROM_PLAN"):
            self.flags.append(
                f"--from={os.path.abspath(tool.parameterAsFile(values, 'FROM_PLAN', context))}"
            )
        for name in settings_of(tool.key):
            if QgsProcessingParameters.isDynamic(values, name.upper()):
                self._hold_property(name, values[name.upper()])
            else:
                self.flags += _constant(tool, name, values, context)

    def arguments(self, feedback: Any) -> list[str]:
        """Copy the layers, and give all the flags."""
        for note in self.notes:
            feedback.pushWarning(note)
        feedback.setProgressText("Copying the layers")
        return self.flags + [
            flag(role)
            + "="
            + export.write(self.folder / f"{role}{number}.gpkg", feedback.isCanceled)
            for role, exports in self.exports.items()
            for number, export in enumerate(exports)
        ]

    def _hold_layers(self, tool: Any, role: str, values: Values, context: Any) -> None:
        key = role.upper()
        exports = self.exports.setdefault(role, [])

        def hold(source: Any, layer: Any) -> Export:
            scope = tool.createExpressionContext(values, context, source)
            scope.setFields(source.fields())
            exports.append(Export(source, layer, scope))
            exports[-1].origin = announcer.origin_of(layer) or exports[-1].origin
            self.files.append(file_of(layer)[0])
            return exports[-1]

        source = tool.parameterAsSource(values, key, context)
        first: Any = values.get(key)
        has_options = isinstance(first, QgsProcessingFeatureSourceDefinition)
        selected_only = has_options and first.selectedFeaturesOnly
        if source is not None:
            export = hold(source, tool.parameterAsVectorLayer(values, key, context))
            filtered = getattr(first, "filterExpression", "")
            export.is_part = has_options and bool(
                selected_only or first.featureLimit >= 0 or filtered
            )
        elif first:
            raise QgsProcessingException(tool.invalidSourceError(values, key))
        for layer in (
            tool.parameterAsLayerList(values, f"MORE_{key}", context)
            if INPUTS[role]["many"]
            else []
        ):
            export = hold(QgsProcessingFeatureSource(layer, context), layer)
            selection = set(layer.selectedFeatureIds())
            if selection and selected_only:
                export.is_part = True
                export.wanted = lambda feature, ids=selection: feature.id() in ids  # type: ignore[misc]
            elif selection:
                self.notes.append(
                    f"{layer.name()} has a selection, but all of it is used. Tick “Selected "
                    f"features only” under “{INPUTS[role]['label']}” to use the selections."
                )

    def _hold_raster(self, tool: Any, role: str, values: Values, context: Any) -> None:
        layer = tool.parameterAsRasterLayer(values, role.upper(), context)
        if layer is not None:
            targets = [export.source for export in self.exports["targets"]]
            path = raster_file(layer, INPUTS[role]["label"], targets, self.folder / role, context)
            self.flags.append(f"{flag(role)}={path}")
        elif values.get(role.upper()):
            raise QgsProcessingException(tool.invalidRasterError(values, role.upper()))

    def _hold_property(self, name: str, prop: Any) -> None:
        column = prop.field() or COMPUTED + name
        label = SETTINGS[name]["label"]
        self.flags.append(f'{flag(name)}="{column}"')
        exports = [] if prop.field() else self.exports[SETTINGS[name]["per"]]
        for export in exports:
            export.compute(column, label, prop.asExpression())
        if exports and all(export.lacks(column) for export in exports):
            raise QgsProcessingException(
                f"The expression for “{label}” uses the field “{exports[0].lacks(column)[0]}”, "
                f"which {exports[0].title} does not have."
            )


def flag(name: str) -> str:
    """Give the flag of a parameter."""
    return "--" + name.lower().replace("_", "-")


def _constant(tool: Any, name: str, values: Values, context: Any) -> list[str]:
    key = name.upper()
    kind = SETTINGS[name]["kind"]
    if kind == "flag":
        return [flag(name)] if tool.parameterAsBoolean(values, key, context) else []
    text = tool.parameterAsString(values, key, context)
    if kind == "file" or not text.strip():
        return []
    if kind not in ("choice", "field", "text", "share", "quality"):
        # A fourth decimal keeps 1.125 from looking like a thousand and more.
        text = re.sub(r"(\.\d{3})$", r"\g<1>0", repr(tool.parameterAsDouble(values, key, context)))
    return [f'{flag(name)}="{text}"' if kind == "field" else f"{flag(name)}={text}"]
