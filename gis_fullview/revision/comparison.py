"""What differs between two plans: their cameras, their coverage and their cost."""

from collections.abc import Callable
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
from gis_fullview.outputs.tables import is_route
from gis_fullview.planning.judging.changes import DESCRIBED, classify, count_changes
from gis_fullview.reading.attributes import frame
from gis_fullview.scene.cameras.snapping import SAME_SITE
from gis_fullview.schema.layers import PlanTables
from gis_fullview.support.arrays import Array

# A narrower difference is within the accuracy of the covered ground.
_HAIRLINE = 0.02
# For each kind of target, the summary's word for its size, and how that is measured.
_MEASURES: dict[str, tuple[str, Callable[[Array], float]]] = {
    "point": ("points", len),
    "route": ("routes", len),
    "line": ("length", lambda lines: float(shapely.length(lines).sum())),
    "area": ("area", lambda areas: float(shapely.area(areas).sum())),
}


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
    trench_length_difference: float | None = None
    trench_cost_difference: float | None = None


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
    old, new = (_described(plan.cameras, shapes(plan.cameras)) for plan in (before, after))
    partner = pd.Index(old["camera_id"]).get_indexer(new["camera_id"])
    if not related:
        partner = _paired_by_place(old, new)
    changes = classify(old, new, partner)
    layers = {"camera_changes": layer(*_camera_changes(old, new, partner, changes))}
    notes = []
    traced = all(
        plan.summary["ground_traced"] or not plan.summary["sampled"] for plan in (before, after)
    )
    if not traced:
        notes.append(
            "One plan has no covered ground, so lines and areas are left out. Audit it first."
        )
    totals = ("total_area", "total_length", "total_points", "total_routes")
    wholes = [[plan.summary.get(key) or 0 for key in totals] for plan in (before, after)]
    if traced and not np.allclose(wholes[0], wholes[1], rtol=1e-3):
        notes.append("The plans have different targets, which counts in what is gained and lost.")
    sizes: dict[str, Any] = {}
    for kind, (unit, measure) in _MEASURES.items():
        was, now = (shapes(_covered(plan, kind, traced)) for plan in (before, after))
        if kind == "route":
            gained, lost = _changed_routes(was, now)
        else:
            gained, lost = _outside(now, was, kind), _outside(was, now, kind)
        change = pd.array(np.repeat(["gained", "lost"], [len(gained), len(lost)]), "string")
        layers[f"{kind}_changes"] = layer({"change": change}, np.r_[gained, lost])
        sizes |= {f"gained_{unit}": measure(gained), f"lost_{unit}": measure(lost)}

    def difference(key: str) -> float | None:
        first, second = before.summary.get(key), after.summary.get(key)
        return None if first is None or second is None else second - first

    if bool(len(before.hubs)) != bool(len(after.hubs)):
        notes.append("Only one plan has hubs, so only its cost includes trenches.")
    summary = Differences(
        **count_changes(changes, len(old)),
        **sizes,
        unchanged_cameras=int((changes == "").sum()),
        cost_difference=difference("cost"),
        trench_length_difference=difference("trench_length"),
        trench_cost_difference=difference("trench_cost"),
        notes=notes,
    )
    return layers, asdict(summary)


def _covered(plan: PlanTables, kind: str, traced: bool) -> gpd.GeoDataFrame:
    if kind == "route":
        return plan.target_routes[plan.targets["covered"].to_numpy(bool)[is_route(plan)]]
    if kind != "point":
        layer = plan.covered_lines if kind == "line" else plan.covered_areas
        return layer if traced else layer[:0]
    targets = plan.targets
    is_point = ~targets["is_sample"].to_numpy(bool) & ~is_route(plan)
    return targets[targets["covered"].to_numpy(bool) & is_point]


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
    width = shapely.length(parts)
    if kind == "area":
        width = shapely.area(parts) / width.clip(1e-9)
    return np.asarray(parts[width > _HAIRLINE / 4])


def _described(cameras: pd.DataFrame, points: Array) -> pd.DataFrame:
    table = pd.DataFrame(cameras[["camera_id", *DESCRIBED]]).reset_index(drop=True)
    return table.assign(x=shapely.get_x(points), y=shapely.get_y(points))


def _paired_by_place(old: pd.DataFrame, new: pd.DataFrame) -> Array:
    """Give each new camera the old one on its site that points most nearly the same way, or −1."""
    old_index, new_index = (cKDTree(table[["x", "y"]]) for table in (old, new))
    near = new_index.sparse_distance_matrix(old_index, SAME_SITE, output_type="ndarray")
    turn = new["azimuth"].to_numpy(float)[near["i"]] - old["azimuth"].to_numpy(float)[near["j"]]
    partner = np.full(len(new), -1)
    taken = np.zeros(len(old), bool)
    for i, j, _ in near[np.argsort(np.abs(signed(turn)), kind="stable")]:
        if partner[i] < 0 and not taken[j]:
            partner[i] = j
            taken[j] = True
    return partner


def _camera_changes(
    old: pd.DataFrame, new: pd.DataFrame, partner: Array, changes: Array
) -> tuple[dict[str, Any], Array]:
    """Give the columns and the points of the cameras that differ, with the removed ones last."""
    differing = np.flatnonzero(changes != "")
    gone = np.setdiff1d(np.arange(len(old)), partner)
    now = new.reindex(np.r_[differing, np.full(len(gone), -1)])
    was = old.reindex(np.r_[partner[differing], gone])
    columns = {"change": pd.array([*changes[differing], *["removed"] * len(gone)], "string")}
    for prefix, table in (("", now), ("old_", was)):
        for name, dtype in {"camera_id": "Int64", "azimuth": "float64", "model": "string"}.items():
            columns[prefix + name] = table[name].astype(dtype).array
    places = pd.concat([new.iloc[differing], old.iloc[gone]])
    return columns, shapely.points(places[["x", "y"]].to_numpy(float))
