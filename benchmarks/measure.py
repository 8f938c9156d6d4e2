"""Running a command while noting its time, its memory and its progress."""

import json
import math
import os
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

PRODUCT = [sys.executable, "-m", "gis_fullview", "plan"]


@dataclass
class Run:
    """What a command did. `trace` holds (seconds, covered weight)."""

    summary: dict[str, Any] = field(default_factory=dict)
    trace: list[tuple[float, float]] = field(default_factory=list)
    seconds: float = 0.0
    megabytes: float = 0.0


def measure(command: Sequence[object]) -> Run:
    """Run a command that prints JSON lines as `gis-fullview plan --events` does."""
    run = Run()
    started = time.monotonic()
    process = subprocess.Popen(
        [str(part) for part in command], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True
    )
    assert process.stdout
    for line in process.stdout:
        event = json.loads(line) if line.startswith("{") else {}
        if "error" in event:
            raise SystemExit(event["error"])
        if found := re.match(r"Covered ([\d,.]+?),? ", event.get("message", "")):
            run.trace.append((time.monotonic() - started, float(found[1].replace(",", ""))))
        run.summary = event.get("summary", run.summary)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"Failed: {' '.join(map(str, command))}")
    run.seconds = time.monotonic() - started
    run.megabytes = usage.ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024)
    run.trace.append((run.seconds, run.summary["covered_weight"]))
    return run


def result_of(run: Run) -> tuple[float, float]:
    """Give what was optimised, and its bound. NaN stands for none."""
    keys = (
        ("new_cameras", "lower_bound")
        if run.summary.get("minimised")
        else ("covered_weight", "upper_bound")
    )
    found, bound = (math.nan if run.summary[key] is None else run.summary[key] for key in keys)
    return found, bound


def row(name: str, run: Run) -> str:
    """Give a line of the Markdown table."""
    found, bound = result_of(run)
    cells = [
        name,
        "none" if math.isnan(found) else f"{found:,.0f}",
        "–" if not math.isfinite(bound) else f"{bound:,.0f}",
    ]
    return f"| {' | '.join(cells)} | {run.seconds:.1f} | {run.megabytes:,.0f} |"


HEADER = "| Run | Result | Bound | Seconds | Peak MB |\n|---|--:|--:|--:|--:|"
