"""Making sense of a CAD drawing's entities, whether this program read them or QGIS did."""

from dataclasses import replace

import numpy as np
import shapely

from gis_fullview.reading.cleaning import Parts, as_polygons, is_outline, repair
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted

_ANNOTATION = "Text|Attribute|Dimension|Leader|Viewport"
_ENCLOSURE = "fence|bound|plot|parcel|property|perimeter|zaun|grenze|cl[oô]ture|limit|aita"
# A site this many metres inside an outline is within it, and not on its wall.
_WITHIN = 1.0


def is_drawing(layer: Layer) -> bool:
    """Tell whether a layer has the fields that GDAL gives to a DXF file."""
    return {"Layer", "SubClasses", "EntityHandle"} <= set(layer.table)


def without_annotation(layer: Layer) -> Layer:
    """Leave out a drawing's text, dimensions and paper space."""
    if not is_drawing(layer):
        return layer
    table = layer.table.reindex(columns=["SubClasses", "Text", "PaperSpace", "BlockName"])
    noted = table["SubClasses"].astype("string").str.contains(_ANNOTATION).fillna(False)
    # The oldest version of DXF names no classes.
    noted |= table["SubClasses"].isna() & table["Text"].notna() & table["BlockName"].isna()
    return layer.take(~(noted | table["PaperSpace"].isin([1, True])).to_numpy(bool))


def with_solids(parts: Parts, sites: Array, log: Log) -> Parts:
    """Make a drawing's closed outlines solid, unless they enclose sites or other outlines."""
    if not is_drawing(parts.layer) or not (closed := is_outline(parts.shapes)).any():
        return parts
    rows = np.flatnonzero(closed)
    areas = as_polygons(parts.shapes[closed])
    inner = shapely.buffer(shapely.make_valid(areas), -_WITHIN)
    names = parts.layer.table["Layer"].astype(str).iloc[parts.row[rows]]
    fence = names.str.contains(_ENCLOSURE, case=False).to_numpy(bool).copy()
    for held in (sites, areas):
        fence[shapely.STRtree(held).query(inner, "contains")[0]] = True
    if fence.any():
        log.warn(
            f"{parts.layer.name}: kept {counted(fence.sum(), 'closed outline')} as a fence, which "
            f"blocks views across it ({parts.layer.rows(parts.row[rows[fence]])}). If that is only "
            "a boundary, name the layer of the buildings as FILE:LAYER."
        )
    # The outline of a hole in a hatch is a courtyard.
    rings = shapely.get_rings(
        parts.shapes[shapely.get_num_interior_rings(parts.shapes) > 0], return_index=True
    )
    holes = shapely.polygons(rings[0][np.diff(rings[1], prepend=-1) == 0])
    fence[shapely.STRtree(holes).query(inner, "within")[0]] = True
    shapes = parts.shapes.copy()
    shapes[rows[~fence]] = areas[~fence]
    return repair(replace(parts, shapes=shapes))


def with_areas(parts: Parts, log: Log) -> Parts:
    """Make a drawing's closed outlines areas to watch, such as parking bays."""
    if not is_drawing(parts.layer) or not (closed := is_outline(parts.shapes)).any():
        return parts
    log.warn(
        f"{parts.layer.name}: took {counted(closed.sum(), 'closed outline')} as the area within. "
        "To watch the line itself, leave a gap in it."
    )
    shapes = parts.shapes.copy()
    shapes[closed] = as_polygons(shapes[closed])
    return repair(replace(parts, shapes=shapes))
