"""The values that each tool's dialog opens with. They are kept in the project."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject, QgsProperty, QgsXmlUtils
from qgis.PyQt.QtXml import QDomDocument

from .contract import SETTINGS

Values = dict[str, Any]
_SCOPE = "fullview"
# For each layer that our tools make, the parameter that it fills in each tool.
_JUDGING = ("plan", "audit", "curve")
_FILLS = {
    "sites": dict.fromkeys(("plan", "curve"), "SITES"),
    "targets": dict.fromkeys(_JUDGING, "TARGETS"),
    "obstacles": {
        **dict.fromkeys(_JUDGING, "OBSTACLES"),
        "sites": "BUILDINGS",
        "routes": "OBSTACLES",
    },
    "routes": dict.fromkeys(_JUDGING, "TARGETS"),
    "walls": dict.fromkeys(_JUDGING, "MORE_OBSTACLES"),
    "cameras": {"audit": "EXISTING"},
}


def recall(tool: str) -> Values:
    """Give the values that a tool was last run with in this project."""
    document = QDomDocument()
    document.setContent(QgsProject.instance().readEntry(_SCOPE, f"last/{tool}")[0])
    values = QgsXmlUtils.readVariant(document.documentElement())
    return values if isinstance(values, dict) else {}


def remember(tool: str, values: Values) -> None:
    """Keep a tool's values in the project."""
    document = QDomDocument()
    given = {name: value for name, value in values.items() if value is not None}
    document.appendChild(QgsXmlUtils.writeVariant(given, document))
    QgsProject.instance().writeEntry(_SCOPE, f"last/{tool}", document.toString())


def suggest(name: str, layer: Any) -> None:
    """Have the dialogs open with a layer that was just made, and forget the old layer's fields."""
    for tool, parameter in _FILLS.get(name, {}).items():
        values = {
            key: value
            for key, value in recall(tool).items()
            if not _is_field_of(parameter.lower(), key, value)
        }
        values[parameter] = [layer.id()] if parameter.startswith("MORE_") else layer.id()
        if name == "routes":
            values["MODE"] = "route"
        elif parameter == "TARGETS" and values.get("MODE") == "route":
            del values["MODE"]
        remember(tool, values)


def _is_field_of(role: str, key: str, value: Any) -> bool:
    setting = SETTINGS.get(key.lower())
    if not setting or setting["per"] != role:
        return False
    return setting["kind"] == "field" or isinstance(value, QgsProperty)
