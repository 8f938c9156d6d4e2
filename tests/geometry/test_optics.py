"""Pixel density, steepness and tilt, in cases that can be checked on paper."""

import math

import pytest
from scenes import audit, covered, origin, plan, points


@pytest.mark.parametrize(
    ("fov", "quality", "expected"),
    [
        (90, "identify", 3.84),
        (90, "observe", 15.36),
        (90, 40, 24),
        (360, "detect", 1920 / 25 / (2 * math.pi)),
    ],
)
def test_quality_sets_the_range(fov, quality, expected):
    result = plan(origin(), points([(0, 3)]), mode="point", pixels=1920, fov=fov, quality=quality)
    assert result.cameras["max_range"][0] == pytest.approx(expected)


def test_quality_may_differ_by_target_and_sight_lines_carry_it():
    targets = points([(0, 10), (1, 10)], need=["observe", "recognise"])
    result = plan(origin(), targets, mode="point", pixels=1920, quality="need")
    assert covered(result) == [True, False]
    assert result.sightlines["px_per_m"].tolist() == pytest.approx([96])


def test_max_tilt_gives_a_nearest_range():
    result = plan(origin(), points([(0, 8.9), (0, 9)]), mode="point", height=4, max_tilt=15)
    assert covered(result) == [False, True]
    assert result.cameras["min_range"][0] == pytest.approx(8.957, abs=1e-3)


def test_the_vertical_view_gives_a_tilt_and_a_blind_area():
    # 10 m above the faces: the far edge is 14.04° down, so the near one is 45° down, 10 m out.
    settings = {"mode": "point", "height": 11.6, "vertical_fov": 45 - math.degrees(math.atan(0.25))}
    targets = points([(0, 9.9), (0, 10.1), (0, 40)], weight=[1, 1, 2])
    result = plan(origin(), targets, weight_field="weight", **settings)
    assert covered(result) == [False, True, True]
    assert result.cameras.loc[0, ["tilt", "min_range"]].tolist() == pytest.approx(
        [29.518, 10], abs=0.06
    )
    assert covered(audit(result.cameras.assign(tilt=40), targets, mode="point")) == [
        False,
        True,
        False,
    ]
    assert covered(plan(origin(), points([(0, 1), (0, 2), (0, 40)]), **settings)) == [
        True,
        True,
        False,
    ]


def test_a_tilted_image_is_narrow_in_the_distance_and_wide_at_its_foot():
    camera = origin(azimuth=[0], fov=[100], vertical_fov=[68], tilt=[37.4], height=[4])
    far, near = points([(-26, 23), (26, 23)]), points([(-4, 3), (4, 3)])
    assert covered(audit(camera, far, mode="point")) == [False, False]
    assert covered(audit(camera, near, mode="point")) == [True, True]
    result = plan(origin(), far, mode="point", fov=100, vertical_fov=68, height=4)
    assert covered(result) == [True, True]
    assert result.cameras["tilt"][0] < 25.4
    assert result.summary["finite_tilts"]
    assert "among the tilts that were tried" in result._repr_html_()


def test_the_tilt_suits_faces_at_different_heights():
    faces = points([(0, 10), (1, 10), (0, 36)], face=[1.2, 1.2, 1.8])
    result = plan(origin(), faces, mode="point", height=4, vertical_fov=60, face_height="face")
    assert covered(result) == [True] * 3
