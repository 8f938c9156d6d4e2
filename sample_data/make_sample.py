"""Make the sample from the OpenStreetMap extract beside it, and draw the yard's site plan."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

import gis_fullview
from gis_fullview.generate.osm_scene import on_grid
from gis_fullview.reading.formats.osm import CREDIT
from gis_fullview.reading.formats.osm_shapes import LAYERS
from gis_fullview.reading.osm_themes import TAGS

CRS = "EPSG:3067"
SPOT = shapely.Point(385_497, 6_672_108)
# These are invented: a hub beside the square, and what a metre of trench costs.
HUB = shapely.Point(385_487, 6_672_083)
IN_A_ROAD = 150
IN_A_PATH = 100
PATHS = ("footway", "pedestrian", "path", "cycleway", "steps")


def read_extract(path: Path) -> gpd.GeoDataFrame:
    """Read the points, lines and areas as GDAL's driver gives them, with the tags as fields."""
    frames = [pyogrio.read_dataframe(path, layer, on_invalid="fix") for layer in LAYERS]
    found = pd.concat(frames, ignore_index=True)
    found["osm_id"] = found["osm_id"].fillna(found["osm_way_id"])
    for tag in TAGS:
        values = found["other_tags"].str.extract(f'"{tag}"=>"([^"]*)"', expand=False)
        found[tag] = found[tag].fillna(values) if tag in found else values
    return found


def layers(extract: Path) -> dict[str, gpd.GeoDataFrame]:
    """Pick the sample's layers. They are simpler than those of the scene command."""
    found = on_grid(read_extract(extract), CRS)
    underground = pd.to_numeric(found["layer"], errors="coerce") < 0
    found = found[~underground & found["tunnel"].isna() & found["indoor"].isna()]
    points, lines, areas = (found[shapely.get_dimensions(found.geometry) == d] for d in range(3))

    def pick(frame: gpd.GeoDataFrame, rows: pd.Series, *columns: str) -> gpd.GeoDataFrame:
        return frame.loc[rows, ["osm_id", *columns, "geometry"]].reset_index(drop=True)

    buildings = pick(
        areas, areas["building"].notna() & (areas["building"] != "roof"), "building", "height"
    )
    lamps = pick(points, points["highway"] == "street_lamp")
    sites = gis_fullview.make_sites(buildings, poles=lamps, on_buildings="facades")
    streets = gis_fullview.make_scene(extract).layers["streets"][["highway", "geometry"]]
    is_path = streets["highway"].fillna("pedestrian").isin(PATHS)
    streets = on_grid(streets.assign(price=np.where(is_path, IN_A_PATH, IN_A_ROAD)), CRS)
    signals = pick(points, points["highway"] == "traffic_signals")
    return {
        "sites": sites[["kind", "geometry"]].set_geometry(sites.geometry.set_precision(0.01)),
        "targets": pick(points, points["highway"] == "crossing"),
        "obstacles": buildings,
        "lamps": lamps,
        "footways": pick(lines, lines["highway"].isin(["footway", "pedestrian"]), "name"),
        "squares": pick(
            areas, (areas["highway"] == "pedestrian") | (areas["place"] == "square"), "name"
        ),
        "walls": pick(lines, lines["barrier"].isin(["wall", "retaining_wall"]), "height"),
        "cameras": pick(points, points["man_made"] == "surveillance", "height"),
        "private": pick(
            areas,
            areas["amenity"].isin(["school", "place_of_worship"])
            | (areas["leisure"] == "playground"),
            "name",
        ),
        "trees": pick(points, points["natural"] == "tree"),
        "streets": streets[["highway", "price", "geometry"]],
        "hubs": one_in_each_quarter(signals),
    }


def one_in_each_quarter(points: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Pick the point that is nearest to the middle of each quarter of their box."""
    west, south, east, north = points.total_bounds
    x, y = np.meshgrid(np.linspace(west, east, 5)[1::2], np.linspace(south, north, 5)[1::2])
    middles = shapely.points(x.ravel(), y.ravel())
    return points.iloc[points.sindex.nearest(middles, return_all=False)[1]]


def brief(squares: gpd.GeoDataFrame, buildings: gpd.GeoDataFrame) -> dict[str, gpd.GeoDataFrame]:
    """Make the tutorial's targets, each with fields that say what it needs, its homes and hub."""
    square = squares.loc[squares["name"] == "Lasipalatsinaukio", ["name", "geometry"]]
    spot = gpd.GeoDataFrame({"name": ["Meeting point"]}, geometry=[SPOT], crs=CRS)
    # The skylights in the square are mapped as buildings too.
    outline = square.union_all().convex_hull
    around = buildings.dwithin(outline, 60) & ~buildings.within(outline)
    return {
        "square": square.assign(mode="point", level="observe", must=0, weight=0.02),
        "spot": spot.assign(mode="full", level="recognise", must=1, weight=1.0),
        "homes": buildings.loc[around, ["osm_id", "geometry"]],
        "hub": gpd.GeoDataFrame({"name": ["Cabinet"]}, geometry=[HUB], crs=CRS),
    }


def draw_yard(target: Path) -> None:
    """Draw an invented site plan of 60 by 44 m, at 20 pixels to the metre."""
    figure = Figure(figsize=(12, 8.8), dpi=100)
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, 60), ylim=(-44, 0))
    ax.axis("off")
    parts = {
        "Yard": ((8, -33), 32, 24, "#F4F4F4"),
        "Store, 4 m": ((11, -16), 6, 4, "#D8D4CC"),
        "Neighbour's garden": ((43, -22), 11, 13, "#E8F0DC"),
    }
    for name, ((x, y), width, depth, colour) in parts.items():
        ax.add_patch(Rectangle((x, y), width, depth, facecolor=colour, edgecolor="k", linewidth=2))
        ax.text(
            x + width / 2, y + depth + (2.5 if name == "Yard" else 0.5), name, size=17, ha="center"
        )
    ax.plot([8, 28], [-39, -39], "k|-", linewidth=2, markersize=16, markeredgewidth=2)
    ax.text(18, -38.4, "20 m", size=17, ha="center")
    ax.annotate("N", (56, -34), (56, -41), size=17, ha="center", arrowprops={"color": "k"})
    figure.savefig(target, metadata={"Software": None})


def write(target: Path, made: dict[str, gpd.GeoDataFrame]) -> None:
    """Write a GeoPackage whose layers carry the data's credit."""
    target.unlink(missing_ok=True)
    for name, frame in made.items():
        options = {"DESCRIPTION": CREDIT, "SPATIAL_INDEX": "NO"}
        pyogrio.write_dataframe(
            frame, target, name, dataset_options={"VERSION": "1.2"}, layer_options=options
        )
        print(f"{name}: {len(frame):,}")


if __name__ == "__main__":
    folder = Path(__file__).parent
    city = layers(folder / "helsinki.osm.pbf")
    # Every published result is for these sites, so they stay as they are when `make_sites` changes.
    if (folder / "helsinki.gpkg").exists():
        city["sites"] = gpd.read_file(folder / "helsinki.gpkg", layer="sites")
    write(folder / "helsinki.gpkg", city)
    write(folder / "brief.gpkg", brief(city["squares"], city["obstacles"]))
    draw_yard(folder / "yard.png")
