"""The boxes for the brief: what counts as covered, the limits, and the plan's title."""

from __future__ import annotations

from functools import lru_cache, partial
from typing import Any

from qgis.PyQt.QtWidgets import QLineEdit, QWidget

from ..contract import EDITIONS, SETTINGS
from . import saving, texts, widgets
from .open_plan import OpenPlan

# A level of 2014 is kept as its number, and one of 2025 by its name.
_NAMES_OF_2014 = {density: name for name, density in EDITIONS[2014].items()}
_NOUNS = {"cameras": "number of cameras", "quality": "image quality", "privacy": "privacy rule"}
_settings_in = lru_cache(maxsize=64)(saving.settings_in)  # A base never changes.


def setting(plan: OpenPlan, name: str) -> Any:
    """Give a setting of a plan's design, or None if it is not set."""
    value = plan.design.settings.get(name, _of_base(plan, plan.design.base, name))
    return None if value == "none" else value


class BriefBox(QWidget):
    """Shows the settings of the current plan, and passes on those that the user changes."""

    def __init__(self) -> None:
        super().__init__()
        self.plan: OpenPlan | None = None
        self.shown: Any = None
        self.offered: dict[str, list[Any]] = {}  # the values behind each list
        self.boxes = {
            "mode": widgets.choice(SETTINGS["mode"]["help"]),
            "quality": widgets.choice(
                "The least pixel density at which a place counts as seen, in the levels of IEC "
                "62676-4 of 2014 or of 2025."
            ),
            "privacy": widgets.choice(SETTINGS["privacy"]["help"]),
            "cameras": widgets.number("Any number"),
            "budget": widgets.number("Any budget", most=2**31 - 1),
            "title": QLineEdit(),
            "currency": QLineEdit(),
        }
        self.changes = widgets.number("Any number")
        self.seconds = widgets.number("The usual", " s")
        self.changes.setToolTip("How many of these cameras Revise may move, turn or remove.")
        self.seconds.setToolTip("The time limit for Best aims, Add cameras and Revise.")
        labels = (
            "Mode",
            "Image quality",
            "Privacy zones",
            "Cameras",
            "Budget",
            "Title",
            "Currency",
        )
        rows = dict(zip(labels, self.boxes.values()))
        rows |= {"Most changes": self.changes, "Time limit": self.seconds}
        widgets.column(self, widgets.form(rows), margin=3).addStretch()
        for name, box in self.boxes.items():
            if name in ("mode", "quality", "privacy"):
                box.activated.connect(lambda i, name=name: self._set(name, self.offered[name][i]))
            elif isinstance(box, QLineEdit):
                box.editingFinished.connect(partial(self._typed, name))
            else:
                box.valueChanged.connect(
                    lambda x, name=name: self._set(name, x if x >= 0 else None)
                )

    def follow(self, plan: OpenPlan | None) -> None:
        """Show a plan's settings."""
        if plan is not self.plan:
            self.changes.clear()
            self.seconds.clear()
        self.plan = plan
        if plan is None or self.shown == (plan.key, plan.design.base, plan.design.settings):
            return
        self.shown = (plan.key, plan.design.base, plan.design.settings)
        self._offer(plan, "mode", list(texts.MODES), "full")
        self._offer(plan, "quality", [None, *_NAMES_OF_2014, *EDITIONS[2025]], None)
        self._offer(plan, "privacy", list(texts.PRIVACY), "avoid")
        for name in ("cameras", "budget"):
            value = setting(plan, name)
            widgets.show_value(self.boxes[name], None if value is None else float(value))
        for name in ("title", "currency"):
            self.boxes[name].setText(setting(plan, name) or "")

    def _offer(self, plan: OpenPlan, name: str, usual: list[Any], default: Any) -> None:
        """Fill a list. It also has what any earlier plan of the history had, such as a field."""
        bases = sorted(path.name for path in plan.history.folder.glob("plan-*.gpkg"))
        now = _as_number(setting(plan, name)) or default
        earlier = [_as_number(_of_base(plan, base, name)) or default for base in bases]
        values = self.offered[name] = list(dict.fromkeys([*usual, *earlier, now]))
        widgets.offer(self.boxes[name], [_in_words(name, x) for x in values], values.index(now))

    def _typed(self, name: str) -> None:
        if self.boxes[name].isModified():
            self.boxes[name].setModified(False)
            self._set(name, self.boxes[name].text().strip() or None)

    def _set(self, name: str, value: Any) -> None:
        plan = self.plan
        if plan is None:
            return
        text = "none" if value is None else f"{value:.12g}" if isinstance(value, float) else value
        is_own = value == _of_base(plan, plan.design.base, name)
        design = plan.design.with_setting(name, None if is_own else str(text))
        words = _in_words(name, value).partition(":")[0] if name in self.offered else value
        noun = _NOUNS.get(name, name)
        plan.edit(design, f"Cleared the {noun}" if value is None else f"Set the {noun} to {words}")


def _of_base(plan: OpenPlan, base: str, name: str) -> Any:
    return _settings_in(str(plan.history.folder / base)).get(name) if base else None


def _as_number(value: Any) -> Any:
    try:
        return EDITIONS[2014].get(value) or float(value)
    except (TypeError, ValueError):
        return value


def _in_words(name: str, value: Any) -> str:
    if value is None:
        return "Any"
    if value in _NAMES_OF_2014:
        return f"{_NAMES_OF_2014[value].capitalize()}: {value:g} px/m (IEC 2014)"
    if value in EDITIONS[2025]:
        return f"{value.capitalize()}: {EDITIONS[2025][value]:g} px/m (IEC 2025)"
    if isinstance(value, float):
        return f"{value:g} px/m"
    field = value.partition(" or ")[0].strip('"')
    words = {**texts.MODES, "facing": texts.FACING, **texts.PRIVACY}
    return words.get(value) or f"By the field {field}"
