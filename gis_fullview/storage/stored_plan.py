"""All that a plan's file holds."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gis_fullview.reading.formats.layer import Layer, from_frame
from gis_fullview.scene.cameras.choices import History
from gis_fullview.schema.layers import PlanTables
from gis_fullview.settings.declarations import SETTINGS, Settings
from gis_fullview.settings.parsing import parse_settings
from gis_fullview.storage.stored_inputs import StoredInputs


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StoredPlan(PlanTables):
    """A plan's tables, and what it was made from."""

    _stored: StoredInputs = field(default_factory=lambda: StoredInputs({}, {}))


def stored_settings(plan: StoredPlan) -> Settings:
    """Give the settings that were given for a plan."""
    given = {name: value for name, value in plan._stored.given.items() if name in SETTINGS}
    if given.get("solver") == "paper":
        del given["solver"]  # It has no method for going on from a plan.
    return parse_settings(given, SETTINGS.values())


def stored_sources(plan: StoredPlan) -> dict[str, list[Any]]:
    """Give the layers that a plan holds, with its cameras as the layer `from_plan`."""
    cameras = plan.cameras.set_axis(np.arange(1, len(plan.cameras) + 1))
    inputs: dict[str, list[Any]] = {
        **plan._stored.inputs,
        "from_plan": [from_frame(cameras, "cameras")],
    }
    return {
        role: [replace(x, stored=True) if isinstance(x, Layer) else x for x in layers]
        for role, layers in inputs.items()
    }


def history_of(plan: StoredPlan, renewed: set[str], audit: bool) -> History:
    """Give a plan's past. It must have its record of the cameras."""
    assert plan._stored.record is not None
    return History(
        last_camera_id=plan.summary["last_camera_id"],
        lineage=plan.summary["lineage"],
        record=plan._stored.record,
        crs=plan.cameras.crs,
        required_share=plan._stored.required_share,
        renewed=frozenset(renewed),
        audit=audit,
    )
