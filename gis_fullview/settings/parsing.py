"""Reading the values that a user gives, and checking them against their declarations."""

import difflib
import math
import os
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from gis_fullview.errors import InputError
from gis_fullview.settings import quantities
from gis_fullview.settings.declarations import SETTINGS, Settings
from gis_fullview.settings.setting import Field, Setting
from gis_fullview.support.wording import amount


def parse_settings(values: Mapping[str, Any], allowed: Iterable[Setting[Any]]) -> Settings:
    """Read and check keyword arguments. None, False and "none" mean "not given"."""
    names = [setting.name for setting in allowed]
    for name in values:
        if name not in names:
            near = difflib.get_close_matches(name, names, 1)
            hint = f" Did you mean `{near[0]}`?" if near else ""
            raise InputError(f"There is no setting '{name}' here.{hint}")
    stated = {
        n: v for n, v in values.items() if v is not None and v is not False and not is_none(n, v)
    }
    return Settings({name: _read(name, value) for name, value in stated.items()})


def is_none(name: str, value: object) -> bool:
    """Tell whether a value is the word that unsets a setting of a stored plan."""
    return isinstance(value, str) and value == "none" and value not in SETTINGS[name].choices


def restore_settings(stored: Mapping[str, Any]) -> Settings:
    """Read the settings that a plan records. Those at their default count as not given."""
    changed = {n: v for n, v in stored.items() if n in SETTINGS and v != SETTINGS[n].default}
    return parse_settings(changed, SETTINGS.values())


def as_text(settings: Settings) -> dict[str, Any]:
    """Give the values that were given, in a form that `parse_settings` reads back exactly."""

    def plain(value: object) -> object:
        if isinstance(value, quantities.Level):
            return value.name
        if not isinstance(value, Field):
            return value
        fallback = plain(value.fallback)
        if isinstance(fallback, float | int):
            fallback = f"{fallback:.10f}"
        return f'"{value.name}"' + (f" or {fallback}" if fallback else "")

    return {name: plain(value) for name, value in settings.given.items()}


def fault(value: float, setting: Setting[Any]) -> str:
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
        if value not in setting.choices and setting.per and isinstance(value, str):
            field, _, rest = value.rpartition(" or ")
            known = rest in setting.choices
            return Field(field.strip().strip('"'), rest) if known else Field(value.strip('"'))
        if value not in setting.choices:
            raise InputError(f"`{name}` is '{value}'. Choose {', '.join(setting.choices)}.")
        return value
    if setting.kind == "field" or (setting.per and _names_field(value, setting)):
        field, found, rest = str(value).rpartition(" or ")
        if found and _is_quantity(rest, setting):
            return Field(field.strip().strip('"'), _number(name, rest))
        return Field(str(value).strip('"'))
    return _number(name, value)


def _is_quantity(text: str, setting: Setting[Any]) -> bool:
    try:
        quantities.parse(text, setting.kind)
    except ValueError:
        return False
    return True


def _names_field(value: Any, setting: Setting[Any]) -> bool:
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
