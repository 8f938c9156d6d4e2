"""The cameras that the sites offer: each model on each site."""

from typing import Any

import numpy as np
import shapely

from gis_fullview.geometry.lenses.optics import lens_in_force
from gis_fullview.geometry.points import Cameras, Role
from gis_fullview.geometry.projection import Projection
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.crs import on_map
from gis_fullview.reading.values import part_values
from gis_fullview.scene.cameras.catalogue import Catalogue
from gis_fullview.scene.cameras.existing import GENERAL
from gis_fullview.settings import limits
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Log


def site_values(sites: Parts, every: list[Parts], settings: Settings, log: Log) -> dict[str, Array]:
    """Give what the settings say of a camera on each site of one of `every` layer."""
    needs = {"cost": "Every camera needs a cost."}
    if Settings.quality in settings:
        needs["pixels"] = "`quality` needs it."
    values: dict[str, Any] = {}
    for name, setting in {**GENERAL, "capacity": Settings.per_site}.items():
        values[name] = part_values([sites], setting, settings, log, needs.get(name, ""), every)
    if Settings.range not in settings:
        # The default range waits for `fit_ranges`, where a quality may give a better one.
        values["max_range"][:] = np.nan
    return values


def offers(
    sites: Parts, values: dict[str, Array], catalogue: Catalogue | None, projection: Projection
) -> Cameras:
    """List each model of the catalogue on each site, or else the one that the settings give."""
    models = len(catalogue) if catalogue else 1
    count = len(sites.shapes) * models
    limits.check(count, limits.SAMPLES, "pairs of site and model", "Use fewer of either.")
    site, model = np.divmod(np.arange(count), models)
    unknown = np.full(count, np.nan)
    if catalogue:
        kinds = catalogue.take(model)
    else:
        kinds = Catalogue(
            model=np.full(count, None),
            pixels=values["pixels"],
            fov=values["fov"],
            cost=np.nan_to_num(values["cost"]),
            vertical_fov=values["vertical_fov"],
            range=unknown,
            lens=values["lens"],
            diagonal_fov=unknown,
            aspect_ratio=unknown,
            product=np.full(count, None),
        )
    xy = shapely.get_coordinates(sites.shapes)
    return Cameras(
        xy=xy[site],
        map_xy=on_map(sites, projection)[site],
        ground=np.zeros(count),
        north=projection.north(xy)[site],
        site=site,
        role=np.full(count, Role.OFFERED, np.int8),
        model=kinds.model,
        cost=kinds.cost,
        azimuth=unknown,
        fov=kinds.fov,
        min_range=values["min_range"][site],
        max_range=np.fmin(values["max_range"][site], kinds.range),
        height=values["height"][site],
        tilt=unknown,
        vertical_fov=kinds.vertical_fov,
        pixels=kinds.pixels,
        lens=lens_in_force(kinds.lens, kinds.fov),
        diagonal_fov=kinds.diagonal_fov,
        aspect_ratio=kinds.aspect_ratio,
        privacy_range=unknown,
        placed=np.full(count, -1),
    )
