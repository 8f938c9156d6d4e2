"""What planning hands to the outputs: judged cameras, and how far from optimal they can be."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from gis_fullview.geometry.views import views
from gis_fullview.planning.aiming import final_cameras
from gis_fullview.planning.caps import cost_of
from gis_fullview.planning.covered_ground import Region, covered_ground, seen_ground
from gis_fullview.planning.diagnosis import explain_plan
from gis_fullview.planning.formulation import Formulation
from gis_fullview.planning.judge import Verdict, is_directed, judge
from gis_fullview.planning.reasons import Reasons
from gis_fullview.planning.succession import Succession, succession
from gis_fullview.scene.cameras.choices import per_property
from gis_fullview.scene.scene import Scene
from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.instance import reaches
from gis_fullview.solvers.selection import RoundingReport, Selection
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control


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
        proved = reaches(lower, spent)
        return cls(
            upper_bound=max(float(selection.upper_bound), outcome.covered_weight),
            gap=0.0 if proved else 1 - float(lower) / spent,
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
    notes: tuple[str, ...] = ()
    advice: str | None = None  # what would raise the coverage
    coverable_region: Region | None = None  # where it was traced, and not only sampled
    finite_tilts: bool = False
    solver: str | None = None
    interrupted: bool = False
    rounding: RoundingReport | None = None

    @cached_property
    def succession(self) -> Succession:
        """The cameras' ids, and how they follow from those of any stored plan."""
        return succession(self.scene, self.verdict.cameras)

    @cached_property
    def views(self) -> Array:
        """The footprint of each camera whose direction is known."""
        cameras = self.verdict.cameras
        return views(self.scene.visibility, cameras.take(is_directed(cameras)), Control())

    @cached_property
    def seen(self) -> Region:
        """The part of each target that some camera sees, from whichever side."""
        return seen_ground(
            self.region, self.views, self.scene.targets.shape[self.verdict.sights.target]
        )

    @property
    def old_azimuth(self) -> Array:
        """Where each existing camera pointed before any plan turned it."""
        return np.r_[self.scene.lineup.choices.old_azimuth, np.nan][self.verdict.cameras.placed]

    @property
    def locked(self) -> Array:
        """Whether each camera is locked."""
        return np.r_[self.scene.lineup.choices.locked, False][self.verdict.cameras.placed]

    @property
    def stated(self) -> Array:
        """What the user has stated of each camera's properties."""
        stated = self.scene.lineup.choices.stated
        return np.r_[stated, per_property(1, np.nan)][self.verdict.cameras.placed]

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
        """The cost of the cameras and of their sites."""
        return cost_of(self.verdict.cameras, self.scene.mounts)


def aim_and_judge(formulation: Formulation, chosen: Array, control: Control) -> Outcome:
    """Turn a solution into cameras, centre them, and judge them afresh."""
    scene = formulation.scene
    interrupted = control.cancel.is_set()
    control.report(0, "Aiming and checking the cameras")
    aimed = final_cameras(formulation, chosen, control.silent())
    verdict = judge(scene, aimed.cameras, control.silent(), aimed.sights)
    return Outcome(
        scene=scene,
        verdict=verdict,
        region=covered_ground(scene, verdict, control.part(0.3, 1)),
        coverable=formulation.coverability.coverable,
        reasons=explain_plan(scene, formulation.coverability),
        finite_tilts=formulation.finite_tilts,
        interrupted=interrupted,
    )
