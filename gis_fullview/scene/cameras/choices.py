"""What has been chosen for a camera that stands already, apart from all that follows from it.

A camera's place, model, azimuth, tilt and lock are always choices. Each of its `PROPERTIES` is a
choice only where the user has stated it, in a layer of existing cameras or by typing over a cell.
Otherwise it follows from the model, the site and the settings, and is worked out on every run.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gis_fullview.settings.data_sheets import lens_kind
from gis_fullview.support.arrays import Array, Rows

LENS = ("fov", "vertical_fov", "pixels", "lens")
PROPERTIES = (*LENS, "height", "min_range", "max_range", "cost", "site_cost")
NO_SITE = np.iinfo(np.int64).min


@dataclass(frozen=True)
class Choices(Rows):
    """A row for each existing camera, and for each camera of an earlier plan."""

    camera_id: Array  # NaN unless it comes from an earlier plan
    site_id: Array  # NO_SITE for a camera that was added by hand
    locked: Array
    model: Array
    new_model: Array  # whether the model has been changed since the plan was written
    azimuth: Array
    old_azimuth: Array  # of an existing camera, before any plan turned it
    tilt: Array
    # These three have a field for each of the properties.
    stated: Array  # NaN where nothing is stated
    written: Array  # what the earlier plan gave it
    held: Array  # whether it keeps that, whatever the settings now say

    @classmethod
    def blank(cls, site_id: Array) -> Choices:
        """Make rows in which nothing is chosen yet."""
        count = len(site_id)
        return cls(
            camera_id=np.full(count, np.nan),
            site_id=site_id.astype(np.int64),
            locked=np.zeros(count, bool),
            model=np.full(count, None),
            new_model=np.zeros(count, bool),
            azimuth=np.full(count, np.nan),
            old_azimuth=np.full(count, np.nan),
            tilt=np.full(count, np.nan),
            stated=per_property(count, np.nan),
            written=per_property(count, np.nan),
            held=per_property(count, False),
        )

    @property
    def is_earlier(self) -> Array:
        """Whether each comes from an earlier plan."""
        return np.asarray(~np.isnan(self.camera_id))


@dataclass(frozen=True, kw_only=True)
class History:
    """What a stored plan says of its past, and what this run gives anew."""

    last_camera_id: int
    lineage: str  # the same for a plan and all its revisions
    record: pd.DataFrame  # as `record_of` gives it
    required_share: float | None  # the least share of a required line or area that was covered
    renewed: frozenset[str]  # the settings and inputs that replace the stored ones
    audit: bool


def per_property(count: int, value: float | bool) -> Array:
    """Make a table with a field for each property, filled with one value."""
    return np.full(count, value, [(name, type(value)) for name in PROPERTIES])


def record_of(cameras: pd.DataFrame, stated: Array) -> pd.DataFrame:
    """Note what the engine wrote in a layer of cameras, and which of it the user had stated.

    A cell that later differs from this record has been typed over.
    """
    columns = {
        "camera_id": cameras["camera_id"].to_numpy(float, na_value=np.nan),
        "kind": cameras["kind"].to_numpy(object, na_value=None),
        "model": cameras["model"].to_numpy(object, na_value=None),
    }
    for name in PROPERTIES:
        columns[name] = as_numbers(cameras[name])
        columns[f"stated_{name}"] = stated[name]
    return pd.DataFrame(columns).dropna(subset="camera_id").drop_duplicates("camera_id")


def as_numbers(column: pd.Series) -> Array:
    """Give a column of the properties as numbers. A lens is numbered by its kind."""
    if column.name == "lens":
        return np.array([lens_kind(str(word)) for word in column], float)
    return np.asarray(column.to_numpy(float, na_value=np.nan))


def differs(one: Array, other: Array) -> Array:
    """Mark the numbers that differ by more than a file's rounding. Empty equals empty."""
    return np.asarray(~np.isclose(one, other, rtol=1e-6, atol=1e-9, equal_nan=True))


def or_else(values: Array, fallback: Array | float) -> Array:
    """Fill in the values that are not known."""
    return np.where(np.isnan(values), fallback, values)
