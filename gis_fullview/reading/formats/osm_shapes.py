"""Points, lines and areas from OpenStreetMap's elements, with the tags as fields."""

import io
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError
from shapely.geometry.base import BaseGeometry

from gis_fullview.errors import InputError
from gis_fullview.reading.formats.osm import Elements, Position, Tags, Vertices

# As GDAL and QGIS name them, in the order of their dimensions.
LAYERS = ("points", "lines", "multipolygons")
# A closed way with one of these keys is an area, and any other is a line.
_AREA_KEYS = {
    "aeroway", "amenity", "boundary", "building", "building:part", "craft", "geological",
    "healthcare", "historic", "landuse", "leisure", "man_made", "military", "natural", "office",
    "place", "public_transport", "shop", "sport", "tourism",
}  # fmt: skip
# An extract has thousands of tags. Besides those that are asked for, the commonest become fields.
_COMMON_TAGS = 60

Feature = tuple[int, Tags, BaseGeometry | None]


def features(elements: Elements) -> list[Feature]:
    """Give the id, the tags and the shape of all that is tagged. An outline with a gap has none."""
    found: list[Feature] = [
        (number, tags, shapely.Point(position))
        for (kind, number), (tags, position) in sorted(elements.points.items())
        # The centre of a way stands in for it only if the file lacks its nodes.
        if kind != "way" or not any(_located(elements.ways[number][1], elements))
    ]
    absorbed = set[int]()
    for number, (tags, members) in sorted(elements.relations.items()):
        if tags.get("type") in ("multipolygon", "boundary") and members:
            tags, outers = _with_outer_tags(tags, members, elements)
            absorbed.update(outers)
            found.append((number, tags, _area(members, elements)))
        elif tags.get("type") in ("multipolygon", "site"):
            found.append((number, tags, None))
    for number, (tags, vertices) in sorted(elements.ways.items()):
        if tags and number not in absorbed:
            found.append((number, tags, _way(tags, _located(vertices, elements))))
    return found


def as_frame(
    found: list[Feature], is_wanted: Callable[[str], bool], common: bool
) -> gpd.GeoDataFrame:
    """Give a field to each tag that is wanted. `common` adds the commonest, and `other_tags`."""
    counts = Counter(key for _, tags, _ in found for key in tags)
    keys = {*filter(is_wanted, counts), *dict(counts.most_common(_COMMON_TAGS * common))}
    table = pd.DataFrame(
        {key: [tags.get(key) for _, tags, _ in found] for key in sorted(keys - {"geometry"})},
        pd.RangeIndex(len(found)),
        dtype=object,
    )
    table["osm_id"] = [str(number) for number, _, _ in found]
    if common:
        table["other_tags"] = [
            ",".join(f'"{key}"=>"{value}"' for key, value in tags.items()) for _, tags, _ in found
        ]
    return gpd.GeoDataFrame(table, geometry=[shape for _, _, shape in found], crs=4326)


def filtered(frame: gpd.GeoDataFrame, where: str, name: str) -> gpd.GeoDataFrame:
    """Keep the features that match an SQL condition on their fields."""
    table = pd.DataFrame(frame).assign(osm_way_id=frame["osm_id"])
    named = [column for column in table if column == "osm_id" or column in where]
    file = io.BytesIO()
    pyogrio.write_dataframe(
        table[named].drop(columns="geometry", errors="ignore"), file, "osm", "GPKG"
    )
    try:
        rows = pyogrio.read_dataframe(file, where=where, fid_as_index=True).index - 1
    except (DataLayerError, ValueError, RuntimeError):
        raise InputError(f"{name}: the filter {where} cannot be read. Check its fields.") from None
    return frame.iloc[rows]


def _with_outer_tags(
    tags: Tags, members: list[tuple[int, str]], elements: Elements
) -> tuple[Tags, list[int]]:
    """Give a multipolygon the tags of its outer ways, if they describe it, and name those ways."""
    outers = [number for number, role in members if role != "inner"]
    own = [elements.ways.get(number, ({}, []))[0] for number in outers]
    if not own or any(each != own[0] for each in own):
        return tags, []
    if "building" in own[0] or tags.keys() == {"type"} or own[0].items() <= tags.items():
        return {**own[0], **tags}, outers
    return tags, []


def _located(vertices: Vertices, elements: Elements) -> list[Position | None]:
    return [elements.positions.get(each) if isinstance(each, int) else each for each in vertices]


def _stretches(places: list[Position | None]) -> Iterator[shapely.LineString]:
    """Give the parts of a way between the nodes that the file lacks."""
    for present, group in groupby(places, bool):
        if present and len(set(run := list(group))) > 1:
            yield shapely.LineString(run)


def _way(tags: Tags, places: list[Position | None]) -> BaseGeometry | None:
    closed = len(places) > 3 and places[0] == places[-1]
    named = tags.get("area") == "yes" or bool(tags.keys() & _AREA_KEYS)
    if closed and named and tags.get("area") != "no":
        # An extract may cut a corner off an outline, and what is left of it still stands.
        corners = list(filter(None, places))
        return shapely.Polygon(corners) if len(set(corners)) > 2 else None
    lines = list(_stretches(places))
    if not lines or "building" in tags:
        return None
    return lines[0] if len(lines) == 1 else shapely.MultiLineString(lines)


def _area(members: list[tuple[int, str]], elements: Elements) -> BaseGeometry | None:
    """Join a multipolygon's ways into rings. A ring that lies within another is a hole."""
    lines = {}
    for number in dict(members):
        places = list(filter(None, _located(elements.ways.get(number, ({}, []))[1], elements)))
        lines[number] = shapely.LineString(places if len(set(places)) > 1 else None)
    outers = shapely.union_all([lines[number] for number, role in members if role != "inner"])
    # Where an outer ring is broken, its courtyard must not stand in for it.
    enclosed = shapely.union_all(shapely.get_parts(shapely.polygonize(shapely.get_parts(outers))))
    area = shapely.build_area(shapely.union_all(list(lines.values()))).intersection(enclosed)
    parts = shapely.get_parts(area)
    return shapely.multipolygons(parts[shapely.area(parts) > 0]) if area.area else None
