"""A plan as the compact JSON that the report's map reads. Points are [north, east] in metres."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gis_fullview.outputs import palette, schedule
from gis_fullview.outputs.tables import (
    causes,
    is_drawn_as_ground,
    is_masked,
    is_route,
    shown_status,
)
from gis_fullview.report.plane import Plane
from gis_fullview.schema.columns import CAMERAS, names
from gis_fullview.schema.layers import PlanTables
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.arrays import Array, runs

# Past this many, targets that no camera sees are thinned on the map. The tables count them all.
MOST_TARGETS = 60_000
# The same for routes, of which those that are missed are shown first.
MOST_ROUTES = 4_000
_COLOURS = ("view", "alert", "sight", "building", "wall", "tree", "route", "stretch", "mask",
            "trench")  # fmt: skip
# The layers that are only drawn, under the names that the map's script has for them.
_AREAS = {name: name for name in ("buildings", "trees", "covered_areas", "forbidden")}
_AREAS |= {"areas": "target_areas", "zones": "privacy_zones"}
_LINES = {name: name for name in ("walls", "covered_lines", "trenches")} | {"lines": "target_lines"}


def collect(plan: PlanTables) -> dict[str, Any]:
    """Gather the shapes and the facts that a click shows."""
    plane = Plane(plan)
    cameras = plan.cameras
    stride = -(-len(plan.targets) // MOST_TARGETS)
    shown = (plan.targets["n_cameras"] > 0).to_numpy() | (
        np.arange(len(plan.targets)) % stride == 0
    )
    routes = np.flatnonzero(is_route(plan))
    missed_first = np.argsort(plan.targets["covered"].to_numpy(bool)[routes], kind="stable")
    shown[routes] = False
    shown[routes[missed_first[:MOST_ROUTES]]] = True
    lines = shapely.simplify(plane.shapes(plan.target_routes)[shown[routes]], 0.2)
    route_rows = np.cumsum(shown)[routes[shown[routes]]] - 1
    targets = plan.targets[shown].assign(status=shown_status)
    reason, reasons = pd.factorize(targets["reason"].astype("string").fillna(""))
    camera_row = pd.Index(cameras["camera_id"])
    target_row = pd.Index(targets["target_id"])
    sights = plan.sightlines[
        plan.sightlines["camera_id"].isin(camera_row)
        & plan.sightlines["target_id"].isin(target_row)
    ]
    views = dict(zip(plan.views["camera_id"], _rings(plane.shapes(plan.views)), strict=True))
    carried = cameras.drop(columns=[*names(CAMERAS), "geometry"])
    own_modes = plan.settings["mode"] not in Settings.mode.choices
    qualities = plan.pixel_density.get("quality", [])
    bands = zip(qualities, _rings(plane.shapes(plan.pixel_density)), strict=True)
    hubs = _points(shapely.get_coordinates(plane.shapes(plan.hubs)))
    return {
        "extent": plane.extent().round(1).tolist(),
        "worked": plane.worked().round(1).tolist(),
        "weighted": plan.summary["weighted"],
        "thinned": bool(stride > 1 or len(routes) > MOST_ROUTES),
        "status": palette.STATUS,
        "kinds": palette.KIND,
        "colours": {name: getattr(palette, name.upper()) for name in _COLOURS},
        **{key: _rings(plane.shapes(getattr(plan, name))) for key, name in _AREAS.items()},
        **{key: _lines(plane.shapes(getattr(plan, name))) for key, name in _LINES.items()},
        "hubs": list(zip(map(int, plan.hubs.get("hub_id", [])), hubs, strict=True)),
        "routes": dict(zip(route_rows.tolist(), _lines(lines), strict=True)),
        "stretches": _lines(shapely.simplify(plane.shapes(plan.seen_stretches), 0.2)),
        "bands": [[palette.QUALITY[name][0], rings] for name, rings in bands],
        "masked": is_masked(plan).astype(int).tolist(),
        "reasons": list(reasons),
        "causes": causes(plan)[shown].groupby(reason).first().tolist(),
        "targets": {
            "at": _points(plane.targets[shown]),
            "name": schedule.names(targets).fillna("").tolist(),
            "reason": reason.tolist(),
            "mode": (
                targets["mode"] if own_modes else pd.Series(plan.settings["mode"], targets.index)
            ).tolist(),
            "required": (
                targets["required"].astype(int).tolist() if plan.settings.get("required") else []
            ),
            "sample": is_drawn_as_ground(plan)[shown].astype(int).tolist(),
            **_columns(targets, "target_id", "status", "weight", "facing", "facing_angle"),
        },
        "cameras": {
            "at": _points(plane.cameras),
            "name": schedule.names(cameras).fillna("").tolist(),
            "locked": cameras["locked"].astype(int).tolist(),
            "north": plane.projection.north(plane.cameras).round(2).tolist(),
            "view": [views.get(camera, []) for camera in cameras["camera_id"]],
            "attributes": [
                [[key, str(value)] for key, value in row.dropna().items()]
                for _, row in carried.astype(object).iterrows()
            ],
            **_columns(cameras, "camera_id", "kind", "model", "azimuth", "fov", "max_range"),
            **_columns(cameras, "aim_slack", "intrudes", "masked", "hub_id", "cable_length"),
        },
        "sights": {
            "camera": camera_row.get_indexer_for(sights["camera_id"]).tolist(),
            "target": target_row.get_indexer_for(sights["target_id"]).tolist(),
            "end": _points(shapely.get_coordinates(plane.shapes(sights))[1::2])
            if len(routes)
            else None,
            **_columns(sights, "distance", "bearing", "px_per_m", "critical"),
        },
    }


def _lines(shapes: Array) -> list[Any]:
    return [_points(shapely.get_coordinates(line)) for line in shapely.get_parts(shapes)]


def _columns(table: pd.DataFrame, *names: str) -> dict[str, list[Any]]:
    rounded = table[list(names)].round(2)
    return {name: [None if pd.isna(v) else v for v in rounded[name].tolist()] for name in names}


def _points(xy: Array) -> list[Any]:
    return list(xy[:, ::-1].round(1).tolist())


def _rings(shapes: Array) -> list[list[Any]]:
    """Give the rings of each shape, which the even-odd rule fills rightly in any order."""
    parts, shape = shapely.get_parts(shapely.simplify(shapes, 0.05), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    points = _points(xy)
    ends = runs(ring, len(rings))
    listed = [points[low : high - 1] for low, high in pairwise(ends)]
    ends = runs(shape[part], len(shapes))
    return [listed[low:high] for low, high in pairwise(ends)]
