"""From chosen options to final cameras, each centred on the targets that need it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gis_fullview.geometry.aims.azimuths import gaps_between
from gis_fullview.geometry.aims.composed_targets import compose
from gis_fullview.geometry.aims.windows import aim_windows
from gis_fullview.geometry.angles import turn
from gis_fullview.geometry.points import Cameras, Role, SightLines
from gis_fullview.planning.choosing.idle_cameras import with_idle_cameras
from gis_fullview.planning.explaining.diagnosis import explain_plan
from gis_fullview.planning.formulating.formulation import Formulation
from gis_fullview.planning.judging.covered_ground import covered_ground
from gis_fullview.planning.judging.judge import judge
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.scene.scene import Scene
from gis_fullview.support.arrays import Array, offsets, runs
from gis_fullview.support.compiled import helper, int64, kernel
from gis_fullview.support.control import Control

_MOST_PASSES = 20


class _State(NamedTuple):
    """How many cameras cover each element, kept true while the cameras turn one at a time."""

    first_window: Array  # of each camera
    centre: Array  # of each window
    half: Array
    seen: Array
    target: Array
    first: Array
    span: Array
    first_element: Array  # of each target
    missing: Array
    spare: Array  # how many more cameras cover each element than it demands


class _Freedom(NamedTuple):
    """Where the cameras may point."""

    order: Array  # the cameras that may turn
    first_range: Array  # of each camera
    low: Array
    width: Array
    resting: Array  # where an existing camera points if it is of no use
    unmoved: Array  # whether that is where it pointed before
    existing: Array


def aim_and_judge(formulation: Formulation, chosen: Array, control: Control) -> Outcome:
    """Turn a solution into cameras, centre them, and judge them afresh."""
    scene = formulation.scene
    interrupted = control.cancel.is_set()
    control.report(0, "Aiming and checking the cameras")
    cameras, sights = final_cameras(formulation, chosen, control.to_completion())
    verdict = judge(scene, cameras, control.to_completion(), sights)
    return Outcome(
        scene=scene,
        verdict=verdict,
        region=covered_ground(scene, verdict, control.part(0.3, 1)),
        coverable=formulation.coverability.coverable,
        reasons=explain_plan(scene, formulation.coverability, verdict),
        finite_tilts=formulation.finite_tilts,
        interrupted=interrupted,
    )


def final_cameras(
    formulation: Formulation, chosen: Array, control: Control
) -> tuple[Cameras, SightLines | None]:
    """Aim the chosen cameras among those that stand anyway, and give any sight lines in hand."""
    every = formulation.cameras
    scene = formulation.scene
    resting = _resting(formulation)
    picked = formulation.camera[chosen]
    kept = formulation.instance.keep[chosen]
    standing = np.flatnonzero(every.existing | (every.role == Role.LOCKED))
    idle = np.setdiff1d(standing, picked)
    rows = np.r_[picked, idle]
    azimuth = np.r_[
        np.where(kept, every.azimuth[picked], formulation.azimuth[chosen]), resting[idle]
    ]
    may_turn = np.r_[~kept, formulation.turnable[idle]]

    order = np.argsort(rows, kind="stable")
    rows = rows[order]
    azimuth = azimuth[order]
    may_turn = may_turn[order]
    cameras = every.take(rows)
    azimuth[cameras.offered & (cameras.fov >= 360)] = 0

    sights = scene.visibility.sights(cameras, control)
    state = _state(scene, replace(cameras, azimuth=azimuth), sights)
    # The dearest go first, so that they are the ones found to be spare.
    dearest_first = np.argsort(-cameras.cost, kind="stable")
    allowed = formulation.allowed
    bounds = runs(allowed.camera, len(every))
    freedom = _Freedom(
        order=dearest_first[may_turn[dearest_first]],
        first_range=np.column_stack([bounds[rows], bounds[rows + 1]]),
        low=allowed.low,
        width=allowed.width,
        resting=resting[rows],
        unmoved=resting[rows] == cameras.azimuth,
        existing=cameras.existing,
    )
    most = np.diff(state.first_window).max(initial=0) + np.diff(bounds).max(initial=0) + 1
    _centre_all(state, freedom, azimuth, np.empty((most, 2)), np.empty((most, 2)))

    needed = ~(cameras.offered & np.isnan(azimuth))
    if scene.settings.aim_only:
        if scene.settings.max_changes is None:
            # A camera that was kept, but has no target in view, is better turned to some.
            in_view = np.diff(offsets(state.seen)[state.first_window])
            needed &= (in_view > 0) | (cameras.role != Role.PLANNED)
        aimed = replace(cameras, azimuth=azimuth).take(needed)
        return with_idle_cameras(formulation, aimed, control), None
    sights = sights.take(needed[sights.camera])
    number = np.cumsum(needed, dtype=np.int32) - 1
    cameras = replace(cameras, azimuth=azimuth).take(needed)
    return cameras, replace(sights, camera=number[sights.camera])


def _state(scene: Scene, cameras: Cameras, sights: SightLines) -> _State:
    """Count how the cameras, as they are aimed, cover the targets that matter."""
    targets = scene.targets
    arcs = compose(sights, targets)
    windows = aim_windows(scene.visibility, cameras, sights, scene.settings.aim_tolerance)
    matters = (arcs.span > 0) & ((targets.weight > 0) | targets.required)[arcs.target]
    windows = windows.take(matters[windows.sight])
    arcs = arcs.take(windows.sight)
    camera = sights.camera[windows.sight]
    aim = np.where(cameras.fov >= 360, 0, cameras.azimuth)[camera]
    seen = ~np.isnan(aim) & (windows.room(aim) >= 0)
    depth = arcs.depth(seen)
    return _State(
        first_window=runs(camera, len(cameras)),
        centre=windows.centre,
        half=windows.half,
        seen=seen,
        target=arcs.target,
        first=arcs.first,
        span=arcs.span,
        first_element=arcs.offsets,
        missing=arcs.tally(depth < arcs.demand),
        spare=depth - arcs.demand,
    )


def _resting(formulation: Formulation) -> Array:
    """Give each camera's azimuth if the plan has no use for it: its own, unless that intrudes."""
    cameras = formulation.cameras
    allowed = formulation.allowed
    middle_of_widest = np.full(len(cameras), np.nan)
    by_width = np.argsort(allowed.width, kind="stable")
    middle_of_widest[allowed.camera[by_width]] = turn(allowed.low + allowed.width / 2)[by_width]
    return np.where(formulation.turnable & formulation.intrudes, middle_of_widest, cameras.azimuth)


@helper
def _holds(state: _State, window: int, azimuth: float) -> bool:
    return bool(abs((azimuth - state.centre[window] + 180) % 360 - 180) <= state.half[window])


@helper
def _element(state: _State, window: int, step: int) -> int:
    low = state.first_element[state.target[window]]
    high = state.first_element[state.target[window] + 1]
    return int(low + (state.first[window] + step) % (high - low))


@helper
def _is_needed(state: _State, window: int) -> bool:
    """Tell whether a covered target would be lost without a sight line."""
    if state.seen[window] and not state.missing[state.target[window]]:
        for step in range(state.span[window]):
            if state.spare[_element(state, window, step)] == 0:
                return True
    return False


@helper
def _turn(state: _State, camera: int, azimuth: float) -> None:
    """Turn a camera, or switch it off with NaN."""
    for window in range(state.first_window[camera], state.first_window[camera + 1]):
        change = int(_holds(state, window, azimuth)) - int(state.seen[window])
        state.seen[window] ^= change != 0
        for step in range(state.span[window] if change else 0):
            element = _element(state, window, step)
            state.missing[state.target[window]] -= state.spare[element] < 0
            state.spare[element] += change
            state.missing[state.target[window]] += state.spare[element] < 0


@helper
def _ban_zones(freedom: _Freedom, camera: int, banned: Array, bans: int) -> int:
    """Add the azimuths between a camera's allowed ranges to the banned ones, and count them all."""
    low = freedom.first_range[camera, 0]
    high = freedom.first_range[camera, 1]
    if freedom.width[low] >= 360:
        return bans
    for k in range(low, high):
        end = freedom.low[k] + freedom.width[k]
        following = k + 1 if k + 1 < high else low
        banned[bans, 0] = end
        banned[bans, 1] = end + (freedom.low[following] - end) % 360
        bans += 1
    return bans


@helper
def _best_azimuth(
    state: _State, freedom: _Freedom, camera: int, azimuth: float, banned: Array, gaps: Array
) -> float:
    """Give the azimuth with most room for what needs a camera, or NaN for a spare new one."""
    needed = False
    stays = freedom.unmoved[camera]
    bans = int64(0)
    for window in range(state.first_window[camera], state.first_window[camera + 1]):
        if not _is_needed(state, window):
            continue
        needed = True
        stays = stays and _holds(state, window, freedom.resting[camera])
        if state.half[window] < 180:
            banned[bans, 0] = state.centre[window] + state.half[window]
            banned[bans, 1] = state.centre[window] - state.half[window] + 360
            bans += 1
    if stays or not needed:
        return float(freedom.resting[camera]) if freedom.existing[camera] else np.nan
    bans = _ban_zones(freedom, camera, banned, bans)
    if not bans:
        return azimuth
    widest = -1.0
    for k in range(gaps_between(banned, bans, gaps)):
        if gaps[k, 1] > widest:
            widest = gaps[k, 1]
            azimuth = (gaps[k, 0] + gaps[k, 1] / 2) % 360
    return azimuth


@kernel
def _centre_all(
    state: _State, freedom: _Freedom, azimuth: Array, banned: Array, gaps: Array
) -> None:
    """Point each camera where it has most room, and give a spare new one the azimuth NaN.

    Turning one camera changes which targets need another, so this goes round until none moves.
    """
    for _ in range(_MOST_PASSES):
        settled = True
        for camera in freedom.order:
            wanted = _best_azimuth(state, freedom, camera, azimuth[camera], banned, gaps)
            stays_off = np.isnan(wanted) and np.isnan(azimuth[camera])
            if not (stays_off or abs(wanted - azimuth[camera]) <= 1e-9):
                settled = False
                _turn(state, camera, wanted)
            azimuth[camera] = wanted
        if settled:
            break
