"""Sources written as text: FILE, FILE:LAYER, or QGIS's FILE|layername=LAYER|subset=SQL."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path

from gis_fullview.errors import InputError


@dataclass(frozen=True)
class Address:
    """A file, a layer or sheet in it, and a filter on its rows."""

    path: Path
    layer: str | None = None
    where: str | None = None

    @classmethod
    def parse(cls, source: str | os.PathLike[str]) -> Address:
        """Split a source. Colons may also stand in drive letters, file names and layer names.

        >>> Address.parse("city.gpkg:sites").layer, Address.parse(r"C:\\maps\\city.gpkg").layer
        ('sites', None)
        >>> Address.parse("city.gpkg|layername=walls|subset=height > 2").where
        'height > 2'
        """
        text = os.path.expanduser(os.fspath(source))
        if os.path.exists(text):
            return cls(Path(text))
        text, _, where = text.partition("|subset=")
        text, *options = text.split("|")
        path, layer = _split_layer(text)
        for option in options:
            key, _, layer = option.partition("=")
            if key != "layername":
                raise InputError(
                    f"{source}: '{option}' is not understood. Use |layername= and |subset= only."
                )
        return cls(Path(path), layer or None, where or None)

    def __str__(self) -> str:
        return f"{self.path.name}:{self.layer}" if self.layer else self.path.name


def _split_layer(text: str) -> tuple[str, str]:
    if os.path.exists(text):
        return text, ""
    drive = 2 if re.match(r"[A-Za-z]:[\\/]", text) else 0
    colons = [i for i, letter in enumerate(text) if letter == ":" and i >= drive]
    if not colons:
        return text, ""
    cut = next((i for i in reversed(colons) if os.path.exists(text[:i])), colons[-1])
    return text[:cut], text[cut + 1 :]
