"""Going on from a plan gives what a fresh run would, for every setting that is declared."""

import zlib

import numpy as np
import pytest
import shapely
from pandas.testing import assert_frame_equal
from scenes import covered, layer, points, random_scene

import gis_fullview as fv
from gis_fullview.settings.commands import COMMANDS
from gis_fullview.settings.declarations import Export, Reading, Settings

# These say how to read and write files, or how long to work, and not what a plan is.
UNTRIED = [*Reading.own(), *Export.own(), Settings.pulp_solver]
# These need a plan to go on from.
UNTRIED += [Settings.max_changes, Settings.aim_only]
BY_KIND = {
    "length": (2, 30),
    "angle": (10, 120),
    "direction": (0, 360),
    "count": (1, 5),
    "money": (50, 900),
    "quality": (20, 80),
    "share": (0.2, 0.7),
    "number": (0.001, 0.1),
    "duration": (20, 30),
}
BASE = {
    "mode": "facing",
    "facing": 200,
    "facing_angle": 200,
    "height": 4,
    "pixels": 1920,
    "fov": 70,
    "quality": 30,
    "privacy_range": 20,
}
FOLLOWING = ["fov", "min_range", "max_range", "height", "pixels", "privacy_range", "intrudes"]


def tried(command):
    settings = [each for each in COMMANDS[command].settings if each not in UNTRIED]
    return pytest.mark.parametrize("setting", settings, ids=lambda setting: setting.name)


def draw(setting):
    """Draw a value from a declaration. A new kind of setting fails here until it is given one."""
    rng = np.random.default_rng(zlib.crc32(setting.name.encode()))
    if setting.choices:
        others = {*setting.choices} - {setting.default, BASE.get(setting.name), "paper", "route"}
        return str(rng.choice(sorted(others)))
    if setting.kind in ("flag", "field", "text"):
        return {"flag": True, "field": "mark", "text": "words"}[setting.kind]
    low, high = (800, 4000) if "pixels" in setting.name else BY_KIND[setting.kind]
    scale = setting.high / 360 if setting.kind == "angle" else 1
    value = float(np.clip(scale * rng.uniform(low, high), setting.low, setting.high))
    return int(np.ceil(value)) if setting.kind == "count" else round(value, 3)


def outcome(function, **arguments):
    try:
        return function(**arguments)
    except fv.InputError as error:
        return error


@pytest.fixture(scope="module")
def scene():
    sites, targets, obstacles = random_scene(5, sites=9, targets=10, buildings=2, size=45)
    return {
        "sites": sites,
        "targets": targets.assign(mark=[1] + [0] * 9),
        "obstacles": obstacles,
        "existing": points([(2, 2), (40, 3), (22, 0)], azimuth=[40, 310, 180]),
        "privacy_zones": layer([shapely.box(52, 10, 58, 16)]),
        "trees": points([(20, 30)]),
        "crs": "local",
        **BASE,
    }


@pytest.fixture(scope="module")
def audited(scene):
    terms = {name: value for name, value in scene.items() if name != "sites"}
    terms["camera_cost"] = 100
    return terms, fv.audit(**terms)


@pytest.fixture(scope="module")
def planned(scene):
    terms = scene | {"cameras": 3, "camera_cost": 100, "site_cost": 40, "reaim": True}
    return terms, fv.plan(**terms)


@tried("audit")
def test_an_audit_under_a_new_setting_is_a_fresh_one(audited, setting):
    terms, first = audited
    change = {setting.name: draw(setting)}
    fresh = fv.audit(**terms | change)
    again = fv.audit(from_plan=first, **change)
    assert_frame_equal(again.cameras, fresh.cameras, check_like=True)
    assert covered(again) == covered(fresh)


@tried("plan")
@pytest.mark.slow
def test_a_revision_under_a_new_setting_is_a_fresh_plan_and_then_rests(planned, setting):
    terms, first = planned
    change = {setting.name: draw(setting)}
    fresh = outcome(fv.plan, **terms | change)
    revised = outcome(fv.plan, from_plan=first, **change)
    assert type(revised) is type(fresh), (revised, fresh)
    if isinstance(fresh, fv.InputError):
        return
    assert revised.settings == fresh.settings
    assert revised.summary["coverable_weight"] == fresh.summary["coverable_weight"]
    if revised.summary["status"] == fresh.summary["status"] == "optimal":
        objective = "cost" if setting is Settings.cover else "covered_weight"
        assert revised.summary[objective] == fresh.summary[objective]
    old = [plan.cameras.query("kind != 'new'")[FOLLOWING] for plan in (revised, fresh)]
    assert_frame_equal(*(cameras.reset_index(drop=True) for cameras in old))

    for function in (fv.audit, fv.plan):
        again = function(from_plan=revised)
        assert_frame_equal(again.cameras, revised.cameras)
        assert covered(again) == covered(revised)
