"""The part of the panel that offers unsaved plans which are not on the map."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QGroupBox, QMessageBox, QVBoxLayout

from . import widgets
from .draft import Draft
from .workspace import Workspace


class Recovery(QGroupBox):
    """Says what each such plan holds and from when, and recovers or discards it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Unsaved work")
        self.workspace = workspace
        self.drafts: list[Draft] = []
        self.list = widgets.choice()
        self.list.activated.connect(self.refresh)
        self.holds = widgets.label()
        self.buttons = {
            "Recover": widgets.button("Recover", lambda: workspace.recover(self._chosen())),
            "Discard": widgets.button("Discard", self._discard),
        }
        layout = QVBoxLayout(self)
        for widget in (self.list, self.holds, widgets.row(*self.buttons.values())):
            layout.addWidget(widget)

    def refresh(self) -> None:
        """List the drafts."""
        self.drafts = self.workspace.recoverable()
        self.setVisible(bool(self.drafts))
        if self.drafts:
            index = min(max(self.list.currentIndex(), 0), len(self.drafts) - 1)
            widgets.offer(self.list, [draft.describe() for draft in self.drafts], index)
            self.list.setVisible(len(self.drafts) > 1)
            self.holds.setText(self._chosen().describe())

    def _chosen(self) -> Draft:
        return self.drafts[self.list.currentIndex()]

    def _discard(self) -> None:
        draft = self._chosen()
        answer = QMessageBox.question(self, "Full View", f"Delete this plan?\n\n{draft.describe()}")
        if answer == QMessageBox.StandardButton.Yes:
            self.workspace.discard(draft)
