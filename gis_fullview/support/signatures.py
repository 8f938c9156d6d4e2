"""The types that each kernel is called with, so that it can be compiled before it is called.

`signatures.json` lists them by feature. `make generated` writes it, by running small scenes.
"""

import importlib
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, cast

from numba import types

FILE = Path(__file__).with_name("signatures.json")


@cache
def by_feature() -> dict[str, dict[str, list[Any]]]:
    """Give the kernels of each feature, with the types of their arguments as `encode` has them."""
    return dict(json.loads(FILE.read_text("utf-8")))


def name_of(thing: Any) -> str:
    """Name a function or a class, so that `find` gets it back."""
    return f"{thing.__module__}:{thing.__name__}"


def find(name: str) -> Any:
    """Import a function or a class."""
    module, _, attribute = name.partition(":")
    return getattr(importlib.import_module(module), attribute)


def encode(kind: Any) -> Any:
    """Describe a type of numba's in the terms of JSON.

    >>> encode(types.Tuple([types.int64, types.float64[:, ::1]]))
    ['', 'int64', 'float64 2 C']
    """
    if isinstance(kind, types.Array):
        return f"{kind.dtype} {kind.ndim} {kind.layout}" + ("" if kind.mutable else " readonly")
    if isinstance(kind, types.BaseTuple):
        named = getattr(kind, "instance_class", None)
        return [name_of(named) if named else "", *map(encode, cast(Iterable[Any], kind))]
    return str(kind)


def decode(kind: Any) -> Any:
    """Give the type that `encode` described."""
    if isinstance(kind, list):
        name, *members = kind
        return types.BaseTuple.from_types([*map(decode, members)], find(name) if name else None)
    name, *shape = kind.split()
    scalar = types.boolean if name == "bool" else getattr(types, name)
    if not shape:
        return scalar
    return types.Array(scalar, int(shape[0]), shape[1], readonly="readonly" in shape)
