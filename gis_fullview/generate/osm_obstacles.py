"""The heights of OpenStreetMap's buildings, and the passages through them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gis_fullview.reading.osm_themes import ROOFS, metres

# In metres, where the tags do not say: a storey, the underside of a roof, and a passage's size.
_STOREY = 3.0
_ROOF_BASE = 3.0
_PASSAGE_WIDTH = 3.0
_PASSAGE_HEIGHT = 3.0


def with_sizes(buildings: gpd.GeoDataFrame, passages: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Give the buildings their heights and bases, and lift the parts that stand over a passage."""
    base = metres(buildings["min_height"]).fillna(metres(buildings["building:min_level"]) * _STOREY)
    walls = metres(buildings["building:levels"]) * _STOREY
    height = metres(buildings["height"]).fillna(walls + _roofs(buildings))
    is_roof = buildings["building"].isin(ROOFS)
    base = base.fillna(is_roof * np.fmin(_ROOF_BASE, height - 0.3).clip(0))
    made = buildings[["osm_id", "name", "geometry"]].assign(
        kind=buildings["building"].fillna(buildings["man_made"]),
        height=height.where(height > base),
        base=base,
    )
    grounded = made[made["base"] == 0]
    if grounded.empty or passages.empty:
        return made
    width = metres(passages["width"], 30).fillna(_PASSAGE_WIDTH)
    corridors = passages.buffer(width / 2, cap_style="square", join_style="mitre").to_numpy()
    headroom = metres(passages["maxheight"], 30).fillna(_PASSAGE_HEIGHT).to_numpy()
    building, passage = shapely.STRtree(corridors).query(grounded.geometry, "intersects")
    lifted = []
    for row in np.unique(building):
        whole = grounded.iloc[[row]]
        through = passage[building == row]
        cut = shapely.union_all(corridors[through])
        clear = headroom[through].min()
        made.loc[whole.index, "geometry"] = whole.difference(cut)
        if not whole["height"].iloc[0] <= clear:
            lifted.append(
                whole.set_geometry(whole.intersection(cut)).assign(kind="passage", base=clear)
            )
    made = pd.concat([made, *lifted]).explode(ignore_index=True)
    return made[made.area > 0.01]


def _roofs(buildings: gpd.GeoDataFrame) -> pd.Series:
    """Give the height of each roof, which a count of storeys leaves out.

    A pitched roof of no stated height counts as one storey.
    """
    shape = buildings["roof:shape"]
    stated = metres(buildings["roof:height"]).fillna(metres(buildings["roof:levels"]) * _STOREY)
    return stated.fillna(_STOREY * (shape.notna() & (shape != "flat")))
