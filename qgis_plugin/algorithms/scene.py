"""fullview:scene"""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFile,
)

from .. import loading
from ..parameters import described, destination
from .base import EngineTool, Values
from .judged import GEOPACKAGE, load_switch

_TITLES = {
    "cameras": "Mapped cameras",
    "targets": "Places to watch",
    "ends": "Doors and stops",
    "sites": "Candidate sites",
    "trees": "Trees",
    "walls": "Walls",
    "privacy_zones": "Likely privacy zones",
    "obstacles": "Buildings",
    "footways": "Footways",
    "streets": "Streets, for trenches",
    "squares": "Squares",
}


class Scene(EngineTool):
    """Makes the layers of a first plan from an OpenStreetMap file: candidate sites, buildings with
    their heights, walls, trees, crossings, footways, streets, squares, doors and stops, mapped
    cameras and likely privacy zones. The log says what was taken and what was left out.

    The data is © OpenStreetMap contributors, under the ODbL. Check it against the street before you
    rely on a plan.
    """

    key = "scene"
    title = "Make layers from OpenStreetMap"

    def declare(self) -> list[Any]:
        for name, title in _TITLES.items():
            self.addOutput(QgsProcessingOutputVectorLayer(f"{name.upper()}_LAYER", title))
        extract = QgsProcessingParameterFile(
            "EXTRACT",
            "OpenStreetMap file",
            fileFilter="OpenStreetMap (*.pbf *.osm *.bz2 *.gz *.json *.xml)",
        )
        area = QgsProcessingParameterExtent("BBOX", "Area", optional=True)
        return [
            described(
                extract, "An extract (.osm.pbf, .osm, .osm.bz2 or .osm.gz) or an Overpass reply."
            ),
            described(area, "The part of the file to take. Without it, all of it is taken."),
            destination("OUTPUT", "Layers", GEOPACKAGE, "One GeoPackage with all the layers."),
            load_switch(),
        ]

    def positional(self, values: Values, context: Any) -> list[str]:
        return [self.parameterAsFile(values, "EXTRACT", context)]

    def own_flags(self, values: Values, context: Any) -> list[str]:
        box = self.parameterAsExtent(
            values, "BBOX", context, QgsCoordinateReferenceSystem("EPSG:4326")
        )
        edges = (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())
        return [f"--bbox={','.join(map(str, edges))}"] if values.get("BBOX") else []

    def results(
        self, summary: Values, files: dict[str, str], values: Values, context: Any
    ) -> Values:
        path = files["OUTPUT"]
        made = {name: _TITLES[name] for name in summary["layers"]}
        if self.loads:
            loading.load_on_completion(context, path, made, "scene", summary["credit"])
        return {
            f"{name.upper()}_LAYER": loading.address(path, name) if name in made else None
            for name in _TITLES
        }
