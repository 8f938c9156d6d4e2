"""Reading all the cameras of a run as they are drawn, before they are mounted."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from gis_fullview.errors import InputError
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.projection import Projection
from gis_fullview.geometry.surroundings.obstacles import SNAP
from gis_fullview.reading.attributes import stack
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.formats.layer import Layer
from gis_fullview.reading.loading import all_shapes
from gis_fullview.scene.cameras.camera_lists import in_service
from gis_fullview.scene.cameras.catalogue import Catalogue
from gis_fullview.scene.cameras.choices import Choices, History, differs
from gis_fullview.scene.cameras.earlier import distinct_ids, read_earlier
from gis_fullview.scene.cameras.existing import GENERAL, no_choices, with_layer_values
from gis_fullview.scene.cameras.offers import offers, site_values
from gis_fullview.scene.cameras.placed import PlacedReader
from gis_fullview.scene.cameras.sites import Sites
from gis_fullview.scene.cameras.snapping import SAME_SITE, drop_duplicates
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.arrays import Array, lookup
from gis_fullview.support.log import Log

# Mounting may have moved a camera this far from where its site or its point was drawn.
_MOUNTED = SNAP + 2 * SAME_SITE


class CameraLayer(NamedTuple):
    """A layer's points, and the cameras on them."""

    # A stored plan's cameras make two layers: the planned ones, and the existing ones that it has.
    role: Literal["sites", "existing", "planned", "inherited"]
    parts: Parts
    cameras: Cameras


class CandidateSites(NamedTuple):
    """The candidate sites as they were drawn, with the cameras that they offer."""

    layers: list[CameraLayer]
    ids: Array
    table: pd.DataFrame
    values: dict[str, Array]  # what the settings say of a camera on each, and its capacity
    index: cKDTree


def read_sites(
    layers: Mapping[str, list[Parts]],
    catalogue: Catalogue | None,
    projection: Projection,
    settings: Settings,
    log: Log,
) -> CandidateSites:
    """Read the sites, and put each model on each."""
    sites = [drop_duplicates(parts, log) for parts in layers["sites"]]
    values = [site_values(parts, layers["sites"], settings, log) for parts in sites]
    tables = [_attributes(parts, _are_several(layers)) for parts in sites]
    return CandidateSites(
        layers=[
            CameraLayer("sites", parts, offers(parts, own, catalogue, projection))
            for parts, own in zip(sites, values, strict=True)
        ],
        ids=np.concatenate([np.empty(0, np.int64), *(layer.table.index for layer in tables)]),
        table=stack(tables),
        values={
            name: np.concatenate([np.empty(0), *(own[name] for own in values)])
            for name in (*GENERAL, "capacity")
        },
        index=cKDTree(shapely.get_coordinates(all_shapes(sites)), balanced_tree=False),
    )


def read_standing(
    layers: Mapping[str, list[Parts]],
    candidates: CandidateSites,
    history: History | None,
    catalogue: Catalogue | None,
    projection: Projection,
    settings: Settings,
    log: Log,
) -> tuple[list[CameraLayer], Sites, Choices]:
    """Read the cameras that stand already, and give each a place after the candidate sites."""
    found = []
    tables: list[Any] = [candidates.table] if candidates.layers else []
    standing, dropped = _standing(layers, history, projection, settings, log)
    field_layers = [layer.parts for layer in candidates.layers] or [x for _, x, _ in standing]
    reader = PlacedReader(catalogue, field_layers, projection, settings, log)
    first = 0
    for role, parts, choices in standing:
        if role == "planned":
            choices.site[:] = _sites_beneath(choices, candidates)
        of_site = {
            name: lookup(own, choices.site, np.nan) for name, own in candidates.values.items()
        }
        cameras = reader.read(parts, choices, role != "planned", of_site)
        found.append(CameraLayer(role, parts, replace(cameras, placed=cameras.placed + first)))
        first += len(cameras)
        tables.append(_attributes(parts, _are_several(layers) and role == "existing"))

    heights = (layer.cameras.height for layer in (*candidates.layers, *found))
    if Settings.max_tilt in settings and any(np.isnan(each).any() for each in heights):
        raise InputError(
            "`max_tilt` needs the height of every camera. Set `height`, or `existing_height` for "
            "existing cameras, and leave no cell of its field empty."
        )
    choices = Choices.join([*(choices for _, _, choices in standing), dropped])
    ids = np.r_[candidates.ids, choices.site_id]
    capacity = np.r_[candidates.values["capacity"], np.ones(len(choices))].astype(np.int64)
    sites = Sites(ids, capacity, stack(tables), len(candidates.ids), tuple(candidates.table))
    return found, sites, choices


def _are_several(layers: Mapping[str, list[Parts]]) -> bool:
    return len(layers["sites"]) > 1 or len(layers["existing"]) > 1


def _standing(
    layers: Mapping[str, list[Parts]],
    history: History | None,
    projection: Projection,
    settings: Settings,
    log: Log,
) -> tuple[list[tuple[Any, Parts, Choices]], Choices]:
    """List the role, the points and the choices of each layer of cameras that stand already.

    The planned ones come first. This also gives the existing ones that a renewed layer has dropped.
    """
    every = [in_service(parts, True, log) for parts in layers["existing"]]
    found = [
        ("existing", *with_layer_values(parts, no_choices(parts), every, settings, log))
        for parts in every
    ]
    dropped = Choices.blank(np.empty(0), np.empty((0, 2)))
    if not (history and layers["from_plan"]):
        return found, dropped
    parts, choices, existing = read_earlier(
        layers["from_plan"][0], history, projection, settings, log
    )
    last_id = int(max(history.last_camera_id, *choices.camera_id))
    if not existing.all():
        found.insert(0, ("planned", parts.keep(~existing), choices.take(~existing)))
    parts = parts.keep(existing)
    choices = choices.take(existing)
    if "existing" in history.renewed:
        for given in (own for role, _, own in found if role == "existing"):
            _recognise(given, choices)
        kept = np.concatenate([dropped.camera_id, *(own.camera_id for _, _, own in found)])
        dropped = choices.take(~np.isin(choices.camera_id, kept))
    elif existing.any():
        if Settings.existing_azimuth.name in history.renewed:
            parts, choices = _without_directions(parts, choices)
        table = parts.layer.table.dropna(axis=1, how="all")
        parts = replace(parts, layer=replace(parts.layer, table=table))
        parts, choices = with_layer_values(parts, choices, [parts], settings, log)
        choices = replace(choices, camera_id=distinct_ids(choices.camera_id, last_id))
        found.append(("inherited", parts, choices))
    return found, dropped


def _recognise(choices: Choices, earlier: Choices) -> None:
    """Let each camera that a renewed layer still has keep its id, its lock and its aim."""
    near = cKDTree(earlier.xy).query_ball_point(choices.xy, _MOUNTED)
    for row, others in enumerate(near):
        for other in others:
            same = earlier.site_id[other] == choices.site_id[row]
            same &= not differs(earlier.old_azimuth[other], choices.old_azimuth[row])
            if same and earlier.camera_id[other] not in choices.camera_id:
                for name in ("camera_id", "locked", "azimuth", "previous", "edited", "xy"):
                    getattr(choices, name)[row] = getattr(earlier, name)[other]
                break


def _without_directions(parts: Parts, choices: Choices) -> tuple[Parts, Choices]:
    """Go back to one point with no azimuth, for the cameras that nobody has turned or locked."""
    as_read = ~differs(choices.azimuth, choices.old_azimuth) & ~choices.locked
    points = pd.DataFrame(parts.drawn).assign(site_id=choices.site_id, as_read=as_read)
    kept = ~(as_read & points.duplicated().to_numpy())
    choices = replace(choices, azimuth=np.where(as_read, np.nan, choices.azimuth))
    return parts.keep(kept), choices.take(kept)


def _sites_beneath(choices: Choices, candidates: CandidateSites) -> Array:
    """Give the site that each camera stands on, or was mounted from, or −1."""
    xy = choices.xy
    index = candidates.index
    site_ids = candidates.ids
    distance, nearest = index.query(xy)
    found = np.where(distance <= SAME_SITE, nearest, -1)
    for row in np.flatnonzero((found < 0) & (distance <= _MOUNTED) & ~choices.moved):
        near = index.query_ball_point(xy[row], _MOUNTED)
        found[row] = next((site for site in near if site_ids[site] == choices.site_id[row]), -1)
    return found


def _attributes(parts: Parts, named: bool) -> Layer:
    """Give a row for each point. Ids are distinct only within a layer, so it may be named too."""
    layer = parts.layer.take(parts.row)
    return replace(layer, table=layer.table.assign(site_layer=layer.name)) if named else layer
