"""Finding the engine's Python, and running one of its commands."""

from __future__ import annotations

import json
import os
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingException, QgsSettings

from . import child
from .contract import VERSION, in_qgis_words

VARIABLE = "GIS_FULLVIEW_PYTHON"
SETTING = "FULLVIEW_PYTHON"
INSTALL = "Click Plugins > Full View > Install the engine."
_OPTIONS = "Settings > Options > Processing > Providers > Full View"


def home() -> Path:
    """Give the folder of installed engines. It is outside the plugin, which upgrades replace."""
    return Path(QgsApplication.qgisSettingsDirPath()) / "fullview"


def new_folder(parent: Path, prefix: str = "") -> Path:
    """Make a folder with a new name.

    On Windows, tempfile would never give up on a read-only one.
    """
    folder = parent / f"{prefix}{uuid.uuid4().hex[:8]}"
    folder.mkdir(parents=True)
    return folder


def python_in(environment: Path) -> Path:
    """Give the interpreter of a virtual environment."""
    return environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def named_python() -> tuple[str, str]:
    """Give the Python that the user named, if any, and where they named it."""
    if os.environ.get(VARIABLE):
        return os.environ[VARIABLE], f"the variable {VARIABLE}"
    return str(QgsSettings().value(f"Processing/Configuration/{SETTING}", "") or ""), _OPTIONS


def find_python() -> Path:
    """Give the engine's Python, or say what to click."""
    named, where = named_python()
    if named:
        if not Path(named).is_file():
            raise QgsProcessingException(
                f"There is no Python at {named}. Correct or clear {where}."
            )
        return Path(named)
    pointer = home() / "current.txt"
    python = python_in(home() / pointer.read_text("utf-8").strip()) if pointer.is_file() else None
    if python is None or not python.is_file():
        raise QgsProcessingException(f"The planning engine is not installed yet. {INSTALL}")
    if not python.parent.parent.name.startswith(f"engine-{VERSION}-"):
        raise QgsProcessingException(
            f"The planning engine belongs to another version of this plugin. {INSTALL}"
        )
    return python


def command(python: Path, *arguments: object) -> list[object]:
    """Give the command line that runs the engine in isolation."""
    return [python, "-I", "-X", "utf8", "-m", "gis_fullview", *arguments]


def check_version(python: Path, feedback: Any) -> None:
    """Refuse a Python whose engine is missing, or is not the one that this plugin was made for."""
    words = (child.output(command(python, "--version"), feedback) or "").split()
    if words[-1:] == [VERSION]:
        return
    named, where = named_python()
    found = f"has engine {words[-1]}" if words else "has no working engine"
    remedy = (
        f"Install gis-fullview {VERSION} there, or clear {where} and then: {INSTALL}"
        if named
        else INSTALL
    )
    raise QgsProcessingException(
        f"This plugin needs engine {VERSION}, but {python} {found}. {remedy}"
    )


def run(
    python: Path, arguments: Sequence[str], feedback: Any, best: Path | None = None
) -> dict[str, Any]:
    """Run a command, show its progress and its messages, and give its summary.

    On Cancel, the engine writes the best plan so far to `best`, if that is given.
    """
    result: dict[str, Any] = {}
    stray: list[str] = []

    def on_line(line: str) -> None:
        try:
            event = dict(json.loads(line))
        except (ValueError, TypeError):
            stray.append(line)
            return
        if "progress" in event:
            feedback.setProgress(max(100 * event["progress"], feedback.progress()))
            if event["message"] != result.get("message"):
                feedback.setProgressText(event["message"])
        if "warning" in event:
            feedback.pushWarning(in_qgis_words(event["warning"]))
        result.update(event)

    cancel = json.dumps({"cancel": str(best)}) if best else ""
    status = child.run(command(python, *arguments, "--events"), feedback, on_line, None, cancel)
    if "error" in result:
        raise QgsProcessingException(in_qgis_words(result["error"]))
    if status or "summary" not in result:
        feedback.pushDebugInfo("\n".join(stray))
        cause = stray[-1] if stray else "it may have run out of memory"
        raise QgsProcessingException(
            f"The engine stopped unexpectedly ({cause}). If it does so again: {INSTALL}"
        )
    for remark in result["said"]:
        feedback.pushInfo(in_qgis_words(remark["text"]))
    return dict(result["summary"])
