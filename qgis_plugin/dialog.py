"""Processing's own dialog, with its parameters in groups and its last values remembered."""

from __future__ import annotations

from typing import Any

from processing.gui.AlgorithmDialog import AlgorithmDialog
from qgis.core import QgsProject, QgsSettings
from qgis.gui import QgsCollapsibleGroupBox, QgsDoubleSpinBox, QgsSpinBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPixmap
from qgis.PyQt.QtWidgets import QComboBox, QLabel, QVBoxLayout, QWidget

from . import parameters
from .contract import SETTINGS

# Layers and expressions are remembered while QGIS runs, and plain settings for good.
_last_values: dict[str, dict[str, Any]] = {}


class ToolDialog(AlgorithmDialog):
    """The dialog of an algorithm that runs the engine."""

    def __init__(self, tool: Any, parent: Any) -> None:
        super().__init__(tool, parent=parent)
        self.tool = tool
        self.chart: Any = None
        self.wrappers = self.mainWidget().wrappers
        self._group()
        self._show_defaults()
        self._key = f"fullview/last/{tool.name()}"
        saved = QgsSettings().value(self._key, {})
        values = _last_values.get(tool.name()) or (saved if isinstance(saved, dict) else {})
        self.setParameters(
            {name: value for name, value in values.items() if self._still_there(name, value)}
        )

    def setParameters(self, values: dict[str, Any]) -> None:
        """Fill in values, and open the groups that they are in."""
        super().setParameters(values)
        for name, box in self.boxes.items():
            if values.get(name) and name != "LOAD_LAYERS":
                # A group scrolls into view as it opens, which would hide the main parameters.
                box.setScrollOnExpand(False)
                box.setCollapsed(False)
                box.setScrollOnExpand(True)

    def runAlgorithm(self) -> None:
        super().runAlgorithm()
        outputs = {parameter.name() for parameter in self.tool.destinationParameterDefinitions()}
        values = {
            n: w.parameterValue()
            for n, w in self.wrappers.items()
            if n not in {*outputs, "OVERWRITE"}
        }
        _last_values[self.tool.name()] = values
        plain = {
            n: v
            for n, v in values.items()
            if n.lower() in SETTINGS and isinstance(v, (int, float, str))
        }
        QgsSettings().setValue(
            self._key, {n: v for n, v in plain.items() if SETTINGS[n.lower()]["kind"] != "field"}
        )

    def finish(self, successful: bool, result: Any, *arguments: Any, **more: Any) -> None:
        """Open the chart of a curve."""
        super().finish(successful, result, *arguments, **more)
        picture = QPixmap(str(result.get("CHART") or "")) if successful else QPixmap()
        if not picture.isNull():
            self.chart = QLabel(self.parentWidget(), Qt.WindowType.Window)
            self.chart.setWindowTitle(self.tool.displayName())
            self.chart.setPixmap(
                picture.scaledToWidth(800, Qt.TransformationMode.SmoothTransformation)
            )
            self.chart.show()

    def _still_there(self, name: str, value: Any) -> bool:
        definition = self.tool.parameterDefinition(name)
        if definition is None or value is None:
            return False
        is_layer = definition.type() in ("source", "raster") and isinstance(value, str)
        return not is_layer or "/" in value or QgsProject.instance().mapLayer(value) is not None

    def _group(self) -> None:
        """Move the advanced parameters into a collapsed box for each heading."""
        self.boxes: dict[str, Any] = {}
        advanced = self.findChild(QWidget, "grpAdvanced")
        shown = [
            p
            for p in self.tool.parameterDefinitions()
            if parameters.is_advanced(p) and not p.isDestination()
        ]
        if advanced is None or not shown:
            return
        outer = advanced.parentWidget().layout()
        by_heading = {}
        for parameter in shown:
            heading = parameters.heading_of(parameter)
            wrapper = self.wrappers[parameter.name()]
            if heading not in by_heading:
                box = by_heading[heading] = QgsCollapsibleGroupBox(heading)
                box.setSaveCollapsedState(False)
                box.setLayout(QVBoxLayout())
                outer.insertWidget(outer.indexOf(advanced), box)
            self.boxes[parameter.name()] = by_heading[heading]
            for widget in (wrapper.wrappedLabel(), wrapper.wrappedWidget()):
                if widget is not None:
                    by_heading[heading].layout().addWidget(widget)
        for box in by_heading.values():
            box.setCollapsed(True)
        advanced.hide()

    def _show_defaults(self) -> None:
        """Say, in each field that is not set, which value the engine will take."""
        for name, wrapper in self.wrappers.items():
            if default := parameters.default_of(self.tool.parameterDefinition(name)):
                widget = wrapper.wrappedWidget()
                text = f"Default: {default}"
                for part in (widget, *widget.findChildren(QWidget)):
                    if isinstance(part, (QgsDoubleSpinBox, QgsSpinBox)):
                        part.setSpecialValueText(text)
                    elif isinstance(part, QComboBox) and SETTINGS[name.lower()]["kind"] == "choice":
                        part.setItemText(0, text)
