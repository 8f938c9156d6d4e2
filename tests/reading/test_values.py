"""Values and sources as people type them."""

import numpy as np
import pytest
from scenes import around, origin, plan

import gis_fullview as fv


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
        (["1", "high", "high"], "features 1, 2 have 'high'"),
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
