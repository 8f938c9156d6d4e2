"""Small widgets that the parts of the panel share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsApplication
from qgis.gui import QgsDoubleSpinBox, QgsSpinBox
from qgis.PyQt.QtCore import QEvent, QObject, QSignalBlocker, QSize, Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QAction,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from .texts import TIPS

WARNING = "color: #C04000"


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


def button(name: str, then: Callable[[], object]) -> Any:
    """Make a button with its tip."""
    made = QPushButton(name)
    made.setToolTip(TIPS[name])
    made.setMinimumWidth(40)
    made.clicked.connect(lambda _=False: then())
    return made


def action(name: str, icon: str, then: Callable[[], object], parent: Any) -> Any:
    """Make an entry for a toolbar or a menu, with one of QGIS's icons."""
    made = QAction(QgsApplication.getThemeIcon(f"/{icon}.svg"), name, parent)
    made.setToolTip(f"<b>{name}</b><p>{TIPS[name]}</p>")
    made.triggered.connect(lambda _=False: then())
    return made


def tool_button(entry: Any) -> Any:
    """Make a narrow button for an action, with its name beneath its icon."""
    made = QToolButton()
    made.setDefaultAction(entry)
    made.setAutoRaise(True)
    made.setIconSize(QSize(18, 18))
    made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
    font = made.font()
    font.setPointSize(8)
    made.setFont(font)
    made.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
    made.setMinimumWidth(made.fontMetrics().horizontalAdvance(entry.text()) + 8)
    return made


def number(unset: str, suffix: str = "", most: int = 100_000) -> Any:
    """Make a box for a whole number, which may be left unset."""
    return _unset_at_first(QgsSpinBox(), unset, suffix, -1, most)


def decimal(unset: str, suffix: str, least: float, most: float, digits: int = 1) -> Any:
    """Make a box for a number with decimals, which may be left unset."""
    box = QgsDoubleSpinBox()
    box.setDecimals(digits)
    box.setSingleStep(0.5)
    return _unset_at_first(box, unset, suffix, least - 0.5, most)


def value_of(box: Any) -> Any:
    """Give a box's number, or None if it is not set."""
    return None if box.value() == box.minimum() else box.value()


def show_value(box: Any, value: float | None) -> None:
    """Put a number in a box, as if it had always been there."""
    wanted = box.minimum() if value is None else min(value, box.maximum())
    wanted = round(wanted) if isinstance(box, QgsSpinBox) else wanted
    if wanted != box.value():
        with QSignalBlocker(box):
            box.setValue(wanted)


def _unset_at_first(box: Any, unset: str, suffix: str, none: float, most: float) -> Any:
    box.setRange(none, most)
    box.setClearValue(none, unset)
    box.setSuffix(suffix)
    box.setKeyboardTracking(False)
    box.clear()
    return steady(box)


def choice(tip: str = "") -> Any:
    """Make a list that does not widen the panel, however long its entries are."""
    box = QComboBox()
    box.setToolTip(tip)
    return steady(box)


def steady(box: Any) -> Any:
    """Keep a box from widening the panel, and from being changed by the mouse wheel."""
    box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    box.setMinimumWidth(60)
    box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    box.installEventFilter(_Guard(box))
    return box


class _Guard(QObject):
    """Passes the wheel on to the panel, and selects a box's text when it is clicked."""

    def eventFilter(self, box: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.Wheel:
            event.ignore()
            return True
        if event.type() == QEvent.Type.FocusIn and hasattr(box, "selectAll"):
            QTimer.singleShot(0, box.selectAll)
        return False


def offer(box: Any, entries: list[str], index: int) -> None:
    """Fill a list, without disturbing it if its entries are the same."""
    if entries != [box.itemText(i) for i in range(box.count())]:
        box.clear()
        box.addItems(entries)
    box.setCurrentIndex(index)


def row(*widgets: Any) -> Any:
    """Put widgets side by side. Text among them becomes a label."""
    made = QWidget()
    layout = QHBoxLayout(made)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for widget in widgets:
        if isinstance(widget, str):
            layout.addWidget(QLabel(widget))
        else:
            layout.addWidget(widget, 1)
    return made


def column(parent: Any, *widgets: Any, margin: int = 0) -> Any:
    """Stack widgets in another, and give the layout."""
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(3)
    for widget in widgets:
        layout.addWidget(widget)
    return layout


def form(rows: dict[str, Any]) -> Any:
    """Give each box its label."""
    made = QWidget()
    layout = QFormLayout(made)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for name, box in rows.items():
        layout.addRow(name, box)
    return made


def scrolled(widget: Any) -> Any:
    """Let a widget scroll when it is too tall."""
    made = QScrollArea()
    made.setWidget(widget)
    made.setWidgetResizable(True)
    made.setFrameShape(QScrollArea.Shape.NoFrame)
    made.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return made
