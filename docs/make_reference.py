"""Write the reference pages from the declarations. `make generated` runs this."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from gis_fullview.cli.options import flag
from gis_fullview.planning.judging.reasons import Reason
from gis_fullview.schema.layers import LAYERS
from gis_fullview.settings.commands import COMMANDS, INPUTS
from gis_fullview.settings.declarations import SETTINGS, Reading
from gis_fullview.settings.setting import Setting
from gis_fullview.support.log import Alert

_COLUMNS = """# Layers and columns

These are the layers of a plan or an audit, from the top of the map down. Lengths are in metres,
areas in square metres and angles in degrees. [Outputs](outputs.md) explains the rest of the file.
"""
_SETTINGS = """# Settings

A setting has the same name everywhere. The flag `--facing-angle` is the argument `facing_angle` in
Python, and the parameter `FACING_ANGLE` in a QGIS script or model. QGIS's dialogs show its label.

Where the last column names a layer, each feature of that layer may have its own value. Give the
name of the field, or `"FIELD or NUMBER"` to fill its empty cells. [Values](inputs.md#values) says
how numbers and units may be written, and [Planning](planning.md) how the settings work together.

A setting that would change nothing gets a warning. Settings that contradict each other get an
error.
"""
_FIELDS = """# Input layers and their fields

No layer needs any field, except a catalogue. A few fields are read by their name. Any other field
is used only if a [setting](settings.md) names it, as in `--height pole_height`. The fields of sites
and targets are carried into the plan. [Inputs](inputs.md) lists the formats that can be read.
"""
_MESSAGES = """# Reasons and alerts

A program should go by these codes, because the words that people read may change.
"""
_REASONS = """## Why a target is not covered

The column `reason_code` of the layer `targets` has one of these, and `reason` has it in words. In
an audit, the words speak of cameras instead of sites.
"""
_ALERTS = """## Alerts

An alert is a warning that changes how the result should be read. The verdict, the report and the
panel all show it, and the summary's `alerts` lists it by its kind.
"""
_CAMERA_LIST = "`azimuth`, `fov`, `height` and [more](inputs.md#lists-of-cameras)"
_BY_NAME = {
    "sites": "`name`, `address`, `street` and `mount`, for the sheets; `site_cost`, if made by "
    "`sites`",
    "targets": "`name`, for the report; the ids and times of [GPS tracks](routes.md#gps-tracks)",
    "obstacles": "`height` and `base`, if made by `scene`",
    "trees": "`height` and `crown_radius`, if made by `scene`",
    "existing": _CAMERA_LIST,
    "plan_cameras": f"`locked`, {_CAMERA_LIST}",
    "privacy_zones": "`name`, for the report",
    "catalogue": "`model`, `pixels`, `fov`, `cost` and [more](inputs.md#catalogues)",
    "streets": "`bridge` and `tunnel`",
    "lines": "`bridge` and `tunnel`",
}
_REMEDIES = {
    Reason.INSIDE: "Move the target outside",
    Reason.OUT_OF_RANGE: "More sites, a longer range or a lower quality",
    Reason.BLOCKED: "More sites, or the obstacles' heights",
    Reason.OPEN_SIDE: "A site on that side, or an easier mode",
    Reason.GROUND: "Higher cameras, or more sites",
    Reason.TREE: "Cameras beneath the crowns, or more sites",
    Reason.PRIVACY: "Masks, or narrower lenses",
    Reason.AIMED_ELSEWHERE: "Turning those cameras",
    Reason.NO_SPARE: "More sites, or more cameras on a site",
    Reason.BUDGET: "More cameras or money",
    Reason.NOT_NEEDED: "A larger share",
    Reason.CAMERAS_BUSY: "More cameras on a site",
    Reason.NO_WEIGHT: "A weight above 0",
    Reason.FACE_UNSEEN: "Sites ahead of the walker, or a shorter `--seen-for`",
    Reason.MASK: "Higher cameras, or other sites",
}
_MEANINGS = {
    Alert.BRIEF_SEARCH: "Preparing took nearly all of the time limit",
    Alert.SLOW_COMPILE: "Only in older plans: compiling took most of the time limit",
    Alert.OVERRUN: "The run took longer than the time limit",
    Alert.OVER_BUDGET: "The edited plan costs more than its budget",
    Alert.OVER_COUNT: "The edited plan has more cameras than it is allowed",
    Alert.OVER_CAPACITY: "A site has more cameras than it holds",
    Alert.FORBIDDEN_PLACE: "A camera stands in a forbidden place",
    Alert.INSIDE_BUILDING: "A camera stands inside a building, and sees nothing",
    Alert.UNKNOWN_MODEL: "A camera's model is not in the catalogue",
    Alert.REQUIRED_MISSED: "A required target is not covered",
    Alert.NO_TRENCH: "No street joins a camera to a hub, so the cost is too low",
    Alert.SHARE_MASKED: "The masks hide faces that the share to cover needs",
    Alert.MASKS_GUESSED: "A masked camera's lens, height or tilt is not known",
    Alert.FACES_BLURRED: "Some faces are seen at under 125 px/m",
    Alert.FACES_STEEP: "Some faces are seen more steeply than 30°",
    Alert.OBSTACLES_LOST: "Over a tenth of a layer of obstacles could not be used",
    Alert.ZONES_LOST: "Over a tenth of a layer of privacy zones could not be used",
}


def _table(headings: str, rows: Iterable[Iterable[str]]) -> str:
    rule = "|".join("---" for _ in headings.split("|"))
    return f"| {headings} |\n|{rule}|\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _columns() -> list[str]:
    parts = [_COLUMNS]
    for name, layer in LAYERS.items():
        parts.append(f"## {name}\n\n{layer.help}\n")
        if layer.columns:
            rows = ((f"`{column.name}`", column.help) for column in layer.columns)
            parts.append(_table("Column | Meaning", rows))
    return parts


def _setting(setting: Setting[Any]) -> list[str]:
    default = f"`{setting.default}`" if setting.choices else str(setting.default)
    if setting.default is None or setting.kind == "flag":
        default = "Not set"
    is_read_by_qgis = setting in Reading.own() and setting.name != "crs"
    return [
        f"`{flag(setting.name)}`",
        "Not in QGIS" if is_read_by_qgis else setting.label,
        setting.unit or {"money": "Money", "share": "%"}.get(setting.kind, ""),
        default,
        setting.help,
        f"`{setting.per}`" if setting.per else "",
    ]


def _settings() -> list[str]:
    parts = [_SETTINGS]
    for heading in dict.fromkeys(setting.heading for setting in SETTINGS.values()):
        own = [setting for setting in SETTINGS.values() if setting.heading == heading]
        takers = [f"`{name}`" for name, x in COMMANDS.items() if {*x.settings} & {*own}]
        parts.append(f"## {heading}\n\nSome or all of these are taken by {', '.join(takers)}.\n")
        headings = "Flag | Label in QGIS | Unit | Default | Meaning | By field of"
        parts.append(_table(headings, map(_setting, own)))
    return parts


def _fields() -> list[str]:
    parts = [_FIELDS]
    for name, layer in INPUTS.items():
        settings = [f"`{flag(x.name)}`" for x in SETTINGS.values() if x.per == name]
        shapes = ", ".join(shape if layer.is_raster else f"{shape}s" for shape in layer.shapes)
        facts = {
            "Label in QGIS": layer.label,
            "Holds": (shapes or "a table").capitalize(),
            "Several layers": "Yes, by repeating the flag" if layer.many else "No",
            "Fields read by name": _BY_NAME.get(name, ""),
            "Settings that may name a field": ", ".join(settings),
        }
        parts.append(f"## {name}\n\n{layer.help}\n")
        parts.append(_table(f"Flag | `{flag(name)}`", (row for row in facts.items() if row[1])))
    return parts


def _messages() -> list[str]:
    reasons = ((f"`{x.code}`", x.sentence(False).capitalize(), _REMEDIES[x]) for x in Reason if x)
    alerts = ((f"`{alert.name.lower()}`", _MEANINGS[alert]) for alert in Alert)
    return [
        _MESSAGES,
        _REASONS,
        _table("Code | Meaning | What may help", reasons),
        _ALERTS,
        _table("Kind | Meaning", alerts),
    ]


def pages() -> dict[str, str]:
    """Give the text of each page, by the name of its file."""
    makers = {"columns": _columns, "settings": _settings, "fields": _fields, "reasons": _messages}
    return {f"{name}.md": "\n".join(make()) for name, make in makers.items()}


if __name__ == "__main__":
    for file, text in pages().items():
        Path(__file__).with_name(file).write_text(text, "utf-8")
