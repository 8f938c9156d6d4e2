"""The pinhole, prisms, terrain, views, privacy and the covered region, on random streets."""

import numpy as np
import pytest
import shapely
from scenes import layer, points
from streets import SIZE, random_street

import gis_fullview as fv


def seen_by(result, camera):
    lines = result.sightlines.query(f"camera_id == {camera.camera_id}")
    return result.targets["target_id"].isin(lines["target_id"]).to_numpy()


@pytest.mark.parametrize("seed", range(8))
def test_sight_lines_and_views(seed, tmp_path):
    street = random_street(seed, tmp_path)
    xy = np.random.default_rng([seed, 1]).uniform(0, SIZE, (1200, 2))
    result = fv.audit(street.cameras, points(xy), street.obstacles, mode="point", **street.settings)
    assert len(result.sightlines) > 100
    assert result.views.is_valid.all()
    doubt = 0.6 if "terrain" in street.settings else 0.03
    for camera, view in zip(result.cameras.itertuples(), result.views.geometry, strict=True):
        seen = seen_by(result, camera)
        surely, perhaps = street.sees(camera, xy, -1), street.sees(camera, xy, +1)
        assert (surely <= seen).all()
        assert (seen <= perhaps).all()
        differs = (shapely.contains_xy(view, *xy.T) != seen) & (surely == perhaps)
        assert shapely.dwithin(view.boundary, shapely.points(xy[differs]), doubt).all()


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 6])
@pytest.mark.slow
def test_privacy(seed, tmp_path):
    street, rng = random_street(seed, tmp_path, 14), np.random.default_rng(seed)
    zone = shapely.Point(rng.uniform(10, 50, 2)).buffer(3, quad_segs=1)
    terms = {"privacy_zones": layer([zone]), "privacy_height": 5, "privacy_range": 45}
    terms |= {"mode": "point", "lens": "rectilinear", **street.settings}
    targets = points(rng.uniform(0, SIZE, (60, 2)))

    def intrudes(camera, slack, turn=0):
        rim = shapely.get_coordinates(zone.buffer(0.15 * slack).segmentize(0.2))
        xy = np.r_[rim, (rim + rim.mean(axis=0)) / 2]
        heights = np.linspace(0.05, 5 + 0.2 * slack, 12)
        xy, heights = np.tile(xy, (12, 1)), heights.repeat(len(xy))
        return street.sees(camera, xy, slack, heights, 45, turn).any()

    audited = fv.audit(street.cameras, targets, street.obstacles, **terms)
    for camera in audited.cameras.itertuples():
        assert (
            intrudes(camera, -1)
            <= camera.intrudes
            <= (intrudes(camera, +1) or zone.contains(camera.geometry))
        )

    sites = street.cameras[["geometry"]]
    planned = fv.plan(sites, targets, street.obstacles, height=6, vertical_fov=40, **terms)
    assert planned.summary["covered"]
    for camera in planned.cameras.itertuples():
        assert not any(intrudes(camera, -1, sign * camera.aim_slack) for sign in (-1, 1))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_the_covered_region(seed, tmp_path):
    street, rng = random_street(seed, tmp_path, 30), np.random.default_rng(seed)
    yard = shapely.Point(30, 30).buffer(18).difference(shapely.box(28, 28, 31, 33))
    path = shapely.LineString([(8, 12), (40, 25), (22, 50)])
    result = fv.plan(
        street.cameras[["geometry"]], layer([yard, path]), street.obstacles, cameras=10, spacing=4,
        height=2.2, vertical_fov=50, facing_angle=170, solver="greedy", **street.settings,
    )  # fmt: skip
    in_yard = rng.uniform(12, 48, (900, 2))
    in_yard = in_yard[shapely.contains_xy(yard, *in_yard.T)]
    on_path = shapely.get_coordinates(path.interpolate(rng.random(250), normalized=True))
    for xy, drawn in ((in_yard, result.covered_areas), (on_path, result.covered_lines)):
        region = drawn.geometry[0]
        claimed = shapely.dwithin(region, shapely.points(xy), 1e-6)
        wrong = claimed & ~street.covers(result.cameras, xy, +1, 170)
        wrong |= ~claimed & street.covers(result.cameras, xy, -1, 170)
        assert 0 < claimed.mean() < 1
        assert shapely.dwithin(region.boundary, shapely.points(xy[wrong]), 0.15).all()
    assert result.summary["covered_area"] == pytest.approx(result.covered_areas.area.sum())
    assert result.summary["covered_length"] == pytest.approx(result.covered_lines.length.sum())


@pytest.mark.parametrize("seed", range(4))
def test_a_tilted_plan_is_optimal_among_its_tilts_and_its_slack_is_true(seed, tmp_path):
    street, rng = random_street(2 * seed, tmp_path, 1), np.random.default_rng(seed)
    xy = rng.uniform(-14, 14, (25, 2))
    terms = {"mode": "point", "crs": "local", "height": 7, "fov": 70, "vertical_fov": 30}
    result = fv.plan(points([(0, 0)]), points(xy), **terms)
    (camera,) = result.cameras.itertuples()
    street.obstacles, street.trees = street.obstacles[:0], street.trees[:0]
    best = max(street.sees(camera, xy, -1, turn=turn).sum() for turn in np.arange(0, 360, 1.0))
    assert result.summary["covered"] >= best > 1
    assert result.summary["coverable"] == 25
    covered = result.targets["covered"].to_numpy()
    for sign in (-1, 1):
        assert street.sees(camera, xy, +1, turn=sign * camera.aim_slack)[covered].all()
    assert not street.sees(camera, xy, -1, turn=camera.aim_slack + 0.01)[covered].all()
