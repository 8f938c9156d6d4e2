"""Obstacles and trees, from their layers to prisms that stand on the ground."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from gis_fullview.geometry.surroundings.obstacles import Obstacles
from gis_fullview.geometry.surroundings.prisms import Prisms, crowns, lowest_ground
from gis_fullview.geometry.surroundings.terrain import Terrain
from gis_fullview.geometry.surroundings.world import World
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.loading import all_shapes
from gis_fullview.reading.values import part_values
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Field, Setting
from gis_fullview.support.arrays import Array, Rows
from gis_fullview.support.log import Log
from gis_fullview.support.wording import amount, counted

# For each role, the fields of a scene's layer, with the setting and the fallback of each.
SCENE_SIZES: dict[str, dict[str, tuple[Setting[Any], Any]]] = {
    "obstacles": {
        "height": (Settings.obstacle_height, None),
        "base": (Settings.obstacle_base, 0.0),
    },
    "trees": {
        "height": (Settings.tree_height, Settings.tree_height.default),
        "crown_radius": (Settings.crown_radius, Settings.crown_radius.default),
    },
}


@dataclass(frozen=True)
class Outlines(Rows):
    """Shapes with their heights above the ground. NaN is no base, or an unknown height."""

    shapes: Array
    base: Array
    height: Array

    def levels(self, terrain: Terrain) -> tuple[Array, Array]:
        """Give each base and top above the terrain's datum."""
        finite = (self.base > 0) | ~np.isnan(self.height)
        foot = np.zeros(len(self))
        foot[finite] = lowest_ground(self.shapes[finite], terrain)
        base = np.where(self.base > 0, foot + self.base, -np.inf)
        return base, np.nan_to_num(foot + self.height, nan=np.inf)


def with_scene_heights(settings: Settings, layers: Mapping[str, list[Parts]]) -> Settings:
    """Use the sizes in the layers that the scene command made, unless they are set otherwise."""
    defaults: dict[str, object] = {}
    for role, columns in SCENE_SIZES.items():
        if any(_is_from_scene(parts, role) for parts in layers[role]):
            defaults |= {
                s.name: Field(column, fallback) for column, (s, fallback) in columns.items()
            }
    return replace(settings, given={**defaults, **settings.given})


def _is_from_scene(parts: Parts, role: str) -> bool:
    return {"osm_id", "kind", *SCENE_SIZES[role]} <= set(parts.layer.table)


def read_obstacles(layers: list[Parts], settings: Settings, log: Log) -> Outlines:
    """Read the buildings and walls."""
    base = part_values(layers, Settings.obstacle_base, settings, log)
    # The scene command has said already that some of its heights are unknown.
    told = all(_is_from_scene(parts, "obstacles") for parts in layers)
    told &= settings.obstacle_height == Field("height", None)
    height = part_values(
        layers, Settings.obstacle_height, settings, Log(muted=True) if told else log
    )
    if (upside_down := base > height).any():
        log.warn(
            "`obstacle_base` is above `obstacle_height` for "
            f"{counted(upside_down.sum(), 'obstacle')}, "
            "taken as reaching the ground. Both count from the ground."
        )
    return Outlines(all_shapes(layers), np.where(upside_down, np.nan, base), height)


def read_trees(layers: list[Parts], settings: Settings, log: Log) -> Outlines:
    """Read the crowns that have a size and rise above their base. The others hide nothing."""
    shapes = all_shapes(layers)
    is_point = shapely.get_dimensions(shapes) == 0
    sizes = [Settings.tree_height, Settings.crown_base]
    sizes += [Settings.crown_radius] if is_point.any() else []
    told = all(_is_from_scene(parts, "trees") for parts in layers)
    if not told and (assumed := [setting for setting in sizes if setting not in settings]):
        defaults = ", ".join(f"`{s.name}` {amount(settings.constant(s))} m" for s in assumed)
        log.warn(f"The trees are assumed to have {defaults}.")
    height, base, radius = (
        part_values(layers, setting, settings, log)
        for setting in (Settings.tree_height, Settings.crown_base, Settings.crown_radius)
    )
    real = (height > base) & ((radius > 0) | ~is_point)
    trees = Outlines(shapes, base, height).take(real)
    return replace(trees, shapes=crowns(trees.shapes, radius[real]))


def build_world(terrain: Terrain, obstacles: Outlines, trees: Outlines, masks: Prisms) -> World:
    """Stand the obstacles and the trees on the ground."""
    return World(
        terrain,
        Obstacles.build(obstacles.shapes, *obstacles.levels(terrain)),
        Prisms.of(trees.shapes, *trees.levels(terrain)),
        masks,
    )
