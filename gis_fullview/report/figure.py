"""The map of a plan, as a matplotlib figure."""

import textwrap
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from gis_fullview.geometry.angles import heading
from gis_fullview.outputs import palette
from gis_fullview.outputs.tables import (
    is_drawn_as_ground,
    is_masked,
    is_route,
    shown_status,
)
from gis_fullview.report import prose
from gis_fullview.report.plane import Plane
from gis_fullview.scene.cameras.snapping import near_duplicates
from gis_fullview.schema.layers import PlanTables
from gis_fullview.support.arrays import Array
from gis_fullview.support.wording import amount

_MOST_NEIGHBOURS = 12  # that are numbered on the map of one site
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
        self.is_aimed = ~np.isnan(self.azimuth) & (plan.cameras["fov"] < 360).to_numpy()
        self.colours = np.array([palette.KIND[kind][0] for kind in plan.cameras["kind"]], object)
        self.dots = {status: (self.status == status) & self.is_point for status in _DOT}
        self.traced = is_drawn_as_ground(plan).any()
        self.hubs = shapely.get_coordinates(plane.shapes(plan.hubs))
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
        inside = _within(self.plane.targets, extent)
        dots: list[Artist] = []
        for status, size in _DOT.items():
            rows = self.dots[status]
            (colour, label) = palette.STATUS[status]
            if rows.any():
                rim = 0.3 * zoom * (size > 0.5)
                _draw_dots(ax, self.plane.targets[rows & inside], 5 * size * zoom, colour, rim, 3)
                dots.insert(0, _key(f"{label} ({rows.sum():,})", colour, "o", 3 + 3 * size))
        arrows = self._draw_cameras(ax, extent, zoom, only)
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
                ncols=3 if len(handles) < 10 else 4,
                frameon=False,
                fontsize=8.5 if len(handles) < 10 else 7.5,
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
            shapes = self._trees[name].geometries[rows]
            # Views are drawn one by one, so that they darken where they overlap.
            for some in shapes[:, None] if name == "views" else [shapes]:
                add_path(ax, path_of(some), fill or "none", rim, **style)
            if fill is None:
                return [Line2D([], [], label=label, color=rim, linewidth=style["linewidth"])]
            return [Patch(label=label, facecolor=fill, edgecolor=rim, **style)]

        blue = palette.STATUS["covered"][0]
        orange = palette.STATUS["partial"][0]
        keys = draw("buildings", "Building", palette.BUILDING, palette.WALL)
        keys += draw("walls", "Wall", None, palette.WALL)
        traced = self.traced
        if traced:
            keys += draw("target_areas", "Area to watch", orange + "2A", orange)
            keys += draw("target_lines", "Line to watch", None, orange, linewidth=0.7)
        keys += draw("trees", "Tree", palette.TREE + "55", palette.TREE + "AA")
        faint = only is not None
        keys[:0] = draw("covered_lines", "Covered line", None, blue, linewidth=2.2 * zoom)
        keys[:0] = draw("covered_areas", "Covered area", blue + ("40" if faint else "A0"), blue)
        if not faint:
            seen, missed = "Route with the face seen", "Route that is missed"
            keys += draw("seen_routes", seen, None, palette.ROUTE, linewidth=0.25)
            keys += draw("missed_routes", missed, None, palette.ALERT, linewidth=0.5, alpha=0.5)
        keys += draw("seen_stretches", "Face seen", None, palette.STRETCH, linewidth=0.7, zorder=2)
        shade = "55" if faint else "18" if traced else "2C"
        keys += draw("views", "View", palette.VIEW + shade, blue if faint else palette.VIEW + "80")
        keys += draw("avoided_zones", "Privacy zone, avoided", "none", palette.ALERT, hatch="////")
        keys += draw("masked_zones", "Privacy zone, masked", palette.MASK + "30", palette.MASK)
        keys += draw("trenches", "Trench", None, palette.TRENCH, linewidth=1.3, zorder=2)
        if len(self.hubs):
            _draw_dots(ax, self.hubs, 6, palette.TRENCH, 0.5, 3, "s")
            keys.append(_key("Hub", palette.TRENCH, "s", 6))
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

    def _draw_cameras(
        self, ax: Axes, extent: Array, zoom: float, only: Array | None
    ) -> list[Artist]:
        xy = self.plane.cameras
        keys: list[Artist] = []
        colours = np.full(len(xy), "#A0A0A0", object)
        own = slice(None) if only is None else only
        colours[own] = self.colours[own]
        points_across = 72 * ax.bbox.width / ax.figure.dpi
        length = 13 * zoom * (extent[2] - extent[0]) / points_across
        for colour in sorted(set(colours), reverse=True):
            rows = (colours == colour) & _within(xy, extent)
            _draw_dots(ax, xy[rows], 4.5 * zoom, colour, 0.5 * zoom, 5)
            rows &= self.is_aimed
            ahead, right = (heading(self.azimuth[rows] + turn)[:, None] for turn in (0, 90))
            arrows = xy[rows, None] + length * (_ARROW[:, :1] * right + _ARROW[:, 1:] * ahead)
            add_path(ax, path_of(shapely.polygons(arrows)), colour, "none", zorder=4)
        for colour, label in palette.KIND.values():
            if count := (self.colours == colour).sum():
                keys.append(_key(f"{label} ({count:,})", colour, "o", 4.5))
        return keys

    def _draw_numbers(self, ax: Axes, extent: Array, only: Array | None) -> None:
        """Put each number behind its camera, leaving out those that would overlap."""
        step = (extent[2] - extent[0]) / 60
        places = self.plane.cameras - step * heading(np.nan_to_num(self.azimuth, nan=180))
        rows = np.flatnonzero(
            ((places > extent[:2] + step) & (places < extent[2:] - step)).all(axis=1)
        )
        if only is not None:
            rows = rows[np.argsort(np.hypot(*(places[rows] - places[only[0]]).T))]
        chosen = np.isin(rows, [] if only is None else only)
        rows = np.r_[rows[chosen], rows[~chosen]]
        rows = rows[: len(rows) if only is None else chosen.sum() + _MOST_NEIGHBOURS]
        crowded = near_duplicates(places[rows], 1.2 * step) & (np.arange(len(rows)) >= chosen.sum())
        for row in rows[~crowded]:
            mine = only is None or row in only
            look = {
                "size": 9 if only is not None and mine else 6,
                "color": "0.1" if mine else "0.45",
            }
            number = str(self.plan.cameras["camera_id"].iloc[row])
            ax.text(
                places[row, 0], places[row, 1], number, look, ha="center", va="center", zorder=6
            )


def path_of(shapes: Array) -> Path:
    """Join polygons, or lines, into one path. That is far quicker to draw than a path for each."""
    parts = shapely.get_parts(shapely.orient_polygons(shapes))
    rings = shapely.get_rings(parts)
    xy, line = shapely.get_coordinates(rings if len(rings) else parts, return_index=True)
    codes = np.where(np.diff(line, prepend=-1) > 0, Path.MOVETO, Path.LINETO)
    if len(rings):
        codes[np.diff(line, append=len(rings)) > 0] = Path.CLOSEPOLY
    return Path(xy, codes.astype(Path.code_type))


def add_path(ax: Axes, path: Path, fill: Any, rim: Any, **style: Any) -> None:
    """Draw a path, without the work of fitting the axes to it."""
    ax.add_artist(PathPatch(path, facecolor=fill, edgecolor=rim, **style))


def _draw_dots(
    ax: Axes, xy: Array, size: float, colour: str, rim: float, zorder: int, marker: str = "o"
) -> None:
    if len(xy):
        look: dict[str, Any] = {"markersize": size, "markeredgewidth": rim, "zorder": zorder}
        look |= {"linestyle": "none", "marker": marker, "markeredgecolor": "white"}
        ax.add_artist(Line2D(xy[:, 0], xy[:, 1], color=colour, **look))


def _within(xy: Array, extent: Array) -> Array:
    return np.asarray(((xy > extent[:2]) & (xy < extent[2:])).all(axis=1))


def _key(label: str, colour: str, marker: str, size: float) -> Line2D:
    look: dict[str, Any] = {"marker": marker, "markersize": size, "markeredgewidth": 0}
    return Line2D([], [], label=label, color=colour, linestyle="", **look)


def _draw_scale_and_north(ax: Axes, width: float) -> None:
    power = 10 ** np.floor(np.log10(width / 5))
    length = max(step * power for step in (1, 2, 5) if step * power <= width / 5)
    look: dict[str, Any] = {"pad": 0.4, "borderpad": 0.6, "sep": 3, "label_top": True}
    look |= {"size_vertical": width / 500, "fontproperties": {"size": 8.5}}
    bar = AnchoredSizeBar(ax.transData, length, f"{amount(length)} m", "lower left", **look)
    bar.patch.set(edgecolor="none", alpha=0.8)
    ax.add_artist(bar).set_zorder(6)
    place = (0.965, 0.98), (0, -30), "axes fraction", "offset points"
    arrow = {"arrowstyle": "-|>", "color": "black"}
    ax.annotate("N", *place, arrowprops=arrow, ha="center", fontsize=9, zorder=6)
