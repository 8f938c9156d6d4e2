"""The sketch on an installer's sheet puts things where the camera's image would."""

import math

import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgb
from scenes import at, audit, layer, origin, points
from scipy import ndimage

from gis_fullview.report.plane import Plane
from gis_fullview.report.sketch import CLOTHES, SKIN, Sketcher


def sketch(places, obstacles=None, terms=None, **camera):
    cameras = origin().assign(max_range=60, **camera)
    result = audit(cameras, points(places), obstacles, mode="point", **terms or {})
    return Sketcher(result, Plane(result), 1.6).render(0, 1200)


def painted(image, *colours):
    return np.any([(image == np.round(255 * np.array(to_rgb(c)))).all(axis=2) for c in colours], 0)


def faces_in_sketch(places, **camera):
    """Give where the people's heads are, from left to right, in an image from -1 to 1."""
    skin = painted(sketch(places, **camera), SKIN)
    heads, count = ndimage.label(skin)
    rows, columns = np.transpose(ndimage.center_of_mass(skin, heads, range(1, count + 1))) + 0.5
    faces = np.column_stack([2 * columns / skin.shape[1] - 1, 1 - 2 * rows / skin.shape[0]])
    return faces[np.argsort(columns)]


def near(expected):
    return pytest.approx(expected, abs=0.015)


def test_a_level_pinhole_spaces_faces_by_the_tangent():
    faces = faces_in_sketch([at(60), at(90), at(135)], azimuth=90, fov=90)
    assert faces[:, 0] == near([-math.tan(math.radians(30)), 0, 1])
    assert faces[:, 1] == near(0)


def test_a_tilted_camera_has_its_axis_in_the_middle_and_near_faces_at_the_bottom():
    # The lens is 10 m above the faces, so they lie 45° and 60° down.
    foot = 10 / math.tan(math.radians(60))
    camera = {"azimuth": 0, "fov": 60, "vertical_fov": 30, "tilt": 45, "height": 11.6}
    assert faces_in_sketch([(0, 10)], **camera)[0] == near([0, 0])
    assert faces_in_sketch([(0, foot)], **camera)[0] == near([0, -1])


def test_a_panorama_spaces_faces_by_the_angle():
    faces = faces_in_sketch([at(-75), at(50)], azimuth=0, fov=200)
    assert faces[:, 0] == near([-0.75, 0.5])


def test_a_barrel_lens_spaces_faces_by_the_angle():
    faces = faces_in_sketch([at(-25), at(40)], azimuth=0, fov=100, lens="barrel")
    assert faces[:, 0] == near([-0.5, 0.8])


def test_a_person_has_their_true_size():
    # At 10 m a 90° pinhole spreads 1,200 pixels over 20 m, and the top of a head is 1.72 m up.
    person = painted(sketch([(0, 10)], azimuth=0, fov=90), SKIN, CLOTHES)
    assert person.any(axis=1).sum() == pytest.approx(1.72 * 60, abs=2)


@pytest.mark.parametrize("lens", ["rectilinear", "barrel"])
def test_a_wall_beside_the_camera_lies_beneath_its_mask(lens):
    house = layer([shapely.box(-10, -10, -0.5, 1.2)])
    camera = {"azimuth": 0, "tilt": 10, "fov": 103, "vertical_fov": 55, "height": 4, "lens": lens}
    terms = {"privacy_zones": house, "privacy": "mask", "privacy_height": 15}
    bare, walled = (sketch([(0, 15)], each, **camera) for each in (None, house))
    masked = (sketch([(0, 15)], house, terms, **camera)[..., 1] < 130) & (bare[..., 1] > 130)
    assert (walled != bare).any(axis=2)[masked].mean() > 0.6


def test_a_wall_rises_to_its_height_and_hides_the_horizon():
    # The top of a 4.6 m wall at 10 m is 3 m above a level lens, or 180 of these pixels.
    wall = layer([shapely.LineString([(-3, 10), (3, 10)])])
    bare = sketch([(0, -5)], azimuth=0, fov=90)
    walled = sketch([(0, -5)], wall, {"obstacle_height": 4.6}, azimuth=0, fov=90)
    rows, columns = np.nonzero((walled != bare).any(axis=2))
    middle = len(bare) / 2
    assert [middle - rows.min(), rows.max() - middle] == pytest.approx([180, 96], abs=2)
    assert np.ptp(columns) == pytest.approx(360, abs=3)


@pytest.mark.parametrize("lens", ["rectilinear", "barrel"])
def test_a_wall_beside_the_camera_is_drawn_where_its_mask_is(lens):
    house = layer([shapely.box(-10, -10, -0.5, 1.2)])
    camera = {"azimuth": 0, "tilt": 10, "fov": 103, "vertical_fov": 55, "height": 4, "lens": lens}
    terms = {"privacy_zones": house, "privacy": "mask", "privacy_height": 15, "mode": "point"}
    mask = audit(origin(**camera), points([(0, 15)]), house, **terms).privacy_masks.geometry[0]
    image = sketch([(0, 15)], house, **camera)
    down, across = (np.indices(image.shape[:2]).T / image.shape[:2]).T
    is_wall = image[..., 2] < 235  # The sky and the ground are lighter.
    assert is_wall[shapely.contains_xy(mask, across, down)].mean() > 0.9
