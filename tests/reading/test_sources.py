"""An ordinary file gives the same result as a clean one, and an ambiguous one a message."""

import sqlite3
import zipfile

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from scenes import around, covered, layer, on_earth, origin, plan, points

import gis_fullview as fv

NAMES = ["Töölö", "Café", "Ärla", "Öja"]
SITES = on_earth(around([0, 90, 180, 270], name=NAMES), 24.9, 60.2)
TARGET = on_earth(origin(), 24.9, 60.2)
ROWS = [
    (name, f"{point.x:.9f}", f"{point.y:.9f}")
    for name, point in zip(NAMES, SITES.geometry, strict=True)
]


def check(source, names=NAMES, **settings):
    result = fv.plan(source, TARGET, **settings)
    assert covered(result) == [True]
    assert result.cameras["azimuth"].round(1).mod(360).tolist() == [180, 270, 0, 90]
    assert names in [list(map(str, result.cameras[column])) for column in result.cameras]
    return result


def table(header="name,lon,lat", separator=",", mark="."):
    lines = [
        separator.join([name, x.replace(".", mark), y.replace(".", mark)]) for name, x, y in ROWS
    ]
    return "\n".join([header.replace(",", separator), *lines]) + "\n"


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "kml", "fgb"])
def test_gis_formats(suffix, tmp_path):
    options = {"SPATIAL_INDEX": "NO"} if suffix == "fgb" else {}
    pyogrio.write_dataframe(
        SITES,
        tmp_path / f"sites.{suffix}",
        driver="KML" if suffix == "kml" else None,
        layer_options=options,
    )
    check(tmp_path / f"sites.{suffix}")


def test_a_zipped_shapefile_in_a_folder(tmp_path):
    SITES.to_crs(3067).to_file(tmp_path / "lamps.shp")
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        for part in tmp_path.glob("lamps.*"):
            archive.write(part, f"export/{part.name}")
    check(tmp_path / "export.zip")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (table(), "utf-8"),
        (table(), "utf-8-sig"),
        (table(separator="\t"), "utf-16"),
        (table(), "utf-16-be"),
        (table(separator=";", mark=","), "cp1252"),
        ("sep=;\n" + table(separator=";"), "utf-8"),
        ("Lamp posts, 2026\n\n" + table().replace("\n", "\r\n,,\r\n"), "utf-8"),
        (table(" NAME , Longitude (°) ,LATITUDE"), "utf-8"),
        (table("Name,Längengrad,Breitengrad", ";", ","), "utf-8"),
        (table("имя,Долгота,Широта"), "utf-8"),
    ],
)
def test_csv_dialects(text, encoding, tmp_path):
    (tmp_path / "sites.csv").write_bytes(text.encode(encoding))
    check(tmp_path / "sites.csv")


def test_named_columns_and_wkt(tmp_path):
    (tmp_path / "a.csv").write_text(table("name,across,up"))
    with pytest.raises(fv.InputError, match=r"Set `x_column` and `y_column`.*name, across, up"):
        check(tmp_path / "a.csv")
    check(tmp_path / "a.csv", x_column="across", y_column="UP", crs="EPSG:4326")
    SITES.to_crs(3067).to_wkt().to_csv(tmp_path / "b.csv", index=False)
    with pytest.raises(fv.InputError, match=r"b\.csv has no CRS"):
        check(tmp_path / "b.csv")
    check(tmp_path / "b.csv", crs="EPSG:3067")


def test_thousands_in_coordinates_and_srids(tmp_path):
    (tmp_path / "a.csv").write_text('x,y\n"385,100","6,672,010"\n')
    (tmp_path / "b.csv").write_text("wkt\nSRID=3067;POINT(385100 6672000)\n")
    result = fv.plan(tmp_path / "a.csv", tmp_path / "b.csv", crs="EPSG:3067", mode="point")
    assert result.sightlines["distance"].tolist() == pytest.approx([10], rel=1e-3)
    (tmp_path / "b.csv").write_text("wkt\nSRID=0;POINT(385100 6672000)\n")
    with pytest.raises(fv.InputError, match="has no CRS"):
        fv.plan(SITES, tmp_path / "b.csv")


def test_a_code_page_that_cannot_be_told(tmp_path):
    names = ["Невский", "Садовая", "Литейный", "Мойка"]
    rows = [f"{name},{x},{y}" for name, (_, x, y) in zip(names, ROWS, strict=True)]
    (tmp_path / "sites.csv").write_bytes("\n".join(["name,lon,lat", *rows]).encode("cp1251"))
    with pytest.raises(fv.InputError, match="Set `encoding`"):
        check(tmp_path / "sites.csv")
    check(tmp_path / "sites.csv", names, encoding="cp1251")


def test_one_stray_byte_does_not_garble_a_unicode_file(tmp_path):
    (tmp_path / "sites.csv").write_bytes(table().encode().replace(b"Caf", b"Caf\xeb"))
    with pytest.raises(fv.InputError, match="looks like UTF-8, but line 3 is not"):
        check(tmp_path / "sites.csv")


def test_a_total_is_not_a_camera_model(tmp_path):
    (tmp_path / "m.csv").write_text(
        "model,pixels,fov,cost\na,1920,20,5\nb,1920,30,6\nTotal,3840,50,11\n"
    )
    result = plan(origin(), around([0, 45]), mode="point", catalogue=tmp_path / "m.csv")
    assert (result.summary["covered"], result.summary["left_out"]) == (1, 1)


def test_xlsx_with_a_title_and_a_second_sheet(tmp_path):
    rows = pd.DataFrame(
        [(n, float(x), float(y)) for n, x, y in ROWS], columns=["Name", "Lon", "Lat"]
    )
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"About": ["lamps"]}).to_excel(book, sheet_name="Notes", index=False)
        rows.to_excel(book, sheet_name="Data", index=False, startrow=3, startcol=1)
        book.sheets["Data"]["A1"] = "Lamp posts"
    assert check(tmp_path / "book.xlsx").cameras["site_id"].tolist() == [5, 6, 7, 8]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("name,lon,lat\n", "no shapes"),
        (table() + "x,24.9,north\n", "'lat': row 6 has 'north'"),
        (table(mark=","), "rows 2, 3, 4, 5: there are more cells"),
        (table().replace("Café", '"Café'), "row 3: a quote is not closed"),
        ("wkt\nPOINT (1 2)\nPOINT (1\n", "row 3: 'wkt' is not well-known text"),
        ("lon,lat,longitude\n1,2,3\n", "could be in any of"),
    ],
)
def test_faulty_tables(text, message, tmp_path):
    (tmp_path / "sites.csv").write_text(text)
    with pytest.raises(fv.InputError, match=message):
        check(tmp_path / "sites.csv")


def test_a_catalogue_is_read_like_any_table(tmp_path):
    text = (
        "Preisliste\n\nModell;Pixel;Bildwinkel (°);Preis;Seitenverhältnis;Range "
        "(ft)\nKuppel;1.920;92,5°;1.299,50 €;16:9;100\n"
    )
    (tmp_path / "models.csv").write_bytes(text.encode("utf-16"))
    camera = plan(
        origin(), around([0]), mode="point", catalogue=tmp_path / "models.csv"
    ).cameras.iloc[0]
    assert camera[["model", "pixels", "fov", "cost", "max_range"]].tolist() == [
        "Kuppel",
        1920,
        92.5,
        1299.5,
        30.48,
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("model,pixels,fov\na,1,2\n", "no column 'cost'"),
        ("model,pixels,fov,cost\n,1,2,3\n", "'model' is empty in row 2"),
        ("model,pixels,fov,cost\na,1,2,\n", "'cost' is empty in row 2"),
        ("model,pixels,fov,cost\na,1,2,3\na,1,2,4\n", "rows 2, 3 share"),
        ("model,pixels,fov,cost\na,100,400,3\n", "row 2: '400' cannot be read"),
        ("model,pixels,fov,cost\na,1,40,$3\nb,1,40,€3\n", "mixes eur, usd"),
    ],
)
def test_faulty_catalogues(text, message, tmp_path):
    (tmp_path / "models.csv").write_text(text)
    with pytest.raises(fv.InputError, match=message):
        plan(origin(), around([0]), catalogue=tmp_path / "models.csv")


def test_messy_shapes_are_mended_and_counted():
    sites = layer([
        shapely.MultiPoint([(0, 10), (10, 0)]), shapely.Point(0, -10, 7), None, shapely.Point(),
        shapely.GeometryCollection([shapely.Point(-10, 0), shapely.LineString([(0, 0), (1, 1)])]),
        shapely.Point(0, 10), shapely.Point(np.inf, 0),
    ])  # fmt: skip
    bow_tie = shapely.Polygon([(20, -2), (24, 2), (24, -2), (20, 2)])
    result = plan(sites, points([(0, 0), (23.5, 0)]), layer([bow_tie]))
    assert result.targets["status"].tolist() == ["covered", "uncoverable"]
    assert result.targets["reason"][1] == "inside a building"
    assert result.cameras["site_id"].tolist() == [0, 0, 1, 4]
    assert (result.summary["repaired"], result.summary["left_out"]) == (1, 5)
    assert any("Z values" in warning for warning in result.summary["warnings"])


def test_curves_and_measures(tmp_path):
    arc = (
        bytes.fromhex("01d8070000" + "03000000")
        + np.array([-10.0, 0, 1, 0, 10, 2, 10, 0, 3]).tobytes()
    )
    pyogrio.raw.write(
        tmp_path / "arc.gpkg",
        np.array([arc], object),
        [],
        [],
        geometry_type="Unknown",
        crs="EPSG:3857",
    )
    result = fv.plan(origin(crs=3857), tmp_path / "arc.gpkg", mode="point", fov=360)
    assert result.summary["covered_weight"] == pytest.approx(10 * np.pi, rel=0.01)


def test_wrong_kinds_of_shape_are_refused():
    with pytest.raises(
        fv.InputError, match=r"holds polygons, but `sites` takes points.*sites command"
    ):
        plan(layer([shapely.box(0, 0, 5, 5)]), origin())
    with pytest.raises(fv.InputError, match="Give trees as `trees`"):
        plan(around([0]), origin(), origin())


def test_layer_names_and_filters(town, tmp_path):
    assert fv.plan(town, f"{town}|layername=TARGETS|subset=fid <= 3", town).summary["targets"] == 3
    for source, message in [
        (f"{town}:taregts", "has no layer 'taregts'.*sites, targets, obstacles"),
        (f"{town}|subset=nothing = 1", "cannot be read"),
        (f"{town}|subset=fid < 0", "no feature matches"),
        (tmp_path / "none.gpkg", "no such file"),
    ]:
        with pytest.raises(fv.InputError, match=message):
            fv.plan(town, source)


def test_odd_geopackages(town, tmp_path):
    with sqlite3.connect(town) as database:
        database.execute(
            "UPDATE gpkg_geometry_columns SET geometry_type_name = 'TIN' WHERE table_name = "
            "'obstacles'"
        )
        database.execute(
            "UPDATE gpkg_geometry_columns SET geometry_type_name = 'GEOMETRY', z = 1 WHERE "
            "table_name = 'targets'"
        )
    assert fv.plan(town, town).targets["feature_id"].tolist() == list(range(1, 9))
    with sqlite3.connect(town) as database:
        database.execute("DELETE FROM gpkg_contents")
    with pytest.raises(fv.InputError, match="holds no vector layers"):
        fv.plan(town, town)
    (tmp_path / "page.gpkg").write_text("<html>Not found</html>" * 20)
    with pytest.raises(fv.InputError, match="cannot be opened"):
        fv.plan(tmp_path / "page.gpkg", town)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"spacing": 0.001}, "samples.*Raise `spacing`"),
        ({"range": "50 km"}, "`range` cannot be.*5,000 m"),
        ({"spacing": 0.3, "range": 900}, "sight lines.*Lower `range`"),
    ],
)
def test_requests_past_the_limits_are_refused(settings, message):
    sites = points(np.random.default_rng(0).uniform(0, 100, (1500, 2)))
    with pytest.raises(fv.InputError, match=message):
        plan(sites, layer([shapely.box(0, 0, 100, 100)]), **settings)
