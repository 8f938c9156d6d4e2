"""From chosen options to final cameras, each centred on the targets that need it."""

from dataclasses import replace

import numpy as np

from gis_fullview.geometry import privacy
from gis_fullview.geometry.angles import signed, turn
from gis_fullview.geometry.composed_targets import compose
from gis_fullview.geometry.points import Cameras
from gis_fullview.geometry.sector_groups import AzimuthRanges
from gis_fullview.geometry.tolerances import ANGLE_EPS
from gis_fullview.inputs.scene import Scene
from gis_fullview.planning.formulation import Formulation
from gis_fullview.planning.judge import facing_sights, in_view
from gis_fullview.support.arrays import Array, runs
from gis_fullview.support.control import Control

_MOST_PASSES = 20


def final_cameras(scene: Scene, formulation: Formulation, chosen: Array) -> tuple[Cameras, Array]:
    """Give the new and the existing cameras, and the azimuth that each had before."""
    every, picked = scene.cameras, formulation.camera[chosen]
    idle = np.setdiff1d(np.flatnonzero(every.existing), picked)
    resting = _resting(every, formulation)
    rows = np.r_[picked, idle]
    order = np.argsort(rows, kind="stable")
    rows, azimuth = rows[order], np.r_[formulation.azimuth[chosen], resting[idle]][order]
    cameras = every.take(rows)

    tally = _CoverCounts(scene, cameras, azimuth)
    bounds = runs(formulation.aims.camera, len(every))
    kept = np.ones(len(rows), bool)
    # Reaiming one camera changes which targets need another, so go round until none moves.
    # The dearest go first, so that they are the ones found to be spare.
    turnable = [
        i for i in np.argsort(-cameras.cost, kind="stable") if formulation.turnable[rows[i]]
    ]
    for _ in range(_MOST_PASSES):
        settled = True
        for i in (i for i in turnable if kept[i]):
            needed = tally.needed_bearings(i)
            if not len(needed) and not cameras.existing[i]:
                kept[i], wanted = False, np.nan
            elif cameras.existing[i] and _serves(
                resting[rows[i]], every.azimuth[rows[i]], needed, tally.half[i]
            ):
                wanted = resting[rows[i]]
            else:
                aims = formulation.aims.take(slice(bounds[rows[i]], bounds[rows[i] + 1]))
                wanted = _centre(needed[~np.isnan(needed)], azimuth[i], tally.half[i], aims)
            if not kept[i] or not np.isclose(wanted, azimuth[i], 0, 1e-9, equal_nan=True):
                settled, azimuth[i] = False, wanted
                tally.turn(i, wanted)
        if settled:
            break
    return replace(cameras, azimuth=azimuth).take(kept), cameras.azimuth[kept]


class _CoverCounts:
    """How many cameras cover each element, kept true while cameras turn one at a time."""

    def __init__(self, scene: Scene, cameras: Cameras, azimuth: Array) -> None:
        tolerance = scene.settings.aim_tolerance
        sights = facing_sights(scene, cameras, Control())
        arcs = compose(sights, scene.targets, scene.criterion)
        useful = (arcs.span > 0) & (scene.targets.weight[sights.target] > 0)
        sights, arcs = sights.take(useful), arcs.take(useful)
        self.half, self.outward = cameras.half_view(tolerance), sights.outward
        self.seen = in_view(cameras, sights, azimuth, tolerance)
        self.depth, self.owner = arcs.depth(self.seen), arcs.owner
        self.missing = arcs.tally(self.depth == 0)
        self.sight, self.element = arcs.elements()
        self.sights_of = runs(sights.camera, len(cameras))
        self.entries_of = np.searchsorted(self.sight, self.sights_of)

    def needed_bearings(self, camera: int) -> Array:
        """Give the bearings to the covered targets that would be lost without a camera."""
        sight, element = self._entries(camera)
        sole = (
            self.seen[sight] & (self.depth[element] == 1) & (self.missing[self.owner[element]] == 0)
        )
        return self.outward[np.unique(sight[sole])]

    def turn(self, camera: int, azimuth: float) -> None:
        """Turn a camera, or switch it off with NaN."""
        sight, element = self._entries(camera)
        seen = _within(self.outward[sight], azimuth, self.half[camera])
        was_empty = self.depth[element] == 0
        self.depth[element] += seen.astype(int) - self.seen[sight]
        np.add.at(
            self.missing, self.owner[element], (self.depth[element] == 0).astype(int) - was_empty
        )
        self.seen[sight] = seen

    def _entries(self, camera: int) -> tuple[Array, Array]:
        entries = slice(self.entries_of[camera], self.entries_of[camera + 1])
        return self.sight[entries], self.element[entries]


def _within(bearings: Array, azimuth: float, half: float) -> Array:
    bearings = np.where(np.isnan(bearings), azimuth, bearings)
    return np.abs(signed(bearings - azimuth)) <= half + ANGLE_EPS


def _serves(resting: float, old: float, needed: Array, half: float) -> bool:
    """Tell whether an existing camera can be spared the visit that turning it would take."""
    return not len(needed) or (resting == old and bool(_within(needed, old, half).all()))


def _resting(cameras: Cameras, formulation: Formulation) -> Array:
    """Give each camera's azimuth if the plan has no use for it: its own, unless that intrudes."""
    aims = formulation.aims
    middle = np.full(len(cameras), np.nan)
    by_width = np.argsort(aims.width, kind="stable")
    middle[aims.camera[by_width]] = turn(aims.low + aims.width / 2)[by_width]
    intrudes = ~np.isnan(cameras.azimuth) & (privacy.room(aims, cameras.azimuth) < 0)
    return np.where(formulation.turnable & intrudes, middle, cameras.azimuth)


def _centre(needed: Array, azimuth: float, half: float, aims: AzimuthRanges) -> float:
    """Find the azimuth with the most room before a needed target or an allowed stretch ends."""
    if half >= 180:
        return 0.0
    # The view can lose nothing only while its blind side lies in a gap between needed targets.
    if len(needed):
        ring = np.sort(needed)
        low, width = ring - half, np.diff(ring, append=ring[0] + 360) - 360 + 2 * half
    else:
        low, width = np.array([azimuth - 180]), np.array([360.0])
    if aims.width[0] >= 360:
        best = np.argmax(width)
        return float(turn(low[best] + width[best] / 2))
    start = turn(aims.low[:, None] - low)[..., None] - [0, 360]
    stop = np.minimum(start + aims.width[:, None, None], width[:, None])
    start = np.maximum(start, 0)
    at = np.unravel_index(np.argmax(stop - start), start.shape)
    if stop[at] < start[at]:
        return azimuth
    return float(turn(low[at[1]] + (start[at] + stop[at]) / 2))
