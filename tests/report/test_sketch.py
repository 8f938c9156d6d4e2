"""The sketch on an installer's sheet puts things where the camera's image would."""

import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from scenes import at, audit, origin, points

from gis_fullview.report.plane import Plane
from gis_fullview.report.sketch import Sketcher


def faces_in_sketch(places, **camera):
    """Give where the figures' heads are, from left to right, in an image from -1 to 1."""
    cameras = origin().assign(max_range=60, **camera)
    result = audit(cameras, points(places), mode="point")
    ax = Figure().subplots()
    Sketcher(result, Plane(result), 1.6).draw(ax, 0)
    return np.asarray(ax.collections[-1].get_offsets())


def test_a_level_pinhole_spaces_faces_by_the_tangent():
    faces = faces_in_sketch([at(60), at(90), at(135)], azimuth=90, fov=90)
    assert faces[:, 0] == pytest.approx([-math.tan(math.radians(30)), 0, 1])
    assert faces[:, 1] == pytest.approx(0)


def test_a_tilted_camera_has_its_axis_in_the_middle_and_near_faces_at_the_bottom():
    # The lens is 10 m above the faces, so they lie 45° and 60° down.
    near = 10 / math.tan(math.radians(60))
    camera = {"azimuth": 0, "fov": 60, "vertical_fov": 30, "tilt": 45, "height": 11.6}
    assert faces_in_sketch([(0, 10)], **camera)[0] == pytest.approx([0, 0], abs=1e-9)
    assert faces_in_sketch([(0, near)], **camera)[0] == pytest.approx([0, -1])


def test_a_panorama_spaces_faces_by_the_angle():
    faces = faces_in_sketch([at(-75), at(50)], azimuth=0, fov=200)
    assert faces[:, 0] == pytest.approx([-0.75, 0.5])


def test_a_barrel_lens_spaces_faces_by_the_angle():
    faces = faces_in_sketch([at(-25), at(40)], azimuth=0, fov=100, lens="barrel")
    assert faces[:, 0] == pytest.approx([-0.5, 0.8])
