"""fullview:report"""

from __future__ import annotations

from typing import Any

from ..parameters import destination
from .base import EngineTool, Values
from .judged import HTML, schedule, sheets, stored_plan


class Report(EngineTool):
    """Writes the report of a stored plan or audit: one page with a map, which works offline and
    prints well. It can also write the schedule, and the installer's sheets.

    The report shows the plan as it was judged. After editing cameras by hand, run
    <i>Audit cameras</i> with it as the stored plan.
    """

    key = "report"
    title = "Write the report of a plan"

    def declare(self) -> list[Any]:
        return [
            stored_plan(),
            destination("OUTPUT", "Report", HTML, "A page with a map, for people without QGIS."),
            schedule(),
            sheets(),
        ]

    def positional(self, values: Values, context: Any) -> list[str]:
        return [self.parameterAsFile(values, "PLAN", context)]
