"""Privacy masks, against rays that are cast through the pixels of an image."""

import numpy as np
import pytest
import shapely
from scenes import audit, covered, layer, origin, plan, points, random_scene

import gis_fullview as fv
from gis_fullview.report import totals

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
        assert camera.masked < len(np.unique(np.concatenate(found), axis=0)) / 1500 + 0.2
        parts = shapely.get_parts(mask)
        assert mask.is_valid and len(parts) <= 4
        assert mask.is_empty or (shapely.get_num_coordinates(parts) == 5).all()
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
    assert 8.3 < ground.covered_areas.total_bounds[3] < 8.42
    assert 8.3 < ground.views.total_bounds[3] < 8.42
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
    report = (tmp_path / "report.html").read_text("utf-8")
    corners = totals.corners_in_words(result.privacy_masks.geometry[0].geoms[0])
    assert "Number 1 (1)" in report and corners in report and "purple" in report


def in_image(camera, xy):
    """Give where the faces at some places lie in a barrel image, in shares from its top left."""
    east, north = (xy - camera.geometry.coords[0]).T
    off = np.arctan2(east, north) - np.radians(camera.azimuth)
    dip = np.arctan2(camera.height - 1.6, np.hypot(east, north))
    tilt = np.radians(camera.tilt)
    right = np.cos(dip) * np.sin(off)
    up = np.cos(dip) * np.cos(off) * np.sin(tilt) - np.sin(dip) * np.cos(tilt)
    ahead = np.cos(dip) * np.cos(off) * np.cos(tilt) + np.sin(dip) * np.sin(tilt)
    scale = np.degrees(np.arccos(ahead)) / np.hypot(right, up)
    return 0.5 + right * scale / camera.fov, 0.5 - up * scale / camera.vertical_fov


def many_gardens(seed):
    rng = np.random.default_rng(seed)
    gardens = layer(
        shapely.box(*xy, *(xy + 1.5)) for xy in rng.uniform([-20, 6], [20, 30], (14, 2))
    )
    terms = {"privacy_zones": gardens, "privacy": "mask", "privacy_height": 0.5, "lens": "barrel"}
    return terms | {"height": 9, "fov": 103, "vertical_fov": 55}


@pytest.mark.parametrize(("seed", "tilt"), [(0, 25), (1, 35), (2, 70)])
def test_nothing_that_counts_is_under_a_mask_at_any_aim_within_the_tolerance(seed, tilt):
    rng = np.random.default_rng(seed)
    yard = shapely.box(-20, 1, 20, 30)
    faces = rng.uniform([-20, 1], [20, 30], (400, 2))
    targets = layer([*shapely.points(faces), yard])
    terms = many_gardens(seed) | {"mode": "point", "aim_tolerance": seed}
    result = audit(origin(azimuth=0, tilt=tilt), targets, **terms)
    camera = result.cameras.iloc[0]
    mask = result.privacy_masks.geometry[0].buffer(-0.001)
    probes = rng.uniform([-20, 1], [20, 30], (5000, 2))
    ground = probes[shapely.contains_xy(result.covered_areas.geometry[0].buffer(-0.1), *probes.T)]
    counted = np.r_[faces[covered(result)[:400]], ground]
    assert len(ground) > 100 and (result.targets["reason_code"] == "mask").any()
    for error in (-seed, 0, seed):
        turned = camera.copy()
        turned["azimuth"] += error
        assert not shapely.contains_xy(mask, *in_image(turned, counted)).any()
    in_view = probes[shapely.contains_xy(result.views.geometry[0].buffer(-0.05), *probes.T)]
    assert not shapely.contains_xy(mask, *in_image(camera, in_view)).any()


def test_a_route_is_seen_only_outside_the_masks():
    walks = layer(shapely.LineString([(x, 30), (x / 5, 3)]) for x in np.linspace(-20, 20, 30))
    result = audit(origin(azimuth=0, tilt=30), walks, mode="route", **many_gardens(3))
    seen = shapely.get_coordinates(shapely.segmentize(result.seen_stretches.geometry.values, 0.2))
    mask = result.privacy_masks.geometry[0].buffer(-0.012)  # by half a pace
    assert len(seen) > 100 and (result.seen_stretches["length"] > 1.99).all()
    assert not shapely.contains_xy(mask, *in_image(result.cameras.iloc[0], seen)).any()


def test_the_masks_are_cut_round_a_face_rather_than_for_the_least_area():
    houses = layer(shapely.box(x, 20, x + 2, 22) for x in (-20, -12, -3, 1, 12))
    terms = {"privacy_zones": houses, "privacy": "mask", "privacy_height": 9, "mode": "point"}
    camera = origin(azimuth=0, tilt=10, height=4, fov=103, vertical_fov=55, lens="barrel")
    aside = audit(camera, points([(0, 3)]), **terms).privacy_masks.geometry[0]
    between = audit(camera, points([(0, 30)]), **terms)
    assert shapely.contains_xy(aside, *in_image(between.cameras.iloc[0], np.array([[0, 30]])))
    assert covered(between) == [True] and between.cameras["masked"][0] > aside.area


@pytest.mark.parametrize("demand", [{"required": "must"}, {"cover": "100%"}])
def test_what_must_be_covered_is_covered_under_the_fitted_masks(demand):
    # From the first site this face is a hair from the house, and under any mask that is drawn.
    sites = points([(0, 0), (0, 16)], price=[1, 2])
    face = points([(0, 8.39)], must=1)
    terms = {
        "privacy_zones": layer([shapely.box(-10, 14, -0.5, 15), shapely.box(-0.5, 14, 3, 14.2)])
    }
    terms |= {"privacy": "mask", "mode": "point", "height": 4, "vertical_fov": 50, "lens": "barrel"}
    terms |= {"camera_cost": "price", "budget": 2, **demand}
    alone = plan(sites[:1], face, **terms)
    assert covered(alone) == [False] and alone.summary["status"] != "optimal"
    assert alone.summary["alerts"].keys() & {"required_missed", "share_masked"}
    both = plan(sites, face, **terms)
    assert covered(both) == [True] and not both.summary["alerts"]


@pytest.mark.parametrize("zone", [shapely.box(14, 6, 30, 12), shapely.box(4, 16, 30, 22)])
def test_within_its_slack_a_cameras_masks_hide_the_zones(zone):
    terms = {"privacy_zones": layer([zone]), "privacy_height": TOP, "privacy_range": REACH}
    terms |= {"privacy": "mask", "mode": "point", "height": HEIGHT, "lens": "barrel"}
    result = plan(origin(), points([(0, 9)]), fov=84, vertical_fov=45, aim_tolerance=1, **terms)
    camera = result.cameras.iloc[0]
    masks = result.privacy_masks.union_all().buffer(1e-6)
    far_off = layer([shapely.box(900, 900, 901, 901)])
    assert 1 <= camera.aim_slack < 30
    for error in (-camera.aim_slack, camera.aim_slack):
        shown = rays_on_zones(camera, layer([zone]), far_off, error)
        assert shapely.intersects_xy(masks, *shown.T).all()


def test_with_no_heights_a_mask_hides_the_faces_level_with_the_zones_top():
    terms = {"privacy_zones": layer([shapely.box(-5, 15, 5, 25)]), "privacy": "mask"}
    assert covered(plan(origin(), points([(0, 20), (0, 10)]), mode="point", **terms)) == [False] * 2
    walk = layer([shapely.LineString([(0, 24), (0, 16)])])
    assert plan(origin(), walk, mode="route", **terms).summary["covered_routes"] == 0


def test_the_privacy_range_is_measured_along_the_ground():
    camera = origin(azimuth=0, tilt=30, fov=60, vertical_fov=40, height=12, max_range=25)
    terms = {"privacy_zones": layer([shapely.box(-10, 23, 10, 40)]), "privacy_height": 3}
    faces = points([(0, 24), (0, 22.9), (0, 15)])
    result = audit(camera, faces, privacy="mask", mode="point", lens="rectilinear", **terms)
    assert covered(result) == [False, False, True] and not result.summary["alerts"]


def test_a_zone_beneath_an_image_that_is_not_known_gets_a_mask_and_an_alert():
    terms = {"privacy_zones": layer([shapely.box(1, 5, 7, 12)]), "privacy": "mask", "height": 8}
    result = plan(origin(), points([(-1, 8), (-2, 10)]), mode="point", **terms)
    assert result.privacy_masks["zone_ids"].tolist() == ["1"]
    assert "`vertical_fov` and `lens`" in result.summary["alerts"]["masks_guessed"]
