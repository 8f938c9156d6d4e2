"""The scene: every input of a run, in ground metres."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from gis_fullview.geometry.points import Cameras, Targets
from gis_fullview.geometry.projection import Projection
from gis_fullview.geometry.shapes.sampling import Samples
from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.geometry.surroundings.prisms import Prisms
from gis_fullview.reading.formats.layer import Inputs
from gis_fullview.scene.cameras.choices import History
from gis_fullview.scene.cameras.lineup import Lineup
from gis_fullview.scene.cameras.sites import Sites
from gis_fullview.scene.costs.whole import Costs
from gis_fullview.scene.surroundings import (
    Outlines,
)
from gis_fullview.scene.targets import Features
from gis_fullview.scene.zones import Zones
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.arrays import Array
from gis_fullview.support.memo import Memo


@dataclass(frozen=True)
class Scene:
    """Everything that is known before any camera is chosen."""

    settings: Settings
    projection: Projection
    features: Features
    lineup: Lineup
    costs: Costs
    history: History | None  # of the stored plan that is audited or revised
    visibility: Visibility
    obstacles: Outlines
    trees: Outlines
    canopy: Array  # its outline, for the map
    zones: Zones
    avoided: Prisms  # Those that are masked are part of the world.
    forbidden: Array
    coarse_spacing: float
    inputs: Inputs
    files: tuple[Path, ...]
    priced: bool  # whether any cost was given
    models: Mapping[str, str]  # the names that a camera's model may take, and the product of each
    memo: Memo  # shared by the scenes that differ only in their cameras

    @property
    def cameras(self) -> Cameras:
        """The cameras that stand already, and those that the sites offer."""
        return self.lineup.cameras

    @property
    def sites(self) -> Sites:
        """What the cameras stand on."""
        return self.lineup.sites

    @property
    def targets(self) -> Targets:
        """The point targets, and the samples of lines and polygons."""
        return self.visibility.targets

    def resampled(self, samples: Samples) -> Scene:
        """Give the same scene with other samples."""
        north = self.projection.north(samples.xy) if self.features.sampled else None
        targets = self.features.targets_at(samples, self.visibility.world.terrain, north)
        return replace(self, visibility=self.visibility.with_targets(targets))
