"""The layers of the trenches and their hubs, and each camera's cable."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gis_fullview.outputs.tables import drawn_layer
from gis_fullview.planning.judging.outcome import Outcome

_NO_LENGTH = 1e-6  # metres


def cable_columns(outcome: Outcome) -> dict[str, Any]:
    """Give `hub_id` and `cable_length` for each camera. They are empty where it has no trench."""
    new = ~outcome.verdict.cameras.existing
    hub = np.full(len(new), -1)
    cable = np.full(len(new), np.nan)
    ids = np.zeros(1, np.int64)
    if trenches := outcome.trenches:
        hub[new] = trenches.hub_of_place
        cable[new] = trenches.cable
        ids = np.asarray(outcome.scene.costs.trenches.hub_ids, np.int64)
    return {"hub_id": pd.arrays.IntegerArray(ids[hub], hub < 0), "cable_length": cable}


def trench_layers(outcome: Outcome) -> dict[str, gpd.GeoDataFrame]:
    """Make `trenches`, with a line from fork to fork, and `hubs`, if there are any."""
    scene = outcome.scene
    trenches = outcome.trenches
    network = scene.costs.trenches.network
    if not (trenches and network):
        return {}
    ids = np.asarray(scene.costs.trenches.hub_ids, np.int64)
    is_dug = trenches.lengths > _NO_LENGTH
    alike = np.column_stack([trenches.hub, trenches.load, trenches.price])[is_dug]
    kinds, kind = np.unique(alike, axis=0, return_inverse=True)
    order = np.argsort(kind, kind="stable")
    pieces = shapely.linestrings(trenches.ends[is_dug][order].round(6))
    bundles = shapely.multilinestrings(pieces, indices=kind[order]) if len(pieces) else pieces
    lines, of_line = shapely.get_parts(
        shapely.line_merge(bundles, directed=True), return_index=True
    )
    hub, load, price = kinds[of_line].T
    columns = {
        "length": shapely.length(lines),
        "cost": shapely.length(lines) * price,
        "hub_id": ids[hub.astype(np.int64)],
        "n_sites": load.astype(np.int64),
    }
    served = np.bincount(trenches.hub_of_place[trenches.hub_of_place >= 0], minlength=len(ids))
    hubs = {"hub_id": ids, "n_cameras": served}
    return {
        "trenches": drawn_layer("trenches", columns, lines, scene),
        "hubs": drawn_layer("hubs", hubs, shapely.points(network.hubs), scene),
    }
