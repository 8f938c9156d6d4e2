"""Small widgets that the parts of the panel share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.gui import QgsDoubleSpinBox, QgsSpinBox
from qgis.PyQt.QtCore import QEvent, QObject, Qt, QTimer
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


def number(unset: str, prefix: str, suffix: str, most: int = 100_000) -> Any:
    """Make a box for a whole number, which is −1 until one is set."""
    return _unset_at_first(QgsSpinBox(), unset, (prefix, suffix), -1, most)


def decimal(unset: str, prefix: str, suffix: str, least: float, most: float) -> Any:
    """Make a box for a number with one decimal."""
    box = QgsDoubleSpinBox()
    box.setDecimals(1)
    box.setSingleStep(0.5)
    return _unset_at_first(box, unset, (prefix, suffix), least - 0.5, most)


def value_of(box: Any) -> Any:
    """Give a box's number, or None if it is not set."""
    return None if box.value() == box.minimum() else box.value()


def _unset_at_first(box: Any, unset: str, words: tuple[str, str], none: float, most: float) -> Any:
    box.setRange(none, most)
    box.setClearValue(none, unset)
    box.setPrefix(words[0])
    box.setSuffix(words[1])
    box.setKeyboardTracking(False)
    box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    box.clear()
    box.installEventFilter(_Selector(box))
    return box


class _Selector(QObject):
    """Selects a box's text when it is clicked, so that typing replaces it."""

    def eventFilter(self, box: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.FocusIn:
            QTimer.singleShot(0, box.selectAll)
        return False


def choice(tip: str = "") -> Any:
    """Make a list that does not widen the panel, however long its entries are."""
    box = QComboBox()
    box.setToolTip(tip)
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
