"""What the panel says."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from ..contract import SHAPE_KINDS
from ..export import plain
from .design import Design
from .server import Remark

TITLE = "Full View"
WELCOME = "Plan cameras from the Full View menu, design by hand, or open a stored plan."
PLACE = "Press where a camera stands, and drag to where it should point."
UNSAVED = "The changes are not saved yet."
DRAW = "Click at each corner of the area to watch, and right-click to end."
SCALE = "Click two points of the picture whose distance you know."
NO_SKETCH = "Select one camera to see what it will see."
OWN_MODEL = "The plan's own camera"
MODES = {
    "full": "Full view: the face, whichever way it turns",
    "point": "Point: seen by any camera",
    "along": "Along: the face, both ways along a line",
    "route": "Route: each walker's face, once",
}
# The panel has no box for the direction that this mode needs, and so offers it only if it is set.
FACING = "Facing: the face, in a given direction"
PRIVACY = {"avoid": "Avoid: no camera may see one", "mask": "Mask: black them out in the image"}
_CORNERS = "Click at each corner, and right-click to end. Backspace takes back a corner."
TIPS = {
    "Cameras": "Drag from empty ground to place a camera. Click a camera to select it, drag it to "
    "move it, and drag its handle to turn it. Shift and drag adds another on its pole. Click a "
    "drawn shape's outline to reshape it. Delete removes what is selected.",
    "Area": f"Draw an area to watch. {_CORNERS}",
    "Building": f"Draw a building. {_CORNERS}",
    "Wall": f"Draw a wall or a fence. {_CORNERS}",
    "Privacy": f"Draw a privacy zone, which no camera may show. {_CORNERS}",
    "Undo": "Take back the last step.",
    "Redo": "Bring back the step that was undone.",
    "More": "Open, save and compare plans.",
    "New design": "Start from an area alone, and place the cameras by hand.",
    "Start from a picture…": "Design on a picture of a site plan.",
    "Set the scale": SCALE,
    "Use the selection": "Watch the polygons that are selected in the active layer.",
    "Cancel": "Start no design.",
    "Open…": "Add a stored plan to the project.",
    "Save plan": "Write the plan to its file. Saving the project does this too.",
    "Save as…": "Write the plan to another file.",
    "Compare": "Show what differs between another plan of the project and this one.",
    "Undo revision": "Go back to the plan as it was before the last revision.",
    "Restore layers": "Bring back the plan's layers that were removed.",
    "Recover": "Put this unsaved work back on the map.",
    "Discard": "Stop offering this unsaved work.",
    "Bring up to date": "Judge these cameras on the input layers as they now are.",
    "Try again": "Ask the engine again.",
    "Lock": "Keep the selected cameras as they are, or unlock them.",
    "Forbid": "Let no camera stand where the selected ones do, or allow it again.",
    "Delete": "Remove what is selected.",
    "Best aims": "Give the unlocked cameras their best aims where they stand.",
    "Add cameras": "Keep these cameras, and add the best others up to the number or the budget.",
    "Revise": "Plan again from these cameras.",
    "Stop": "End the search, and take the best plan so far.",
    "Report…": "Write the report, for a committee.",
    "Sheets…": "Write a page for each site, for the installer.",
    "Coverage": "Show what is covered, in blue, and what is missed, in orange.",
    "Quality": "Show the image quality on the ground.",
    "Routes": "Show the routes, and where the faces on them are seen.",
    "Changes": "Show what the last revision or comparison found.",
    "Views": "Show each camera's view and, close up, the sight lines and the blind spots.",
}
_COLUMNS = {"azimuth": "aim", "fov": "field of view", "locked": "lock", "max_range": "range"}


def cameras(numbers: Collection[int]) -> str:
    """Name one camera, or count several."""
    return f"camera {min(numbers)}" if len(numbers) == 1 else f"{len(numbers)} cameras"


def camera_count(design: Design) -> str:
    """Say how many cameras a design has."""
    count = len(design.cameras)
    return "1 camera" if count == 1 else f"{count} cameras"


def shapes(kind: str, count: int = 1) -> str:
    """Name one drawn shape, or count several."""
    noun = SHAPE_KINDS[kind]["noun"]
    if count == 1:
        return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"
    return f"{count} {noun.replace(' to ', 's to ') if ' to ' in noun else noun + 's'}"


def column(name: str) -> str:
    """Put the name of a camera's column in plain words."""
    return _COLUMNS.get(name, name.replace("_", " "))


def lacking(design: Design) -> str:
    """Say what a design needs before it can be judged, or give ""."""
    if design.lacks_scale:
        return "The picture has no scale yet."
    return "" if design.has_targets else "There is nothing to watch yet. Click Area, and draw one."


def is_alert(remark: Remark) -> bool:
    """Tell whether a remark changes the answer, or says why there is none."""
    return remark.level == "alert" or remark.kind in ("intrusion", "nothing_covered")


def out_of_date(layers: list[str]) -> str:
    """Say which input layers have changed."""
    verb = "have" if len(layers) > 1 else "has"
    return f"The plan is out of date: {', '.join(layers)} {verb} changed." if layers else ""


def lost(layer: str) -> str:
    """Say that an input layer has left the project."""
    return (
        f"{layer or 'An input layer'} is not in the project, so the plan uses its own copy of it."
    )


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
