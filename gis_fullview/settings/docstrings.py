"""Describing the public functions' arguments, from their declarations."""

import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from gis_fullview.settings.commands import COMMANDS, INPUTS, Input
from gis_fullview.settings.setting import Setting

T = TypeVar("T")

_WIDTH = 80


def described(command: str, **more: list[str]) -> Callable[[T], T]:
    """Fill in the lines {inputs}, {settings} and {setting_labels} of a docstring, and any more."""
    declared = COMMANDS[command]
    sections = {
        "inputs": [_input_entry(name, INPUTS[name]) for name in declared.inputs],
        "settings": [setting_entry(setting) for setting in declared.settings],
        "setting_labels": [f"- ``{s.name}``: {s.label}" for s in declared.settings],
    }
    return filled(**sections, **more)


def filled(**sections: list[str]) -> Callable[[T], T]:
    """Replace each line {NAME} of a docstring with the entries of that name."""

    def section(found: re.Match[str]) -> str:
        return textwrap.indent("\n".join(sections[found[2]]), found[1])

    def fill(documented: T) -> T:
        if documented.__doc__:
            documented.__doc__ = re.sub(r"(?m)^( *)\{(\w+)\}$", section, documented.__doc__)
        return documented

    return fill


def entry(name: str, kind: str, text: str) -> str:
    """Write one entry in numpydoc's form.

    >>> print(entry("seed", "int", "Another seed gives another search."))
    seed : int
        Another seed gives another search.
    """
    return f"{name} : {kind}\n" + textwrap.indent(textwrap.fill(text, _WIDTH), "    ")


def setting_entry(setting: Setting[Any]) -> str:
    """Describe a setting, with its unit and its default."""
    kinds = {"flag": "bool", "count": "int", "text": "str", "field": "str", "file": "path"}
    kind = kinds.get(setting.kind, "float")
    if setting.choices:
        kind = "{" + ", ".join(map(repr, setting.choices)) + "}"
    if setting.unit:
        kind += f" in {'degrees' if setting.unit == '°' else setting.unit}"
    if setting.per and setting.kind != "field":
        kind += f", or a field of `{setting.per}`"
    default = "optional" if setting.default is None else f"default {setting.default!r}"
    return entry(setting.name, f"{kind}, {default}", setting.help)


def _input_entry(name: str, layer: Input) -> str:
    kind = "GeoDataFrame or path"
    if layer.is_raster:
        kind = "path of a raster"
    elif not layer.shapes:
        kind = "DataFrame or path"
    if layer.many:
        kind += ", or a list of them"
    return entry(name, kind, layer.help)
