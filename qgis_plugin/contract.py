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
QUALITY_LEVELS: dict[str, float] = _RECORD["quality_levels"]
PLAN_TABLES: str = _RECORD["plan_tables"]  # a pattern for the names of those that a plan may hold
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
    """Name settings by their labels, and turn advice about empty cells into steps in QGIS."""
    labels = {name: entry["label"] for name, entry in {**SETTINGS, **INPUTS}.items()}
    labels.update(overwrite=OVERWRITE_LABEL, from_plan=FROM_LABEL)
    message = re.sub(r'set `(\w+)` to "([^"]+) or (NUMBER|MODE)"', _coalesce, message)
    message = message.replace(
        'to a number or to "FIELD or NUMBER"', "to a number, or fill in its field"
    )
    message = re.sub(rf"'{COMPUTED}(\w+)'", r"the expression for `\1`", message)
    return re.sub(r"`(\w+)`", lambda found: f"“{labels.get(found[1], found[1])}”", message)


def _coalesce(found: re.Match[str]) -> str:
    name = found[1]
    field = found[2]
    if SETTINGS[name]["kind"] == "field":
        return "choose a field that is filled in"
    example = "'full'" if found[3] == "MODE" else SETTINGS[name]["default"] or 1
    value = "…" if field.startswith(COMPUTED) else f'"{field}"'
    return (
        f"click the button beside `{name}`, choose Edit, and enter coalesce({value}, {example}) "
        "with your own value"
    )
