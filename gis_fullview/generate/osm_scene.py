"""From an OpenStreetMap extract to the layers of a first plan."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gis_fullview.errors import InputError
from gis_fullview.generate.osm_account import account
from gis_fullview.generate.osm_obstacles import with_sizes
from gis_fullview.generate.osm_streets import pavements, trench_ways, whereabouts
from gis_fullview.generate.sites import run_sites
from gis_fullview.reading.formats import osm, osm_shapes
from gis_fullview.reading.osm_themes import (
    TAGS,
    camera_fields,
    in_theme,
    metres,
    private_places,
    tagged,
    walls_around,
)
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.control import Control
from gis_fullview.support.log import Log

# Buildings, trees, streets and sites this many metres outside the area still bear on it.
_MARGIN = 60.0
# A row of trees gets one at least every so many metres.
_TREE_SPACING = 6.0
# A lamp this many metres inside a building is not on its wall.
_INDOORS = 0.9
# Where the pavements are mapped, footways are more than this share of all the ways.
_FEW_FOOTWAYS = 0.3
# A larger file must come with a box, because all that is read is held in memory.
_MOST_BYTES_WHOLE = 100_000_000

Layers = dict[str, gpd.GeoDataFrame]


def on_grid(frame: gpd.GeoDataFrame, crs: object) -> gpd.GeoDataFrame:
    """Project features, make them valid, and round them to a centimetre."""
    frame = frame.to_crs(crs)
    shapes = frame.geometry.make_valid(method="structure", keep_collapsed=False)
    frame = frame.set_geometry(shapes.set_precision(0.01))
    return frame[frame.count_coordinates() > 0]


def make_layers(
    path: Path, bbox: str | Sequence[float] | None, control: Control
) -> tuple[Layers, list[dict[str, Any]]]:
    """Make a scene's layers, leaving out those that would be empty, and give its account."""
    control.step(0, "Reading OpenStreetMap")
    features, area, deleted = _read(path, _box(bbox), control.log)
    crs = area.estimate_utm_crs()
    inner = area.segmentize(0.01).to_crs(crs).iloc[0]

    control.step(0.6, "Making the layers")
    found = on_grid(pd.concat([features, walls_around(features)]), crs)
    layers = _themed(found, on_grid(private_places(features), crs), inner)
    buildings = layers["obstacles"]
    layers["obstacles"] = with_sizes(buildings, _pick(found, "passages", "width", "maxheight"))
    grounded = layers["obstacles"][layers["obstacles"]["base"] == 0]
    lost = _leave_out_strays(layers, inner, grounded)
    taken = {name: layer.index for name, layer in {**layers, "obstacles": buildings}.items()}

    if layers["targets"].empty:
        other = next((x for x in ("squares", "footways") if len(layers[x])), "streets")
        layers["targets"] = layers[other]
        said = f"its {other} are the targets" if len(layers[other]) else "draw the targets yourself"
        control.log.warn(f"{path.name} has no crossings in that area, so {said}.")
    _warn_of_few_footways(path, layers, inner, control.log)
    sites = _sites(path, grounded, layers["sites"], control.part(0.7, 1))
    # A camera on a site beneath a roof would be inside that roof, at the usual heights.
    overhead = layers["obstacles"][layers["obstacles"]["base"] > 0]
    sites = sites.drop(
        sites.index[overhead.sindex.query(sites.geometry, "dwithin", distance=0.02)[0]]
    )
    sites = sites[sites.intersects(inner.buffer(_MARGIN))]
    layers["sites"] = sites.assign(**whereabouts(sites, found, _pick(found, "streets", "name")))
    filled = {name: layer.reset_index(drop=True) for name, layer in layers.items() if len(layer)}
    return filled, account(features, taken, lost, deleted)


def _read(path: Path, box: osm.Box | None, log: Log) -> tuple[gpd.GeoDataFrame, gpd.GeoSeries, int]:
    """Give the features, the area that they are a whole map of, and how many were deleted."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    if box is None and path.stat().st_size > _MOST_BYTES_WHOLE:
        raise InputError(f"{path.name} is too large to take whole. Give `bbox`.")
    elements = osm.read_elements(path, box, log)
    features = tagged(osm_shapes.as_frame(osm_shapes.features(elements), TAGS.__contains__, False))
    if box:
        near = features.envelope.intersects(shapely.box(*_grown(box)))
        features = features[near | features.geometry.isna()]
    if features.geometry.isna().all():
        order = " The order of `bbox` is west, south, east, north." if box else ""
        raise InputError(f"{path.name} has nothing in that area.{order}")
    area = shapely.box(*(box or _grown(tuple(features.total_bounds))))
    # A download holds the whole of each way that enters its bounds, but nothing else beyond them.
    mapped = area.intersection(shapely.union_all([shapely.box(*each) for each in elements.bounds]))
    return features, gpd.GeoSeries([mapped if mapped.area else area], crs=4326), elements.deleted


def _pick(found: gpd.GeoDataFrame, theme: str, *columns: str) -> gpd.GeoDataFrame:
    # A walled area and its outline share an id, so rows are picked by position.
    rows = in_theme(found.reset_index(drop=True), theme).to_numpy()
    return found.loc[rows, ["osm_id", *columns, "geometry"]]


def _themed(found: gpd.GeoDataFrame, zones: gpd.GeoDataFrame, area: shapely.Polygon) -> Layers:
    """Sort the features into layers. Each row keeps the index of its feature."""
    walls = _pick(found, "walls", "barrier", "height")
    rows = _pick(found, "tree rows", "height", "diameter_crown")
    rows = rows.set_geometry(rows.segmentize(_TREE_SPACING).extract_unique_points()).explode()
    trees = pd.concat([_pick(found, "trees", "height", "diameter_crown"), rows])
    footways = _pick(found, "footways", "name", "bridge")
    streets = _pick(found, "streets", *TAGS)
    cameras = _pick(found, "cameras", *TAGS)
    return {
        "sites": _pick(found, "lamps"),
        "targets": _pick(found, "crossings"),
        "obstacles": _pick(found, "buildings", *TAGS),
        "walls": walls.rename(columns={"barrier": "kind"}).assign(
            height=metres(walls["height"]), base=0.0
        ),
        "trees": trees.drop(columns="diameter_crown").assign(
            kind="tree",
            height=metres(trees["height"], 200),
            crown_radius=metres(trees["diameter_crown"], 200) / 2,
        ),
        "footways": pd.concat([footways, pavements(streets, footways)[footways.columns]]),
        "streets": trench_ways(
            _pick(found, "trenchable", "highway", "name", "bridge"),
            _pick(found, "squares", "highway", "name", "bridge"),
            area.buffer(_MARGIN),
        ),
        "squares": _pick(found, "squares", "name"),
        "ends": _pick(found, "ends", "name"),
        "cameras": cameras[["osm_id", "camera:type", "geometry"]].assign(**camera_fields(cameras)),
        "privacy_zones": zones[["osm_id", "name", "amenity", "leisure", "building", "geometry"]],
    }


def _warn_of_few_footways(path: Path, layers: Layers, area: shapely.Polygon, log: Log) -> None:
    streets = layers["streets"].intersection(area).length.sum()
    if layers["footways"].length.sum() < _FEW_FOOTWAYS * streets:
        log.warn(
            f"{path.name} maps few pavements, so the layer footways leaves out most of where "
            "people walk. Use the layer streets for routes, or as the targets."
        )


def _leave_out_strays(layers: Layers, area: shapely.Polygon, solid: gpd.GeoDataFrame) -> pd.Series:
    """Cut the layers to the area, and drop points in buildings. Give each lost feature's reason."""
    lost: dict[int, str] = {}
    for name in ("targets", "footways", "squares", "ends"):
        whole = layers[name]
        if len(whole):
            kept = whole.reset_index().clip(area, keep_geom_type=True).sort_index()
            layers[name] = kept.set_index("index")
        lost |= dict.fromkeys(whole.index.difference(layers[name].index), "outside the area")
    blocks = shapely.get_parts(solid.union_all())
    for name, depth in (("targets", 0), ("sites", _INDOORS)):
        index = shapely.STRtree(shapely.buffer(blocks, -depth))
        indoors = layers[name].index[index.query(layers[name].geometry, "intersects")[0]]
        layers[name] = layers[name].drop(indoors)
        lost |= dict.fromkeys(indoors, "inside a building")
    return pd.Series(lost, dtype=object)


def _sites(
    path: Path, buildings: gpd.GeoDataFrame, lamps: gpd.GeoDataFrame, control: Control
) -> gpd.GeoDataFrame:
    """Make sites on the facades and the lamps."""
    if buildings.empty and lamps.empty:
        raise InputError(f"{path.name} has no buildings or street lamps there to put cameras on.")
    sources = {"buildings": buildings, "poles": lamps, "lines": [], "areas": []}
    sites = run_sites(
        {role: layer if len(layer) else [] for role, layer in sources.items()},
        Settings({"on_buildings": "facades"} if len(buildings) else {}),
        control,
    )
    return sites.reindex(columns=["kind", "osm_id", "geometry"])


def _box(bbox: str | Sequence[float] | None) -> osm.Box | None:
    if bbox is None:
        return None
    with suppress(ValueError, TypeError):
        parts = bbox.replace(",", " ").split() if isinstance(bbox, str) else bbox
        west, south, east, north = map(float, parts)
        if -180 <= west < east <= 180 and -80 <= south < north <= 84:
            return west, south, east, north
    raise InputError(
        f"`bbox` cannot be {bbox!r}. Give the west, south, east and north edges in degrees, such "
        "as 24.935,60.165,24.945,60.172."
    )


def _grown(box: osm.Box) -> osm.Box:
    west, south, east, north = box
    up = _MARGIN / 111_000
    across = up / np.cos(np.radians(south))
    return west - across, south - up, east + across, north + up
