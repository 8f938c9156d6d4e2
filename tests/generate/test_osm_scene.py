"""From OpenStreetMap to a plan."""

import bz2
import random
from pathlib import Path
from xml.etree import ElementTree

import osmium
import pyogrio
import pytest
from extracts import village
from geopandas.testing import assert_geodataframe_equal
from scenes import run

import gis_fullview as fv

BOX = "8.999,49.999,9.001,50.001"


@pytest.fixture
def extract(tmp_path):
    (tmp_path / "village.osm").write_text(village())
    return tmp_path / "village.osm"


def test_roofs_are_overhead_passages_open_and_cellars_left_out(extract):
    layers = fv.make_scene(extract, bbox=BOX).layers
    sizes = layers["obstacles"][["kind", "base", "height"]].fillna(0).to_numpy().tolist()
    assert sorted(sizes) == [["passage", 3, 12], ["roof", 3, 0], ["yes", 0, 12], ["yes", 0, 12]]
    assert (len(layers["targets"]), layers["trees"]["crown_radius"].tolist()) == (2, [4])
    seen = fv.audit(layers["cameras"], layers["targets"], layers["obstacles"], mode="point")
    assert seen.targets["covered"].tolist() == [True, False]
    assert (seen.cameras["fov"].tolist(), "OpenStreetMap" in seen.settings["credit"]) == (
        [40],
        True,
    )


@pytest.mark.slow
def test_the_command_plan_takes_a_scene_with_its_walls_and_its_credit(extract, tmp_path):
    for _ in range(2):
        made = run("scene", extract, "--bbox", BOX, "-o", "city.gpkg", "--overwrite", cwd=tmp_path)
        assert made.returncode == 0, made.stderr
    run("plan", "city.gpkg", "--mode=point", "-o", "plan.gpkg", "--report=plan.html", cwd=tmp_path)
    result = fv.read_plan(tmp_path / "plan.gpkg")
    assert (result.walls["height"].tolist(), result.buildings["base"].max()) == ([2], 3)
    assert result.targets["covered"].tolist() == [True, False]
    assert "© OpenStreetMap contributors, ODbL 1.0." in (tmp_path / "plan.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("bbox", "words"),
    [("1,2,3", "west, south, east and north"), ((50, 9, 51, 10), "nothing in that area")],
)
def test_a_wrong_box_is_refused(extract, bbox, words):
    with pytest.raises(fv.InputError, match=words):
        fv.make_scene(extract, bbox=bbox)


@pytest.mark.parametrize("data", [b"", b"\0\0\0\x0d\n\tOSMHeader\x18\x7f" + b"0" * 20])
def test_a_pbf_file_that_is_cut_short_is_refused(tmp_path, data):
    (tmp_path / "a.osm.pbf").write_bytes(data)
    with pytest.raises(fv.InputError, match="not a whole OpenStreetMap file"):
        fv.make_scene(tmp_path / "a.osm.pbf")


def test_a_walled_area_has_a_wall_and_footways_stand_in_for_crossings(extract, tmp_path):
    walled = '<tag k="leisure" v="playground"/><tag k="barrier" v="wall"/>'
    text = village().replace('<tag k="leisure" v="playground"/>', walled)
    extract.write_text(text.replace('v="crossing"', 'v="bus_stop"'))
    with pytest.warns(fv.InputWarning, match="its footways are the targets"):
        scene = fv.make_scene(extract, bbox=BOX)
    assert sorted(scene.layers["walls"].length.round()) == [30, 80]
    scene.to_file(tmp_path / "city.gpkg")
    styles = pyogrio.read_dataframe(tmp_path / "city.gpkg", "layer_styles").set_index("styleName")
    assert "SimpleLine" in styles["styleQML"]["targets"]


@pytest.mark.parametrize(("declared", "saved"), [("UTF-8", "utf-16"), ("GBK", "gbk")])
def test_an_extract_may_be_in_another_encoding(extract, declared, saved):
    text = village().replace(
        '<tag k="building" v="roof"/>', '<tag k="building" v="roof"/><tag k="name" v="東門"/>'
    )
    extract.write_text(f'<?xml version="1.0" encoding="{declared}"?>\n{text}', saved)
    assert fv.make_scene(extract, bbox=BOX).layers["obstacles"]["name"].dropna().tolist() == [
        "東門"
    ]


def test_an_extract_gives_one_scene_whatever_its_format_and_its_order(tmp_path):
    tree = ElementTree.fromstring(village())
    (tmp_path / "a.osm").write_text(village())
    with osmium.SimpleWriter(str(tmp_path / "a.osm.pbf")) as writer:
        for element in osmium.FileProcessor(str(tmp_path / "a.osm")):
            writer.add(element)
    tree[:] = random.Random(0).sample(list(tree), len(tree))
    (tmp_path / "a.osm.bz2").write_bytes(bz2.compress(ElementTree.tostring(tree)))
    first, *others = (fv.make_scene(tmp_path / f"a.{end}") for end in ("osm", "osm.pbf", "osm.bz2"))
    for other in others:
        assert other.summary == first.summary
        for name, layer in first.layers.items():
            assert_geodataframe_equal(layer, other.layers[name], check_less_precise=True)


def test_the_account_counts_what_was_taken_and_what_was_not(extract):
    rows = {
        tuple(row.values())
        for row in fv.make_scene(extract, bbox="8.999,49.999,9.0004,50.001").summary["tags"]
    }
    assert rows >= {
        ("building=roof", "obstacles", "", 1),
        ("building=yes", "", "underground or indoors", 1),
        ("highway=crossing", "targets", "", 1),
        ("highway=crossing", "", "outside the area", 1),
        ("leisure=playground", "privacy_zones", "", 1),
    }


@pytest.mark.slow
def test_a_real_scene_plans_with_no_warning_about_its_own_layers():
    extract = Path(__file__).parents[2] / "sample_data" / "helsinki.osm.pbf"
    layers = fv.make_scene(extract).layers
    result = fv.plan(
        layers["sites"],
        layers["targets"],
        [layers["obstacles"], layers["walls"]],
        trees=layers["trees"],
        privacy_zones=layers["privacy_zones"],
        cameras=10,
        height=4,
        solver="greedy",
    )
    assert result.summary["warnings"] == []
    assert layers["sites"]["street"].notna().mean() > 0.9


def court(outer_nodes, more=""):
    """Give a school whose building is a multipolygon, with some of its outer ring."""
    corners = [(0, 0), (9, 0), (9, 9), (0, 9), (3, 3), (6, 3), (6, 6), (3, 6)]
    nodes = "".join(
        f'<node id="{i}" lon="9.000{x}" lat="50.000{y}"/>' for i, (x, y) in enumerate(corners)
    )
    ways = "".join(
        f'<way id="{number}">{"".join(f"<nd ref={str(ref)!r}/>" for ref in refs)}</way>'
        for number, refs in ((1, outer_nodes), (2, [4, 5, 6, 7, 4]))
    )
    members = '<member type="way" ref="1" role="outer"/><member type="way" ref="2" role="inner"/>'
    tags = f'<tag k="type" v="multipolygon"/><tag k="building" v="school"/>{more}'
    lamp = '<node id="9" lon="9.001" lat="50"><tag k="highway" v="street_lamp"/></node>'
    return (
        f'<osm version="0.6">{nodes}{lamp}{ways}<relation id="1">{members}{tags}</relation></osm>'
    )


def test_a_broken_outer_ring_is_accounted_for_and_its_courtyard_is_no_building(extract):
    extract.write_text(court([0, 1, 2]))
    scene = fv.make_scene(extract)
    assert "obstacles" not in scene.layers
    assert ("building=school", "", "incomplete in the file", 1) in [
        tuple(row.values()) for row in scene.summary["tags"]
    ]


def test_a_building_with_cameras_indoors_is_itself_out_of_doors(extract):
    extract.write_text(court([0, 1, 2, 3, 0], '<tag k="surveillance" v="indoor"/>'))
    layers = fv.make_scene(extract).layers
    assert (len(layers["obstacles"].interiors[0]), len(layers["privacy_zones"])) == (1, 1)


def test_roofs_add_height_and_only_real_posts_and_public_paths_are_taken(tmp_path):
    def more(node, way, area):
        roofs = ({"roof__height": "2"}, {"roof__shape": "hipped"}, {"roof__shape": "flat"})
        for x, roof in zip((0, 10, 20), roofs, strict=True):
            area(x, 50, x + 5, 55, building="house", building__levels="1", **roof)
        for x, tags in enumerate(
            ({"support": "suspended"}, {"lamp_mount": "bollard"}, {"height": 1})
        ):
            node(x, -10, highway="street_lamp", **tags)
        way((0, -20), (9, -20), highway="footway", access="private", name="Closed")
        way((0, -30), (9, -30), highway="footway", access="private", foot="yes", name="Open")

    (tmp_path / "a.osm").write_text(village(more))
    scene = fv.make_scene(tmp_path / "a.osm", bbox=BOX)
    assert scene.layers["obstacles"].query("kind == 'house'")["height"].tolist() == [5, 6, 3]
    assert (scene.layers["sites"]["kind"] == "pole").sum() == 1
    assert scene.layers["footways"]["name"].dropna().tolist() == ["Open"]
    reasons = {row["reason"]: row["count"] for row in scene.summary["tags"]}
    assert reasons["no post to hold a camera"] == 3
