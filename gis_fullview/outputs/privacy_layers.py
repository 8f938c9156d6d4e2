"""The layers for privacy: the zones, and the masks in each camera's image."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gis_fullview.geometry.mask_outlines import masks_of
from gis_fullview.outputs.schedule import names
from gis_fullview.planning.judge import is_directed
from gis_fullview.planning.outcome import Outcome
from gis_fullview.reading.attributes import frame
from gis_fullview.scene.scene import Scene
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control


def zone_layer(scene: Scene) -> gpd.GeoDataFrame:
    """Make `privacy_zones`."""
    zones = scene.zones
    columns = {
        "height": zones.height,
        "zone_id": np.arange(1, len(zones) + 1),
        "privacy": pd.array(np.where(zones.is_masked, "mask", "avoid"), "string"),
        "name": names(zones.table).array,
    }
    return frame(columns, scene.projection.shapes_to_map(zones.shapes), scene.projection.output)


def mask_table(outcome: Outcome, control: Control) -> gpd.GeoDataFrame:
    """Make `privacy_masks`, with a row for each camera that needs one. It has no CRS."""
    scene = outcome.scene
    visibility = scene.visibility
    world = visibility.world
    rows = np.flatnonzero(is_directed(outcome.verdict.cameras) & (len(world.masks) > 0))
    cameras = outcome.verdict.cameras.take(rows)
    masks = masks_of(world, cameras, visibility.face_height, scene.settings.aim_tolerance, control)
    zone_ids = np.flatnonzero(scene.zones.is_masked) + 1
    outlines = np.array([mask.outline for mask in masks], object)
    columns = {
        "camera_id": outcome.succession.ids[rows],
        "masked": shapely.area(outlines),
        "zone_ids": pd.array([",".join(map(str, zone_ids[m.zones])) for m in masks], "string"),
    }
    table = frame(columns, outlines, None)
    return table[table["masked"] > 0].reset_index(drop=True)


def masked_shares(outcome: Outcome, masks: gpd.GeoDataFrame) -> Array:
    """Give the share of each camera's image that is masked, or NaN if no zone is to be masked."""
    shares = masks.set_index("camera_id")["masked"].reindex(outcome.succession.ids, fill_value=0.0)
    known = is_directed(outcome.verdict.cameras) & outcome.scene.zones.is_masked.any()
    return np.where(known, shares.to_numpy(float), np.nan)
