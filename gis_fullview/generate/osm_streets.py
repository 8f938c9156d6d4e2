"""What a scene takes from OpenStreetMap's streets: pavements, trenches' ways and addresses."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gis_fullview.geometry.networks.edges import Edges
from gis_fullview.reading.osm_themes import is_closed, metres

# In metres: a lane, where the road's width is not tagged, and from the kerb to a pavement's middle.
_LANE = 3.0
_BEYOND_KERB = 1.0
# A pavement that mostly runs within this many metres of a footway is mapped as that already.
_ALONGSIDE = 4.0
# A piece of the network that is shorter than this share of the longest is a stray one.
_STRAY_SHARE = 0.1
# A site takes an address, or the name of a street, from up to this many metres away.
_TO_ADDRESS = 15.0
_TO_STREET = 100.0


def pavements(streets: gpd.GeoDataFrame, footways: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Draw the pavements that are only tagged on their roads."""
    lanes = metres(streets["lanes"], 20).fillna(2)
    offset = metres(streets["width"], 60).fillna(lanes * _LANE) / 2 + _BEYOND_KERB
    sides = []
    for side, sign in (("left", 1), ("right", -1)):
        own = streets[f"sidewalk:{side}"].fillna(streets["sidewalk:both"])
        has = (own == "yes") | (own.isna() & streets["sidewalk"].isin(["both", "yes", side]))
        has &= ~is_closed(streets)
        lines = shapely.offset_curve(
            streets.geometry[has].to_numpy(), sign * offset[has].to_numpy()
        )
        sides.append(
            streets[has].set_geometry(gpd.GeoSeries(lines, streets.index[has], streets.crs))
        )
    made = pd.concat(sides)
    made = made[made.length > 0]
    along = np.linspace(0.1, 0.9, 5)
    probes = shapely.line_interpolate_point(
        made.geometry.to_numpy()[:, None], along, normalized=True
    )
    beside = np.unique(footways.sindex.query(probes.ravel(), "dwithin", distance=_ALONGSIDE)[0])
    return made[np.bincount(beside // len(along), minlength=len(made)) <= len(along) / 2]


def trench_ways(
    streets: gpd.GeoDataFrame, squares: gpd.GeoDataFrame, area: shapely.Polygon
) -> gpd.GeoDataFrame:
    """Give the ways in an area that a trench can follow, with the outlines of its squares.

    A stray piece is left out, since the sites beside it would be cut off from every hub.
    """
    squares = squares.explode()
    if len(squares):
        outlines = [shapely.LineString(ring) for ring in squares.exterior]
        squares = squares.set_geometry(gpd.GeoSeries(outlines, squares.index, squares.crs))
    ways = pd.concat([streets.explode(), squares])
    if len(ways):
        ways = ways.reset_index().clip(area, keep_geom_type=True).sort_index()
        ways = ways.set_index("index").explode()
    if ways.empty:
        return ways
    edges = Edges.of(ways.geometry.to_numpy())
    piece = edges.component[edges.ends[:, 0]]
    length = np.bincount(piece, edges.lengths)
    middles = ways.interpolate(0.5, normalized=True)
    own = piece[shapely.STRtree(edges.shapes).nearest(middles.to_numpy())]
    return ways[length[own] >= _STRAY_SHARE * length.max()]


def whereabouts(
    sites: gpd.GeoDataFrame, features: gpd.GeoDataFrame, streets: gpd.GeoDataFrame
) -> dict[str, pd.Series]:
    """Give each site's address, if one is near, and its nearest street."""
    houses = features.dropna(subset=["addr:street", "addr:housenumber", "geometry"])
    named = streets.dropna(subset="name")
    address = houses["addr:street"] + " " + houses["addr:housenumber"]
    return {
        "address": _nearest(sites, houses, address, _TO_ADDRESS),
        "street": _nearest(sites, named, named["name"], _TO_STREET),
    }


def _nearest(
    sites: gpd.GeoDataFrame, places: gpd.GeoDataFrame, names: pd.Series, most: float
) -> pd.Series:
    site, place = places.sindex.nearest(sites.geometry, return_all=False, max_distance=most)
    return pd.Series(names.to_numpy()[place], sites.index[site], "string")
