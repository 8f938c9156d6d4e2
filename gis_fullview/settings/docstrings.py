"""Describing the public functions' arguments, from their declarations."""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from gis_fullview.settings.commands import INPUTS
from gis_fullview.settings.setting import Setting

T = TypeVar("T")

_WIDTH = 80
# The type and the meaning of each argument that is neither an input nor a setting.
_ARGUMENTS = {
    "from_plan": ("Plan or path", "A plan to go on from, with its stored inputs and settings. Any "
        "other argument replaces the stored one, and `forbid` adds to it."),
    "progress": ("callable", "Called with the share done, from 0 to 1, and a message."),
    "cancel": ("threading.Event", "Setting it during a search returns the best result so far, "
        "whose summary says that it was interrupted. At other times it raises `Cancelled`."),
    "extract": ("path", "A .osm.pbf, .osm, .osm.bz2 or .osm.gz file, or an Overpass reply."),
    "bbox": ("str or sequence of float", "The west, south, east and north edges, in degrees."),
    "path": ("path", "The file."),
    "overwrite": ("bool", "Whether the file of an earlier run may be replaced."),
    "before": ("Plan or path", "A plan or an audit, as it was judged."),
    "after": ("Plan or path", "The one to compare it with."),
}  # fmt: skip


def described(settings: Iterable[Setting[Any]] = (), returns: str = "") -> Callable[[T], T]:
    """Add numpydoc's sections for a function's arguments and result, before any examples."""

    def describe(function: Any) -> Any:
        signature = inspect.signature(function)
        sections = {
            "Parameters": [*filter(None, map(_argument_entry, signature.parameters))],
            "Returns": [entry("result", signature.return_annotation, returns)] if returns else [],
            "Other Parameters": [setting_entry(setting) for setting in settings],
        }
        return with_sections(function, sections)

    return describe


def with_sections(documented: T, sections: dict[str, list[str]]) -> T:
    """Put sections of entries between a docstring's opening text and its first heading."""
    opening, *rest = re.split(r"\n\n(?=.+\n-+\n)", inspect.getdoc(documented) or "")
    added = ["\n".join([name, "-" * len(name), *rows]) for name, rows in sections.items() if rows]
    documented.__doc__ = "\n\n".join([opening, *added, *rest])
    return documented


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


def _argument_entry(name: str) -> str:
    if name not in INPUTS:
        return entry(name, *_ARGUMENTS[name]) if name in _ARGUMENTS else ""
    layer = INPUTS[name]
    kind = "GeoDataFrame or path"
    if layer.is_raster:
        kind = "path of a raster"
    elif not layer.shapes:
        kind = "DataFrame or path"
    if layer.many:
        kind += ", or a list of them"
    return entry(name, kind, layer.help)
