"""`help` describes every argument of the public functions."""

import inspect

import pytest

import gis_fullview as fv
from gis_fullview.problem import Problem
from gis_fullview.settings.commands import COMMANDS

FUNCTIONS = [name for name in fv.__all__ if inspect.isfunction(getattr(fv, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_is_described(name):
    function = getattr(fv, name)
    text = inspect.getdoc(function)
    headings = [line.split(" : ")[0] for line in text.splitlines() if " : " in line]
    described = {each for heading in headings for each in heading.split(", ")}
    command = COMMANDS.get(name.removeprefix("make_"))
    settings = {setting.name for setting in command.settings} if command else set()
    assert described == {*inspect.signature(function).parameters, *settings, "result"} - {
        "settings"
    }
    assert "\nReturns\n-------\nresult : " in text


def test_a_setting_has_its_unit_its_default_and_its_help():
    assert "range : float in m, or a field of `sites`, default 40\n" in fv.plan.__doc__
    assert "time_limit : float in s, optional" in Problem.solve.__doc__
    assert "currency : str" in fv.Plan.to_html.__doc__


def test_a_plan_lists_its_layers_and_its_settings():
    assert "blind_spots : GeoDataFrame" in fv.Plan.__doc__
    assert "``facing_angle``" in fv.Plan.__doc__
