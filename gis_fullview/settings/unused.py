"""The settings that play no part in a run. One that was given gets a warning."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from gis_fullview.settings.conflicts import FROM_CATALOGUE
from gis_fullview.settings.declarations import Budget, Existing, Privacy, Reading, Settings
from gis_fullview.settings.setting import Setting
from gis_fullview.support.log import Log

# Each unused setting, and why that is so.
Unused = dict[Setting[Any], str]


@dataclass(frozen=True, kw_only=True)
class Circumstances:
    """What decides whether a setting matters, besides the other settings."""

    inputs: Collection[str]
    sampled: bool  # whether any target is a line or a polygon
    routes: bool  # whether any is a route
    level: bool  # whether no camera has a height
    outranged: bool = False  # whether every camera's own range is beyond the privacy range


def unused(settings: Settings, circumstances: Circumstances) -> Unused:
    """Find the settings of a plan, an audit or a curve that change nothing."""
    found: Unused = {}
    inputs = set(circumstances.inputs)
    rasters = inputs & {"terrain", "canopy", "surface"}

    def because(why: str, *idle: Setting[Any]) -> None:
        found.update(dict.fromkeys(idle, why))

    mode = settings.mode
    if mode in ("facing", "along", "point", "route"):
        because(f"`mode` is {mode}", Settings.rule)
    if mode in ("full", "point", "route"):
        because(f"`mode` is {mode}", Settings.facing)
    if mode == "point":
        because(f"`mode` is {mode}", Settings.facing_angle)
    if not circumstances.sampled:
        kind = "points or routes" if circumstances.routes else "points"
        because(f"all targets are {kind}", Settings.spacing)
    if not circumstances.routes:
        because("no target has the `mode` route", Settings.seen_for)

    if "catalogue" in inputs:
        because("the `catalogue` describes the cameras", *FROM_CATALOGUE)
    if Settings.range not in settings and ("catalogue" in inputs or Settings.quality in settings):
        because("the cameras have ranges of their own", Settings.range)
    if circumstances.level:
        because("no camera has a `height`", Settings.vertical_fov)
        low_obstacles = Settings.obstacle_height in settings or Settings.obstacle_base in settings
        if not (rasters or low_obstacles or inputs & {"trees", "privacy_zones"}):
            because("no camera has a `height`", Settings.face_height)

    if "obstacles" not in inputs:
        sizes = Settings.obstacle_height, Settings.obstacle_base, Settings.storey_height
        because("there are no `obstacles`", *sizes)
    if not rasters:
        because("there is no `terrain` or `canopy`", Settings.terrain_unit)
    if "trees" not in inputs:
        because("there are no `trees`", Settings.crown_radius)
    if not inputs & {"trees", "canopy"}:
        because("there are no `trees`", Settings.tree_height)
    if not inputs & {"trees", "canopy", "surface"}:
        because("there are no `trees`", Settings.crown_base)
    if "privacy_zones" not in inputs:
        because("there are no `privacy_zones`", *Privacy.own())
    elif circumstances.outranged:
        because("no camera's range is shorter", Settings.privacy_range)
    if "existing" not in inputs:
        because("there are no `existing` cameras", *Existing.own())
    if not inputs & {"sites", "from_plan"}:
        because("there are no `sites`", *Budget.own())

    if "hubs" not in inputs:
        because("there are no `hubs`", Settings.trench_cost)

    if settings.solver != "paper":
        because(f"`solver` is {settings.solver}", Settings.draws, Settings.epsilon)
    if settings.solver == "greedy":
        because("`solver` is greedy", Settings.seed)
    return found


def unused_in_placing(settings: Settings, inputs: Collection[str]) -> Unused:
    """Do the same for the making of sites."""
    found: Unused = {}
    if "buildings" not in inputs or settings.on_buildings == "none":
        found[Settings.offset] = found[Settings.wall_cost] = "no sites go on buildings"
        if "lines" not in inputs:
            found[Settings.site_spacing] = "there are only poles"
    needs: dict[str, list[Setting[Any]]] = {
        "buildings": [Settings.on_buildings],
        "poles": [Settings.pole_cost],
        "lines": [Settings.line_cost],
        "areas": [Settings.area_spacing, Settings.new_pole_cost],
    }
    for role, idle in needs.items():
        if role not in inputs:
            found |= dict.fromkeys(idle, f"there are no `{role}`")
    return found


def warn_of_unused(
    settings: Settings, idle: Mapping[Setting[Any], str], read_with: Collection[str], log: Log
) -> None:
    """Warn of each idle setting that was given. `read_with` names those that reading needed."""
    unread = {each: "no input needs it" for each in Reading.own() if each.name not in read_with}
    for setting, why in {**idle, **unread}.items():
        if setting in settings and setting.name not in settings.inherited:
            log.warn(f"`{setting.name}` has no effect, because {why}.")
