"""Run the product and the general solvers side by side on one scene, one after another."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.measure import HEADER, PRODUCT, Run, measure, row

_COLOURS = ("#0072B2", "#56B4E9", "#E69F00", "#CC79A7", "#009E73", "#808080")


def draw(runs: dict[str, Run], path: Path) -> None:
    """Chart coverage against time."""
    figure = Figure(figsize=(7, 4), dpi=130, layout="constrained")
    ax = figure.subplots()
    for (name, run), colour in zip(runs.items(), _COLOURS, strict=False):
        ax.step(*zip(*run.trace, strict=True), where="post", color=colour)
        ax.plot(*run.trace[-1], "o", color=colour, label=f"{name}: {run.trace[-1][1]:,.0f}")
    ax.set(
        xlim=(0, None),
        ylim=(0, None),
        xlabel="Seconds since the command began",
        ylabel="Weight covered",
    )
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="0.92")
    ax.legend(frameon=False, loc="lower right")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)


def main() -> None:
    """Print the table, and draw the chart."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scene", help="a GeoPackage")
    for role in ("sites", "targets", "obstacles"):
        parser.add_argument(f"--{role}", default=role, metavar="LAYER")
    parser.add_argument("--cameras", type=int, default=100)
    parser.add_argument("--mode", choices=["full", "along", "point"], default="full")
    parser.add_argument(
        "--seconds", type=float, default=60, help="the product also runs with a sixth of this"
    )
    parser.add_argument("--chart", type=Path, default=Path("benchmarks/out/compare.png"))
    given = parser.parse_args()
    request = {
        role: f"{given.scene}:{getattr(given, role)}" for role in ("sites", "targets", "obstacles")
    }
    request |= {"cameras": given.cameras, "mode": given.mode}

    with tempfile.TemporaryDirectory() as folder:
        flags = [f"--{key}={value}" for key, value in request.items()]
        product = [*PRODUCT, *flags, "-o", f"{folder}/plan.gpkg", "--overwrite", "--events"]
        rival = [sys.executable, "-m", "benchmarks.rivals"]
        limited = json.dumps(request | {"time_limit": given.seconds})
        commands = {
            f"gis-fullview, {given.seconds:g} s": [*product, f"--time-limit={given.seconds}"],
            f"gis-fullview, {given.seconds / 6:g} s": [
                *product,
                f"--time-limit={given.seconds / 6:.2f}",
            ],
            "HiGHS": [*rival, "highs", limited],
            "CP-SAT": [*rival, "cp-sat", limited],
            "The paper's algorithm": [*product, "--solver=paper", f"--time-limit={given.seconds}"],
        }
        if given.mode == "full":
            commands["The paper's algorithm, Lemma 1"] = [
                *commands["The paper's algorithm"],
                "--rule=lemma1",
            ]
        if given.mode == "point":
            commands["spopt MCLP"] = [*rival, "mclp", limited]
        measure([*product, "--time-limit=1"])  # fills the compile cache
        print(HEADER)
        runs = {}
        for name, command in commands.items():
            runs[name] = measure(command)
            print(row(name, runs[name]), flush=True)
    draw(runs, given.chart)
    print(f"\nDrew {given.chart}.")


if __name__ == "__main__":
    main()
