"""Going on from a stored plan: its inputs and settings, replaced by any that are given anew."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gis_fullview.errors import InputError
from gis_fullview.reading.formats.layer import Layer, from_frame
from gis_fullview.reading.sources import Sources, as_list
from gis_fullview.scene.cameras.choices import (
    PROPERTIES,
    History,
    as_numbers,
    differs,
    per_property,
    record_of,
)
from gis_fullview.scene.scene import load_scene
from gis_fullview.settings.conflicts import FROM_CATALOGUE
from gis_fullview.settings.declarations import SETTINGS, Settings
from gis_fullview.settings.parsing import is_none, parse_settings
from gis_fullview.storage.stored_plan import StoredPlan
from gis_fullview.support.control import Control
from gis_fullview.support.log import Log

# These hold for one run, and are not handed on.
ONE_RUN = ("max_changes", "aim_only", "write_model", "threads")


@dataclass(frozen=True)
class Request:
    """The inputs and the settings of a run."""

    sources: Mapping[str, Sources]
    settings: Settings
    history: History | None = None
    files: tuple[Path, ...] = ()  # further inputs, which no result may replace


def resume(
    plan: StoredPlan, sources: Mapping[str, Sources], flags: Mapping[str, Any], audit: bool
) -> Request:
    """Join a stored plan's terms with the sources and the settings that are given now."""
    terms = plan._terms
    unset = {role for role, source in sources.items() if _is_none(source)}
    unset |= {name for name, value in flags.items() if value is False or is_none(name, value)}
    anew = {role: as_list(source) for role, source in sources.items() if role not in unset}
    anew = {role: layers for role, layers in anew.items() if layers}
    absent = {"sites", "catalogue"} & plan.summary["inputs"].keys() - terms.inputs.keys()
    if not audit:
        _refuse_without(plan, absent - {*anew, *unset})

    given = parse_settings(flags, SETTINGS.values()).given
    stored = _stored_settings(plan)
    outdated = set(unset)
    if "catalogue" in anew:
        outdated |= {setting.name for setting in FROM_CATALOGUE}
    if "solver" in given:
        outdated.add("pulp_solver")
    kept = {name: value for name, value in stored.given.items() if name not in outdated}
    settings = Settings({**kept, **given}, frozenset(kept.keys() - given.keys()))

    inputs = {role: layers for role, layers in _stored_inputs(plan).items() if role not in unset}
    forbid = [*inputs.get("forbid", []), *anew.get("forbid", [])]
    inputs |= {**anew, "forbid": forbid}
    if edited := inputs.pop("plan_cameras", None):
        inputs["from_plan"] = edited
    renewed = {name for name, value in given.items() if kept.get(name) != value}
    renewed |= {*anew, *unset} - absent
    record = _worked_out_record(plan) if terms.record is None else terms.record
    return Request(inputs, settings, _history(plan, record, renewed, audit))


def by_hand(sources: Mapping[str, Sources], settings: Settings, audit: bool) -> Request:
    """Begin a plan with no past, from the cameras that the user has placed, if any."""
    nothing = pd.DataFrame(columns=["camera_id", "kind", "model", *PROPERTIES], dtype=float)
    history = History(
        last_camera_id=0,
        lineage="",
        record=record_of(nothing, per_property(0, np.nan)),
        required_share=None,
        renewed=frozenset(),
        audit=audit,
    )
    inputs = {**sources, "from_plan": sources["plan_cameras"], "plan_cameras": None}
    return Request(inputs, settings, history)


def _history(plan: StoredPlan, record: pd.DataFrame, renewed: set[str], audit: bool) -> History:
    return History(
        last_camera_id=plan.summary["last_camera_id"],
        lineage=plan.summary["lineage"],
        record=record,
        required_share=plan._terms.required_share,
        renewed=frozenset(renewed),
        audit=audit,
    )


def _stored_settings(plan: StoredPlan) -> Settings:
    given = {name: value for name, value in plan._terms.given.items() if name in SETTINGS}
    if given.get("solver") == "paper":
        del given["solver"]  # It has no method for going on from a plan.
    return parse_settings(given, SETTINGS.values())


def _stored_inputs(plan: StoredPlan) -> dict[str, list[Any]]:
    """Give the layers that a plan holds, with its cameras as the layer `from_plan`."""
    cameras = plan.cameras.set_axis(np.arange(1, len(plan.cameras) + 1))
    inputs: dict[str, list[Any]] = {
        **plan._terms.inputs,
        "from_plan": [from_frame(cameras, "cameras")],
    }
    return {
        role: [replace(x, stored=True) if isinstance(x, Layer) else x for x in layers]
        for role, layers in inputs.items()
    }


def _worked_out_record(plan: StoredPlan) -> pd.DataFrame:
    """Make the record that a plan lacks. A cell was stated if its own terms do not give it."""
    layer = plan.cameras
    stated = per_property(len(layer), np.nan)
    unlocked = replace(plan, cameras=layer.assign(locked=False))
    history = _history(plan, record_of(layer, stated), set(), audit=True)
    settings = _stored_settings(plan)
    # Without its catalogue, a plan's terms may contradict each other or leave the pixels unknown.
    if "catalogue" in plan.summary["inputs"].keys() - plan._terms.inputs.keys():
        for name in PROPERTIES:
            stated[name] = as_numbers(layer[name])
        return record_of(layer, stated)
    given = {**settings.given, "lens": "rectilinear"}  # as those releases took every lens to be
    settings = Settings(given, frozenset(given))
    scene = load_scene(_stored_inputs(unlocked), settings, Control(log=Log(muted=True)), history)

    cameras = scene.cameras
    choices = scene.lineup.choices.take(cameras.placed)
    rows = pd.Index(history.record["camera_id"]).get_indexer(pd.Index(choices.camera_id))
    record = history.record.copy()
    for name in (name for name in PROPERTIES if name != "lens"):
        written = record[name].to_numpy()[rows]
        if name == "site_cost":
            # Earlier releases took a site's cost from a camera only where it had left the sites.
            follows = scene.mounts.cost_at_first(cameras)
            follows = np.where(cameras.site < scene.mounts.first_placed, written, follows)
        else:
            follows = getattr(cameras, name)
        own = np.where(differs(written, follows), written, choices.stated[name])
        record.iloc[rows[rows >= 0], record.columns.get_loc(f"stated_{name}")] = own[rows >= 0]
    return record


def _refuse_without(plan: StoredPlan, roles: set[str]) -> None:
    if roles:
        names = plan.summary["inputs"]
        lacking = " and ".join(f"`{role}` ({names[role][0]})" for role in sorted(roles)[::-1])
        raise InputError(
            f"This plan is in format {plan.summary['format_version']}, which does not hold its "
            f"{lacking}. Give that again."
        )


def _is_none(source: Sources) -> bool:
    """Tell whether a source is the word that unsets an input, and not the name of a file."""
    sources = as_list(source)
    is_word = len(sources) == 1 and isinstance(sources[0], str) and sources[0] == "none"
    return is_word and not os.path.exists("none")
