"""Run the product and the general solvers side by side on one scene, one after another."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.measure import HEADER, PRODUCT, Run, measure, row

_COLOURS = ("#0072B2", "#56B4E9", "#E69F00", "#CC79A7", "#009E73", "#808080")
_HERE = Path(__file__).parent
_CITY = _HERE.parent / "sample_data" / "helsinki.gpkg"
_LAYERS = {"sites": "sites", "targets": "walk", "obstacles": "buildings"}
QUESTIONS: dict[str, dict[str, object]] = {
    "cameras": {"cameras": 100, "time_limit": 10},
    "cover": {"mode": "point", "cover": 1.0, "per_site": 4, "time_limit": 20},
    "catalogue": {
        "catalogue": str(_HERE / "catalogue_of_8.csv"),
        "quality": "observe",
        "budget": 150_000,
        "site_cost": 900,
        "per_site": 2,
        "time_limit": 30,
    },
    "routes": {
        "sites": f"{_CITY}:sites",
        "obstacles": f"{_CITY}:obstacles",
        "targets": f"{_HERE / 'routes.gpkg'}:trips",
        "mode": "route",
        "cameras": 20,
        "time_limit": 30,
    },
    "points": {"targets": "crossings", "mode": "point", "cameras": 100, "time_limit": 30},
}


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


def compare(name: str, scene: Path, layers: dict[str, str]) -> dict[str, Run]:
    """Print the table of one question."""
    request = {**layers, **QUESTIONS[name]}
    request |= {
        role: f"{scene}:{request[role]}" for role in _LAYERS if ":" not in str(request[role])
    }
    rival = [sys.executable, "-m", "benchmarks.rivals"]
    runs = {}
    with tempfile.TemporaryDirectory() as folder:
        flags = [f"--{key.replace('_', '-')}={value}" for key, value in request.items()]
        product = [*PRODUCT, *flags, "-o", f"{folder}/plan.gpkg", "--overwrite", "--events"]
        commands = {
            "gis-fullview": product,
            "HiGHS": [*rival, "highs", json.dumps(request)],
            "CP-SAT": [*rival, "cp-sat", json.dumps(request)],
        }
        if name == "routes":
            del commands["CP-SAT"]
        if name == "cameras":
            commands["The paper's algorithm"] = [*product, "--solver=paper"]
        if name == "points":
            commands["spopt MCLP"] = [*rival, "mclp", json.dumps(request)]
        measure([*product, "--time-limit=2"])  # fills the compile cache
        print(f"\n{name}\n\n{HEADER}")
        for method, command in commands.items():
            runs[method] = measure(command)
            print(row(method, runs[method]), flush=True)
    return runs


def main() -> None:
    """Print the tables, and chart coverage against time for a number of cameras."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("questions", nargs="*", help=f"any of {', '.join(QUESTIONS)}")
    parser.add_argument("--scene", type=Path, default=_HERE / "helsinki.gpkg")
    for role, layer in _LAYERS.items():
        parser.add_argument(f"--{role}", default=layer, help="its layer in the scene")
    parser.add_argument("--chart", type=Path, default=_HERE / "out" / "compare.png")
    given = parser.parse_args()
    for name in given.questions or ["cameras", "cover", "catalogue", "routes"]:
        runs = compare(name, given.scene, {role: getattr(given, role) for role in _LAYERS})
        if name == "cameras":
            draw(runs, given.chart)


if __name__ == "__main__":
    main()
