"""The terrain, canopy and surface rasters: reading the part that a scene needs, and checking it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import shapely

from gis_fullview.errors import InputError
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.projection import Projection
from gis_fullview.geometry.surroundings.terrain import NO_RASTER, Terrain, georeference, interpolate
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.formats.layer import StoredRaster
from gis_fullview.reading.formats.raster import (
    METRES,
    Window,
    open_stored,
    read_window,
    store_window,
)
from gis_fullview.reading.loading import all_shapes
from gis_fullview.reading.sources import Reader, Source
from gis_fullview.scene.rasters import gaps, surface_model
from gis_fullview.scene.surroundings import Outlines
from gis_fullview.settings.declarations import Settings
from gis_fullview.support import paths
from gis_fullview.support.arrays import Array
from gis_fullview.support.wording import amount

# Ground that varies by less than this is level, and no tree is taller than that.
_LEVEL = 1e-3
_TALLEST_TREE = 125.0
_SHRUB = 1.0  # metres; nothing lower is drawn
# A canopy that has only these values, besides 0, is a mask. The least of them marks its trees.
_MASK_VALUES = (1, 100, 255)


@dataclass(frozen=True)
class Elevation:
    """What the rasters add to a scene."""

    terrain: Terrain
    canopy: Array  # its outline
    obstacles: Outlines  # with the heights that the surface gave
    kept: list[Array]  # for each layer of cameras, those that the rasters reach


def load_elevation(
    sources: Mapping[str, Source],
    reader: Reader,
    layers: Mapping[str, list[Parts]],
    offered: list[tuple[Parts, Cameras]],
    obstacles: Outlines,
    projection: Projection,
) -> Elevation:
    """Read the rasters around the targets and the cameras that can reach them."""
    settings = reader.settings
    log = reader.log
    needs = gaps.Needs.of(layers["targets"], offered, obstacles, projection)
    box = needs.box(with_privacy=bool(layers["privacy_zones"]))
    kept_box = needs.box_to_keep(box)
    windows = {
        role: _read(source, role, box, kept_box, reader, projection)
        for role, source in sources.items()
    }
    if "terrain" in windows:
        windows["terrain"] = gaps.without_zero_fill(windows["terrain"], log)
    # Over ground that is itself near 0, a surface's zeros are real.
    if (
        "surface" in windows
        and np.nanmin(np.abs(windows["terrain"].values), initial=np.inf) > gaps.DROP_TO_ZERO
    ):
        windows["surface"] = gaps.without_zero_fill(windows["surface"], log)
    kept = [np.ones(len(cameras), bool) for _, cameras in offered]
    for role, window in windows.items():
        needs.refuse_if_cropped(window, role, layers["privacy_zones"])
        on_raster = needs.check_extent(window, role, all_shapes(layers["privacy_zones"]), log)
        kept = [one & other for one, other in zip(kept, on_raster, strict=True)]

    terrain = Terrain(crown_base=settings.constant(Settings.crown_base))
    if ground := windows.get("terrain"):
        values = needs.fill_holes(ground, "terrain", log)
        datum = float(values.min())
        raster = (
            georeference(values - datum, box, ground.cells)
            if np.ptp(values) > _LEVEL
            else NO_RASTER
        )
        terrain = replace(terrain, ground=raster, datum=datum)
        surface_model.warn_if_not_bare(ground.name, terrain, needs, log)

    leaves = windows.get("canopy")
    heights = None
    base_is_assumed = Settings.crown_base not in settings
    if leaves:
        heights = _canopy_heights(leaves, needs, reader)
    if surface := windows.get("surface"):
        filled = replace(surface, values=needs.fill_holes(surface, "surface", log))
        obstacles = surface_model.with_heights(obstacles, filled, box, terrain, log)
        solid = not shapely.intersects(needs.buildings, shapely.box(*box)).any()
        if solid:
            log.warn(
                f"With no outlines among the `obstacles`, the buildings in {surface.name} "
                "cannot be told from its "
                "trees, so all of it blocks views right down to the ground. Give those "
                "outlines, or give a `canopy` and no `surface`."
            )
            terrain = replace(terrain, crown_base=0.0)
            base_is_assumed = False
        if not leaves or solid:
            raised = surface_model.vegetation(filled, terrain, obstacles)
            if leaves and heights is not None:
                xy = surface.centres(*np.indices(raised.shape).reshape(2, -1))
                trees = interpolate(georeference(heights, box, leaves.cells), xy, nearest=True)
                raised = np.maximum(raised, trees.reshape(raised.shape))
            leaves = surface
            heights = raised
    outline = np.empty(0, object)
    if leaves and heights is not None:
        if base_is_assumed:
            log.warn(
                f"The canopy is assumed to begin at `crown_base` {amount(terrain.crown_base)} m."
            )
        terrain = replace(terrain, canopy=georeference(heights, box, leaves.cells))
        outline = surface_model.outline(leaves, heights > max(terrain.crown_base, _SHRUB))
    return Elevation(terrain, outline, obstacles, kept)


def _read(
    source: Source, role: str, box: Array, kept_box: Array, reader: Reader, projection: Projection
) -> Window:
    """Read the window in `box`, from the wider copy that the plan keeps."""
    settings = reader.settings
    unit = settings.terrain_unit
    if not isinstance(source, StoredRaster):
        source = _copy(source, role, kept_box, reader, projection)
    reader.kept[role] = [source]
    window = open_stored(source, role, box, projection.crs, unit)
    if not window.read_as:
        if Settings.terrain_unit in settings and "terrain_unit" not in settings.inherited:
            raise InputError(
                f"The plan's copy of {window.name} does not say what unit it was read in. To "
                f"change `terrain_unit`, give `{role}` again."
            )
        return window
    horizontal = window.crs.axis_info[0].unit_name
    if unit == "auto" and not window.unit and "foot" in horizontal.lower():
        reader.log.warn(
            f"{window.name} is mapped in feet, and does not state the unit of its heights. They "
            "are read as metres. If they are feet, set `terrain_unit` to ft or us-ft."
        )
    elif role != "canopy" and unit != "auto" and window.unit not in ("", unit):
        reader.log.warn(
            f"{window.name} states its heights in {window.unit}, but `terrain_unit` makes them "
            f"{unit}."
        )
    elif role == "canopy" and unit not in ("auto", "m") and not window.unit:
        reader.log.warn(
            f"{window.name} states no unit, so `terrain_unit` makes its heights {unit} too."
        )
    return window


def _copy(
    source: Source, role: str, box: Array, reader: Reader, projection: Projection
) -> StoredRaster:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"`{role}` must be the path of a raster, not {type(source).__name__}.")
    path = paths.expand(source)
    if not os.path.exists(path):
        raise InputError(f"{path}: there is no such file. Check the path of `{role}`.")
    reader.files.append(path.resolve())
    window = read_window(path, role, box, projection.crs, reader.crs, reader.settings.terrain_unit)
    if window.crs is reader.crs:
        reader.used.add("crs")
    return store_window(window)


def _canopy_heights(window: Window, needs: gaps.Needs, reader: Reader) -> Array:
    """Give tree heights. Canopy models often leave the cells with no tree empty."""
    heights = np.nan_to_num(window.values)
    marks = np.unique(heights[heights != 0]) / METRES[window.read_as or "m"]
    if len(marks) and np.isin(marks.round(3), _MASK_VALUES).all():
        height = reader.settings.constant(Settings.tree_height)
        reader.log.warn(
            f"{window.name} marks where trees are, and holds no heights. They are taken to have "
            f"`tree_height` {amount(height)} m."
        )
        heights = (heights == heights[heights != 0].min()) * height
    elif len(marks) and heights.max() <= reader.settings.constant(Settings.crown_base):
        reader.log.warn(
            f"Nothing in {window.name} rises above `crown_base`, so it hides nothing. A `canopy` "
            "holds the heights of trees, and not classes or shares."
        )
    if (heights > _TALLEST_TREE).mean() > 0.01:
        raise InputError(
            f"{window.name} has values up to {amount(round(heights.max()))}, too high for the "
            "trees of a `canopy`. Give elevations as `surface`, and state feet or centimetres with "
            "`terrain_unit`. A picture, such as a hillshade, cannot be used."
        )
    if window.nodata != 0 and (place := needs.first_needed(window, np.isnan(window.values))):
        reader.log.warn(
            f"{window.name} has cells with no data, as {place}. They are taken to have no trees."
        )
    return heights
