"""From an OpenStreetMap extract to the layers of a first plan."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gis_fullview.errors import InputError
from gis_fullview.generate.sites import run_sites
from gis_fullview.reading.formats import osm
from gis_fullview.reading.osm_themes import (
    TAGS,
    camera_fields,
    in_theme,
    metres,
    tagged,
    walls_around,
)
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.control import Control

# Buildings, trees and sites are kept out to this many metres, because they bear on the area.
_MARGIN = 60.0
# In metres, where the tags do not say: a storey, the underside of a roof, and a passage's size.
_STOREY = 3.0
_ROOF_BASE = 3.0
_PASSAGE_WIDTH = 3.0
_PASSAGE_HEIGHT = 3.0
_ROOFS = ("roof", "carport", "canopy", "bridge")
# A larger file must come with a box, because all that is read is held in memory.
_MOST_BYTES_WHOLE = 100_000_000


def read_extract(path: Path, box: osm.Box | None, control: Control) -> gpd.GeoDataFrame:
    """Read an extract's points, lines and areas into one frame, in longitude and latitude."""
    if not path.is_file() or path.suffix.lower() not in (".osm", ".pbf"):
        raise InputError(f"{path}: there is no such .osm or .osm.pbf file.")
    if box is None and path.stat().st_size > _MOST_BYTES_WHOLE:
        raise InputError(f"{path.name} is too large to take whole. Give `bbox`.")
    frames = []
    with osm.opened(path) as plain:
        for number, layer in enumerate(osm.LAYERS):
            control.step(number / len(osm.LAYERS), "Reading OpenStreetMap")
            frame = osm.read_layer(plain, path.name, layer, TAGS.__contains__, bbox=box)
            frames.append(
                tagged(frame)[["osm_id", *TAGS, "geometry"]].astype(dict.fromkeys(TAGS, object))
            )
    whole = pd.concat(frames, ignore_index=True)
    if whole.empty:
        order = " The order of `bbox` is west, south, east, north." if box else ""
        raise InputError(f"{path.name} has nothing in that area.{order}")
    return whole


def on_grid(frame: gpd.GeoDataFrame, crs: object) -> gpd.GeoDataFrame:
    """Project features, make them valid, and round them to a centimetre."""
    frame = frame.to_crs(crs)
    shapes = frame.geometry.make_valid(method="structure", keep_collapsed=False)
    frame = frame.set_geometry(shapes.set_precision(0.01))
    return frame[frame.count_coordinates() > 0]


def make_layers(
    path: Path, bbox: str | Sequence[float] | None, control: Control
) -> dict[str, gpd.GeoDataFrame]:
    """Make a scene's layers, leaving out those that would be empty."""
    box = _box(bbox)
    found = read_extract(path, box and _grown(box), control.part(0, 0.6))
    found = pd.concat([found, walls_around(found)], ignore_index=True)
    area = gpd.GeoSeries([shapely.box(*(box or found.total_bounds))], crs=found.crs)
    crs = area.estimate_utm_crs()
    found = on_grid(found, crs)
    inner = area.segmentize(0.01).to_crs(crs).iloc[0]

    def pick(theme: str, *columns: str, clipped: bool = False) -> gpd.GeoDataFrame:
        rows = found.loc[in_theme(found, theme), ["osm_id", *columns, "geometry"]]
        return rows.clip(inner, keep_geom_type=True).sort_index() if clipped and len(rows) else rows

    control.step(0.6, "Making the layers")
    obstacles = _obstacles(pick("buildings", *TAGS), pick("passages", "width", "maxheight"))
    walls = pick("walls", "barrier", "height")
    trees = pick("trees", "height", "diameter_crown")
    layers = {
        "targets": pick("crossings", clipped=True),
        "obstacles": obstacles,
        "walls": walls.rename(columns={"barrier": "kind"}).assign(
            height=metres(walls["height"]), base=0.0
        ),
        "trees": trees.drop(columns="diameter_crown").assign(
            kind="tree",
            height=metres(trees["height"], 200),
            crown_radius=metres(trees["diameter_crown"], 200) / 2,
        ),
        "footways": pick("footways", "name", clipped=True),
        "squares": pick("squares", "name", clipped=True),
        "cameras": pick("cameras", "camera:type").assign(**camera_fields(pick("cameras", *TAGS))),
        "privacy_zones": pick("private", "name", "amenity", "leisure"),
    }
    if layers["targets"].empty:
        other = "squares" if len(layers["squares"]) else "footways"
        layers["targets"] = layers[other]
        taken = (
            f"its {other} are the targets" if len(layers[other]) else "draw the targets yourself"
        )
        control.log.warn(f"{path.name} has no crossings in that area, so {taken}.")
    sources = {"buildings": obstacles[obstacles["base"] == 0], "poles": pick("lamps")}
    if not (sources := {role: layer for role, layer in sources.items() if len(layer)}):
        raise InputError(f"{path.name} has no buildings or street lamps there to put cameras on.")
    sources |= {
        role: [] for role in ("buildings", "poles", "lines", "areas") if role not in sources
    }
    sites = run_sites(
        sources,
        Settings({"on_buildings": "facades"} if len(sources["buildings"]) else {}),
        control.part(0.7, 1),
    )
    near = sites.intersects(inner.buffer(_MARGIN))
    layers = {"sites": sites.loc[near].reindex(columns=["kind", "osm_id", "geometry"]), **layers}
    return {name: layer.reset_index(drop=True) for name, layer in layers.items() if len(layer)}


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


def _obstacles(buildings: gpd.GeoDataFrame, passages: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Give the buildings their heights and bases, and lift the parts that stand over a passage."""
    base = metres(buildings["min_height"]).fillna(metres(buildings["building:min_level"]) * _STOREY)
    height = metres(buildings["height"]).fillna(metres(buildings["building:levels"]) * _STOREY)
    is_roof = buildings["building"].isin(_ROOFS)
    base = base.fillna(is_roof * np.fmin(_ROOF_BASE, height - 0.3).clip(0))
    made = buildings[["osm_id", "name", "geometry"]].assign(
        kind=buildings["building"], height=height.where(height > base), base=base
    )
    grounded = made[made["base"] == 0]
    if grounded.empty or passages.empty:
        return made
    width = metres(passages["width"], 30).fillna(_PASSAGE_WIDTH)
    corridors = passages.buffer(width / 2, cap_style="square", join_style="mitre").to_numpy()
    headroom = metres(passages["maxheight"], 30).fillna(_PASSAGE_HEIGHT).to_numpy()
    building, passage = shapely.STRtree(corridors).query(grounded.geometry, "intersects")
    lifted = []
    for row in np.unique(building):
        whole = grounded.iloc[[row]]
        through = passage[building == row]
        cut = shapely.union_all(corridors[through])
        clear = headroom[through].min()
        made.loc[whole.index, "geometry"] = whole.difference(cut)
        if not whole["height"].iloc[0] <= clear:
            lifted.append(
                whole.set_geometry(whole.intersection(cut)).assign(kind="passage", base=clear)
            )
    made = pd.concat([made, *lifted]).explode(ignore_index=True)
    return made[made.area > 0.01]
