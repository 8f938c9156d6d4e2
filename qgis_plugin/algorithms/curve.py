"""fullview:curve"""

from __future__ import annotations

from typing import Any

from ..parameters import destination
from .base import EngineTool
from .judged import CSV


class Curve(EngineTool):
    """Answers “how many cameras do we need?” with a table and a chart of coverage against budget.

    The curve runs up to the budget if there is one, else up to the number of cameras, else until
    more cameras add nothing. Each step also gives a bound that no plan can beat.
    """

    key = "curve"
    title = "Coverage against budget"

    def declare(self) -> list[Any]:
        kinds = "PNG files (*.png);;SVG files (*.svg);;PDF files (*.pdf)"
        return [
            destination("OUTPUT", "Table", CSV, "One row for each budget."),
            destination("CHART", "Chart", kinds, "The coverage and its upper bound."),
        ]
