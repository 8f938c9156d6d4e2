"""The settings of one run, checked against their declarations."""

from __future__ import annotations

import difflib
import math
import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from gis_fullview.errors import InputError
from gis_fullview.settings import quantities
from gis_fullview.settings.declarations import SETTINGS, Setting
from gis_fullview.support.wording import amount


@dataclass(frozen=True)
class Field:
    """A value read from each feature. `fallback` stands in where the field is empty."""

    name: str
    fallback: float | None = None

    def __str__(self) -> str:
        return self.name if self.fallback is None else f"{self.name} or {self.fallback:.12g}"


@dataclass(frozen=True)
class Settings:
    """The values that the user gave. Indexing falls back on the declared default."""

    given: dict[str, Any]

    @classmethod
    def check(cls, values: Mapping[str, Any], allowed: Collection[str]) -> Settings:
        """Read and check keyword arguments. None and False mean "not given"."""
        for name in values:
            if name not in allowed:
                near = difflib.get_close_matches(name, allowed, 1)
                hint = f" Did you mean `{near[0]}`?" if near else ""
                raise InputError(f"There is no setting '{name}' here.{hint}")
        stated = {n: v for n, v in values.items() if v is not None and v is not False}
        return cls({name: _read(name, value) for name, value in stated.items()})

    def __getitem__(self, name: str) -> Any:
        return self.given.get(name, SETTINGS[name].default)

    def __contains__(self, name: str) -> bool:
        return name in self.given

    def constant(self, name: str) -> float:
        """Give the value for features that have no field of their own, or NaN."""
        value = self[name]
        if isinstance(value, Field):
            value = SETTINGS[name].default if value.fallback is None else value.fallback
        return math.nan if value is None else float(value)

    def stored(self, names: Collection[str]) -> dict[str, Any]:
        """Give plain values, as a plan records them."""
        values = {name: self[name] for name in names}
        return {n: str(v) if isinstance(v, Field) else v for n, v in values.items()}


def fault(value: float, setting: Setting) -> str:
    """Say what is wrong with a number, or return ""."""
    if not math.isfinite(value):
        return "not a finite number"
    if setting.above and value <= setting.low:
        return f"must be above {amount(setting.low)}"
    if value < setting.low:
        return f"must be at least {amount(setting.low)}" if setting.low else "negative"
    if value > setting.high and setting.kind == "share":
        return "must be at most 1; write a percentage with its sign, as in 80%"
    if value > setting.high:
        return f"must be at most {amount(setting.high)} {setting.unit}".strip()
    return "not a whole number" if setting.kind == "count" and value % 1 else ""


def _read(name: str, value: Any) -> Any:
    setting = SETTINGS[name]
    if setting.kind == "flag":
        return bool(value)
    if setting.kind == "file":
        return os.fspath(value)
    if setting.kind == "text":
        return str(value)
    if setting.kind == "choice":
        if value not in setting.choices:
            raise InputError(f"`{name}` is '{value}'. Choose {', '.join(setting.choices)}.")
        return value
    if setting.kind == "field" or (setting.per and _names_field(value, setting)):
        field, found, rest = str(value).rpartition(" or ")
        if found and _is_quantity(rest, setting):
            return Field(field.strip().strip('"'), _number(name, rest))
        return Field(str(value).strip('"'))
    return _number(name, value)


def _is_quantity(text: str, setting: Setting) -> bool:
    try:
        quantities.parse(text, setting.kind)
    except ValueError:
        return False
    return True


def _names_field(value: Any, setting: Setting) -> bool:
    if not isinstance(value, str) or _is_quantity(value, setting):
        return False
    return value.strip()[:1] not in "0123456789+-.,$€£"


def _number(name: str, value: Any) -> float:
    setting = SETTINGS[name]
    try:
        if isinstance(value, bool) or not isinstance(value, Real | str):
            raise ValueError("not a number")
        number = quantities.parse(value, setting.kind) if isinstance(value, str) else float(value)
        if reason := fault(number, setting):
            raise ValueError(reason)
    except ValueError as error:
        raise InputError(f"`{name}` cannot be {value!r}: {error}.") from None
    if setting.kind == "direction":
        return number % 360
    return int(number) if setting.kind == "count" else number
