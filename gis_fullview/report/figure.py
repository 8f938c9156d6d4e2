"""The map of a plan, as a matplotlib figure."""

import textwrap
from typing import Any

import geopandas as gpd
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from gis_fullview.geometry.angles import heading
from gis_fullview.outputs import palette
from gis_fullview.outputs.tables import PlanTables, is_sample
from gis_fullview.report import prose
from gis_fullview.report.plane import Plane
from gis_fullview.support.arrays import Array
from gis_fullview.support.wording import amount

_DOT = {"uncoverable": 0.3, "unseen": 0.6, "partial": 0.85, "covered": 1.1}


def new_axes(width: float, height: float) -> Axes:
    """Open a figure of so many inches."""
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(width, height), dpi=150, layout="constrained")[1]


def draw_plan(plan: PlanTables, ax: Axes | None, focus: bool) -> Axes:
    """Draw the map, in metres with north up."""
    plane = Plane(plan)
    west, south, east, north = plane.extent(focus)
    ax = ax or new_axes(7.5, float(np.clip(7.2 * (north - south) / (east - west), 3, 8.5)) + 0.9)
    zoom = float(np.clip(np.sqrt(260 / max(east - west, north - south)), 0.4, 1.3))

    def draw(layer: gpd.GeoDataFrame, label: str, **style: Any) -> list[Artist]:
        shapes = gpd.GeoSeries(plane.shapes(layer))
        shapes = shapes[~shapes.is_empty].cx[west:east, south:north]
        if shapes.empty:
            return []
        style = {"linewidth": 0.4, **style}
        shapes.plot(ax=ax, aspect=None, **style)
        if "facecolor" not in style:
            return [
                Line2D([], [], label=label, color=style["edgecolor"], linewidth=style["linewidth"])
            ]
        return [Patch(label=label, **style)]

    draw(plan.buildings, "", facecolor=palette.BUILDING, edgecolor=palette.WALL)
    draw(plan.walls, "", edgecolor=palette.WALL)
    blue, orange = palette.STATUS["covered"][0], palette.STATUS["partial"][0]
    is_point, areas = ~is_sample(plan.targets), []
    if not is_point.all():
        areas += draw(plan.target_areas, "Area to watch", facecolor=orange + "2A", edgecolor=orange)
        areas += draw(plan.target_lines, "Line to watch", edgecolor=orange, linewidth=0.7)
    areas += draw(plan.trees, "Tree", facecolor=palette.TREE + "55", edgecolor=palette.TREE + "AA")
    shade = "24" if is_point.all() else "0A"
    areas += draw(plan.views, "View", facecolor=palette.VIEW + shade, edgecolor=palette.VIEW + "80")
    areas[:0] = draw(plan.covered_lines, "Covered line", edgecolor=blue, linewidth=2.2 * zoom)
    areas[:0] = draw(plan.covered_areas, "Covered area", facecolor=blue + "A0", edgecolor=blue)
    areas += draw(
        plan.privacy_zones, "Privacy zone", facecolor="none", edgecolor=palette.ALERT, hatch="////"
    )
    areas += draw(plan.forbidden, "Forbidden", facecolor="none", edgecolor="0.1", hatch="xxxx")
    dots: list[Artist] = []
    for status, size in _DOT.items():
        colour, label = palette.STATUS[status]
        xy = plane.targets[(plan.targets["status"] == status) & is_point]
        if len(xy):
            ax.scatter(
                xy[:, 0],
                xy[:, 1],
                s=(5 * size * zoom) ** 2,
                c=colour,
                edgecolors="white",
                linewidths=0.3 * zoom * (size > 0.5),
                zorder=3,
            )
            dots.insert(0, _key(f"{label} ({len(xy):,})", colour, "o", 3 + 3 * size))
    arrows = _draw_cameras(ax, plan, plane, zoom)

    ax.set(
        xlim=(west, east),
        ylim=(south, north),
        aspect="equal",
        xticks=[],
        yticks=[],
        xlabel="",
        ylabel="",
    )
    ax.spines[:].set_color(palette.WALL)
    ax.set_title(textwrap.fill(prose.headline(*prose.facts(plan)), 88), loc="left", fontsize=11)
    ax.legend(
        handles=[*dots, *arrows, *areas],
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=3,
        frameon=False,
        fontsize=8.5,
    )
    _draw_scale_and_north(ax, east - west)
    return ax


def _draw_cameras(ax: Axes, plan: PlanTables, plane: Plane, zoom: float) -> list[Artist]:
    keys: list[Artist] = []
    azimuth: Array = plan.cameras["azimuth"].to_numpy(float) + plane.projection.north(plane.cameras)
    for kind, (colour, label) in palette.KIND.items():
        rows = (plan.cameras["kind"] == kind).to_numpy(bool)
        aimed = rows & ~np.isnan(azimuth) & (plan.cameras["fov"] < 360).to_numpy()
        if aimed.any():
            ax.quiver(
                *plane.cameras[aimed].T,
                *heading(azimuth[aimed]).T,
                color=colour,
                units="inches",
                scale=5.5 / zoom,
                width=0.016 * zoom,
                headwidth=4,
                headlength=4,
                headaxislength=3.5,
                zorder=4,
            )
        if rows.any():
            ax.scatter(
                plane.cameras[rows, 0],
                plane.cameras[rows, 1],
                s=(4.5 * zoom) ** 2,
                c=colour,
                edgecolors="white",
                linewidths=0.5 * zoom,
                zorder=5,
            )
            keys.append(
                _key(f"{label} ({rows.sum():,})", colour, r"$\bullet\!\!\!\rightarrow$", 14)
            )
    return keys


def _key(label: str, colour: str, marker: str, size: float) -> Line2D:
    return Line2D(
        [],
        [],
        label=label,
        color=colour,
        marker=marker,
        markersize=size,
        linestyle="",
        markeredgewidth=0,
    )


def _draw_scale_and_north(ax: Axes, width: float) -> None:
    power = 10 ** np.floor(np.log10(width / 5))
    length = max(step * power for step in (1, 2, 5) if step * power <= width / 5)
    bar = AnchoredSizeBar(
        ax.transData,
        length,
        f"{amount(length)} m",
        "lower left",
        0.4,
        0.6,
        3,
        label_top=True,
        size_vertical=width / 500,
        fontproperties={"size": 8.5},
    )
    bar.patch.set(edgecolor="none", alpha=0.8)
    ax.add_artist(bar).set_zorder(6)
    ax.annotate(
        "N",
        (0.965, 0.98),
        (0, -30),
        "axes fraction",
        "offset points",
        {"arrowstyle": "-|>", "color": "black"},
        ha="center",
        fontsize=9,
        zorder=6,
    )
