"""The points, lines and polygons to watch, each with its weight and its needs."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gis_fullview.errors import InputError
from gis_fullview.geometry.angles import turn
from gis_fullview.geometry.points import ALONG, CRITERIA, FACING, ROUTE, Targets
from gis_fullview.geometry.projection import Projection
from gis_fullview.geometry.shapes.routes import Routes
from gis_fullview.geometry.shapes.sampling import Samples
from gis_fullview.geometry.surroundings.terrain import Terrain
from gis_fullview.reading import fields
from gis_fullview.reading.attributes import stack
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.crs import on_map
from gis_fullview.reading.values import YES_NO, part_values, part_words
from gis_fullview.scene.walks import as_walks
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.quantities import Level, is_of_2025
from gis_fullview.settings.setting import Field, Setting
from gis_fullview.support.arrays import Array, offsets
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted, listed


@dataclass(frozen=True)
class Features:
    """The input features to watch, as single shapes on the ground plane."""

    ids: Array
    source: Array
    table: pd.DataFrame
    shapes: Array
    feature: Array  # of each shape
    map_xy: Array  # of each shape that is a point, in the CRS of the output
    spacing: Array  # NaN where the engine picks it
    # A row for each shape, whose weight is that of a point, a metre or a m².
    requirements: Targets
    # A route is covered whole or not at all, as a point is. So its shape above is its first point.
    routes: Routes | None
    quality_edition: int  # of IEC 62676-4, in whose levels the quality is shown

    @cached_property
    def is_route(self) -> Array:
        """Whether each shape stands for a route."""
        return np.asarray(self.requirements.criterion == ROUTE)

    @cached_property
    def dimension(self) -> Array:
        """0 for each point, 1 for each line and 2 for each polygon."""
        return np.asarray(shapely.get_dimensions(self.shapes))

    @property
    def sampled(self) -> bool:
        """Whether any feature is a line or a polygon."""
        return bool(self.dimension.any())

    def name(self, shapes: Array) -> str:
        """Name the features of some shapes, for a message."""
        rows = np.unique(self.feature[shapes])
        ids = pd.Series(self.ids[rows]).groupby(self.source[rows], sort=False)
        return "; ".join(
            f"{source}, {'features' if len(own) > 1 else 'feature'} {listed(own)}"
            for source, own in ids
        )

    def targets_at(self, samples: Samples, terrain: Terrain, north: Array | None = None) -> Targets:
        """Give each sample the weight and the needs of its shape."""
        requirements = self.requirements.take(samples.shape)
        north = requirements.north if north is None else north
        follows_line = (requirements.criterion == ALONG) & np.isnan(requirements.facing)
        return replace(
            requirements,
            xy=samples.xy,
            ground=terrain.height(samples.xy),
            north=north,
            size=samples.size,
            weight=requirements.weight * samples.size,
            facing=np.where(follows_line, turn(samples.direction - north), requirements.facing),
        )


def load_features(
    layers: list[Parts], projection: Projection, settings: Settings, log: Log
) -> Features:
    """Give each shape of the target layers its weight and its needs."""
    first_shape = offsets(np.array([len(parts.shapes) for parts in layers]))
    of_layers = np.split(_criteria(layers, settings, log) == ROUTE, first_shape[1:-1])
    layers = [as_walks(*pair, log) for pair in zip(layers, of_layers, strict=True)]
    shapes = np.concatenate([parts.shapes for parts in layers])
    first_row = offsets(np.array([len(parts.layer) for parts in layers]))
    count = len(shapes)
    dimension = shapely.get_dimensions(shapes)

    def value(setting: Setting[Any], need: str = "") -> Array:
        return part_values(layers, setting, settings, log, need)

    weight = np.ones(count)
    if Settings.weight_field in settings:
        weight = value(Settings.weight_field, "Every target needs a weight.")
    if not weight.any():
        raise InputError(
            "Every target weighs 0, so there is nothing to gain. Check `weight_field`."
        )
    criterion = _criteria(layers, settings, log)
    required = np.zeros(count, bool)
    if settings.required:
        required = part_words(layers, "required", settings.required, YES_NO) > 0
    facing = np.full(count, np.nan)
    if (directed := np.isin(criterion, (FACING, ALONG))).any():
        facing = np.where(directed, value(Settings.facing), np.nan)
        lacking = directed & np.isnan(facing) & ~((criterion == ALONG) & (dimension == 1))
        _require_facing(layers, np.flatnonzero(lacking), CRITERIA[criterion[lacking.argmax()]])

    xy, shape = shapely.get_coordinates(shapes, return_index=True)
    xy = xy[np.diff(shape, prepend=-1) > 0]
    requirements = Targets(
        xy=xy,
        ground=np.zeros(count),
        north=projection.north(xy),
        size=np.ones(count),
        weight=weight,
        facing=facing,
        facing_angle=value(Settings.facing_angle),
        face_height=value(Settings.face_height),
        quality=value(Settings.quality, "Every target needs a quality."),
        criterion=criterion.astype(np.int8),
        redundancy=value(Settings.redundancy).astype(np.int8),
        required=required,
        shape=np.arange(count),
    )
    routes = None
    map_xy = np.concatenate([on_map(parts, projection) for parts in layers])
    if (is_route := criterion == ROUTE).any():
        seen_for = value(Settings.seen_for)[is_route]
        routes = Routes.of(shapes[is_route], requirements.take(is_route), seen_for)
        shapes[is_route] = shapely.points(xy[is_route])
        map_xy[is_route] = projection.to_map(xy[is_route])
    return Features(
        np.concatenate([parts.layer.table.index.to_numpy() for parts in layers]),
        np.repeat(np.array([parts.layer.name for parts in layers], object), np.diff(first_row)),
        stack([parts.layer for parts in layers]),
        shapes,
        np.concatenate([p.row + first_row[i] for i, p in enumerate(layers)]),
        map_xy,
        value(Settings.spacing),
        requirements,
        routes,
        _quality_edition(layers, settings),
    )


def _quality_edition(layers: list[Parts], settings: Settings) -> int:
    """Give 2025 if the setting, or any cell of its field, names a level of that edition."""
    asked: object = settings.quality
    if isinstance(asked, Field):
        for parts in layers:
            for link in fields.resolve(parts.layer, asked):
                if any(is_of_2025(str(cell)) for cell in parts.layer.table[link.column].unique()):
                    return 2025
        asked = asked.fallback
    return 2025 if isinstance(asked, Level) else 2014


def _criteria(layers: list[Parts], settings: Settings, log: Log) -> Array:
    """Give each shape's mode or, in the mode `full`, the rule."""
    modes = {m: CRITERIA.index(settings.rule if m == "full" else m) for m in Settings.mode.choices}
    if not isinstance(settings.mode, Field):
        return np.full(sum(len(parts.shapes) for parts in layers), modes[settings.mode])
    found = part_words(layers, "mode", settings.mode, modes)
    fallback = settings.mode.fallback
    if (found < 0).any() and fallback is None:
        log.warn(
            f"'{settings.mode.name}' is empty for {counted((found < 0).sum(), 'target')}, given "
            f'the mode full. Fill them in, or set `mode="{settings.mode.name} or MODE"`.'
        )
    return np.where(found < 0, modes[str(fallback or "full")], found)


def _require_facing(layers: list[Parts], lacking: Array, mode: str) -> None:
    for parts in layers:
        if len(here := lacking[lacking < len(parts.shapes)]):
            raise InputError(
                f"{parts.layer.name}: there is no direction for "
                f"{parts.layer.rows(parts.row[here])}, and `mode` {mode} needs one. Set `facing` "
                "to a direction or a filled field" + (", or use lines." if mode == "along" else ".")
            )
        lacking = lacking - len(parts.shapes)
