"""Targets from point, line and polygon layers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gis_fullview.errors import InputError
from gis_fullview.geometry.angles import turn
from gis_fullview.geometry.points import Targets
from gis_fullview.geometry.projection import Projection
from gis_fullview.geometry.sampling import sample
from gis_fullview.inputs.attributes import stack
from gis_fullview.inputs.cleaning import Parts
from gis_fullview.inputs.crs import on_map
from gis_fullview.inputs.values import part_values
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Setting
from gis_fullview.support.arrays import Array, offsets
from gis_fullview.support.control import Control


@dataclass(frozen=True)
class Features:
    """The input features that the targets stand for."""

    ids: Array
    source: Array
    table: pd.DataFrame
    shapes: Array  # single shapes on the ground plane
    shape_feature: Array
    target_shape: Array

    @property
    def sampled(self) -> bool:
        """Whether any feature is a line or a polygon."""
        return bool(shapely.get_dimensions(self.shapes).any())


def load_targets(
    layers: list[Parts], projection: Projection, settings: Settings, control: Control
) -> tuple[Targets, Features]:
    """Sample the layers, and give each sample its weight and its needs."""
    shapes = np.concatenate([parts.shapes for parts in layers])
    first_row = offsets(np.array([len(parts.layer) for parts in layers]))
    shape_feature = np.concatenate([p.row + first_row[i] for i, p in enumerate(layers)])
    samples = sample(shapes, part_values(layers, Settings.spacing, settings, control))

    def value(setting: Setting[Any], need: str = "") -> Array:
        return part_values(layers, setting, settings, control, need)[samples.shape]

    north = projection.north(samples.xy)
    is_point = shapely.get_dimensions(shapes) == 0
    map_xy = np.empty_like(samples.xy)
    drawn = is_point[samples.shape]
    map_xy[drawn] = np.concatenate([on_map(parts, projection) for parts in layers])[is_point]
    map_xy[~drawn] = projection.to_map(samples.xy[~drawn])

    weight = samples.size
    if Settings.weight_field in settings:
        weight = weight * value(Settings.weight_field, "Every target needs a weight.")
    if not weight.any():
        raise InputError(
            "Every target weighs 0, so there is nothing to gain. Check `weight_field`."
        )
    facing = np.full(len(samples), np.nan)
    if settings.mode in ("facing", "along"):
        facing = value(Settings.facing)
        if settings.mode == "along":
            facing = np.where(np.isnan(facing), turn(samples.direction - north), facing)
        _require_facing(layers, samples.shape[np.isnan(facing)], settings.mode)

    targets = Targets(
        samples.xy,
        map_xy,
        north,
        weight,
        facing,
        value(Settings.facing_angle),
        value(Settings.face_height),
        value(Settings.quality, "Every target needs a quality."),
        shape_feature[samples.shape],
    )
    features = Features(
        np.concatenate([parts.layer.table.index.to_numpy() for parts in layers]),
        np.repeat(np.array([parts.layer.name for parts in layers], object), np.diff(first_row)),
        stack([parts.layer for parts in layers]),
        shapes,
        shape_feature,
        samples.shape,
    )
    return targets, features


def _require_facing(layers: list[Parts], lacking: Array, mode: str) -> None:
    for parts in layers:
        if len(here := lacking[lacking < len(parts.shapes)]):
            raise InputError(
                f"{parts.layer.name}: there is no direction for "
                f"{parts.layer.rows(parts.row[here])}, "
                f"and `mode` {mode} needs one. Set `facing` to a direction or a filled field"
                + (", or use lines." if mode == "along" else ".")
            )
        lacking = lacking - len(parts.shapes)
