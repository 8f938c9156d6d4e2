"""A sketch of what a camera's image should contain, for checking its aim on a screen."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb

from gis_fullview.geometry.angles import bearing, signed
from gis_fullview.geometry.lenses.image_plane import ImagePlane
from gis_fullview.geometry.lenses.optics import PANORAMIC
from gis_fullview.geometry.surroundings.prisms import segments
from gis_fullview.outputs import palette
from gis_fullview.outputs.tables import is_route
from gis_fullview.report.figure import add_path, path_of
from gis_fullview.report.plane import Plane
from gis_fullview.schema.layers import PlanTables
from gis_fullview.settings.data_sheets import lens_kind
from gis_fullview.support.arrays import Array, spread

# Buildings, walls and canopy of unknown height are drawn this high, and nothing beyond the horizon.
_HEIGHTS = {"buildings": 15.0, "walls": 2.0, "trees": 10.0}
_HORIZON = 150.0
_MOST_PEOPLE = 9
_PANEL = 2.0  # metres
# Walls are painted in layers, each this many times as far away as the next.
_LAYER_DEPTH = 1.4
_COLUMN = 0.2  # degrees; walls are tested for hiding each other in columns this wide


@dataclass(frozen=True)
class _Lens:
    """Projects points, given in metres from the lens, onto an image from −1 to 1 each way."""

    azimuth: float
    image: ImagePlane

    def project(self, xy: Array, z: Array) -> Array:
        dip = np.degrees(np.arctan2(-z, np.hypot(xy[..., 0], xy[..., 1])))
        return self.image.place(signed(bearing(xy) - self.azimuth), dip)

    def faces(self, ends: Array) -> Array:
        """Mark the edges that lie ahead, and do not cross the seam behind."""
        off = signed(bearing(ends) - self.azimuth)
        bends = self.image.fov >= PANORAMIC or self.image.barrel
        ahead = np.abs(off).min(axis=1) < (self.image.fov / 2 + 25 if bends else 88)
        return np.asarray(ahead & (np.ptp(off, axis=1) < 180))


class Sketcher:
    """Draws the surroundings of one plan's cameras in perspective, on level ground."""

    def __init__(self, plan: PlanTables, plane: Plane, face_height: float) -> None:
        self.plan = plan
        self.plane = plane
        self.face_height = face_height
        panels = [self._panels(name) for name in _HEIGHTS]
        self.ends, self.levels, self.colours, self.corner = (
            np.concatenate(c) for c in zip(*panels, strict=True)
        )
        self.paints, self.paint = np.unique(self.colours, axis=0, return_inverse=True)
        self.tree = shapely.STRtree(shapely.points(self.ends[:, 0]))
        self.marks = [
            (
                _edges(np.r_[plane.shapes(areas), plane.shapes(lines)], 1)[0],
                palette.STATUS[status][0],
            )
            for areas, lines, status in (
                (plan.target_areas, plan.target_lines, "partial"),
                (plan.covered_areas, plan.covered_lines, "covered"),
            )
        ]
        self.sights = plan.sightlines.groupby("camera_id").indices
        self.sight_ends = shapely.get_coordinates(plane.shapes(plan.sightlines))[1::2]
        self.critical = plan.sightlines["critical"].to_numpy(bool)
        self.target_row = pd.Index(plan.targets["target_id"]).get_indexer(
            pd.Index(plan.sightlines["target_id"])
        )
        # A route's own ground is that of its start, which may be far away.
        self.ground = np.where(is_route(plan), np.nan, plan.targets["ground"].to_numpy(float))

    def _panels(self, name: str) -> tuple[Array, Array, Array, Array]:
        layer = getattr(self.plan, name)
        shapes = self.plane.shapes(layer)
        ends, shape = _edges(shapes, _PANEL)
        levels = layer.reindex(columns=["base", "height"]).to_numpy(float, na_value=np.nan)
        levels = np.where(np.isnan(levels), [2.5 * (name == "trees"), _HEIGHTS[name]], levels)
        direction = bearing(ends[:, 1] - ends[:, 0])
        shade = 0.87 + 0.13 * np.round(2 * np.cos(np.radians(2 * direction - 60))) / 2
        shade[:] = 1 if name == "trees" else shade
        colour = np.array(to_rgb("#A9C98F" if name == "trees" else palette.BUILDING))
        turned = (np.abs(signed(direction - np.roll(direction, 1))) > 20) & (name != "trees")
        return ends, levels[shape], shade[:, None] * colour, turned

    def draw(self, ax: Axes, row: int) -> None:
        """Draw the image of the camera in one row of the plan."""
        camera = self.plan.cameras.iloc[row]
        place = self.plane.cameras[row]
        height = _or(camera["height"], self.face_height)
        fov, vertical_fov, tilt = (
            _or(camera[name], np.nan) for name in ("fov", "vertical_fov", "tilt")
        )
        image = ImagePlane.of(fov, vertical_fov, tilt, lens_kind(str(camera["lens"])))
        north = self.plane.projection.north(place[None])[0]
        lens = _Lens(_or(camera["azimuth"], 0) + north, image)
        reach = min(image.fov / 2 + 25, 180 if image.fov >= PANORAMIC or image.barrel else 88)
        skyline = image.place(np.linspace(-reach, reach, 41), np.array(0.0))
        ax.fill_between(skyline[:, 0], skyline[:, 1].clip(-1, 1), 1, color="#E8F3FA", linewidth=0)
        for ends, colour in self.marks:
            near = ends[np.abs(ends[:, 0] - place).max(axis=1) < _HORIZON] - place
            lines = lens.project(near[lens.faces(near)], np.array(-height))
            lines = lines[_in_image(lines)]
            add_path(ax, path_of(shapely.linestrings(lines)), "none", colour, linewidth=0.9)
        self._draw_walls(ax, lens, place, height)
        self._draw_people(ax, lens, camera, place, height)
        cross = [-0.06, 0.06, np.nan, 0, 0], [0, 0, np.nan, -0.1, 0.1]
        ax.plot(*cross, color=palette.ALERT, linewidth=1, zorder=5)
        self._draw_masks(ax, camera["camera_id"])
        ax.set(xlim=(-1, 1), ylim=(-1, 1), xticks=[], yticks=[])
        ax.set_box_aspect(float(np.clip(image.half_size[1] / image.half_size[0], 0.2, 1.2)))

    def _draw_masks(self, ax: Axes, camera_id: int) -> None:
        masks = self.plan.privacy_masks
        if len(masks):
            own = np.asarray(masks.geometry[masks["camera_id"] == camera_id].values)
            placed = shapely.transform(own, lambda xy: (2 * xy - 1) * [1, -1])
            add_path(ax, path_of(placed), palette.MASK + "A0", palette.MASK, zorder=4.5)

    def _draw_walls(self, ax: Axes, lens: _Lens, place: Array, height: float) -> None:
        """Paint the wall panels from the farthest to the nearest."""
        rows = self.tree.query(shapely.Point(place), "dwithin", _HORIZON)
        rows = rows[lens.faces(self.ends[rows] - place)]
        xy = (self.ends[rows] - place)[:, [0, 0, 1, 1]]
        z = self.levels[rows][:, [0, 1, 1, 0]] - height
        quads = lens.project(xy, z).clip(-500, 500)
        distance = np.hypot(*xy.mean(axis=1).T)
        shown = np.flatnonzero(_in_image(quads))
        off = signed(bearing(xy[shown, 1:3]) - lens.azimuth)
        shown = shown[_shows(off, distance[shown], self.levels[rows[shown]], height)]
        layer = np.floor(np.log(distance.clip(0.1)) / np.log(_LAYER_DEPTH))
        for depth in np.unique(layer[shown])[::-1]:
            here = shown[layer[shown] == depth]
            for paint in np.unique(self.paint[rows[here]]):
                panels = shapely.polygons(quads[here[self.paint[rows[here]] == paint]])
                colour = self.paints[paint]
                add_path(ax, path_of(panels), colour, colour, linewidth=0.4, zorder=2)
            if len(corners := here[self.corner[rows[here]]]):
                edges = path_of(shapely.linestrings(quads[corners, :2]))
                add_path(ax, edges, "none", "0.45", linewidth=0.4, zorder=2)

    def _draw_people(
        self, ax: Axes, lens: _Lens, camera: pd.Series, place: Array, height: float
    ) -> None:
        """Stand a figure at some of the targets, from one side of the image to the other."""
        sights = np.asarray(self.sights.get(camera["camera_id"], []), np.int64)
        sights = sights[self.critical[sights]] if self.critical[sights].any() else sights
        xy = self.sight_ends[sights] - place
        order = np.argsort(signed(bearing(xy) - lens.azimuth))
        order = order[np.linspace(0, len(xy) - 1, min(len(xy), _MOST_PEOPLE)).round().astype(int)]
        xy = xy[order]
        rows = self.target_row[sights[order]]
        rise = np.nan_to_num(self.ground[rows] - camera["ground"])
        feet, faces = (lens.project(xy, rise + z - height) for z in (0, self.face_height))
        size = np.hypot(*(faces - feet).T).clip(0.02, 0.8)
        colour = palette.STATUS["covered"][0]
        bodies = list(np.stack([feet, faces], axis=1))
        ax.add_collection(LineCollection(bodies, colors=colour, linewidths=9 * size, zorder=3))
        ax.scatter(faces[:, 0], faces[:, 1], (20 * size) ** 2, colour, ec="white", lw=0.4, zorder=4)


def _in_image(shapes: Array) -> Array:
    """Mark the projected shapes whose boxes overlap the image."""
    return np.asarray((shapes.min(axis=1) < 1).all(axis=1) & (shapes.max(axis=1) > -1).all(axis=1))


def _shows(off: Array, distance: Array, levels: Array, height: float) -> Array:
    """Mark the panels that rise, somewhere, above all the nearer walls that stand on the ground.

    `off` holds the degrees from the azimuth to the two ends of each.
    """
    low, high = np.sort((off + 180) / _COLUMN).round().astype(np.int64).T
    panel, column = spread(low, np.maximum(high, low + 1))
    order = np.lexsort((distance[panel], column))
    panel = panel[order]
    # Lifting each column above the last lets one running maximum serve them all.
    top = np.arctan2(levels[:, 1] - height, distance)[panel] + 4 * column[order]
    hides = ((levels[:, 0] <= 0) & (high > low))[panel]
    skyline = np.maximum.accumulate(np.r_[-np.inf, np.where(hides, top, -np.inf)])[:-1]
    return np.isin(np.arange(len(off)), panel[top > skyline])


def _or(value: float, default: float) -> float:
    return default if pd.isna(value) else float(value)


def _edges(shapes: Array, longest: float) -> tuple[Array, Array]:
    """Cut outlines into short edges, and give the shape of each."""
    outlines = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
    lines, shape = shapely.get_parts(shapely.simplify(outlines, 0.1), return_index=True)
    ends, line = segments(shapely.segmentize(lines, longest))
    return ends.reshape(-1, 2, 2), shape[line]
