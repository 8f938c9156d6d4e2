"""The installation schedule."""

import geopandas as gpd
import pandas as pd

WORK = {"new": "install", "reaimed": "re-aim", "existing": "keep"}
_NAMES = ("name", "site_name", "label", "title", "address", "nimi", "nom", "nombre", "nome", "naam")
_DECIMALS = {"latitude": 7, "longitude": 7, "x": 2, "y": 2, "height": 2, "cost": 2, "site_cost": 2}
_COLUMNS = [
    "azimuth",
    "old_azimuth",
    "tilt",
    "height",
    "model",
    "fov",
    "cost",
    "site_cost",
    "aim_slack",
]


def names(frame: pd.DataFrame) -> pd.Series:
    """Give the input's own name for each row, where it has a field that looks like one."""
    columns = {str(column).casefold(): column for column in reversed(frame.columns)}
    found = next((columns[name] for name in _NAMES if name in columns), None)
    return (frame[found] if found else pd.Series(None, frame.index)).astype("string")


def table(cameras: gpd.GeoDataFrame) -> pd.DataFrame:
    """List what an installer needs. Positions are WGS 84, or plain metres for a local CRS."""
    if cameras.crs.is_engineering:
        position = {"x": cameras.geometry.x, "y": cameras.geometry.y}
    else:
        points = cameras.geometry.to_crs(4326)
        position = {"latitude": points.y, "longitude": points.x}
    ids = cameras[["camera_id", "site_id", "kind"]].assign(name=names(cameras), **position)
    listed = pd.concat([ids, cameras[_COLUMNS]], axis=1)
    listed = listed.round(dict.fromkeys(_COLUMNS, 2) | _DECIMALS)
    # The slack is a promise, so it is rounded down.
    slack = (cameras["aim_slack"].astype(float) * 100 + 1e-6) // 1 / 100
    return pd.DataFrame(listed.assign(azimuth=listed["azimuth"] % 360, aim_slack=slack))


def as_csv(schedule: pd.DataFrame) -> bytes:
    """Write the schedule so that a spreadsheet shows text as text, and never runs it."""
    safe = schedule.copy()
    for column in ("name", "model"):
        safe[column] = (
            safe[column].astype("string").str.replace(r"^(\s*[=+\-@]|[\t\r])", r"'\1", regex=True)
        )
    return bytes(safe.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig"))


def slack_text(slack: float) -> str:
    """Write an aim slack for reading, rounded down."""
    return "any" if slack >= 180 else f"±{slack * 10 // 1 / 10:.1f}°"
