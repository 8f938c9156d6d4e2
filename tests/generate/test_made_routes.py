"""The shortest walks across areas and along networks."""

import json
import math
from itertools import pairwise

import numpy as np
import pyogrio
import pytest
import shapely
from scenes import SAMPLE, layer, points, run

import gis_fullview as fv

YARD = layer([shapely.box(0, 0, 40, 20)])


def lines(*paths):
    return layer(map(shapely.LineString, paths))


def test_an_area_with_no_obstacles_is_open_all_round():
    routes = fv.make_routes(YARD, crs="local")
    assert routes.geometry[::2].reverse().tolist() == routes.geometry[1::2].tolist()
    starts = shapely.get_coordinates(shapely.get_point(routes.geometry.values, 0))
    assert [*starts.min(axis=0), *starts.max(axis=0)] == [0, 0, 40, 20]
    assert not routes.within(YARD.boundary[0].buffer(0.5)).any()
    assert routes.equals(fv.make_routes(YARD, crs="local"))


def test_walks_come_in_where_it_is_open_and_go_round_obstacles():
    sides = [shapely.box(-5, -5, 45, 0), shapely.box(-5, 20, 45, 25)]
    kiosk = shapely.box(18, 3, 22, 17)
    routes = fv.make_routes(YARD, layer([*sides, kiosk]), crs="local")
    assert set(routes.bounds["minx"]) == {0} and set(routes.bounds["maxx"]) == {40}
    assert routes.distance(kiosk).min() == pytest.approx(0.4)

    ends = points([(0, 10), (40, 10), (500, 0)])
    with pytest.warns(fv.InputWarning, match=r"could not connect 1 end .*feature 2"):
        routes = fv.make_routes(YARD, layer([kiosk]), ends=ends, crs="local")
    assert routes["length"].tolist() == pytest.approx([2 * np.hypot(17.6, 7.4) + 4.8] * 2)


def test_lines_drawn_by_hand_join_where_they_cross_or_nearly_meet():
    network = lines([(0, 0), (100, 0)], [(50, -30), (50, 30)], [(80, 0.3), (80, 40)])
    assert len(fv.make_routes(lines=network, crs="local")) == 5 * 4
    routes = fv.make_routes(lines=network, ends=points([(50, 33), (80, 42)]), crs="local")
    assert routes["length"].tolist() == pytest.approx([100, 100])


def test_a_mapped_network_has_no_junction_under_a_bridge():
    corners = [(0, 0), (100, 0), (100, 50), (50, 50), (50, -50)]
    network = lines(*pairwise(corners))
    assert fv.make_routes(lines=network, crs="local")["length"].tolist() == [300, 300]


def test_nothing_connected_is_an_error():
    with pytest.raises(fv.InputError, match="no two ends are connected"):
        fv.make_routes(YARD, layer([YARD.geometry[0].buffer(3) - YARD.geometry[0]]), crs="local")


@pytest.mark.slow
def test_the_command_samples_a_large_network_and_says_so(tmp_path):
    output = tmp_path / "routes.gpkg"
    done = run("routes", "--lines", f"{SAMPLE}:footways", "-o", output, "--json")
    assert "1,000 were drawn at random" in done.stderr
    assert (
        1900
        < json.loads(done.stdout)["routes"]
        == len(pyogrio.read_dataframe(output, "routes"))
        <= 2000
    )


def test_only_the_pairs_that_are_walked_are_tested_among_many_ends():
    kiosk = shapely.box(100, 100, 140, 140)
    ends = points(np.random.default_rng(0).uniform(0, 300, (12_000, 2)))
    area = layer([shapely.box(0, 0, 300, 300)])
    routes = fv.make_routes(area, layer([kiosk]), ends=ends, crs="local")
    assert len(routes) > 1900 and not routes.intersects(kiosk).any()


def test_nobody_steps_off_a_bridge():
    lines = [[(0, 0), (100, 0)], [(50, -50), (50, 50)]]
    network = layer(map(shapely.LineString, lines), bridge=[None, "yes"])
    routes = fv.make_routes(lines=network, crs="local")
    assert routes["length"].tolist() == [100] * 4 and "2 pieces" in str(routes.attrs["warnings"])
    assert len(fv.make_routes(lines=network.drop(columns="bridge"), crs="local")) == 12


def test_a_walk_goes_from_a_path_round_a_kiosk_on_a_square():
    paths = layer(map(shapely.LineString, [[(-50, 0), (0, 0)], [(40, 0), (90, 0)]]))
    square, kiosk = layer([shapely.box(0, -20, 40, 20)]), layer([shapely.box(15, -5, 25, 5)])
    routes = fv.make_routes(square, kiosk, lines=paths, crs="local")
    assert routes["length"].max() == pytest.approx(100 + 10.8 + 2 * math.hypot(14.6, 5.4))
