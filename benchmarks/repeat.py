"""Time one plan for several seeds: `python -m benchmarks.repeat SEEDS FOLDER FLAGS...`.

The plans stay in the folder, so that they can be checked.
"""

import statistics
import sys
from pathlib import Path

from benchmarks.measure import HEADER, PRODUCT, Run, measure, result_of, row


def main(seeds: int, folder: Path, flags: list[str]) -> None:
    """Print each run, and the median of each column."""
    folder.mkdir(parents=True, exist_ok=True)
    print(HEADER)
    runs = []
    for seed in range(seeds):
        output = ["-o", folder / f"seed{seed}.gpkg", "--overwrite", "--events"]
        runs.append(measure([*PRODUCT, *flags, f"--seed={seed}", *output]))
        print(row(f"Seed {seed}", runs[-1]), flush=True)
    found, bound = map(statistics.median, zip(*map(result_of, runs), strict=True))
    summary = {"covered_weight": found, "upper_bound": bound}
    seconds, megabytes = (
        statistics.median(getattr(run, key) for run in runs) for key in ("seconds", "megabytes")
    )
    print(row("Median", Run(summary, [], seconds, megabytes)))


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:])
