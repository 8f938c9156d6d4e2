"""The plugin: its provider, its menu and its panel."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QMessageBox, QPushButton

from . import engine, memory
from .contract import FOLDER
from .loading import announcer
from .provider import TOOLS, Provider
from .sample import open_sample

_MENU = "Full View"


class FullViewPlugin:
    """Registers the provider, and on the desktop the menu and the panel."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.actions: list[Any] = []
        self.dialog: Any = None
        self.offer: Any = None  # in the message bar
        self.panel: Any = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from .panel.dock import Panel

        self.initProcessing()
        self.panel = Panel(self.iface)
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.setVisible(bool(self.panel.plan or self.panel.workspace.recoverable()))
        queued = Qt.ConnectionType.QueuedConnection
        announcer.planned.connect(self.panel.open)
        announcer.offered.connect(self.offer_plan, queued)
        announcer.interrupted.connect(self.offer_best, queued)
        announcer.listening = True
        entries: dict[str, Callable[[], None]] = {
            "Open the sample": self.open_sample,
            "Design by hand": self.panel.begin_design,
            "Show the panel": lambda: self.panel.setUserVisible(True),
            **{f"{tool.title}…": partial(self.open, tool.key) for tool in TOOLS},
        }
        for title, function in entries.items():
            action = QAction(QIcon(str(FOLDER / "icon.svg")), title, self.iface.mainWindow())
            action.triggered.connect(lambda _=False, function=function: function())
            self.iface.addPluginToMenu(_MENU, action)
            self.actions.append(action)

    def unload(self) -> None:
        for action in self.actions:
            self.iface.removePluginMenu(_MENU, action)
        if self.panel is not None:
            announcer.listening = False
            announcer.planned.disconnect()
            announcer.offered.disconnect()
            announcer.interrupted.disconnect()
            self.panel.shut_down()
            self.iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.actions = []
        self.provider = None
        self.panel = None

    def open(self, name: str, values: dict[str, Any] | None = None) -> None:
        """Show an algorithm's dialog.

        If the engine is missing or old, offer to install it first.
        """
        import processing

        tool = QgsApplication.processingRegistry().algorithmById(f"fullview:{name}")
        ready, why = tool.canExecute()
        if not ready:
            self._install_then(why, partial(self.open, name, values))
            return
        if values:
            memory.remember(name, {})  # What another job left there may not go with these.
        with suppress(RuntimeError):  # QGIS deletes a dialog once it is closed.
            # A dialog of ours that stands idle would stay over the map, behind the new one.
            if self.dialog is not None and self.dialog.runButton().isEnabled():
                self.dialog.close()
        self.dialog = processing.createAlgorithmDialog(f"fullview:{name}", values or {})
        self.dialog.show()

    def open_sample(self) -> None:
        """Add central Helsinki to the project, and show the dialog ready to run."""
        self.open("plan", open_sample(self.iface.mapCanvas()))

    def offer_best(self, path: str, links: tuple[Any, ...]) -> None:
        """Offer the plan that a cancelled run had found."""
        self._offer("The search was cancelled.", "Show the best plan so far", path, links)

    def offer_plan(self, path: str, links: tuple[Any, ...]) -> None:
        """Offer the last plan that a batch, a model or a script has made."""
        self._offer(
            f"A plan was written to {Path(path).name}.", "Open it in the panel", path, links
        )

    def _offer(self, text: str, action: str, path: str, links: tuple[Any, ...]) -> None:
        bar = self.iface.messageBar()
        if self.offer in bar.items():
            bar.popWidget(self.offer)
        button = QPushButton(action)
        message = self.offer = bar.createMessage(_MENU, text)
        button.clicked.connect(lambda: (self.panel.open(path, links), bar.popWidget(message)))
        message.layout().addWidget(button)
        bar.pushWidget(message)

    def _install_then(self, why: str, then: Callable[[], None]) -> None:
        question = (
            f"{why.replace(engine.INSTALL, '')}\n\nInstall it now? That takes a few minutes, "
            "and needs the internet."
        )
        if (
            QMessageBox.question(self.iface.mainWindow(), _MENU, question)
            != QMessageBox.StandardButton.Yes
        ):
            return
        self.open("installengine")
        installer = self.dialog

        def finished(successful: bool, _: Any) -> None:
            if successful:
                QTimer.singleShot(0, installer.close)
                QTimer.singleShot(0, then)

        installer.algorithmFinished.connect(finished)
        installer.runButton().click()
