"""Settings that contradict each other, or that need an input which is missing."""

from collections.abc import Collection

from gis_fullview.errors import InputError
from gis_fullview.settings.declarations import Settings

_FROM_CATALOGUE = (Settings.fov, Settings.pixels, Settings.vertical_fov, Settings.camera_cost)


def priced(settings: Settings, given: Collection[str]) -> bool:
    """Tell whether cameras or sites have a cost."""
    return "catalogue" in given or Settings.camera_cost in settings or bool(settings.site_cost)


def refuse_conflicts(settings: Settings, given: Collection[str]) -> None:
    """Refuse a request that cannot be met, before any file is read."""
    new = "sites" in given
    faults = {
        "`catalogue` needs `sites` to put its cameras on.": "catalogue" in given and not new,
        "`budget` needs costs. Give a `catalogue`, or set `camera_cost` or `site_cost`.": (
            Settings.budget in settings and not priced(settings, given)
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
        "`reaim` needs `existing` cameras.": settings.reaim and "existing" not in given,
        "`cover` needs `sites` for new cameras.": Settings.cover in settings and not new,
    }
    for setting in _FROM_CATALOGUE:
        message = (
            f"`{setting.name}` comes from the `catalogue`. Leave it unset, or drop the catalogue."
        )
        faults[message] = setting in settings and "catalogue" in given
    for message, found in faults.items():
        if found:
            raise InputError(message)
