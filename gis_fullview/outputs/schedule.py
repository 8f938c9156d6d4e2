"""The installation schedule."""

import numpy as np
import pandas as pd
import shapely

from gis_fullview.geometry.projection import Projection, convert_shapes
from gis_fullview.schema.layers import PlanTables
from gis_fullview.support.arrays import Array

WORK = {"new": "install", "reaimed": "re-aim", "existing": "keep"}
_NAMES = ("name", "site_name", "label", "title", "address", "nimi", "nom", "nombre", "nome", "naam")
_ADDRESSES = ("address", "addr", "addr:full", "location", "adresse", "osoite", "direccion", "adres")
_STREETS = ("street", "street_name", "addr:street", "road", "road_name", "strasse", "rue", "katu")
_MOUNTS = ("mount", "mounting", "support", "site_type", "input_kind")
# The kinds of site that the commands sites and scene make.
_KINDS = {
    "facade": "Wall",
    "corner": "Wall, at a corner",
    "pole": "Lamp post or other pole",
    "new_pole": "New pole",
    "line": "New pole",
}
# A camera this many metres from a wall can be fixed to it.
_BRACKET = 1.0
# Where a formula could begin: at the start of a text, or wherever a spreadsheet may split it.
_FORMULA = r"""(?:^|(?<=[;\t\r\n]))(?=[\s"]*[=+\-@])|^(?=[\t\r])"""
_DECIMALS = {"latitude": 7, "longitude": 7, "x": 2, "y": 2, "height": 2, "cost": 2, "site_cost": 2}
_COLUMNS = ["azimuth", "old_azimuth", "tilt", "height", "model", "fov"]
_COLUMNS += ["cost", "site_cost", "aim_slack"]


def names(frame: pd.DataFrame, headers: tuple[str, ...] = _NAMES) -> pd.Series:
    """Give the input's own name for each row, where it has a field that looks like one."""
    columns = {str(column).casefold(): column for column in reversed(frame.columns)}
    found = next((columns[name] for name in headers if name in columns), None)
    return (frame[found] if found else pd.Series(None, frame.index)).astype("string")


def _places(cameras: pd.DataFrame) -> pd.Series:
    """Give each camera's address, or else its nearest street."""
    address = names(cameras, _ADDRESSES)
    is_position = address.str.fullmatch(r"(?i)(point)?[-+\d\s.,;()°]*").fillna(False)
    return address.mask(is_position).fillna("Near " + names(cameras, _STREETS))


def _mounts(plan: PlanTables) -> pd.Series:
    """Say what each camera is fixed to: what its site says, or else a wall if one is at hand."""
    cameras = plan.cameras
    stated = names(cameras, _MOUNTS).map(lambda kind: _KINDS.get(kind, kind), na_action="ignore")
    # A layer of sites that does not say may hold any kind of support.
    made_here = "sites" not in plan.summary["inputs"] or cameras["site_id"].isna()
    made_here |= "input_kind" in cameras
    unsaid = stated.isna() & (cameras["kind"] == "new") & made_here
    if unsaid.any():
        guess = pd.Series(np.where(_is_on_a_wall(plan), "Wall", "New pole"), cameras.index)
        stated = stated.astype(object).mask(unsaid, guess)
    return stated.astype("string")


def _is_on_a_wall(plan: PlanTables) -> Array:
    """Mark the cameras that a bracket can hold on a building or a wall."""
    cameras = plan.cameras
    crs = cameras.crs
    plane = Projection.around(cameras.get_coordinates().to_numpy(), crs, crs).crs
    points = convert_shapes(np.asarray(cameras.geometry.values), crs, plane)
    height = cameras["height"].to_numpy(float, na_value=0)
    held = np.zeros(len(cameras), bool)
    for layer in filter(len, (plan.buildings, plan.walls)):
        index = shapely.STRtree(convert_shapes(np.asarray(layer.geometry.values), crs, plane))
        camera, wall = index.query(points, "dwithin", _BRACKET)
        top = layer["height"].to_numpy(float, na_value=np.inf)[wall]
        held[camera[top + _BRACKET >= height[camera]]] = True
    return held


def table(plan: PlanTables) -> pd.DataFrame:
    """List what an installer needs. Positions are WGS 84, or plain metres for a local CRS."""
    cameras = plan.cameras
    if cameras.crs.is_engineering:
        position = {"x": cameras.geometry.x, "y": cameras.geometry.y}
    else:
        points = cameras.geometry.to_crs(4326)
        position = {"latitude": points.y, "longitude": points.x}
    ids = (
        cameras[["camera_id", "site_id", "kind"]]
        .astype({"site_id": "Int64"})
        .assign(name=names(cameras), **position)
    )
    listed = pd.concat([ids, cameras[_COLUMNS]], axis=1)
    listed = listed.round(dict.fromkeys(_COLUMNS, 2) | _DECIMALS)
    # The slack is a promise, so it is rounded down.
    slack = (cameras["aim_slack"].astype(float) * 100 + 1e-6) // 1 / 100
    listed = listed.assign(azimuth=listed["azimuth"] % 360, aim_slack=slack)
    listed = listed.assign(place=_places(cameras), mount=_mounts(plan))
    if len(plan.hubs):
        listed = listed.assign(
            hub_id=cameras["hub_id"], cable_length=cameras["cable_length"].round(1)
        )
    return pd.DataFrame(listed)


def as_csv(schedule: pd.DataFrame) -> bytes:
    """Write the schedule so that a spreadsheet shows text as text, and never runs it."""
    safe = schedule.copy()
    for column in ("name", "model", "place", "mount"):
        safe[column] = safe[column].astype("string").str.replace(_FORMULA, "'", regex=True)
    return bytes(safe.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig"))


def slack_text(slack: float) -> str:
    """Write an aim slack for reading, rounded down."""
    if slack < 0.1:
        return "under 0.1°"
    return "any" if slack >= 180 else f"±{slack * 10 // 1 / 10:.1f}°"
