"""The unsaved drafts that release 0.3.0 left in the profile, and its links to input layers."""

from __future__ import annotations

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer

from .. import engine
from .design import Design, Link
from .rows import wkt_of
from .shelf import Unsaved, unsaved

_STATE = "draft.json"


def left_behind() -> list[Unsaved]:
    """List the drafts with unsaved work."""
    found = []
    for path in (engine.home() / "drafts").glob(f"*/{_STATE}"):
        with suppress(OSError, ValueError, TypeError, KeyError):
            draft = read(path.parent)
            if draft["unsaved"]:
                at = os.path.getmtime(path)
                found.append(unsaved(path.parent, draft["name"], at, draft["headline"]))
    return found


def is_draft(folder: Path) -> bool:
    """Tell a draft from a history."""
    return (folder / _STATE).is_file()


def read(folder: Path) -> dict[str, Any]:
    """Give a draft's state. Its files are in its folder, wherever the profile has moved to."""
    draft = dict(json.loads((folder / _STATE).read_text("utf-8")))
    for name in ("plan", "cameras", "forbid"):
        path, bar, rest = draft[name].partition("|")
        file = path.replace("\\", "/").rpartition("/")[2]
        draft[name] = file and f"{folder / file}{bar}{rest}"
    return draft


def with_edits(design: Design, draft: dict[str, Any]) -> Design:
    """Give a design a draft's settings, and the places that it forbade."""
    for flag, value in draft["settings"].items():
        design = design.with_setting(flag.replace("-", "_"), value)
    if draft["forbid"]:
        layer = QgsVectorLayer(draft["forbid"].partition("|title=")[0], "", "ogr")
        for camera in layer.getFeatures():
            design = design.with_shape("ban", wkt_of(camera.geometry()))
    return design


def links_of(found: list[dict[str, Any]]) -> tuple[Link, ...]:
    """Read links as that release wrote them."""
    return tuple(Link(**link) for link in found)
