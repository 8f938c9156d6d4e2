"""The figures that sum up a run. docs/outputs.md gives the meaning of each."""

import datetime
import math
from collections.abc import Mapping
from dataclasses import MISSING, asdict, dataclass, fields
from typing import Any, Self

import numpy as np

from gis_fullview.planning.judging.changes import revision_changes
from gis_fullview.planning.judging.covered_ground import Region
from gis_fullview.planning.judging.judge import is_reaimed
from gis_fullview.planning.judging.numbering import last_earlier_id
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.version import FORMAT_VERSION, __version__


@dataclass(frozen=True, kw_only=True)
class Summary:
    """The summary of a plan or an audit. Fields with a default are not in every plan."""

    cameras: int
    targets: int
    coverable: int
    covered: int
    covered_weight: float
    coverable_weight: float
    total_weight: float
    upper_bound: float | None
    gap: float | None
    status: str
    cost: float | None
    new_cameras: int
    existing_cameras: int
    reaimed_cameras: int
    undirected_cameras: int
    intruding_cameras: int
    sampled: bool
    weighted: bool
    interrupted: bool
    ground_traced: bool
    total_area: float | None = None
    coverable_area: float | None = None
    covered_area: float | None = None
    seen_area: float | None = None
    total_length: float | None = None
    coverable_length: float | None = None
    covered_length: float | None = None
    seen_length: float | None = None
    total_points: int | None = None
    coverable_points: int | None = None
    covered_points: int | None = None
    seen_points: int | None = None
    total_routes: int | None = None
    coverable_routes: int | None = None
    covered_routes: int | None = None
    finite_tilts: bool | None = None
    trench_length: float | None = None
    trench_cost: float | None = None
    lowest_px_per_m: float | None = None
    steepest_view: float | None = None
    quality_edition: int | None = None
    advice: str | None = None
    masked_cameras: int | None = None
    required: int | None = None
    locked_cameras: int | None = None
    added_cameras: int | None = None
    removed_cameras: int | None = None
    changed_cameras: int | None = None
    last_camera_id: int | None = None
    lineage: str | None = None
    date: str | None = None
    minimised: str | None = None
    lower_bound: float | None = None
    relaxation: str | None = None
    relaxation_value: float | None = None
    relaxation_settled: bool | None = None
    rounding: str | None = None
    draws: int | None = None
    mean_draw: float | None = None
    solver: str | None = None
    models: list[str] | None = None
    notes: list[str]
    seconds: float
    repaired: int
    moved: int
    left_out: int
    warnings: list[str]
    alerts: dict[str, str]
    remarks: list[dict[str, Any]]
    inputs: dict[str, list[str]]
    command: str
    engine_version: str
    format_version: int
    camera_digest: str

    def as_dict(self) -> dict[str, Any]:
        """Give the dict that users see, without the fields that do not apply."""
        always = {field.name for field in fields(self) if field.default is MISSING}
        return {k: v for k, v in asdict(self).items() if k in always or v is not None}

    @classmethod
    def from_dict(cls, summary: Mapping[str, Any]) -> Self:
        """Read a plan's dict, passing over any keys that a user has added."""
        return cls(**{f.name: summary[f.name] for f in fields(cls) if f.name in summary})


def summarise(
    command: str,
    outcome: Outcome,
    control: Control,
    camera_digest: str = "",
    masked: int | None = None,
) -> Summary:
    """Count the cameras and the targets, and record how the run went."""
    scene = outcome.scene
    verdict = outcome.verdict
    cameras = verdict.cameras
    weight = scene.targets.weight
    coverable = outcome.coverable | verdict.covered
    whole = Region(scene.features, scene.features.shapes)
    region = outcome.region
    is_route = scene.features.is_route[scene.targets.shape]
    is_point = (scene.features.dimension[scene.targets.shape] == 0) & ~is_route
    log = control.log
    changes: dict[str, Any] = {}
    if command == "plan" and scene.history:
        changes = revision_changes(outcome)
    possible = _coverable_sizes(outcome, coverable, whole)
    return Summary(
        cameras=len(cameras),
        targets=len(weight),
        coverable=int(coverable.sum()),
        covered=int(verdict.covered.sum()),
        covered_weight=outcome.covered_weight,
        coverable_weight=math.fsum(weight[coverable]),
        total_weight=math.fsum(weight),
        **asdict(outcome.optimality),
        cost=outcome.cost if scene.priced else None,
        new_cameras=outcome.new_cameras,
        existing_cameras=int(cameras.existing.sum()),
        reaimed_cameras=int(is_reaimed(cameras, outcome.choices.old_azimuth).sum()),
        undirected_cameras=int((~cameras.directed).sum()),
        intruding_cameras=int(verdict.intrudes.sum()),
        sampled=scene.features.sampled,
        weighted=bool((weight != 1).any()),
        interrupted=outcome.interrupted,
        ground_traced=True,
        total_area=whole.area,
        coverable_area=float(np.clip(possible[2], region.area, max(whole.area, region.area))),
        covered_area=region.area,
        seen_area=max(outcome.seen.area, region.area),
        total_length=whole.length,
        coverable_length=max(possible[1], region.length),
        covered_length=region.length,
        seen_length=outcome.seen.length,
        total_points=int(is_point.sum()),
        coverable_points=int((is_point & coverable).sum()),
        covered_points=int((is_point & verdict.covered).sum()),
        seen_points=int(is_point[np.unique(verdict.sights.target)].sum()),
        total_routes=int(is_route.sum()),
        coverable_routes=int((is_route & coverable).sum()),
        covered_routes=int((is_route & verdict.covered).sum()),
        finite_tilts=outcome.finite_tilts,
        trench_length=float(trenches.lengths.sum()) if (trenches := outcome.trenches) else None,
        trench_cost=trenches.cost if trenches else None,
        **outcome.face_views._asdict(),
        quality_edition=scene.features.quality_edition,
        advice=" ".join(log.texts("advice")) or None,
        masked_cameras=masked,
        required=len(np.unique(scene.features.feature[scene.features.requirements.required])),
        locked_cameras=int(outcome.choices.locked.sum()),
        **changes,
        last_camera_id=int(outcome.camera_ids.max(initial=last_earlier_id(scene))),
        lineage=(scene.history.lineage if scene.history else "") or camera_digest,
        date=datetime.date.today().isoformat(),
        **(asdict(outcome.rounding) if outcome.rounding else {}),
        solver=outcome.solver,
        models=list(scene.models),
        notes=log.texts("note"),
        seconds=round(control.elapsed, 2),
        **log.tally(),
        alerts={said.kind: said.text for said in log.remarks if said.level == "alert"},
        remarks=[said._asdict() for said in log.remarks],
        inputs={role: [source.name for source in kept] for role, kept in scene.inputs.items()},
        command=command,
        engine_version=__version__,
        format_version=FORMAT_VERSION,
        camera_digest=camera_digest,
    )


def _coverable_sizes(outcome: Outcome, coverable: Array, whole: Region) -> dict[int, float]:
    """Give the coverable length and area by dimension, as traced or as the samples suggest."""
    if traced := outcome.coverable_region:
        return {1: traced.length, 2: traced.area}
    targets = outcome.scene.targets
    dimension = whole.features.dimension
    sizes = np.bincount(dimension[targets.shape], targets.size * coverable, 3)
    overlap = whole.area / (whole.sizes[dimension == 2].sum() or 1)
    return {1: float(sizes[1]), 2: float(sizes[2] * overlap)}
