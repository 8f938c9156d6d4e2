"""The cost of the sites, which is worked out once the cameras are mounted on them."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gis_fullview.geometry.points import Cameras
from gis_fullview.reading import fields
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.values import part_values
from gis_fullview.scene.cameras.camera_layers import CameraLayer
from gis_fullview.scene.cameras.choices import Choices, or_else
from gis_fullview.scene.cameras.sites import Sites, existing_on
from gis_fullview.scene.cameras.snapping import SAME_SITE, near_duplicates
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Field
from gis_fullview.support.arrays import Array, lookup
from gis_fullview.support.log import Log
from gis_fullview.support.wording import listed


@dataclass(frozen=True)
class SiteCosts:
    """Each site in use is paid for once, however many cameras it has."""

    each: Array

    def total(self, cameras: Cameras) -> float:
        """Add up the costs of the cameras' sites."""
        return math.fsum(self.each[np.unique(cameras.site)])

    def at_first_camera(self, cameras: Cameras) -> Array:
        """Give each site's cost to the first of some cameras, sorted by site, that stands on it."""
        return np.asarray(self.each[cameras.site] * (np.diff(cameras.site, prepend=-1) > 0))

    @staticmethod
    def items(new: pd.DataFrame, mounts: pd.Series | None) -> pd.DataFrame:
        """List the sites, by their kind of mount."""
        kinds = pd.Series(mounts, new.index, "string").str.lower()
        names = ("Site to equip: " + kinds).fillna("Site to equip").astype(object)
        rows = pd.DataFrame({"item": names, "each": new["site_cost"]})
        places = [new.geometry.x.round(7), new.geometry.y.round(7)]
        return rows.groupby(places).agg({"item": "first", "each": "sum"})


def with_site_cost_field(settings: Settings, sites: list[Parts], log: Log) -> Settings:
    """Use the costs in a layer that the sites command made, unless `site_cost` is set."""
    made = [parts.layer for parts in sites if {"kind", "site_cost"} <= set(parts.layer.table)]
    if Settings.site_cost in settings or not made or "feature_id" not in made[0].table:
        return settings
    log.warn(f"{made[0].name}: the field site_cost is used as `site_cost`.")
    return replace(settings, given={**settings.given, "site_cost": Field("site_cost", 0.0)})


def price_sites(
    layers: list[CameraLayer],
    cameras: Cameras,
    sites: Sites,
    choices: Choices,
    settings: Settings,
    log: Log,
) -> SiteCosts:
    """Give each site the cost that was typed for it, or else that of the setting.

    A site with an existing camera has been paid for.
    """
    candidates = [layer.parts for layer in layers if layer.role == "sites"]
    offered = part_values(candidates, Settings.site_cost, settings, log)
    own = lookup(offered, choices.site, default=np.nan)
    if planned := [layer.parts for layer in layers if layer.role == "planned"]:
        rows = slice(len(planned[0].shapes))
        own[rows] = _off_the_sites(
            planned[0], own[rows], choices.take(rows), bool(candidates), settings, log
        )
    cost = np.r_[offered, np.nan_to_num(own)]

    standing = cameras.take(~cameras.offered)
    typed = np.where(standing.existing, np.nan, choices.overrides["site_cost"][standing.placed])
    cost[standing.site[~np.isnan(typed)]] = typed[~np.isnan(typed)]
    cost[existing_on(cameras, len(sites.ids)) > 0] = 0
    if settings.aim_only:
        # Each camera then has a site of its own, so of those that share a pole the first pays.
        standing = standing.take(np.argsort(~standing.existing, kind="stable"))
        cost[standing.site[near_duplicates(standing.xy, SAME_SITE)]] = 0
    return SiteCosts(cost)


def _off_the_sites(
    cameras: Parts, cost: Array, choices: Choices, has_sites: bool, settings: Settings, log: Log
) -> Array:
    """Fill in the cost for the cameras on no site: their own field's, or else the usual one."""
    usual = settings.constant(Settings.site_cost)
    field = settings.site_cost
    if not isinstance(field, Field):
        return or_else(cost, usual)
    # With no sites, a field that is given now must be one of the cameras' own.
    is_needed = not has_sites and "site_cost" not in settings.inherited
    if is_needed or fields.resolve(cameras.layer, field):
        no_fallback = Settings({"site_cost": Field(field.name, np.nan)})
        own = part_values([cameras], Settings.site_cost, no_fallback, Log(muted=True))
        cost = or_else(cost, np.where(choices.left_site, np.nan, own))
    guessed = np.isnan(cost) & np.isnan(choices.overrides["site_cost"])
    if guessed.any() and not usual:
        numbers = listed(choices.camera_id[guessed].astype(int))
        log.warn(
            f"The site of camera {numbers} has no known cost, and counts as free. Type its cost in "
            "the camera's column site_cost."
        )
    return or_else(cost, usual)
