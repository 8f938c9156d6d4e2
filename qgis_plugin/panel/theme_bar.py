"""The buttons that choose what the map shows."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtWidgets import QWidget

from . import widgets
from .layers import THEMES, VIEWS
from .open_plan import OpenPlan


class ThemeBar(QWidget):
    """Only switches layers on and off, and shows which are on. So the list of layers works too."""

    def __init__(self) -> None:
        super().__init__()
        self.plan: OpenPlan | None = None
        self.layers = {**THEMES, "Views": VIEWS}
        self.buttons = {
            name: widgets.button(name, partial(self._show, name)) for name in self.layers
        }
        for button in self.buttons.values():
            button.setCheckable(True)
            button.setStyleSheet("padding: 3px 2px")
            button.setMinimumWidth(button.fontMetrics().horizontalAdvance(button.text()) + 8)
        widgets.column(self, widgets.row(*self.buttons.values()))

    def follow(self, plan: OpenPlan | None) -> None:
        """Offer the themes that a plan has."""
        self.plan = plan
        checked = plan.layers.checked() if plan else set()
        for name, layers in self.layers.items():
            self.buttons[name].setVisible(bool(plan and plan.layers.nodes(layers)))
            self.buttons[name].setChecked(bool(checked & {*layers}))

    def _show(self, name: str) -> None:
        if self.plan and name == "Views":
            self.plan.layers.check(VIEWS, self.buttons[name].isChecked())
        elif self.plan:
            self.plan.layers.show_theme(name)
        self.follow(self.plan)
