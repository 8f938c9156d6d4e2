"""The layers for lines and polygons: each input feature, and the part of it that is covered."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gis_fullview.outputs.tables import drawn_layer
from gis_fullview.planning.judging.covered_ground import Region
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.support.arrays import Array


def feature_layers(outcome: Outcome) -> dict[str, gpd.GeoDataFrame]:
    """Make `target_lines`, `covered_lines`, `target_areas` and `covered_areas`."""
    layers: dict[str, gpd.GeoDataFrame] = {}
    for dimension, kind, measure in ((1, "lines", "length"), (2, "areas", "area")):
        layers |= _layers(outcome, dimension, kind, measure)
    return layers


def _layers(
    outcome: Outcome, dimension: int, kind: str, measure: str
) -> dict[str, gpd.GeoDataFrame]:
    scene = outcome.scene
    region = outcome.region
    features = scene.features
    targets = scene.targets
    of_kind = features.dimension == dimension
    rows, owner = np.unique(features.feature[of_kind], return_inverse=True)

    def of_samples(values: Array) -> Array:
        return of_shapes(np.bincount(targets.shape, values, len(of_kind)))

    def of_shapes(values: Array) -> Array:
        return np.bincount(owner, values[of_kind], len(rows)).astype(float)

    def layer(name: str, shapes: Array) -> gpd.GeoDataFrame:
        parts, shape = shapely.get_parts(shapes[of_kind], return_index=True)
        gathered = np.full(len(rows), None)
        if len(parts):
            gather = shapely.multilinestrings if dimension == 1 else shapely.multipolygons
            gather(parts, indices=owner[shape], out=gathered)
        whole = drawn_layer(name, columns, gathered, scene, features.table.iloc[rows])
        return whole[~shapely.is_missing(gathered)].reset_index(drop=True)

    weight = of_samples(targets.weight)
    covered = of_samples(targets.weight * outcome.verdict.covered)
    columns = {
        "source": pd.array(features.source[rows], "string"),
        "feature_id": features.ids[rows],
        f"total_{measure}": of_shapes(Region(features, features.shapes).sizes),
        f"covered_{measure}": of_shapes(region.sizes),
        f"seen_{measure}": of_shapes(outcome.seen.sizes),
        "n_samples": of_samples(np.ones(len(targets))).astype(np.int64),
        "weight": weight,
        "coverable_weight": of_samples(targets.weight * outcome.coverable),
        "covered_weight": covered,
        "covered_share": covered / np.where(weight > 0, weight, np.nan),
    }
    shapes = {f"target_{kind}": features.shapes, f"covered_{kind}": region.shapes}
    return {name: layer(name, own) for name, own in shapes.items()}
