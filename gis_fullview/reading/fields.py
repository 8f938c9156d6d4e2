"""The fields that a setting names, such as "height or building:levels storeys"."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from gis_fullview.reading.formats.layer import Layer
from gis_fullview.settings.quantities import UNIT_NAMES
from gis_fullview.settings.setting import Field

STOREYS = ("storeys", "storey", "stories", "floors", "levels")
_COUNTS_STOREYS = re.compile(
    r"storeys|stories|floors|levels|min_level|(?<![a-z])(num|n|no|nr)_?(of_?)?(floor|stor|lev|flr)(?!\w{3})"
    r"|(floor|storey|story|level)_?(count|cnt)|[eé]tage|geschosse|geschosszahl|stockwerke|niveaux"
    r"|plantas|pisos|piani|bouwlagen|verdiepingen|kerro(s|kse)|kerrlkm|våningar|kondygnac|этаж"
)
_MEASURES = re.compile(
    r"height|hgt|elev|area|h[oö]e?he|hauteur|altura|altezza|hoogte|высот|korkeus|[\W_](m|ft)\W*$"
)


@dataclass(frozen=True)
class Link:
    """One field of a chain: as it was written, as the layer spells it, and its unit."""

    written: str
    column: str
    unit: str = ""


def resolve(layer: Layer, field: Field) -> list[Link]:
    """Find the fields of a chain that a layer has. A field's whole name wins over any reading."""
    if column := layer.find(field.name):
        return [Link(field.name, column)]
    links = []
    for written in _chain(field):
        name, _, unit = written.rpartition(" ")
        if column := layer.find(written):
            links.append(Link(written, column))
        elif unit.casefold() in (*STOREYS, *UNIT_NAMES) and (column := layer.find(name)):
            links.append(Link(written, column, unit.casefold()))
    return links


def unresolved(field: Field, links: Iterable[Link]) -> list[str]:
    """List the parts of a chain that none of some links stands for."""
    found = {link.written for link in links}
    return [] if field.name in found else [f"'{w}'" for w in _chain(field) if w not in found]


def names_storeys(column: str) -> bool:
    """Tell whether a field's name says that it counts storeys.

    >>> [names_storeys(name) for name in ("NUM_FLOORS", "building:levels", "floor_height")]
    [True, True, False]
    """
    return bool(
        _COUNTS_STOREYS.search(column.casefold()) and not _MEASURES.search(column.casefold())
    )


def _chain(field: Field) -> list[str]:
    return [part.strip() for part in field.name.replace('"', "").split(" or ")]
