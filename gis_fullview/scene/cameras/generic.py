"""A few generic camera models, for planning before any product has been chosen."""

import os
from functools import cache

import pandas as pd

from gis_fullview.reading.formats.layer import Layer, from_frame
from gis_fullview.scene.cameras.catalogue import Catalogue, read_catalogue
from gis_fullview.support.log import Log

PREFIX = "Generic "
# The optics are typical of each class. The prices are round figures, in no currency.
_MODELS = pd.DataFrame(
    [
        ("wide, 4 MP", "2688x1520", "H: 103, V: 55", "barrel", 30, 300),
        ("medium, 4 MP", "2688x1520", "H: 84, V: 45", "barrel", 40, 300),
        ("narrow, 4 MP", "2688x1520", "H: 52, V: 28", "barrel", 60, 350),
        ("wide, 8 MP", "3840x2160", "H: 103, V: 55", "barrel", 45, 500),
        ("panoramic, 8 MP", "5120x1440", "H: 180, V: 50", "barrel", 30, 1000),
    ],
    columns=["model", "pixels", "fov", "lens", "range", "cost"],
).assign(model=lambda table: PREFIX + table["model"])


def table() -> Layer:
    """Give the models as a catalogue's table."""
    return from_frame(_MODELS, "generic models")


@cache
def catalogue() -> Catalogue:
    """Give the models, as they are read."""
    return read_catalogue(table(), float("nan"), Log())


def is_named(source: object) -> bool:
    """Tell whether a source is the word for these models, and not the name of a file."""
    return isinstance(source, str) and source == "generic" and not os.path.exists(source)
