"""Bringing a plan that has just arrived into view on the map."""

from __future__ import annotations

from typing import Any

from .layers import PICTURE
from .open_plan import OpenPlan


def zoom_to_plan(canvas: Any, plan: OpenPlan) -> None:
    """Zoom to the picture or the cameras, or to the targets if the cameras are few."""
    design = plan.design
    if design.shapes and not design.base and len(plan.history.entries) == 1:
        return  # It has just been drawn here.
    names = [PICTURE, *["cameras"] * (len(design.cameras) > 2), "area", "targets", "cameras"]
    framed = next((layer for layer in map(plan.layers.get, names) if layer is not None), None)
    if framed is None:
        return
    extent = canvas.mapSettings().layerExtentToOutputExtent(framed, framed.extent())
    # A design with no cameras yet needs room round its area, where they will stand.
    margin = extent.width() / (40 if design.picture else 10 if design.cameras else 4)
    in_view = canvas.extent().intersects(extent) and canvas.extent().area() < 10 * extent.area()
    if margin > 0 and not (in_view and design.cameras):
        canvas.setExtent(extent.buffered(margin))
        canvas.refresh()
