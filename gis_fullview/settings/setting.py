"""What a setting is, and how the values of a run are held."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeAlias, TypeVar, cast, overload

T = TypeVar("T")


@dataclass(frozen=True)
class Field:
    """A value read from each feature. `fallback` stands in where the field is empty."""

    name: str
    fallback: float | str | None = None

    def __str__(self) -> str:
        if self.fallback is None:
            return self.name
        return f"{self.name} or {self.fallback:{'' if isinstance(self.fallback, str) else '.12g'}}"


PerFeature: TypeAlias = float | Field | None


@dataclass(eq=False)
class Setting(Generic[T]):
    """A setting's label, its kind of value, and the values that it allows.

    It is a descriptor: read from a `Group` of values, it gives its own value, of type T.
    """

    label: str
    kind: str
    default: float | str | None
    help: str
    low: float = 0.0
    high: float = math.inf
    above: bool = False  # whether `low` itself is refused
    per: str = ""  # the layer whose features may each have their own value
    common: bool = False  # whether QGIS shows it outside the advanced section
    choices: tuple[str, ...] = ()
    name: str = ""
    heading: str = ""

    @property
    def unit(self) -> str:
        """The unit of a plain number."""
        units = {"length": "m", "angle": "°", "direction": "°", "quality": "px/m", "duration": "s"}
        return units.get(self.kind, "")

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name
        self.heading = str(owner.__doc__)

    @overload
    def __get__(self, values: None, owner: type) -> Self: ...
    @overload
    def __get__(self, values: Group, owner: type) -> T: ...
    def __get__(self, values: Group | None, owner: type) -> Self | T:
        return self if values is None else values.value(self)


@dataclass(frozen=True)
class Group:
    """Base of the classes that declare settings. An instance holds the values that were given."""

    given: Mapping[str, object]
    inherited: frozenset[str] = frozenset()  # those of them that come from a stored plan

    @classmethod
    def own(cls) -> list[Setting[Any]]:
        """List the settings that this class declares itself."""
        return [setting for setting in vars(cls).values() if isinstance(setting, Setting)]

    def __contains__(self, setting: Setting[Any]) -> bool:
        return setting.name in self.given

    def value(self, setting: Setting[T]) -> T:
        """Give a setting's value, or else its default."""
        return cast(T, self.given.get(setting.name, setting.default))

    def constant(self, setting: Setting[Any]) -> float:
        """Give the number for features that have no field of their own, or NaN.

        A choice is numbered by its place among the choices.
        """
        value = self.value(setting)
        if isinstance(value, Field):
            value = setting.default if value.fallback is None else value.fallback
        if value in setting.choices:
            return setting.choices.index(value)
        return math.nan if value is None else float(value)

    def stored(self, settings: Iterable[Setting[Any]]) -> dict[str, Any]:
        """Give plain values, as a plan records them."""
        values = {setting.name: self.value(setting) for setting in settings}
        values |= {name: float(v) for name, v in values.items() if isinstance(v, float)}
        return {name: str(v) if isinstance(v, Field) else v for name, v in values.items()}
