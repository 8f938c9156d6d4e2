"""Settings that contradict each other, or that need an input which is missing."""

from collections.abc import Collection

from gis_fullview.errors import InputError
from gis_fullview.settings.declarations import Settings

FROM_CATALOGUE = (Settings.fov, Settings.pixels, Settings.vertical_fov, Settings.camera_cost)


def priced(settings: Settings, given: Collection[str]) -> bool:
    """Tell whether cameras or sites have a cost."""
    return "catalogue" in given or Settings.camera_cost in settings or bool(settings.site_cost)


def refuse_conflicts(
    settings: Settings, given: Collection[str], costs_in_sites: bool = False
) -> None:
    """Refuse a request that cannot be met. Before the sites are read, they may yet hold costs."""
    new = "sites" in given
    # A stored plan with no sites may have costs in its cameras alone.
    has_costs = costs_in_sites or priced(settings, given) or ("from_plan" in given and not new)
    faults = {
        "`catalogue` needs `sites` to put its cameras on.": "catalogue" in given
        and not new
        and "from_plan" not in given,
        "`budget` needs costs. Give a `catalogue`, or set `camera_cost` or `site_cost`.": (
            Settings.budget in settings and not has_costs
        ),
        "`quality` needs to know the cameras. Give a `catalogue`, or set `pixels`.": (
            Settings.quality in settings
            and new
            and "catalogue" not in given
            and Settings.pixels not in settings
        ),
        "`mode` facing needs `facing`: a direction, or the field that holds it.": (
            settings.mode == "facing" and Settings.facing not in settings
        ),
        "`surface` needs `terrain`, the bare ground that its heights are counted from.": (
            "surface" in given and "terrain" not in given
        ),
        "`reaim` needs `existing` cameras.": settings.reaim
        and not {"existing", "from_plan"} & {*given},
        "`aim_only` needs cameras to aim. Give them as `plan_cameras`, or in `from_plan`.": (
            settings.aim_only and "from_plan" not in given
        ),
        "`max_changes` needs a plan to revise. Give it as `from_plan`.": (
            Settings.max_changes in settings and "from_plan" not in given
        ),
        "`cover` needs `sites` for new cameras.": Settings.cover in settings
        and not new
        and "from_plan" not in given,
    }
    for setting in FROM_CATALOGUE:
        message = (
            f"`{setting.name}` comes from the `catalogue`. Leave it unset, or drop the catalogue."
        )
        faults[message] = setting in settings and "catalogue" in given
    beyond_paper = {
        "from_plan": "from_plan" in given,
        "required": Settings.required in settings,
        "redundancy": settings.redundancy != 1,
    }
    for name, found in beyond_paper.items():
        message = f"`solver` paper has no method for `{name}`. Use another solver."
        faults[message] = found and settings.solver == "paper"
    for message, found in faults.items():
        if found:
            raise InputError(message)
