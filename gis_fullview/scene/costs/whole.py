"""The whole cost. Every total, cap and bill comes from here."""

import math
from typing import NamedTuple

import pandas as pd

from gis_fullview.geometry.points import Cameras
from gis_fullview.scene.costs.camera_costs import CameraCosts
from gis_fullview.scene.costs.site_costs import SiteCosts
from gis_fullview.scene.costs.trench_costs import TrenchCosts


class Costs(NamedTuple):
    """The kinds of cost. Each has the method `total`, and lists itself for the bill."""

    cameras: CameraCosts
    sites: SiteCosts
    trenches: TrenchCosts

    def total(self, cameras: Cameras) -> float:
        """Give what some cameras cost, with all that they need."""
        return math.fsum(kind.total(cameras) for kind in self)

    @staticmethod
    def items(new: pd.DataFrame, mounts: pd.Series | None) -> list[pd.DataFrame]:
        """List what a layer of new cameras takes, with a row (item, each) for each thing to buy."""
        kinds = CameraCosts, SiteCosts
        return [kind.items(new, mounts).sort_values("item") for kind in kinds]
