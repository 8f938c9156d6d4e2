"""Between a design and its editable layers: the rows that show it, and the edits that change it."""

from __future__ import annotations

import struct
from collections.abc import Collection
from typing import Any

from qgis.core import QgsGeometry

from ..contract import CAMERA_COLUMNS, SHAPE_KINDS
from . import texts
from .design import Cells, Design, Point
from .views import Edits, Table, wkb_of

# The columns of the cameras that the user cannot type in.
FIXED = ["camera_id", "fid", *(n for n, x in CAMERA_COLUMNS.items() if x["role"] == "figure")]
_TYPES = {"Int64": "integer", "float": "real", "boolean": "boolean"}
_OURS = {name: _TYPES.get(column["dtype"], "text") for name, column in CAMERA_COLUMNS.items()}
_CELL_TYPES = {bool: "boolean", int: "integer", float: "real"}


def figures_of(table: Table) -> dict[int, dict[str, Any]]:
    """Give what the engine made of each camera, by its number."""
    names = [name for name, _ in table.fields]
    rows = (dict(zip(names, row[1:])) for row in table.rows.values())
    return {row["camera_id"]: row for row in rows}


def camera_cells(design: Design, judged: Design, figures: dict[int, Any]) -> dict[int, Cells]:
    """Give each camera's cells, with the figures that the engine gave for the design `judged`."""
    before = {camera.number: camera.cells for camera in judged.cameras}
    shown: dict[int, Cells] = {}
    for number, _, _, cells in design.cameras:
        own = figures.get(number, {}) if number in before else {}
        if own:
            cells = {name: x for name, x in cells.items() if before[number].get(name, own) != x}
        shown[number] = {**own, **cells, "camera_id": number}
    return shown


def camera_table(design: Design, shown: dict[int, Cells], judged: Table) -> Table:
    """Give the rows of the layer of cameras."""
    types = {**dict(map(tuple, judged.fields)), **_OURS}  # type: ignore[arg-type]
    for cells in shown.values():
        for name in cells.keys() - types.keys():
            if cells[name] is not None:
                types[name] = _CELL_TYPES.get(type(cells[name]), "text")
    fields = list({**_OURS, **types}.items())
    rows: dict[int, Any] = {
        number: [struct.pack("<BIdd", 1, 1, x, y).hex(), *(shown[number].get(n) for n, _ in fields)]
        for number, x, y, _ in design.cameras
    }
    return Table(fields, rows)


def shape_table(design: Design, kind: str) -> Table:
    """Give the rows of the layer of one kind of shape."""
    fields = [("name", "text"), ("height", "real")][: 2 if SHAPE_KINDS[kind]["height"] else 1]
    rows: dict[int, Any] = {
        shape.number: [wkb_of(QgsGeometry.fromWkt(shape.wkt)), shape.name, shape.height]
        for shape in design.shapes
        if shape.kind == kind
    }
    return Table(fields, rows)


def with_camera_edits(design: Design, edits: Edits, shown: dict[int, Cells]) -> tuple[Design, str]:
    """Make the edits of the layer of cameras, and say what they were."""
    first_new = design.last_number + 1
    for shape, cells in edits.added:
        if not shape.isEmpty():
            design = design.with_camera(_place(shape), _pasted(cells, design, shown))
    deleted = edits.deleted | {number for number, x in edits.moved.items() if x.isEmpty()}
    design = design.without_cameras(deleted)
    present = {camera.number for camera in design.cameras}
    for number in edits.moved.keys() & present:
        design = design.with_moved(number, _place(edits.moved[number]))
    typed = {
        number: {name: x for name, x in cells.items() if x != shown[number].get(name)}
        for number, cells in edits.typed.items()
        if number in present
    }
    for number, cells in typed.items():
        design = design.with_cells([number], cells)
    columns = {name for cells in typed.values() for name in cells}
    verb = f"Changed the {texts.column(*columns)} of" if len(columns) == 1 else "Changed"
    done: dict[str, Collection[int]] = {
        "Added": range(first_new, design.last_number + 1),
        "Deleted": deleted,
        "Moved": edits.moved.keys() & present,
        verb: [number for number, cells in typed.items() if cells],
    }
    return design, "; ".join(f"{verb} {texts.cameras(x)}" for verb, x in done.items() if x)


def with_shape_edits(design: Design, edits: Edits, kind: str) -> tuple[Design, str]:
    """Make the edits of a layer of drawn shapes, and say what they were."""
    usual = SHAPE_KINDS[kind]["height"]
    for shape, cells in edits.added:
        height = usual and (cells.get("height") or usual)
        for part in [] if shape.isEmpty() else shape.asGeometryCollection():
            design = design.with_shape(kind, wkt_of(part), height=height, name=cells.get("name"))
    for number, cells in edits.typed.items():
        own = {name: cells[name] for name in ("height", "name") if name in cells}
        design = design.with_reshaped(number, **own)
    for number, shape in edits.moved.items():
        design = design.with_reshaped(number, wkt=wkt_of(shape))
    deleted = edits.deleted | {number for number, x in edits.moved.items() if x.isEmpty()}
    done = {
        "Drew": edits.added,
        "Deleted": deleted,
        "Reshaped": edits.moved,
        "Changed": edits.typed,
    }
    said = [f"{verb} {texts.shapes(kind, len(some))}" for verb, some in done.items() if some]
    return design.without_shapes(deleted), "; ".join(said)


def wkt_of(shape: Any) -> str:
    """Write a shape flat, with straight sides."""
    shape = QgsGeometry(shape)
    shape.convertToStraightSegment()
    shape.get().dropZValue()
    shape.get().dropMValue()
    return str(shape.asWkt(17))


def _place(shape: Any) -> Point:
    point = shape.vertexAt(0)
    return point.x(), point.y()


def _pasted(cells: Cells, design: Design, shown: dict[int, Cells]) -> Cells:
    """Give the cells of a camera that QGIS has added. A copy follows its model and its site."""
    own = {name: value for name, value in cells.items() if value is not None}
    for camera in design.cameras:
        if own and all(shown.get(camera.number, {}).get(name) == x for name, x in cells.items()):
            follows = {"site_cost", *(("cost", "max_range", "min_range") if "model" in own else ())}
            own = {n: x for n, x in own.items() if n not in follows or n in camera.cells}
            break
    return {**own, "locked": True}
