"""What the panel says."""

from __future__ import annotations

from typing import Any

from .server import Job

WELCOME = "Plan cameras from the Full View menu, or open a stored plan."
HINT = (
    "Move, add or delete cameras with the editing tools. Select a target to see why it is or "
    "is not covered."
)
TIPS = {
    "Recover": "Put the plan with unsaved changes back on the map.",
    "Discard": "Delete the unsaved changes that are not on the map.",
    "Turn": "Press on a camera, and drag to where it should point.",
    "Lock": "Keep the selected cameras as they are, or unlock them.",
    "Forbid": "Let no camera stand where the selected ones do.",
    "Revise": "Plan again from these cameras.",
    "Open…": "Open a stored plan.",
    "Save plan": "Write the plan to its file.",
    "Save as…": "Write the plan to another file.",
    "Report…": "Write the report, for a committee.",
    "Sheets…": "Write a page for each site, for the installer.",
}


def paragraphs(verdict: Job, differences: list[str], unsaved: bool) -> list[str]:
    """Give the headline, and then the rest of the verdict."""
    headline, *rest = (line for line in verdict.lines if not line.startswith("Wrote "))
    if differences:
        # The comparison counts the changed cameras too, and says more.
        rest = [" ".join(differences), *(line for line in rest if not line.startswith("Cameras:"))]
    if unsaved:
        rest.append("The changes are not saved yet.")
    return [headline, *rest, *verdict.warnings]


def explain_target(layer: str, feature: Any) -> str:
    """Put a target's columns into words."""
    if layer != "targets":
        measure, unit = ("area", "m²") if layer == "target_areas" else ("length", "m")
        if feature.fields().lookupField(f"total_{measure}") < 0:
            return "Select one of its sample points to see why it is or is not covered."
        return (
            f"{feature[f'covered_{measure}']:,.0f} of its {feature[f'total_{measure}']:,.0f} "
            f"{unit} are covered. Zoom right in, and select a sample in the layer Targets to see "
            "why."
        )
    count = feature["n_cameras"]
    seen = f"It is seen by {count or 'no'} camera{'s' if count > 1 else ''}"
    seen += f", with gaps of up to {feature['max_gap']:.0f}° between them." if count > 1 else "."
    verdict = "is covered" if feature["covered"] else f"is not covered: {feature['reason']}"
    return f"Target {feature['target_id']} {verdict}. {seen}"
