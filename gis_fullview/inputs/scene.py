"""Loading every input of a run into one scene."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from gis_fullview.errors import InputError
from gis_fullview.geometry.obstacles import Obstacles
from gis_fullview.geometry.points import Cameras, Targets
from gis_fullview.geometry.projection import Ground
from gis_fullview.geometry.visibility import Visibility
from gis_fullview.inputs import crs, unused_settings
from gis_fullview.inputs.candidate_cameras import Mounts, load_cameras
from gis_fullview.inputs.catalogue import is_catalogue_header, read_catalogue
from gis_fullview.inputs.cleaning import Parts, clean
from gis_fullview.inputs.sources import Reader, Sources, as_list
from gis_fullview.inputs.targets import Features, load_targets
from gis_fullview.inputs.values import part_values
from gis_fullview.settings.declarations import INPUTS
from gis_fullview.settings.parsing import Settings
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control


@dataclass(frozen=True)
class Scene:
    """Everything that is known before any camera is chosen."""

    settings: Settings
    ground: Ground
    features: Features
    cameras: Cameras
    mounts: Mounts
    visibility: Visibility
    outlines: Array  # the obstacles as they were drawn
    outline_height: Array
    zones: Array
    inputs: dict[str, list[str]]  # the names of the layers, by role
    files: tuple[Path, ...]
    priced: bool  # whether any cost was given

    @property
    def targets(self) -> Targets:
        """The points to watch."""
        return self.visibility.targets

    @property
    def criterion(self) -> str:
        """The mode or, in the mode `full`, the rule."""
        return str(self.settings["rule" if self.settings["mode"] == "full" else "mode"])


def load_layers(
    sources: Mapping[str, Sources], reader: Reader, centre: tuple[str, ...], mapped: tuple[str, ...]
) -> tuple[dict[str, list[Parts]], Ground]:
    """Read, clean and project layers.

    The ground plane is centred on the first role of `centre` that has shapes, and the output
    takes the CRS of the first such role of `mapped`.
    """
    control, raw = reader.control, {}
    for number, (role, given) in enumerate(sources.items()):
        control.step(number / len(sources), "Reading layers")
        if len(as_list(given)) > 1 and not INPUTS[role].many:
            raise InputError(f"`{role}` takes one layer. Merge the layers first.")
        cleaned = [clean(layer, role, control) for layer in reader.layers(given, role)]
        raw[role] = [parts for parts in cleaned if len(parts.shapes)]
        for parts in (parts for parts in cleaned if not len(parts.shapes)):
            if role in ("sites", "targets") and not raw[role]:
                raise InputError(f"{parts.layer.name} has no shapes to use as `{role}`.")
            control.warn(f"{parts.layer.name} has no shapes to use as `{role}`.")
    for roles in (centre, mapped):
        if not any(raw.get(role) for role in roles):
            raise InputError(f"Nothing to work on: give {' or '.join(f'`{r}`' for r in roles)}.")

    crs.check_labels([parts for layers in raw.values() for parts in layers])
    main = next(role for role in centre if raw[role])
    output = next(crs.crs_of(raw[role][0]) for role in mapped if raw.get(role))
    ground = crs.find_ground(raw[main], output)
    placed = {main: [crs.place(parts, ground, control, essential=True) for parts in raw[main]]}
    area = shapely.total_bounds(np.concatenate([parts.shapes for parts in placed[main]]))
    for role in (role for role in raw if role != main):
        placed[role] = [crs.place(parts, ground, control) for parts in raw[role]]
        for before, after in zip(raw[role], placed[role], strict=True):
            crs.check_overlap(before, after, area, ground)
    return placed, ground


def load_scene(sources: Mapping[str, Sources], settings: Settings, control: Control) -> Scene:
    """Read the layers of a plan, an audit or a curve, and apply the settings to them."""
    given = {role for role, source in sources.items() if as_list(source)}
    unused_settings.refuse_conflicts(settings, given)
    reader = Reader(settings, control.part(0, 0.6))
    spatial = {role: source for role, source in sources.items() if role != "catalogue"}
    layers, ground = load_layers(spatial, reader, ("targets",), ("sites", "existing"))
    names = {role: [parts.layer.name for parts in layers[role]] for role in layers if layers[role]}
    catalogue = None
    for source in as_list(sources.get("catalogue")):
        table = reader.table(source, "catalogue", is_catalogue_header, "catalogue")
        catalogue, names["catalogue"] = read_catalogue(table, control), [table.name]

    control.step(0.6, "Preparing targets and obstacles")
    targets, features = load_targets(layers["targets"], ground, settings, control)
    outlines = all_shapes(layers["obstacles"])
    height = part_values(layers["obstacles"], "obstacle_height", settings, control)
    height = np.nan_to_num(height, nan=np.inf)
    obstacles = Obstacles.build(outlines, height)
    visibility = Visibility(targets, obstacles, settings["max_tilt"])
    cameras, mounts = load_cameras(layers, catalogue, visibility, ground, settings, control)
    unused_settings.warn_of_idle(settings, given, reader.used, features, cameras, control)
    return Scene(
        settings,
        ground,
        features,
        cameras,
        mounts,
        visibility,
        outlines,
        height,
        all_shapes(layers["privacy_zones"]),
        names,
        tuple(reader.files),
        unused_settings.priced(settings, given),
    )


def all_shapes(layers: list[Parts]) -> Array:
    """Gather the shapes of some layers."""
    return np.concatenate([np.empty(0, object), *(parts.shapes for parts in layers)])
