"""Sharing the time limit between the solver and the work that follows it."""

import time
from dataclasses import replace

from gis_fullview.planning.formulation import Formulation
from gis_fullview.support.control import Control

# However late it is, the solver gets this long.
LEAST_SECONDS = 0.3


def solving_stage(formulation: Formulation, control: Control, share: float = 1) -> Control:
    """Give the solver a share of the time that is left once enough is set aside to finish."""
    seconds = max(share * (control.remaining - finishing_seconds(formulation)), LEAST_SECONDS)
    return replace(control, deadline=time.monotonic() + seconds)


def finishing_seconds(formulation: Formulation) -> float:
    """Estimate the time to aim, judge, draw and write a plan, on a modest processor."""
    scene, instance = formulation.scene, formulation.instance
    cameras = instance.likely_count + scene.cameras.existing.sum()
    sights = cameras * (instance.high - instance.low).sum() / max(len(instance), 1)
    return float(
        0.3
        + 4e-5 * len(scene.targets)
        + (1e-2 if scene.features.sampled else 1e-3) * cameras
        + 2e-5 * sights
        + 5e-5 * len(scene.obstacles)
    )
