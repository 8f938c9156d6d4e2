"""The whole cost. Every total, cap and bill comes from here."""

import math
from typing import NamedTuple

import pandas as pd

from gis_fullview.geometry.points import Cameras
from gis_fullview.scene.costs.camera_costs import CameraCosts
from gis_fullview.scene.costs.site_costs import SiteCosts


class Costs(NamedTuple):
    """The kinds of cost. Each has the methods `total` and `items`."""

    cameras: CameraCosts
    sites: SiteCosts

    def total(self, cameras: Cameras) -> float:
        """Give what some cameras cost, with all that they need."""
        return math.fsum(kind.total(cameras) for kind in self)

    @classmethod
    def items(cls, new: pd.DataFrame, mounts: pd.Series | None) -> list[pd.DataFrame]:
        """List what a layer of new cameras takes, with a row (item, each) for each thing to buy."""
        kinds = cls.__annotations__.values()
        return [kind.items(new, mounts).sort_values("item") for kind in kinds]
