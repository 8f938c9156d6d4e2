"""Targets, cameras and the sight lines between them, as tables of arrays in ground metres."""

from dataclasses import dataclass, fields
from enum import IntEnum
from hashlib import blake2b

import numpy as np

from gis_fullview.support.arrays import Array, Rows

# What it takes to cover a target: a mode or, in the mode `full`, a rule.
CRITERIA = ("exact", "lemma1", "facing", "along", "point", "route")
EXACT, LEMMA1, FACING, ALONG, POINT, ROUTE = range(6)
# A lens is one of these, or NaN if that is not known.
LENSES = ("rectilinear", "barrel")
RECTILINEAR, BARREL = range(2)


@dataclass(frozen=True)
class Targets(Rows):
    """Points to watch. A route is one target, which stands at its start. NaN means "not set"."""

    xy: Array
    ground: Array  # its height above the terrain's datum
    north: Array  # the grid bearing of true north
    size: Array  # 1 for a point, and the metres or m² that a sample stands for
    weight: Array
    facing: Array
    facing_angle: Array
    face_height: Array
    quality: Array
    criterion: Array  # one of those above
    redundancy: Array  # 2 if it must stay covered when any one camera fails, else 1
    required: Array
    shape: Array  # the point, line or polygon that it stands for

    @property
    def z(self) -> Array:
        """The height of each face above the datum."""
        return self.ground + self.face_height


class Role(IntEnum):
    """What the solver may do with a camera."""

    OFFERED = 0  # A site offers it. The solver may buy it and aim it.
    PLANNED = 1  # An earlier plan bought it. The solver may keep it as it is, or drop it.
    LOCKED = 2  # An earlier plan bought it, and it stays as it is.
    FIXED = 3  # It exists, and stays as it is.
    TURNABLE = 4  # It exists, and the solver may turn it.


@dataclass(frozen=True)
class Cameras(Rows):
    """The cameras that stand already, and each model on each site. NaN means "not known"."""

    xy: Array
    map_xy: Array  # in the CRS of the output
    ground: Array
    north: Array
    site: Array  # its row among the sites, which the places of existing cameras follow
    role: Array
    model: Array
    cost: Array
    azimuth: Array
    fov: Array
    min_range: Array
    max_range: Array
    height: Array
    tilt: Array  # of the axis, below the horizontal
    vertical_fov: Array
    pixels: Array
    lens: Array
    diagonal_fov: Array
    aspect_ratio: Array
    privacy_range: Array
    placed: Array  # its row among the choices of the cameras that stand already, or −1

    @classmethod
    def none(cls) -> "Cameras":
        """Make a table with no rows."""
        columns: dict[str, Array] = {field.name: np.empty(0) for field in fields(cls)}
        columns |= {name: np.empty((0, 2)) for name in ("xy", "map_xy")}
        columns |= {name: np.empty(0, np.int64) for name in ("site", "placed")}
        return cls(**columns | {"role": np.empty(0, np.int8), "model": np.empty(0, object)})

    @property
    def existing(self) -> Array:
        """Whether each is installed already, and so costs nothing."""
        return np.asarray((self.role == Role.FIXED) | (self.role == Role.TURNABLE))

    @property
    def offered(self) -> Array:
        """Whether each is only a possibility, with no aim of its own."""
        return np.asarray(self.role == Role.OFFERED)

    @property
    def directed(self) -> Array:
        """Whether each one's view is known."""
        return np.asarray((self.fov >= 360) | ~np.isnan(self.azimuth))

    def marks(self) -> list[int]:
        """Give each a number that stands for all that decides what it sees."""
        names = ["ground", "azimuth", "fov", "min_range", "max_range", "height", "tilt"]
        names += ["vertical_fov", "pixels", "lens", "diagonal_fov", "aspect_ratio", "privacy_range"]
        table = np.column_stack([self.xy, *(getattr(self, name) for name in names)])
        rows = np.nan_to_num(table, nan=-1e300) + 0.0
        return [int.from_bytes(blake2b(row.tobytes(), digest_size=7).digest()) for row in rows]

    def z(self, face_height: float) -> Array:
        """Give each lens's height above the datum. One of unknown height is level with faces."""
        return self.ground + np.nan_to_num(self.height, nan=face_height)


@dataclass(frozen=True)
class SightLines(Rows):
    """Sight lines, sorted by camera. A camera right above its target has NaN bearings."""

    camera: Array
    target: Array
    outward: Array  # the true bearing from the camera to the target
    inward: Array  # the true bearing from the target to the camera
    # A line to a route stands for a stretch on which the face is in sight. These are its first and
    # last paces, or −1 for any other target. The column is None where there are no routes.
    stretch: Array | None = None

    def pairs(self, cameras: Cameras) -> Array:
        """Give each line a number that stands for its camera's site and its target."""
        return np.asarray(cameras.site[self.camera].astype(np.int64) << 32 | self.target)
