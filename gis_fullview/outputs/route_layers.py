"""The layers for routes: each route with its verdict, and the stretches where faces are seen."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gis_fullview.geometry.points import SightLines
from gis_fullview.outputs.tables import drawn_layer
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.support.arrays import first_of_each


def ending_in_view(sights: SightLines, stretches: SightLines | None) -> SightLines:
    """Let each sight line to a route end on a stretch that is in the image."""
    if stretches is None or stretches.stretch is None or sights.stretch is None:
        return sights
    known, wanted = (
        lines.camera.astype(np.int64) << 32 | lines.target for lines in (stretches, sights)
    )
    rows = np.flatnonzero(np.isin(wanted, known))
    sights = sights.take(np.arange(len(sights)))
    assert sights.stretch is not None
    sights.stretch[rows] = stretches.stretch[np.searchsorted(known, wanted[rows])]
    return sights


def route_layers(outcome: Outcome, targets: gpd.GeoDataFrame) -> dict[str, gpd.GeoDataFrame]:
    """Make `target_routes` and `seen_stretches`, if there are routes."""
    scene = outcome.scene
    features = scene.features
    routes = features.routes
    stretches = outcome.stretches
    if not routes or stretches is None or stretches.stretch is None:
        return {}

    verdicts = pd.DataFrame(targets)[features.is_route[scene.targets.shape]]
    columns = {name: verdicts[name].array for name in verdicts}
    columns["length"] = shapely.length(routes.lines)
    carried = features.table.iloc[features.feature[routes.shape]]

    code = routes.distinct(stretches.camera, stretches.stretch)
    rows = first_of_each(code)
    drawn = routes.draw(stretches.stretch[rows])
    seen = {
        "camera_id": outcome.camera_ids[stretches.camera[rows]],
        "n_routes": np.bincount(code),
        "length": shapely.length(drawn),
    }
    return {
        "target_routes": drawn_layer("target_routes", columns, routes.lines, scene, carried),
        "seen_stretches": drawn_layer("seen_stretches", seen, drawn, scene),
    }
