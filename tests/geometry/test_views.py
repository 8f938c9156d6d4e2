"""The ground that a camera sees, as a polygon."""

import numpy as np
import pytest
import shapely
from scenes import (
    audit,
    layer,
    origin,
    points,
    random_scene,
)


def test_views_are_cut_by_obstacles():
    wall = layer([shapely.box(-50, 10, 50, 12)])
    view = audit(origin(azimuth=[0]), points([(0, 5)]), wall).views.geometry[0]
    assert view.area == pytest.approx(100, rel=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_views_hold_exactly_the_targets_that_are_seen(seed):
    sites, _, obstacles = random_scene(seed, 6, buildings=10)
    rng = np.random.default_rng(seed)
    cameras = sites.assign(
        azimuth=rng.uniform(0, 360, 6),
        fov=[70, 200, 360] * 2,
        height=[1, 1, 4, 4, 9, 9],
        min_range=3,
    )
    obstacles["height"] = rng.choice([0.5, 1.3, 2, 3, 6, np.nan], 10)
    targets = points(rng.uniform(0, 60, (1500, 2)))
    result = audit(cameras, targets, obstacles, obstacle_height="height")
    for view in result.views.itertuples():
        seen = result.targets["target_id"].isin(
            result.sightlines.query(f"camera_id == {view.camera_id}")["target_id"]
        )
        clear_cut = ~targets.dwithin(view.geometry.boundary, 0.02)
        assert (targets.within(view.geometry) == seen)[clear_cut].all()
