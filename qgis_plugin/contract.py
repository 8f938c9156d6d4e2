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
SAMPLE = FOLDER / "sample" / "helsinki.gpkg"
OVERWRITE_LABEL = "Replace the output of an earlier run"
# Layers reach the engine in files of this name, which mean nothing to the user.
EXPORT_FILE = "QGIS.gpkg"


def is_raster(role: str) -> bool:
    """Tell whether an input is a raster."""
    return bool(INPUTS[role]["shapes"] == ["raster"])


def in_qgis_words(message: str) -> str:
    """Name settings by their labels, and layers by their names in QGIS."""
    labels = {name: entry["label"] for name, entry in {**SETTINGS, **INPUTS}.items()}
    labels["overwrite"] = OVERWRITE_LABEL
    message = re.sub(r'"([^"]+) or NUMBER"', r'the expression coalesce("\1", NUMBER)', message)
    message = re.sub(r"`(\w+)`", lambda found: f"“{labels.get(found[1], found[1])}”", message)
    return message.replace(f"{EXPORT_FILE}:", "")
