"""Processing parameters for the engine's inputs and settings."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterDistance,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsPropertyDefinition,
    QgsUnitTypes,
)

from .contract import COMMANDS, INPUTS, SETTINGS, is_raster

# QGIS has read the files already, by the settings of each layer.
READ_BY_QGIS = ("x_column", "y_column", "wkt_column", "encoding")
_FIRST = ("sites", "targets", "obstacles", "buildings", "lines", "poles")
_TYPES = QgsProcessing.SourceType
_SHAPES = {
    "point": _TYPES.TypeVectorPoint,
    "line": _TYPES.TypeVectorLine,
    "polygon": _TYPES.TypeVectorPolygon,
}
_UNITS = {"°": " (degrees)", "s": " (seconds)", "px/m": " (px/m or a level)"}
_PER_FEATURE = " The button beside it takes a field or an expression instead."


def settings_of(command: str) -> list[str]:
    """List the settings of a command that QGIS offers."""
    return [name for name in COMMANDS[command]["settings"] if name not in READ_BY_QGIS]


def for_command(command: str) -> list[Any]:
    """Make a command's parameters."""
    inputs, required = COMMANDS[command]["inputs"], COMMANDS[command]["required"]
    made = [_source(name, name in required) for name in inputs]
    made += [_more(name) for name in inputs if INPUTS[name]["many"]]
    made += [_setting(name, inputs) for name in settings_of(command)]
    return made


def is_advanced(parameter: Any) -> bool:
    """Tell whether a parameter is in the advanced section."""
    return bool(parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagAdvanced)


def described(parameter: Any, text: str, advanced: bool = False) -> Any:
    """Give a parameter its help, and its place."""
    parameter.setHelp(text)
    if advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def destination(
    name: str, label: str, kinds: str, text: str, optional: bool = False, made: bool = True
) -> Any:
    """Make a parameter for a file to write."""
    return described(
        QgsProcessingParameterFileDestination(name, label, kinds, None, optional, made), text
    )


def _source(name: str, required: bool) -> Any:
    entry = INPUTS[name]
    if is_raster(name):
        parameter = QgsProcessingParameterRasterLayer(name.upper(), entry["label"], None, True)
        return described(parameter, entry["help"], True)
    types = [_SHAPES[shape] for shape in entry["shapes"]] or [_TYPES.TypeVector]
    parameter = QgsProcessingParameterFeatureSource(
        name.upper(), entry["label"], types, None, not required
    )
    return described(parameter, entry["help"], not required and name not in _FIRST)


def _more(name: str) -> Any:
    label = INPUTS[name]["label"].lower()
    parameter = QgsProcessingParameterMultipleLayers(
        f"MORE_{name.upper()}", f"More {label}", _TYPES.TypeVectorAnyGeometry, None, True
    )
    return described(parameter, f"Further layers of {label}, used whole.", True)


def _setting(name: str, inputs: list[str]) -> Any:
    entry, key = SETTINGS[name], name.upper()
    kind, default, text = entry["kind"], entry["default"], entry["help"]
    label = entry["label"] + _UNITS.get(entry["unit"], "")
    optional = default is None
    if kind == "flag":
        parameter = QgsProcessingParameterBoolean(key, label, default)
    elif kind == "choice":
        parameter = QgsProcessingParameterEnum(
            key, label, entry["choices"], False, default, False, True
        )
    elif kind == "field":
        parameter = QgsProcessingParameterField(
            key, label, None, entry["per"].upper(), optional=True
        )
    elif kind == "file":
        parameter = destination(key, label, "LP files (*.lp);;MPS files (*.mps)", text, True, False)
    elif kind in ("text", "share", "quality"):
        parameter = QgsProcessingParameterString(key, label, None, False, True)
    else:
        parameter = _number(key, entry, label, optional)
    if entry["per"] in inputs and kind != "field":
        text += _PER_FEATURE
        template = QgsPropertyDefinition.StandardPropertyTemplate.String
        parameter.setIsDynamic(True)
        parameter.setDynamicLayerParameterName(entry["per"].upper())
        parameter.setDynamicPropertyDefinition(QgsPropertyDefinition(key, entry["label"], template))
    return described(parameter, text, not entry["common"])


def _number(key: str, entry: dict[str, Any], label: str, optional: bool) -> Any:
    if entry["kind"] == "length":
        # With no parent layer this is on the ground, and its widget shows and converts the unit.
        parameter = QgsProcessingParameterDistance(
            key, entry["label"], entry["default"], "", optional
        )
        parameter.setDefaultUnit(QgsUnitTypes.DistanceUnit.DistanceMeters)
    else:
        types = QgsProcessingParameterNumber.Type
        number = types.Integer if entry["kind"] == "count" else types.Double
        parameter = QgsProcessingParameterNumber(key, label, number, entry["default"], optional)
    parameter.setMinimum(entry["low"])
    if entry["high"] is not None:
        parameter.setMaximum(entry["high"])
    parameter.setMetadata({"widget_wrapper": {"decimals": 4 if entry["kind"] == "number" else 2}})
    return parameter
