"""Putting the mounted cameras on their sites, and leaving out those that cannot take part."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from gis_fullview.errors import InputError
from gis_fullview.geometry.points import Cameras, Role
from gis_fullview.reading.cleaning import Parts
from gis_fullview.scene.cameras.catalogue import Catalogue
from gis_fullview.scene.cameras.choices import Choices, History
from gis_fullview.scene.cameras.drawn import Drawn, Mounts
from gis_fullview.scene.cameras.forbidden import is_forbidden
from gis_fullview.scene.cameras.snapping import SAME_SITE, near_duplicates
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted, listed

# A view narrower than this, once the aim tolerance is taken off, is of no use.
_NARROWEST = 0.05


@dataclass(frozen=True, kw_only=True)
class Lineup:
    """The cameras that take part in a run, sorted by site. No camera has two rows."""

    cameras: Cameras
    mounts: Mounts
    choices: Choices
    earlier: Cameras  # all those of an earlier plan, even the ones that cannot stay
    forbidden: Array  # for each of the choices, whether its camera is in a forbidden place
    typical_range: float  # the same for a plan, its audits and its revisions


def on_sites(mounted: Cameras, drawn: Drawn, history: History | None) -> tuple[Cameras, Mounts]:
    """Put each camera of an earlier plan on the site where it stands, or on a site of its own.

    A site of its own also offers that model afresh, so that the solver may aim it anew.
    """
    mounts = drawn.mounts
    if drawn.settings.aim_only:
        return _each_on_its_own(mounted.take(~mounted.offered), mounts)
    planned = np.flatnonzero(np.isin(mounted.role, (Role.PLANNED, Role.LOCKED)))
    if not (history and len(planned)):
        return mounted, mounts
    site = mounted.site.copy()
    xy = mounted.xy[planned]
    first_there = [min(near) for near in cKDTree(xy).query_ball_point(xy, SAME_SITE)]
    site[planned] = site[planned[first_there]]
    offered = np.flatnonzero(mounted.offered)
    distance, nearest = cKDTree(mounted.xy[offered]).query(xy)
    on_site = distance <= SAME_SITE
    site[planned[on_site]] = site[offered[nearest[on_site]]]
    cameras = replace(mounted, site=site)

    alone = cameras.take(planned[~on_site])
    capacity = mounts.capacity.copy()
    capacity[alone.site] = np.bincount(alone.site)[alone.site]
    if Settings.per_site in drawn.settings:
        most = max(drawn.settings.constant(Settings.per_site), 1)
        capacity[alone.site] = capacity[alone.site].clip(None, most)
    cost = mounts.cost.copy()
    typed = drawn.choices.stated["site_cost"][cameras.placed[planned]]
    cost[site[planned][~np.isnan(typed)]] = typed[~np.isnan(typed)]

    return _with_fresh_aims(cameras, alone), replace(mounts, capacity=capacity, cost=cost)


def _each_on_its_own(cameras: Cameras, mounts: Mounts) -> tuple[Cameras, Mounts]:
    """Offer nothing but new aims. Of the cameras that share a pole, the first pays for it."""
    order = np.argsort(~cameras.existing, kind="stable")
    sharing = order[near_duplicates(cameras.xy[order], SAME_SITE)]
    cost = mounts.cost.copy()
    cost[cameras.site[sharing]] = 0
    return _with_fresh_aims(cameras, cameras), replace(mounts, cost=cost)


def _with_fresh_aims(cameras: Cameras, alone: Cameras) -> Cameras:
    """Offer the unlocked ones of some cameras again, for the solver to aim."""
    alone = alone.take(alone.role == Role.PLANNED)
    unknown = np.full(len(alone), np.nan)
    role = np.full(len(alone), Role.OFFERED, np.int8)
    afresh = replace(alone, role=role, azimuth=unknown, tilt=unknown)
    cameras = Cameras.join([cameras, afresh])
    # The order is kept within a site, where the cameras of the earlier plan go first.
    return cameras.take(np.lexsort((cameras.offered, cameras.site)))


def line_up(
    cameras: Cameras,
    mounts: Mounts,
    drawn: Drawn,
    *,
    history: History | None,
    catalogue: Catalogue | None,
    forbid: list[Parts],
    spares: bool,
    log: Log,
) -> Lineup:
    """Choose the cameras that take part. With `spares`, a site may offer one model twice."""
    choices = drawn.choices
    earlier = cameras.take(~cameras.offered & np.r_[choices.is_earlier, False][cameras.placed])
    cameras = _without_blind(cameras, drawn.settings, bool(history), log)
    mounts = _shared_with_existing(cameras, mounts)
    cameras = cameras.take(~cameras.offered | (mounts.capacity[cameras.site] > 0))
    barred = is_forbidden(cameras, forbid, log)
    forbidden = np.zeros(len(choices), bool)
    forbidden[cameras.placed[barred & ~cameras.offered]] = True

    standing = cameras.take(~cameras.offered)
    optional = np.isin(cameras.role, (Role.OFFERED, Role.PLANNED))
    unfit = barred | (mounts.capacity[cameras.site] == 0)
    if history:
        unfit |= _is_outdated(cameras, mounts, catalogue, history)
    if not drawn.settings.aim_only:
        cameras = cameras.take(~(optional & unfit))
    if spares:
        twice = cameras.offered & (mounts.capacity[cameras.site] > 1)
        cameras = cameras.take(np.repeat(np.arange(len(cameras)), 1 + twice))

    ranges = cameras.max_range[(cameras.placed < 0) | cameras.existing]
    ranges = ranges if len(ranges) else standing.max_range
    if history and history.audit:
        cameras = standing
    else:
        _refuse_aimless_locks(cameras, choices)
    return Lineup(
        cameras=cameras,
        mounts=mounts,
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


def _shared_with_existing(cameras: Cameras, mounts: Mounts) -> Mounts:
    """Let each existing camera take a place on the site where it stands, which it has paid for."""
    new = cameras.take(~cameras.existing)
    if not len(new) or not cameras.existing.any():
        return mounts
    distance, nearest = cKDTree(new.xy).query(cameras.xy[cameras.existing])
    taken = np.bincount(new.site[nearest[distance <= SAME_SITE]], minlength=len(mounts.ids))
    # A site that was made for a camera of an earlier plan keeps its room for that camera.
    is_site = np.arange(len(taken)) < mounts.first_placed
    capacity = (mounts.capacity - taken * is_site).clip(0)
    return replace(mounts, capacity=capacity, cost=np.where(taken, 0, mounts.cost))


def _is_outdated(
    cameras: Cameras, mounts: Mounts, catalogue: Catalogue | None, history: History
) -> Array:
    """Mark the cameras whose site or model is missing from a layer that was given anew."""
    outdated = np.zeros(len(cameras), bool)
    rows = np.flatnonzero(cameras.placed >= 0)
    if "sites" in history.renewed:
        outdated[rows] = cameras.site[rows] >= mounts.first_placed
    if "catalogue" in history.renewed:
        models = set(catalogue.model) if catalogue else {None}
        outdated[rows] |= np.array([name not in models for name in cameras.model[rows]], bool)
    return outdated


def _refuse_aimless_locks(cameras: Cameras, choices: Choices) -> None:
    aimless = (cameras.role == Role.LOCKED) & np.isnan(cameras.azimuth) & (cameras.fov < 360)
    if aimless.any():
        number = choices.camera_id[cameras.placed[aimless][0]]
        raise InputError(f"Camera {number:.0f} is locked, but has no azimuth. Give it one.")
