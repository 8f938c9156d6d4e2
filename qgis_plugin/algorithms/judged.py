"""The outputs that a plan and an audit share."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
)

from .. import loading
from ..contract import PLAN_LAYERS
from ..panel.links import links_to
from ..parameters import described, destination
from ..running import on_main_thread
from .base import EngineTool, Values

GEOPACKAGE = "GeoPackage (*.gpkg)"
HTML = "HTML files (*.html)"
CSV = "CSV files (*.csv)"
PDF = "PDF files (*.pdf)"
_LAYERS = {**PLAN_LAYERS, "summary": "Summary"}
_NUMBERS = {
    "N_CAMERAS": ("cameras", "Cameras"),
    "N_TARGETS": ("targets", "Targets"),
    "NEW_CAMERAS": ("new_cameras", "New cameras"),
    "COVERABLE": ("coverable", "Targets that can be covered"),
    "COVERED": ("covered", "Targets covered"),
    "COVERED_WEIGHT": ("covered_weight", "Weight covered"),
    "TOTAL_WEIGHT": ("total_weight", "Total weight"),
    "TOTAL_AREA": ("total_area", "Area to watch (m²)"),
    "COVERED_AREA": ("covered_area", "Area covered (m²)"),
    "TOTAL_LENGTH": ("total_length", "Length to watch (m)"),
    "COVERED_LENGTH": ("covered_length", "Length covered (m)"),
    "SEEN_AREA": ("seen_area", "Area that any camera sees (m²)"),
    "SEEN_LENGTH": ("seen_length", "Length that any camera sees (m)"),
    "SEEN_POINTS": ("seen_points", "Points that any camera sees"),
    "TOTAL_ROUTES": ("total_routes", "Routes to watch"),
    "COVERED_ROUTES": ("covered_routes", "Routes on which the face is seen"),
    "UPPER_BOUND": ("upper_bound", "Upper bound on the weight covered"),
    "LOWER_BOUND": ("lower_bound", "Lower bound on the cameras or cost for a share"),
    "GAP": ("gap", "Gap to the bound"),
    "COST": ("cost", "Cost"),
    "TRENCH_LENGTH": ("trench_length", "Length of the trenches (m)"),
    "COST_OF_TRENCHES": ("trench_cost", "Cost of the trenches"),
    "SECONDS": ("seconds", "Seconds taken"),
}


def load_switch() -> Any:
    """Make the parameter that says whether results join the project."""
    parameter = QgsProcessingParameterBoolean("LOAD_LAYERS", "Add the results to the map", True)
    return described(parameter, "Turn this off for a step inside a model, or for a batch.", True)


def schedule() -> Any:
    """Make the parameter for the installation schedule."""
    text = "Each camera's position, azimuth, tilt, height, model, cost and aim slack."
    return destination("SCHEDULE", "Installation schedule", CSV, text, True, False)


def sheets() -> Any:
    """Make the parameter for the installer's sheets."""
    text = "An overview, then a page for each site, with a map and a sketch of each image."
    return destination("SHEETS", "Installer's sheets", PDF, text, True, False)


def stored_plan(name: str = "PLAN", label: str = "Plan") -> Any:
    """Make a parameter for the file of a plan."""
    parameter = QgsProcessingParameterFile(name, label, extension="gpkg")
    return described(parameter, "The GeoPackage of a plan or of an audit.")


class JudgingTool(EngineTool):
    """An algorithm that writes a plan's layers."""

    def declare(self) -> list[Any]:
        for name, title in _LAYERS.items():
            self.addOutput(QgsProcessingOutputVectorLayer(f"{name.upper()}_LAYER", title))
        for key, (_, title) in _NUMBERS.items():
            self.addOutput(QgsProcessingOutputNumber(key, title))
        self.addOutput(QgsProcessingOutputString("STATUS", "Status: optimal or feasible"))
        return [
            destination(
                "OUTPUT", self.key.capitalize(), GEOPACKAGE, "One GeoPackage with all the layers."
            ),
            destination(
                "REPORT", "Report", HTML, "A page with a map, for people without QGIS.", True
            ),
            schedule(),
            sheets(),
            load_switch(),
        ]

    def prepareAlgorithm(self, values: Values, context: Any, feedback: Any) -> bool:
        super().prepareAlgorithm(values, context, feedback)
        self.written = ""
        self.is_for_panel = loading.announcer.listening and self.loads and self.is_from_dialog
        if loading.announcer.listening and self.inputs and on_main_thread():
            self.links = links_to(self.inputs.exports)
        return True

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> Values:
        """Give the plan to the panel, in place of its plain layers, or else offer it."""
        announcer = loading.announcer
        if self.written:
            signal = announcer.planned if self.is_for_panel else announcer.offered
            signal.emit(self.written, self.links)
        return {}

    def results(
        self, summary: Values, files: dict[str, str], values: Values, context: Any
    ) -> Values:
        path = self.written = files["OUTPUT"]
        written = [name for name in _LAYERS if name in summary["layers"]]
        if self.loads and not self.is_for_panel:
            shown = {name: _LAYERS[name] for name in written if name != "summary"}
            stem = Path(path).stem
            title = f"Camera {self.key}" + ("" if stem == "OUTPUT" else f": {stem}")
            if loading.announcer.plans:
                # Batches and models find layers by name, so these must not pass for the panel's.
                shown = {name: f"{text} ({stem})" for name, text in shown.items()}
            loading.load_on_completion(context, path, shown, self.key, title)
        return {
            **{
                f"{name.upper()}_LAYER": loading.address(path, name) if name in written else None
                for name in _LAYERS
            },
            **{key: summary.get(name) for key, (name, _) in _NUMBERS.items()},
            "STATUS": summary["status"],
        }
