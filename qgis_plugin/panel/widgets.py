"""Small widgets that the parts of the panel share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.gui import QgsSpinBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QPushButton, QSizePolicy, QWidget

from .texts import TIPS


def label(style: str = "") -> Any:
    """Make a label that shows the user's text as text."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    made.setWordWrap(True)
    made.setStyleSheet(style)
    return made


def say(target: Any, text: str) -> None:
    """Set a label's text. An empty label takes no room."""
    target.setText(text)
    target.setVisible(bool(text))


def button(name: str, action: Callable[[], None]) -> Any:
    """Make a button with its tip."""
    made = QPushButton(name)
    made.setToolTip(TIPS[name])
    made.clicked.connect(lambda _=False: action())
    return made


def number(unset: str, prefix: str, suffix: str) -> Any:
    """Make a box for a whole number, which is −1 until one is set."""
    box = QgsSpinBox()
    box.setRange(-1, 100_000)
    box.setClearValue(-1, unset)
    box.setPrefix(prefix)
    box.setSuffix(suffix)
    box.clear()
    return box


def choice() -> Any:
    """Make a list that does not widen the panel, however long its entries are."""
    box = QComboBox()
    box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    return box


def offer(box: Any, entries: list[str], index: int) -> None:
    """Fill a list, without disturbing it if its entries are the same."""
    if entries != [box.itemText(i) for i in range(box.count())]:
        box.clear()
        box.addItems(entries)
    box.setCurrentIndex(index)


def row(*widgets: Any) -> Any:
    """Put widgets side by side."""
    made = QWidget()
    layout = QHBoxLayout(made)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget, 1)
    return made
