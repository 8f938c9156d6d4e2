"""Which OpenStreetMap features are buildings, lamps, cameras and so on."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pandas as pd
import shapely

from gis_fullview.settings import quantities

# The tags that these themes, or a scene's heights, are read from.
TAGS = (
    "amenity", "barrier", "building", "building:levels", "building:min_level", "camera:direction",
    "camera:type", "diameter_crown", "direction", "height", "highway", "indoor", "layer", "leisure",
    "location", "man_made", "maxheight", "min_height", "name", "natural", "place", "power",
    "surveillance", "surveillance:type", "tunnel", "width",
)  # fmt: skip
_WALLS = ("wall", "retaining_wall", "city_wall")
_NO_CAMERAS = ("guard", "gunshot_detector", "sensor")
_PRIVATE = ("school", "kindergarten", "childcare", "place_of_worship", "hospital", "clinic")

# For each theme, the dimension of its shapes and a test of the tags.
_THEMES: dict[str, tuple[int, Callable[[pd.DataFrame], pd.Series]]] = {
    "buildings": (2, lambda t: t["building"].notna() & (t["building"] != "no")),
    "walls": (1, lambda t: t["barrier"].isin(_WALLS)),
    "passages": (1, lambda t: t["tunnel"] == "building_passage"),
    "lamps": (0, lambda t: t["highway"] == "street_lamp"),
    "crossings": (0, lambda t: t["highway"] == "crossing"),
    "footways": (1, lambda t: t["highway"].isin(["footway", "pedestrian"])),
    "squares": (2, lambda t: (t["highway"] == "pedestrian") | (t["place"] == "square")),
    "trees": (0, lambda t: t["natural"] == "tree"),
    "cameras": (
        0,
        lambda t: (t["man_made"] == "surveillance") & ~t["surveillance:type"].isin(_NO_CAMERAS),
    ),
    "private": (2, lambda t: t["amenity"].isin(_PRIVATE) | (t["leisure"] == "playground")),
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
}


def tagged(frame: pd.DataFrame) -> pd.DataFrame:
    """Give a frame with a column for each of `TAGS`."""
    lacking = pd.DataFrame(None, frame.index, [tag for tag in TAGS if tag not in frame], object)
    return frame.join(lacking)


def in_theme(frame: pd.DataFrame, theme: str) -> pd.Series:
    """Mark the features of a theme that are out of doors and above the ground."""
    (dimension, test) = _THEMES[theme]
    tags = tagged(frame)
    passage = tags["tunnel"] == "building_passage"
    hidden = (
        ((pd.to_numeric(tags["layer"], errors="coerce") < 0) & ~passage)
        | (tags["surveillance"] == "indoor")
        | tags["location"].isin(["underground", "indoor"])
        | (tags["tunnel"].notna() & (tags["tunnel"] != "no") & ~passage)
        | (tags["indoor"].notna() & (tags["indoor"] != "no"))
    )
    return test(tags) & ~hidden & (shapely.get_dimensions(frame["geometry"]) == dimension)


def walls_around(frame: pd.DataFrame) -> pd.DataFrame:
    """Give the outlines of the areas that are tagged as walled, such as a school's grounds."""
    walled = frame[
        tagged(frame)["barrier"].isin(_WALLS) & (shapely.get_dimensions(frame["geometry"]) == 2)
    ]
    return walled.assign(geometry=walled["geometry"].boundary)


def camera_fields(frame: pd.DataFrame) -> dict[str, pd.Series]:
    """Give the azimuths and heights that can be read. Lists and ranges stay as they are written."""

    def readable(text: object) -> object:
        with suppress(ValueError):
            return text if isinstance(text, str) and quantities.directions(text) else None
        return None

    tags = tagged(frame)
    first, second = (
        tags[key].map(readable).astype("string") for key in ("camera:direction", "direction")
    )
    return {"azimuth": first.fillna(second), "height": metres(tags["height"])}


def metres(tags: pd.Series, most: float = 1000) -> pd.Series:
    """Read a tag as metres. Anyone may write anything there, so what cannot be read is unknown."""

    def read(text: object) -> float:
        with suppress(ValueError):
            if 0 < (size := quantities.parse(str(text), "length")) <= most:
                return size
        return np.nan

    return tags.map(read).astype(float)
