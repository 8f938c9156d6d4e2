"""fullview:sites"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputVectorLayer

from .. import loading
from ..parameters import destination
from .base import EngineTool, Values
from .judged import GEOPACKAGE, load_switch


class Sites(EngineTool):
    """Makes candidate camera sites along facades, at the outer corners of buildings and along
    lines, and merges them with the poles that exist.

    A pole up to 1 m inside a building is moved out to the wall. One deeper in is reported and
    left out. Delete the sites that cannot be used before planning.
    """

    key = "sites"
    title = "Make candidate sites"

    def declare(self) -> list[Any]:
        self.addOutput(QgsProcessingOutputVectorLayer("SITES_LAYER", "Candidate sites"))
        self.addOutput(QgsProcessingOutputNumber("N_SITES", "Sites"))
        return [
            destination("OUTPUT", "Sites", GEOPACKAGE, "A GeoPackage with the layer sites."),
            load_switch(),
        ]

    def results(
        self, summary: Values, files: dict[str, str], values: Values, context: Any
    ) -> Values:
        if self.loads:
            loading.load_on_completion(
                context, files["OUTPUT"], {"sites": "Candidate sites"}, "sites"
            )
        return {
            "SITES_LAYER": loading.address(files["OUTPUT"], "sites"),
            "N_SITES": summary["sites"],
        }
