"""Chart coverage against the time limit: `python -m benchmarks.time_limits CHART FLAGS...`."""

import sys
import tempfile

from matplotlib.figure import Figure

from benchmarks.measure import HEADER, PRODUCT, measure, row

_LIMITS = (6, 10, 15, 30, 60)


def main(chart: str, flags: list[str]) -> None:
    """Run the same plan under each limit, print the table and draw it."""
    print(HEADER)
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        output = ["-o", f"{folder}/plan.gpkg", "--overwrite", "--events"]
        for limit in _LIMITS:
            runs.append(measure([*PRODUCT, *flags, f"--time-limit={limit}", *output]))
            print(row(f"{limit} s", runs[-1]), flush=True)
    covered = [run.summary["covered_weight"] for run in runs]
    figure = Figure(figsize=(7, 3.4), dpi=100, layout="constrained")
    ax = figure.subplots()
    ax.plot(_LIMITS, covered, "o-", color="#0072B2")
    for limit, value in zip(_LIMITS, covered, strict=True):
        ax.annotate(
            f"{value:,.0f}",
            (limit, value),
            (0, -15),
            textcoords="offset points",
            size=8,
            ha="center",
        )
    ax.set(xlim=(0, None), ylim=(0, 1.08 * max(covered)))
    ax.set(xlabel="Time limit, in seconds", ylabel="Targets covered")
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="0.92")
    figure.savefig(chart)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
