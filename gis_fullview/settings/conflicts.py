"""Settings that contradict each other, or that need an input which is missing."""

from collections.abc import Collection

from gis_fullview.errors import InputError
from gis_fullview.settings.declarations import Settings

FROM_CATALOGUE = (Settings.fov, Settings.pixels, Settings.vertical_fov, Settings.camera_cost)


def priced(settings: Settings, given: Collection[str]) -> bool:
    """Tell whether cameras, sites or trenches have a cost."""
    if "catalogue" in given or "hubs" in given:
        return True
    return Settings.camera_cost in settings or bool(settings.site_cost)


def refuse_conflicts(
    settings: Settings, given: Collection[str], costs_in_sites: bool = False
) -> None:
    """Refuse a request that cannot be met. Before the sites are read, they may yet hold costs."""
    new = "sites" in given
    revised = "from_plan" in given
    # A stored plan with no sites may have costs in its cameras alone.
    has_costs = costs_in_sites or priced(settings, given) or (revised and not new)
    has_models = "catalogue" in given
    if has_models and not (new or revised):
        raise InputError("`catalogue` needs `sites` to put its cameras on.")
    if Settings.budget in settings and not has_costs:
        raise InputError(
            "`budget` needs costs. Give a `catalogue`, or set `camera_cost` or `site_cost`."
        )
    if Settings.quality in settings and new and not (has_models or Settings.pixels in settings):
        raise InputError(
            "`quality` needs to know the cameras. Give a `catalogue`, or set `pixels`."
        )
    if settings.mode == "facing" and Settings.facing not in settings:
        raise InputError("`mode` facing needs `facing`: a direction, or the field that holds it.")
    if "hubs" in given and Settings.trench_cost not in settings:
        raise InputError("`hubs` need `trench_cost`, the price of a metre of trench.")
    if "hubs" in given and settings.solver == "paper":
        raise InputError("`solver` paper has no method for `hubs`. Use another solver.")
    if "surface" in given and "terrain" not in given:
        raise InputError("`surface` needs `terrain`, the bare ground that its heights count from.")
    if settings.reaim and not ("existing" in given or revised):
        raise InputError("`reaim` needs `existing` cameras.")
    if settings.aim_only and not revised:
        raise InputError(
            "`aim_only` needs cameras to aim. Give them as `plan_cameras`, or in `from_plan`."
        )
    if Settings.max_changes in settings and not revised:
        raise InputError("`max_changes` needs a plan to revise. Give it as `from_plan`.")
    if Settings.cover in settings and not (new or revised):
        raise InputError("`cover` needs `sites` for new cameras.")
    for setting in FROM_CATALOGUE:
        if has_models and setting in settings:
            raise InputError(
                f"`{setting.name}` comes from the `catalogue`. Leave it unset, or drop the "
                "catalogue."
            )
    if settings.solver == "paper" and (name := _beyond_the_paper(settings, revised)):
        raise InputError(f"`solver` paper has no method for `{name}`. Use another solver.")


def _beyond_the_paper(settings: Settings, revised: bool) -> str:
    if revised:
        return "from_plan"
    if Settings.required in settings:
        return "required"
    return "redundancy" if settings.redundancy != 1 else ""
