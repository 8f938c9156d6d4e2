"""The edits that the panel's buttons and keys make to what is selected."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry

from . import texts
from .design import Camera, Design
from .open_plan import OpenPlan


def delete(plan: OpenPlan) -> None:
    """Remove the selected cameras or shapes."""
    layer, numbers, _ = plan.selection
    if layer == "cameras":
        plan.edit(plan.design.without_cameras(numbers), f"Deleted {texts.cameras(numbers)}")
    else:
        title = f"Deleted {texts.shapes(layer, len(numbers))}"
        plan.edit(plan.design.without_shapes(numbers), title)


def change(plan: OpenPlan, column: str, value: Any) -> None:
    """Give the selected cameras or shapes a new value."""
    layer, numbers, _ = plan.selection
    design = plan.design
    if layer == "cameras":
        design = design.with_cells(numbers, {column: value})
        what = texts.cameras(numbers)
    else:
        for number in numbers:
            design = design.with_reshaped(number, **{column: value})
        what = texts.shapes(layer, len(numbers))
    plan.edit(design, f"Changed the {texts.column(column)} of {what}")


def lock(plan: OpenPlan, numbers: frozenset[int]) -> None:
    """Lock some cameras, or unlock them if all are locked. A locked one's place is allowed."""
    cameras = [plan.design.camera(number) for number in numbers]
    wanted = not all(camera.cells.get("locked") for camera in cameras)
    design = plan.design.with_cells(numbers, {"locked": wanted})
    if wanted:
        design = design.without_shapes([n for x in cameras for n in _bans_at(design, x)])
    plan.edit(design, f"{'Locked' if wanted else 'Unlocked'} {texts.cameras(numbers)}")


def forbid(plan: OpenPlan, numbers: frozenset[int]) -> None:
    """Forbid the places of some cameras, and unlock those. If all are forbidden, allow them."""
    design = plan.design
    cameras = [design.camera(number) for number in sorted(numbers)]
    what = f"the place{'s' * (len(numbers) > 1)} of {texts.cameras(numbers)}"
    if all(_bans_at(design, camera) for camera in cameras):
        bans = [number for camera in cameras for number in _bans_at(design, camera)]
        plan.edit(design.without_shapes(bans), f"Allowed {what}")
        return
    for camera in cameras:
        if not _bans_at(design, camera):
            design = design.with_shape("ban", f"POINT ({camera.x!r} {camera.y!r})")
    plan.edit(design.with_cells(numbers, {"locked": False}), f"Forbade {what}")


def _bans_at(design: Design, camera: Camera) -> list[int]:
    bans = (shape for shape in design.shapes if shape.kind == "ban")
    places = {shape.number: QgsGeometry.fromWkt(shape.wkt).vertexAt(0) for shape in bans}
    return [number for number, at in places.items() if (at.x(), at.y()) == (camera.x, camera.y)]
