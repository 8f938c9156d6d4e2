"""OpenStreetMap files and Overpass replies, with the tags as fields."""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from itertools import count
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import geopandas as gpd
import pandas as pd

from gis_fullview.errors import InputError
from gis_fullview.reading.formats import gdal
from gis_fullview.reading.formats.guards import xml_for_gdal
from gis_fullview.support import paths

CREDIT = "© OpenStreetMap contributors, ODbL 1.0"
LAYERS = ("points", "lines", "multipolygons")
Box = tuple[float, float, float, float]

_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
# An extract has thousands of tags. Besides those that are asked for, the commonest become fields.
_COMMON_TAGS = 60


def opened(path: Path) -> AbstractContextManager[Path]:
    """Check a .osm or .pbf file, and give a plain path to it."""
    if path.suffix.lower() != ".pbf":
        return xml_for_gdal(path)
    _check_blocks(path)
    return paths.for_reading(path)


def read_layer(
    plain: Path,
    name: str,
    layer: str,
    is_wanted: Callable[[str], bool],
    where: str | None = None,
    bbox: Box | None = None,
) -> gpd.GeoDataFrame:
    """Read one of GDAL's layers, with a field for each tag that is wanted or common."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # An editor's files have ids in any order, which GDAL's own index cannot take.
        indexing = "YES" if plain.suffix.lower() == ".pbf" else "NO"
        frame = gdal.read_frame(
            plain, name, layer=layer, where=where, bbox=bbox, USE_CUSTOM_INDEXING=indexing
        ).reset_index(drop=True)
    if "osm_id" not in frame:
        raise InputError(f"{name} is not an OpenStreetMap file.")
    tags = [dict(_TAG.findall(text)) for text in frame["other_tags"].fillna("")]
    counts = Counter(key for own in tags for key in own)
    keys = {*dict(counts.most_common(_COMMON_TAGS)), *filter(is_wanted, counts)} - {*frame}
    columns = {
        key: [re.sub(r"\\(.)", r"\1", own[key]) if key in own else None for own in tags]
        for key in sorted(keys)
    }
    if "osm_way_id" in frame:
        frame["osm_id"] = frame["osm_id"].fillna(frame.pop("osm_way_id"))
    return frame.join(pd.DataFrame(columns, frame.index, dtype=object))


def overpass_as_xml(elements: list[dict[str, Any]]) -> bytes:
    """Write the elements of an Overpass reply as OpenStreetMap XML, which GDAL assembles."""
    made: dict[str, dict[int, Element]] = {"node": {}, "way": {}, "relation": {}}
    numbers = count(2**40)
    places = dict[tuple[float, float], int]()

    def add(kind: str, number: int, tags: Mapping[str, Any], **more: object) -> Element:
        if number not in made[kind] or tags:
            made[kind][number] = Element(
                kind, {k: str(v) for k, v in {"id": number, **more}.items()}
            )
            for key, value in tags.items():
                SubElement(made[kind][number], "tag", k=str(key), v=str(value))
            return made[kind][number]
        return Element(kind)  # A reply may list an element again without its tags.

    def way(number: int, item: Mapping[str, Any], tags: Mapping[str, Any]) -> int:
        refs = item.get("nodes", [])
        if "geometry" in item:
            points = [(point["lat"], point["lon"]) for point in item["geometry"] if point]
            refs = [places.setdefault(point, next(numbers)) for point in points]
            for ref, (lat, lon) in zip(refs, points, strict=True):
                add("node", ref, {}, lat=float(lat), lon=float(lon))
        add("way", number, tags).extend(Element("nd", ref=str(ref)) for ref in refs)
        return number

    for item in elements:
        kind = item["type"]
        tags = item.get("tags", {})
        number = int(item.get("id", 0))
        if kind == "node" or ("center" in item and "geometry" not in item):
            place = item.get("center", item)
            number = number if kind == "node" else next(numbers)
            add("node", number, tags, lat=float(place["lat"]), lon=float(place["lon"]))
        elif kind == "way":
            way(number, item, tags)
        elif kind not in ("relation", "count", "area"):
            raise ValueError(kind)
        elif kind == "relation":
            relation = add(kind, number, tags)
            for member in (m for m in item.get("members", []) if m["type"] == "way"):
                ref = way(next(numbers), member, {}) if "geometry" in member else member["ref"]
                SubElement(relation, "member", type="way", ref=str(ref), role=str(member["role"]))
    for line in (found for found in made["way"].values() if found.find("tag") is not None):
        refs = [int(point.attrib["ref"]) for point in line.iter("nd")]
        if not refs or not all(ref in made["node"] for ref in refs):
            raise LookupError("A way lacks its nodes.")
    root = Element("osm", version="0.6")
    root.extend(found[number] for found in made.values() for number in sorted(found))
    return bytes(tostring(root, "utf-8"))


def _check_blocks(path: Path) -> None:
    """Walk the blocks of a .pbf file, because GDAL reads one that is cut short without a word."""
    size = path.stat().st_size
    with path.open("rb") as file:
        while file.tell() < size:
            header = file.read(min(int.from_bytes(file.read(4), "big"), 65_536))
            # The header ends with the length of its block, in groups of seven bits.
            found = re.fullmatch(rb"(?s)\n.OSM.*?\x18([\x80-\xff]{0,4}[\0-\x7f])", header)
            if not found:
                break
            length = sum((byte & 127) << 7 * i for i, byte in enumerate(found[1]))
            if file.seek(length, 1) == size:
                return
    raise InputError(f"{path.name} is not a whole OpenStreetMap file. Download it again.")
