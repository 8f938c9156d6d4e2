"""A sketch of what a camera's image will contain, on level ground.

A ray is cast through each pixel, so every kind of lens is drawn as the judge models it.
"""

import base64
import io
from concurrent.futures import Executor, Future
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.image import imsave

from gis_fullview.geometry.angles import bearing, heading, signed
from gis_fullview.geometry.lenses.image_plane import ImagePlane
from gis_fullview.geometry.surroundings.prisms import segments
from gis_fullview.outputs import palette
from gis_fullview.report import prose, totals
from gis_fullview.report.plane import Plane
from gis_fullview.schema.layers import PlanTables
from gis_fullview.settings.data_sheets import lens_kind
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.arrays import Array, runs, spread

# For each layer of solids: its colour, and its base and top where those are not known.
_SOLIDS = {
    "buildings": ("#D9CDB8", 0.0, 15.0),
    "walls": ("#B8AFA0", 0.0, 2.0),
    "trees": ("#8FB873", 2.5, 10.0),
}
_FARTHEST = 200.0  # metres
_BEARINGS = 1500  # across the image, along each of which the walls are found
_MOST_DEEP = 12  # walls that may show, one behind another
_MOST_PEOPLE = 7
_PRINTED_WIDTH = 720  # pixels
_STRIDE = 6  # pixels along a row
_GRID = 5.0  # metres between the lines on the ground
_SKY, _HORIZON, _GROUND, _LINE = "#BFDDF5", "#6C8EAD", "#EFF0EE", "#DCDEEC"
_WATCHED, _COVERED, _PRIVATE = "#F7DFA8", "#9CC8E8", "#F2C4B0"
CLOTHES, SKIN = "#1F3A5F", "#C98B62"
_HEAD = (0.08, 0.12)  # half its width and half its height, in metres


class _Rays(NamedTuple):
    """A ray for each pixel, from a lens so many metres above the ground."""

    origin: Array
    height: float
    axis: float  # the grid bearing of the image's middle
    off: Array  # degrees clockwise from that
    slope: Array  # how far the ray rises in a metre


def picture(plan: PlanTables, camera_id: int, width: int) -> str:
    """Give one camera's sketch as PNG, in base 64."""
    face_height = prose.facts(plan)[1].constant(Settings.face_height)
    row = pd.Index(plan.cameras["camera_id"]).get_loc(camera_id)
    file = io.BytesIO()
    imsave(file, Sketcher(plan, Plane(plan), face_height).render(row, width), format="png")
    return base64.b64encode(file.getvalue()).decode()


class Sketcher:
    """Draws the surroundings of one plan's cameras."""

    def __init__(self, plan: PlanTables, plane: Plane, face_height: float) -> None:
        self.plan = plan
        self.plane = plane
        self.face_height = face_height
        parts = zip(*(self._solids(name) for name in _SOLIDS), strict=True)
        self.solids, self.levels, self.colours = map(np.concatenate, parts)
        self.index = shapely.STRtree(self.solids)
        lines = (
            shapely.buffer(plane.shapes(x), 0.3) for x in (plan.target_lines, plan.covered_lines)
        )
        watched, covered = lines
        # From the lowest up. Each layer of paint on the ground has an index of its own.
        self.paints = [
            (shapely.STRtree(shapely.get_parts(shapes)), colour)
            for shapes, colour in (
                (plane.shapes(plan.privacy_zones), _PRIVATE),
                (np.r_[plane.shapes(plan.target_areas), watched], _WATCHED),
                (np.r_[plane.shapes(plan.covered_areas), covered], _COVERED),
            )
        ]
        self.sights = plan.sightlines.groupby("camera_id").indices
        self._begun: dict[int, Future[Array]] = {}

    def begin(self, rows: Array, thread: Executor) -> None:
        """Have another thread render the images of the cameras in some rows, ready for `draw`."""
        self._begun |= {row: thread.submit(self.render, row, _PRINTED_WIDTH) for row in rows}

    def draw(self, ax: Axes, row: int) -> None:
        """Draw the image of the camera in one row of the plan, with a cross at its centre."""
        begun = self._begun.pop(row, None)
        image = begun.result() if begun else self.render(row, _PRINTED_WIDTH)
        ax.imshow(image, extent=(-1, 1, -1, 1), aspect="auto", interpolation="none")
        cross = [-0.06, 0.06, np.nan, 0, 0], [0, 0, np.nan, -0.1, 0.1]
        ax.plot(*cross, color=palette.ALERT, linewidth=1)
        ax.set(xlim=(-1, 1), ylim=(-1, 1), xticks=[], yticks=[])
        ax.set_box_aspect(image.shape[0] / image.shape[1])

    def render(self, row: int, width: int) -> Array:
        """Give that image as rows of pixels from the top, each with its red, green and blue."""
        camera = self.plan.cameras.iloc[row]
        names = ["fov", "vertical_fov", "tilt", "azimuth", "height", "aspect_ratio"]
        figures = camera[names].astype("Float64").to_numpy(float, na_value=np.nan)
        fov, vertical_fov, tilt, azimuth, height, aspect = figures
        lens = lens_kind(str(camera["lens"]))
        image = ImagePlane.of(fov, vertical_fov, tilt, lens, aspect, np.nan)[0]
        tall = round(width * np.clip(image.half_size[1] / image.half_size[0], 0.2, 1.2))
        across, down = np.meshgrid((np.arange(width) + 0.5) / width, (np.arange(tall) + 0.5) / tall)
        off, dip = image.direction(2 * across - 1, 1 - 2 * down)
        origin = self.plane.cameras[row]
        axis = np.nan_to_num(azimuth) + self.plane.projection.north(origin[None])[0]
        height = self.face_height if np.isnan(height) else max(height, 0.01)
        rays = _Rays(origin, height, axis, off, -np.tan(np.radians(dip)))

        pixels, depth = self._ground_and_sky(rays)
        self._paint_solids(rays, pixels, depth)
        self._paint_people(rays, camera["camera_id"], pixels, depth)
        hidden = np.zeros(across.shape, bool)
        for mask in totals.masks_of(self.plan, camera["camera_id"]):
            hidden |= shapely.contains_xy(mask, across, down)
        pixels[hidden] = 0.3 * pixels[hidden] + 0.7 * _rgb(palette.MASK)
        return np.asarray((255 * pixels).round().astype(np.uint8))

    def _solids(self, name: str) -> tuple[Array, Array, Array]:
        layer = getattr(self.plan, name)
        colour, *usual = _SOLIDS[name]
        levels = layer.reindex(columns=["base", "height"]).to_numpy(float, na_value=np.nan)
        shapes = shapely.orient_polygons(self.plane.shapes(layer))
        return (
            shapes,
            np.where(np.isnan(levels), usual, levels),
            np.tile(_rgb(colour), (len(layer), 1)),
        )

    def _ground_and_sky(self, rays: _Rays) -> tuple[Array, Array]:
        """Give the pixels with nothing standing on the ground, and how far away each is."""
        falls = rays.slope < 0
        depth = np.where(falls, rays.height / np.maximum(-rays.slope, 1e-9), np.inf)
        pixels = np.empty((*falls.shape, 3))
        pixels[:] = _rgb(_GROUND)
        haze = np.exp(-4 * rays.slope[~falls])[:, None]
        pixels[~falls] = haze * 0.95 + (1 - haze) * _rgb(_SKY)
        pixels[~falls, 2] = 0.98
        near = depth < _FARTHEST
        xy = rays.origin + depth[near, None] * heading(rays.axis + rays.off[near])
        ground = self._ground_colours(rays.origin, xy, np.nonzero(near)[0])
        # A grid gives the ground its perspective, and fades before it would flicker.
        aside = np.abs(xy - _GRID * np.round(xy / _GRID))
        on_grid = np.minimum(*aside.T) < 0.06
        ground[on_grid & (depth[near] < 10 * rays.height)] *= _rgb(_LINE) / _rgb(_GROUND) * 0.995
        pixels[near] = ground
        pixels[1:][falls[1:] != falls[:-1]] = _rgb(_HORIZON)
        return pixels, depth

    def _ground_colours(self, origin: Array, xy: Array, row: Array) -> Array:
        """Give the colour of the ground at the places that some pixels show, row after row.

        Every few pixels are looked up, and those between two of them only if the two differ.
        """
        is_first = np.diff(row, prepend=-1) != 0
        is_probe = is_first | np.roll(is_first, -1)
        is_probe[::_STRIDE] = True
        probed = self._paint_at(origin, xy[is_probe])
        before = np.cumsum(is_probe) - 1
        paint = probed[before]
        unsure = (np.roll(probed, -1) != probed)[before] & ~is_probe
        paint[unsure] = self._paint_at(origin, xy[unsure])
        colours = [_GROUND, *(colour for _, colour in self.paints)]
        return np.asarray(np.array([_rgb(colour) for colour in colours]).take(paint, axis=0))

    def _paint_at(self, origin: Array, xy: Array) -> Array:
        """Give the number of the topmost paint at some places round a camera, or 0 for none."""
        # In order from west to east, the places that a shape may hold are one slice.
        order = np.argsort(xy[:, 0])
        x, y = xy[order, 0], xy[order, 1]
        paint = np.zeros(len(xy), int)
        for number, (index, _) in enumerate(self.paints, 1):
            shapes = index.geometries[index.query(shapely.Point(origin), "dwithin", _FARTHEST)]
            shapely.prepare(shapes)
            for shape in shapes:
                west, south, east, north = shape.bounds
                first, last = np.searchsorted(x, [west, east])
                boxed = first + np.flatnonzero((y[first:last] > south) & (y[first:last] < north))
                inside = shapely.contains_xy(shape, x[boxed], y[boxed])
                paint[order[boxed[inside]]] = number
        return paint

    def _paint_solids(self, rays: _Rays, pixels: Array, depth: Array) -> None:
        """Paint the walls that each bearing crosses, from the farthest to the nearest."""
        left, span = rays.off.min(), max(np.ptp(rays.off), 1e-6)
        column = np.minimum(((rays.off - left) / span * _BEARINGS).astype(int), _BEARINGS - 1)
        bearings = rays.axis + left + (np.arange(_BEARINGS) + 0.5) * span / _BEARINGS
        which, distance, low, high, colour = self._crossings(rays, bearings)
        first = runs(which, _BEARINGS)
        for rank in reversed(range(min(np.diff(first).max(), _MOST_DEEP))):
            has = np.diff(first) > rank
            wall = np.where(has, first[:-1] + rank, 0)[column]
            shows = has[column] & (rays.slope >= low[wall]) & (rays.slope <= high[wall])
            pixels[shows] = colour[wall[shows]]
            depth[shows] = distance[wall[shows]]

    def _crossings(self, rays: _Rays, bearings: Array) -> tuple[Array, ...]:
        """List each wall that shows along each bearing, from the nearest.

        Each has its bearing, its distance, the slopes of its foot and its top, and its colour.
        """
        rows = self.index.query(shapely.Point(rays.origin), "dwithin", _FARTHEST)
        is_solid = shapely.get_dimensions(self.solids[rows]) == 2
        outlines = np.where(is_solid, shapely.boundary(self.solids[rows]), self.solids[rows])
        lines, owner = shapely.get_parts(outlines, return_index=True)
        ends, line = segments(lines)
        start, along = ends[:, :2] - rays.origin, ends[:, 2:] - ends[:, :2]
        turn = signed(bearing(start + along) - bearing(start))
        begins = (bearing(start) + np.minimum(turn, 0) - bearings[0]) % 360
        # An edge may begin before the first bearing, so each is also tried a whole turn earlier.
        begins = np.r_[begins, begins - 360]
        limits = begins, begins + np.tile(np.abs(turn), 2)
        edge, which = spread(*(np.searchsorted(bearings - bearings[0], x) for x in limits))
        edge %= max(len(start), 1)

        ray = heading(bearings[which])
        facing = ray[:, 0] * along[edge, 1] - ray[:, 1] * along[edge, 0]
        reach = start[edge, 0] * along[edge, 1] - start[edge, 1] * along[edge, 0]
        distance = (reach / np.where(facing == 0, 1e-9, facing)).clip(0.01)
        shape = owner[line[edge]]
        order = np.lexsort((distance, shape, which))
        which, distance, shape, edge = which[order], distance[order], shape[order], edge[order]
        low, high = ((self.levels[rows[shape]] - rays.height) / distance[:, None]).T
        light = 0.78 + 0.2 * np.cos(np.radians(bearing(along[edge]) - 120))
        # The far side of a solid stands for its roof or its underside, back to its near side.
        is_far = is_solid[shape] & (facing[order] > 0)
        follows = is_far & (np.diff(which, prepend=-1) == 0) & (np.diff(shape, prepend=-1) == 0)
        low[follows] = np.minimum(low, np.roll(low, 1))[follows]
        high[follows] = np.maximum(high, np.roll(high, 1))[follows]
        colour = np.where(is_far, 0.62, light)[:, None] * self.colours[rows[shape]]

        # Lifting each bearing above the last lets one running maximum find the hidden walls.
        order = np.lexsort((distance, which))
        top = np.arctan(high[order]) + 4 * which[order]
        hides = np.where(self.levels[rows[shape[order]], 0] <= 0, top, -np.inf)
        order = order[top > np.maximum.accumulate(np.r_[-np.inf, hides])[:-1]]
        return which[order], distance[order], low[order], high[order], colour[order]

    def _paint_people(self, rays: _Rays, camera_id: int, pixels: Array, depth: Array) -> None:
        """Stand a person of true size at some of the targets, across the image."""
        sights = self.plan.sightlines.iloc[self.sights.get(camera_id, [])]
        sights = sights[sights["critical"]] if sights["critical"].any() else sights
        places = shapely.get_coordinates(self.plane.shapes(sights))[1::2] - rays.origin
        offs = signed(bearing(places) - rays.axis)
        picked = np.linspace(0, len(offs) - 1, min(len(offs), _MOST_PEOPLE)).round().astype(int)
        least, most = rays.off.min(axis=0), rays.off.max(axis=0)
        middles, spreads = (least + most) / 2, (most - least) / 2
        for row in np.argsort(offs)[picked]:
            distance = max(np.hypot(*places[row]), 0.3)
            # Few columns of the image come near a person, and the others are left out.
            is_near = np.abs(signed(middles - offs[row])) < spreads + np.degrees(0.25 / distance)
            columns = np.flatnonzero(is_near)
            aside = np.radians(np.abs(signed(rays.off[:, columns] - offs[row]))) * distance
            down, across = np.nonzero((aside < 0.25) & (depth[:, columns] > distance - 0.3))
            near = down, columns[across]
            aside = aside[down, across]
            below = self.face_height - rays.height - rays.slope[near] * distance
            head = np.hypot(aside / _HEAD[0], below / _HEAD[1]) <= 1
            trunk = (np.abs(below - 0.47) / 0.35) ** 4 + (aside / 0.23) ** 4 <= 1
            legs = (below > 0.7) & (below < self.face_height) & (np.abs(aside - 0.095) < 0.075)
            for part, colour in ((trunk | legs, CLOTHES), (head, SKIN)):
                place = tuple(index[part] for index in near)
                pixels[place] = _rgb(colour)
                depth[place] = distance - 0.3


def _rgb(colour: str) -> Array:
    return np.array(to_rgb(colour))
