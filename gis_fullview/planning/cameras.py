"""Candidate cameras from sites and models, and existing cameras from their layer."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from gis_fullview import limits
from gis_fullview.arrays import Array
from gis_fullview.control import Control
from gis_fullview.declarations import SETTINGS, Setting
from gis_fullview.errors import InputError
from gis_fullview.geometry.optics import fit_ranges
from gis_fullview.geometry.projection import Ground
from gis_fullview.geometry.scene import Cameras
from gis_fullview.geometry.visibility import Visibility
from gis_fullview.layers.attributes import stack
from gis_fullview.layers.catalogue import Catalogue
from gis_fullview.layers.placing import on_map
from gis_fullview.layers.shapes import Parts
from gis_fullview.layers.values import numbers, part_values
from gis_fullview.planning.sites import SAME_PLACE, drop_duplicates, stand_outside
from gis_fullview.settings import Field, Settings
from gis_fullview.wording import amount, counted, listed

# A view narrower than this, once the aim tolerance is taken off, is of no use.
_NARROWEST = 0.05
# For each column of our own cameras layer: the setting that overrides it, and the one behind it.
_INSTALLED = {
    "azimuth": ("existing_azimuth", ""),
    "fov": ("existing_fov", "fov"),
    "min_range": ("", "min_range"),
    "max_range": ("existing_range", "range"),
    "height": ("existing_height", "height"),
    "tilt": ("", ""),
    "vertical_fov": ("", "vertical_fov"),
    "pixels": ("existing_pixels", "pixels"),
}
_TILT = Setting("", "angle", None, "", low=-90, high=90)


@dataclass(frozen=True)
class Mounts:
    """The sites, followed by the places of the existing cameras."""

    ids: Array
    capacity: Array
    cost: Array
    table: pd.DataFrame  # input attributes, one row for each


def load_cameras(
    layers: Mapping[str, list[Parts]],
    catalogue: Catalogue | None,
    visibility: Visibility,
    ground: Ground,
    settings: Settings,
    control: Control,
) -> tuple[Cameras, Mounts]:
    """Give every camera that could take part, and what each stands on."""
    level = float(np.median(visibility.targets.face_height))
    groups, used, capacity, cost = [], [], [], []
    for sites in layers.get("sites", []):
        sites = drop_duplicates(sites, control)
        height = part_values([sites], "height", settings, control)
        lens = np.nan_to_num(height, nan=level)
        sites, kept = stand_outside(sites, lens, visibility.obstacles, "site", control)
        groups.append(_candidates(sites, height[kept], catalogue, ground, settings, control))
        capacity.append(part_values([sites], "per_site", settings, control))
        cost.append(part_values([sites], "site_cost", settings, control))
        used.append(sites)
    for existing in layers["existing"]:
        read = _read_installed(existing, not used, settings, control)
        height = np.nan_to_num(read["height"], nan=level)
        existing, kept = stand_outside(existing, height, visibility.obstacles, "camera", control)
        found = _installed(
            existing, {k: v[kept] for k, v in read.items()}, ground, settings, control
        )
        if used:
            # A camera that is there already takes a place on its site, and has paid for it.
            sites_xy = shapely.get_coordinates(used[0].shapes)
            sharing = cKDTree(found.xy).query_ball_point(sites_xy, SAME_PLACE, return_length=True)
            capacity[0], cost[0] = (
                np.maximum(capacity[0] - sharing, 0),
                np.where(sharing, 0, cost[0]),
            )
        groups.append(replace(found, row=found.row + sum(map(len, capacity))))
        capacity.append(np.ones(len(found)))
        cost.append(np.zeros(len(found)))
        used.append(existing)

    rows = [parts.layer.take(parts.row) for parts in used]
    mounts = Mounts(
        np.concatenate([layer.table.index.to_numpy() for layer in rows]),
        np.concatenate(capacity).astype(np.int64),
        np.concatenate(cost),
        stack(rows),
    )
    cameras = Cameras.join(groups)
    if "max_tilt" in settings and np.isnan(cameras.height).any():
        raise InputError(
            "`max_tilt` needs the height of every camera. Set `height`, or `existing_height` for "
            'existing cameras, to a number or to "FIELD or NUMBER".'
        )
    cameras = fit_ranges(
        cameras, visibility.targets, settings["max_tilt"], settings.constant("range")
    )
    if len(cameras) and cameras.max_range.max() > limits.RANGE:
        raise InputError(
            f"That `quality` gives a range of {amount(cameras.max_range.max())} m, and the limit "
            "is "
            f"{amount(limits.RANGE)} m. Raise it, or cap `range`."
        )
    cameras = _drop_blind(cameras, settings, control)
    return cameras.take(mounts.capacity[cameras.row] > 0), mounts


def _candidates(
    sites: Parts,
    height: Array,
    catalogue: Catalogue | None,
    ground: Ground,
    settings: Settings,
    control: Control,
) -> Cameras:
    models = len(catalogue) if catalogue else 1
    limits.check(
        len(sites.shapes) * models,
        limits.SAMPLES,
        "pairs of site and model",
        "Use fewer of either.",
    )
    row, model = np.divmod(np.arange(len(sites.shapes) * models), models)

    def value(name: str, need: str = "") -> Array:
        return part_values([sites], name, settings, control, need)[row]

    unknown = np.full(len(row), np.nan)
    reach = value("range") if "range" in settings else unknown
    if catalogue:
        kinds = catalogue.take(model)
    else:
        kinds = Catalogue(
            np.full(len(row), None),
            value("pixels", "`quality` needs it." if "quality" in settings else ""),
            value("fov"),
            np.nan_to_num(value("camera_cost", "Every camera needs a cost.")),
            value("vertical_fov"),
            unknown,
        )
    xy = shapely.get_coordinates(sites.shapes)
    return Cameras(
        xy=xy[row],
        map_xy=on_map(sites, ground)[row],
        north=ground.north(xy)[row],
        row=row,
        existing=np.zeros(len(row), bool),
        model=kinds.model,
        cost=kinds.cost,
        azimuth=unknown,
        fov=kinds.fov,
        min_range=value("min_range"),
        max_range=np.fmin(reach, kinds.range),
        height=height[row],
        tilt=unknown,
        vertical_fov=kinds.vertical_fov,
        pixels=kinds.pixels,
    )


def _read_installed(
    existing: Parts, alone: bool, settings: Settings, control: Control
) -> dict[str, Array]:
    """Read each property from its own setting, else its column, else the general setting.

    A general setting's field may belong to the sites, unless the existing cameras are `alone`.
    """
    layer, read = existing.layer, {}
    for column, (override, general) in _INSTALLED.items():
        rule = SETTINGS.get(override or general, _TILT)
        if override in settings:
            found = part_values([existing], override, settings, control)
        elif field := layer.find(column):
            found = numbers(layer, field, rule.kind, rule)[existing.row]
        else:
            found = np.full(len(existing.shapes), np.nan)
        lacking, value = np.isnan(found), settings.given.get(general)
        if isinstance(value, Field) and (alone or layer.find(value.name)):
            found = np.where(lacking, part_values([existing], general, settings, control), found)
        # The default range waits for `fit_ranges`, where a quality may give a better one.
        elif general and (value is not None or column != "max_range"):
            found = np.where(lacking, settings.constant(general), found)

        stated = value is not None and not (isinstance(value, Field) and not layer.find(value.name))
        guessed = column == "fov" or (column == "max_range" and "quality" not in settings)
        if lacking.any() and guessed and not stated:
            control.warn(
                f"{layer.name}: no {column} for {counted(lacking.sum(), 'camera')}, so "
                f"{amount(settings.constant(general))} is assumed. `{override}` sets another."
            )
        elif stated and not lacking.any() and value != Field(column):
            control.warn(
                f"{layer.name}: `{general}` does not apply to these cameras, which have their "
                f"own {column}."
            )
        read[column] = found

    level = np.isnan(read["height"])
    doubts = {
        "no height for {}, taken as level with faces": level
        & ("height" in settings or not level.all()),
        "no tilt for {}, whose vertical field of view is therefore not applied": (
            np.isnan(read["tilt"]) & ~np.isnan(read["vertical_fov"]) & ~level
        ),
    }
    for text, rows in doubts.items():
        if rows.any():
            control.warn(f"{layer.name}: {text.format(counted(rows.sum(), 'camera'))}.")
    return read


def _installed(
    existing: Parts, read: dict[str, Array], ground: Ground, settings: Settings, control: Control
) -> Cameras:
    layer, count = existing.layer, len(existing.shapes)
    undirected = np.isnan(read["azimuth"]) & (read["fov"] < 360)
    if undirected.any():
        fate = "The solver aims those that it can use" if settings["reaim"] else (
            "They count as seeing nothing. Set `existing_azimuth` to the field that has it"
        )  # fmt: skip
        control.warn(
            f"{layer.name}: no direction for {counted(undirected.sum(), 'camera')} "
            f"({layer.rows(existing.row[undirected])}). {fate}."
        )
    if "quality" in settings and (unknown := np.isnan(read["pixels"])).any():
        raise InputError(
            f"{layer.name}: `quality` cannot be judged without the pixels of "
            f"{layer.rows(existing.row[unknown])}. Set `existing_pixels`."
        )
    model = np.full(count, None)
    if field := layer.find("model"):
        names = layer.table[field].to_numpy(object)[existing.row]
        model = np.array([None if pd.isna(name) else str(name) for name in names], object)
    xy = shapely.get_coordinates(existing.shapes)
    return Cameras(
        xy=xy,
        map_xy=on_map(existing, ground),
        north=ground.north(xy),
        row=np.arange(count),
        existing=np.ones(count, bool),
        model=model,
        cost=np.zeros(count),
        **read,
    )


def _drop_blind(cameras: Cameras, settings: Settings, control: Control) -> Cameras:
    """Leave out candidates that can see nothing anywhere. Existing cameras are only reported."""
    faults = {
        "`aim_tolerance` takes up the whole field of view": (
            cameras.half_view(settings["aim_tolerance"]) < _NARROWEST
        ),
        "the nearest range, from `min_range`, `max_tilt` and `height`, is beyond the farthest, "
        "from `range` and `quality`": (cameras.min_range > cameras.max_range)
        | (cameras.max_range <= 0),
    }
    kept = np.ones(len(cameras), bool)
    for why, blind in faults.items():
        if len(blind) and blind.all():
            raise InputError(f"No camera can see anything: {why}.")
        if blind.any():
            models = sorted({name for name in cameras.model[blind] if name})
            which = f" ({listed(models)})" if models else ""
            control.warn(
                f"{counted(blind.sum(), 'possible camera')}{which} can see nothing: {why}."
            )
            kept &= ~blind | cameras.existing
    return cameras.take(kept)
