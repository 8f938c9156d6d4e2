"""Every column of a plan's layers, in order. To add one, declare it here and give it its value."""

from typing import Literal, NamedTuple


class Column(NamedTuple):
    """A column of ours. The attributes of the input follow the last one."""

    name: str
    dtype: str  # in pandas
    help: str
    # The user edits a choice. A property follows from the choices, unless it is typed over.
    role: Literal["choice", "property", "figure"] = "figure"
    since: int = 1  # the format that added it; in an earlier plan it is empty
    optional: bool = False  # whether it is left out where it would say nothing


def names(columns: tuple[Column, ...], role: str = "") -> tuple[str, ...]:
    """Name some columns, or those of them that have one role."""
    return tuple(column.name for column in columns if role in ("", column.role))


# fmt: off
CAMERAS = (
    Column("camera_id", "Int64", "Its number; an existing camera's own, if it has one", "choice"),
    Column("site_id", "Int64", "Its site's feature id or row; empty if it stands on no site"),
    Column("kind", "string", "`new`, `existing` or `reaimed`", "choice"),
    Column("locked", "boolean", "Whether a revision leaves it as it is", "choice", since=2),
    Column("model", "string", "Its model; for a zoom lens, with the angle", "choice"),
    Column("azimuth", "float", "Where it points; empty if unknown", "choice"),
    Column("old_azimuth", "float", "Where an existing camera pointed", "choice"),
    Column("fov", "float", "Horizontal field of view", "property"),
    Column("min_range", "float", "Nearest range", "property"),
    Column("max_range", "float", "Farthest range", "property"),
    Column("height", "float", "Height above the ground", "property"),
    Column("tilt", "float", "Degrees below the horizontal", "choice"),
    Column("vertical_fov", "float", "Vertical field of view", "property"),
    Column("pixels", "float", "Width of its image", "property"),
    Column("lens", "object", "`rectilinear` or `barrel`; empty if unknown", "property", since=3),
    Column("cost", "float", "Its own cost", "property"),
    Column("site_cost", "float", "Its site's cost, at the site's first camera", "property"),
    Column("aim_slack", "float", "Degrees that it alone may be off; 180 for any azimuth"),
    Column("n_targets", "Int64", "Targets that it sees"),
    Column("critical_weight", "float", "Weight lost if it fails"),
    Column("ground", "float", "Elevation beneath it, with a terrain model", since=2),
    Column("privacy_range", "float", "How far it was checked for privacy zones", since=2),
    Column("masked", "float", "Share of its image that is masked; empty with no masks", since=3),
    Column("intrudes", "boolean", "Whether it sees a zone that it should avoid"),
    Column("catalogue_model", "string", "Its model as the catalogue lists it", since=4),
    Column("diagonal_fov", "float", "Diagonal field of view, if stated", "property", since=4),
    Column("aspect_ratio", "float", "Its image's width over its height", "property", since=4),
    Column("hub_id", "Int64", "The hub that its trench leads to", since=4),
    Column("cable_length", "float", "Length along the trenches to that hub", since=4),
)
_CAMERA = Column("camera_id", "Int64", "The camera's number")
_TARGET = Column("target_id", "Int64", "The target's number")
_FEATURE = (
    Column("source", "object", "Its input layer"),
    Column("feature_id", "Int64", "Its feature or row there"),
)
_VERDICT = (
    _TARGET,
    Column("weight", "float", "How much it matters"),
    Column("covered", "boolean", "Whether it is covered"),
    Column("status", "object", "`covered`, `partial` (seen only), `unseen` or `uncoverable`"),
    Column("reason", "string", "Why it is not covered, in words that may change"),
    Column("reason_code", "string", "The same, as a code that stays", since=3),
    Column("n_cameras", "Int64", "Cameras that see it"),
)
TARGETS = (
    *_VERDICT,
    Column("max_gap", "float", "Widest angle between two neighbouring cameras"),
    Column("facing", "float", "The way it faces"),
    Column("facing_angle", "float", "The angle within which its face is seen"),
    Column("ground", "float", "Elevation there, with a terrain model", since=2),
    Column("is_sample", "boolean", "Whether it is a sample of a line or a polygon", since=2),
    *_FEATURE,
    Column("mode", "object", "Its mode; only with routes, or a field of modes", optional=True),
    Column("redundancy", "Int64", "Its redundancy; only with that setting", optional=True),
    Column("required", "boolean", "Whether it is required; only with that setting", optional=True),
)
ROUTES = (*_VERDICT, *_FEATURE, Column("length", "float", "Its length"))
_SAMPLED = (
    Column("n_samples", "Int64", "Its samples"),
    Column("weight", "float", "Their weight"),
    Column("coverable_weight", "float", "Weight that all the sites together could cover"),
    Column("covered_weight", "float", "Weight that is covered"),
    Column("covered_share", "float", "That weight, as a share of the whole"),
)
_LENGTHS = (
    Column("total_length", "float", "The whole feature's length", since=2),
    Column("covered_length", "float", "Length that is truly covered", since=2),
)
_AREAS = (
    Column("total_area", "float", "The whole feature's area", since=2),
    Column("covered_area", "float", "Area that is truly covered", since=2),
)
COVERED_LINES = (*_FEATURE, *_LENGTHS)
COVERED_AREAS = (*_FEATURE, *_AREAS)
LINES = (*_FEATURE, *_SAMPLED, *_LENGTHS, Column("seen_length", "float", "Length seen", since=3))
AREAS = (*_FEATURE, *_SAMPLED, *_AREAS, Column("seen_area", "float", "Area seen", since=3))
BLIND_SPOTS = (
    _TARGET,
    Column("start", "float", "First facing that no camera sees"),
    Column("end", "float", "Last such facing, clockwise"),
    Column("width", "float", "Degrees between the two"),
)
SIGHT_LINES = (
    _CAMERA,
    _TARGET,
    Column("distance", "float", "Length along the ground"),
    Column("bearing", "float", "Direction from the target to the camera"),
    Column("px_per_m", "float", "Pixel density at the target"),
    Column("critical", "boolean", "Whether the target is lost without it"),
)
STRETCHES = (
    _CAMERA,
    Column("n_routes", "Int64", "Routes that pass there"),
    Column("length", "float", "Its length"),
)
VIEWS = (_CAMERA, Column("intrudes", "boolean", "Whether it takes in a zone to be avoided"))
BANDS = (
    Column("quality", "string", "Its level in IEC 62676-4, such as `recognise`"),
    Column("px_per_m", "float", "Least pixel density in the band"),
)
OUTLINES = (
    Column("height", "float", "Height of the top; empty if unknown"),
    Column("base", "float", "Height of the underside; empty if on the ground", since=2),
)
ZONES = (
    Column("height", "float", "Height up to which it is protected", since=2),
    Column("zone_id", "Int64", "The zone's number", since=3),
    Column("privacy", "string", "`avoid` or `mask`", since=3),
    Column("name", "string", "Its name in the input", since=3),
)
_HUB = Column("hub_id", "Int64", "The hub's feature id or row")
TRENCHES = (
    Column("length", "float", "Its length"),
    Column("cost", "float", "Its cost"),
    _HUB,
    Column("n_sites", "Int64", "Sites that it serves"),
)
HUBS = (_HUB, Column("n_cameras", "Int64", "New cameras that it serves"))
MASKS = (
    _CAMERA,
    Column("masked", "float", "Share of the image that is masked"),
    Column("zone_ids", "string", "The zones that are hidden, with commas between"),
)
# fmt: on
