"""The list of cameras, the boxes for what is selected, and the view through the selected camera."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QSignalBlocker, Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QLabel,
    QSizePolicy,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ..contract import GENERIC_MODELS, SHAPE_KINDS
from . import commands, texts, widgets
from .design import Cells
from .open_plan import OpenPlan
from .sketch import Sketch

_COLUMNS = ("No.", "Model", "Height", "Lock")
_NUMBER = Qt.ItemDataRole.UserRole


class CameraBox(QWidget):
    """The boxes change the selected cameras, and describe the next one that is placed."""

    def __init__(self) -> None:
        super().__init__()
        self.plan: OpenPlan | None = None
        self.shown: Any = None
        self.list = _camera_list()
        self.model = widgets.choice("The model of the selected cameras, and of the next one.")
        self.height = widgets.decimal("Usual", " m", 0, 1000)
        self.tilt = widgets.decimal("Usual", "°", -90, 90)
        self.shape_height = widgets.decimal("Usual", " m", 0, 1000)
        self.shape_title = QLabel()
        self.sketch = Sketch()
        self.buttons = {
            "Lock": widgets.button("Lock", partial(self._command, commands.lock)),
            "Forbid": widgets.button("Forbid", partial(self._command, commands.forbid)),
            "Delete": widgets.button("Delete", self._delete),
        }
        self.for_shape = widgets.row(self.shape_title, self.shape_height)
        self.for_camera = widgets.form(
            {"Model": self.model, "Height": widgets.row(self.height, "Tilt", self.tilt)}
        )
        parts = (self.for_shape, self.for_camera, widgets.row(*self.buttons.values()), self.sketch)
        widgets.column(self, self.list, *parts, margin=3)
        self.layout().setStretchFactor(self.list, 2)
        self.layout().setStretchFactor(self.sketch, 3)
        self.list.itemSelectionChanged.connect(self._select)
        self.list.itemClicked.connect(self._clicked)
        self.model.activated.connect(lambda _: self._change("model"))
        self.height.valueChanged.connect(lambda _: self._change("height"))
        self.tilt.valueChanged.connect(lambda _: self._change("tilt"))
        self.shape_height.valueChanged.connect(self._change_shape)

    def cells(self) -> Cells:
        """Give the cells of the next camera. An empty one follows the plan's settings."""
        plan = self.plan
        # The tilt of a camera that was merely clicked suits that camera alone.
        has_own_tilt = plan and plan.selected_cameras and not plan.selection.is_new
        return {**self._values(), **({"tilt": None} if has_own_tilt else {})}

    def follow(self, plan: OpenPlan | None) -> None:
        """Show a plan's cameras, and the values of what is selected."""
        if plan is not self.plan:
            self.shown = None
            for box in (self.height, self.tilt):
                widgets.show_value(box, None)
        self.plan = plan
        self.sketch.follow(plan)
        if plan is None:
            self.list.clear()
            return
        models = _models(plan)
        state = (plan.cells, plan.selection, plan.design.shapes, models)
        if state != self.shown:
            had_camera = bool(self.shown and self.shown[1].numbers and not self.shown[1].is_new)
            self.shown = state
            self._fill_list(plan)
            self._fill_boxes(plan, models, had_camera)

    def _values(self) -> dict[str, Any]:
        model = self.model.currentText()
        return {
            "model": None if model in ("", texts.OWN_MODEL) else model,
            "height": widgets.value_of(self.height),
            "tilt": widgets.value_of(self.tilt),
        }

    def _fill_list(self, plan: OpenPlan) -> None:
        locked = QgsApplication.getThemeIcon("/locked.svg")
        warning = QgsApplication.getThemeIcon("/mIconWarning.svg")
        with QSignalBlocker(self.list):
            while self.list.topLevelItemCount() > len(plan.cells):
                self.list.takeTopLevelItem(len(plan.cells))
            for row, (number, cells) in enumerate(sorted(plan.cells.items())):
                item = self.list.topLevelItem(row) or QTreeWidgetItem(self.list)
                height = cells.get("height")
                height = f"{height:g} m" if isinstance(height, (int, float)) else ""
                for column, text in enumerate((str(number), cells.get("model") or "", height)):
                    item.setText(column, text)
                item.setIcon(3, locked if cells.get("locked") else QIcon())
                intrudes = bool(cells.get("intrudes"))
                item.setIcon(1, warning if intrudes else QIcon())
                item.setToolTip(1, "It sees a privacy zone." * intrudes)
                item.setData(0, _NUMBER, number)
                item.setSelected(number in plan.selected_cameras)
                if plan.selected_cameras == {number}:
                    self.list.scrollToItem(item)

    def _fill_boxes(self, plan: OpenPlan, models: list[str], had_camera: bool) -> None:
        layer, numbers, is_new = plan.selection
        cells = plan.cells[min(numbers)] if plan.selected_cameras else {}
        wanted = self.model.currentText()
        if cells:
            wanted = cells.get("catalogue_model") or cells.get("model") or texts.OWN_MODEL
            wanted = cells["model"] if cells.get("model") in models else wanted
            models = models if wanted in models else [*models, wanted]
            chosen = plan.design.camera(min(numbers)).cells
            widgets.show_value(self.height, (chosen if is_new else cells).get("height"))
        widgets.offer(self.model, models, models.index(wanted) if wanted in models else 0)
        if (cells and not is_new) or had_camera:
            widgets.show_value(self.tilt, None if is_new else cells.get("tilt"))
        has_height = bool(numbers and layer in SHAPE_KINDS and SHAPE_KINDS[layer]["height"])
        self.for_shape.setVisible(has_height)
        if has_height:
            self.shape_title.setText(f"Height of the {SHAPE_KINDS[layer]['noun']}")
            widgets.show_value(self.shape_height, plan.design.shape(min(numbers)).height)
        for name, button in self.buttons.items():
            button.setEnabled(bool(numbers if name == "Delete" else cells))
        are_locked = cells and all(plan.cells[number].get("locked") for number in numbers)
        self.buttons["Lock"].setText("Unlock" if are_locked else "Lock")

    def _select(self) -> None:
        if self.plan:
            self.plan.select("cameras", [x.data(0, _NUMBER) for x in self.list.selectedItems()])

    def _clicked(self, item: Any, column: int) -> None:
        if self.plan and _COLUMNS[column] == "Lock":
            commands.lock(self.plan, frozenset([item.data(0, _NUMBER)]))

    def _command(self, command: Any) -> None:
        if self.plan and self.plan.selected_cameras:
            command(self.plan, self.plan.selected_cameras)

    def _delete(self) -> None:
        if self.plan:
            commands.delete(self.plan)

    def _change(self, name: str) -> None:
        if self.plan and self.plan.selected_cameras:
            commands.change(self.plan, name, self._values()[name])

    def _change_shape(self) -> None:
        if self.plan and self.plan.selection.layer != "cameras":
            commands.change(self.plan, "height", widgets.value_of(self.shape_height))


def _camera_list() -> Any:
    made = QTreeWidget()
    made.setHeaderLabels(_COLUMNS)
    made.setRootIsDecorated(False)
    made.setUniformRowHeights(True)
    made.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
    made.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    made.setMinimumHeight(76)
    header = made.header()
    header.setStretchLastSection(False)
    header.setMinimumSectionSize(20)
    for column, width in ((0, 38), (2, 54), (3, 40)):
        header.resizeSection(column, width)
    header.setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
    return made


def _models(plan: OpenPlan) -> list[str]:
    """List the models on offer. Without a catalogue, a camera may also follow the settings."""
    summary = plan.last_summary
    if any(link.source == "generic" for link in plan.design.links):
        return GENERIC_MODELS
    used = sorted({cells["model"] for cells in plan.cells.values() if cells.get("model")})
    models = summary.get("models") or used
    return models if "catalogue" in summary.get("inputs", ()) else [texts.OWN_MODEL, *models]
