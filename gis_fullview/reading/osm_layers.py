"""An OpenStreetMap file as the layer of one role."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from gis_fullview.errors import InputError
from gis_fullview.reading import osm_themes
from gis_fullview.reading.cleaning import of_wanted_kind
from gis_fullview.reading.formats import gdal, osm_shapes
from gis_fullview.reading.formats.addresses import Address
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.reading.formats.osm import CREDIT, Elements
from gis_fullview.reading.formats.osm_shapes import LAYERS
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Field
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted, listed


def layer_for(
    role: str, elements: Elements, address: Address, settings: Settings, log: Log
) -> Layer:
    """Give the layer that is named, or else what OpenStreetMap has for the role."""
    fields = " ".join(v.name for v in settings.given.values() if isinstance(v, Field))
    named = f"{fields} {address.where or ''}"
    found = osm_shapes.features(elements)
    frame = osm_shapes.as_frame(found, lambda tag: tag in osm_themes.TAGS or tag in named, True)
    if found and frame.geometry.isna().all():
        raise InputError(f"{address} has ways but not their nodes. End the query with “out geom;”.")
    if address.layer:
        if address.layer not in LAYERS:
            raise InputError(
                f"{address.file_name} has no layer '{address.layer}'. It has {listed(LAYERS)}."
            )
        frame = frame[shapely.get_dimensions(frame.geometry) == LAYERS.index(address.layer)]
    else:
        frame = pd.concat([frame, osm_themes.walls_around(frame)], ignore_index=True)
    if address.where:
        frame = osm_shapes.filtered(osm_themes.tagged(frame), address.where, str(address))
    if role == "existing":
        frame = frame.assign(**osm_themes.camera_fields(frame))

    themes = () if address.layer or address.where else osm_themes.FOR_ROLE.get(role, ())
    in_a_theme = np.zeros(len(frame), bool)
    for theme in themes:
        in_a_theme |= np.asarray(osm_themes.in_theme(frame, theme, broken=True), bool)
    taken = frame[in_a_theme]
    if themes == ("private",):
        taken = pd.concat([osm_themes.private_places(frame), taken[taken.geometry.isna()]])
    whole = of_wanted_kind(gdal.joined([frame], str(address)), role)
    if taken.empty:
        if themes:
            log.warn(
                f"{address} has no {' or '.join(themes)}, so all of its "
                f"{counted(len(whole), 'feature')} of that shape are taken as `{role}`. Check "
                "that those are what you meant."
            )
        return replace(whole, credit=CREDIT)

    if role == "targets" and elements.bounds:
        inside = taken.intersects(shapely.union_all([shapely.box(*b) for b in elements.bounds]))
        taken = taken[inside] if inside.any() else taken
    if (others := len(whole) - len(taken)) > 0:
        log.warn(
            f"{address}: took its {' and '.join(themes)} as `{role}`, and left out "
            f"{counted(others, 'other feature')}. To take those too, name one of its layers: "
            f"{listed(LAYERS)}."
        )
    return replace(gdal.joined([taken], str(address)), credit=CREDIT)
