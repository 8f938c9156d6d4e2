"""The cameras of a stored plan, as they are now, for an audit or a revision of that plan."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from gis_fullview.errors import InputError
from gis_fullview.geometry.optics import privacy_ranges
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.projection import Projection
from gis_fullview.reading.attributes import carried_columns, stack, storable
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.crs import on_map
from gis_fullview.reading.values import YES_NO, numbers, words
from gis_fullview.scene.cameras.candidates import NO_SITE, Mounts
from gis_fullview.scene.cameras.catalogue import Catalogue
from gis_fullview.scene.cameras.existing import RULES
from gis_fullview.scene.cameras.mounting import SAME_SITE
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Setting
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted

# The columns that a plan's cameras have of their own. The rest were carried from the sites.
CAMERA_COLUMNS = (
    "camera_id", "site_id", "kind", "locked", "model", "azimuth", "old_azimuth", "fov", "min_range",
    "max_range", "height", "tilt", "vertical_fov", "pixels", "cost", "site_cost", "aim_slack",
    "n_targets", "critical_weight", "ground", "privacy_range", "intrudes",
)  # fmt: skip
_GENERAL: dict[str, Setting[Any]] = {
    "fov": Settings.fov,
    "min_range": Settings.min_range,
    "max_range": Settings.range,
    "height": Settings.height,
    "vertical_fov": Settings.vertical_fov,
    "pixels": Settings.pixels,
    "cost": Settings.camera_cost,
}
# Giving one of these anew outdates some columns of the new cameras that are not locked.
_RANGES = ("min_range", "max_range")
_OUTDATES = {
    **dict.fromkeys(
        ("range", "min_range", "quality", "max_tilt", "face_height", "terrain"), _RANGES
    ),
    **{name: (name, *_RANGES) for name in ("fov", "height", "vertical_fov", "pixels")},
    "camera_cost": ("cost",),
    "catalogue": ("fov", "vertical_fov", "pixels", "cost", *_RANGES),
}


@dataclass(frozen=True)
class History:
    """What a stored plan says of its cameras' past, and what this run gives anew."""

    last_camera_id: int
    lineage: str  # the same for a plan and all its revisions
    renewed: frozenset[str]  # the settings and inputs that replace the stored ones
    audit: bool


@dataclass(frozen=True)
class Previous:
    """A stored plan's cameras. Each has its own position here as its `previous`."""

    history: History
    cameras: Cameras
    ids: Array
    site_ids: Array
    site_cost: Array
    old_azimuth: Array  # of existing cameras, before any plan turned them
    table: pd.DataFrame  # the carried attributes


def read_previous(parts: Parts, history: History, projection: Projection) -> Previous:
    """Read the cameras' columns, leaving NaN where they are empty or outdated."""
    layer = parts.layer.take(parts.row)
    count = len(layer)
    xy = shapely.get_coordinates(parts.shapes)

    def column(name: str, rule: Setting[Any] = Settings.camera_cost) -> Array:
        return (
            numbers(layer, name, rule.kind, rule) if name in layer.table else np.full(count, np.nan)
        )

    def text(name: str) -> Array:
        found = layer.table.get(name, [None] * count)
        return np.array([None if pd.isna(v) or v == "" else str(v) for v in found], object)

    existing = np.isin(text("kind"), ("existing", "reaimed"))
    locked = (
        words(layer, "locked", YES_NO) > 0 if "locked" in layer.table else np.zeros(count, bool)
    )
    read = {name: column(name, rule) for name, rule in RULES.items()} | {"cost": column("cost")}
    for name in {name for renewed in history.renewed for name in _OUTDATES.get(renewed, ())}:
        read[name] = np.where(existing | locked, read[name], np.nan)
    cameras = Cameras(
        xy=xy,
        map_xy=on_map(parts, projection),
        ground=np.zeros(count),
        north=projection.north(xy),
        site=np.arange(count),
        existing=existing,
        model=text("model"),
        privacy_range=np.full(count, np.nan),
        previous=np.arange(count),
        locked=locked,
        **read,
    )
    ids, site_ids = (
        pd.to_numeric(pd.Series(text(n)), errors="coerce") for n in ("camera_id", "site_id")
    )
    # A camera that was copied in QGIS repeats an id, and one that was drawn there has none.
    ids = ids.mask(ids.duplicated() | (ids % 1 != 0)).to_numpy(float).copy()
    last = max(history.last_camera_id, int(np.nanmax(ids, initial=0)))
    ids[np.isnan(ids)] = last + 1 + np.arange(np.isnan(ids).sum())
    return Previous(
        replace(history, last_camera_id=int(ids.max(initial=last))),
        cameras,
        ids.astype(np.int64),
        site_ids.round().astype("Int64").to_numpy(np.int64, na_value=NO_SITE),
        column("site_cost"),
        np.where(existing, column("old_azimuth", Settings.existing_azimuth), np.nan),
        storable(carried_columns(layer.table, CAMERA_COLUMNS).reset_index(drop=True)),
    )


def adopt(
    previous: Previous,
    offered: Cameras,
    mounts: Mounts,
    catalogue: Catalogue | None,
    settings: Settings,
    log: Log,
) -> tuple[Previous, Cameras, Mounts]:
    """Put the stored cameras among the others, each on its site or on a site of its own.

    Each stands for keeping that camera as it is. One that may turn, and whose site offers no
    other camera, also gets a twin that the solver may aim.
    """
    old = previous.cameras
    history = previous.history
    site = _site_cameras(old, offered)
    own = (site < 0) | old.existing
    row = np.where(own, len(mounts.ids) + np.cumsum(own) - 1, np.r_[offered.site, 0][site])
    old = _filled(replace(old, site=row), offered, site, catalogue, settings, log)

    site_cost = np.nan_to_num(previous.site_cost, nan=settings.constant(Settings.site_cost))
    held = np.bincount(row[old.locked | history.audit], minlength=len(mounts.ids) + own.sum())
    mounts = Mounts(
        np.r_[mounts.ids, previous.site_ids[own]],
        np.maximum(np.r_[mounts.capacity, np.ones(own.sum(), np.int64)], held),
        np.r_[mounts.cost, np.where(old.existing, 0, site_cost)[own]],
        stack([mounts.table, previous.table[own]]),
    )
    previous = replace(previous, cameras=old)
    if history.audit:
        return previous, old.take(np.argsort(row, kind="stable")), mounts

    free = ~old.existing & ~old.locked
    gone = free & own & ("sites" in history.renewed)
    stale = (
        free
        & ("catalogue" in history.renewed)
        & ~pd.Series(old.model).isin(catalogue.model if catalogue else [None]).to_numpy()
    )
    twins = old.take(own & ~gone & ~stale & ~old.locked & (~old.existing | settings.reaim))
    twins = replace(
        twins,
        previous=np.full(len(twins), -1),
        azimuth=np.where(twins.existing, twins.azimuth, np.nan),
        tilt=np.where(twins.existing, twins.tilt, np.nan),
    )
    if (aimless := old.locked & ~old.existing & np.isnan(old.azimuth) & (old.fov < 360)).any():
        raise InputError(
            f"Camera {previous.ids[aimless][0]} is locked, but has no azimuth. Give it one."
        )
    cameras = Cameras.join([old.take(~gone & ~stale), offered, twins])
    return previous, cameras.take(np.argsort(cameras.site, kind="stable")), mounts


def _site_cameras(old: Cameras, offered: Cameras) -> Array:
    """Find a camera on the site where each old one stands, of its model if there is one, or −1."""
    new = np.flatnonzero(~offered.existing)
    found = np.full(len(old), -1)
    near = cKDTree(offered.xy[new]).query_ball_point(old.xy, SAME_SITE) if len(old) else []
    for i, rows in enumerate(new[np.sort(np.array(rows, np.int64))] for rows in near):
        if len(rows):
            found[i] = rows[(offered.model[rows] == old.model[i]).argmax()]
    return found


def _filled(
    old: Cameras,
    offered: Cameras,
    site: Array,
    catalogue: Catalogue | None,
    settings: Settings,
    log: Log,
) -> Cameras:
    """Fill the new cameras' empty columns from their model, their site, or the settings."""
    values = {field.name: getattr(old, field.name).copy() for field in fields(old)}
    new = ~old.existing

    def fill(name: str, rows: Array, found: Array | float) -> None:
        values[name][rows] = np.where(np.isnan(values[name][rows]), found, values[name][rows])

    if catalogue:
        if (bare := new & pd.isna(old.model) & np.isnan(old.fov)).any():
            values["model"][bare] = catalogue.model[0]
            log.warn(
                f"No model is named for {counted(bare.sum(), 'camera')}, taken as "
                f"{catalogue.model[0]}."
            )
        kind = pd.Index(catalogue.model).get_indexer(pd.Index(values["model"]))
        rows = np.flatnonzero(new & (kind >= 0))
        models = catalogue.take(kind[rows])
        cap = np.nan
        if Settings.range in settings:
            cap = settings.constant(Settings.range)
        for name in ("fov", "vertical_fov", "pixels", "cost"):
            fill(name, rows, getattr(models, name))
        fill("max_range", rows, np.fmin(models.range, cap))
    rows = np.flatnonzero(new & (site >= 0))
    for name in ("min_range", "height") if catalogue else _GENERAL:
        fill(name, rows, getattr(offered, name)[site[rows]])
    for name, setting in _GENERAL.items():
        if name != "max_range" or setting in settings:
            fill(
                name,
                np.flatnonzero(new | (name in ("fov", "min_range"))),
                settings.constant(setting),
            )
    values["cost"] = np.where(new, np.nan_to_num(values["cost"]), 0)

    # A camera that was drawn with no tilt looks a third of the way out to its range.
    reach = np.nan_to_num(values["max_range"], nan=settings.constant(Settings.range))
    drop = values["height"] - settings.constant(Settings.face_height)
    tilt = np.degrees(np.arctan2(3 * drop, reach)).clip(
        -values["vertical_fov"] / 2, values["vertical_fov"] / 2
    )
    fill("tilt", np.flatnonzero(new), tilt[new])
    for setting, name in ((Settings.quality, "pixels"), (Settings.max_tilt, "height")):
        if setting in settings and np.isnan(values[name]).any():
            raise InputError(
                f"`{setting.name}` needs the {name} of every camera. Fill in that column."
            )
    cameras = Cameras(**values)
    protected = privacy_ranges(cameras, settings.privacy_range, settings.constant(Settings.range))
    return replace(cameras, privacy_range=protected)
