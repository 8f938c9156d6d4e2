"""The sites, and which of them each mounted camera of an earlier plan stands on."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from gis_fullview.geometry.points import Cameras, Role
from gis_fullview.reading import fields
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.scene.cameras.choices import NO_SITE, Choices, History
from gis_fullview.scene.cameras.existing import GENERAL
from gis_fullview.scene.cameras.snapping import SAME_SITE
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Field
from gis_fullview.support.arrays import Array, lookup


@dataclass(frozen=True)
class Sites:
    """The candidate sites, followed by a place of its own for each camera that stands already."""

    ids: Array
    capacity: Array
    table: pd.DataFrame  # input attributes, one row for each
    candidates: int
    columns: tuple[str, ...]  # those of the attributes that the candidate sites have


def stand_on_sites(
    mounted: Cameras, sites: Sites, choices: Choices, history: History | None, settings: Settings
) -> tuple[Cameras, Sites, Choices]:
    """Put each planned camera on the site where it stands, or else on a place of its own.

    Such a place also offers that model afresh, so that the solver may aim it anew.
    """
    if not history:
        return mounted, sites, choices
    planned = np.flatnonzero(np.isin(mounted.role, (Role.PLANNED, Role.LOCKED)))
    xy = mounted.xy[planned]
    offered = mounted.take(mounted.offered)
    distance, nearest = cKDTree(offered.xy).query(xy)
    on_site = distance <= SAME_SITE
    beneath = choices.site.copy()
    beneath[mounted.placed[planned[on_site]]] = offered.site[nearest[on_site]]

    # A camera has left a site that is still there, even if no record tells of the move.
    is_there = np.isin(choices.site_id, sites.ids[: sites.candidates])
    left = choices.moved | (is_there & ("sites" not in history.renewed))
    left &= (beneath < 0) & (choices.site_id != NO_SITE)
    left &= np.isin(np.arange(len(choices)), mounted.placed[planned])
    choices = replace(choices, site=beneath, left_site=left)
    sites = _with_site_attributes(sites, choices, "sites" in history.renewed, settings)
    if settings.aim_only:
        standing = mounted.take(~mounted.offered)
        return _with_fresh_aims(standing, standing), sites, choices

    site = mounted.site.copy()
    first_there = [min(near) for near in cKDTree(xy).query_ball_point(xy, SAME_SITE)]
    site[planned] = site[planned[first_there]]
    site[planned[on_site]] = offered.site[nearest[on_site]]
    cameras = replace(mounted, site=site)
    alone = cameras.take(planned[~on_site])
    capacity = sites.capacity.copy()
    capacity[alone.site] = np.bincount(alone.site)[alone.site]
    if Settings.per_site in settings:
        most = max(settings.constant(Settings.per_site), 1)
        capacity[alone.site] = capacity[alone.site].clip(None, most)
    return _with_fresh_aims(cameras, alone), replace(sites, capacity=capacity), choices


def existing_on(cameras: Cameras, sites: int) -> Array:
    """Count the existing cameras that stand on each site of a new one."""
    new = cameras.take(~cameras.existing)
    if not cameras.existing.any():
        return np.zeros(sites, np.int64)
    distance, nearest = cKDTree(new.xy).query(cameras.xy[cameras.existing])
    return np.bincount(new.site[nearest[distance <= SAME_SITE]], minlength=sites)


def _with_site_attributes(
    sites: Sites, choices: Choices, renewed: bool, settings: Settings
) -> Sites:
    """Give each camera the id and the attributes of the site that it is on, and of no other.

    One that has left the sites keeps the fields that describe the camera itself, such as a height.
    """
    own = sites.candidates + np.arange(len(choices))
    site_id = lookup(sites.ids, choices.site, default=NO_SITE)
    arrived = (choices.site >= 0) & ((site_id != choices.site_id) | choices.moved | renewed)
    ids = sites.ids.copy()
    ids[own[arrived | choices.left_site]] = site_id[arrived | choices.left_site]

    def named_by(*values: object) -> set[str]:
        layer = Layer("", sites.table)
        chains = [fields.resolve(layer, value) for value in values if isinstance(value, Field)]
        return {link.column for links in chains for link in links}

    source = np.arange(len(sites.table))
    source[own[arrived]] = choices.site[arrived]
    has_left = np.isin(np.arange(len(source)), own[choices.left_site])
    of_the_camera = named_by(*map(settings.value, GENERAL.values()))
    table = sites.table.copy()
    for name in {*sites.columns, *named_by(settings.site_cost)}:
        table[name] = table[name].array.take(source)
        if name not in of_the_camera:
            table[name] = table[name].mask(has_left)
    return replace(sites, ids=ids, table=table)


def _with_fresh_aims(cameras: Cameras, alone: Cameras) -> Cameras:
    """Offer the unlocked ones of some cameras again, for the solver to aim."""
    alone = alone.take(alone.role == Role.PLANNED)
    unknown = np.full(len(alone), np.nan)
    role = np.full(len(alone), Role.OFFERED, np.int8)
    afresh = replace(alone, role=role, azimuth=unknown, tilt=unknown)
    cameras = Cameras.join([cameras, afresh])
    # The order is kept within a site, where the cameras of the earlier plan go first.
    return cameras.take(np.lexsort((cameras.offered, cameras.site)))
