"""Resolutions, angles and lenses as camera makers write them. Each reader raises ValueError."""

import math
import re

from gis_fullview.settings.quantities import is_empty, parse, tidy

Span = tuple[float, float]  # a fixed value twice, or the two ends of a zoom

_NUMBER = r"\d+(?:[.,]\d+)?"
_UNIT = r"\s*(?:°|o\b|deg(?:rees)?|mm)?"
_SPAN = rf"({_NUMBER}){_UNIT}(?:\s*(?:-|–|—|~|to|\.\.\.?)\s*({_NUMBER}){_UNIT})?"
_AXIS = r"\b(h|v|d)(?:fov|or(?:iz\w*)?|ert\w*|iag\w*)?\b"
_FOCAL = rf"{_NUMBER}\s*(?:(?:mm\s*)?(?:-|–|—|~|to)\s*{_NUMBER}\s*)?mm"
_ENDS = r"(?:wide|tele)(?:\s*(?:-|–|/|to)\s*(?:wide|tele))?"
_NAMED_SIZES = {
    "720p": (1280, 720), "1080p": (1920, 1080), "full hd": (1920, 1080), "1440p": (2560, 1440),
    "2160p": (3840, 2160), "4k": (3840, 2160), "uhd": (3840, 2160), "8k": (7680, 4320),
}  # fmt: skip
_LENS_WORDS = {"rectilinear": 0, "pinhole": 0, "barrel": 1, "equidistant": 1, "fisheye": 1}
# These say how a lens is adjusted, and nothing of how it bends.
_OTHER_LENS_WORDS = r"\d|fixed|focal|zoom|motor|manual|^unknown$"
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
    # A data sheet may list every size that the camera can send, and the largest is the sensor's.
    if sizes := re.findall(rf"{side}\s*[x×*]\s*{side}", text):
        return *max((parse(wide, "count"), parse(high, "count")) for wide, high in sizes), nan
    if named := [size for name, size in _NAMED_SIZES.items() if re.search(rf"\b{name}", text)]:
        return float(max(named)[0]), float(max(named)[1]), nan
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
    text = tidy(re.sub("[˚º⁰]", "°", text))
    text = re.sub(rf"\(?\b{_ENDS}\b\)?|\b({_VIEW_WORDS})\b", " ", text)
    lenses = re.findall(_FOCAL, text)
    if len(lenses) > 1 and "°" in text:
        raise ValueError("the angles of several lenses; give each lens its own row")
    if "°" in text or re.search(_AXIS, text):
        text = re.sub(rf"{_FOCAL}(\s*lens)?", " ", text)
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
    kinds = {
        kind for word, kind in _LENS_WORDS.items() if word in re.sub(r"[ -]eye", "eye", tidy(text))
    }
    return kinds.pop() if len(kinds) == 1 else math.nan


def is_unknown_lens(text: str) -> bool:
    """Tell whether a cell seems to name a kind of lens, but not one that is known."""
    is_other = is_empty(text) or re.search(_OTHER_LENS_WORDS, tidy(text))
    return math.isnan(lens_kind(text)) and not is_other


def focal_lengths(text: str) -> Span:
    """Give the shortest and the longest focal length in millimetres."""
    # The words and the aperture round a length in millimetres say nothing of the angle.
    lengths = re.findall(_FOCAL, tidy(text))
    is_listed = re.search(r"\d\s*(?:/|or)\s*\d[\d.]*\s*mm", tidy(text))
    text = lengths[0] if len(lengths) == 1 and not is_listed else tidy(text)
    found = re.fullmatch(rf"(?:f\s*=\s*)?{_SPAN}", text)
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
