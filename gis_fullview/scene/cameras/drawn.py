"""Reading all the cameras of a run as they are drawn, before they are mounted."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from gis_fullview.errors import InputError
from gis_fullview.geometry.obstacles import SNAP
from gis_fullview.geometry.optics import fit_ranges, privacy_ranges
from gis_fullview.geometry.points import Cameras, Targets
from gis_fullview.geometry.projection import Projection
from gis_fullview.reading.attributes import stack
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.reading.loading import all_shapes
from gis_fullview.scene.cameras.candidates import offers, site_values
from gis_fullview.scene.cameras.catalogue import Catalogue
from gis_fullview.scene.cameras.choices import PROPERTIES, Choices, History, differs
from gis_fullview.scene.cameras.earlier import distinct_ids, read_earlier
from gis_fullview.scene.cameras.existing import no_choices, with_layer_values
from gis_fullview.scene.cameras.placed import PlacedReader
from gis_fullview.scene.cameras.snapping import SAME_SITE, drop_duplicates
from gis_fullview.settings import limits
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import amount

# Mounting may have moved a camera this far from where its site or its point was drawn.
_MOUNTED = SNAP + 2 * SAME_SITE


@dataclass(frozen=True)
class Mounts:
    """The sites, followed by a place of its own for each camera that stands already."""

    ids: Array
    capacity: Array
    cost: Array
    table: pd.DataFrame  # input attributes, one row for each
    first_placed: int  # the number of sites

    def cost_at_first(self, cameras: Cameras) -> Array:
        """Give each site's cost to the first of some cameras, sorted by site, that stands on it."""
        return np.asarray(self.cost[cameras.site] * (np.diff(cameras.site, prepend=-1) > 0))


class CameraLayer(NamedTuple):
    """A layer's points, and the cameras on them."""

    parts: Parts
    cameras: Cameras
    is_earlier: bool = False


@dataclass(frozen=True)
class Drawn:
    """The cameras of a run, layer by layer."""

    layers: list[CameraLayer]
    mounts: Mounts
    choices: Choices
    settings: Settings

    def with_ranges(self, cameras: Cameras, targets: Targets, flat: bool) -> Cameras:
        """Work out each camera's nearest range, its farthest, and its privacy range."""
        settings = self.settings
        default = settings.constant(Settings.range)
        protected = privacy_ranges(cameras, settings.privacy_range, default)
        protected = np.fmax(protected, cameras.privacy_range)
        cameras = fit_ranges(cameras, targets, settings.max_tilt, default, flat)
        held = np.r_[self.choices.held["max_range"], False][cameras.placed]
        written = np.r_[self.choices.written["max_range"], np.nan][cameras.placed]
        reach = np.where(held, written, cameras.max_range)
        if reach.max(initial=0) > limits.RANGE:
            raise InputError(
                f"That `quality` gives a range of {amount(reach.max())} m, and the limit is "
                f"{amount(limits.RANGE)} m. Raise it, or cap `range`."
            )
        protected = np.minimum(np.fmax(protected, reach), limits.RANGE)
        return replace(cameras, max_range=reach, privacy_range=protected)


class _Standing(NamedTuple):
    parts: Parts
    choices: Choices
    existing: bool
    is_earlier: bool


def read_cameras(
    layers: Mapping[str, list[Parts]],
    history: History | None,
    catalogue: Catalogue | None,
    projection: Projection,
    settings: Settings,
    log: Log,
) -> Drawn:
    """Read the sites with the cameras that they offer, and the cameras that stand already."""
    sites = [drop_duplicates(parts, log) for parts in layers["sites"]]
    values = [site_values(parts, layers["sites"], settings, log) for parts in sites]
    found = [
        CameraLayer(parts, offers(parts, own, catalogue, projection))
        for parts, own in zip(sites, values, strict=True)
    ]
    named = len(sites) > 1 or len(layers["existing"]) > 1
    tables = [_attributes(parts, named) for parts in sites]
    site_table = stack(tables)
    site_ids = np.concatenate([np.empty(0, np.int64), *(layer.table.index for layer in tables)])
    of_sites = {
        name: np.concatenate([np.empty(0), *(own[name] for own in values)])
        for name in (*PROPERTIES, "capacity")
    }

    standing = _standing(layers, history, settings, log)
    reader = PlacedReader(
        catalogue=catalogue,
        field_layers=sites or [each.parts for each in standing],
        projection=projection,
        settings=settings,
        log=log,
    )
    costs = [of_sites["site_cost"]]
    first = 0
    for parts, choices, existing, is_earlier in standing:
        attributes = _attributes(parts, named and not is_earlier)
        of_site = {}
        if history and not existing:
            site = _sites_beneath(parts, choices, all_shapes(sites), site_ids)
            of_site = {name: np.r_[column, np.nan][site] for name, column in of_sites.items()}
            # A camera's attributes follow when it moves to another site, or the sites are renewed.
            stale = np.r_[site_ids, 0][site] != choices.site_id
            stale |= "sites" in history.renewed
            attributes = _refreshed(attributes, site_table, np.where(stale, site, -1))
            if sites:
                attributes = _without_mounts(attributes, site_table, site < 0)
        cameras, site_cost = reader.read(parts, choices, existing, of_site)
        found.append(
            CameraLayer(parts, replace(cameras, placed=cameras.placed + first), is_earlier)
        )
        first += len(cameras)
        tables.append(attributes)
        costs.append(site_cost)

    if Settings.max_tilt in settings and any(np.isnan(x.cameras.height).any() for x in found):
        raise InputError(
            "`max_tilt` needs the height of every camera. Set `height`, or `existing_height` for "
            'existing cameras, to a number or to "FIELD or NUMBER".'
        )
    choices = Choices.join([Choices.blank(np.empty(0)), *(each.choices for each in standing)])
    mounts = Mounts(
        ids=np.r_[site_ids, choices.site_id],
        capacity=np.r_[of_sites["capacity"], np.ones(len(choices))].astype(np.int64),
        cost=np.concatenate(costs),
        table=stack([site_table, *tables[len(sites) :]] if sites else tables),
        first_placed=len(site_ids),
    )
    return Drawn(found, mounts, choices, settings)


def _standing(
    layers: Mapping[str, list[Parts]], history: History | None, settings: Settings, log: Log
) -> list[_Standing]:
    """List the choices of the existing cameras, and of an earlier plan's new and existing ones."""
    every = layers["existing"]
    found = [
        _Standing(*with_layer_values(parts, no_choices(parts), every, settings, log), True, False)
        for parts in every
    ]
    if not (history and layers["from_plan"]):
        return found
    parts, choices, existing = read_earlier(layers["from_plan"][0], history, settings)
    new = _Standing(parts.keep(~existing), choices.take(~existing), False, True)
    parts = parts.keep(existing)
    choices = choices.take(existing)
    if "existing" in history.renewed:
        for each in found:
            _recognise(each, parts, choices)
    elif existing.any():
        last_id = int(max(history.last_camera_id, *new.choices.camera_id, *choices.camera_id))
        if Settings.existing_azimuth.name in history.renewed:
            parts, choices = _without_directions(parts, choices)
        table = parts.layer.table.dropna(axis=1, how="all")
        parts = replace(parts, layer=replace(parts.layer, table=table))
        parts, choices = with_layer_values(parts, choices, [parts], settings, log)
        choices = replace(choices, camera_id=distinct_ids(choices.camera_id, last_id))
        found.append(_Standing(parts, choices, True, True))
    return [new, *found] if len(new.choices) else found


def _recognise(given: _Standing, parts: Parts, earlier: Choices) -> None:
    """Let each camera that a renewed layer still has keep its id, its lock and its aim."""
    choices = given.choices
    index = cKDTree(shapely.get_coordinates(parts.shapes))
    near = index.query_ball_point(shapely.get_coordinates(given.parts.shapes), _MOUNTED)
    for row, others in enumerate(near):
        for other in others:
            same = earlier.site_id[other] == choices.site_id[row]
            same &= not differs(earlier.old_azimuth[other], choices.old_azimuth[row])
            if same and earlier.camera_id[other] not in choices.camera_id:
                choices.camera_id[row] = earlier.camera_id[other]
                choices.locked[row] = earlier.locked[other]
                choices.azimuth[row] = earlier.azimuth[other]
                break


def _without_directions(parts: Parts, choices: Choices) -> tuple[Parts, Choices]:
    """Go back to one point with no azimuth, for the cameras that nobody has turned or locked."""
    as_read = ~differs(choices.azimuth, choices.old_azimuth) & ~choices.locked
    points = pd.DataFrame(parts.drawn).assign(site_id=choices.site_id, as_read=as_read)
    kept = ~(as_read & points.duplicated().to_numpy())
    choices = replace(choices, azimuth=np.where(as_read, np.nan, choices.azimuth))
    return parts.keep(kept), choices.take(kept)


def _sites_beneath(parts: Parts, choices: Choices, sites: Array, site_ids: Array) -> Array:
    """Give the site that each camera stands on, or was mounted from, or −1."""
    xy = shapely.get_coordinates(parts.shapes)
    index = cKDTree(shapely.get_coordinates(sites))
    distance, nearest = index.query(xy)
    found = np.where(distance <= SAME_SITE, nearest, -1)
    for row in np.flatnonzero((found < 0) & (distance <= _MOUNTED)):
        near = index.query_ball_point(xy[row], _MOUNTED)
        found[row] = next((site for site in near if site_ids[site] == choices.site_id[row]), -1)
    return found


def _attributes(parts: Parts, named: bool) -> Layer:
    """Give a row for each point. Ids are distinct only within a layer, so it may be named too."""
    layer = parts.layer.take(parts.row)
    return replace(layer, table=layer.table.assign(site_layer=layer.name)) if named else layer


def _refreshed(attributes: Layer, sites: pd.DataFrame, site: Array) -> Layer:
    """Give some cameras the attributes of their sites, and leave them any other columns."""
    if (site < 0).all():
        return attributes
    table = attributes.table.astype(object)
    for name in sites:
        own = table[name].to_numpy() if name in table else np.full(len(table), None)
        table[name] = np.where(site >= 0, sites[name].to_numpy(object)[site], own)
    return replace(attributes, table=table)


def _without_mounts(attributes: Layer, sites: pd.DataFrame, adrift: Array) -> Layer:
    """Empty the address and the kind of mount of the cameras that stand on no site."""
    table = attributes.table
    names = [name for name in ("kind", "address") if name in sites and name in table]
    return replace(attributes, table=table.assign(**{n: table[n].mask(adrift) for n in names}))
