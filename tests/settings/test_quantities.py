"""Numbers as people type them."""

import random

import numpy as np
import pytest

from gis_fullview.settings.quantities import parse


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        ("12.5 m", "length", 12.5),
        ("10m", "length", 10),
        ("30 ft", "length", 9.144),
        ("7,5", "length", 7.5),
        (" 0,125 KM ", "length", 125),
        ("5'6\"", "length", 1.6764),
        ("1e2", "length", 100),
        ("SE", "direction", 135),
        ("nnw", "direction", 337.5),
        ("north-east", "direction", 45),
        ("-8", "direction", 352),
        ("\u22128", "direction", 352),
        ("360", "direction", 0),
        ("90°", "direction", 90),
        ("€1 200,50", "money", 1200.5),
        ("1,200.50 USD", "money", 1200.5),
        ("1.200.000", "money", 1.2e6),
        ("1,920", "count", 1920),
        ("16:9", "aspect", 16 / 9),
        ("80 %", "share", 0.8),
        ("2 min", "duration", 120),
        ("Recognize", "quality", 125),
        ("scrutinize", "quality", 1500),
        ("80 px/m", "quality", 80),
        ("60,171", "coordinate", 60.171),
        ("33°30'S", "coordinate", -33.5),
        ("24.5E", "coordinate", 24.5),
    ],
)
def test_values(text, kind, expected):
    assert parse(text, kind) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("tall", "length"),
        ("3-4", "length"),
        ("5 kg", "length"),
        ("1,200", "length"),
        ("1.200", "money"),
        ("nan", "number"),
        ("1e999", "number"),
        ("1.2.3", "number"),
        ("999", "direction"),
        ("NS", "direction"),
        ("90;270", "direction"),
        ("1 2", "number"),
        ("5 m", "angle"),
    ],
)
def test_unreadable_values(text, kind):
    with pytest.raises(ValueError, match=r"\w"):
        parse(text, kind)


def test_any_spelling_of_a_length_reads_back():
    rng = random.Random(0)
    for _ in range(2000):
        value = round(rng.uniform(0, 10 ** rng.randint(1, 7)), 2)
        group, mark = rng.choice(
            [("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("\u202f", ","), ("'", ".")]
        )
        unit, factor = rng.choice(
            [("", 1), ("m", 1), (" M", 1), ("\u00a0ft", 0.3048), (" metres ", 1)]
        )
        text = f"{value:,.2f}".translate({ord(","): group, ord("."): mark}) + unit
        assert parse(text, "length") == pytest.approx(value * factor), text


def test_noise_gives_a_finite_number_or_a_reason():
    rng, read = random.Random(0), 0
    for _ in range(20000):
        text = "".join(rng.choices("0123456789.,-+ e'\"°:/%mftNSEW€", k=rng.randint(0, 7)))
        try:
            value = parse(
                text, rng.choice(["length", "direction", "money", "aspect", "coordinate", "count"])
            )
        except ValueError:
            continue
        read += 1
        assert np.isfinite(value), text
    assert read > 1000
