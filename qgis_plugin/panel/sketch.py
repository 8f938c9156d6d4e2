"""The view through the selected camera."""

from __future__ import annotations

import base64
from typing import Any

from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QPixmap
from qgis.PyQt.QtWidgets import QLabel, QSizePolicy

from . import texts
from .open_plan import OpenPlan
from .server import Job

_DELAY = 150  # milliseconds, in which the map is drawn
_WIDEST = 480


class Sketch(QLabel):
    """What the selected camera will see. It is greyed until it has followed the last edit."""

    def __init__(self) -> None:
        super().__init__(texts.NO_SKETCH)
        self.plan: OpenPlan | None = None
        self.drawn: Any = None  # the digest and the camera of the picture
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.image = QPixmap()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumHeight(90)
        self.timer = QTimer(self)
        self.timer.setSingleShot(True)
        self.timer.timeout.connect(self._ask)

    @property
    def wanted(self) -> Any:
        """The digest and the camera that are to be drawn, or None."""
        plan = self.plan
        if not (plan and plan.is_open and len(plan.selected_cameras) == 1):
            return None
        verdict = plan.current_verdict
        return None if verdict and verdict.error else (plan.design.digest, *plan.selected_cameras)

    def follow(self, plan: OpenPlan | None) -> None:
        """Have the picture follow a plan's selection."""
        self.plan = plan
        if self.wanted is None:
            self.drawn = None
            self.image = QPixmap()
            self.setText(texts.NO_SKETCH)
        elif self.wanted != self.drawn and plan and plan.current_verdict:
            self.timer.start(_DELAY)
        self.setEnabled(self.wanted is not None and self.wanted == self.drawn)

    def showEvent(self, event: Any) -> None:
        self.follow(self.plan)

    def resizeEvent(self, event: Any) -> None:
        self._fit()

    def _fit(self) -> None:
        if not self.image.isNull():
            ratio = self.devicePixelRatioF()
            smooth = Qt.TransformationMode.SmoothTransformation
            fitted = self.image.scaled(
                self.size() * ratio, Qt.AspectRatioMode.KeepAspectRatio, smooth
            )
            fitted.setDevicePixelRatio(ratio)
            self.setPixmap(fitted)

    def _ask(self) -> None:
        plan, wanted = self.plan, self.wanted
        if not (plan and wanted and plan.current_verdict and self.isVisible()):
            return
        if wanted == self.drawn or plan.server.has(plan, "sketch"):
            return

        def drawn(job: Job) -> None:
            self.drawn = wanted
            self.image = QPixmap()
            if self.image.loadFromData(base64.b64decode(job.answer.get("png") or "")):
                self._fit()
            else:
                self.setText(job.error or "This camera has no direction, and so no sketch.")
            self.follow(self.plan)

        width = round(min(self.width(), _WIDEST) * self.devicePixelRatioF())
        job = plan.job("sketch", plan.design, key=plan.key, number=wanted[1], width=width)
        job.then = drawn
        plan.server.submit(job)
