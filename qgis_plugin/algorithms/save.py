"""fullview:save"""

from __future__ import annotations

from typing import Any

from ..parameters import destination
from .base import EngineTool, Values
from .judged import GEOPACKAGE, stored_plan


class Save(EngineTool):
    """Shows a stored plan's verdict in the log, and saves the plan under another name. A file that
    is not a plan is never replaced."""

    key = "save"
    title = "Save a copy of a plan"

    def declare(self) -> list[Any]:
        return [stored_plan(), destination("OUTPUT", "Copy", GEOPACKAGE, "The plan's new file.")]

    def positional(self, values: Values, context: Any) -> list[str]:
        return [self.parameterAsFile(values, "PLAN", context)]
