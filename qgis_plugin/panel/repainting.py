"""Keeping an old image of a plan's layers out of the map's cache."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .open_plan import OpenPlan


class Repainter:
    """A drawing that ends just after a layer has changed is cached as if it were current."""

    def __init__(self, canvas: Any, plan: Callable[[], OpenPlan | None]) -> None:
        self.canvas = canvas
        self.plan = plan
        self.is_behind = False

    def connections(self, changed: Any) -> list[tuple[Any, Any]]:
        """Pair the signals with their slots. `changed` is sent when the plan has changed."""
        return [
            (changed, self._changed),
            (self.canvas.renderStarting, self._started),
            (self.canvas.mapCanvasRefreshed, self._ended),
        ]

    def _changed(self) -> None:
        self.is_behind = self.is_behind or self.canvas.isDrawing()

    def _started(self) -> None:
        self.is_behind = False

    def _ended(self) -> None:
        if self.is_behind and (plan := self.plan()):
            self.is_behind = False
            for layer in plan.layers.every():
                layer.triggerRepaint()
