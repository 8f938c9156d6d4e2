"""The layer `pixel_density`: the best image quality on the ground, in bands."""

import geopandas as gpd
import numpy as np
import shapely

from gis_fullview.outputs.tables import drawn_layer
from gis_fullview.planning.judging.outcome import Outcome, views_of
from gis_fullview.settings.quantities import EDITIONS, QUALITY_LEVELS
from gis_fullview.support.batches import in_batches

# Smaller pieces, in m², are what rounding leaves where two bands share an edge.
_SLIVER = 0.05


def density_layer(outcome: Outcome) -> gpd.GeoDataFrame:
    """Give a row for each band, from the best down. The bands do not overlap."""
    scene = outcome.scene
    cameras = outcome.verdict.cameras
    cameras = cameras.take(cameras.directed & ~np.isnan(cameras.pixels))
    names = np.array(
        list(reversed(EDITIONS[scene.features.quality_edition])) if len(cameras) else [], object
    )
    levels = np.array([QUALITY_LEVELS[name] for name in names], float)
    drawn = [views_of(scene, cameras, level) for level in levels]

    def united(band: slice) -> shapely.Geometry:
        return shapely.disjoint_subset_union_all(drawn[band.start])

    reached = in_batches(united, len(drawn), 1) if drawn else []
    bands = shapely.difference(reached, [shapely.Polygon(), *reached][:-1])
    pieces, band = shapely.get_parts(bands, return_index=True)
    large = shapely.area(pieces) > _SLIVER
    present, owner = np.unique(band[large], return_inverse=True)
    shapes = shapely.multipolygons(pieces[large], indices=owner) if large.any() else pieces[:0]
    columns = {"quality": names[present], "px_per_m": levels[present]}
    return drawn_layer("pixel_density", columns, shapes, scene)
