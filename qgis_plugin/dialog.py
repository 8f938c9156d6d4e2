"""Processing's own dialog, with its parameters in groups and its last values remembered."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject
from qgis.gui import QgsCollapsibleGroupBox, QgsDoubleSpinBox, QgsSpinBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPixmap
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QLabel,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from . import memory, parameters
from .contract import EDITIONS, SETTINGS

try:
    from processing.gui.algorithm_widget import AlgorithmWidget as ProcessingDialog
except ImportError:  # before QGIS 4.2
    from processing.gui.AlgorithmDialog import AlgorithmDialog as ProcessingDialog


class ToolDialog(ProcessingDialog):
    """The dialog of an algorithm that runs the engine. Nothing depends on it."""

    def __init__(self, tool: Any, parent: Any) -> None:
        super().__init__(tool, parent=parent)
        self.tool = tool
        self.chart: Any = None
        self.wrappers = self.mainWidget().wrappers
        self._group()
        self._drop_optional()
        self._show_defaults()
        self._list_quality_levels()
        self.reset_button = QPushButton("Reset")
        self.reset_button.setToolTip("Empty every field, and forget the last run's values.")
        self.reset_button.clicked.connect(self.reset)
        self.buttonBox().addButton(self.reset_button, QDialogButtonBox.ButtonRole.ResetRole)
        last = memory.recall(tool.name())
        self.setParameters({n: value for n, value in last.items() if self._still_there(n, value)})

    def reset(self) -> None:
        """Go back to the values of a first run."""
        inputs = [p for p in self.tool.parameterDefinitions() if not p.isDestination()]
        super().setParameters({p.name(): p.defaultValue() for p in inputs})
        memory.remember(self.tool.name(), {})
        for box in self.boxes.values():
            box.setCollapsed(True)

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
        kept = self.wrappers.keys() - {*outputs, "OVERWRITE"}
        memory.remember(self.tool.name(), {n: self.wrappers[n].parameterValue() for n in kept})

    def finish(self, successful: bool, result: Any, context: Any, *rest: Any, **more: Any) -> None:
        """Open the chart of a curve."""
        super().finish(successful, result, context, *rest, **more)
        picture = QPixmap(str(result.get("CHART") or "")) if successful else QPixmap()
        if not picture.isNull():
            self.chart = QLabel(self.parentWidget(), Qt.WindowType.Window)
            self.chart.setWindowTitle(self.tool.displayName())
            self.chart.setPixmap(
                picture.scaledToWidth(800, Qt.TransformationMode.SmoothTransformation)
            )
            self.chart.show()

    def _drop_optional(self) -> None:
        """Take "[optional]" off the labels. It is only so because a stored plan may stand in."""
        for wrapper in self.wrappers.values():
            label = wrapper.wrappedLabel() or wrapper.wrappedWidget()
            if isinstance(label, (QLabel, QCheckBox)):
                label.setText(wrapper.parameterDefinition().description())

    def _list_quality_levels(self) -> None:
        """Turn the field for the quality into a list of levels, which still takes a number."""
        field = self.wrappers["QUALITY"].wrappedWidget() if "QUALITY" in self.wrappers else None
        if isinstance(field, QLineEdit):
            levels = QComboBox()
            levels.addItem("")
            for year, edition in EDITIONS.items():
                for name, density in edition.items():
                    levels.addItem(name)
                    tip = f"{density:g} px/m, in IEC 62676-4:{year}"
                    levels.setItemData(levels.count() - 1, tip, Qt.ItemDataRole.ToolTipRole)
            levels.setEditable(True)
            field.parentWidget().layout().replaceWidget(field, levels)
            levels.setLineEdit(field)

    def _still_there(self, name: str, value: Any) -> bool:
        definition = self.tool.parameterDefinition(name)
        if definition is None or value is None:
            return False
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source.staticValue()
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
            field = wrapper.wrappedWidget()
            # A field that can come from a column shares a row with its button.
            row = field.parentWidget() if parameter.isDynamic() else field
            for widget in (wrapper.wrappedLabel(), row):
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
