"""Terrain, canopy and surface rasters, as they really come."""

import subprocess
import sys

import numpy as np
import pyproj
import pytest
import shapely
from scenes import ROOT, SAMPLE, audit, covered, layer, origin, plan, points, random_scene
from streets import write_raster

import gis_fullview as fv

Y, X = np.mgrid[59.5:-60:-1, -59.5:60]
# A bank 3 m high runs from north to south, 10 m east of the origin.
BANK = 100 + np.maximum(3 - np.abs(X - 10.5), 0)
CAMERA, FACES = origin(fov=[360], height=[4], max_range=[40]), points([(-20, 0), (20, 0)])


def look(**settings):
    return audit(CAMERA, FACES, settings.pop("obstacles", None), mode="point", **settings)


def test_the_ground_hides_a_target_and_says_so(tmp_path):
    terrain = write_raster(tmp_path / "bank.tif", BANK)
    planned = plan(origin(), FACES, mode="point", height=4, fov=360, terrain=terrain)
    for result in (look(terrain=terrain), planned):
        assert covered(result) == [True, False]
        assert result.targets["reason"][1] == "the ground hides it"
        assert result.targets["ground"].tolist() == [100, 100]
        assert result.cameras["ground"].tolist() == [100]
    assert (
        covered(audit(CAMERA.assign(height=4.6), FACES, mode="point", terrain=terrain))
        == [True] * 2
    )
    assert look().cameras["ground"].isna().all()


def test_steepness_and_density_use_the_true_difference_in_height(tmp_path):
    slope = write_raster(tmp_path / "slope.tif", 100 + X / 2)
    result = look(terrain=slope, existing_pixels=6283, max_tilt=25)
    assert covered(result) == [False, True]
    assert result.sightlines["px_per_m"][0] == pytest.approx(1000 / np.hypot(20, 7.6), rel=1e-3)


def test_a_level_raster_gives_the_same_plan_as_none(tmp_path):
    level = write_raster(tmp_path / "level.tif", np.full((200, 200), 312.7))
    terms = {
        "cameras": 8,
        "height": 4,
        "vertical_fov": 50,
        "obstacle_height": 3,
        "solver": "greedy",
    }
    one, other = (plan(*random_scene(1), terrain=t, **terms).cameras for t in (None, level))
    assert len(one)
    assert one.drop(columns="ground").equals(other.drop(columns="ground"))


EAST, NORTH, FOOT = 590_000, 4_519_000, 1200 / 3937


def hills(x, y):
    return 40 + 3 * np.sin((x - EAST) / 9) * np.cos((y - NORTH) / 11)


def on_map(path, crs, cell, convert=lambda z: z, **profile):
    x, y = pyproj.Transformer.from_crs(32618, crs, always_xy=True).transform(EAST, NORTH)
    steps = np.arange(-119.5, 120)
    grid = np.meshgrid(x + steps * cell[0], y - steps * cell[1])
    z = hills(*pyproj.Transformer.from_crs(crs, 32618, always_xy=True).transform(*grid))
    profile = {"crs": crs, **profile}
    return write_raster(path, convert(z), x - 120 * cell[0], y + 120 * cell[1], cell, **profile)


@pytest.mark.parametrize(
    ("name", "crs", "cell", "profile", "settings"),
    [
        ("degrees.tif", 4326, (9e-6, 6e-6), {}, {}),
        ("oblong.tif", 32618, (0.5, 1), {}, {}),
        ("plane.tif", 2263, (2, 2), {"convert": lambda z: z / FOOT}, {"terrain_unit": "us-ft"}),
        ("band.tif", 32618, (1, 1), {"convert": lambda z: z / 0.3048, "unit": "ft"}, {}),
        ("compound.tif", "EPSG:2263+6360", (2, 2), {"convert": lambda z: z / FOOT}, {}),
        ("metres.tif", 2263, (2, 2), {}, {}),
        (
            "scaled.tif",
            32618,
            (1, 1),
            {"convert": lambda z: (100 * z - 3000).round().astype("int16"), "scale": (0.01, 30)},
            {},
        ),
        ("a!b;c.asc", 32618, (1, 1), {"driver": "AAIGrid"}, {"crs": "EPSG:32618"}),
    ],
)
def test_the_same_ground_in_any_form(name, crs, cell, profile, settings, tmp_path):
    written = on_map(tmp_path / f"raster{name[-4:]}", crs, cell, **profile).rename(tmp_path / name)
    xy = np.random.default_rng(0).uniform(-28, 28, (400, 2)) + np.array([EAST, NORTH])
    scene = points([(EAST, NORTH)], 32618, fov=[360], height=[2]), points(xy, 32618)
    plain = fv.audit(*scene, mode="point", terrain=on_map(tmp_path / "plain.tif", 32618, (1, 1)))
    result = fv.audit(*scene, mode="point", terrain=written, **settings)
    assert 0.2 < np.mean(covered(plain)) < 0.9
    assert (result.targets["covered"] != plain.targets["covered"]).sum() <= 2
    assert result.targets["ground"].to_numpy() == pytest.approx(hills(*xy.T), abs=0.02)
    assert ("mapped in feet" in str(result.summary["warnings"])) == (name == "metres.tif")


def vrt(path, source, size=120, at=0):
    path.write_text(
        f'<VRTDataset rasterXSize="{size}" rasterYSize="{size}">'
        f"<GeoTransform>{-60 - at},1,0,{60 + at},0,-1</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"><NoDataValue>-9999</NoDataValue><SimpleSource>'
        f'<SourceFilename relativeToVRT="1">{source}</SourceFilename><SourceBand>1</SourceBand>'
        '<SrcRect xOff="0" yOff="0" xSize="120" ySize="120"/>'
        f'<DstRect xOff="{at}" yOff="{at}" xSize="120" ySize="120"/>'
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )
    return path


def test_only_a_window_of_a_country_is_read(tmp_path):
    write_raster(tmp_path / "tile.tif", BANK)
    country = vrt(tmp_path / "country.vrt", "tile.tif", 1_000_000, 500_000)
    assert covered(look(terrain=country)) == [True, False]


@pytest.mark.parametrize(
    "source", ["/vsicurl/http://127.0.0.1:9/a.tif", "http://127.0.0.1:9/a.tif", "inner.vrt"]
)
def test_a_vrt_may_name_local_files_only(source, tmp_path):
    vrt(tmp_path / "inner.vrt", "/vsis3/bucket/a.tif")
    with pytest.raises(fv.InputError, match="not a file on this machine"):
        look(terrain=vrt(tmp_path / "outer.vrt", source))


@pytest.mark.parametrize(
    ("value", "nodata"), [(-9999, -9999), (-9999, None), (np.nan, None), (0, 0)]
)
def test_small_holes_are_filled_and_large_ones_refused(value, nodata, tmp_path):
    def holed(radius):
        values = np.where(np.hypot(X + 20, Y) < radius, value, BANK)
        return write_raster(tmp_path / "holed.tif", values, nodata=nodata)

    result = look(terrain=holed(3))
    assert result.targets["ground"].tolist() == pytest.approx([100, 100])
    assert "small holes, as near -20, 0" in str(result.summary["warnings"]).replace("-0", "0")
    with pytest.raises(fv.InputError, match=r"no data near -20, -?0.*Fill NoData"):
        look(terrain=holed(9))


def test_a_raster_that_stops_short(tmp_path):
    west = write_raster(tmp_path / "west.tif", BANK[:, :70])
    with pytest.raises(fv.InputError, match=r"stops short of targets, feature 1, to its east"):
        look(terrain=west)
    result = plan(points([(0, 0), (15, 0)]), FACES[:1], mode="point", terrain=west)
    assert (result.summary["left_out"], covered(result)) == (1, [True])
    with pytest.raises(fv.InputError, match="does not overlap"):
        look(terrain=write_raster(tmp_path / "far.tif", BANK, west=5000))


def test_files_that_are_not_heights(tmp_path):
    shade = write_raster(tmp_path / "shade.tif", (180 + 20 * np.sin(X)).astype("uint8"))
    colours = write_raster(tmp_path / "photo.tif", BANK.astype("uint8"), count=3, photometric="RGB")
    (tmp_path / "torn.tif").write_bytes(shade.read_bytes()[:300])
    for settings, message in [
        ({"terrain": shade}, "shade.tif is a picture"),
        ({"terrain": colours}, "photo.tif is a picture"),
        ({"canopy": shade}, "too high for the trees"),
        ({"terrain": tmp_path / "torn.tif"}, "torn.tif"),
        ({"terrain": tmp_path / "none.tif"}, "no such file"),
        ({"surface": shade}, "`surface` needs `terrain`"),
    ]:
        with pytest.raises(fv.InputError, match=message):
            look(**settings)
    with pytest.raises(fv.InputError, match=r"bank.tif has no CRS. Set `crs`"):
        fv.audit(
            CAMERA.set_crs(32618),
            FACES.set_crs(32618),
            terrain=write_raster(tmp_path / "bank.tif", BANK),
        )


def test_views_pass_beneath_a_canopy(tmp_path):
    canopy = write_raster(tmp_path / "canopy.tif", 9.0 * (np.hypot(X - 6, Y) < 3))
    result = look(canopy=canopy)
    assert (covered(result), result.targets["reason"][1]) == ([True, False], "a tree hides it")
    assert result.trees.contains(shapely.Point(6, 0)).tolist() == [True]
    assert covered(look(canopy=canopy, crown_base=3.8)) == [True, True]


def test_a_surface_gives_roofs_and_trees_but_buries_no_facade(tmp_path):
    # The shed's blurred roof reaches over the camera, which stands half a metre from its wall.
    shed = layer([shapely.box(-8, -4, -0.5, 4)])
    ground = write_raster(tmp_path / "ground.tif", X * 0 + 100)

    def lidar(roof, tree):
        values = (
            100
            + roof * ((np.abs(X + 4) < 5.5) & (np.abs(Y) < 5.5))
            + tree * (np.hypot(X - 8, Y) < 3)
        )
        return write_raster(tmp_path / "lidar.tif", values)

    low = look(obstacles=shed, terrain=ground, surface=lidar(2.5, 9))
    assert (covered(low), low.buildings["height"][0]) == ([True, False], 2.5)
    assert covered(look(obstacles=shed, terrain=ground, surface=lidar(8.0, 0))) == [False, True]
    warnings = look(obstacles=shed, terrain=lidar(8.0, 0)).summary["warnings"]
    assert "looks like a surface model" in str(warnings)


def test_trees_as_points_and_as_crowns():
    tree = points([(6, 0)], tall=[2])
    result = look(trees=tree)
    assert (covered(result), result.targets["reason"][1]) == ([True, False], "a tree hides it")
    assert "`tree_height` 12 m, `crown_base` 2.5 m, `crown_radius` 3 m" in str(
        result.summary["warnings"]
    )
    assert covered(look(trees=tree, tree_height="tall")) == [True, True]
    assert covered(look(trees=layer([shapely.box(12.6, -2, 16, 2)]))) == [True, True]
    assert covered(look(trees=layer([shapely.box(12.4, -2, 16, 2)]))) == [True, False]
    buried = look(trees=tree, crown_radius=7)
    assert (covered(buried), buried.views.area[0]) == ([False, False], 0)
    assert "rules out 1 existing camera" in str(buried.summary["notes"])


def test_the_hilly_sample():
    folder = ROOT / "sample_data" / "harlem"
    scene, terms = (
        [folder / "scene.gpkg"] * 3,
        {"height": 4, "mode": "point", "cameras": 5, "solver": "greedy"},
    )
    flat = fv.plan(*scene, **terms)
    real = fv.audit(
        flat.cameras,
        *scene[1:],
        mode="point",
        terrain=folder / "terrain.tif",
        canopy=folder / "canopy.tif",
    )
    assert 0 < real.summary["covered"] < flat.summary["covered"]
    assert {"a tree hides it", "the ground hides it"} <= set(real.targets["reason"].dropna())


@pytest.mark.slow
def test_a_run_with_no_raster_does_not_import_rasterio():
    script = (
        "import sys, gis_fullview as fv; city = sys.argv[1];fv.audit(city + ':cameras', city, "
        "trees=city); print('rasterio' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script, SAMPLE], capture_output=True, text=True)
    assert done.stdout == "False\n"
