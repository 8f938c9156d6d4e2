"""Coverage against budget."""

import pytest
import shapely
from scenes import at, layer, points, random_scene

import gis_fullview as fv

CLUSTERS = points([at(b, 10, (100 * i, 0)) for i in range(4) for b in (0, 120, 240)])


CENTRES = points([(100 * i, 0) for i in range(5)], weight=[4, 3, 2, 1, 50])


def test_the_curve(tmp_path):
    result = fv.curve(CLUSTERS, CENTRES, crs="local", weight_field="weight", steps=6)
    assert result.table["cameras"].tolist() == [2, 4, 6, 8, 10, 12]
    assert result.table["covered_weight"].tolist() == [0, 4, 7, 7, 9, 10]
    result.to_file(tmp_path / "curve.svg")
    assert "<svg" in (tmp_path / "curve.svg").read_text("utf-8")


@pytest.mark.parametrize("solver", ["greedy", "search"])
def test_the_curve_never_decreases(solver):
    table = fv.curve(
        *random_scene(5), crs="local", camera_cost=3, site_cost=1, budget=70, solver=solver
    ).table
    assert table["covered_weight"].is_monotonic_increasing
    assert (table["cost"] <= table["budget"]).all()
    assert (table["covered_weight"] <= table["upper_bound"]).all()


@pytest.mark.parametrize("existing", [None, points([(90, 90)], azimuth=0)], ids=["none", "some"])
def test_a_curve_with_no_sites_has_some_suggested(existing):
    yard = layer([shapely.box(0, 0, 20, 20)])
    terms = {"mode": "point", "spacing": 4, "crs": "local", "cameras": 2, "existing": existing}
    table = fv.curve(targets=yard, steps=2, **terms).table
    assert table["covered"].iloc[-1] == fv.plan(targets=yard, **terms).summary["covered"] > 0
