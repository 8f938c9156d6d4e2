"""Sites for a plan that was given none: along the walls, and round the edges of its areas."""

import numpy as np
import pandas as pd
import shapely

from gis_fullview.errors import InputError
from gis_fullview.geometry.angles import heading, signed
from gis_fullview.geometry.projection import Projection
from gis_fullview.geometry.shapes.corners import corners
from gis_fullview.geometry.shapes.sampling import sample
from gis_fullview.geometry.surroundings.obstacles import Obstacles
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.scene.cameras.snapping import near_duplicates
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.arrays import Array

# In metres: between sites, and from a site to its wall or to the area's edge.
_SPACING = 5.0
_OFFSET = 0.3
# The walls of an area are those within this many metres of it.
_BESIDE_AN_AREA = 3.0


def on_buildings(obstacles: Obstacles, settings: Settings) -> dict[str, Array]:
    """Place sites at the buildings' corners and along their facades, by kind."""
    # With the outside to the right of every ring, courtyards need no case of their own.
    rings = shapely.get_rings(shapely.orient_polygons(obstacles.blocks))
    made = {}
    if settings.on_buildings in ("both", "corners"):
        xy, outward = corners(rings)
        made["corner"] = xy + settings.offset * heading(outward)
    if settings.on_buildings in ("both", "facades"):
        along = sample(rings, np.full(len(rings), settings.site_spacing), "site_spacing")
        made["facade"] = along.xy + settings.offset * heading(signed(along.direction + 90))
    # Where the offset reaches the next building there is no room for a camera.
    for kind, xy in made.items():
        cramped = obstacles.prisms.tree.query(shapely.points(xy), "dwithin", settings.offset / 4)
        made[kind] = np.delete(xy, cramped[0], axis=0)
    return made


def suggested_sites(
    targets: Array, obstacles: Array, reach: float, projection: Projection
) -> Parts:
    """Suggest sites near the targets. Those for points and lines are within `reach` of one."""
    is_area = shapely.get_dimensions(targets) == 2
    within = np.where(is_area, _BESIDE_AN_AREA, reach)
    near = obstacles[np.unique(shapely.STRtree(obstacles).query(targets, "dwithin", within)[1])]
    is_wall = shapely.get_dimensions(near) == 1
    buildings = near[~is_wall]
    solid = Obstacles.endless(buildings)
    spaced = Settings({"site_spacing": _SPACING, "offset": _OFFSET})
    mounted = np.concatenate([*on_buildings(solid, spaced).values(), _along(near[is_wall])])
    close = shapely.STRtree(shapely.points(mounted)).query(targets, "dwithin", within)[1]

    inner = shapely.buffer(shapely.union_all(targets[is_area]), -_OFFSET, join_style="mitre")
    # A hole in an area is a kiosk or a pond, and not its edge.
    rings = shapely.get_exterior_ring(shapely.get_parts(shapely.orient_polygons(inner)))
    rings = rings[shapely.length(rings) > 0]
    edge = np.concatenate([corners(rings)[0], _along(rings)])
    indoors = solid.prisms.tree.query(shapely.points(edge), "dwithin", _OFFSET / 4)[0]

    xy = np.concatenate([mounted[np.unique(close)], np.delete(edge, indoors, axis=0)])
    xy = xy[~near_duplicates(xy, _SPACING / 4)]
    if not len(xy):
        raise InputError("No site can be suggested, with no area and no wall nearby. Give `sites`.")
    points = shapely.points(xy)
    table = pd.DataFrame(index=pd.RangeIndex(1, len(xy) + 1))
    layer = Layer("suggested sites", table, points, projection.crs)
    return Parts(layer, points, np.arange(len(xy)), np.full(xy.shape, np.nan))


def _along(lines: Array) -> Array:
    return sample(lines, np.full(len(lines), _SPACING), "sites").xy
