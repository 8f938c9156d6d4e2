"""The kinds of shape that can be drawn in the editor. Each kind is one input layer."""

from typing import NamedTuple


class ShapeKind(NamedTuple):
    """What a kind of shape is called, and which input it belongs to."""

    noun: str
    title: str  # of its layer
    role: str
    geometry: str
    height: float | None = None  # that a new one is given, in metres


SHAPE_KINDS = {
    "area": ShapeKind("area to watch", "Drawn areas", "targets", "Polygon"),
    "building": ShapeKind("building", "Drawn buildings", "obstacles", "Polygon", 6),
    "wall": ShapeKind("wall", "Drawn walls", "obstacles", "LineString", 2),
    "zone": ShapeKind("privacy zone", "Drawn privacy zones", "privacy_zones", "Polygon", 2),
    "ban": ShapeKind("forbidden place", "Places forbidden by hand", "forbid", "Point"),
}
