"""The top of the panel: the verdict in three lines, and whatever stands against it."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QWidget

from . import texts, widgets
from .open_plan import OpenPlan

_LINES = ("headline", "quality", "cost")
_TARGETS = ("targets", "target_routes", "target_areas", "target_lines")
_HEADLINE = "font-size: 11pt; font-weight: bold"
_FAINT = "color: #8A8A8A"


class VerdictBox(QWidget):
    """Shows a figure in black only if it holds for the design and the inputs as they now are."""

    def __init__(self, buttons: dict[str, Any]) -> None:
        super().__init__()
        self.buttons = buttons
        self.lines = {name: widgets.label() for name in _LINES}
        self.state = widgets.label(f"{widgets.WARNING}; font-weight: bold")
        self.alerts = widgets.label(widgets.WARNING)
        self.why = widgets.label("font-style: italic")
        self.details = widgets.label()  # which the panel folds away
        self.is_faint: bool | None = None
        parts = (*self.lines.values(), self.state, *buttons.values(), self.alerts, self.why)
        widgets.column(self, *parts)

    def follow(self, plan: OpenPlan | None, otherwise: str) -> None:
        """Show a plan's verdict."""
        verdict = plan.verdict if plan else None
        said = verdict.said if verdict else []
        lines = {remark.kind: remark.text for remark in said if remark.level == "result"}
        outdated = texts.out_of_date(plan.outdated_layers) if plan else ""
        fault = verdict.error if plan and verdict and not plan.is_pending else ""
        if not said:
            lines = {
                "headline": "Judging…" if plan and plan.is_pending else "" if plan else otherwise
            }
        for name, label in self.lines.items():
            widgets.say(label, lines.get(name, ""))
        self.fade(bool(plan and (plan.is_pending or outdated)))
        widgets.say(self.state, "\n".join(filter(None, (fault, outdated))))
        widgets.say(self.alerts, "\n".join(x.text for x in said if texts.is_alert(x)))
        self.buttons["Bring up to date"].setVisible(bool(outdated))
        self.buttons["Try again"].setVisible(
            bool(plan and fault and not texts.lacking(plan.design))
        )
        self.buttons["Set the scale"].setVisible(bool(plan and plan.design.lacks_scale))
        widgets.say(self.why, _explain_selection(plan) if plan else "")
        self.details.setText("\n\n".join(_details(plan)) if plan else "")

    def fade(self, is_faint: bool) -> None:
        """Show the figures in grey, or in black."""
        if is_faint != self.is_faint:
            self.is_faint = is_faint
            for name, label in {**self.lines, "details": self.details}.items():
                styles = (_HEADLINE * (name == "headline"), _FAINT * is_faint)
                label.setStyleSheet("; ".join(filter(None, styles)))


def _details(plan: OpenPlan) -> list[str]:
    comparison = plan.comparison
    differences = comparison.said if comparison and comparison.digest == plan.design.digest else []
    # A comparison counts the changed cameras too, and says more.
    told = (*_LINES, "changes") if differences else _LINES
    said = plan.verdict.said if plan.verdict else []
    rest = [x.text for x in said if x.kind not in told and not texts.is_alert(x)]
    lost = [texts.lost(link.name) for link in plan.inputs.lost(plan.design.links)]
    marks = plan.history.marks
    unsaved = texts.UNSAVED * (marks.head != marks.saved)
    return list(filter(None, dict.fromkeys([" ".join(differences), *rest, *lost, unsaved])))


def _explain_selection(plan: OpenPlan) -> str:
    for name in _TARGETS:
        layer = plan.layers.get(name)
        if layer is not None and (target := next(layer.getSelectedFeatures(), None)) is not None:
            return texts.explain_target(name, target)
    return ""
