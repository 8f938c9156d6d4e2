"""Generate keywords.py, which lets an editor check the API's keyword arguments.

A type checker cannot read types that are made at run time, so they are written out as source.
"""

import textwrap
from pathlib import Path
from typing import Any

from gis_fullview.settings.commands import COMMANDS
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Group, Setting

TARGET = Path(__file__).with_name("keywords.py")
_HEADER = '''"""The API's keyword arguments. `make generated` generates this file."""

from os import PathLike
from typing import Literal, TypedDict


# fmt: off'''
_TYPES = {
    "flag": "bool",
    "count": "int | str",
    "text": "str",
    "field": "str",
    "file": "str | PathLike[str]",
}


def source() -> str:
    """Give the text of the module."""
    text = _HEADER
    for group in (group for group in Settings.__bases__ if issubclass(group, Group)):
        text += f"\nclass {group.__name__}(TypedDict, total=False):\n"
        text += "".join(f"    {setting.name}: {_type(setting)} | None\n" for setting in group.own())
    for name, command in COMMANDS.items():
        bases = ", ".join(group.__name__ for group in command.groups)
        declaration = f"class {name.capitalize()}Settings({bases}): pass"
        text += "\n" + textwrap.fill(declaration, 100, subsequent_indent="    ") + "\n"
    return text


def _type(setting: Setting[Any]) -> str:
    if setting.choices and not setting.per:
        return "Literal[" + ", ".join(f'"{choice}"' for choice in setting.choices) + "]"
    return "str" if setting.choices else _TYPES.get(setting.kind, "float | str")


if __name__ == "__main__":
    TARGET.write_text(source(), "utf-8")
