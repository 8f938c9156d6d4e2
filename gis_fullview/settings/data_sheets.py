"""Resolutions, angles and lenses as camera makers write them. Each reader raises ValueError."""

import math
import re

from gis_fullview.settings.quantities import parse, tidy

Span = tuple[float, float]  # a fixed value twice, or the two ends of a zoom

_NUMBER = r"\d+(?:[.,]\d+)?"
_UNIT = r"\s*(?:°|o\b|deg(?:rees)?|mm)?"
_SPAN = rf"({_NUMBER}){_UNIT}(?:\s*(?:-|–|—|~|to|\.\.\.?)\s*({_NUMBER}){_UNIT})?"
_AXIS = r"\b(h|v|d)(?:fov|or(?:iz\w*)?|ert\w*|iag\w*)?\b"
_NAMED_SIZES = {
    "720p": (1280, 720), "1080p": (1920, 1080), "full hd": (1920, 1080), "1440p": (2560, 1440),
    "2160p": (3840, 2160), "4k": (3840, 2160), "uhd": (3840, 2160), "8k": (7680, 4320),
}  # fmt: skip
_LENS_WORDS = {"rectilinear": 0, "pinhole": 0, "barrel": 1, "equidistant": 1, "fisheye": 1}
_VIEW_WORDS = r"fov|(fields?|angles?) of view|viewing angles?|angles?|approx\w*"
_MOST_SENSORS = 8
# No image is this wide, so a larger number counts all the pixels. A smaller one counts millions.
_WIDEST = 100_000
_NARROWEST = 64


def resolution(text: str, in_megapixels: bool) -> tuple[float, float, float]:
    """Give the width, the height and the total of the pixels, each NaN where it is not stated.

    >>> resolution("3840 × 2160 (8 MP)", False)[:2], resolution("2 MP", False)[2]
    ((3840.0, 2160.0), 2000000.0)
    """
    text = tidy(text)
    nan = math.nan
    side = r"(\d{1,2}[,. ]\d{3}|\d{2,})\s*(?:\(?[hvw]\)?)?"
    if found := re.search(rf"{side}\s*[x×*]\s*{side}", text):
        return parse(found[1], "count"), parse(found[2], "count"), nan
    if named := _NAMED_SIZES.get(text.partition("(")[0].strip()):
        return float(named[0]), float(named[1]), nan
    found = re.fullmatch(rf"({_NUMBER})\s*(mpx?|mpix|megapixels?)?", text)
    if found and (found[2] or in_megapixels):
        return nan, nan, float(found[1].replace(",", ".")) * 1e6
    count = parse(text, "count")
    if count < _NARROWEST or count % 1:
        raise ValueError("not a width in pixels; write megapixels with MP")
    return (nan, nan, count) if count > _WIDEST else (count, nan, nan)


def per_sensor(text: str) -> tuple[int, str]:
    """Split a figure into the number of sensors, and what it says of each.

    >>> per_sensor("4 x 2592x1944"), per_sensor("5 MP (x3)"), per_sensor("1920x1080")
    ((4, '2592x1944'), (3, '5 mp'), (1, '1920x1080'))
    """
    text = tidy(text)
    count = f"([2-{_MOST_SENSORS}])"
    if found := re.fullmatch(rf"\(?{count}\s*[x×*]\)?\s*\(?(\d.*?)\)?", text):
        return int(found[1]), found[2]
    if found := re.fullmatch(rf"(.+?)\s*\(?[x×*]\s*{count}\)?", text):
        return int(found[2]), found[1]
    return 1, text


def axis_of(header: str) -> str:
    """Give the axis that a header names: h, v, d, or "" for none.

    >>> axis_of("FOV (diagonal)"), axis_of("VFOV"), axis_of("fov_h"), axis_of("FOV")
    ('d', 'v', 'h', '')
    """
    axes = axes_of(header)
    return axes if len(axes) == 1 else ""


def axes_of(header: str) -> str:
    """Give all the axes that a header names, in its order."""
    axes = dict.fromkeys(re.findall(_AXIS, re.sub(r"_|(?<=fov)(?=[hvd]\b)", " ", tidy(header))))
    return "".join(axes)


def angles(text: str, axes: str) -> dict[str, Span]:
    """Give the angles of view by their axis. Those with no label belong to `axes`.

    >>> angles("H: 103°, V: 56°", "h"), angles("103-32", "h")
    ({'h': (103.0, 103.0), 'v': (56.0, 56.0)}, {'h': (103.0, 32.0)})
    """
    text = re.sub(rf"\(?\b(wide|tele)\b\)?|\b({_VIEW_WORDS})\b", " ", tidy(text))
    # A spreadsheet may have written a plain angle in scientific notation.
    text = f"{float(text):f}" if re.fullmatch(r"\d(\.\d+)?e\+0*[012]", text) else text
    labels = re.findall(_AXIS, text)
    spans = [_span(found) for found in re.finditer(_SPAN, text)]
    rest = re.sub(rf"{_SPAN}|{_AXIS}|[\s():=]", "", text)
    if "mm" in text:
        raise ValueError("a focal length, which belongs in a column of that name")
    if not labels and len(axes) == len(spans):
        labels = list(axes)
    # Makers that give three bare angles list them as horizontal, vertical and diagonal.
    elif not labels and rest == "//" and len(spans) == 3 and spans[2] > spans[0] > spans[1]:
        labels = list("hvd")
    # Width times height, unless the first number counts the sensors, as in 4 x 90°.
    elif not labels and rest and set(rest) <= set("x×*") and spans and spans[0][0] > _MOST_SENSORS:
        labels = list("hvd"[: len(spans)])
    if not spans or len(set(labels)) != len(spans) or set(rest) - set("x×*,;/|."):
        raise ValueError("not an angle, a range such as 103-32, or H: 103, V: 56")
    if not all(0 < end <= 360 for span in spans for end in span):
        raise ValueError("must be above 0 and at most 360")
    return {label: (max(span), min(span)) for label, span in zip(labels, spans, strict=True)}


def lens_kind(text: str) -> float:
    """Give the number of the kind of lens that a word names, or NaN for any other text.

    >>> lens_kind("Barrel"), lens_kind("pinhole"), lens_kind("2.8 mm")
    (1, 0, nan)
    """
    return _LENS_WORDS.get(tidy(text), math.nan)


def focal_lengths(text: str) -> Span:
    """Give the shortest and the longest focal length in millimetres."""
    found = re.fullmatch(rf"(?:f\s*=\s*)?{_SPAN}", tidy(text))
    if not found or not min(span := _span(found)):
        raise ValueError("not one focal length, or a range such as 2.8-12 mm")
    return min(span), max(span)


def sensor_width(text: str, aspect: float) -> float:
    """Give a sensor's width in millimetres, from its size or from its optical format.

    >>> round(sensor_width('1/2.8" CMOS', 16 / 9), 1), sensor_width("5.6 x 3.2 mm", math.nan)
    (5.6, 5.6)
    """
    text = tidy(text).replace(",", ".").replace("\N{FRACTION SLASH}", "/")
    if found := re.search(rf"({_NUMBER})\s*(?:mm)?\s*[x×]\s*{_NUMBER}\s*mm", text):
        return float(found[1])
    found = re.match(r"([1-9](?:\.\d)?)\s*(?:/\s*([1-9](?:\.\d+)?)(?![\d.])|\"|′′|”|in)", text)
    if not found:
        raise ValueError('not a format such as 1/2.8", or a size such as 5.6 x 3.2 mm')
    # An optical format is not a true size. Its inch is 18 mm in small sensors, and 16 in large.
    inches = float(found[1]) / float(found[2] or 1)
    return inches * (18 if inches < 0.5 else 16) * aspect / math.hypot(aspect, 1)


def _span(found: re.Match[str]) -> Span:
    first, second = (float(end.replace(",", ".")) for end in (found[1], found[2] or found[1]))
    return first, second
