"""Numbers as people type them: with units, decimal commas, or as compass points."""

import math
import re
import unicodedata

# The levels of each edition of IEC 62676-4, in pixels per metre.
EDITIONS = {
    2014: {"detect": 25.0, "observe": 62.5, "recognise": 125.0, "identify": 250.0},
    2025: {
        "overview": 20.0, "outline": 40.0, "discern": 80.0, "perceive": 125.0,
        "characterize": 250.0, "validate": 500.0, "scrutinize": 1500.0,
    },
}  # fmt: skip
QUALITY_LEVELS = EDITIONS[2014] | EDITIONS[2025]
_SPELLINGS = {"recognize": "recognise", "characterise": "characterize", "scrutinise": "scrutinize"}
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
# An ordinary camera shows a range of this many degrees at once.
_WIDEST_STILL = 90
_COMPASS = {name: 22.5 * i for i, name in enumerate(_POINTS.split())}
_DEGREES = dict.fromkeys(("°", "o", "deg", "degree", "degrees"), 1.0)
_UNITS: dict[str, dict[str, float]] = {
    "length": {
        **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
        **dict.fromkeys(("ft", "foot", "feet", "'", "′", "’"), 0.3048),
        **dict.fromkeys(("yd", "yard", "yards"), 0.9144),
        "km": 1000.0,
        "cm": 0.01,
        "mm": 0.001,
        **dict.fromkeys(("in", "inch", "inches"), 0.0254),
        '"': 0.0254,
    },
    "angle": _DEGREES,
    "direction": _DEGREES,
    "quality": {"px/m": 1.0, "ppm": 1.0, "px/ft": 1 / 0.3048, "ppf": 1 / 0.3048},
    "count": {"px": 1.0, "pixels": 1.0},
    "duration": {"s": 1.0, "min": 60.0, "h": 3600.0},
    "share": {"%": 0.01},
}
UNIT_NAMES = tuple(name for units in _UNITS.values() for name in units)
_NUMBER = re.compile(r"([+-]?(?:\d(?:[\d.,]|[ '’](?=\d))*|[.,]\d+)(?:e[+-]?\d+)?)\s*(.*)")
_FEET_INCHES = re.compile(r"(\d+)\s*(?:'|′|ft)\s*(\d+(?:\.\d+)?)\s*(?:\"|′′|in)")
_DECIMAL = r"(\d+(?:[.,]\d+)?)"
_SEXAGESIMAL = re.compile(
    rf"(-?){_DECIMAL}\s*(?:°|(?=[nsew]$))\s*(?:{_DECIMAL}\s*['′]\s*)?"
    rf"(?:{_DECIMAL}\s*(?:\"|′′|'')\s*)?([nsew])?"
)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ ,.'’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_CURRENCY = re.compile(r"[$€£¥₹]|\b(?:eur|usd|gbp|chf|sek|nok|dkk|pln|cad|aud|jpy|kr)\b")
_EMPTY = {"", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none", "unknown", "\\n"}


class Level(float):
    """A pixel density that was asked for by its name in the edition of 2025."""

    @property
    def name(self) -> str:
        """That name."""
        return next(name for name, density in EDITIONS[2025].items() if density == self)


def tidy(text: str) -> str:
    """Fold case, full-width digits, unusual spaces and minus signs."""
    return unicodedata.normalize("NFKC", text).replace("−", "-").strip().casefold()


def is_of_2025(text: str) -> bool:
    """Tell whether a cell names a level of image quality from the edition of 2025."""
    return _SPELLINGS.get(tidy(text), tidy(text)) in EDITIONS[2025]


def is_empty(text: str) -> bool:
    """Tell whether a cell says that there is no value."""
    return tidy(text) in _EMPTY


def currency(text: str) -> str:
    """Give the currency written with an amount, if any."""
    found = _CURRENCY.search(tidy(text))
    code = found[0] if found else ""
    return {"€": "eur", "£": "gbp", "$": "usd", "¥": "jpy"}.get(code, code)


def decimal_mark(text: str) -> str:
    """Give the decimal mark that a value shows beyond doubt, or "".

    >>> [decimal_mark(text) for text in ("7,5 m", "1,200.50", "1,200", "12")]
    [',', '.', '', '']
    """
    found = _NUMBER.search(tidy(text))
    if not found or _EITHER_WAY.fullmatch(found[1]):
        return ""
    if (grouped := _GROUPED.fullmatch(found[1])) and not grouped[3]:
        return {",": ".", ".": ","}.get(grouped[2], "")
    marks = re.findall(r"[.,]", found[1])
    return marks[-1] if marks else ""


def parse(text: str, kind: str, mark: str = "") -> float:
    """Read a quantity in the unit that the engine uses for its kind.

    `mark` is the decimal mark of the neighbouring values, which settles "1,200". Raises
    ValueError with the reason.

    >>> parse("30 ft", "length"), parse("7,5", "length"), parse("80%", "share")
    (9.144, 7.5, 0.8)
    >>> parse("NNW", "direction"), parse("-8", "direction"), parse("identify", "quality")
    (337.5, 352.0, 250.0)
    """
    text = tidy(text)
    if kind == "direction" and (point := _compass(text)) is not None:
        return point
    if kind == "quality" and _SPELLINGS.get(text, text) in QUALITY_LEVELS:
        name = _SPELLINGS.get(text, text)
        return Level(QUALITY_LEVELS[name]) if name in EDITIONS[2025] else QUALITY_LEVELS[name]
    if kind == "length" and (found := _FEET_INCHES.fullmatch(text)):
        return int(found[1]) * 0.3048 + float(found[2]) * 0.0254
    if kind == "aspect" and (found := re.fullmatch(r"([\d.,]+)\s*[:/x]\s*([1-9][\d.,]*)", text)):
        return parse(found[1], "number") / parse(found[2], "number")
    if kind == "coordinate":
        text = text.translate(str.maketrans("’‘”“", "''\"\""))
    if kind == "coordinate" and (found := re.fullmatch(r"([nsew])\s*(\d.*)", text)):
        text = found[2] + found[1]
    if kind == "coordinate" and (found := _SEXAGESIMAL.fullmatch(text)):
        sign, *steps, side = found.groups("0")
        degrees = sum(float(step.replace(",", ".")) / 60**i for i, step in enumerate(steps))
        return -degrees if sign == "-" or side in "sw" else degrees
    if kind == "money":
        text = _CURRENCY.sub("", text).strip()
    found = _NUMBER.fullmatch(text)
    if not found:
        raise ValueError("not a number")
    units = {"": 1.0} | _UNITS.get(kind, {})
    if (unit := found[2].rstrip(".")) not in units:
        raise ValueError(f'"{unit}" is not a known unit here')
    value = _number(found[1], kind, mark) * units[unit]
    if not math.isfinite(value):
        raise ValueError("not a finite number")
    if kind == "direction":
        if abs(value) > 360:
            raise ValueError("more than a full turn")
        return value % 360
    return value


def directions(text: str, turns: bool = False) -> list[tuple[float, float]]:
    """Read OpenStreetMap's lists and ranges of directions, as (azimuth, field of view or NaN).

    A camera that `turns` looks one way at a time: along the first direction, or the middle of a
    wide range. One that turns all the way round has no known direction.

    >>> directions("338-23"), [azimuth for azimuth, _ in directions("90;W")]
    ([(0.5, 45.0)], [90.0, 270.0])
    >>> directions("0-180", turns=True), directions("0-360", turns=True)
    ([(90.0, nan)], [])
    """
    found = []
    for part in filter(None, map(str.strip, tidy(text).split(";"))):
        try:
            found.append((parse(part, "direction"), math.nan))
        except ValueError:
            if not (ends := re.fullmatch(r"(-?[^-–]+)[-–](.+)", part)):
                raise
            start, end = (parse(end, "direction") for end in ends.groups())
            width = (end - start) % 360 or 360.0
            found.append(((start + width / 2) % 360, width))
    if turns and found:
        azimuth, width = found[0]
        return [] if width == 360 else [(azimuth, width if width <= _WIDEST_STILL else math.nan)]
    return found


def _compass(text: str) -> float | None:
    for word in ("north", "east", "south", "west"):
        text = text.replace(word, word[0])
    # Traffic is said to be "NB", "W/B" or "Eastbound".
    return _COMPASS.get(re.sub(r"(b|bound)$", "", re.sub(r"[-\s/]", "", text)))


def _number(digits: str, kind: str, mark: str) -> float:
    if either := _EITHER_WAY.fullmatch(digits):
        if kind == "count" or (mark and mark != either[1]):
            return float(digits.replace(either[1], ""))
        degrees = kind == "coordinate" and abs(int(digits.split(either[1])[0])) <= 180
        if not mark and not degrees and (either[1] == "," or kind == "money"):
            whole, fraction = digits.split(either[1])
            shorter = fraction[:-1] if fraction.endswith("0") else f"{fraction}0"
            raise ValueError(f"ambiguous: write {whole}{fraction} or {whole}.{shorter}")
    elif grouped := _GROUPED.fullmatch(digits):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        raise ValueError("not a number") from None
