"""The caps on count, cost and changes, less what the locked cameras take."""

from dataclasses import replace

import numpy as np

from gis_fullview.errors import InputError
from gis_fullview.geometry.points import Cameras, Role
from gis_fullview.scene.scene import Scene
from gis_fullview.solvers.instance import COST_EPS, Instance
from gis_fullview.support.wording import amount, counted


def with_caps(instance: Instance, scene: Scene, locked: Cameras, turnable: Cameras) -> Instance:
    """Apply the settings' caps. `turnable` are the existing cameras that the solver may turn."""
    settings = scene.settings
    fewest_to_keep = _fewest_to_keep(instance, scene, turnable)
    if settings.aim_only:
        return replace(instance, min_kept=fewest_to_keep)
    cameras = np.inf if settings.cameras is None else settings.cameras
    budget = np.inf if settings.budget is None else settings.budget
    spent = scene.costs.total(locked)
    if len(locked) > cameras:
        raise InputError(
            f"`cameras` is {cameras}, but {len(locked)} are locked. Raise it, or unlock some."
        )
    if spent > budget * (1 + COST_EPS):
        dug = " with their trenches" if scene.costs.trenches.network else ""
        raise InputError(
            f"The locked cameras cost {amount(spent)}{dug}. Raise `budget`, or unlock some."
        )
    return replace(
        instance,
        max_count=cameras - len(locked),
        max_cost=max(budget - spent, 0),
        min_kept=fewest_to_keep,
    )


def _fewest_to_keep(instance: Instance, scene: Scene, turnable: Cameras) -> int:
    """Count the cameras of the earlier plan that `max_changes` leaves as they are."""
    most = scene.settings.max_changes
    if most is None:
        return 0
    lineup = scene.lineup
    changeable = (lineup.earlier.role == Role.PLANNED).sum()
    changeable += lineup.choices.is_earlier[turnable.placed].sum()
    forced = changeable - instance.keep.sum()
    if forced > most:
        causes = "a privacy zone or no azimuth. Raise it."
        if not scene.settings.aim_only:
            cut_off = "no way to a hub, " if scene.costs.trenches.network else ""
            causes = (
                f"a forbidden place, a privacy zone, no azimuth, {cut_off}or a site or model that "
                "is gone. Raise it. `aim_only` turns a camera off the zones, where it can be."
            )
        raise InputError(
            f"`max_changes` is {most}, but {counted(forced, 'camera')} cannot stay, for {causes}"
        )
    return int(changeable) - most
