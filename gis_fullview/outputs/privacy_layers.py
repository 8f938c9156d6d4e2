"""The layers for privacy: the zones, and the masks in each camera's image."""

import geopandas as gpd
import numpy as np
import shapely

from gis_fullview.outputs.schedule import names
from gis_fullview.outputs.tables import drawn_layer, plan_layer
from gis_fullview.planning.judging.masking import masks_of
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.scene.scene import Scene
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control


def zone_layer(scene: Scene) -> gpd.GeoDataFrame:
    """Make `privacy_zones`."""
    zones = scene.zones
    columns = {
        "height": zones.height,
        "zone_id": np.arange(1, len(zones) + 1),
        "privacy": np.where(zones.is_masked, "mask", "avoid"),
        "name": names(zones.table).array,
    }
    return drawn_layer("privacy_zones", columns, zones.shapes, scene)


def mask_table(outcome: Outcome, control: Control) -> gpd.GeoDataFrame:
    """Make `privacy_masks`, with a row for each camera that needs one. It has no CRS."""
    scene = outcome.scene
    masks = masks_of(scene, outcome.verdict.cameras, control)
    zone_ids = np.flatnonzero(scene.zones.is_masked) + 1
    outlines = np.array([mask.outline for mask in masks], object)
    columns = {
        "camera_id": outcome.camera_ids,
        "masked": shapely.area(outlines),
        "zone_ids": [",".join(map(str, zone_ids[mask.zones])) for mask in masks],
    }
    table = plan_layer("privacy_masks", columns, outlines, None)
    return table[table["masked"] > 0].reset_index(drop=True)


def masked_shares(outcome: Outcome, masks: gpd.GeoDataFrame) -> Array:
    """Give the share of each camera's image that is masked, or NaN if no zone is to be masked."""
    shares = masks.set_index("camera_id")["masked"].reindex(outcome.camera_ids, fill_value=0.0)
    known = outcome.verdict.cameras.directed & outcome.scene.zones.is_masked.any()
    return np.where(known, shares.to_numpy(float), np.nan)
