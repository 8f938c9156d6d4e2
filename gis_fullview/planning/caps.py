"""The caps on count, cost and changes, less what the locked cameras take."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gis_fullview.errors import InputError
from gis_fullview.scene.scene import Scene
from gis_fullview.solvers.instance import COST_EPS, Instance
from gis_fullview.support.wording import amount, counted


class Outlay(NamedTuple):
    """How many new cameras there are, and what they and their sites cost."""

    cameras: int
    cost: float


def with_caps(instance: Instance, scene: Scene, committed: Outlay) -> Instance:
    """Apply the settings' caps, given the count and the cost of the locked cameras."""
    settings = scene.settings
    (count, cost) = committed
    cameras, budget = (
        np.inf if cap is None else cap for cap in (settings.cameras, settings.budget)
    )
    if count > cameras:
        raise InputError(
            f"`cameras` is {cameras}, but {count} are locked. Raise it, or unlock some."
        )
    if cost > budget * (1 + COST_EPS):
        raise InputError(f"The locked cameras cost {amount(cost)}. Raise `budget`, or unlock some.")
    min_kept = 0
    if scene.previous and settings.max_changes is not None:
        old = scene.previous.cameras
        # New cameras that cannot be kept are changes too. Existing ones change by turning.
        changeable = (~old.existing & ~old.locked).sum() + (instance.keep & ~instance.counted).sum()
        min_kept = int(changeable) - settings.max_changes
        if min_kept > instance.keep.sum():
            forced = counted(changeable - instance.keep.sum(), "camera")
            raise InputError(
                f"`max_changes` is {settings.max_changes}, but {forced} cannot stay, for a "
                "forbidden place, a privacy zone, or a site or model that is gone. Raise it."
            )
    return replace(
        instance, max_count=cameras - count, max_cost=max(budget - cost, 0), min_kept=min_kept
    )
