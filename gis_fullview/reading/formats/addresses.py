"""Sources written as text: FILE, FILE:LAYER, or QGIS's FILE|layername=LAYER|subset=SQL."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from gis_fullview.errors import InputError
from gis_fullview.support.paths import printable


@dataclass(frozen=True)
class Address:
    """A file, a layer or sheet in it, and a filter on its rows."""

    path: Path
    layer: str | None = None
    where: str | None = None
    title: str | None = None  # what messages call it, where the file is only a copy

    @classmethod
    def parse(cls, source: str | os.PathLike[str]) -> Address:
        """Split a source. Colons may also stand in drive letters, file names and layer names.

        >>> Address.parse("city.gpkg:sites").layer, Address.parse(r"C:\\maps\\city.gpkg").layer
        ('sites', None)
        >>> Address.parse("city.gpkg|layername=walls|subset=height > 2").where
        'height > 2'
        """
        text = os.fspath(source)
        if text.startswith("~") and not _split(text, os.path.lexists):
            text = os.path.expanduser(text)
        path, rest = _split(text, os.path.exists) or _split_missing(text)
        rest, _, where = rest.partition("|subset=")
        layer, *options = rest.removeprefix(":").split("|")
        named = {"layername": layer, "title": ""}
        for option in options:
            key, _, value = option.partition("=")
            named[key] = value
            if key not in ("layername", "title"):
                raise InputError(
                    f"{source}: '{option}' is not understood. Use |layername= and |subset= only."
                )
        return cls(Path(path), named["layername"] or None, where or None, named["title"] or None)

    @property
    def file_name(self) -> str:
        """The file's name, as messages and summaries show it."""
        return printable(self.path.name)

    def __str__(self) -> str:
        return self.title or self.file_name + (f":{self.layer}" if self.layer else "")


def _split(text: str, exists: Callable[[str], bool]) -> tuple[str, str] | None:
    """Split off the longest start of the text that names a file."""
    cuts = [i for i, letter in enumerate(text) if letter in ":|" and i >= _drive_length(text)]
    cut = next((i for i in (len(text), *reversed(cuts)) if exists(text[:i])), None)
    return None if cut is None else (text[:cut], text[cut:])


def _split_missing(text: str) -> tuple[str, str]:
    """Guess where the path ends, so that a message can name the missing file."""
    path = text.partition("|")[0]
    colon = path.rfind(":", _drive_length(text))
    cut = len(path) if colon < 0 else colon
    return text[:cut], text[cut:]


def _drive_length(text: str) -> int:
    return 2 if re.match(r"[A-Za-z]:[\\/]", text) else 0
