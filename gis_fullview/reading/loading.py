"""Reading, cleaning and projecting all the layers of a run."""

from collections.abc import Mapping

import numpy as np
import shapely

from gis_fullview.errors import InputError
from gis_fullview.geometry.projection import Projection
from gis_fullview.reading import crs
from gis_fullview.reading.cleaning import Parts, clean
from gis_fullview.reading.drawings import with_areas, with_solids
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.reading.formats.osm import CREDIT
from gis_fullview.reading.formats.spreadsheets import matching
from gis_fullview.reading.sources import Reader, Sources
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.log import Alert, Log
from gis_fullview.support.wording import counted

# What is lost from these layers makes a plan look better than it is.
_PROTECTIVE = {"obstacles": Alert.OBSTACLES_LOST, "privacy_zones": Alert.ZONES_LOST}
# A plan without these would answer another question than the one that was asked.
_NEEDED = ("sites", "targets", "hubs", "streets")
_LARGE_LOSS = 0.1


def load_layers(
    sources: Mapping[str, Sources],
    reader: Reader,
    centre: tuple[str, ...],
    mapped: tuple[str, ...],
    control: Control,
) -> tuple[dict[str, list[Parts]], Projection]:
    """Read, clean and project layers.

    The ground plane is centred on the first role of `centre` that has shapes, and the output
    takes the CRS of the first such role of `mapped`.
    """
    log = reader.log
    raw = {}
    for number, (role, given) in enumerate(sources.items()):
        control.step(number / len(sources), "Reading layers")
        layers = reader.layers(given, role)
        cleaned = [clean(layer, role, log) for layer in layers]
        if role in _PROTECTIVE:
            _check_losses(role, layers, cleaned, log)
        raw[role] = [parts for parts in cleaned if len(parts.shapes)]
        for parts in (parts for parts in cleaned if not len(parts.shapes)):
            if role in _NEEDED and not raw[role]:
                raise InputError(f"{parts.layer.name} has no shapes to use as `{role}`.")
            if not parts.layer.stored and role != "from_plan":
                log.warn(f"{parts.layer.name} has no shapes to use as `{role}`.")
    for roles in (centre, mapped):
        if not any(raw.get(role) for role in roles):
            raise InputError(f"Nothing to work on: give {' or '.join(f'`{r}`' for r in roles)}.")

    crs.check_labels([parts for layers in raw.values() for parts in layers])
    main = next(role for role in centre if raw[role])
    output = next(crs.crs_of(raw[role][0]) for role in mapped if raw.get(role))
    projection = crs.choose_projection(raw[main], output)
    placed = {main: [crs.place(parts, projection, log, essential=True) for parts in raw[main]]}
    area = shapely.total_bounds(np.concatenate([parts.shapes for parts in placed[main]]))
    for role in (role for role in raw if role != main):
        placed[role] = [crs.place(parts, projection, log) for parts in raw[role]]
        for before, after in zip(raw[role], placed[role], strict=True):
            crs.check_overlap(before, after, area, projection)
        if role in _PROTECTIVE:
            _check_losses(role, [parts.layer for parts in raw[role]], placed[role], log)
    if "targets" in placed and reader.settings.mode not in ("along", "route"):
        placed["targets"] = [with_areas(parts, log) for parts in placed["targets"]]
    # A stored plan's cameras may have been dragged into a building, so its sites come first.
    cameras = placed.get("sites") or placed.get("from_plan", [])
    stands = all_shapes([*cameras, *placed.get("existing", [])])
    if "obstacles" in placed:
        placed["obstacles"] = [with_solids(parts, stands, log) for parts in placed["obstacles"]]
    return placed, projection


def load_cameras(
    layer: Layer, targets: list[Parts], projection: Projection, log: Log
) -> list[Parts]:
    """Clean and project a plan's layer of cameras, to go with layers that were loaded before."""
    raw = clean(layer, "from_plan", log)
    placed = crs.place(raw, projection, log)
    crs.check_overlap(raw, placed, shapely.total_bounds(all_shapes(targets)), projection)
    return [placed] if len(placed.shapes) else []


def _check_losses(role: str, layers: list[Layer], kept: list[Parts], log: Log) -> None:
    """Refuse a layer of which nothing can be used, and raise an alert if much of one cannot."""
    for layer, parts in zip(layers, kept, strict=True):
        lost = len(layer) - len(parts.layer)
        if lost and not len(parts.layer) and not layer.stored:
            raise InputError(
                f"{layer.name} has {counted(lost, 'feature')}, and none can be used as `{role}`. "
                "Check their geometry, or export the layer again as ordinary polygons."
            )
        if lost > _LARGE_LOSS * len(layer):
            log.alert(_PROTECTIVE[role], lost=f"{lost:,}", whole=f"{len(layer):,}", name=layer.name)


def all_shapes(layers: list[Parts]) -> Array:
    """Gather the shapes of some layers."""
    return np.concatenate([np.empty(0, object), *(parts.shapes for parts in layers)])


def raised(layers: list[Parts]) -> Array:
    """Mark the lines that others may cross without meeting them.

    Those are bridges and tunnels, and all of OpenStreetMap's own ways, which meet only at nodes.
    """
    marks = []
    for parts in layers:
        table = parts.layer.table
        tags = table[matching(table.columns, ("bridge", "tunnel"))].astype("string").fillna("")
        is_tagged = ~tags.map(str.casefold).isin(["", "no", "n", "f", "false", "0"])
        marks.append(
            is_tagged.any(axis=1).to_numpy(bool)[parts.row] | (parts.layer.credit == CREDIT)
        )
    return np.concatenate(marks)
