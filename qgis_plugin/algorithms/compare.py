"""fullview:compare"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputNumber

from .. import loading
from ..contract import CHANGE_LAYERS
from ..parameters import destination
from .base import EngineTool, Values
from .judged import GEOPACKAGE, load_switch, stored_plan

_NUMBERS = (
    "added_cameras", "removed_cameras", "changed_cameras", "gained_points", "lost_points",
    "gained_length", "lost_length", "gained_area", "lost_area", "gained_routes", "lost_routes",
    "cost_difference", "trench_length_difference", "trench_cost_difference",
)  # fmt: skip


class Compare(EngineTool):
    """Shows what changed from one plan to another: the cameras that were added, removed and
    changed, the coverage that was gained and lost, and the difference in cost."""

    key = "compare"
    title = "Compare two plans"

    def declare(self) -> list[Any]:
        for name in _NUMBERS:
            self.addOutput(
                QgsProcessingOutputNumber(name.upper(), name.replace("_", " ").capitalize())
            )
        return [
            stored_plan("BEFORE", "First plan"),
            stored_plan("AFTER", "Second plan"),
            destination("OUTPUT", "Differences", GEOPACKAGE, "The differences, as styled layers."),
            load_switch(),
        ]

    def positional(self, values: Values, context: Any) -> list[str]:
        return [self.parameterAsFile(values, name, context) for name in ("BEFORE", "AFTER")]

    def results(
        self, summary: Values, files: dict[str, str], values: Values, context: Any
    ) -> Values:
        if self.loads:
            shown = {n: title for n, title in CHANGE_LAYERS.items() if n in summary["layers"]}
            loading.load_on_completion(
                context, files["OUTPUT"], shown, "differences", "Differences"
            )
        return {name.upper(): summary[name] for name in _NUMBERS}
