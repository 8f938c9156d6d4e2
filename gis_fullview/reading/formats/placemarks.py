"""KML, KMZ and GPX, whose features are wanted whatever folder or list they are in."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataSourceError

from gis_fullview.errors import InputError
from gis_fullview.reading.formats import gdal
from gis_fullview.reading.formats.addresses import Address
from gis_fullview.reading.formats.guards import check_size, checked_xml, opened_zip, xml_for_gdal
from gis_fullview.reading.formats.layer import TIMES, Layer
from gis_fullview.settings import limits
from gis_fullview.support import paths
from gis_fullview.support.log import Log
from gis_fullview.support.wording import listed

_KML = "http://www.opengis.net/kml/2.2"
_GPX_LAYERS = ("waypoints", "routes", "tracks")


def read_kml(address: Address, role: str, log: Log) -> Layer:
    """Read the placemarks of a folder and its subfolders, or else of the whole file."""
    try:
        roots = [ElementTree.fromstring(data) for data in _documents(address.path)]
    except ElementTree.ParseError as error:
        raise InputError(f"{address.file_name} is not well-formed KML ({error}).") from None
    every = [element for root in roots for element in root.iter()]
    for element in every:
        element.tag = element.tag.rpartition("}")[2]
    folders = [element for element in every if element.tag in ("Folder", "Document")]
    wanted = (address.layer or role).casefold()
    named = [folder for folder in folders if _title(folder).casefold() == wanted]
    if address.layer and not named and wanted != address.path.stem.casefold():
        raise InputError(
            f"{address.file_name} has no layer '{address.layer}'. Write {address.file_name}:FOLDER "
            f"with one of: {listed(dict.fromkeys(filter(None, map(_title, folders))), 40)}."
        )
    if any(element.tag == "NetworkLink" for element in every):
        log.warn(f"{address.file_name} links to other files, which are not followed.")

    # GDAL makes a layer of each folder, so it is given the placemarks in a document with none.
    flat = ElementTree.Element("kml", xmlns=_KML)
    document = ElementTree.SubElement(flat, "Document")
    marks = list(dict.fromkeys(mark for top in named or roots for mark in top.iter("Placemark")))
    for mark in marks:
        _draw_tracks(mark)
    document.extend([_as_text_fields(marks), *marks])
    if not marks:
        raise InputError(f"{address} holds no placemarks.")
    with paths.plain_folder() as folder:
        (folder / "flat.kml").write_bytes(ElementTree.tostring(flat, "utf-8"))
        layer = gdal.joined(_frames(folder / "flat.kml", address, None), str(address))
    layer = replace(layer, table=replace(layer, from_text=True).attributes())
    # Every KML coordinate has a height, which is 0 where it lies on the ground.
    level = not np.nan_to_num(shapely.get_coordinates(layer.shapes, include_z=True)[:, 2]).any()
    return replace(layer, shapes=shapely.force_2d(layer.shapes) if level else layer.shapes)


def read_gpx(address: Address) -> Layer:
    """Read the waypoints, the routes and the tracks, or the one of those that is named."""
    with xml_for_gdal(address.path) as plain:
        names = [address.layer] if address.layer else list(_GPX_LAYERS)
        frames = dict(zip(names, _frames(plain, address, names), strict=True))
        if len(frames.get("tracks", ())):
            (fixes,) = _frames(plain, replace(address, where=None), ["track_points"])
            frames["tracks"] = _with_fixes(frames["tracks"], fixes)
    return gdal.joined(frames.values(), str(address))


def _with_fixes(tracks: gpd.GeoDataFrame, fixes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Draw each track from its fixes, and add their times.

    GDAL's own line lacks the times, and is lost whole if any segment has a single fix.
    """
    segment = fixes.groupby(["track_fid", "track_seg_id"])["track_fid"]
    lines = {}
    times = {}
    for track, own in fixes[segment.transform("size") > 1].groupby("track_fid"):
        part = pd.factorize(own["track_seg_id"])[0]
        parts = shapely.linestrings(shapely.get_coordinates(own.geometry.values), indices=part)
        lines[track] = shapely.multilinestrings(parts)
        times[track] = ",".join(own["time"].dropna().astype(str))
    shapes = gpd.GeoSeries([lines.get(track) for track in tracks.index], tracks.index, tracks.crs)
    return tracks.set_geometry(shapes).assign(**{TIMES: tracks.index.map(times)})


def _draw_tracks(mark: ElementTree.Element) -> None:
    """Turn a placemark's recorded tracks into lines, with a field for their times."""
    tracks = [track for track in mark.iter("Track") if len(track.findall("coord")) > 1]
    if not tracks:
        return
    lines = ElementTree.SubElement(mark, "MultiGeometry")
    for track in tracks:
        places = (",".join((fix.text or "").split()[:2]) for fix in track.findall("coord"))
        line = ElementTree.SubElement(lines, "LineString")
        ElementTree.SubElement(line, "coordinates").text = " ".join(places)
    for recorded in (*mark.findall("Track"), *mark.findall("MultiTrack")):
        mark.remove(recorded)
    times = ",".join(when.text or "" for track in tracks for when in track.findall("when"))
    data = mark.find("ExtendedData")
    data = ElementTree.SubElement(mark, "ExtendedData") if data is None else data
    ElementTree.SubElement(data, "SimpleData", name=TIMES).text = times


def _as_text_fields(marks: list[ElementTree.Element]) -> ElementTree.Element:
    """Put the placemarks' data under one schema of text, so that GDAL changes none of it."""
    names: dict[str, None] = {}
    for data in (found for mark in marks for found in mark.findall("ExtendedData")):
        values = {item.get("name", ""): item.text for item in data.iter("SimpleData")}
        values |= {item.get("name", ""): item.findtext("value") for item in data.iter("Data")}
        data.clear()
        fields = ElementTree.SubElement(data, "SchemaData", schemaUrl="#fields")
        for name, value in values.items():
            if name and value and value.strip():
                ElementTree.SubElement(fields, "SimpleData", name=name).text = value
                names[name] = None
    schema = ElementTree.Element("Schema", name="fields", id="fields")
    schema.extend(ElementTree.Element("SimpleField", name=name, type="string") for name in names)
    return schema


def _title(folder: ElementTree.Element) -> str:
    return (folder.findtext("name") or "").strip()


def _documents(path: Path) -> Iterator[bytes]:
    if path.suffix.lower() == ".kmz":
        with opened_zip(path, limits.XML_BYTES) as archive:
            members = [n for n in archive.namelist() if n.lower().endswith(".kml")]
            found = [archive.read(n) for n in members if not n.startswith("__MACOSX")]
    else:
        check_size(path.name, path.stat().st_size, limits.XML_BYTES, "XML")
        found = [path.read_bytes()]
    return (checked_xml(path.name, data) for data in found)


def _frames(plain: Path, address: Address, names: list[str] | None) -> list[pd.DataFrame]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            layers = names or range(len(pyogrio.list_layers(plain)))
        except DataSourceError:
            raise InputError(f"{address} is not KML that can be read. Export it again.") from None
        return [gdal.read_frame(plain, str(address), layer=n, where=address.where) for n in layers]
