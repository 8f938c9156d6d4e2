"""Warnings about settings that were given, but would change nothing."""

from collections.abc import Collection
from typing import Any

import numpy as np

from gis_fullview.geometry.points import Cameras
from gis_fullview.scene.targets import Features
from gis_fullview.settings.declarations import Budget, Existing, Privacy, Reading, Settings
from gis_fullview.settings.setting import Setting
from gis_fullview.support.control import Control

# Whether a condition holds, the condition in words, and the settings that then do nothing.
Rule = tuple[bool, str, list[Setting[Any]]]


def warn_of_unused(
    settings: Settings,
    given: Collection[str],
    used: Collection[str],
    features: Features,
    cameras: Cameras,
    control: Control,
) -> None:
    """Warn of each setting that was given but changes nothing."""
    mode = settings.mode
    solver = settings.solver
    level = bool(np.isnan(cameras.height).all())
    rasters = {"terrain", "canopy", "surface"} & set(given)
    heights_matter = bool(rasters or {"trees", "privacy_zones"} & set(given)) or any(
        setting in settings for setting in (Settings.obstacle_height, Settings.obstacle_base)
    )
    shortest = cameras.max_range.min(initial=np.inf)
    rules: list[Rule] = [
        (mode in ("facing", "along", "point"), f"`mode` is {mode}", [Settings.rule]),
        (mode in ("full", "point"), f"`mode` is {mode}", [Settings.facing]),
        (mode == "point", f"`mode` is {mode}", [Settings.facing_angle]),
        (not features.sampled, "all targets are points", [Settings.spacing]),
        (level, "no camera has a `height`", [Settings.vertical_fov]),
        (
            level and not heights_matter,
            "no camera has a `height`",
            [Settings.face_height],
        ),
        (
            "obstacles" not in given,
            "there are no `obstacles`",
            [Settings.obstacle_height, Settings.obstacle_base, Settings.storey_height],
        ),
        (not rasters, "there is no `terrain` or `canopy`", [Settings.terrain_unit]),
        (
            "trees" not in given,
            "there are no `trees`",
            [Settings.tree_height, Settings.crown_radius],
        ),
        (
            not {"trees", "canopy", "surface"} & set(given),
            "there are no `trees`",
            [Settings.crown_base],
        ),
        ("privacy_zones" not in given, "there are no `privacy_zones`", Privacy.own()),
        ("existing" not in given, "there are no `existing` cameras", Existing.own()),
        ("sites" not in given, "there are no `sites`", Budget.own()),
        (solver != "paper", f"`solver` is {solver}", [Settings.draws, Settings.epsilon]),
        (solver == "greedy", f"`solver` is {solver}", [Settings.seed]),
        (
            "privacy_zones" in given
            and shortest > settings.constant(Settings.privacy_range)
            and bool(np.isnan(cameras.pixels).all()),
            "no camera's range is shorter",
            [Settings.privacy_range],
        ),
    ]
    _warn(rules, settings, used, control)


def warn_of_unused_placing(
    settings: Settings, given: Collection[str], used: Collection[str], control: Control
) -> None:
    """Do the same for the making of sites."""
    walls = "buildings" in given and settings.on_buildings != "none"
    rules: list[Rule] = [
        (not walls, "no sites go on buildings", [Settings.offset]),
        ("buildings" not in given, "there are no `buildings`", [Settings.on_buildings]),
        (not walls and "lines" not in given, "there are only poles", [Settings.site_spacing]),
        (not walls, "no sites go on buildings", [Settings.wall_cost]),
        ("poles" not in given, "there are no `poles`", [Settings.pole_cost]),
        ("lines" not in given, "there are no `lines`", [Settings.line_cost]),
        (
            "areas" not in given,
            "there are no `areas`",
            [Settings.area_spacing, Settings.new_pole_cost],
        ),
    ]
    _warn(rules, settings, used, control)


def _warn(rules: list[Rule], settings: Settings, used: Collection[str], control: Control) -> None:
    unread = [setting for setting in Reading.own() if setting.name not in used]
    for holds, why, group in [*rules, (True, "no input needs it", unread)]:
        for setting in group:
            if holds and setting in settings and setting.name not in settings.inherited:
                control.warn(f"`{setting.name}` has no effect, because {why}.")
