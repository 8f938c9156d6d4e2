"""Keeping views off privacy zones."""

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
