"""True areas and lengths, in cases that can be checked on paper."""

import math

import numpy as np
import pytest
import shapely
from scenes import around, audit, layer, origin, plan, points, random_scene

import gis_fullview as fv
from gis_fullview.planning.formulating import refinement
from gis_fullview.report import prose

SQUARE = layer([shapely.box(-50, -50, 50, 50)], name=["square"])


def lines(result):
    return [remark.text for remark in prose.verdict(*prose.facts(result))]


def test_a_quarter_disc_whatever_the_spacing():
    for spacing in (None, 33):
        result = audit(origin(azimuth=[10]), SQUARE, mode="point", spacing=spacing)
        assert result.summary["covered_area"] == pytest.approx(400 * math.pi, rel=2e-3)
    assert result.summary["total_area"] == result.target_areas["total_area"][0] == 10_000
    assert result.covered_areas.loc[0, ["name", "feature_id"]].tolist() == ["square", 0]
    assert lines(result)[0].startswith("1 camera covers 1,25")
    assert lines(result)[0].endswith("m² of 10,000 m² (12.6%).")


def test_full_view_between_three_cameras_is_their_triangle_at_180_degrees():
    cameras = points([(0, 0), (20, 0), (0, 15)], fov=[360] * 3)
    assert audit(cameras, SQUARE, facing_angle=180).summary["covered_area"] == pytest.approx(
        150, rel=5e-3
    )


def test_facing_cuts_a_view_to_a_wedge():
    result = audit(origin(fov=[360]), SQUARE, mode="facing", facing="S", facing_angle=60)
    assert result.summary["covered_area"] == pytest.approx(1600 * math.pi / 6, rel=3e-3)
    assert result.covered_areas.total_bounds[1] >= -0.01


def test_along_needs_a_camera_each_way():
    # The line is 5 m off, so each camera is within 45° of it from 5 m along.
    street = layer([shapely.LineString([(-50, 5), (50, 5)])])
    cameras = points([(-15, 0), (15, 0)], fov=[360] * 2)
    summary = audit(cameras, street, mode="along", facing_angle=90).summary
    assert (summary["covered_length"], summary["total_length"]) == pytest.approx(
        (20, 100), abs=0.03
    )


def test_a_sliver_between_two_views_is_not_covered():
    cameras = points([(0, -20), (0, 20)], azimuth=[45.6, 225.6])
    strip = layer([shapely.box(-5, -5, 5, 5)])
    gap = 100 - audit(cameras, strip, mode="point").summary["covered_area"]
    assert gap == pytest.approx(10 * 40 * math.tan(math.radians(0.6)), rel=0.05)


def test_ground_that_two_polygons_share_counts_once():
    yards = layer([shapely.box(1, 1, 11, 11), shapely.box(6, 1, 16, 11)])
    result = audit(origin(fov=[360]), yards, mode="point")
    assert (result.summary["covered_area"], result.summary["total_area"]) == pytest.approx(
        (150, 150)
    )
    assert result.target_areas["covered_area"].tolist() == pytest.approx([100, 100])


def test_each_feature_keeps_its_own_needs():
    yards = layer([shapely.box(0, 0, 40, 40), shapely.box(-40, 0, 0, 40)], need=[96, 48])
    result = audit(origin(fov=[360], pixels=[6032]), yards, mode="point", quality="need")
    assert result.target_areas["covered_area"].tolist() == pytest.approx(
        [25 * math.pi, 100 * math.pi], rel=5e-3
    )


def test_the_headline_names_each_kind_and_optimal_is_no_claim_about_the_area():
    shapes = [shapely.box(-2, -2, 2, 2), shapely.LineString([(0, 0), (3, 0)]), shapely.Point(99, 0)]
    result = plan(around([0, 90, 180, 270], 20), layer(shapes), spacing=2)
    said = lines(result)
    assert said[0] == (
        "4 cameras cover 16 m² of 16 m² (100%), 3 m of 3 m (100%) and 0 of 1 point (0%) in "
        "full view."
    )
    assert result.summary["status"] == "optimal"
    assert "Proved optimal" not in " ".join(said)
    assert any("No bound is claimed for the ground between the samples" in line for line in said)
    assert "no site in range" in result.summary["advice"]


SITES, _, BUILDINGS = random_scene(3, 40)
YARD = layer([shapely.box(10, 10, 50, 50)])


@pytest.mark.parametrize("pairs", [refinement._PAIRS, 25_000], ids=["everywhere", "near-cameras"])
def test_the_engines_own_samples_do_not_flatter(pairs, monkeypatch):
    monkeypatch.setattr(refinement, "_PAIRS", pairs)
    own, coarse = (
        plan(SITES, YARD, BUILDINGS, cameras=6, spacing=s, solver="greedy").summary
        for s in (None, 8)
    )
    assert own["covered_weight"] == pytest.approx(own["covered_area"], rel=0.05)
    assert own["covered_area"] > coarse["covered_area"]
    assert own["total_weight"] == pytest.approx(1600)


@pytest.mark.parametrize("share", [0.6, 0.97])
def test_cover_holds_for_the_true_ground(share, monkeypatch):
    monkeypatch.setattr(refinement, "_PAIRS", 8_000)
    summary = plan(SITES, YARD, BUILDINGS, cover=share, per_site=3, solver="greedy").summary
    everything = audit(SITES.assign(fov=360), YARD, BUILDINGS).summary["covered_area"]
    assert summary["coverable_area"] == pytest.approx(everything, rel=5e-3)
    assert summary["covered_area"] >= share * summary["coverable_area"]


def test_the_curve_gives_true_figures():
    table = fv.curve(SITES, YARD, BUILDINGS, crs="local", cameras=8, steps=2, solver="greedy").table
    assert np.diff(np.r_[0, table["covered_area"]]).min() > 0
    assert table["covered_area"].to_numpy() == pytest.approx(table["covered_weight"], rel=0.1)
