"""Comparing the settings of an audit with those that its cameras were planned with."""

import os
from collections.abc import Mapping

from gis_fullview.errors import InputError
from gis_fullview.reading.formats.addresses import Address
from gis_fullview.reading.sources import Sources, as_list
from gis_fullview.settings.declarations import Criteria, Landscape, Privacy, Settings
from gis_fullview.storage.plan_file import read_summary
from gis_fullview.support.log import Log

_JUDGED_BY = (
    *Criteria.own(),
    *Landscape.own(),
    *Privacy.own(),
    Settings.max_tilt,
    Settings.aim_tolerance,
)


def warn_of_other_settings(sources: Mapping[str, Sources], settings: Settings, log: Log) -> None:
    """Warn when a stored plan's cameras are judged with other settings than the plan's."""
    source = as_list(sources["existing"])[0]
    if not isinstance(source, str | os.PathLike):
        return
    try:
        summary, stored = read_summary(Address.parse(source).path)
    except InputError:
        return
    now = settings.stored(_JUDGED_BY)
    changed = [
        f"no `{n}`" if stored[n] is None else f"`{n}` {stored[n]}"
        for n in now
        if stored.get(n, now[n]) != now[n]
    ]
    for role in ("obstacles", "privacy_zones", "trees", "terrain", "canopy", "surface"):
        if len(names := summary["inputs"].get(role, [])) != len(as_list(sources[role])):
            changed.append(f"`{role}` {' and '.join(names)}" if names else f"no `{role}`")
    if changed:
        log.warn(
            f"These cameras were planned with {', '.join(changed)}. Give the plan as `from_plan` "
            "to judge it on its own terms."
        )
