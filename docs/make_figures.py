"""Draw the figures of the tutorial and of the method page."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.patches import Wedge

import gis_fullview
from gis_fullview.outputs import palette

DOCS = Path(__file__).parent


def draw_modes() -> None:
    """Chart what each mode costs on the tutorial's square."""
    sample = DOCS.parent / "sample_data" / "helsinki.gpkg"
    square = f"{sample.with_name('brief.gpkg')}:square"
    routes = gis_fullview.make_routes(square, sample)
    figure, ax = pyplot.subplots(figsize=(7, 3.6), layout="constrained")
    modes = {
        "route": "#009E73",
        "point": "#E69F00",
        "facing": "#CC79A7",
        "along": "0.5",
        "full": "#0072B2",
    }
    for mode, colour in modes.items():
        targets = routes if mode == "route" else square
        terms: dict[str, Any] = {"facing": 150} if mode in ("facing", "along") else {}
        terms |= {} if mode == "route" else {"spacing": 2}
        curve = gis_fullview.curve(
            sample, targets, sample, mode=mode, cameras=60, steps=30, time_limit=12, **terms
        )
        share = curve.table["covered_weight"] / curve.summary["total_weight"]
        ax.plot(
            np.r_[0, curve.table["cameras"]],
            np.r_[0, 100 * share],
            color=colour,
            label=mode,
            linewidth=2,
        )
    ax.set(xlabel="Cameras of 90° and 40 m", ylabel="Covered, % of the square or of its routes")
    ax.set(xlim=(0, 60), ylim=(0, 102))
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(title="Mode", frameon=False, loc="lower right")
    figure.savefig(DOCS / "images" / "modes.png", dpi=100)


def draw_rule(ax: Axes, title: str, bearings: list[int], edges: list[int]) -> None:
    """Draw a target, its cameras, and the sectors or gaps between `edges`."""
    for number, (low, high) in enumerate(zip(edges, [*edges[1:], edges[0] + 360], strict=True)):
        ax.add_patch(
            Wedge((0, 0), 1, 90 - high, 90 - low, fc=palette.VIEW, alpha=0.2 + 0.2 * (number % 2))
        )
        middle = np.radians((low + high) / 2)
        ax.text(
            0.8 * np.sin(middle), 0.8 * np.cos(middle), f"{high - low}°", ha="center", va="center"
        )
    for angle in np.radians(bearings):
        x, y = 1.15 * np.sin(angle), 1.15 * np.cos(angle)
        ax.annotate(
            "", (0.1 * x, 0.1 * y), (x, y), arrowprops={"arrowstyle": "-|>", "color": "0.15"}
        )
        ax.plot(x, y, "o", color="0.1")
    ax.plot(0, 0, "o", color=palette.STATUS["covered"][0], markersize=9)
    ax.set(xlim=(-1.3, 1.3), ylim=(-1.3, 1.3), aspect="equal", title=title)
    ax.axis("off")


def main() -> None:
    """Draw them all."""
    draw_modes()
    figure, (left, right) = pyplot.subplots(1, 2, figsize=(7.5, 3.7), layout="constrained")
    draw_rule(left, "Seen, but a face can turn away", [20, 110, 215], [20, 110, 215])
    left.add_patch(Wedge((0, 0), 0.62, 90 - 320, 90 - 275, fc=palette.ALERT))
    left.annotate(
        "No camera sees\na face turned\nthis way",
        (-0.5, 0.3),
        (-1.55, 0.85),
        arrowprops={"arrowstyle": "-"},
    )
    draw_rule(right, "In full view: no gap over 120°", [20, 110, 215, 300], [20, 110, 215, 300])
    figure.savefig(DOCS / "images" / "full-view.png", dpi=100)
    figure, (left, right) = pyplot.subplots(1, 2, figsize=(7.5, 3.7), layout="constrained")
    draw_rule(
        left,
        "lemma1: a camera in each sector",
        [10, 110, 135, 225, 255, 345],
        list(range(0, 360, 60)),
    )
    draw_rule(right, "exact: no gap wider than 120°", [10, 110, 225, 300], [10, 110, 225, 300])
    figure.savefig(DOCS / "images" / "rules.png", dpi=100)


if __name__ == "__main__":
    main()
