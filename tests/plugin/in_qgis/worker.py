"""Two runs in a row on a worker thread, and a third that is cancelled."""

import sys

import harness

plugin = harness.start()
town, sample, folder = sys.argv[1:]
layers = {role.upper(): f"{town}|layername={role}" for role in ("sites", "targets", "obstacles")}
runs = [
    harness.on_worker("fullview:plan", {**layers, "CAMERAS": 6, "OUTPUT": "TEMPORARY_OUTPUT"})
    for _ in range(2)
]
long = {
    "SITES": f"{sample}|layername=sites",
    "TARGETS": f"{sample}|layername=footways",
    "CAMERAS": 100,
    "TIME_LIMIT": 600,
}
results, log, seconds = harness.on_worker(
    "fullview:plan", {**long, "OUTPUT": f"{folder}/plan.gpkg"}, "Covered"
)
harness.finish(
    covered=[run[0]["COVERED"] for run in runs],
    steps=runs[0][1].steps,
    cancelled={"results": results, "errors": log.errors, "seconds": seconds},
)
