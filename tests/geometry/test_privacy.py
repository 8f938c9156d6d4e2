"""Keeping views off privacy zones."""

import pytest
import shapely
from scenes import around, audit, covered, layer, origin, plan, points


def test_a_privacy_zone_limits_the_azimuth_exactly():
    # The zone begins at bearing 90, so a 90° view may point no further round than 45.
    zone = layer([shapely.box(20, -10, 30, 0)])
    result = plan(origin(), around([10, 89.9, 95]), mode="point", privacy_zones=zone)
    assert covered(result) == [True, True, False]
    assert 44.9 <= result.cameras["azimuth"][0] < 45
    assert "privacy" in result.targets["reason"][2]
    assert not result.views.intersects(zone.geometry[0]).any()


def test_privacy_range_and_shielding():
    zone, target = layer([shapely.box(50, -5, 60, 5)]), points([(10, 0)])
    settings = {"mode": "point", "privacy_zones": zone}
    assert covered(plan(origin(), target, **settings)) == [True]
    assert covered(plan(origin(), target, privacy_range=51, **settings)) == [False]
    hedge = layer([shapely.LineString([(30, -9), (30, 9)])])
    assert covered(plan(origin(), target, hedge, privacy_range=99, **settings)) == [True]
    assert covered(
        plan(origin(), target, hedge, privacy_range=99, height=6, obstacle_height=2, **settings)
    ) == [False]


def test_a_site_in_a_privacy_zone_is_unusable():
    zone = layer([shapely.box(-2, -2, 2, 2)])
    assert covered(plan(origin(), points([(10, 0)]), mode="point", privacy_zones=zone)) == [False]


def test_intruding_cameras_are_flagged_and_turned_away_by_reaiming():
    old, zone = points([(0, 0), (0, 1)], azimuth=[90, 270]), layer([shapely.box(20, -5, 30, 5)])
    assert audit(old, around([0]), privacy_zones=zone).cameras["intrudes"].tolist() == [True, False]
    cameras = plan(None, around([0]), existing=old, reaim=True, privacy_zones=zone).cameras
    assert cameras["kind"].tolist() == ["reaimed", "existing"]
    assert not cameras["intrudes"].any()


PLOT, DOOR = layer([shapely.box(-10, 20, 10, 30)]), points([(0, 10)])


def intrudes(camera, obstacles=None, **settings):
    result = audit(camera, DOOR, obstacles, mode="point", privacy_zones=PLOT, **settings)
    return result.cameras["intrudes"][0]


def test_quality_steepness_and_nearest_range_excuse_nothing():
    camera = origin(azimuth=[0], fov=[60], pixels=[3840], height=[9])
    assert intrudes(camera, quality="identify")
    assert intrudes(camera, max_tilt=11)
    assert intrudes(camera, min_range=35)


def test_the_default_range_is_where_a_camera_gives_25_px_per_m():
    camera = origin(azimuth=[0], fov=[90], max_range=[12])
    assert not intrudes(camera.assign(pixels=990), lens="rectilinear")
    assert intrudes(camera.assign(pixels=1010), lens="rectilinear")
    # The lens may be barrel, and its centre then gives 25 px/m at 20 m with 683 pixels.
    assert not intrudes(camera.assign(pixels=675))
    assert intrudes(camera.assign(pixels=690))
    assert not intrudes(camera.assign(pixels=1010), privacy_range=19)


def test_upper_floors_show_over_a_wall_and_a_building_may_be_the_zone():
    camera, wall = (
        origin(azimuth=[0], height=[4]),
        layer([shapely.LineString([(-30, 18), (30, 18)])]),
    )
    assert not intrudes(camera, wall, obstacle_height=4)
    assert intrudes(camera, wall, obstacle_height=4, privacy_height=9)
    assert intrudes(camera, PLOT)


def test_tilting_down_keeps_a_distant_zone_out_of_the_image():
    terms = {"mode": "point", "privacy_zones": PLOT, "height": 6, "fov": 40}
    assert covered(plan(origin(), DOOR, **terms)) == [False]
    result = plan(origin(), DOOR, vertical_fov=30, **terms)
    assert (covered(result), result.cameras["intrudes"][0]) == ([True], False)


def test_aim_slack_keeps_targets_that_weigh_nothing():
    targets = around([0, 40], weight=[1, 0])
    result = audit(origin(azimuth=[0]), targets, mode="point", weight_field="weight")
    assert result.cameras["aim_slack"][0] == pytest.approx(5)


def test_a_camera_that_only_just_clears_a_zone_is_not_flagged():
    # At a tilt of 26.43°, the image's top left corner meets the ground at (−10.65, 29.68), which
    # is on the zone's near edge. The usual sweep alone would ask for 26.44°.
    zone = layer([shapely.Polygon([(-30, 20), (30, 50), (30, 90), (-30, 90)])])
    cameras = points(
        [(0, 0)] * 2, azimuth=0, tilt=[26.425, 26.435], fov=40, vertical_fov=30, height=6
    )
    terms = {"privacy_zones": zone, "privacy_range": 200, "lens": "rectilinear"}
    result = audit(cameras, DOOR, mode="point", **terms)
    assert result.cameras["intrudes"].tolist() == [True, False]
