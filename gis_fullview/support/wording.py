"""Small helpers for messages that people read."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import SupportsFloat

SIDES = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def counted(number: SupportsFloat, noun: str) -> str:
    """Give a number with its noun.

    >>> counted(1, "site"), counted(1200, "site")
    ('1 site', '1,200 sites')
    """
    return f"{amount(float(number))} {noun}{'' if number == 1 else 's'}"


def amount(number: float) -> str:
    """Write a number with thousands separators and no needless decimals.

    >>> amount(1200.0), amount(2.5), amount(1234.567), amount(0.00123)
    ('1,200', '2.5', '1,234.57', '0.00123')
    """
    if abs(number) < 1:
        return f"{number:.3g}"
    return f"{number:,.2f}".rstrip("0").rstrip(".")


def listed(items: Iterable[object], most: int = 8) -> str:
    """Join items with commas, cutting a long list short.

    >>> listed(range(5), most=3)
    '0, 1, 2 and 2 more'
    """
    items = list(items)
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + rest


def with_names(message: str, names: Mapping[str, str], before_value: str) -> str:
    """Show the settings that a message puts in backticks as their reader knows them.

    >>> with_names('Set `height="h or 4"`, or `mode`.', {"height": "--height"}, " ")
    'Set --height "h or 4", or `mode`.'
    """

    def shown(found: re.Match[str]) -> str:
        if found[1] not in names:
            return found[0]
        return before_value.join(filter(None, [names[found[1]], found[2]]))

    return re.sub(r'`(\w+)(?:=("[^`]*"))?`', shown, message)


def side(bearing: float) -> str:
    """Name the nearest of the eight compass points.

    >>> side(50), side(350)
    ('north-east', 'north')
    """
    return SIDES[round(bearing / 45) % 8]


def percent(share: float) -> str:
    """Write a share, never rounding it to all or to nothing.

    >>> percent(0.5), percent(0.9999), percent(0.0001), percent(1)
    ('50%', '99.9%', '0.1%', '100%')
    """
    shown = min(max(share, 0.001), 0.999) if 0 < share < 1 - 1e-12 else share
    return f"{amount(round(100 * shown, 1))}%"


def numbered(noun: str, numbers: Collection[int]) -> str:
    """Name some things by their numbers.

    >>> numbered("camera", [4]), numbered("camera", [7, 4])
    ('camera 4', 'cameras 4, 7')
    """
    return f"{noun}{'s' * (len(numbers) > 1)} {listed(sorted(numbers))}"
