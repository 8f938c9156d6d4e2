"""The files that cities, mappers and surveyors publish."""

import contextlib
import http.server
import json
import random
import threading
import zipfile

import geopandas as gpd
import openpyxl
import pytest
import shapely

import gis_fullview as fv
from gis_fullview.reading.sources import Reader
from gis_fullview.settings import limits
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.log import Log

POLES = [(10.5, 50.25), (10.501, 50.252)]
SHED = [(10.5, 50.251), (10.5002, 50.251), (10.5002, 50.2512), (10.5, 50.251)]


def read(path, role="sites", **settings):
    log = Log()
    return Reader(Settings(settings), log).layers(path, role)[0], " ".join(
        log.texts("warning", "alert")
    )


def places(layer):
    return [tuple(xy) for xy in shapely.get_coordinates(layer.shapes).round(6).tolist()]


def kml():
    first, second = (
        f"<Placemark><Point><coordinates>{x},{y},0</coordinates></Point></Placemark>"
        for x, y in POLES
    )
    ring = " ".join(f"{x},{y}" for x, y in SHED)
    shed = f"<LinearRing><coordinates>{ring}</coordinates></LinearRing>"
    shed = f"<outerBoundaryIs>{shed}</outerBoundaryIs>"
    return (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder><name>A</name>{first}'
        f"<Folder><name>B</name>{second}</Folder></Folder><Folder><name>B</name>"
        f"<Placemark><Polygon>{shed}</Polygon></Placemark></Folder></Document></kml>"
    )


def osm():
    lamp = '<tag k="highway" v="street_lamp"/><tag k="lamp:height" v="6"/>'
    nodes = [
        f'<node id="{-i}" lon="{x}" lat="{y}">{lamp}</node>' for i, (x, y) in enumerate(POLES, 1)
    ]
    nodes += [f'<node id="{i}" lon="{x}" lat="{y}"/>' for i, (x, y) in enumerate(SHED[:3], 1)]
    refs = "".join(f'<nd ref="{i}"/>' for i in (1, 2, 3, 1))
    bench = '<node id="9" lon="10.5" lat="50.253"><tag k="amenity" v="bench"/></node>'
    way = f'<way id="1">{refs}<tag k="building" v="shed"/><tag k="height" v="4"/></way>'
    return f'<osm version="0.6">{"".join(nodes)}{bench}{way}</osm>'


def overpass():
    tags, ring = {"highway": "street_lamp"}, [{"lon": x, "lat": y} for x, y in SHED]
    nodes = [
        {"type": "node", "id": i, "lon": x, "lat": y, "tags": tags}
        for i, (x, y) in enumerate(POLES, 1)
    ]
    shed = {
        "type": "relation",
        "id": 1,
        "members": [{"type": "way", "ref": 5, "role": "outer", "geometry": ring}],
        "tags": {"type": "multipolygon", "building": "shed", "height": "4"},
    }
    return json.dumps({"version": 0.6, "elements": [*nodes, shed]})


def geojson(**more):
    shapes = [{"type": "Point", "coordinates": xy} for xy in POLES]
    features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def ods():
    def row(cells):
        return f"<table:table-row>{''.join(cells)}</table:table-row>"

    def number(value):
        saved = f'table:formula="of:=NOSUCH(1)" office:value="{value}"'
        return f"<table:table-cell {saved}><text:p>9</text:p></table:table-cell>"

    header = (
        f"<table:table-cell><text:p>{name}</text:p></table:table-cell>" for name in ("lon", "lat")
    )
    rows = row(header) + "".join(row(map(number, xy)) for xy in POLES)
    rows += '<table:table-row table:number-rows-repeated="1048000"/>'
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    return f'<office:body {spaces}><table:table table:name="A">{rows}</table:table></office:body>'


def dxf(*entities, unit=6):
    words = f"0 SECTION 2 HEADER 9 $INSUNITS 70 {unit} 0 ENDSEC 0 SECTION 2 ENTITIES "
    return "\n".join((words + " ".join(entities) + " 0 ENDSEC 0 EOF").split()) + "\n"


def outline(low, high):
    corners = f"10 {low} 20 {low} 10 {high} 20 {low} 10 {high} 20 {high} 10 {low} 20 {high}"
    return f"0 LWPOLYLINE 100 AcDbEntity 8 A 100 AcDbPolyline 90 4 70 1 {corners}"


POLE = "0 POINT 100 AcDbEntity 8 P 100 AcDbPoint 10 10 20 20"
LABEL = "0 TEXT 100 AcDbEntity 8 P 100 AcDbText 10 12 20 21 40 1 1 P1"
FILES = {
    "poles.kml": kml(),
    "poles.kmz": {"doc.kml": kml()},
    "poles.osm": osm(),
    "overpass.json": overpass(),
    "poles.geojson": geojson(),
    "geojson.zip": {"data/poles.geojson": geojson()},
    "poles.gpx": '<gpx version="1.1">'
    + "".join(f'<wpt lon="{x}" lat="{y}"/>' for x, y in POLES)
    + "</gpx>",
    "records.json": json.dumps(
        {"result": {"records": [{"at": {"lng": x, "lat": y}} for x, y in POLES]}}
    ),
    "lines.jsonl": "\n".join(json.dumps({"lon": str(x), "lat": str(y)}) for x, y in POLES),
    "poles.ods": {"content.xml": ods()},
    "hemisphere.csv": "lat,lon\nN50°15',E10°30'\nN 50.252,E 10.501\n",
    "pair.csv": "id;Location\n" + "".join(f"1;({y}, {x})\n" for x, y in POLES),
    "reversed.csv": "id;lon_lat\n" + "".join(f"1;{x} {y}\n" for x, y in POLES),
    "hex.csv": "geom\n"
    + "\n".join(
        shapely.to_wkb(shapely.set_srid(shapely.points(POLES), 4326), hex=True, include_srid=True)
    ),
}


def written(folder, name, content):
    if isinstance(content, dict):
        with zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED) as archive:
            for member, text in content.items():
                archive.writestr(member, text)
    else:
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_same_poles(tmp_path, name):
    layer, _ = read(written(tmp_path, name, FILES[name]))
    assert (sorted(places(layer)), layer.crs.to_epsg()) == (POLES, 4326)


@pytest.mark.parametrize("name", ["poles.kmz", "poles.osm", "overpass.json"])
def test_the_same_file_gives_buildings_to_another_role(tmp_path, name):
    layer, _ = read(written(tmp_path, name, FILES[name]), "obstacles")
    assert set(places(layer)) == set(SHED)
    assert "kmz" in name or layer.table["height"].tolist() == ["4"]


def test_the_data_of_placemarks_is_neither_rounded_nor_renamed(tmp_path):
    schema = '<Schema id="s" name="s"><SimpleField name="h" type="int"/></Schema>'
    data = '<SchemaData schemaUrl="#s"><SimpleData name="h">2.7</SimpleData></SchemaData>'
    data += '<Data name="Range (ft)"><value>30</value></Data>'
    text = kml().replace("<Point>", f"<ExtendedData>{data}</ExtendedData><Point>")
    layer, _ = read(written(tmp_path, "a.kml", text.replace("<Document>", f"<Document>{schema}")))
    assert layer.table[["h", "Range (ft)"]].to_numpy().tolist() == [[2.7, 30]] * 2


def test_what_could_be_read_in_two_ways_is_not_guessed(tmp_path):
    twice = json.dumps({side: {"poles": [{"lon": 1, "lat": 2}]} for side in ("north", "south")})
    with pytest.raises(fv.InputError, match=r"north\.poles, south\.poles"):
        read(written(tmp_path, "a.json", twice))
    assert "has no cameras" in read(written(tmp_path, "a.osm", osm()), "existing")[1]
    table = 'wkt,lon,lat\n"LINESTRING (0 0, 2 2)",1,1\n'
    assert places(read(written(tmp_path, "a.csv", table), "targets", crs="local")[0]) == [
        (0, 0),
        (2, 2),
    ]
    assert places(read(written(tmp_path, "a.csv", "Longitude (W),Latitude\n74,40\n"))[0]) == [
        (-74, 40)
    ]


def test_a_named_folder_brings_its_subfolders(tmp_path):
    path = written(tmp_path, "poles.kml", kml())
    assert (places(read(f"{path}:A")[0]), places(read(f"{path}:B")[0])) == (POLES, POLES[1:])


def test_openstreetmap_gives_a_role_its_own_features_unless_a_layer_is_named(tmp_path):
    path = written(tmp_path, "poles.osm", osm())
    layer, said = read(path)
    assert layer.table["lamp:height"].tolist() == ["6", "6"]
    assert "left out 1 other feature" in said
    assert len(read(f"{path}:points")[0]) == 3


def test_a_zipped_geodatabase_and_merged_headers_are_read(tmp_path):
    gpd.GeoSeries(shapely.points(POLES), crs=4326).to_file(tmp_path / "a.gdb", driver="OpenFileGDB")
    members = {f"x/a.gdb/{file.name}": file.read_bytes() for file in (tmp_path / "a.gdb").iterdir()}
    book = openpyxl.Workbook()
    for row in [("Name", "Position", None), (None, "Lon", "Lat"), *(("a", *xy) for xy in POLES)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert places(read(written(tmp_path, "a.zip", members))[0]) == POLES
    layer, _ = read(tmp_path / "a.xlsx")
    assert (places(layer), list(layer.table)) == (POLES, ["Name", "Lon", "Lat"])


@pytest.mark.parametrize(
    "flag", [{"exceededTransferLimit": True}, {"numberMatched": 9, "numberReturned": 2}]
)
def test_a_reply_that_was_cut_short_is_called_incomplete(tmp_path, flag):
    assert "incomplete" in read(written(tmp_path, "a.json", geojson(**flag)))[1]
    assert not read(written(tmp_path, "a.json", geojson(exceededTransferLimit=False)))[1]


def test_a_drawing_has_units_and_its_text_is_no_site(tmp_path):
    path = written(tmp_path, "a.dxf", dxf(POLE, LABEL, unit=2))
    assert places(read(path, crs="local")[0]) == [(3.048, 6.096)]
    assert places(read(path, crs="EPSG:2263")[0]) == [(10, 20)]
    placed = dxf(POLE.replace("10 10 20 20", "10 385000 20 6672000"), unit=4)
    assert places(read(written(tmp_path, "c.dxf", placed), crs="EPSG:3067")[0]) == [
        (385000, 6672000)
    ]
    circle = dxf("0 CIRCLE 100 AcDbEntity 8 P 100 AcDbCircle 10 10 20 20 40 0.2")
    assert places(read(written(tmp_path, "b.dxf", circle), crs="local")[0])[0] == pytest.approx(
        (10, 20), abs=1e-3
    )


def test_closed_outlines_are_solid_but_a_fence_does_not_swallow_sites(tmp_path):
    path = written(tmp_path, "a.dxf", dxf(POLE, outline(0, 25), outline(40, 50)))
    result = fv.plan(
        path, gpd.GeoSeries.from_xy([12, 45], [12, 45]), path, mode="point", crs="local"
    )
    assert (len(result.walls), result.buildings.area.tolist()) == (1, [100])
    assert result.targets["status"].tolist() == ["covered", "uncoverable"]
    assert fv.audit(from_plan=result).buildings.area.tolist() == [100]


@pytest.mark.parametrize(("encoding", "name"), [("big5", "北門市場"), ("gbk", "火车站前")])
def test_east_asian_code_pages_are_not_taken_for_others(tmp_path, encoding, name):
    path = written(tmp_path, "a.csv", f"name,lon,lat\n{name},10,50\n".encode(encoding))
    with pytest.raises(fv.InputError, match="is not Unicode text"):
        read(path)
    assert read(path, encoding=encoding)[0].table["name"].tolist() == [name]


def test_columns_named_for_one_table_leave_another_alone(tmp_path):
    sites, targets = (
        written(tmp_path, "a.csv", "A,B\n0,0\n"),
        written(tmp_path, "b.csv", "x,y\n3,4\n"),
    )
    result = fv.plan(sites, targets, x_column="A", y_column="B", mode="point", crs="local")
    assert result.sightlines["distance"].tolist() == [5]


@pytest.mark.parametrize("name", [*FILES, "a.dxf"])
@pytest.mark.slow
def test_a_damaged_file_is_read_or_refused_in_words(tmp_path, name):
    content, rng = FILES.get(name) or dxf(POLE, LABEL, outline(0, 9)), random.Random(name)
    whole = written(tmp_path, name, content).read_bytes()

    def damaged(data):
        at = rng.randrange(len(data))
        junk = rng.choice(
            [b"", b"\0", b"\xff", b'"', b"<", b"[", b"-", b"null", b"9e999", data[:at]]
        )
        return data[:at] + junk + data[at + rng.randrange(12) :]

    for _ in range(40):
        inner = isinstance(content, dict) and rng.random() < 0.5
        changed = {k: damaged(v.encode()) for k, v in content.items()} if inner else damaged(whole)
        with contextlib.suppress(fv.InputError):
            assert len(read(written(tmp_path, name, changed), crs="EPSG:4326")[0]) < 10
    # A table that is cut between its rows is still a table.
    for length in (
        [0] if name.endswith((".csv", ".jsonl")) else [0, len(whole) // 2, len(whole) - 5]
    ):
        with pytest.raises(fv.InputError, match=name):
            read(written(tmp_path, name, whole[:length]), crs="EPSG:4326")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.json", "[" * 5000 + "]" * 5000, "nested more than 100"),
        ("a.kml", "<a>" * 5000 + "</a>" * 5000, "nested more than 100"),
        ("a.osm", '<!DOCTYPE a [<!ENTITY b "c">]><osm>&b;</osm>', "defines XML entities"),
        ("a.json", " " * 30_001, "the limit is"),
        ("a.zip", {f"{n}.txt": "a" for n in range(6)}, "holds 6 files"),
        ("a.kmz", {"doc.kml": " " * 60_000}, "unpacked data"),
        (
            "a.ods",
            {
                "content.xml": ods().replace(
                    "<table:table-row>", '<table:table-row table:number-rows-repeated="99999999">'
                )
            },
            "cells",
        ),
    ],
    ids=lambda value: value if len(str(value)) < 30 else "",
)
def test_a_file_past_a_limit_is_refused(tmp_path, monkeypatch, name, content, words):
    for limit, value in {"JSON_BYTES": 30_000, "XML_BYTES": 50_000, "ZIP_MEMBERS": 5}.items():
        monkeypatch.setattr(limits, limit, value)
    with pytest.raises(fv.InputError, match=words):
        read(written(tmp_path, name, content))


def test_no_file_makes_a_request(tmp_path):
    requests = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def log_message(self, *_):
            requests.append(self.requestline)

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/a.geojson"
        source = f"<SrcDataSource>/vsicurl/{url}</SrcDataSource>"
        vrt = f'<OGRVRTDataSource><OGRVRTLayer name="a">{source}</OGRVRTLayer></OGRVRTDataSource>'
        pointers = {
            "a.vrt": vrt,
            "a.shp": vrt,
            "a.zip": {"a.vrt": vrt},
            "a.xml": f"<OGRWFSDataSource><URL>{url}</URL></OGRWFSDataSource>",
            "a.geojson": geojson(crs={"type": "link", "properties": {"href": url}}),
            "a.kml": f"<kml><NetworkLink><Link><href>{url}</href></Link></NetworkLink></kml>",
        }
        for name, content in pointers.items():
            with pytest.raises(fv.InputError):
                read(written(tmp_path, name, content))
        # Under another suffix the link reaches GDAL, and only the last defence is left.
        read(written(tmp_path, "a.data", pointers["a.geojson"]))
        server.shutdown()
    assert requests == []


def test_the_outline_of_a_hole_in_a_hatch_stays_a_courtyard():
    yard = shapely.box(10, 10, 20, 20)
    shapes = [shapely.box(0, 0, 30, 30).difference(yard), shapely.LineString(yard.exterior)]
    drawing = gpd.GeoDataFrame(
        {"Layer": "0", "SubClasses": "", "EntityHandle": ["1", "2"]}, geometry=shapes
    )
    site, target = gpd.GeoSeries.from_xy([10.5], [15]), gpd.GeoSeries.from_xy([15], [15])
    assert fv.plan(site, target, drawing, mode="point", crs="local").summary["covered"] == 1
