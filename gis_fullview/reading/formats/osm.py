"""The nodes, ways and relations of an OpenStreetMap file, in whatever order it holds them."""

import bz2
import gzip
import io
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import iterparse

from gis_fullview.errors import InputError
from gis_fullview.reading.formats import json_files
from gis_fullview.reading.formats.addresses import Address
from gis_fullview.reading.formats.guards import checked_xml, marked_encoding
from gis_fullview.settings import limits
from gis_fullview.support import paths
from gis_fullview.support.log import Log

CREDIT = "© OpenStreetMap contributors, ODbL 1.0"
Box = tuple[float, float, float, float]
Tags = dict[str, str]
Position = tuple[float, float]
# A way's vertices: the id of a node, a position, or None for a node that the file lacks.
Vertices = list[int | Position | None]

_UNPACKERS: dict[bytes, Any] = {b"BZ": bz2.open, b"\x1f\x8b": gzip.open}
_EDGES = ("minlon", "minlat", "maxlon", "maxlat")
# With a box, a way is read only if it begins within this many degrees of it.
_NEAR = 0.05
# The positions of the nodes of a larger file are kept on disk.
_MOST_BYTES_IN_MEMORY = 100_000_000


@dataclass
class Elements:
    """What a file holds, by id. A relation's members are its ways, each with its role."""

    positions: dict[int, Position] = field(default_factory=dict)
    points: dict[tuple[str, int], tuple[Tags, Position]] = field(default_factory=dict)
    ways: dict[int, tuple[Tags, Vertices]] = field(default_factory=dict)
    relations: dict[int, tuple[Tags, list[tuple[int, str]]]] = field(default_factory=dict)
    bounds: list[Box] = field(default_factory=list)  # the areas that were downloaded
    deleted: int = 0

    def add(self, item: Mapping[str, Any]) -> None:
        """Add an element in the form that Overpass gives it, which may be a repeat with no tags."""
        kind = item["type"]
        number = int(item.get("id", len(self.positions) + len(self.ways)))
        tags = {str(key): str(value) for key, value in item.get("tags", {}).items()}
        if kind == "node":
            self.positions[number] = _position(item)
        if tags and (kind == "node" or ("center" in item and not item.get("geometry"))):
            self.points[kind, number] = tags, _position(item.get("center", item))
        if kind == "way":
            self._add_way(number, tags, item)
        elif kind == "relation":
            members = [each for each in item.get("members", []) if each["type"] == "way"]
            for member in members:
                self._add_way(int(member["ref"]), {}, member)
            if tags:
                self.relations[number] = tags, [(int(m["ref"]), m["role"]) for m in members]
        elif kind not in ("node", "count", "area"):
            raise ValueError(kind)

    def _add_way(self, number: int, tags: Tags, item: Mapping[str, Any]) -> None:
        vertices: Vertices = [point and _position(point) for point in item.get("geometry", [])]
        vertices = vertices or [int(ref) for ref in item.get("nodes", [])]
        known_tags, known_vertices = self.ways.get(number, ({}, []))
        self.ways[number] = tags or known_tags, vertices or known_vertices


def is_extract(path: Path) -> bool:
    """Tell whether a file's name is that of an OpenStreetMap extract."""
    return path.name.lower().endswith((".osm", ".pbf", ".osm.bz2", ".osm.gz", ".osm.xml"))


def read_elements(path: Path, box: Box | None, log: Log) -> Elements:
    """Read PBF, XML that may be compressed, or an Overpass reply in JSON."""
    if path.suffix.lower() == ".pbf":
        return _from_pbf(path, box)
    data = _unpacked(path)
    start = data[:200].decode(marked_encoding(data) or "utf-8", "ignore")
    if not start.lstrip("\ufeff \t\r\n").startswith("{"):
        elements = Elements()
        return _filled(elements, _xml_items(path.name, data, elements, log), path.name)
    value = json_files.parse(json_files.decode(data, Address(path), None, log), path.name)
    if not json_files.is_overpass(value):
        raise InputError(f"{path.name} is JSON, but not the reply of an Overpass server.")
    return from_overpass(value, path.name)


def from_overpass(reply: Mapping[str, Any], name: str) -> Elements:
    """Read the reply of an Overpass server."""
    return _filled(Elements(), reply["elements"], name)


def _filled(elements: Elements, items: Iterable[Mapping[str, Any]], name: str) -> Elements:
    try:
        for item in items:
            elements.add(item)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(
            f"{name} has elements that lack a type or a position. If it is an Overpass reply, end "
            "the query with “out geom;”."
        ) from None
    return elements


def _position(item: Mapping[str, Any]) -> Position:
    """Give a longitude and a latitude, to the seven decimals that OpenStreetMap keeps."""
    lon, lat = (round(float(item[key]), 7) for key in ("lon", "lat"))
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise ValueError("not on Earth")
    return lon, lat


def _unpacked(path: Path) -> bytes:
    with path.open("rb") as file:
        opener = _UNPACKERS.get(file.read(2), open)
    try:
        with opener(path, "rb") as file:
            return bytes(file.read(limits.XML_BYTES + 1))
    except (EOFError, OSError, zlib.error):
        raise _not_whole(path) from None


def _not_whole(path: Path) -> InputError:
    return InputError(f"{path.name} is not a whole OpenStreetMap file. Download it again.")


def _xml_items(name: str, data: bytes, elements: Elements, log: Log) -> Iterator[dict[str, Any]]:
    """Give the elements in the form of an Overpass reply, and note the file's bounds."""
    events = iterparse(io.BytesIO(checked_xml(name, data)), ("start", "end"))
    root = next(events)[1]
    if root.tag != "osm":
        raise InputError(f"{name} is not an OpenStreetMap file.")
    depth = 0
    for event, part in events:
        depth += 1 if event == "start" else -1
        if event == "start" or depth:
            continue
        if part.tag == "bounds":
            west, south, east, north = (float(part.attrib[edge]) for edge in _EDGES)
            elements.bounds.append((west, south, east, north))
        elif part.tag == "remark" and "error" in (part.text or ""):
            json_files.warn_of_incomplete(name, log)
        elif part.get("action") == "delete" or part.get("visible") == "false":
            elements.deleted += 1
        elif part.tag in ("node", "way", "relation"):
            yield {"type": part.tag, **_as_item(part)}
        root.clear()


def _as_item(part: Any) -> dict[str, Any]:
    item = {**part.attrib, "tags": {tag.attrib["k"]: tag.attrib["v"] for tag in part.iter("tag")}}
    vertices = [vertex.attrib for vertex in part.findall("nd")]
    if any("lat" in vertex for vertex in vertices):
        item["geometry"] = [vertex if "lat" in vertex else None for vertex in vertices]
    elif vertices:
        item["nodes"] = [vertex["ref"] for vertex in vertices]
    if (centre := part.find("center")) is not None:
        item["center"] = centre.attrib
    item["members"] = [{"role": "", **_as_item(member)} for member in part.findall("member")]
    return item


def _from_pbf(path: Path, box: Box | None) -> Elements:
    """Read each kind of element in a pass of its own, so that their order does not matter."""
    import osmium

    west, south, east, north = box or (-180, -90, 180, 90)
    near = osmium.osm.Box(
        max(west - _NEAR, -180),
        max(south - _NEAR, -90),
        min(east + _NEAR, 180),
        min(north + _NEAR, 90),
    )
    elements = Elements()
    with paths.for_reading(path) as plain, paths.plain_folder() as folder:
        large = path.stat().st_size > _MOST_BYTES_IN_MEMORY
        store = f"sparse_file_array,{folder / 'nodes'}" if large else "flex_mem"
        locate = osmium.NodeLocationsForWays(osmium.index.create_map(store))
        locate.ignore_errors()

        def each(kind: Any) -> Any:
            return osmium.FileProcessor(osmium.io.File(str(plain), "pbf"), kind).with_filter(locate)

        try:
            if (stated := each(osmium.osm.NOTHING).header.box()).valid():
                low = stated.bottom_left
                high = stated.top_right
                elements.bounds.append((low.lon, low.lat, high.lon, high.lat))
            for node in each(osmium.osm.NODE).with_filter(osmium.filter.EmptyTagFilter()):
                if near.contains(node.location):
                    elements.points["node", node.id] = dict(node.tags), (node.lon, node.lat)
            for way in each(osmium.osm.WAY):
                places = (vertex.location for vertex in way.nodes)
                first = next((place for place in places if place.valid()), None)
                if not box or (first and near.contains(first)):
                    elements.ways[way.id] = (
                        dict(way.tags),
                        [(at.lon, at.lat) if at.location.valid() else None for at in way.nodes],
                    )
            for relation in each(osmium.osm.RELATION):
                members = [(m.ref, m.role) for m in relation.members if m.type == "w"]
                if not box or any(number in elements.ways for number, _ in members):
                    elements.relations[relation.id] = dict(relation.tags), members
        except RuntimeError:
            raise _not_whole(path) from None
    return elements
