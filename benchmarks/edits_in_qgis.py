"""The part of `edits.py` that runs inside QGIS. It drags cameras, and times what follows."""

import os
import statistics
import subprocess
import time
from typing import Any

import desk
from desk import FOLDER, iface, plan, plugin, project, settle, wait
from qgis.core import QgsPointXY

EDITS = 7


def time_a_drag(number: int) -> tuple[float, float]:
    """Give the seconds from the release to the new map and verdict, and the frames a second."""
    canvas, panel = iface.mapCanvas(), plugin().panel
    start = desk.on_map(number)
    canvas.setCenter(start)
    canvas.refresh()
    wait(1.5)
    desk.point_at(start)
    desk.xdotool("mousedown", 1)
    frames, began = panel.tools.handles.frames, time.perf_counter()
    wiggle = ["mousemove_relative", "--", "3", "0", "sleep", "0.015"] * 20
    wiggle += ["mousemove_relative", "--", "-3", "0", "sleep", "0.015"] * 20
    mouse = subprocess.Popen(["xdotool", *wiggle])
    wait(10, lambda: mouse.poll() is not None)
    rate = (panel.tools.handles.frames - frames) / (time.perf_counter() - began)
    step = 9 * canvas.mapUnitsPerPixel()
    desk.point_at(QgsPointXY(start.x() + step, start.y() + step))
    wait(0.2)

    before, drawn = plan().design, []

    def note_if_whole() -> None:
        if plan().design is not before and not (panel.verdict.is_faint or plan().is_pending):
            drawn.append(time.perf_counter())

    canvas.mapCanvasRefreshed.connect(note_if_whole)
    began = time.perf_counter()
    subprocess.run(["xdotool", "mouseup", "1"], check=True)
    wait(20, lambda: drawn)
    wait(0.25)
    canvas.mapCanvasRefreshed.disconnect(note_if_whole)
    return drawn[-1] - began, rate


def steps() -> dict[str, Any]:
    """Open each plan, and move several of its cameras in turn."""
    found = {}
    for name in ("yard", "tutorial", "squares"):
        project.clear()
        iface.newProject(False)
        plugin().panel.open(os.path.join(FOLDER, f"{name}.gpkg"))
        settle()
        wait(5)
        if name == "squares":
            desk.click("Quality")
            iface.mapCanvas().zoomScale(1500)
        numbers = (desk.numbers() * 2)[:EDITS]
        seconds, rates = zip(*map(time_a_drag, numbers), strict=True)
        found[name] = {
            "median seconds": round(statistics.median(seconds), 2),
            "most seconds": round(max(seconds), 2),
            "least frames a second": round(min(rates)),
        }
    return found


desk.run(steps)
