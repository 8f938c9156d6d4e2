"""What differs between two plans: their cameras, their coverage and their cost."""

from dataclasses import asdict, dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from gis_fullview.errors import InputError
from gis_fullview.geometry.angles import signed
from gis_fullview.geometry.projection import Projection, convert_shapes
from gis_fullview.outputs.tables import PlanTables, is_route
from gis_fullview.reading.attributes import frame
from gis_fullview.scene.cameras.snapping import SAME_SITE
from gis_fullview.support.arrays import Array

# Differences smaller than these are rounding, or within the accuracy of the covered ground.
_SAME_ANGLE = 0.01
_HAIRLINE = 0.02
_HARDWARE = ("fov", "vertical_fov", "pixels", "height")


@dataclass(frozen=True, kw_only=True)
class Differences:
    """The summary of a comparison, from the first plan to the second."""

    added_cameras: int
    removed_cameras: int
    changed_cameras: int
    unchanged_cameras: int
    gained_points: int
    lost_points: int
    gained_length: float
    lost_length: float
    gained_area: float
    lost_area: float
    gained_routes: int
    lost_routes: int
    cost_difference: float | None
    notes: list[str]


def compare(
    before: PlanTables, after: PlanTables
) -> tuple[dict[str, gpd.GeoDataFrame], dict[str, Any]]:
    """Give the layers of differences, in the second plan's CRS, and their summary."""
    crs = after.targets.crs
    if before.targets.crs.is_engineering != crs.is_engineering:
        raise InputError("One plan is in local metres, and the other has a place on Earth.")
    projection = Projection.around(after.targets.get_coordinates().to_numpy(), crs, crs)

    def shapes(layer: gpd.GeoDataFrame) -> Array:
        found = np.asarray(layer.geometry.values)
        return convert_shapes(found, layer.crs, projection.crs) if len(found) else found

    def layer(columns: dict[str, Any], found: Array) -> gpd.GeoDataFrame:
        return frame(columns, projection.shapes_to_map(found), crs)

    related = before.summary["lineage"] == after.summary["lineage"]
    cameras, unchanged = _cameras(
        before.cameras, after.cameras, shapes(before.cameras), shapes(after.cameras), related
    )
    layers = {
        "camera_changes": layer(
            {name: cameras[name].array for name in cameras if name != "shape"},
            cameras["shape"].to_numpy(),
        )
    }
    notes = []
    traced = all(
        plan.summary["ground_traced"] or not plan.summary["sampled"] for plan in (before, after)
    )
    if not traced:
        notes.append(
            "A plan in format 1 has no covered ground, so lines and areas are left out. Audit "
            "it first."
        )
    totals = ("total_area", "total_length", "total_points", "total_routes")
    wholes = [[plan.summary.get(key) or 0 for key in totals] for plan in (before, after)]
    if traced and not np.allclose(wholes[0], wholes[1], rtol=1e-3):
        notes.append("The plans have different targets, which counts in what is gained and lost.")
    sizes: dict[str, tuple[float, float]] = {}
    for kind, measure in (
        ("point", shapely.get_num_coordinates),
        ("line", shapely.length),
        ("area", shapely.area),
    ):
        old, new = (shapes(_covered(plan, kind, traced)) for plan in (before, after))
        gained = _outside(new, old, kind)
        lost = _outside(old, new, kind)
        change = pd.array(np.repeat(["gained", "lost"], [len(gained), len(lost)]), "string")
        layers[f"{kind}_changes"] = layer({"change": change}, np.r_[gained, lost])
        sizes[kind] = float(measure(gained).sum()), float(measure(lost).sum())

    gained, lost = _changed_routes(*(shapes(_covered_routes(plan)) for plan in (before, after)))
    change = pd.array(np.repeat(["gained", "lost"], [len(gained), len(lost)]), "string")
    layers["route_changes"] = layer({"change": change}, np.r_[gained, lost])

    costs = (before.summary["cost"], after.summary["cost"])
    counts = cameras["change"].value_counts()
    added, removed = (int(counts.get(change, 0)) for change in ("added", "removed"))
    summary = Differences(
        added_cameras=added,
        removed_cameras=removed,
        changed_cameras=len(cameras) - added - removed,
        unchanged_cameras=unchanged,
        gained_points=int(sizes["point"][0]),
        lost_points=int(sizes["point"][1]),
        gained_length=sizes["line"][0],
        lost_length=sizes["line"][1],
        gained_area=sizes["area"][0],
        lost_area=sizes["area"][1],
        gained_routes=len(gained),
        lost_routes=len(lost),
        cost_difference=None if None in costs else costs[1] - costs[0],
        notes=notes,
    )
    return layers, asdict(summary)


def _covered(plan: PlanTables, kind: str, traced: bool) -> gpd.GeoDataFrame:
    if kind != "point":
        layer = plan.covered_lines if kind == "line" else plan.covered_areas
        return layer if traced else layer[:0]
    targets = plan.targets
    is_point = ~targets["is_sample"].to_numpy(bool) & ~is_route(plan)
    return targets[targets["covered"].to_numpy(bool) & is_point]


def _covered_routes(plan: PlanTables) -> gpd.GeoDataFrame:
    routes = plan.target_routes
    return routes[routes["covered"].to_numpy(bool)] if len(routes) else routes


def _changed_routes(old: Array, new: Array) -> tuple[Array, Array]:
    """Give the routes that are only among the new ones, and those only among the old.

    Two routes are the same if their ends and their middles are.
    """

    def marks(lines: Array) -> Array:
        points = shapely.line_interpolate_point(lines[:, None], [0, 0.5, 1], normalized=True)
        return np.asarray(shapely.get_coordinates(points).reshape(-1, 6))

    paired = np.zeros(len(old), bool)
    gained = np.ones(len(new), bool)
    for row, near in enumerate(cKDTree(marks(old)).query_ball_point(marks(new), SAME_SITE)):
        if free := [other for other in near if not paired[other]]:
            paired[free[0]] = True
            gained[row] = False
    return new[gained], old[~paired]


def _outside(shapes: Array, others: Array, kind: str) -> Array:
    """Give the single shapes that are left of some, once the others are taken away."""
    shapes = shapely.get_parts(shapes)
    others = shapely.get_parts(others)
    shape, other = shapely.STRtree(others).query(shapes, "dwithin", _HAIRLINE)
    if kind == "point":
        return np.delete(shapes, shape)
    grown = shapely.buffer(others, _HAIRLINE / 10, cap_style="flat", join_style="mitre")
    for i in np.unique(shape):
        shapes[i] = shapely.difference(shapes[i], shapely.union_all(grown[other[shape == i]]))
    if kind == "area":
        shapes = np.array([shapely.union_all(shapes)])
    parts = shapely.get_parts(shapes)
    width = (
        shapely.length(parts)
        if kind == "line"
        else shapely.area(parts) / shapely.length(parts).clip(1e-9)
    )
    return np.asarray(parts[width > _HAIRLINE / 4])


def _cameras(
    old: pd.DataFrame, new: pd.DataFrame, old_points: Array, new_points: Array, related: bool
) -> tuple[pd.DataFrame, int]:
    """List the cameras that differ, and count those that do not.

    Revisions of one plan share their ids. Other plans' cameras are paired by position and azimuth.
    """
    old_xy = shapely.get_coordinates(old_points)
    new_xy = shapely.get_coordinates(new_points)
    partner = np.full(len(new), -1)
    if related:
        partner = pd.Index(old["camera_id"]).get_indexer(pd.Index(new["camera_id"]))
    else:
        near = cKDTree(new_xy).sparse_distance_matrix(
            cKDTree(old_xy), SAME_SITE, output_type="ndarray"
        )
        off = np.abs(
            signed(
                new["azimuth"].to_numpy(float)[near["i"]]
                - old["azimuth"].to_numpy(float)[near["j"]]
            )
        )
        taken = np.zeros(len(old), bool)
        for i, j, _ in near[np.argsort(off, kind="stable")]:
            if partner[i] < 0 and not taken[j]:
                partner[i] = j
                taken[j] = True
    rows = np.flatnonzero(partner >= 0)
    was = old.iloc[partner[rows]]
    now = new.iloc[rows]

    def differs(name: str, by: float) -> Array:
        one, other = (table[name].to_numpy(float, na_value=np.nan) for table in (was, now))
        step = signed(one - other) if name == "azimuth" else one - other
        return (np.abs(step) > by) | (np.isnan(one) != np.isnan(other))

    models = [table["model"].astype("string").fillna("").to_numpy() for table in (was, now)]
    change = np.full(len(new), "added", object)
    change[rows] = np.select(
        [
            np.hypot(*(new_xy[rows] - old_xy[partner[rows]]).T) > SAME_SITE,
            (models[0] != models[1]) | np.any([differs(name, 1e-6) for name in _HARDWARE], axis=0),
            differs("azimuth", _SAME_ANGLE) | differs("tilt", _SAME_ANGLE),
        ],
        ["moved", "replaced", "turned"],
        "",
    )
    gone = np.setdiff1d(np.arange(len(old)), partner)
    differing = change != ""
    old_row = np.r_[partner[differing], gone]
    new_row = np.r_[np.flatnonzero(differing), np.full(len(gone), -1)]
    columns = {"camera_id": "Int64", "azimuth": "float64", "model": "string"}
    old, new = (
        pd.DataFrame(table[list(columns)]).astype(columns).reset_index(drop=True)
        for table in (old, new)
    )
    table = pd.concat(
        [
            new.reindex(new_row).reset_index(drop=True),
            old.reindex(old_row).reset_index(drop=True).add_prefix("old_"),
        ],
        axis=1,
    )
    table.insert(0, "change", pd.array([*change[differing], *["removed"] * len(gone)], "string"))
    return table.assign(shape=np.r_[new_points[differing], old_points[gone]]), int(
        (~differing).sum()
    )
