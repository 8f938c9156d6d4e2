"""Time the installer's sheets: `python -m benchmarks.sheets`."""

import tempfile
import time
import warnings
from pathlib import Path

import gis_fullview as fv
from benchmarks.edits import SAMPLES

CITY = SAMPLES / "helsinki.gpkg"

if __name__ == "__main__":
    warnings.simplefilter("ignore", fv.InputWarning)
    print("| Cameras | Seconds a page |\n|--:|--:|")
    for count in (100, 1000):
        plan = fv.plan(
            CITY,
            f"{CITY}:footways",
            CITY,
            cameras=count,
            height=4,
            vertical_fov=55,
            solver="greedy",
        )
        with tempfile.TemporaryDirectory() as scratch:
            began = time.perf_counter()
            plan.to_pdf(Path(scratch, "sheets.pdf"))
            pages = plan.cameras["site_id"].nunique() + 1
            print(f"| {count:,} | {(time.perf_counter() - began) / pages:.3f} |", flush=True)
