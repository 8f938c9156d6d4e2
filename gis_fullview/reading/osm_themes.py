"""Which OpenStreetMap features are buildings, lamps, cameras and so on."""

from collections.abc import Callable
from contextlib import suppress

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely import affinity

from gis_fullview.settings import quantities

SIDEWALKS = ("sidewalk", "sidewalk:both", "sidewalk:left", "sidewalk:right")
# The tags that these themes, or a scene's fields, are read from.
TAGS = (
    "access", "addr:housenumber", "addr:street", "amenity", "barrier", "bridge", "building",
    "building:levels", "building:levels:underground", "building:min_level", "building:part",
    "camera:angle", "camera:direction", "camera:type", "crossing", "diameter_crown", "direction",
    "entrance", "fence_type", "foot", "healthcare", "height", "highway", "indoor", "lamp_mount",
    "landuse", "lanes", "layer", "leisure", "level", "location", "man_made", "maxheight",
    "min_height", "name", "natural", "parking", "place", "power", "public_transport", "railway",
    "roof:height", "roof:levels", "roof:shape", *SIDEWALKS, "support", "surveillance",
    "surveillance:type", "tunnel", "width",
)  # fmt: skip
ROOFS = ("roof", "carport", "canopy", "bridge")
_STRUCTURES = ("storage_tank", "silo", "gasometer", "chimney", "tower", "water_tower")
_WALLS = ("wall", "city_wall", "hedge")
_SOLID_FENCES = ("concrete", "corrugated_metal", "noise_barrier", "panel")
_FOOTWAYS = ("footway", "pedestrian", "path", "steps", "living_street")
# Nobody walks or digs along these.
_NO_WAYS = (
    "motorway", "motorway_link", "proposed", "construction", "abandoned", "razed", "raceway",
    "bus_guideway", "elevator", "corridor",
)  # fmt: skip
_SHARED = ("cycleway", "bridleway", "track")
_ALLOWED = ("yes", "designated", "permissive")
_NO_POST = "suspend|wire|catenary|ground|floor|bollard|ceiling|handrail"
_LOWEST_LAMP = 2.5  # metres
_NO_CAMERAS = ("guard", "gunshot_detector", "sensor")
_PRIVATE = ("school", "kindergarten", "childcare", "place_of_worship", "hospital", "clinic")
_WORSHIP = ("church", "chapel", "cathedral", "mosque", "synagogue", "temple")
# A private place that is mapped as a point, and is in no building, gets a circle of this radius.
ZONE_RADIUS = 10.0
_METRES_A_DEGREE = 111_200


def _is_wall(tags: pd.DataFrame) -> pd.Series:
    # A retaining wall is a step in the ground, so only its stated height can be in the way.
    step = (tags["barrier"] == "retaining_wall") & tags["height"].notna()
    return tags["barrier"].isin(_WALLS) | tags["fence_type"].isin(_SOLID_FENCES) | step


def _is_footway(tags: pd.DataFrame) -> pd.Series:
    shared = tags["highway"].isin(_SHARED) & tags["foot"].isin(_ALLOWED)
    return (tags["highway"].isin(_FOOTWAYS) | shared) & ~is_closed(tags)


def is_closed(tags: pd.DataFrame) -> pd.Series:
    """Mark the ways on which the public may not walk. The tag `foot` overrides `access`."""
    return tags["foot"].fillna(tags["access"]).isin(["no", "private"])


def has_no_post(tags: pd.DataFrame) -> pd.Series:
    """Mark the lamps that hang from a wire, lie in the ground, or are too low for a camera."""
    mount = tags["lamp_mount"].fillna("").astype(str) + tags["support"].fillna("").astype(str)
    is_low = (tags["barrier"] == "bollard") | (metres(tags["height"]) < _LOWEST_LAMP)
    return (tags["highway"] == "street_lamp") & (mount.str.contains(_NO_POST, na=False) | is_low)


def _is_trenchable(tags: pd.DataFrame) -> pd.Series:
    return tags["highway"].notna() & ~tags["highway"].isin(_NO_WAYS)


def _is_walkable(tags: pd.DataFrame) -> pd.Series:
    return _is_trenchable(tags) & ~is_closed(tags)


def is_private(tags: pd.DataFrame) -> pd.Series:
    used = tags["amenity"].isin(_PRIVATE) | tags["healthcare"].isin(_PRIVATE)
    built = tags["building"].isin([*_PRIVATE, *_WORSHIP])
    return used | built | (tags["leisure"] == "playground")


def _is_end(tags: pd.DataFrame) -> pd.Series:
    stop = (tags["highway"] == "bus_stop") | (tags["public_transport"] == "platform")
    return _yes(tags["entrance"]) | stop | tags["railway"].isin(["tram_stop", "subway_entrance"])


def _yes(values: pd.Series) -> pd.Series:
    return values.notna() & (values != "no")


# For each theme, the dimension of its shapes and a test of the tags.
THEMES: dict[str, tuple[int, Callable[[pd.DataFrame], pd.Series]]] = {
    "buildings": (2, lambda t: _yes(t["building"]) | t["man_made"].isin(_STRUCTURES)),
    "walls": (1, _is_wall),
    "passages": (1, lambda t: t["tunnel"] == "building_passage"),
    "lamps": (0, lambda t: (t["highway"] == "street_lamp") & ~has_no_post(t)),
    "crossings": (
        0,
        lambda t: ((t["highway"] == "crossing") | _yes(t["crossing"])) & (t["crossing"] != "no"),
    ),
    "footways": (1, _is_footway),
    "streets": (1, lambda t: t["highway"].notna()),
    "walkable": (1, _is_walkable),
    "trenchable": (1, _is_trenchable),
    "squares": (2, lambda t: (t["highway"] == "pedestrian") | (t["place"] == "square")),
    "trees": (0, lambda t: t["natural"] == "tree"),
    "tree rows": (1, lambda t: t["natural"] == "tree_row"),
    "cameras": (
        0,
        lambda t: (t["man_made"] == "surveillance") & ~t["surveillance:type"].isin(_NO_CAMERAS),
    ),
    "private": (2, is_private),
    "ends": (0, _is_end),
}
# What each role takes from a file when no layer is named.
FOR_ROLE = {
    "sites": ("lamps",),
    "poles": ("lamps",),
    "targets": ("crossings",),
    "obstacles": ("buildings", "walls"),
    "buildings": ("buildings",),
    "existing": ("cameras",),
    "trees": ("trees",),
    "privacy_zones": ("private",),
    "areas": ("squares",),
    "ends": ("ends",),
    "streets": ("trenchable",),
    "lines": ("walkable",),
}


def tagged(frame: pd.DataFrame) -> pd.DataFrame:
    """Give a frame with a column for each of `TAGS`."""
    lacking = pd.DataFrame(None, frame.index, [tag for tag in TAGS if tag not in frame], object)
    return frame.join(lacking)


def is_hidden(frame: pd.DataFrame) -> pd.Series:
    """Mark what is underground or indoors. The tag `layer` only orders features that overlap."""
    tags = tagged(frame)
    storeys = tags["building:levels"]
    rises = tags["height"].notna() | tags["roof:levels"].notna() | tags["building"].isin(ROOFS)
    below = (
        (tags["parking"] == "underground")
        | (tags["building"] == "underground")
        | tags["level"].astype("string").str.fullmatch(r"-[\d.]+(;-[\d.]+)*").fillna(False)
        | (
            tags["building:levels:underground"].notna()
            & tags["layer"].astype(str).str.startswith("-")
        )
    )
    return (
        (~rises & ((storeys == "0") | (storeys.isna() & below)))
        | (
            (tags["surveillance"] == "indoor")
            & (tags["man_made"] == "surveillance")
            & ~_yes(tags["building"])
        )
        | tags["location"].isin(["underground", "indoor"])
        | (_yes(tags["tunnel"]) & (tags["tunnel"] != "building_passage"))
        | (_yes(tags["indoor"]) & ~_yes(tags["building"]))
    ).astype(bool)


def in_theme(frame: pd.DataFrame, theme: str, broken: bool = False) -> pd.Series:
    """Mark the features of a theme that are out of doors. `broken` adds those with no shape."""
    (dimension, test) = THEMES[theme]
    found = shapely.get_dimensions(frame["geometry"])
    fits = (found == dimension) | ((found < 0) & broken & (dimension > 0))
    marked = test(tagged(frame)) & fits
    marked[marked] = ~is_hidden(frame[marked])
    return marked


def walls_around(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Give the outlines of the areas that are tagged as walled, such as a school's grounds."""
    walled = frame[_is_wall(tagged(frame)) & (shapely.get_dimensions(frame.geometry) == 2)]
    return walled.assign(geometry=walled.boundary)


def private_places(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Give the privacy zones. A point gets the building that it is in, or else a small circle."""
    areas = frame[in_theme(frame, "private")]
    areas = areas.set_geometry(areas.make_valid(method="structure", keep_collapsed=False))
    is_point = shapely.get_dimensions(frame.geometry) == 0
    points = frame[is_private(tagged(frame)) & is_point]
    points = points.drop(points.index[areas.sindex.query(points.geometry, "intersects")[0]])
    buildings = frame.geometry[in_theme(frame, "buildings")].make_valid()
    shapes = np.array([_circle(point) for point in points.geometry], object)
    point, building = buildings.sindex.query(points.geometry, "intersects", sort=True)
    shapes[point] = buildings.to_numpy()[building]
    points = points.set_geometry(gpd.GeoSeries(shapes, points.index, frame.crs))
    return pd.concat([areas, points[~points.to_wkb()["geometry"].duplicated()]])


def _circle(centre: shapely.Point) -> shapely.Polygon:
    circle = centre.buffer(ZONE_RADIUS / _METRES_A_DEGREE, quad_segs=4)
    return affinity.scale(circle, 1 / np.cos(np.radians(centre.y)), 1)


def camera_fields(frame: pd.DataFrame) -> dict[str, pd.Series]:
    """Give the azimuths, tilts and heights that can be read, as the fields of existing cameras."""

    def readable(text: object, turns: bool) -> str | None:
        with suppress(ValueError):
            if isinstance(text, str) and (found := quantities.directions(text, turns)):
                return text if found == quantities.directions(text) else f"{found[0][0]:g}"
        return None

    tags = tagged(frame)
    pans = tags["camera:type"] == "panning"
    azimuths = [
        readable(own, panning or ";" not in str(own)) or readable(other, panning)
        for own, other, panning in zip(
            tags["camera:direction"], tags["direction"], pans, strict=True
        )
    ]
    tilt = pd.to_numeric(tags["camera:angle"].astype("string").str.rstrip("° "), errors="coerce")
    return {
        "azimuth": pd.Series(azimuths, frame.index, "string"),
        "tilt": tilt.astype(float).where(lambda angle: angle.between(0, 90)),
        "height": metres(tags["height"]),
    }


def metres(tags: pd.Series, most: float = 1000) -> pd.Series:
    """Read a tag as metres. Anyone may write anything there, so what cannot be read is unknown."""

    def read(text: object) -> float:
        with suppress(ValueError):
            if 0 < (size := quantities.parse(str(text), "length")) <= most:
                return size
        return np.nan

    return tags.map(read, na_action="ignore").astype(float)
