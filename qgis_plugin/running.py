"""Finding the dialog that is running an algorithm, by what every version of QGIS gives it."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QThread
from qgis.PyQt.QtWidgets import QApplication, QCheckBox


def on_main_thread() -> bool:
    """Tell whether widgets and the project's layers may be touched."""
    return bool(QThread.currentThread() == QgsApplication.instance().thread())


def dialog_running(name: str) -> Any:
    """Give the dialog, single or batch, that is running one of our algorithms, or None."""
    if not (on_main_thread() and isinstance(QgsApplication.instance(), QApplication)):
        return None
    for widget in QApplication.allWidgets():
        is_dialog = hasattr(widget, "cancelButton") and hasattr(widget, "algorithm")
        algorithm = widget.algorithm() if is_dialog else None
        is_ours = algorithm is not None and algorithm.id() == f"fullview:{name}"
        if is_ours and widget.cancelButton().isEnabled():
            return widget
    return None


def batch_switch(dialog: Any) -> Any:
    """Give a batch dialog's own switch for loading layers, which it does not pass on, or None."""
    return None if dialog is None else dialog.findChild(QCheckBox, "checkLoadLayersOnCompletion")
