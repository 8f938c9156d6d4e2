"""Loading every input of a run into one scene."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gis_fullview.errors import InputError
from gis_fullview.geometry.obstacles import Obstacles
from gis_fullview.geometry.points import Cameras, Targets
from gis_fullview.geometry.projection import Projection
from gis_fullview.geometry.visibility import Visibility
from gis_fullview.inputs import unused_settings
from gis_fullview.inputs.candidate_cameras import Mounts, load_cameras
from gis_fullview.inputs.catalogue import is_catalogue_header, read_catalogue
from gis_fullview.inputs.loading import all_shapes, load_layers
from gis_fullview.inputs.sources import Reader, Sources, as_list
from gis_fullview.inputs.targets import Features, load_targets
from gis_fullview.inputs.values import part_values
from gis_fullview.settings import conflicts
from gis_fullview.settings.commands import INPUTS
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control


@dataclass(frozen=True)
class Scene:
    """Everything that is known before any camera is chosen."""

    settings: Settings
    projection: Projection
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
        return self.settings.rule if self.settings.mode == "full" else self.settings.mode


def load_scene(sources: Mapping[str, Sources], settings: Settings, control: Control) -> Scene:
    """Read the layers of a plan, an audit or a curve, and apply the settings to them."""
    given = {role for role, source in sources.items() if as_list(source)}
    conflicts.refuse_conflicts(settings, given)
    for role in given:
        if len(as_list(sources[role])) > 1 and not INPUTS[role].many:
            raise InputError(f"`{role}` takes one layer. Merge the layers first.")
    reader = Reader(settings, control.part(0, 0.6))
    spatial = {role: source for role, source in sources.items() if role != "catalogue"}
    layers, projection = load_layers(spatial, reader, ("targets",), ("sites", "existing"))
    names = {role: [parts.layer.name for parts in layers[role]] for role in layers if layers[role]}
    catalogue = None
    for source in as_list(sources.get("catalogue")):
        table = reader.table(source, "catalogue", is_catalogue_header, "catalogue")
        catalogue, names["catalogue"] = read_catalogue(table, control), [table.name]

    control.step(0.6, "Preparing targets and obstacles")
    targets, features = load_targets(layers["targets"], projection, settings, control)
    outlines = all_shapes(layers["obstacles"])
    height = part_values(layers["obstacles"], Settings.obstacle_height, settings, control)
    height = np.nan_to_num(height, nan=np.inf)
    obstacles = Obstacles.build(outlines, height)
    visibility = Visibility(targets, obstacles, settings.max_tilt)
    cameras, mounts = load_cameras(layers, catalogue, visibility, projection, settings, control)
    unused_settings.warn_of_unused(settings, given, reader.used, features, cameras, control)
    return Scene(
        settings,
        projection,
        features,
        cameras,
        mounts,
        visibility,
        outlines,
        height,
        all_shapes(layers["privacy_zones"]),
        names,
        tuple(reader.files),
        conflicts.priced(settings, given),
    )
