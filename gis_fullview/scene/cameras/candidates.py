"""Every camera that could take part: each model on each site, and the existing ones."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gis_fullview.errors import InputError
from gis_fullview.geometry.optics import fit_ranges, privacy_ranges
from gis_fullview.geometry.points import Cameras, Targets
from gis_fullview.geometry.projection import Projection
from gis_fullview.reading.attributes import stack
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.crs import on_map
from gis_fullview.reading.values import part_values
from gis_fullview.scene.cameras.catalogue import Catalogue
from gis_fullview.scene.cameras.existing import load_existing
from gis_fullview.scene.cameras.snapping import drop_duplicates
from gis_fullview.settings import limits
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Field, Setting
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import amount, counted, listed

# A view narrower than this, once the aim tolerance is taken off, is of no use.
_NARROWEST = 0.05
NO_SITE = np.iinfo(np.int64).min


@dataclass(frozen=True)
class Mounts:
    """The sites, followed by the places of the existing cameras."""

    ids: Array  # NO_SITE for a camera that was added by hand
    capacity: Array
    cost: Array
    table: pd.DataFrame  # input attributes, one row for each


def read_cameras(
    layers: Mapping[str, list[Parts]],
    catalogue: Catalogue | None,
    projection: Projection,
    settings: Settings,
    log: Log,
) -> tuple[list[tuple[Parts, Cameras]], Mounts]:
    """Give each layer with the cameras that it offers, as drawn, and what they stand on."""
    found = []
    capacity = []
    cost = []
    every = layers.get("sites", [])
    for sites in every:
        sites = drop_duplicates(sites, log)
        value = partial(part_values, [sites], settings=settings, log=log, others=every)
        found.append((sites, _candidates(sites, value, catalogue, projection, settings)))
        capacity.append(value(Settings.per_site))
        cost.append(value(Settings.site_cost))
    for given in layers["existing"]:
        existing, cameras = load_existing(
            given, layers["existing"], not every, projection, settings, log
        )
        found.append((existing, cameras))
        capacity.append(np.ones(len(existing.shapes)))
        cost.append(np.zeros(len(existing.shapes)))

    rows = [parts.layer.take(parts.row) for parts, _ in found]
    if len(every) > 1 or len(layers["existing"]) > 1:
        # Ids are distinct only within a layer.
        rows = [replace(x, table=x.table.assign(site_layer=x.name)) for x in rows]
    mounts = Mounts(
        np.concatenate([np.empty(0, np.int64), *(layer.table.index.to_numpy() for layer in rows)]),
        np.concatenate([np.empty(0), *capacity]).astype(np.int64),
        np.concatenate([np.empty(0), *cost]),
        stack(rows),
    )
    if Settings.max_tilt in settings and any(np.isnan(c.height).any() for _, c in found):
        raise InputError(
            "`max_tilt` needs the height of every camera. Set `height`, or `existing_height` for "
            'existing cameras, to a number or to "FIELD or NUMBER".'
        )
    default = settings.constant(Settings.range)
    return [
        (parts, replace(c, privacy_range=privacy_ranges(c, settings.privacy_range, default)))
        for parts, c in found
    ], mounts


def with_site_costs(settings: Settings, sites: list[Parts], log: Log) -> Settings:
    """Use the costs in a layer that the sites command made, unless `site_cost` is set."""
    made = [parts.layer for parts in sites if {"kind", "site_cost"} <= set(parts.layer.table)]
    if Settings.site_cost in settings or not made or "feature_id" not in made[0].table:
        return settings
    log.warn(f"{made[0].name}: the field site_cost is used as `site_cost`.")
    return replace(settings, given={**settings.given, "site_cost": Field("site_cost", 0.0)})


def with_ranges(cameras: Cameras, targets: Targets, settings: Settings, flat: bool) -> Cameras:
    """Work out each camera's nearest and farthest range, and refuse one past the limit."""
    cameras = fit_ranges(
        cameras, targets, settings.max_tilt, settings.constant(Settings.range), flat
    )
    if len(cameras) and cameras.max_range.max() > limits.RANGE:
        raise InputError(
            f"That `quality` gives a range of {amount(cameras.max_range.max())} m, and the limit "
            f"is {amount(limits.RANGE)} m. Raise it, or cap `range`."
        )
    protected = np.fmax(cameras.privacy_range, cameras.max_range)
    return replace(cameras, privacy_range=np.minimum(protected, limits.RANGE))


def _candidates(
    sites: Parts,
    read: Callable[..., Array],
    catalogue: Catalogue | None,
    projection: Projection,
    settings: Settings,
) -> Cameras:
    models = len(catalogue) if catalogue else 1
    limits.check(
        len(sites.shapes) * models,
        limits.SAMPLES,
        "pairs of site and model",
        "Use fewer of either.",
    )
    row, model = np.divmod(np.arange(len(sites.shapes) * models), models)

    def value(setting: Setting[Any], need: str = "") -> Array:
        return read(setting, need=need)[row]

    unknown = np.full(len(row), np.nan)
    reach = value(Settings.range) if Settings.range in settings else unknown
    if catalogue:
        kinds = catalogue.take(model)
    else:
        kinds = Catalogue(
            np.full(len(row), None),
            value(Settings.pixels, "`quality` needs it." if Settings.quality in settings else ""),
            value(Settings.fov),
            np.nan_to_num(value(Settings.camera_cost, "Every camera needs a cost.")),
            value(Settings.vertical_fov),
            unknown,
        )
    xy = shapely.get_coordinates(sites.shapes)
    return Cameras(
        xy=xy[row],
        map_xy=on_map(sites, projection)[row],
        ground=np.zeros(len(row)),
        north=projection.north(xy)[row],
        site=row,
        existing=np.zeros(len(row), bool),
        model=kinds.model,
        cost=kinds.cost,
        azimuth=unknown,
        fov=kinds.fov,
        min_range=value(Settings.min_range),
        max_range=np.fmin(reach, kinds.range),
        height=value(Settings.height),
        tilt=unknown,
        vertical_fov=kinds.vertical_fov,
        pixels=kinds.pixels,
        privacy_range=unknown,
        previous=np.full(len(row), -1),
        locked=np.zeros(len(row), bool),
    )


def drop_blind(cameras: Cameras, settings: Settings, log: Log) -> Cameras:
    """Leave out candidates that can see nothing anywhere. Existing cameras are only reported."""
    faults = {
        "`aim_tolerance` takes up the whole field of view": (
            (cameras.fov < 360) & (cameras.fov / 2 - settings.aim_tolerance < _NARROWEST)
        ),
        "the nearest range, from `min_range`, `max_tilt` and `height`, is beyond the farthest, "
        "from `range` and `quality`": (cameras.min_range > cameras.max_range)
        | (cameras.max_range <= 0),
    }
    kept = np.ones(len(cameras), bool)
    for why, blind in faults.items():
        if len(blind) and blind.all() and (cameras.previous < 0).all():
            raise InputError(f"No camera can see anything: {why}.")
        if blind.any():
            models = sorted({name for name in cameras.model[blind] if name})
            which = f" ({listed(models)})" if models else ""
            log.warn(f"{counted(blind.sum(), 'possible camera')}{which} can see nothing: {why}.")
            kept &= ~blind | cameras.existing | (cameras.previous >= 0)
    return cameras.take(kept)
