"""Settings that would do nothing, or that cannot be met."""

import pandas as pd
import pytest
from scenes import around, origin, plan

import gis_fullview as fv

MODELS = pd.DataFrame(
    {"model": ["wide", "long"], "pixels": [1920, 1920], "fov": [90, 20], "cost": [100, 300]}
)


@pytest.mark.parametrize(
    "setting",
    [
        {"spacing": 2},
        {"facing": 90},
        {"rule": "lemma1", "mode": "point"},
        {"draws": 5},
        {"face_height": 1.2},
        {"obstacle_height": 3},
        {"privacy_range": 50},
        {"existing_fov": 60},
        {"encoding": "cp1252"},
        {"vertical_fov": 40},
    ],
    ids=lambda setting: next(iter(setting)),
)
def test_no_setting_is_silently_ignored(setting):
    with pytest.warns(fv.InputWarning, match=f"`{next(iter(setting))}` has no effect"):
        plan(around([0]), origin(), **setting)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"budget": 5}, "`budget` needs costs"),
        ({"quality": "detect"}, "`quality` needs"),
        ({"max_tilt": 15}, "`max_tilt` needs the height"),
        ({"mode": "facing"}, "needs `facing`"),
        ({"mode": "along"}, "no direction for feature 0"),
        ({"reaim": True}, "needs `existing`"),
        ({"catalogue": MODELS, "fov": 60}, "`fov` comes from the `catalogue`"),
        ({"aim_tolerance": 45}, "whole field of view"),
        ({"min_range": 50}, "beyond the farthest"),
        ({"cover": 80}, "80%"),
        ({"fov": 400}, "at most 360"),
        ({"cameras": 2.5}, "whole number"),
        ({"camras": 2}, "Did you mean `cameras`"),
        ({"solver": "paper", "per_site": 2, "mode": "point"}, "one camera a site"),
        (
            {"solver": "paper", "budget": 2, "camera_cost": 1, "mode": "point"},
            "has no method for `budget`",
        ),
        ({"solver": "paper", "cover": 1}, "leaves `cover` open"),
    ],
)
def test_settings_that_cannot_be_met_are_refused(settings, message):
    with pytest.raises(fv.InputError, match=message):
        plan(around([0]), origin(), **settings)
