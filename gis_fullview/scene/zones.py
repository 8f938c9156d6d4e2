"""The privacy zones, and the rule that protects each."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gis_fullview.geometry.surroundings.prisms import Prisms
from gis_fullview.reading.attributes import stack
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.loading import all_shapes
from gis_fullview.reading.values import part_values, part_words
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Field
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted

_RULES = {"avoid": 0, "mask": 1}


@dataclass(frozen=True)
class Zones:
    """Single polygons, each protected from the ground at any place within it up to a height."""

    shapes: Array
    height: Array
    is_masked: Array
    table: pd.DataFrame  # input attributes, one row for each

    def __len__(self) -> int:
        return len(self.shapes)

    def prisms(self, masked: bool) -> Prisms:
        """Give those that are masked, or those that are avoided."""
        rows = self.is_masked == masked
        return Prisms.of(self.shapes[rows], np.zeros(rows.sum()), self.height[rows])


def read_zones(layers: list[Parts], face_height: float, settings: Settings, log: Log) -> Zones:
    """Read the zones. One with no height of its own is protected up to the face height."""
    shapes = all_shapes(layers)
    height = part_values(layers, Settings.privacy_height, settings, log)
    rule = np.full(len(shapes), int(settings.constant(Settings.privacy)))
    if isinstance(field := settings.privacy, Field) and layers:
        own = part_words(layers, "privacy", field, _RULES)
        if (own < 0).any() and field.fallback is None:
            log.warn(
                f"'{field.name}' is empty for {counted((own < 0).sum(), 'zone')}, to be avoided."
            )
        rule = np.where(own < 0, rule, own)
    table = stack([parts.layer.take(parts.row) for parts in layers])
    return Zones(shapes, np.nan_to_num(height, nan=face_height), rule == _RULES["mask"], table)
