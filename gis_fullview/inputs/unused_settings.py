"""Settings that contradict each other, and settings that would do nothing."""

import os
from collections.abc import Collection, Mapping

import numpy as np

from gis_fullview.errors import InputError
from gis_fullview.geometry.points import Cameras
from gis_fullview.inputs.formats.addresses import Address
from gis_fullview.inputs.sources import Sources, as_list
from gis_fullview.inputs.targets import Features
from gis_fullview.outputs.plan_file import read_summary
from gis_fullview.settings.declarations import Counts, Installed, Reading, Watching
from gis_fullview.settings.parsing import Settings
from gis_fullview.support.control import Control

_FROM_CATALOGUE = ("fov", "pixels", "vertical_fov", "camera_cost")
_TERMS = (*Watching.__annotations__, "max_tilt", "aim_tolerance")


def priced(settings: Settings, given: Collection[str]) -> bool:
    """Tell whether cameras or sites have a cost."""
    return "catalogue" in given or "camera_cost" in settings or bool(settings["site_cost"])


def refuse_conflicts(settings: Settings, given: Collection[str]) -> None:
    """Refuse a request that cannot be met, before any file is read."""
    new = "sites" in given
    faults = {
        "`catalogue` needs `sites` to put its cameras on.": "catalogue" in given and not new,
        "`budget` needs costs. Give a `catalogue`, or set `camera_cost` or `site_cost`.": (
            "budget" in settings and not priced(settings, given)
        ),
        "`quality` needs to know the cameras. Give a `catalogue`, or set `pixels`.": (
            "quality" in settings and new and "catalogue" not in given and "pixels" not in settings
        ),
        "`mode` facing needs `facing`: a direction, or the field that holds it.": (
            settings["mode"] == "facing" and "facing" not in settings
        ),
        "`reaim` needs `existing` cameras.": settings["reaim"] and "existing" not in given,
        "`cover` needs `sites` for new cameras.": "cover" in settings and not new,
    }
    for name in _FROM_CATALOGUE:
        message = f"`{name}` comes from the `catalogue`. Leave it unset, or drop the catalogue."
        faults[message] = name in settings and "catalogue" in given
    for message, found in faults.items():
        if found:
            raise InputError(message)


def warn_of_idle(
    settings: Settings,
    given: Collection[str],
    used: Collection[str],
    features: Features,
    cameras: Cameras,
    control: Control,
) -> None:
    """Warn of each setting that was given but changes nothing."""
    mode, solver = settings["mode"], settings["solver"]
    level = np.isnan(cameras.height).all()
    idle = {
        f"`mode` is {mode}": [
            *(["rule"] if mode != "full" else []),
            *(["facing"] if mode in ("full", "point") else []),
            *(["facing_angle"] if mode == "point" else []),
        ],
        "all targets are points": [] if features.sampled else ["spacing"],
        "no camera has a `height`": [
            *(["vertical_fov"] if level else []),
            *(["face_height"] if level and "obstacle_height" not in settings else []),
        ],
        "there are no `obstacles`": [] if "obstacles" in given else ["obstacle_height"],
        "there are no `privacy_zones`": [] if "privacy_zones" in given else ["privacy_range"],
        "there are no `existing` cameras": [] if "existing" in given else Installed.__annotations__,
        "there are no `sites`": [] if "sites" in given else Counts.__annotations__,
        f"`solver` is {solver}": [
            *(["draws", "epsilon"] if solver != "paper" else []),
            *(["seed"] if solver == "greedy" else []),
        ],
        "no camera's range is shorter": (
            ["privacy_range"]
            if "privacy_zones" in given
            and (cameras.max_range > settings.constant("privacy_range")).all()
            else []
        ),
    }
    _warn(idle, settings, used, control)


def warn_of_idle_placing(
    settings: Settings, given: Collection[str], used: Collection[str], control: Control
) -> None:
    """Do the same for the making of sites."""
    walls = "buildings" in given and settings["on_buildings"] != "none"
    idle = {
        "no sites go on buildings": [] if walls else ["offset"],
        "there are no `buildings`": [] if "buildings" in given else ["on_buildings"],
        "there are only poles": [] if walls or "lines" in given else ["site_spacing"],
    }
    _warn(idle, settings, used, control)


def _warn(
    idle: Mapping[str, Collection[str]], settings: Settings, used: Collection[str], control: Control
) -> None:
    unread = {"no input needs it": [name for name in Reading.__annotations__ if name not in used]}
    for why, names in {**idle, **unread}.items():
        for name in names:
            if name in settings:
                control.warn(f"`{name}` has no effect, because {why}.")


def warn_of_other_terms(
    sources: Mapping[str, Sources], settings: Settings, control: Control
) -> None:
    """Warn when a stored plan's cameras are judged on other terms than they were planned on."""
    (source,) = as_list(sources["existing"])
    if not isinstance(source, str | os.PathLike):
        return
    try:
        summary, stored = read_summary(Address.parse(source).path)
    except InputError:
        return
    now = settings.stored(_TERMS)
    changed = [
        f"no `{n}`" if stored[n] is None else f"`{n}` {stored[n]}"
        for n in _TERMS
        if stored.get(n, now[n]) != now[n]
    ]
    for role in ("obstacles", "privacy_zones"):
        if len(names := summary["inputs"].get(role, [])) != len(as_list(sources[role])):
            changed.append(f"`{role}` {' and '.join(names)}" if names else f"no `{role}`")
    if changed:
        control.warn(
            f"These cameras were planned with {', '.join(changed)}. "
            "Set the same to reproduce the plan's coverage."
        )
