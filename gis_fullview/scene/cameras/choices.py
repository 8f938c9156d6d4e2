"""What has been chosen for a camera that stands already, apart from all that follows from it.

A camera's place, model, azimuth, tilt and lock are always choices. Each of its `PROPERTIES` is a
choice only where the user has given it, in a layer of existing cameras or by typing over a cell.
Otherwise it follows from the model, the site and the settings, and is worked out on every run.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from pyproj import CRS

from gis_fullview.geometry.points import Cameras
from gis_fullview.schema import columns
from gis_fullview.settings.data_sheets import lens_kind
from gis_fullview.support.arrays import Array, Rows

LENS = ("fov", "vertical_fov", "pixels", "lens", "diagonal_fov", "aspect_ratio")
PROPERTIES = columns.names(columns.CAMERAS, "property")
RECORD = ("camera_id", "kind", "model", "x", "y", *PROPERTIES, *(f"own_{x}" for x in PROPERTIES))
NO_SITE = np.iinfo(np.int64).min


@dataclass(frozen=True)
class Choices(Rows):
    """A row for each existing camera, and for each camera of an earlier plan."""

    camera_id: Array  # NaN unless it comes from an earlier plan
    xy: Array  # where it was drawn, before it was mounted
    site: Array  # its row among the candidate sites, or −1
    site_id: Array  # NO_SITE if it has none
    moved: Array  # whether it has been moved since the plan was written
    left_site: Array  # whether that took it off its site
    edited: Array  # whether its model or a property has been changed since then
    locked: Array
    model: Array
    new_model: Array  # whether the model has been changed since the plan was written
    azimuth: Array
    old_azimuth: Array  # of an existing camera, before any plan turned it
    tilt: Array
    # These three have a field for each of the properties.
    overrides: Array  # what the user gave it, or NaN
    previous: Array  # what the earlier plan gave it
    frozen: Array  # whether it keeps that, whatever the settings now say

    @classmethod
    def blank(cls, site_id: Array, xy: Array) -> Choices:
        """Make rows in which nothing is chosen yet."""
        count = len(site_id)
        return cls(
            camera_id=np.full(count, np.nan),
            xy=xy,
            site=np.full(count, -1),
            site_id=site_id.astype(np.int64),
            moved=np.zeros(count, bool),
            left_site=np.zeros(count, bool),
            edited=np.ones(count, bool),
            locked=np.zeros(count, bool),
            model=np.full(count, None),
            new_model=np.zeros(count, bool),
            azimuth=np.full(count, np.nan),
            old_azimuth=np.full(count, np.nan),
            tilt=np.full(count, np.nan),
            overrides=per_property(count, np.nan),
            previous=per_property(count, np.nan),
            frozen=per_property(count, False),
        )

    def of(self, cameras: Cameras) -> Choices:
        """Give each camera's row, or a blank one for a camera that a site offers."""
        blank = Choices.blank(np.array([NO_SITE]), np.zeros((1, 2)))
        return Choices.join([self, blank]).take(cameras.placed)

    @property
    def is_earlier(self) -> Array:
        """Whether each comes from an earlier plan."""
        return np.asarray(~np.isnan(self.camera_id))


@dataclass(frozen=True, kw_only=True)
class History:
    """What a stored plan says of its past, and what this run gives anew."""

    audit: bool
    last_camera_id: int = 0
    lineage: str = ""  # the same for a plan and all its revisions
    record: pd.DataFrame = field(default_factory=pd.DataFrame)  # as `record_of` gives it
    crs: CRS | None = None  # of the record
    required_share: float | None = None  # the least covered share of a required line or area
    renewed: frozenset[str] = frozenset()  # the settings and inputs that replace the stored ones


def per_property(count: int, value: float | bool) -> Array:
    """Make a table with a field for each property, filled with one value."""
    return np.full(count, value, [(name, type(value)) for name in PROPERTIES])


def record_of(cameras: pd.DataFrame, overrides: Array) -> pd.DataFrame:
    """Note what the engine wrote in a layer of cameras, and which of it was the user's own.

    A cell that later differs from this record has been typed over.
    """
    record = {
        "camera_id": cameras["camera_id"].to_numpy(float, na_value=np.nan),
        "kind": cameras["kind"].to_numpy(object, na_value=None),
        "model": cameras["model"].to_numpy(object, na_value=None),
        "x": cameras.bounds["minx"].to_numpy(),
        "y": cameras.bounds["miny"].to_numpy(),
    }
    for name in PROPERTIES:
        record[name] = as_numbers(cameras[name])
        record[f"own_{name}"] = overrides[name]
    return pd.DataFrame(record).dropna(subset="camera_id").drop_duplicates("camera_id")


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
