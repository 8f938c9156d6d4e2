"""Where edited or locked cameras break the plan's own limits."""

import numpy as np

from gis_fullview.planning.judging.covered_ground import Region
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.solvers.instance import COST_EPS
from gis_fullview.support.arrays import Array, lookup
from gis_fullview.support.log import Alert, Log
from gis_fullview.support.wording import amount, counted, numbered

# A required line or area counts as covered at this share, unless the plan itself covered less.
_WHOLE = 0.99
# Covered ground is traced to about this share.
_ACCURACY = 0.005


def alert_to_breaches(outcome: Outcome, log: Log) -> None:
    """Warn of each limit that the cameras break. Only those of a stored plan can break any."""
    scene = outcome.scene
    if not scene.history:
        return
    settings = scene.settings
    cameras = outcome.verdict.cameras
    ids = outcome.camera_ids
    if settings.budget is not None and outcome.cost > settings.budget * (1 + COST_EPS):
        log.alert(Alert.OVER_BUDGET, cost=amount(outcome.cost), budget=amount(settings.budget))
    if settings.cameras is not None and outcome.new_cameras > settings.cameras:
        new = counted(outcome.new_cameras, "new camera")
        log.alert(Alert.OVER_COUNT, new=new, cap=settings.cameras)

    on_site = np.bincount(cameras.site[~cameras.existing], minlength=len(scene.sites.ids))
    crowded = (on_site > scene.sites.capacity)[cameras.site]
    if crowded.any():
        log.alert(Alert.OVER_CAPACITY, cameras=numbered("camera", ids[crowded]))
    forbidden = lookup(scene.lineup.forbidden, cameras.placed, default=False)
    if forbidden.any():
        log.alert(Alert.FORBIDDEN_PLACE, cameras=numbered("camera", ids[forbidden]))
    visibility = scene.visibility
    inside = visibility.world.obstacles.prisms.contain(
        cameras.xy, cameras.z(visibility.face_height)
    )
    if inside.any():
        log.alert(Alert.INSIDE_BUILDING, cameras=numbered("camera", ids[inside]))
    if scene.history.audit and (missed := _missed_requirements(outcome)).any():
        log.alert(Alert.REQUIRED_MISSED, targets=scene.features.name(missed))


def required_share(outcome: Outcome) -> float | None:
    """Give the least share of a required line or area that the last plan, not audit, covered."""
    history = outcome.scene.history
    if history and history.audit:
        return history.required_share
    features = outcome.scene.features
    shares = _shares(outcome)[features.requirements.required & (features.dimension > 0)]
    return float(shares.min()) if len(shares) else None


def _missed_requirements(outcome: Outcome) -> Array:
    """Mark the required shapes that are not covered.

    An audit's own samples are not those that the plan had, so such shapes go by their ground.
    """
    scene = outcome.scene
    features = scene.features
    missed = np.bincount(scene.targets.shape, ~outcome.verdict.covered, len(features.shapes)) > 0
    by_ground = (features.dimension > 0) & np.isnan(features.spacing)
    wanted = min(_WHOLE, (required_share(outcome) or 1) - _ACCURACY)
    missed[by_ground] = _shares(outcome)[by_ground] < wanted
    return np.asarray(missed & features.requirements.required)


def _shares(outcome: Outcome) -> Array:
    features = outcome.scene.features
    whole = Region(features, features.shapes).sizes
    return np.asarray(outcome.region.sizes / np.maximum(whole, 1e-12))
