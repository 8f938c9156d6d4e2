"""fullview:routes"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputVectorLayer

from .. import loading
from ..parameters import destination
from .base import EngineTool, Values
from .judged import GEOPACKAGE, load_switch


class Routes(EngineTool):
    """Makes the shortest walks across open areas, round any obstacles, or along a network of lines.
    Each walk is made both ways.

    People walk between the <b>ends</b>, such as doors and stops. Without those, they come in
    wherever an area's outline is open, or at the loose ends of the lines.

    Give the result to <i>Plan cameras</i> as the targets, with the coverage mode <i>route</i>.
    """

    key = "routes"
    title = "Make routes"

    def declare(self) -> list[Any]:
        self.addOutput(QgsProcessingOutputVectorLayer("ROUTES_LAYER", "Routes"))
        self.addOutput(QgsProcessingOutputNumber("N_ROUTES", "Routes"))
        return [
            destination("OUTPUT", "Routes", GEOPACKAGE, "A GeoPackage with the layer routes."),
            load_switch(),
        ]

    def results(
        self, summary: Values, files: dict[str, str], values: Values, context: Any
    ) -> Values:
        if self.loads:
            loading.load_on_completion(context, files["OUTPUT"], {"routes": "Walks"}, "routes")
        return {
            "ROUTES_LAYER": loading.address(files["OUTPUT"], "routes"),
            "N_ROUTES": summary["routes"],
        }
