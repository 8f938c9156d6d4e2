"""Going on from a stored plan: its inputs and settings, replaced by any that are given anew."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gis_fullview.errors import InputError
from gis_fullview.reading.formats.layer import Layer, from_frame
from gis_fullview.reading.sources import Sources, as_list
from gis_fullview.scene.cameras.previous import History
from gis_fullview.settings.conflicts import FROM_CATALOGUE
from gis_fullview.settings.declarations import SETTINGS, Existing, Settings
from gis_fullview.settings.parsing import is_none, parse_settings
from gis_fullview.storage.stored_plan import StoredPlan

# These hold for one run, and are not handed on.
ONE_RUN = ("max_changes", "write_model", "threads")


@dataclass(frozen=True)
class Request:
    """The inputs and the settings of a run."""

    sources: Mapping[str, Sources]
    settings: Settings
    history: History | None = None


def resume(
    plan: StoredPlan,
    sources: Mapping[str, Sources],
    flags: Mapping[str, Any],
    audit: bool,
) -> Request:
    """Join a stored plan's terms with the sources and the settings that are given now."""
    stored = plan._terms
    unset = {role for role, source in sources.items() if _is_none(source)}
    unset |= {name for name, value in flags.items() if is_none(name, value)}
    anew = {
        role: as_list(source)
        for role, source in sources.items()
        if as_list(source) and role not in unset
    }
    flags = parse_settings(flags, SETTINGS.values()).given
    absent = plan.summary["inputs"].keys() - stored.inputs.keys()
    if not audit:
        lacking = [r for r in ("sites", "catalogue") if r in absent and r not in {*anew, *unset}]
        if lacking:
            names = " and ".join(
                f"`{role}` ({plan.summary['inputs'][role][0]})" for role in lacking
            )
            raise InputError(
                f"This plan is in format {plan.summary['format_version']}, which does not hold its "
                f"{names}. Give that again."
            )

    outdated = {*ONE_RUN, *unset, *(setting.name for setting in Existing.own())}
    outdated |= {setting.name for setting in FROM_CATALOGUE if "catalogue" in anew}
    outdated |= {"pulp_solver"} if "solver" in flags else set()
    kept = {
        name: value
        for name, value in stored.given.items()
        if name not in outdated and name in SETTINGS
    }
    if kept.get("solver") == "paper":
        del kept["solver"]
    kept = dict(parse_settings(kept, SETTINGS.values()).given)
    settings = Settings({**kept, **flags}, frozenset(kept.keys() - flags.keys()))

    inputs: dict[str, Any] = {
        role: _marked(layers)
        for role, layers in stored.inputs.items()
        if role not in {*unset, "existing"}
    }
    inputs |= anew | {"forbid": [*inputs.get("forbid", []), *anew.get("forbid", [])]}
    cameras = plan.cameras
    if "existing" in {*anew, *unset}:
        cameras = cameras[~cameras["kind"].isin(["existing", "reaimed"])]
    inputs["from_plan"] = _marked(
        [from_frame(cameras.set_axis(np.arange(1, len(cameras) + 1)), "cameras")]
    )
    if edited := inputs.pop("plan_cameras", None):
        inputs["from_plan"] = edited
    renewed = {name for name, value in flags.items() if kept.get(name) != value} | {*anew, *unset}
    history = History(
        plan.summary["last_camera_id"],
        plan.summary["lineage"],
        frozenset(renewed - absent),
        audit,
    )
    return Request(inputs, settings, history)


def _is_none(source: Sources) -> bool:
    sources = as_list(source)
    return (
        len(sources) == 1
        and isinstance(sources[0], str)
        and sources[0] == "none"
        and not os.path.exists("none")
    )


def _marked(sources: list[Any]) -> list[Any]:
    return [
        replace(source, stored=True) if isinstance(source, Layer) else source for source in sources
    ]
