"""Candidate sites on buildings, along lines and on open ground, merged with existing poles."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from gis_fullview.errors import InputError
from gis_fullview.geometry.shapes.corners import corners
from gis_fullview.geometry.shapes.sampling import sample
from gis_fullview.geometry.surroundings.obstacles import Obstacles
from gis_fullview.reading.attributes import frame, stack
from gis_fullview.reading.crs import on_map
from gis_fullview.reading.loading import all_shapes, load_layers
from gis_fullview.reading.sources import Reader, Sources
from gis_fullview.scene.cameras.snapping import SAME_PLACE, near_duplicates, snap_outside
from gis_fullview.scene.cameras.suggested import on_buildings
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.unused import unused_in_placing, warn_of_unused
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted, listed

_ROLES = ("buildings", "lines", "poles", "areas")
# A made site gives way to one that is nearer than this share of the spacing.
_LEAST_SEPARATION = 0.2
# No new pole stands within this many metres of a building.
_CLEAR_OF_WALLS = 1.0


def run_sites(
    sources: Mapping[str, Sources], settings: Settings, control: Control
) -> gpd.GeoDataFrame:
    """Make the sites, with the poles first."""
    reader = Reader(settings, control.log)
    layers, projection = load_layers(sources, reader, _ROLES, _ROLES, control.part(0, 0.5))
    idle = unused_in_placing(settings, [role for role in layers if layers[role]])
    warn_of_unused(settings, idle, reader.used, control.log)
    control.step(0.5, "Placing sites")
    buildings = all_shapes(layers["buildings"])
    obstacles = Obstacles.endless(buildings)
    poles = [
        snap_outside(parts, np.zeros(len(parts.shapes)), obstacles, "pole", control.log)[0]
        for parts in layers["poles"]
    ]
    pole_xy = shapely.get_coordinates(all_shapes(poles))
    repeated = near_duplicates(pole_xy, SAME_PLACE)
    if repeated.any():
        control.log.warn(
            f"Left out {counted(repeated.sum(), 'pole')} in the same place as an earlier one.",
            left_out=repeated.sum(),
        )

    made = on_buildings(obstacles, settings)
    made["line"] = _on_lines(all_shapes(layers["lines"]), obstacles, settings, control.log)
    made["new_pole"] = _on_areas(all_shapes(layers["areas"]), obstacles, settings)
    xy = np.concatenate(list(made.values()))
    kind = np.repeat(np.array(list(made), object), [len(points) for points in made.values()])
    room = _LEAST_SEPARATION * settings.site_spacing
    free = np.flatnonzero(cKDTree(pole_xy).query(xy)[0] > room)
    free = free[~near_duplicates(xy[free], room)]
    if not len(free) and not len(pole_xy):
        raise InputError(
            "No site could be made. Check `on_buildings`, or give `lines`, `areas` or `poles`."
        )

    rows = [parts.layer.take(parts.row) for parts in poles]
    origin = pd.DataFrame(
        [(layer.name, number) for layer in rows for number in layer.table.index],
        columns=["source", "feature_id"],
    ).astype({"source": "string", "feature_id": "Int64"})
    map_xy = np.concatenate([np.empty((0, 2)), *(on_map(parts, projection) for parts in poles)])
    map_xy = np.concatenate([map_xy[~repeated], projection.to_map(xy[free])])
    pole_row = np.r_[np.flatnonzero(~repeated), np.full(len(free), -1)]
    origin = origin.reindex(pole_row).reset_index(drop=True)
    carried = stack(rows).reindex(pole_row)
    columns = {"kind": np.r_[np.full((~repeated).sum(), "pole", object), kind[free]], **origin}
    costs = {
        "pole": settings.pole_cost,
        "corner": settings.wall_cost,
        "facade": settings.wall_cost,
        "line": settings.line_cost,
        "new_pole": settings.new_pole_cost,
    }
    if any(cost is not None for cost in costs.values()):
        if free_kinds := sorted({kind for kind in columns["kind"] if costs[kind] is None}):
            control.log.warn(
                f"No cost was given for sites of the kind {listed(free_kinds)}, so they cost 0."
            )
        columns["site_cost"] = np.array([costs[kind] or 0.0 for kind in columns["kind"]])
    sites = frame(columns, shapely.points(map_xy), projection.output, carried)
    control.report(1, "Done")
    sites.index += 1
    sites.attrs = control.log.tally()
    return sites


def _on_lines(lines: Array, obstacles: Obstacles, settings: Settings, log: Log) -> Array:
    xy = sample(lines, np.full(len(lines), settings.site_spacing), "site_spacing").xy
    xy, moved, deep = obstacles.move_out(xy, np.zeros(len(xy)))
    if moved.any() or deep.any():
        log.warn(
            f"Where lines pass through buildings, {counted(moved.sum(), 'site')} moved out to the "
            f"wall and {deep.sum():,} deeper in left out.",
            moved=moved.sum(),
            left_out=deep.sum(),
        )
    return xy[~deep]


def _on_areas(areas: Array, obstacles: Obstacles, settings: Settings) -> Array:
    """Put poles at the corners and along the edges of open areas, and on a grid across them."""
    spacing = settings.area_spacing
    areas = shapely.get_parts(shapely.union_all(areas))
    rings = shapely.get_rings(shapely.orient_polygons(areas))
    edges = sample(rings, np.full(len(rings), spacing), "area_spacing").xy
    across = sample(areas, np.full(len(areas), spacing), "area_spacing").xy
    xy = np.concatenate([corners(rings)[0], edges, across])
    xy = np.delete(
        xy, obstacles.prisms.tree.query(shapely.points(xy), "dwithin", _CLEAR_OF_WALLS)[0], 0
    )
    return xy[~near_duplicates(xy, spacing / 3)]
