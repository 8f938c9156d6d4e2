"""Making candidate sites."""

import pytest
import shapely
from scenes import layer, plan, points

import gis_fullview as fv


def test_sites_on_facades_corners_and_lines():
    block = layer([shapely.box(0, 0, 10, 20), shapely.box(10, 0, 20, 20)])
    kerb = layer([shapely.LineString([(0, -8), (30, -8)])])
    poles = points([(0.6, 11), (10, 10), (40, 0), (40, 0)], tag=["near", "deep", "free", "twin"])
    with pytest.warns(fv.InputWarning):
        sites = fv.make_sites(block, lines=kerb, poles=poles, crs="local")
    assert sites["kind"].value_counts().to_dict() == {
        "facade": 8,
        "corner": 4,
        "line": 3,
        "pole": 2,
    }
    assert sites["tag"].dropna().tolist() == ["near", "free"]
    assert sites.geometry.iloc[0].coords[0] == pytest.approx((0, 11), abs=0.01)
    walls = sites[sites["kind"].isin(["facade", "corner"])]
    assert walls.distance(shapely.box(0, 0, 20, 20)).to_numpy() == pytest.approx(0.5, abs=0.01)
    assert (sites.attrs["moved"], sites.attrs["left_out"]) == (1, 2)


def test_courtyard_sites_face_the_courtyard():
    court = shapely.box(10, 10, 30, 30)
    sites = fv.make_sites(layer([shapely.box(0, 0, 40, 40).difference(court)]), crs="local")
    assert sites[sites.within(court)]["kind"].tolist() == ["facade"] * 8


def test_new_poles_make_open_ground_coverable_and_have_their_own_cost():
    square, hall = layer([shapely.box(0, 0, 90, 60)]), layer([shapely.box(-20, 0, 0, 60)])
    sites = fv.make_sites(hall, areas=square, crs="local", wall_cost=300, new_pole_cost=2500)
    poles = sites[sites["kind"] == "new_pole"]
    assert poles.distance(hall.geometry[0]).min() >= 1
    assert sites.groupby("kind")["site_cost"].max().to_dict() == {
        "corner": 300,
        "facade": 300,
        "new_pole": 2500,
    }
    terms = {"spacing": 3, "solver": "greedy", "budget": 20_000}
    bare, full = (plan(s, square, hall, **terms).summary for s in (sites.drop(poles.index), sites))
    assert (bare["coverable"], full["coverable"] / full["targets"] > 0.85) == (0, True)
    assert 2500 < full["cost"] <= 20_000
