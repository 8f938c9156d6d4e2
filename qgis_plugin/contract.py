"""What the bundled engine takes, as the packaging step recorded it from the engine's own code."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent
_RECORD = json.loads((FOLDER / "contract.json").read_text("utf-8"))

VERSION: str = _RECORD["version"]
SETTINGS: dict[str, dict[str, Any]] = _RECORD["settings"]
INPUTS: dict[str, dict[str, Any]] = _RECORD["inputs"]
COMMANDS: dict[str, dict[str, list[str]]] = _RECORD["commands"]
# The levels of image quality in each edition of IEC 62676-4, in px/m.
EDITIONS: dict[int, dict[str, float]] = {int(year): x for year, x in _RECORD["editions"].items()}
PLAN_TABLES: str = _RECORD["plan_tables"]  # a pattern for the names of those that a plan may hold
# A plan's layers and those of a comparison, with their titles, from the top of the map down.
ALL_LAYERS: dict[str, str] = _RECORD["plan_layers"]
CHANGE_LAYERS: dict[str, str] = _RECORD["change_layers"]
# A project has its own obstacles, so a plan's copies of them are not usually shown.
PLAN_LAYERS = {name: x for name, x in ALL_LAYERS.items() if name not in ("walls", "buildings")}
CAMERA_COLUMNS: dict[str, dict[str, Any]] = _RECORD["camera_columns"]
GEOMETRIES: dict[str, str] = _RECORD["geometries"]  # of a plan's layers
SHAPE_KINDS: dict[str, dict[str, Any]] = _RECORD["shape_kinds"]
STYLES: dict[str, str] = _RECORD["styles"]  # QML for the layers that are edited
GENERIC_MODELS: list[str] = _RECORD["generic_models"]
LOCAL_CRS: str = _RECORD["local_crs"]  # plain metres, as WKT
SAMPLE = FOLDER / "sample" / "helsinki.gpkg"
OVERWRITE_LABEL = "Replace the output of an earlier run"
FROM_LABEL = "Stored plan"
# The column that holds the values of an expression is named after its setting.
COMPUTED = "computed_"


def is_raster(role: str) -> bool:
    """Tell whether an input is a raster."""
    return bool(INPUTS[role]["shapes"] == ["raster"])


def in_qgis_words(message: str) -> str:
    """Show the settings that a message puts in backticks by their labels."""
    labels = {name: entry["label"] for name, entry in {**SETTINGS, **INPUTS}.items()}
    labels.update(overwrite=OVERWRITE_LABEL, from_plan=FROM_LABEL)

    def shown(found: re.Match[str]) -> str:
        label = f"“{labels.get(found[1], found[1])}”"
        return f"{label} to {_with_fallback(found[1], found[2])}" if found[2] else label

    message = re.sub(rf"'{COMPUTED}(\w+)'", r"the expression for `\1`", message)
    return re.sub(r'`(\w+)(?:="([^`]+) or [A-Z]+")?`', shown, message)


def _with_fallback(name: str, field: str) -> str:
    """Write the engine's value "FIELD or NUMBER" as QGIS takes it."""
    if SETTINGS[name]["kind"] == "field":
        return "a field that is filled in"
    example = repr(SETTINGS[name]["default"] or 1)
    value = "…" if field.startswith(COMPUTED) else f'"{field}"'
    return f"an expression such as coalesce({value}, {example}), with the button beside it"
