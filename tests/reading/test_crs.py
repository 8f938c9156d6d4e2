"""Projection metres and true north, in any CRS and anywhere on Earth."""

import numpy as np
import pyproj
import pytest
import shapely
from scenes import around, covered, layer, on_earth, origin, plan, points, random_scene

import gis_fullview as fv

GEOD = pyproj.Geod(ellps="WGS84")


@pytest.mark.parametrize(
    ("lon", "lat", "crs"),
    [
        (-74, 40.7, 4326),
        (-74, 40.7, 32618),
        (-74, 40.7, 3857),
        (-74, 40.7, 2263),  # US survey feet
        (24.9, 60.2, 3879),  # northing first
        (-0.1, 51.5, 27700),  # another datum
        (151.2, -33.9, 32756),
        (179.9997, -16.8, 4326),
        (179.9997, -16.8, 3857),
        (15.6, 78.2, 4326),
    ],
)
def test_the_same_plan_in_any_crs(lon, lat, crs):
    scene = random_scene(3, 16, 10)
    expected = plan(*scene, cameras=7, weight_field="weight")
    sites, targets, obstacles = (on_earth(frame, lon, lat, crs) for frame in scene)
    result = fv.plan(sites, targets.to_crs(4326), obstacles, cameras=7, weight_field="weight")
    assert result.summary["covered_weight"] == expected.summary["covered_weight"] > 0
    assert result.summary["coverable"] == expected.summary["coverable"]
    assert result.targets.crs == result.views.crs == sites.crs
    assert result.cameras.geometry.tolist() == sites.geometry[result.cameras["site_id"]].tolist()
    assert covered(fv.audit(result.cameras, targets, obstacles)) == covered(result)
    if crs == 4326:
        assert (result.views.bounds.eval("maxx - minx") < 1).all()


def test_true_north_and_distance_hold_far_from_the_centre():
    lon, lat = np.array([21.0, 25, 25, 25, 29]), np.full(5, 60.0)
    lat[1:4] += [-1.5, 0, 1.5]
    site_lon, site_lat, back = GEOD.fwd(lon, lat, np.full(5, 30), np.full(5, 35))
    sites = points(zip(site_lon, site_lat, strict=True), 4326).to_crs(32635)
    targets = points(zip(lon, lat, strict=True), 4326)
    result = fv.plan(sites, targets, mode="facing", facing=30, facing_angle=5)
    assert all(covered(result))
    assert result.cameras["azimuth"].to_numpy() == pytest.approx(back % 360, abs=1e-3)
    assert result.sightlines["distance"].to_numpy() == pytest.approx(35, rel=1e-3)


def test_data_too_wide_for_one_plane_is_refused():
    places = points([(x, 50) for x in range(0, 30, 3)], 4326)
    with pytest.raises(fv.InputError, match=r"too wide.*Split it"):
        fv.plan(places, places)
    with pytest.raises(fv.InputError, match="too wide"):
        fv.plan(places, layer([shapely.LineString([(0, 50), (28, 51)])], 4326))


def test_strays_are_named_and_left_out():
    sites = on_earth(around(range(0, 360, 40)), 24.9, 60.2)
    sites.loc[20], sites.loc[21] = shapely.Point(0, 0), shapely.Point(60.2, 24.9)
    summary = fv.plan(sites.set_crs(4326), on_earth(origin(), 24.9, 60.2)).summary
    assert summary["covered"] == 1
    assert summary["left_out"] == 2
    assert "at 0, 0 (feature 20)" in summary["warnings"][0]
    assert "stray over 250 km from the centre (feature 21)" in summary["warnings"][1]


SITES, TARGETS = (on_earth(frame, 24.9, 60.2) for frame in (around([0, 120, 240]), origin()))


def relabel(frame, crs):
    return frame.set_crs(crs, allow_override=True)


@pytest.mark.parametrize(
    ("sites", "targets", "message"),
    [
        (relabel(SITES, None), TARGETS, "sites has no CRS. Set `crs`"),
        (relabel(SITES, 3857), relabel(TARGETS, 3857), "look like degrees"),
        (relabel(SITES, 32635), TARGETS, "look like degrees"),
        (SITES, relabel(TARGETS, 32635), "degrees"),
        (relabel(SITES.to_crs(32635), 4326), TARGETS, "look like metres"),
        (SITES.set_geometry(SITES.transform(np.fliplr)), TARGETS, "are swapped"),
        (SITES, points([(35.7, 139.7)], 4326), "look swapped"),
        (SITES.set_geometry(SITES.translate(1, 0)), TARGETS, "does not overlap.*55 km"),
    ],
)
def test_misplaced_layers_are_named(sites, targets, message):
    with pytest.raises(fv.InputError, match=message):
        fv.plan(sites, targets)


def test_crs_serves_only_the_layers_without_one():
    assert covered(
        fv.plan(relabel(SITES.to_crs(3067), None), TARGETS, crs="EPSG:3067", facing_angle=121)
    ) == [True]
    with pytest.raises(fv.InputError, match="local metres"):
        fv.plan(around([0]), TARGETS, crs="local")
