"""The history as a list, QGIS's own Undo and Redo, and the offer of unsaved work."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import QObject, Qt, QTimer
from qgis.PyQt.QtGui import QBrush, QColor
from qgis.PyQt.QtWidgets import QAction, QGroupBox, QListWidget, QListWidgetItem, QMessageBox

from . import texts, widgets
from .open_plan import OpenPlan
from .shelf import Unsaved
from .workspace import Workspace

_ENTRY = Qt.ItemDataRole.UserRole


class HistoryList(QListWidget):
    """Lists every step, the newest first. Those that the design does not include are grey."""

    def __init__(self) -> None:
        super().__init__()
        self.plan: OpenPlan | None = None
        self.shown: Any = None
        self.setToolTip("Click a step to go back to it. No step is ever lost.")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemClicked.connect(lambda item: self.plan and self.plan.go_to(item.data(_ENTRY)))

    def follow(self, plan: OpenPlan | None) -> None:
        """Show a plan's history."""
        self.plan = plan
        state = plan and (plan.key, plan.history.marks, len(plan.history.entries))
        if state == self.shown or not self.isVisible():
            return
        self.shown = state
        scrolled = self.verticalScrollBar().value()
        self.clear()
        if plan is None:
            return
        marks = plan.history.marks
        included = set(plan.history.path_to(marks.head))
        for entry in reversed(plan.history.entries.values()):
            when = time.strftime("%d %b %H:%M", time.localtime(entry.at)).lstrip("0")
            item = QListWidgetItem(entry.title + " (saved)" * (entry.id == marks.saved), self)
            item.setToolTip(when)
            item.setData(_ENTRY, entry.id)
            if entry.id not in included:
                item.setForeground(QBrush(QColor("#8A8A8A")))
            item.setSelected(entry.id == marks.head)
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self.follow(self.plan)


class UndoKeys(QObject):
    """Lets QGIS's Undo and Redo move in the history, when the active layer has no use for them."""

    def __init__(self, iface: Any, plan: Callable[[], OpenPlan | None]) -> None:
        super().__init__()
        self.iface = iface
        self.plan = plan
        window = iface.mainWindow()
        self.actions = {x: window.findChild(QAction, f"mAction{x}") for x in ("Undo", "Redo")}
        self.is_for_layer = dict.fromkeys(self.actions, False)
        self.stack: Any = None
        self.timer = QTimer(self)
        self.timer.setSingleShot(True)
        self.timer.timeout.connect(self._refresh)
        self.connections = [(iface.currentLayerChanged, self.soon)]
        for name, action in self.actions.items():
            self.connections.append((action.changed, self.soon))
            self.connections.append((action.triggered, partial(self._triggered, name)))
        for signal, slot in self.connections:
            signal.connect(slot)

    def soon(self, *_: Any) -> None:
        """Look again, once QGIS has finished with the event in hand."""
        self.timer.start(0)

    def target(self, name: str) -> int:
        """Give the entry that Undo or Redo leads to, or 0."""
        plan = self.plan()
        if plan is None:
            return 0
        return plan.history.undo_target() if name == "Undo" else plan.history.redo_target()

    def step(self, name: str) -> None:
        """Undo or redo a step, and say which."""
        if plan := self.plan():
            plan.take_edits()
        if plan and (target := self.target(name)):
            entry = plan.history.entries[plan.history.marks.head if name == "Undo" else target]
            plan.go_to(target)
            self.iface.statusBarIface().showMessage(f"{name}: {entry.title}", 4000)

    def shut_down(self) -> None:
        """Let go of QGIS's actions."""
        self.timer.stop()
        for signal, slot in self.connections:
            signal.disconnect(slot)

    def _triggered(self, name: str, *_: Any) -> None:
        if not self.is_for_layer[name]:
            self.step(name)

    def _refresh(self) -> None:
        layer = self.iface.activeLayer()
        stack = layer.undoStack() if layer is not None else None
        if stack is not self.stack:
            with suppress(AttributeError, RuntimeError, TypeError):  # Its layer may be gone.
                self.stack.indexChanged.disconnect(self.soon)
            self.stack = stack
            if stack is not None:
                stack.indexChanged.connect(self.soon)
        for name, action in self.actions.items():
            self.is_for_layer[name] = stack is not None and getattr(stack, f"can{name}")()
            action.setEnabled(bool(self.is_for_layer[name] or self.target(name)))


class Recovery(QGroupBox):
    """Says what each piece of unsaved work holds and from when, and recovers or discards it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Unsaved work")
        self.workspace = workspace
        self.offered: list[Unsaved] = []
        self.list = widgets.choice()
        self.list.activated.connect(self.refresh)
        self.holds = widgets.label()
        self.buttons = {
            "Recover": widgets.button("Recover", lambda: workspace.recover(self._chosen())),
            "Discard": widgets.button("Discard", self._discard),
        }
        widgets.column(self, self.list, self.holds, widgets.row(*self.buttons.values()), margin=4)

    def refresh(self) -> None:
        """List the unsaved work."""
        before, self.offered = self.offered, self.workspace.recoverable()
        self.setVisible(bool(self.offered))
        if self.offered:
            index = self.list.currentIndex() if before == self.offered else 0
            widgets.offer(self.list, [each.text for each in self.offered], index)
            self.list.setVisible(len(self.offered) > 1)
            self.holds.setText(self._chosen().text)

    def _chosen(self) -> Unsaved:
        return self.offered[self.list.currentIndex()]

    def _discard(self) -> None:
        work = self._chosen()
        answer = QMessageBox.question(self, texts.TITLE, f"Give up this work?\n\n{work.text}")
        if answer == QMessageBox.StandardButton.Yes:
            self.workspace.discard(work)
