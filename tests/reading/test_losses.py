"""A run says when its obstacles or its privacy zones are not all that they seem."""

import pytest
import shapely
from scenes import audit, layer, origin, points

import gis_fullview as fv
from gis_fullview.report import prose

CAMERA = origin(azimuth=[0], height=[3])
DOOR = points([(0, 5)])
BLOCK = shapely.box(-5, 20, 5, 25)


@pytest.mark.parametrize("role", ["obstacles", "privacy_zones"])
def test_a_layer_with_nothing_usable_is_refused(role):
    with pytest.raises(fv.InputError, match=f"none can be used as `{role}`"):
        audit(CAMERA, DOOR, mode="point", **{role: layer([None, shapely.Polygon()])})


@pytest.mark.parametrize("role", ["obstacles", "privacy_zones"])
@pytest.mark.parametrize(("good", "said"), [(1, True), (20, False)])
def test_a_large_loss_is_in_the_verdict(role, good, said):
    result = audit(CAMERA, DOOR, mode="point", **{role: layer([None, *[BLOCK] * good])})
    assert ("could not be used" in prose.verdict(*prose.facts(result))[1].text) == said


@pytest.mark.parametrize("rule", ["avoid", "mask"])
@pytest.mark.parametrize(("height", "said"), [(None, True), (9, False)])
def test_a_zone_behind_a_wall_of_unknown_height_is_pointed_out(rule, height, said):
    wall = layer([shapely.LineString([(-40, 10), (40, 10)])])
    terms = {"privacy_zones": layer([BLOCK]), "privacy": rule, "obstacle_height": height}
    summary = audit(CAMERA, DOOR, wall, mode="point", **terms).summary
    assert summary["intruding_cameras"] == 0
    assert any("unknown height" in note for note in summary["notes"]) == said
