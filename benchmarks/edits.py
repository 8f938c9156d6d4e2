"""Time how soon the QGIS panel's engine answers an edit: `python -m benchmarks.edits`.

One camera of 100 is moved, and the running engine audits the plan and writes its layers.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import gis_fullview as fv

CITY = Path(__file__).parent.parent / "sample_data" / "helsinki.gpkg"


def time_edits(layer: str, folder: Path, **terms: Any) -> float:
    """Give the median seconds of five edits, after one that warms the engine up."""
    plan = fv.plan(CITY, f"{CITY}:{layer}", CITY, cameras=100, time_limit=10, **terms)
    plan.to_file(folder / "plan.gpkg", overwrite=True)
    seconds = []
    command = [sys.executable, "-m", "gis_fullview", "serve"]
    with subprocess.Popen(command, stdin=-1, stdout=-1, text=True, cwd=folder) as engine:
        assert engine.stdin
        assert engine.stdout
        for number in range(6):
            cameras = plan.cameras.copy()
            cameras.loc[[number], "geometry"] = cameras.geometry[[number]].translate(2, 1)
            cameras.to_file(folder / "edited.gpkg", layer="cameras")
            job = "audit --from=plan.gpkg --plan-cameras=edited.gpkg -o audit.gpkg --overwrite"
            began = time.perf_counter()
            print(json.dumps({"run": job.split()}), file=engine.stdin, flush=True)
            while "done" not in (event := json.loads(engine.stdout.readline())):
                if "error" in event:
                    raise SystemExit(event["error"])
            seconds.append(time.perf_counter() - began)
    return statistics.median(seconds[1:])


if __name__ == "__main__":
    warnings.simplefilter("ignore", fv.InputWarning)
    print("| Targets | Seconds |\n|---|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("targets", "squares"):
            print(f"| `{name}` | {time_edits(name, Path(scratch)):.2f} |", flush=True)
        banded = time_edits("squares", Path(scratch), pixels=2688)
        print(f"| `squares`, with `pixel_density` | {banded:.2f} |")
