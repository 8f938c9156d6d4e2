"""Every layer of a plan, in drawing order from the top. The files and QGIS follow this list."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from geopandas import GeoDataFrame

from gis_fullview.schema import columns
from gis_fullview.schema.columns import Column


class PlanLayer(NamedTuple):
    """A layer's title on a map, its type of geometry, and what it holds."""

    title: str
    geometry: str
    columns: tuple[Column, ...]
    help: str
    always: bool = False  # whether it is written even if it is empty
    beside: str = ""  # or else the layer with which it is, so that a map can follow edits


def _layer(*declaration: Any, **more: Any) -> Any:
    metadata = {"layer": PlanLayer(*declaration, **more)}
    return field(default_factory=lambda: GeoDataFrame(geometry=[]), metadata=metadata)


# fmt: off
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PlanTables:
    """What a plan holds. The report reads this, and `Plan` adds the methods that users call."""

    cameras: GeoDataFrame = _layer("Cameras", "Point", columns.CAMERAS,
        "Where each camera stands and points.", always=True)
    hubs: GeoDataFrame = _layer("Hubs", "Point", columns.HUBS,
        "The points that have power and data.")
    trenches: GeoDataFrame = _layer("Trenches", "LineString", columns.TRENCHES,
        "The trenches from the new cameras to the hubs, from fork to fork.", beside="hubs")
    targets: GeoDataFrame = _layer("Targets", "Point", columns.TARGETS,
        "Each point and sample, and the start of each route, with its verdict.", always=True)
    blind_spots: GeoDataFrame = _layer("Blind spots", "Polygon", columns.BLIND_SPOTS,
        "A wedge for the facings in which no camera sees an uncovered target.", always=True)
    sightlines: GeoDataFrame = _layer("Sight lines", "LineString", columns.SIGHT_LINES,
        "A line from each camera to each target that it sees.", always=True)
    seen_stretches: GeoDataFrame = _layer("Faces seen", "LineString", columns.STRETCHES,
        "Where the faces on the routes are seen.", beside="target_routes")
    target_routes: GeoDataFrame = _layer("Routes", "LineString", columns.ROUTES,
        "Each route, whether it is covered, and why not.")
    covered_lines: GeoDataFrame = _layer("Covered lines", "MultiLineString", columns.COVERED_LINES,
        "The part of each line that is truly covered.", beside="target_lines")
    covered_areas: GeoDataFrame = _layer("Covered areas", "MultiPolygon", columns.COVERED_AREAS,
        "The part of each polygon that is truly covered.", beside="target_areas")
    views: GeoDataFrame = _layer("Views", "MultiPolygon", columns.VIEWS,
        "The ground on which each camera sees a face of the median height.", always=True)
    target_lines: GeoDataFrame = _layer("Lines to watch", "MultiLineString", columns.LINES,
        "Each line to watch.")
    target_areas: GeoDataFrame = _layer("Areas to watch", "MultiPolygon", columns.AREAS,
        "Each polygon to watch.")
    pixel_density: GeoDataFrame = _layer("Image quality", "MultiPolygon", columns.BANDS,
        "The best image quality in the views of the cameras whose pixels are known, in bands.")
    forbidden: GeoDataFrame = _layer("Forbidden places", "Polygon", (),
        "Where no new camera may go.")
    privacy_zones: GeoDataFrame = _layer("Privacy zones", "Polygon", columns.ZONES,
        "The privacy zones, as they were used.")
    privacy_masks: GeoDataFrame = _layer("", "MultiPolygon", columns.MASKS,
        "Each camera's masks, four at most, in shares of its image. They have no place on a map.")
    trees: GeoDataFrame = _layer("Tree crowns", "Polygon", columns.OUTLINES,
        "The crowns of the trees.")
    walls: GeoDataFrame = _layer("Walls", "LineString", columns.OUTLINES,
        "The obstacles that are lines.")
    buildings: GeoDataFrame = _layer("Buildings", "Polygon", columns.OUTLINES,
        "The obstacles that are polygons.")
    summary: dict[str, Any]
    settings: dict[str, Any]
# fmt: on


LAYERS: Mapping[str, PlanLayer] = {
    each.name: each.metadata["layer"] for each in fields(PlanTables) if each.metadata
}
# The layers of a comparison, with their titles.
CHANGE_LAYERS = {
    f"{kind}_changes": f"Changed {kind}s" for kind in ("camera", "point", "route", "line", "area")
}
