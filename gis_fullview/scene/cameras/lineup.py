"""Leaving out the mounted cameras that cannot take part in a run."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gis_fullview.errors import InputError
from gis_fullview.geometry.points import Cameras, Role
from gis_fullview.reading.cleaning import Parts
from gis_fullview.scene.cameras.catalogue import Catalogue
from gis_fullview.scene.cameras.choices import Choices, History
from gis_fullview.scene.cameras.forbidden import is_forbidden
from gis_fullview.scene.cameras.sites import Sites, existing_on
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.arrays import Array, lookup
from gis_fullview.support.log import Alert, Log
from gis_fullview.support.wording import counted, listed, numbered

# A view narrower than this, once the aim tolerance is taken off, is of no use.
_NARROWEST = 0.05


@dataclass(frozen=True, kw_only=True)
class Lineup:
    """The cameras that take part in a run, sorted by site. No camera has two rows."""

    cameras: Cameras
    sites: Sites
    choices: Choices
    earlier: Cameras  # all those of an earlier plan, even the ones that cannot stay
    forbidden: Array  # for each of the choices, whether its camera is in a forbidden place
    typical_range: float  # the same for a plan, its audits and its revisions


def line_up(
    cameras: Cameras,
    sites: Sites,
    choices: Choices,
    settings: Settings,
    *,
    history: History | None,
    catalogue: Catalogue | None,
    forbid: list[Parts],
    reaches: Callable[[Cameras], Array],
    spares: bool,
    log: Log,
) -> Lineup:
    """Choose the cameras that take part. With `spares`, a site may offer one model twice.

    `reaches` marks the cameras that can be connected to a hub.
    """
    earlier = cameras.take(
        ~cameras.offered & lookup(choices.is_earlier, cameras.placed, default=False)
    )
    cameras = _without_blind(cameras, settings, bool(history), log)
    sites = _shared_with_existing(cameras, sites)
    cameras = cameras.take(~cameras.offered | (sites.capacity[cameras.site] > 0))
    barred = is_forbidden(cameras, forbid, log)
    forbidden = np.zeros(len(choices), bool)
    forbidden[cameras.placed[barred & ~cameras.offered]] = True

    standing = cameras.take(~cameras.offered)
    optional = np.isin(cameras.role, (Role.OFFERED, Role.PLANNED))
    unfit = barred | (sites.capacity[cameras.site] == 0)
    unfit |= _is_cut_off(cameras, choices, reaches(cameras), history, settings, log)
    if history:
        unfit |= _is_outdated(cameras, sites, catalogue, history)
    if not settings.aim_only:
        cameras = cameras.take(~(optional & unfit))
    if spares:
        twice = cameras.offered & (sites.capacity[cameras.site] > 1)
        cameras = cameras.take(np.repeat(np.arange(len(cameras)), 1 + twice))

    ranges = cameras.max_range[(cameras.placed < 0) | cameras.existing]
    ranges = ranges if len(ranges) else standing.max_range
    if history and history.audit:
        cameras = standing
    else:
        _refuse_aimless_locks(cameras, choices)
    return Lineup(
        cameras=cameras,
        sites=sites,
        choices=choices,
        earlier=earlier,
        forbidden=forbidden,
        typical_range=float(np.median(ranges)) if len(ranges) else np.inf,
    )


def _without_blind(cameras: Cameras, settings: Settings, revised: bool, log: Log) -> Cameras:
    """Leave out the offers that can see nothing anywhere. Other cameras are only reported."""
    half_left = cameras.fov / 2 - settings.aim_tolerance
    too_narrow = (cameras.fov < 360) & (half_left < _NARROWEST)
    no_depth = (cameras.min_range > cameras.max_range) | (cameras.max_range <= 0)
    faults = {
        "`aim_tolerance` takes up the whole field of view": too_narrow,
        "the nearest range, from `min_range`, `max_tilt` and `height`, is beyond the farthest, "
        "from `range` and `quality`": no_depth,
    }
    for why, blind in faults.items():
        if len(blind) and blind.all() and (cameras.offered.any() or not revised):
            raise InputError(f"No camera can see anything: {why}.")
        if blind.any():
            models = sorted({name for name in cameras.model[blind] if name})
            which = f" ({listed(models)})" if models else ""
            log.warn(f"{counted(blind.sum(), 'possible camera')}{which} can see nothing: {why}.")
    return cameras.take(~(cameras.offered & (too_narrow | no_depth)))


def _is_cut_off(
    cameras: Cameras,
    choices: Choices,
    reached: Array,
    history: History | None,
    settings: Settings,
    log: Log,
) -> Array:
    """Mark the cameras that no street joins to a hub, and say what becomes of them."""
    cut_off = ~reached
    standing = cameras.take(cut_off & ~cameras.offered)
    stays = (history and history.audit) or settings.aim_only
    if len(standing) and stays:
        log.alert(
            Alert.NO_TRENCH,
            cameras=numbered("camera", choices.camera_id[standing.placed].astype(int)),
        )
    if stays:
        return cut_off
    remedy = "Check that the `streets` meet, or add `hubs`."
    if len(locked := standing.placed[standing.role == Role.LOCKED]):
        which = numbered("camera", choices.camera_id[locked].astype(int))
        raise InputError(f"No street joins the locked {which} to a hub. {remedy}")
    if cameras.offered.any() and cut_off[cameras.offered].all():
        raise InputError(f"No street joins any site to a hub. {remedy}")
    if count := len(np.unique(cameras.site[cut_off])):
        log.warn(
            f"Left out {counted(count, 'site')} that no street joins to a hub.", left_out=count
        )
    return cut_off


def _shared_with_existing(cameras: Cameras, sites: Sites) -> Sites:
    """Let each existing camera take a place on the site where it stands."""
    taken = existing_on(cameras, len(sites.ids))
    # A site that was made for a camera of an earlier plan keeps its room for that camera.
    is_site = np.arange(len(taken)) < sites.candidates
    capacity = (sites.capacity - taken * is_site).clip(0)
    return replace(sites, capacity=capacity)


def _is_outdated(
    cameras: Cameras, sites: Sites, catalogue: Catalogue | None, history: History
) -> Array:
    """Mark the cameras whose site or model is missing from a layer that was given anew."""
    outdated = np.zeros(len(cameras), bool)
    rows = np.flatnonzero(cameras.placed >= 0)
    if "sites" in history.renewed:
        outdated[rows] = cameras.site[rows] >= sites.candidates
    if "catalogue" in history.renewed:
        models = set(catalogue.model) if catalogue else {None}
        outdated[rows] |= np.array([name not in models for name in cameras.model[rows]], bool)
    return outdated


def _refuse_aimless_locks(cameras: Cameras, choices: Choices) -> None:
    aimless = (cameras.role == Role.LOCKED) & np.isnan(cameras.azimuth) & (cameras.fov < 360)
    if aimless.any():
        number = choices.camera_id[cameras.placed[aimless][0]]
        raise InputError(f"Camera {number:.0f} is locked, but has no azimuth. Give it one.")
