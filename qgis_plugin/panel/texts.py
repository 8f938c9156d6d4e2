"""What the panel says."""

from __future__ import annotations

from typing import Any

from ..export import plain
from .server import Job, Remark

WELCOME = "Plan cameras from the Full View menu, design by hand, or open a stored plan."
HINT = (
    "Click a camera with Place or Turn to select it. Move and delete cameras with the editing "
    "tools. Select a target to see why it is or is not covered."
)
DRAW = "Click at each corner of the area to watch, and right-click to end. Or use a selection."
OWN_MODEL = "The plan's own camera"
MODEL_TIP = "The model of the selected cameras, and of the next one that is placed."
MODE_TIP = "What it takes for a place to be covered."
# The panel has no box for the direction that this mode needs, and so only shows it.
FACING = "Facing: the face, in a given direction"
MODES = {
    "full": "Full view: the face, whichever way it turns",
    "point": "Point: seen by any camera",
    "along": "Along: the face, both ways along a line",
    "route": "Route: each walker's face, once",
}
TIPS = {
    "Recover": "Put this unsaved plan back on the map.",
    "Discard": "Delete this unsaved plan.",
    "Compare": "Show what differs between another plan of the project and this one.",
    "Bring up to date": "Judge these cameras on the input layers as they now are.",
    "Undo revision": "Go back to the plan as it was before the last revision.",
    "Redo": "Bring back the revision that was undone.",
    "New design": "Start from an area alone, and place the cameras by hand.",
    "Use the selection": "Watch the polygons that are selected in the active layer.",
    "Cancel": "Start no design.",
    "Place": "Press where a new camera stands, and drag to where it should point.",
    "Best aims": "Give the unlocked cameras their best aims where they stand.",
    "Add cameras": "Keep these cameras, and add the best others up to the number or the budget.",
    "Turn": "Press on a camera, and drag to where it should point.",
    "Lock": "Keep the selected cameras as they are, or unlock them.",
    "Forbid": "Let no camera stand where the selected ones do.",
    "Revise": "Plan again from these cameras.",
    "Open…": "Add a stored plan to the project.",
    "Save plan": "Write the plan to its file. Saving the project does this too.",
    "Save as…": "Write the plan to another file.",
    "Report…": "Write the report, for a committee.",
    "Sheets…": "Write a page for each site, for the installer.",
}


def paragraphs(verdict: Job, differences: list[str], unsaved: bool) -> list[str]:
    """Give the headline, and then the rest of the verdict."""
    headline, *rest = (x for x in verdict.said if x.level != "file" and not _is_alert(x))
    # A comparison counts the changed cameras too, and says more.
    texts = [x.text for x in rest if not (differences and x.kind == "changes")]
    unsaved_note = "The changes are not saved yet." if unsaved else ""
    return [text for text in (headline.text, " ".join(differences), *texts, unsaved_note) if text]


def alerts(verdict: Job) -> list[str]:
    """Give the warnings that change the answer."""
    return [remark.text for remark in verdict.said if _is_alert(remark)]


def _is_alert(remark: Remark) -> bool:
    return remark.level == "alert" or remark.kind == "intrusion"


def out_of_date(layers: list[str]) -> str:
    """Say which input layers have changed."""
    verb = "have" if len(layers) > 1 else "has"
    return f"The plan is out of date: {', '.join(layers)} {verb} changed." if layers else ""


def explain_target(layer: str, feature: Any) -> str:
    """Put a target's columns into words."""
    if layer == "target_routes" or (layer == "targets" and not plain(feature["max_gap"])):
        if not feature["covered"]:
            return f"Route {feature['target_id']} is not covered: {feature['reason']}."
        count = feature["n_cameras"]
        return f"Route {feature['target_id']} is covered, by {count} camera{'s' * (count > 1)}."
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
