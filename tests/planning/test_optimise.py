"""Streets, camera models, money, heights, existing cameras and privacy, on paper."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scenes import around, at, audit, covered, layer, on_earth, origin, plan, points, random_scene

import gis_fullview as fv

MODELS = pd.DataFrame(
    {"model": ["wide", "long"], "pixels": [1920, 1920], "fov": [90, 20], "cost": [100, 300]}
)


def test_the_solver_picks_the_model():
    def models(targets, **settings):
        return (
            plan(origin(), targets, mode="point", catalogue=MODELS, quality=100, **settings)
            .cameras["model"]
            .tolist()
        )

    assert models(around([0, 60], 9)) == ["wide"]
    assert models(around([0], 50)) == ["long"]
    assert models(around([0], 9)) == ["wide"]
    assert models(around([0], 50), range=45) == []


def test_a_site_is_paid_for_once():
    settings = {"mode": "point", "camera_cost": 10, "site_cost": 100, "budget": 125}
    sites, targets = points([(0, 0), (0, 1)]), around([90, 270])
    assert plan(sites, targets, **settings).summary["covered"] == 1
    result = plan(sites, targets, per_site=2, **settings)
    assert (result.summary["covered"], result.summary["cost"]) == (2, 120)
    assert result.cameras["site_cost"].tolist() == [100, 0]


def test_costs_and_ranges_may_be_fields():
    sites = points(
        [(0, 10), (0, 20), (0, 30)], fee=["5", "€1", None], reach=["15 m", "60 ft", "35"]
    )
    result = plan(sites, origin(), mode="point", site_cost="fee or 3", range="reach", cover=1)
    assert (result.cameras["site_id"].tolist(), result.summary["cost"]) == ([2], 3)


def test_existing_cameras_are_kept_and_free():
    old = around([0, 120], azimuth=[180, 300])
    result = plan(around([240, 0]), origin(), existing=old, cameras=1, camera_cost=7)
    assert covered(result) == [True]
    assert result.cameras["kind"].tolist() == ["new", "existing", "existing"]
    assert (result.summary["cost"], result.summary["new_cameras"]) == (7, 1)


def test_reaiming_turns_only_the_cameras_that_need_it():
    old = around([0, 120, 240, 300], azimuth=["170", "N", None, None])
    assert covered(audit(old, origin())) == [False]
    cameras = plan(None, origin(), existing=old, reaim=True).cameras
    assert cameras["kind"].tolist() == ["existing", "reaimed", "reaimed", "existing"]
    assert cameras["azimuth"].tolist() == pytest.approx([170, 300, 60, np.nan], nan_ok=True)
    assert cameras["old_azimuth"].tolist() == pytest.approx([170, 0, np.nan, np.nan], nan_ok=True)


def test_aim_tolerance_holds_when_every_camera_is_off():
    assert plan(origin(), around([0, 81]), mode="point", aim_tolerance=5).summary["covered"] == 1
    sites, targets, obstacles = random_scene(2)
    result = plan(sites, targets, obstacles, cameras=8, aim_tolerance=6, solver="greedy")
    assert result.cameras["aim_slack"].min() >= 6
    for seed in range(5):
        off = np.random.default_rng(seed).choice([-6, 6], len(result.cameras))
        built = audit(
            result.cameras.assign(azimuth=(result.cameras["azimuth"] + off) % 360),
            targets,
            obstacles,
        )
        assert built.targets["covered"][result.targets["covered"]].all()


CLUSTERS = points([at(b, 10, (100 * i, 0)) for i in range(4) for b in (0, 120, 240)])
CENTRES = points([(100 * i, 0) for i in range(5)], weight=[4, 3, 2, 1, 50])


@pytest.mark.parametrize("solver", ["auto", "milp", "search", "greedy"])
@pytest.mark.parametrize(("share", "cameras"), [("40%", 3), ("70%", 6), (0.71, 9), (1, 12)])
def test_cover_finds_the_fewest_cameras(share, cameras, solver):
    summary = plan(CLUSTERS, CENTRES, weight_field="weight", cover=share, solver=solver).summary
    assert summary["lower_bound"] <= summary["cameras"] == cameras
    assert summary["status"] == "optimal" or solver in ("search", "greedy")


def test_a_whole_share_leaves_out_no_target_however_light():
    targets = CENTRES[:3].assign(weight=[2e9, 1, 1])
    assert all(covered(plan(CLUSTERS, targets, weight_field="weight", cover=1)))


def test_a_share_out_of_reach_is_explained():
    with pytest.raises(fv.InputError, match=r"cannot be reached.*none covers more than 50%"):
        plan(origin(), around([0, 180]), mode="point", cover=1)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_an_audit_reproduces_a_written_plan(seed, tmp_path):
    sites, _, obstacles = random_scene(seed, 50)
    street = layer([shapely.LineString([(10, 12), (45, 30), (20, 50)])])
    sites, street, obstacles = (
        on_earth(frame, 151, -34, 3857) for frame in (sites, street, obstacles)
    )
    terms = {
        "mode": ("full", "along", "point")[seed % 3],
        "quality": 30,
        "max_tilt": 30,
        "aim_tolerance": 2,
        "spacing": 2,
        "obstacle_height": 2.5,
    }
    models = MODELS.assign(aspect="16:9")
    result = fv.plan(
        sites,
        street,
        obstacles,
        catalogue=models,
        budget=1500,
        height=5,
        per_site=2,
        solver="greedy",
        **terms,
    )
    result.to_file(tmp_path / "plan.gpkg")
    again = fv.audit(tmp_path / "plan.gpkg", street, obstacles, **terms)
    assert any(covered(result))
    assert covered(again) == covered(result)
    assert again.cameras["aim_slack"].to_numpy() == pytest.approx(
        result.cameras["aim_slack"].to_numpy()
    )
    assert not again.summary["warnings"]
    assert "planned with" in str(
        fv.audit(tmp_path / "plan.gpkg", street, obstacles).summary["warnings"]
    )
