"""Going on from a stored plan: its inputs and settings, replaced by any that are given anew."""

import os
from collections.abc import Mapping
from typing import Any

from gis_fullview.reading.sources import Sources, as_list
from gis_fullview.scene.cameras.choices import (
    History,
)
from gis_fullview.scene.setup import Request
from gis_fullview.settings.conflicts import FROM_CATALOGUE
from gis_fullview.settings.declarations import SETTINGS, Settings
from gis_fullview.settings.parsing import is_none, parse_settings
from gis_fullview.storage import migrations
from gis_fullview.storage.stored_plan import StoredPlan, history_of, stored_settings, stored_sources

# These hold for one run, and are not handed on.
ONE_RUN = ("max_changes", "aim_only", "write_model", "threads")


def resume(
    plan: StoredPlan, sources: Mapping[str, Sources], flags: Mapping[str, Any], audit: bool
) -> Request:
    """Join a stored plan's inputs and settings with those that are given now."""
    unset = {role for role, source in sources.items() if _is_none(source)}
    unset |= {name for name, value in flags.items() if value is False or is_none(name, value)}
    anew = {role: as_list(source) for role, source in sources.items() if role not in unset}
    anew = {role: layers for role, layers in anew.items() if layers}
    absent = migrations.absent_inputs(plan)
    if not audit:
        migrations.refuse_without(plan, absent - {*anew, *unset})

    given = parse_settings(flags, SETTINGS.values()).given
    stored = stored_settings(plan)
    outdated = set(unset)
    if "catalogue" in anew:
        outdated |= {setting.name for setting in FROM_CATALOGUE}
    if "solver" in given:
        outdated.add("pulp_solver")
    kept = {name: value for name, value in stored.given.items() if name not in outdated}
    settings = Settings({**kept, **given}, frozenset(kept.keys() - given.keys()))

    inputs = {role: layers for role, layers in stored_sources(plan).items() if role not in unset}
    forbid = [*inputs.get("forbid", []), *anew.get("forbid", [])]
    inputs |= {**anew, "forbid": forbid}
    if edited := inputs.pop("plan_cameras", None):
        inputs["from_plan"] = edited
    renewed = {name for name, value in given.items() if kept.get(name) != value}
    renewed |= {*anew, *unset} - absent
    return Request(inputs, settings, history_of(migrations.with_record(plan), renewed, audit))


def by_hand(sources: Mapping[str, Sources], settings: Settings, audit: bool) -> Request:
    """Begin a plan with no past, from the cameras that the user has placed, if any."""
    inputs = {**sources, "from_plan": sources["plan_cameras"], "plan_cameras": None}
    return Request(inputs, settings, History(audit=audit))


def _is_none(source: Sources) -> bool:
    """Tell whether a source is the word that unsets an input, and not the name of a file."""
    sources = as_list(source)
    is_word = len(sources) == 1 and isinstance(sources[0], str) and sources[0] == "none"
    return is_word and not os.path.exists("none")
