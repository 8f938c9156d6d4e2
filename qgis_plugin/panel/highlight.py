"""Lighting up the views of the selected cameras."""

from __future__ import annotations

from typing import Any

from ..export import plain
from .map_tools import POLYGON, rubber_band
from .session import Session


class Highlight:
    """Draws over the map, so that it changes no layer and no style."""

    def __init__(self, canvas: Any) -> None:
        self.band = rubber_band(canvas, POLYGON, "#FFB000")

    def follow(self, session: Session | None) -> None:
        """Show the views of a plan's selected cameras, and no others."""
        self.band.reset(POLYGON)
        views = session.layers.get("views") if session else None
        if not (session and session.editor) or views is None:
            return
        ids = {plain(camera["camera_id"]) for camera in session.editor.layer.selectedFeatures()}
        for view in views.getFeatures() if ids else ():
            if plain(view["camera_id"]) in ids:
                self.band.addGeometry(view.geometry(), views)
