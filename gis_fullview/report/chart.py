"""The chart of coverage against budget."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from gis_fullview.outputs import palette
from gis_fullview.report.figure import new_axes


def draw_curve(table: pd.DataFrame, summary: Mapping[str, Any], ax: Axes | None) -> Axes:
    """Draw what is covered, and the bound on it, against the budget."""
    ax = ax or new_axes(7, 4.2)
    cap = table.iloc[:, 0]
    colour = palette.STATUS["covered"][0]
    units = {"area": "m²", "length": "m"}
    measures = [name for name in units if f"covered_{name}" in table]
    whole = summary["total_weight"]
    covered = table["covered_weight"]
    noun = "routes" if summary.get("total_routes") == summary["targets"] else "targets"
    what = "all the weight" if summary["weighted"] else f"all {summary['targets']:,} {noun}"
    # The bound is on weight, so it shares an axis with the ground only where the two are the same.
    if len(measures) == 1 and math.isclose(summary[f"total_{measures[0]}"], whole, rel_tol=1e-6):
        covered = table[f"covered_{measures[0]}"]
        what = f"all {whole:,.0f} {units[measures[0]]}"
    share = covered / whole
    bound = table["upper_bound"] / whole
    limit = "No plan does better" + (" at the samples" if summary["sampled"] else " than this")
    ax.fill_between(cap, share, bound, color=colour, alpha=0.1, linewidth=0)
    ax.plot(cap, bound, "--", color="0.45", linewidth=1, label=limit)
    ax.plot(cap, share, "o-", color=colour, markersize=4.5, label="Best plan found")
    ax.set(
        xlim=(0, None),
        ylim=(0, None),
        xlabel="Budget" if cap.name == "budget" else "New cameras allowed",
        ylabel=f"Share of {what}",
    )
    ax.set_title("Coverage against budget", loc="left", fontsize=11)
    ax.xaxis.set(
        major_locator=MaxNLocator(integer=True, steps=[1, 2, 5, 10]),
        major_formatter=StrMethodFormatter("{x:,.0f}"),
    )
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="0.92")
    ax.legend(loc="lower right", frameon=False)
    return ax


def save_curve(table: pd.DataFrame, summary: Mapping[str, Any], path: Path) -> None:
    """Write the chart without pyplot, which would want a screen or keep the figure alive."""
    figure = Figure(figsize=(7, 4.2), dpi=150, layout="constrained")
    draw_curve(table, summary, figure.subplots())
    figure.savefig(path)
