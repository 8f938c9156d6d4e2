"""What planning hands to the outputs: judged cameras, and how far from optimal they can be."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from gis_fullview.geometry.aims.route_windows import seen_stretches
from gis_fullview.geometry.lenses.optics import density_of
from gis_fullview.geometry.networks.trenches import Trenches
from gis_fullview.geometry.points import Cameras, SightLines
from gis_fullview.geometry.sight.views import views
from gis_fullview.planning.judging.covered_ground import Region, seen_ground
from gis_fullview.planning.judging.face_views import FaceViews, face_views
from gis_fullview.planning.judging.judge import Verdict
from gis_fullview.planning.judging.masking import fitted_masks
from gis_fullview.planning.judging.numbering import camera_ids, predecessors
from gis_fullview.planning.judging.reasons import Reasons
from gis_fullview.scene.cameras.choices import Choices
from gis_fullview.scene.scene import Scene
from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.instance import reaches
from gis_fullview.solvers.selection import RoundingReport, Selection
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control


def views_of(
    scene: Scene, cameras: Cameras, quality: float = np.nan, face_height: float | None = None
) -> Array:
    """Draw each aimed camera's footprint, or the part with so many px/m, at a face's height."""
    quality = float(np.fmax(quality, scene.targets.quality.min()))
    height = scene.visibility.face_height if face_height is None else face_height

    def draw(rows: Array) -> Array:
        some = cameras.take(rows)
        if (
            quality > np.nan_to_num(scene.targets.quality.min())
            and scene.visibility.world.terrain.flat
        ):
            # A camera that is sharp enough throughout its range has the view that it always has.
            slant = np.hypot(some.max_range, np.nan_to_num(some.height - height))
            is_sharp = density_of(some) >= quality * slant
            drawn = np.full(len(rows), None)
            drawn[is_sharp] = views_of(scene, some.take(is_sharp), face_height=height)
            drawn[~is_sharp] = sweep(some.take(~is_sharp))
            return drawn
        return sweep(some)

    def sweep(some: Cameras) -> Array:
        masks = fitted_masks(scene, some, Control())
        return views(scene.visibility, some, masks, quality, height, Control())

    return scene.memo.each(("views", np.nan_to_num(quality), height), cameras.marks(), draw)


@dataclass(frozen=True)
class Optimality:
    """The bounds and the optimality gap. An audit has none."""

    upper_bound: float | None = None
    gap: float | None = None
    status: Literal["optimal", "feasible"] = "feasible"
    minimised: Literal["cameras", "cost"] | None = None
    lower_bound: float | None = None

    @classmethod
    def of_maximum(cls, value: float, bound: float) -> "Optimality":
        """Compare the judged coverage with the solver's upper bound."""
        if reaches(value, bound):
            return cls(value, 0.0, "optimal")
        return cls(float(bound), 1 - value / float(bound))

    @classmethod
    def of(cls, outcome: "Outcome", selection: Selection, goal: Goal | None) -> "Optimality":
        """Compare a judged plan with the solver's bound on whatever was optimised."""
        lower = selection.lower_bound
        if goal is None or lower is None:
            return cls.of_maximum(outcome.covered_weight, selection.upper_bound)
        spent = outcome.cost if goal.by_cost else outcome.new_cameras
        # Masks may leave a plan short of its share, and then nothing is proved of it.
        is_short = len(outcome.scene.visibility.world.masks) and not reaches(
            outcome.covered_weight, goal.weight
        )
        proved = reaches(lower, spent) and not is_short
        return cls(
            upper_bound=max(float(selection.upper_bound), outcome.covered_weight),
            gap=0.0 if proved else max(1 - float(lower) / (spent or 1), 0),
            status="optimal" if proved else "feasible",
            minimised="cost" if goal.by_cost else "cameras",
            lower_bound=float(min(lower, spent)),
        )


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The result of a plan or an audit, before it is turned into layers."""

    scene: Scene
    verdict: Verdict
    region: Region
    coverable: Array
    reasons: Reasons  # why each target that is not covered is not
    optimality: Optimality = field(default_factory=Optimality)
    coverable_region: Region | None = None  # where it was traced, and not only sampled
    finite_tilts: bool = False
    solver: str | None = None
    interrupted: bool = False
    rounding: RoundingReport | None = None

    @cached_property
    def predecessors(self) -> Array:
        """For each camera, the row of the choices that it succeeds, or −1 if it was added."""
        return predecessors(self.scene.lineup, self.verdict.cameras)

    @cached_property
    def camera_ids(self) -> Array:
        """The number of each camera."""
        return camera_ids(self.scene, self.verdict.cameras, self.predecessors)

    @cached_property
    def views(self) -> Array:
        """The footprint of each camera whose direction is known."""
        cameras = self.verdict.cameras
        return views_of(self.scene, cameras.take(cameras.directed))

    @cached_property
    def seen(self) -> Region:
        """The part of each target that some camera sees, from whichever side."""
        scene = self.scene
        cameras = self.verdict.cameras.take(self.verdict.cameras.directed)
        places = shapely.STRtree(shapely.points(cameras.xy))
        reach = cameras.max_range.max(initial=0)

        def views_for(rows: Array) -> Array:
            boxes = shapely.bounds(scene.features.shapes[rows]) + np.repeat([-reach, reach], 2)
            near = cameras.take(np.unique(places.query(shapely.box(*boxes.T))[1]))
            needs = scene.features.requirements
            return views_of(scene, near, needs.quality[rows[0]], needs.face_height[rows[0]])

        return seen_ground(self.region, views_for, scene.targets.shape[self.verdict.sights.target])

    @cached_property
    def stretches(self) -> SightLines | None:
        """Where the cameras, as they are aimed, see the faces on any routes."""
        scene = self.scene
        if not scene.features.routes:
            return None
        sights = self.verdict.unmasked
        sights = sights.take(scene.features.is_route[scene.targets.shape[sights.target]])
        tolerance = scene.settings.aim_tolerance
        return seen_stretches(scene.visibility, self.verdict.cameras, sights, tolerance)

    @cached_property
    def face_views(self) -> FaceViews:
        """The poorest views of faces that the coverage relies on."""
        return face_views(self.scene, self.verdict, self.region, self.stretches)

    @cached_property
    def trenches(self) -> Trenches | None:
        """The trenches to the new cameras, if there are hubs."""
        costs = self.scene.costs.trenches
        cameras = self.verdict.cameras
        return costs.dig(cameras.xy[~cameras.existing]) if costs.network else None

    @cached_property
    def choices(self) -> Choices:
        """What had been chosen for each camera, with blank rows for those that a site offered."""
        return self.scene.lineup.choices.of(self.verdict.cameras)

    @property
    def covered_weight(self) -> float:
        """The weight of the covered targets."""
        return math.fsum(self.scene.targets.weight[self.verdict.covered])

    @property
    def new_cameras(self) -> int:
        """The number of cameras to buy."""
        return int((~self.verdict.cameras.existing).sum())

    @property
    def cost(self) -> float:
        """The whole cost."""
        return self.scene.costs.total(self.verdict.cameras)
