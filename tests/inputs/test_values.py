"""Values and sources as people type them."""

import random

import numpy as np
import pytest
from scenes import around, origin, plan

import gis_fullview as fv
from gis_fullview.inputs.formats.addresses import Address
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


def test_any_file_and_layer_name_reads_back(tmp_path):
    rng = random.Random(0)
    for number in range(300):
        name, layer = ("".join(rng.choices("ab é:.-_", k=rng.randint(1, 6))) for _ in range(2))
        path = tmp_path / f"{number}{name}.gpkg"
        path.touch()
        assert Address.parse(path) == Address(path)
        assert (
            Address.parse(f"{path}:{layer}")
            == Address.parse(f"{path}|layername={layer}")
            == Address(path, layer)
        )


@pytest.mark.parametrize(
    "path", [r"C:\maps\city.gpkg", "d:/maps/city.gpkg", r"\\server\maps\city.gpkg"]
)
def test_windows_paths(path):
    assert Address.parse(path).layer is None
    assert (str(Address.parse(f"{path}:sites").path), Address.parse(f"{path}:sites").layer) == (
        path,
        "sites",
    )


def weights(values):
    targets = around(range(len(values)), w=values)
    return plan(origin(), targets, mode="point", weight_field="W").targets["weight"].tolist()


def test_a_column_settles_its_own_decimal_mark():
    assert weights(["1,200", "7,5"]) == [1.2, 7.5]
    assert weights(["1,200", "7.5"]) == [1200, 7.5]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([1, -2, 3], r"feature 1 has -2 \(negative\)"),
        ([1, 2, np.inf], r"feature 2 has inf \(not a finite"),
        ([1, np.nan, np.nan], "features 1, 2"),
        (["1", "high", "high"], "features 1, 2 has 'high'"),
        (["1,200", "3"], "ambiguous: write 1200 or 1.20"),
        ([0, 0], "Every target weighs 0"),
    ],
)
def test_bad_weights_are_reported_with_their_rows(values, message):
    with pytest.raises(fv.InputError, match=message):
        weights(values)


def test_a_mistyped_field_lists_the_fields():
    with pytest.raises(fv.InputError, match=r"'wieght'.*Its fields are weight, name"):
        plan(origin(), around([0], weight=[1], name=["a"]), weight_field="wieght")


@pytest.mark.parametrize(
    ("name", "metres"),
    [
        ("height_ft", 3.048),
        ("PoleFt", 3.048),
        ("HEIGHTFT", 3.048),
        ("h (yd)", 9.144),
        ("SHAFT", 10),
    ],
)
def test_a_unit_in_the_name_of_a_field(name, metres):
    result = plan(origin(**{name: [10]}), around([0]), mode="point", height=name)
    assert result.cameras["height"][0] == pytest.approx(metres)
