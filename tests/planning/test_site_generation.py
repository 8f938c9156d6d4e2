"""Making candidate sites."""

import pytest
import shapely
from scenes import layer, points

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
