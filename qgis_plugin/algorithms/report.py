"""fullview:report"""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterFile

from ..parameters import described, destination
from .base import EngineTool, Values
from .judged import HTML, schedule


class Report(EngineTool):
    """Writes the report of a stored plan or audit: one page with a map, which works offline and
    prints well.

    The report shows the plan as it was judged. After editing cameras by hand, run
    <i>Audit cameras</i> instead.
    """

    key = "report"
    title = "Write the report of a plan"

    def declare(self) -> list[Any]:
        plan = QgsProcessingParameterFile("PLAN", "Plan", extension="gpkg")
        return [
            described(plan, "The GeoPackage of a plan or of an audit."),
            destination("OUTPUT", "Report", HTML, "A page with a map, for people without QGIS."),
            schedule(),
        ]

    def arguments(self, values: Values, folder: Path, context: Any, feedback: Any) -> list[str]:
        return [os.path.abspath(self.parameterAsFile(values, "PLAN", context))]
