"""The panel's boxes: a camera's model, height and tilt, and the plan's mode, count and budget."""

from __future__ import annotations

import sqlite3
from contextlib import suppress
from typing import Any

from qgis.PyQt.QtCore import QObject, QSignalBlocker

from .. import geopackages
from ..export import plain
from . import texts, widgets
from .session import Session


class Choices(QObject):
    """Shows the values of the current plan, and passes on those that the user changes."""

    def __init__(self) -> None:
        super().__init__()
        self.session: Session | None = None
        self.has_time_limit = False
        self.shown: tuple[Any, ...] = ()
        self.model = widgets.choice(texts.MODEL_TIP)
        self.mode = widgets.choice(texts.MODE_TIP)
        self.height = widgets.decimal("Usual height", "Height ", " m", 0, 1000)
        self.tilt = widgets.decimal("Usual tilt", "Tilt ", "°", -90, 90)
        self.count = widgets.number("Any number", "", " cameras")
        self.budget = widgets.number("Any budget", "Budget ", "", 2**31 - 1)
        self.model.activated.connect(lambda _: self._change_cameras("model"))
        self.height.valueChanged.connect(lambda _: self._change_cameras("height"))
        self.tilt.valueChanged.connect(lambda _: self._change_cameras("tilt"))
        self.mode.activated.connect(self._change_mode)
        self.count.valueChanged.connect(lambda value: self._change_limit("cameras", value))
        self.budget.valueChanged.connect(lambda value: self._change_limit("budget", value))

    @property
    def boxes(self) -> list[Any]:
        """All the widgets."""
        return [self.model, self.height, self.tilt, self.mode, self.count, self.budget]

    def camera(self) -> dict[str, Any]:
        """Give the cells of the next camera. An empty one follows the plan's settings."""
        model = self.model.currentText()
        return {
            "model": None if model in ("", texts.OWN_MODEL) else model,
            "height": widgets.value_of(self.height),
            "tilt": widgets.value_of(self.tilt),
        }

    def follow(self, session: Session | None) -> None:
        """Show a plan's settings, and the values of its selected camera."""
        if session is not self.session:
            self.shown = ()
            for box in (self.height, self.tilt, self.count, self.budget):
                _show(box, None)
        self.session = session
        for box in self.boxes:
            box.setEnabled(bool(session and session.editor and not session.revising))
        if not (session and session.editor and session.verdict and session.is_judged):
            return
        selected = session.editor.layer.selectedFeatures()[:1]
        cells = {name: plain(f[name]) for f in selected for name in ("model", "height", "tilt")}
        if self.shown == (session.verdict.path, cells):
            return
        had_selection = bool(self.shown and self.shown[1])
        self.shown = (session.verdict.path, cells)
        summary = session.verdict.job.summary
        models = summary.get("models") or _models_in(session.editor.layer)
        models = models if "catalogue" in summary["inputs"] else [texts.OWN_MODEL, *models]
        wanted = cells.get("model", self.model.currentText())
        widgets.offer(self.model, models, models.index(wanted) if wanted in models else 0)
        if cells:
            _show(self.height, cells["height"])
        if cells or had_selection:
            _show(self.tilt, cells.get("tilt"))
        with suppress(sqlite3.Error):
            self._show_settings(
                dict(geopackages.rows(session.verdict.path, "SELECT * FROM summary")[0])
            )

    def _show_settings(self, stored: dict[str, Any]) -> None:
        self.has_time_limit = bool(stored.get("setting_time_limit"))
        modes = dict(texts.MODES)
        mode = stored["setting_mode"]
        modes.setdefault(mode, texts.FACING if mode == "facing" else f"By the field {mode}")
        widgets.offer(self.mode, list(modes.values()), list(modes).index(mode))
        for box, name in ((self.count, "cameras"), (self.budget, "budget")):
            value = stored.get(f"setting_{name}")
            _show(box, None if value is None else min(round(float(value)), box.maximum()))

    def _change_cameras(self, name: str) -> None:
        editor = self.session.editor if self.session else None
        if editor is not None:
            values = {name: self.camera()[name]}
            editor.change(editor.layer.selectedFeatures(), values, f"Change the {name}")

    def _change_mode(self, index: int) -> None:
        if self.session and index < len(texts.MODES):
            self.session.change_setting("mode", list(texts.MODES)[index])

    def _change_limit(self, flag: str, value: int) -> None:
        if self.session:
            self.session.change_setting(flag, str(value) if value >= 0 else "none")


def _show(box: Any, value: float | None) -> None:
    if not box.hasFocus():
        with QSignalBlocker(box):
            box.setValue(box.minimum() if value is None else value)


def _models_in(cameras: Any) -> list[str]:
    return sorted({name for camera in cameras.getFeatures() if (name := plain(camera["model"]))})
