"""The account of a scene: what was taken from OpenStreetMap and what was left out, by tag."""

from collections.abc import Iterable, Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from gis_fullview.reading.osm_themes import has_no_post, is_closed, is_hidden, is_private

# A feature is listed under the first of these that it has. Those of the first row are the ones
# that can block a view or be watched, so they are listed even when they are left out.
_NOTABLE_KEYS = ("building", "barrier", "highway", "man_made", "building:part")
_KEYS = (*_NOTABLE_KEYS, "amenity", "leisure", "natural", "landuse", "place", "entrance",
         "railway", "public_transport", "crossing", "healthcare", "fence_type")  # fmt: skip
_OWN_KEYS = {
    "privacy_zones": ("amenity", "healthcare", "leisure", "building"),
    "cameras": ("man_made",),
    "sites": ("highway",),
}
_WOODS = ("wood", "forest", "scrub", "tree")
_REASONS = {
    "barrier=fence": "can be seen through",
    "barrier=retaining_wall": "a step in the ground, of unknown height",
}
_MOST_NAMED = 4


def account(
    features: gpd.GeoDataFrame, taken: Mapping[str, pd.Index], reasons: pd.Series, deleted: int
) -> list[dict[str, Any]]:
    """Count the features by tag. `taken` names each layer's, and `reasons` some that it lost."""
    parts = [
        pd.DataFrame(
            {
                "tag": _tag(features.loc[rows.unique()], _OWN_KEYS.get(layer, _KEYS)),
                "layer": layer,
                "reason": "",
            }
        )
        for layer, rows in taken.items()
    ]
    rest = features.drop(np.concatenate(list(taken.values())))
    notable = rest[list(_NOTABLE_KEYS)].notna().any(axis=1)
    notable |= is_private(rest) | rest["natural"].isin(_WOODS) | rest["landuse"].isin(_WOODS)
    rest = rest[notable | rest.index.isin(reasons.index)]
    tag = _tag(rest, _KEYS)
    reason = tag.map(_REASONS).fillna("not used")
    reason[
        (rest["building"].notna() | is_private(rest))
        & ~(rest.geom_type.isin(["Polygon", "MultiPolygon"]))
    ] = "no outline"
    reason[is_private(rest) & (rest.geom_type == "Point")] = "within another privacy zone"
    reason[rest.geometry.isna()] = "incomplete in the file"
    reason[has_no_post(rest)] = "no post to hold a camera"
    reason[rest["highway"].notna() & is_closed(rest)] = "closed to the public"
    reason[is_hidden(rest)] = "underground or indoors"
    reason.update(reasons)
    parts.append(pd.DataFrame({"tag": tag, "layer": "", "reason": reason}))
    counts = pd.concat(parts).groupby(["layer", "reason", "tag"]).size().rename("count")
    table = counts.reset_index().sort_values("count", ascending=False, kind="stable")
    rows: list[dict[str, Any]] = table[["tag", "layer", "reason", "count"]].to_dict("records")
    if deleted:
        rows.append({"tag": "action=delete", "layer": "", "reason": "deleted", "count": deleted})
    return rows


def _tag(features: pd.DataFrame, keys: Iterable[str]) -> pd.Series:
    tag = pd.Series(None, features.index, "string")
    for key in keys:
        tag = tag.fillna(f"{key}=" + features[key].astype("string"))
    return tag


def in_words(rows: list[dict[str, Any]]) -> list[str]:
    """Give a line for each layer, and one for each reason to leave something out."""
    table = pd.DataFrame(rows)
    lines = []
    for (layer, reason), group in table.groupby(["layer", "reason"]):
        named = [f"{count:,} {tag}" for tag, count in group[["tag", "count"]].to_numpy()]
        if len(named) > _MOST_NAMED:
            named[_MOST_NAMED:] = [f"{group['count'].iloc[_MOST_NAMED:].sum():,} others"]
        head = f"Took as {layer}" if layer else f"Left out ({reason})"
        lines.append(f"{head}: {', '.join(named)}.")
    return sorted(lines, key=lambda line: line.startswith("Left"))
