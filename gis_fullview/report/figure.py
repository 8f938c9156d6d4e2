"""The map of a plan, as a matplotlib figure."""

import textwrap
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from gis_fullview.geometry.angles import heading
from gis_fullview.outputs import palette
from gis_fullview.outputs.tables import (
    PlanTables,
    is_drawn_as_ground,
    is_masked,
    is_route,
    shown_status,
)
from gis_fullview.report import prose
from gis_fullview.report.plane import Plane
from gis_fullview.scene.cameras.snapping import near_duplicates
from gis_fullview.support.arrays import Array
from gis_fullview.support.wording import amount

_DOT = {"uncoverable": 0.3, "unseen": 0.6, "partial": 0.85, "covered": 1.1}
# The outline of an arrow of length 1 that points north.
_ARROW = np.array(
    [[0.04, 0], [0.04, 0.68], [0.18, 0.64], [0, 1], [-0.18, 0.64], [-0.04, 0.68], [-0.04, 0]]
)


def new_axes(width: float, height: float) -> Axes:
    """Open a figure of so many inches."""
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(width, height), dpi=150, layout="constrained")[1]


def draw_plan(plan: PlanTables, ax: Axes | None, focus: bool) -> Axes:
    """Draw the map under its headline."""
    plane = Plane(plan)
    west, south, east, north = extent = plane.extent(focus)
    ax = ax or new_axes(7.5, float(np.clip(7.2 * (north - south) / (east - west), 3, 8.5)) + 0.9)
    MapPainter(plan, plane).draw(ax, extent, legend=True)
    ax.set_title(textwrap.fill(prose.headline(*prose.facts(plan)), 88), loc="left", fontsize=11)
    return ax


class MapPainter:
    """Draws parts of one plan's map, in metres with north up."""

    def __init__(self, plan: PlanTables, plane: Plane) -> None:
        self.plan = plan
        self.plane = plane
        self.is_point = ~is_drawn_as_ground(plan) & ~is_route(plan)
        self.status = shown_status(plan.targets).to_numpy()
        self.azimuth = plan.cameras["azimuth"].to_numpy(float) + plane.projection.north(
            plane.cameras
        )
        self._trees: dict[str, shapely.STRtree] = {}

    def draw(
        self,
        ax: Axes,
        extent: Array,
        legend: bool = False,
        numbers: bool = False,
        only: Array | None = None,
    ) -> None:
        """Draw what lies in a box. With `only`, just the cameras in those rows show their views."""
        west, south, east, north = extent
        zoom = float(np.clip(np.sqrt(260 / max(east - west, north - south)), 0.4, 1.3))
        keys = self._draw_ground(ax, extent, zoom, only)
        inside = ((self.plane.targets > extent[:2]) & (self.plane.targets < extent[2:])).all(axis=1)
        dots: list[Artist] = []
        for status, size in _DOT.items():
            rows = (self.status == status) & self.is_point
            (colour, label) = palette.STATUS[status]
            if rows.any():
                x, y = self.plane.targets[rows & inside].T
                rim = 0.3 * zoom * (size > 0.5)
                ax.scatter(
                    x,
                    y,
                    (5 * size * zoom) ** 2,
                    colour,
                    edgecolors="white",
                    linewidths=rim,
                    zorder=3,
                )
                dots.insert(0, _key(f"{label} ({rows.sum():,})", colour, "o", 3 + 3 * size))
        arrows = self._draw_cameras(ax, zoom, only)
        if numbers:
            self._draw_numbers(ax, extent, only)
        ax.set(xlim=(west, east), ylim=(south, north), aspect="equal", xticks=[], yticks=[])
        ax.spines[:].set_color(palette.WALL)
        if legend:
            handles = [*dots, *arrows, *keys]
            ax.legend(
                handles=handles,
                loc="upper center",
                bbox_to_anchor=(0.5, 0),
                ncols=3,
                frameon=False,
                fontsize=8.5,
            )
        _draw_scale_and_north(ax, east - west)

    def _draw_ground(
        self, ax: Axes, extent: Array, zoom: float, only: Array | None
    ) -> list[Artist]:
        def draw(name: str, label: str, fill: str | None, rim: str, **style: Any) -> list[Artist]:
            if name not in self._trees:
                self._trees[name] = shapely.STRtree(self._shapes(name))
            rows = np.sort(self._trees[name].query(shapely.box(*extent)))
            if name in ("views", "seen_stretches") and only is not None and len(rows):
                ids = self.plan.cameras["camera_id"].iloc[only]
                rows = np.flatnonzero(getattr(self.plan, name)["camera_id"].isin(ids))
            if not len(rows):
                return []
            style = {"linewidth": 0.4, "zorder": 1, **style}
            paths = paths_of(self._trees[name].geometries[rows])
            ax.add_collection(
                PathCollection(paths, facecolors=fill or "none", edgecolors=rim, **style)
            )
            if fill is None:
                return [Line2D([], [], label=label, color=rim, linewidth=style["linewidth"])]
            return [Patch(label=label, facecolor=fill, edgecolor=rim, **style)]

        blue = palette.STATUS["covered"][0]
        orange = palette.STATUS["partial"][0]
        draw("buildings", "", palette.BUILDING, palette.WALL)
        draw("walls", "", None, palette.WALL)
        keys = []
        traced = is_drawn_as_ground(self.plan).any()
        if traced:
            keys += draw("target_areas", "Area to watch", orange + "2A", orange)
            keys += draw("target_lines", "Line to watch", None, orange, linewidth=0.7)
        keys += draw("trees", "Tree", palette.TREE + "55", palette.TREE + "AA")
        faint = only is not None
        keys[:0] = draw("covered_lines", "Covered line", None, blue, linewidth=2.2 * zoom)
        keys[:0] = draw("covered_areas", "Covered area", blue + ("40" if faint else "A0"), blue)
        if not faint:
            keys += draw(
                "seen_routes", "Route with the face seen", None, palette.ROUTE, linewidth=0.25
            )
            keys += draw(
                "missed_routes", "Route that is missed", None, palette.ALERT, linewidth=0.6
            )
        keys += draw("seen_stretches", "Face seen", None, palette.STRETCH, linewidth=0.7, zorder=2)
        shade = "55" if faint else "0A" if traced else "24"
        keys += draw("views", "View", palette.VIEW + shade, blue if faint else palette.VIEW + "80")
        keys += draw("avoided_zones", "Privacy zone, avoided", "none", palette.ALERT, hatch="////")
        keys += draw("masked_zones", "Privacy zone, masked", palette.MASK + "30", palette.MASK)
        return keys + draw("forbidden", "Forbidden", "none", "0.1", hatch="xxxx")

    def _shapes(self, name: str) -> Array:
        if name.endswith("_zones"):
            wanted = is_masked(self.plan) == (name == "masked_zones")
            return self.plane.shapes(self.plan.privacy_zones[wanted])
        if not name.endswith("_routes"):
            return self.plane.shapes(getattr(self.plan, name))
        routes = self.plan.target_routes
        wanted = routes["covered"] == (name == "seen_routes") if len(routes) else slice(0)
        return self.plane.shapes(routes[wanted])

    def _draw_cameras(self, ax: Axes, zoom: float, only: Array | None) -> list[Artist]:
        cameras = self.plan.cameras
        xy = self.plane.cameras
        keys: list[Artist] = []
        colours = cameras["kind"].map(lambda kind: palette.KIND[kind][0]).to_numpy(object).copy()
        if only is not None:
            colours[np.setdiff1d(np.arange(len(colours)), only)] = "#A0A0A0"
        aimed = ~np.isnan(self.azimuth) & (cameras["fov"] < 360).to_numpy()
        if aimed.any():
            arrows = ax.scatter(
                xy[aimed, 0], xy[aimed, 1], (13 * zoom) ** 2, list(colours[aimed]), lw=0, zorder=4
            )
            turns = (Affine2D().rotate_deg(-azimuth) for azimuth in self.azimuth[aimed])
            arrows.set_paths([Path(turn.transform(_ARROW)) for turn in turns])
        ax.scatter(
            xy[:, 0],
            xy[:, 1],
            (4.5 * zoom) ** 2,
            list(colours),
            edgecolors="white",
            linewidths=0.5 * zoom,
            zorder=5,
        )
        for kind, (colour, label) in palette.KIND.items():
            if count := (cameras["kind"] == kind).sum():
                keys.append(_key(f"{label} ({count:,})", colour, "o", 4.5))
        return keys

    def _draw_numbers(self, ax: Axes, extent: Array, only: Array | None) -> None:
        """Put each number behind its camera, leaving out those that would overlap."""
        step = (extent[2] - extent[0]) / 60
        places = self.plane.cameras - step * heading(np.nan_to_num(self.azimuth, nan=180))
        rows = np.flatnonzero(
            ((places > extent[:2] + step) & (places < extent[2:] - step)).all(axis=1)
        )
        chosen = np.isin(rows, [] if only is None else only)
        rows = np.r_[rows[chosen], rows[~chosen]]
        crowded = near_duplicates(places[rows], 1.2 * step) & (np.arange(len(rows)) >= chosen.sum())
        for row in rows[~crowded]:
            mine = only is None or row in only
            look = {
                "size": 9 if only is not None and mine else 6,
                "color": "0.1" if mine else "0.45",
            }
            ax.text(
                places[row, 0],
                places[row, 1],
                str(self.plan.cameras["camera_id"].iloc[row]),
                look,
                ha="center",
                va="center",
                zorder=6,
            )


def paths_of(shapes: Array) -> list[Path]:
    """Give a path for each polygon or line."""
    paths = []
    for part in shapely.get_parts(shapely.orient_polygons(shapes)):
        rings = shapely.get_rings(part) if part.geom_type == "Polygon" else [part]
        closed = part.geom_type == "Polygon"
        paths.append(
            Path.make_compound_path(
                *(Path(shapely.get_coordinates(r), closed=closed) for r in rings)
            )
        )
    return paths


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
