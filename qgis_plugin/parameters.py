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
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsPropertyDefinition,
    QgsUnitTypes,
)

from .contract import COMMANDS, FROM_LABEL, INPUTS, SETTINGS, is_raster

# QGIS has read the files already, by the settings of each layer.
READ_BY_QGIS = ("x_column", "y_column", "wkt_column", "encoding")
_FIRST = ("sites", "targets", "obstacles", "buildings", "lines", "poles", "areas", "ends")
# These inputs stand in the same group as a setting that goes with them.
_BESIDE = {
    "catalogue": "fov",
    "privacy_zones": "privacy_range",
    "existing": "existing_fov",
    **dict.fromkeys(("hubs", "streets"), "trench_cost"),
    **dict.fromkeys(("terrain", "canopy", "surface", "trees"), "terrain_unit"),
}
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
    inputs = COMMANDS[command]["inputs"]
    required = COMMANDS[command]["required"]
    # A stored plan stands in for every input.
    resumes = "plan_cameras" in inputs
    is_audit = command == "audit"
    first = {*_FIRST, "existing"} - {"sites"} if is_audit else {*required, *_FIRST}
    made = [_source(name, name in required and not resumes, name in first) for name in inputs]
    made += [_more(name) for name in inputs if INPUTS[name]["many"]]
    if resumes:
        stored = QgsProcessingParameterFile(
            "FROM_PLAN", FROM_LABEL, extension="gpkg", optional=True
        )
        text = (
            "A plan to go on from, on its own terms. Whatever is set here replaces what it holds."
        )
        made.append(described(stored, text, True))
    for name in settings_of(command):
        common = SETTINGS[name]["common"] and not (is_audit and name == "cameras")
        made.append(_setting(name, inputs, common or command == "report"))
    return made


def heading_of(parameter: Any) -> str:
    """Give the heading that a parameter stands under. They are those of the command line."""
    name = parameter.name().lower()
    if name in SETTINGS:
        return str(SETTINGS[name]["heading"])
    role = name.replace("more_", "")
    if role in _BESIDE:
        return str(SETTINGS[_BESIDE[role]]["heading"])
    return "Inputs" if role == "from_plan" or role in INPUTS else "Output"


def default_of(parameter: Any) -> str:
    """Give the value that the engine takes when a parameter is not set, or ""."""
    entry = SETTINGS.get(parameter.name().lower(), {"default": None})
    if entry["default"] is None or entry["kind"] == "flag":
        return ""
    return f"{entry['default']}{'' if entry['unit'] in ('', '°') else ' '}{entry['unit']}"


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


def _source(name: str, required: bool, first: bool) -> Any:
    entry = INPUTS[name]
    if is_raster(name):
        parameter = QgsProcessingParameterRasterLayer(name.upper(), entry["label"], None, True)
        return described(parameter, entry["help"], True)
    types = [_SHAPES[shape] for shape in entry["shapes"]] or [_TYPES.TypeVector]
    parameter = QgsProcessingParameterFeatureSource(
        name.upper(), entry["label"], types, None, not required
    )
    return described(parameter, entry["help"], not first)


def _more(name: str) -> Any:
    label = INPUTS[name]["label"].lower()
    parameter = QgsProcessingParameterMultipleLayers(
        f"MORE_{name.upper()}", f"More {label}", _TYPES.TypeVectorAnyGeometry, None, True
    )
    text = f"Further layers of {label}. “Selected features only”, above, holds for these too."
    return described(parameter, text, True)


def _setting(name: str, inputs: list[str], common: bool) -> Any:
    """Make a parameter that is unset by default, so that any value which is typed counts."""
    entry = SETTINGS[name]
    key = name.upper()
    kind = entry["kind"]
    default = entry["default"]
    text = entry["help"]
    label = entry["label"] + _UNITS.get(entry["unit"], "")
    if default is not None and kind != "flag":
        text += f" The default is {default}."
    if kind == "flag":
        parameter = QgsProcessingParameterBoolean(key, label, default)
    elif kind == "choice":
        parameter = QgsProcessingParameterEnum(
            key, label, entry["choices"], False, None, True, True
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
        parameter = _number(key, entry, label)
    if entry["per"] in inputs and kind != "field":
        text += _PER_FEATURE
        template = QgsPropertyDefinition.StandardPropertyTemplate.String
        parameter.setIsDynamic(True)
        parameter.setDynamicLayerParameterName(entry["per"].upper())
        parameter.setDynamicPropertyDefinition(QgsPropertyDefinition(key, entry["label"], template))
    return described(parameter, text, not common)


def _number(key: str, entry: dict[str, Any], label: str) -> Any:
    if entry["kind"] == "length":
        # With no parent layer this is on the ground, and its widget shows and converts the unit.
        parameter = QgsProcessingParameterDistance(key, entry["label"], None, "", True)
        parameter.setDefaultUnit(QgsUnitTypes.DistanceUnit.DistanceMeters)
    else:
        types = QgsProcessingParameterNumber.Type
        number = types.Integer if entry["kind"] == "count" else types.Double
        parameter = QgsProcessingParameterNumber(key, label, number, None, True)
    parameter.setMinimum(entry["low"])
    if entry["high"] is not None:
        parameter.setMaximum(entry["high"])
    parameter.setMetadata({"widget_wrapper": {"decimals": 4 if entry["kind"] == "number" else 2}})
    return parameter
