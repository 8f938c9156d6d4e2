"""How well the faces are seen, and in which levels that is said."""

import math
import sqlite3
from contextlib import closing

import numpy as np
import pytest
import shapely
from scenes import around, audit, covered, layer, origin, plan, points, random_scene

import gis_fullview as fv
from gis_fullview.report import prose

# At 90°, 2,000 pixels give 1,000 px/m at one metre.
LENS = {"fov": 90, "pixels": 2000, "lens": "rectilinear"}
FACE = {"mode": "facing", "facing": 180}


def figures(result):
    return result.summary.get("lowest_px_per_m"), result.summary.get("steepest_view")


def test_only_the_views_that_are_relied_on_count():
    cameras = points([(0, -4), (0, -20), (1, -20)], azimuth=0, height=4.6)
    assert figures(audit(cameras[:1], origin(), **LENS, **FACE)) == (200, 36.9)
    assert figures(audit(cameras, origin(), **LENS, **FACE)) == (200, 8.5)
    assert figures(audit(cameras[1:], origin(), **LENS, **FACE)) == (49.4, 8.5)
    assert figures(audit(cameras, origin(), redundancy=2, **LENS, **FACE)) == (49.4, 8.5)


def test_nothing_is_said_where_no_face_counts_or_nothing_is_known():
    camera = points([(0, -4)], azimuth=0)
    assert figures(audit(camera, origin(), mode="point", height=4.6, **LENS)) == (None, None)
    assert figures(audit(camera, origin(), **FACE)) == (None, None)
    assert figures(audit(camera, origin(), **LENS, **FACE)) == (250, None)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("mode", ["full", "route"])
def test_each_figure_is_the_most_that_could_be_asked_for(seed, mode):
    sites, targets, buildings = random_scene(seed)
    if mode == "route":
        xy = targets.get_coordinates().to_numpy()
        targets = layer(shapely.linestrings(np.stack([xy[:-1], xy[1:]], axis=1)))
    result = plan(sites, targets, buildings, mode=mode, height=5, solver="greedy", **LENS)
    density, angle = figures(result)

    def count(**asked):
        return fv.audit(from_plan=result, range=40, **asked).summary["covered"]

    assert count(quality=density - 0.1) == result.summary["covered"] > count(quality=density + 0.1)
    assert count(max_tilt=angle + 0.1) == result.summary["covered"] > count(max_tilt=angle - 0.1)


def test_on_the_ground_the_figures_reach_its_edges():
    strip = layer([shapely.box(-1, 3, 1, 30)])
    density, angle = figures(audit(origin(azimuth=0), strip, height=4.6, **LENS, **FACE))
    assert density == pytest.approx(1000 / math.hypot(30, 3), rel=0.02)
    assert angle == pytest.approx(45, abs=1)


def test_poor_views_are_an_alert_unless_the_user_has_set_either_limit():
    cameras = around([0, 90, 180, 270], 10, azimuth=[180, 270, 0, 90], height=[3, 3, 3, 11.6])
    result = audit(cameras, origin(), **LENS)
    assert "`quality`" in result.summary["alerts"]["faces_blurred"]
    assert "`max_tilt`" in result.summary["alerts"]["faces_steep"]
    said = prose.opening(*prose.facts(result))[0].text
    assert "70 px/m or more (observe in IEC 62676-4:2014)" in said and "45°" in said
    asked = audit(cameras, origin(), quality="detect", **LENS)
    assert not asked.summary["alerts"] and "`max_tilt`" in asked.summary["advice"]


@pytest.mark.parametrize("quality", ["perceive", "level", "blank or Perceive"])
def test_the_levels_of_2025_stay_through_saving_and_an_audit(quality, tmp_path):
    face = points([(0, 5)], level="perceive", blank=None)
    plan(origin(), face, quality=quality, **LENS, **FACE).to_file(tmp_path / "plan.gpkg")
    result = fv.audit(from_plan=tmp_path / "plan.gpkg")
    assert covered(result) == [True]
    assert result.pixel_density["quality"].tolist()[-2:] == ["characterize", "perceive"]
    assert "perceive in IEC 62676-4:2025" in prose.faces(prose.facts(result)[0])
    result.to_html(tmp_path / "report.html")
    assert "those of IEC 62676-4:2025" in (tmp_path / "report.html").read_text("utf-8")
    with closing(sqlite3.connect(tmp_path / "plan.gpkg")) as file:
        query = "SELECT styleQML FROM layer_styles WHERE f_table_name = 'pixel_density'"
        (style,) = file.execute(query).fetchone()
    assert "Perceive" in style and "Recognise" not in style
    assert fv.audit(from_plan=result, quality=125).pixel_density["quality"].iloc[-1] == "recognise"


@pytest.mark.parametrize("name", ["quality", "face_height"])
def test_what_is_seen_goes_by_each_targets_own_needs(name):
    camera = origin(azimuth=45, max_range=60, height=6, tilt=30, vertical_fov=40)
    shapes = [shapely.box(0, 0, 30, 30), shapely.Point(-50, 0), shapely.Point(-60, 0)]
    targets = layer(shapes, quality=[125, 25, 25], face_height=[0.2, 3, 3])
    alone, mixed = (audit(camera, x, **LENS, **{name: name}) for x in (targets[:1], targets))
    assert mixed.summary["seen_area"] == pytest.approx(alone.summary["seen_area"], rel=0.01)
