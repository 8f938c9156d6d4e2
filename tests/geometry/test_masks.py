"""Privacy masks, against rays that are cast through the pixels of an image."""

import numpy as np
import pytest
import shapely
from scenes import audit, covered, layer, origin, plan, points, random_scene

import gis_fullview as fv

TOP, HEIGHT, REACH = 6, 5, 45
HOUSE = layer([shapely.box(-10, 14, 10, 20)], name=["Number 1"])


def rays_on_zones(camera, zones, buildings, error=0):
    """Cast a ray through each of some pixels of a barrel image, with no code of the engine's.

    Gives the pixels, as shares from the top left, whose rays meet a zone.
    """
    pixels = np.random.default_rng(0).uniform(0, 1, (1500, 2))
    pixels[:300] = np.where(
        np.arange(300)[:, None] % 2 == [0, 1], pixels[:300].round(), pixels[:300]
    )
    right, up = ((pixels - 0.5) * np.radians([camera.fov, -camera.vertical_fov])).T
    angle = np.hypot(right, up)
    right, up, ahead = right * np.sinc(angle / np.pi), up * np.sinc(angle / np.pi), np.cos(angle)
    tilt, turn = np.radians([camera.tilt, camera.azimuth + error])
    level = ahead * np.cos(tilt) + up * np.sin(tilt)
    east, north = (
        level * np.sin(turn) + right * np.cos(turn),
        level * np.cos(turn) - right * np.sin(turn),
    )
    steps = np.arange(0.1, REACH, 0.1)[:, None]
    x, y = camera.geometry.x + steps * east, camera.geometry.y + steps * north
    z = HEIGHT + steps * (up * np.cos(tilt) - ahead * np.sin(tilt))
    stopped = np.maximum.accumulate(
        (z < 0) | shapely.contains_xy(buildings.union_all().buffer(0.1), x, y)
    )
    meets = ~stopped & (z <= TOP) & shapely.contains_xy(zones.union_all(), x, y)
    return pixels[meets.any(axis=0)]


def scene(seed):
    sites, targets, buildings = random_scene(seed, sites=10, buildings=3)
    corners = np.random.default_rng(seed + 99).uniform(-5, 60, (3, 2))
    zones = layer([shapely.box(*corner, *(corner + 7)) for corner in corners])
    terms = {
        "privacy_zones": zones,
        "privacy_height": TOP,
        "privacy_range": REACH,
        "height": HEIGHT,
    }
    return (
        sites,
        targets,
        buildings,
        terms | {"mode": "point", "lens": "barrel", "aim_tolerance": 2},
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_no_ray_outside_a_mask_meets_a_zone(seed):
    sites, targets, buildings, terms = scene(seed)
    rng = np.random.default_rng(seed)
    cameras = sites.assign(
        azimuth=rng.uniform(0, 360, 10), tilt=rng.uniform(0, 75, 10), fov=rng.uniform(40, 150, 10)
    ).eval("vertical_fov = fov * 0.55")
    result = audit(cameras, targets, buildings, privacy="mask", **terms)
    masks = result.privacy_masks.set_index("camera_id").geometry
    shown = 0
    for camera in result.cameras.itertuples():
        found = [
            rays_on_zones(camera, terms["privacy_zones"], buildings, error) for error in (-2, 2)
        ]
        mask = masks.get(camera.camera_id, shapely.Polygon())
        assert shapely.intersects_xy(mask, *np.concatenate(found).T).all()
        assert camera.masked == pytest.approx(mask.area)
        assert camera.masked < len(np.unique(np.concatenate(found), axis=0)) / 1500 + 0.12
        shown += len(found[0])
    assert shown > 50 and not result.cameras["intrudes"].any()


@pytest.mark.parametrize("seed", range(4))
def test_no_ray_of_an_avoiding_camera_meets_a_zone(seed):
    sites, targets, buildings, terms = scene(seed)
    result = plan(sites, targets, buildings, fov=100, vertical_fov=55, **terms)
    assert len(result.cameras)
    for camera in result.cameras.itertuples():
        for error in (-2, 2):
            assert not len(rays_on_zones(camera, terms["privacy_zones"], buildings, error))


def test_a_mask_hides_whoever_stands_in_front_of_the_zone():
    # From 4 m up, the ray through a face reaches the ground at 5/3 of its distance.
    targets = points([(0, 8), (0, 9), (0, 25), (14, 14)])
    terms = {"mode": "point", "privacy_zones": HOUSE, "privacy": "mask", "height": 4, "fov": 100}
    result = audit(origin(azimuth=[0]), targets, privacy_height=8, **terms)
    assert covered(result) == [True, False, False, True]
    assert result.targets["reason_code"].dropna().tolist() == ["mask"] * 2
    assert result.views.union_all().intersects(targets.geometry).tolist() == covered(result)

    fence = layer([shapely.LineString([(-20, 12), (20, 12)])])
    assert covered(audit(origin(azimuth=[0]), targets[:2], fence, **terms)) == [True, True]
    assert covered(audit(origin(azimuth=[0]), targets[:2], privacy_range=1, range=12, **terms)) == [
        True,
        True,
    ]


def test_the_ground_the_views_and_a_route_all_stop_at_a_mask():
    terms = {"privacy_zones": HOUSE, "privacy": "mask", "height": 4, "fov": 20}
    ground = audit(
        origin(azimuth=[0]), layer([shapely.box(-5, 0, 5, 14)]), HOUSE, mode="point", **terms
    )
    assert ground.covered_areas.total_bounds[3] == pytest.approx(8.4, abs=0.05)
    assert ground.views.total_bounds[3] == pytest.approx(8.4, abs=0.05)
    walk = audit(
        origin(azimuth=[0]),
        layer([shapely.LineString([(0, 13), (0, 1)])]),
        HOUSE,
        mode="route",
        **terms,
    )
    assert walk.seen_stretches.total_bounds[3] == pytest.approx(8.4, abs=0.2)


def test_a_school_is_avoided_while_homes_are_masked(tmp_path):
    zones = layer(
        [HOUSE.geometry[0], shapely.box(-10, -20, 10, -14)],
        name=["Number 1", None],
        rule=["mask", "avoid"],
    )
    terms = {"mode": "point", "privacy_zones": zones, "height": 4, "per_site": 2}
    targets = points([(0, 6), (0, -6)])
    avoiding = plan(origin(), targets, fov=150, **terms)
    assert not any(covered(avoiding)) and "Set `privacy` to mask" in str(avoiding.summary["notes"])

    plan(origin(), targets, fov=150, privacy="rule", **terms).to_file(tmp_path / "plan.gpkg")
    result = fv.read_plan(tmp_path / "plan.gpkg")
    assert covered(result) == [True, False]
    assert result.privacy_masks["zone_ids"].tolist() == ["1"]
    assert (
        fv.audit(from_plan=result).cameras["masked"].tolist() == result.cameras["masked"].tolist()
    )
    result.to_html(tmp_path / "report.html")
    result.to_pdf(tmp_path / "sheets.pdf")
    assert "Number 1 (1)" in (tmp_path / "report.html").read_text("utf-8")
