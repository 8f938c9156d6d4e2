"""The cost of the trenches that join the new cameras to power and data."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
import shapely

from gis_fullview.errors import InputError
from gis_fullview.geometry.networks.trenches import Trenches, TrenchNetwork
from gis_fullview.geometry.points import Cameras
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.loading import all_shapes, raised
from gis_fullview.reading.values import part_values
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Field
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import amount

# Hubs that are all further than this many metres from the targets belong to another place.
_FARTHEST = 5_000.0


@dataclass(frozen=True, eq=False)
class TrenchCosts:
    """Cameras share a trench, which is paid for once. With no hubs there are no trenches."""

    network: TrenchNetwork | None = None
    hub_ids: Array | None = None

    def total(self, cameras: Cameras) -> float:
        """Give the cost of the trenches to the new ones of some cameras."""
        return self.dig(cameras.xy[~cameras.existing]).cost if self.network else 0.0

    def dig(self, xy: Array) -> Trenches:
        """Lay out the trenches to some places."""
        return _dig(self, np.ascontiguousarray(xy, float).tobytes())

    def reaches(self, cameras: Cameras) -> Array:
        """Mark the cameras that need no trench, or that a trench can reach."""
        if not self.network:
            return np.ones(len(cameras), bool)
        places, place = np.unique(cameras.xy.round(3), axis=0, return_inverse=True)
        return np.asarray(self.network.reaches(places)[place] | cameras.existing)

    @staticmethod
    def bill(trenches: pd.DataFrame) -> pd.DataFrame:
        """List the metres of a layer of trenches at each price."""
        each = (trenches["cost"] / trenches["length"]).round(6).rename("each")
        sums = trenches.groupby(each)[["length", "cost"]].sum().reset_index()
        bill = sums.rename(columns={"length": "count", "cost": "total"})
        return bill.assign(item="Trench, in metres", count=bill["count"].round(1))


@lru_cache(maxsize=8)
def _dig(costs: TrenchCosts, places: bytes) -> Trenches:
    assert costs.network
    return costs.network.dig(np.frombuffer(places).reshape(-1, 2))


def read_trench_costs(
    layers: Mapping[str, list[Parts]], settings: Settings, log: Log
) -> TrenchCosts:
    """Read the hubs, and any streets with their prices."""
    if not layers["hubs"]:
        if any(not parts.layer.stored for parts in layers["streets"]):
            log.warn("`streets` have no effect, because there are no `hubs`.")
        return TrenchCosts()
    (hubs,) = layers["hubs"]
    area = shapely.box(*shapely.total_bounds(all_shapes(layers["targets"])))
    if (apart := shapely.distance(area, hubs.shapes).min()) > _FARTHEST:
        raise InputError(
            f"{hubs.layer.name}: the nearest of the `hubs` is {apart / 1000:,.0f} km from the "
            "targets. Check that they are for this place, and check their CRS."
        )
    xy = shapely.get_coordinates(hubs.shapes)
    ids = hubs.layer.table.index.to_numpy()[hubs.row]
    drop_price = settings.constant(Settings.trench_cost)
    if not layers["streets"]:
        if isinstance(field := settings.trench_cost, Field):
            raise InputError(
                f"`trench_cost` names the field '{field.name}', but there are no `streets`."
            )
        return TrenchCosts(TrenchNetwork(xy, drop_price), ids)
    need = "Every street needs a price."
    price = part_values(layers["streets"], Settings.trench_cost, settings, log, need)
    if np.isnan(drop_price):
        drop_price = float(price.max())
        log.warn(
            f"The trenches from sites and hubs to the street take the highest price, "
            f"{amount(drop_price)}. For a price of their own, write `trench_cost` as "
            "'FIELD or NUMBER'."
        )
    lines = all_shapes(layers["streets"])
    network = TrenchNetwork.along(xy, drop_price, lines, price, raised(layers["streets"]))
    return TrenchCosts(network, ids)
