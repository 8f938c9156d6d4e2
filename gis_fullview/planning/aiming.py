"""From chosen options to final cameras, each centred on the targets that need it."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gis_fullview.geometry.angles import turn
from gis_fullview.geometry.azimuths import gaps_between
from gis_fullview.geometry.composed_targets import compose
from gis_fullview.geometry.pinhole import aim_windows
from gis_fullview.geometry.points import Cameras, SightLines
from gis_fullview.planning.formulation import Formulation
from gis_fullview.support.arrays import Array, runs
from gis_fullview.support.compiled import announced, helper, kernel
from gis_fullview.support.control import Control

_MOST_PASSES = 20
_int: Any = np.int64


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


class Aimed(NamedTuple):
    """The cameras of a plan."""

    cameras: Cameras
    old_azimuth: Array  # of those that exist
    sights: SightLines  # all their clear sight lines, whichever way they point


def final_cameras(formulation: Formulation, chosen: Array, control: Control) -> Aimed:
    """Aim the chosen cameras, and put the existing ones among them."""
    every = formulation.cameras
    picked = formulation.camera[chosen]
    scene = formulation.scene
    # An existing camera may have two rows, of which the last is the one that can be turned.
    idle = np.flatnonzero(every.existing & (np.diff(every.site, append=-1) != 0))
    idle = np.r_[
        idle[~np.isin(every.site[idle], every.site[picked])],
        np.flatnonzero(every.locked & ~every.existing),
    ]
    resting = _resting(formulation)
    rows = np.r_[picked, idle]
    order = np.argsort(rows, kind="stable")
    rows = rows[order]
    azimuth = np.r_[formulation.azimuth[chosen], resting[idle]][order]
    cameras = every.take(rows)
    allowed = formulation.allowed
    azimuth[~cameras.existing & (cameras.fov >= 360)] = 0
    azimuth = np.where(cameras.previous >= 0, cameras.azimuth, azimuth)

    sights = scene.visibility.sights(cameras, control)
    arcs = compose(sights, scene.targets)
    windows = aim_windows(scene.visibility, cameras, sights, scene.settings.aim_tolerance)
    windows = windows.take(
        ((arcs.span > 0) & ((scene.targets.weight > 0) | scene.targets.required)[arcs.target])[
            windows.sight
        ]
    )
    arcs = arcs.take(windows.sight)
    camera = sights.camera[windows.sight]
    aim = np.where(cameras.fov >= 360, 0, azimuth)[camera]
    seen = ~np.isnan(aim) & (windows.room(aim) >= 0)
    depth = arcs.depth(seen)
    state = _State(
        runs(camera, len(cameras)), windows.centre, windows.half, seen,
        arcs.target, arcs.first, arcs.span, arcs.offsets,
        arcs.tally(depth < arcs.demand), depth - arcs.demand,
    )  # fmt: skip
    # The dearest go first, so that they are the ones found to be spare.
    order = np.argsort(-cameras.cost, kind="stable")
    bounds = runs(allowed.camera, len(every))
    freedom = _Freedom(
        order[formulation.turnable[rows[order]]],
        np.column_stack([bounds[rows], bounds[rows + 1]]),
        allowed.low,
        allowed.width,
        resting[rows],
        resting[rows] == cameras.azimuth,
        cameras.existing,
    )
    most = np.diff(state.first_window).max(initial=0) + np.diff(bounds).max(initial=0) + 1
    with announced(control):
        _centre_all(state, freedom, azimuth, np.empty((most, 2)), np.empty((most, 2)))
    kept = cameras.existing | (cameras.previous >= 0) | ~np.isnan(azimuth)
    before = np.where(cameras.existing, cameras.azimuth, np.nan)
    sights = sights.take(kept[sights.camera])
    sights = replace(sights, camera=(np.cumsum(kept, dtype=np.int32) - 1)[sights.camera])
    return Aimed(replace(cameras, azimuth=azimuth).take(kept), before[kept], sights)


def _resting(formulation: Formulation) -> Array:
    """Give each camera's azimuth if the plan has no use for it: its own, unless that intrudes."""
    cameras = formulation.cameras
    allowed = formulation.allowed
    middle = np.full(len(cameras), np.nan)
    by_width = np.argsort(allowed.width, kind="stable")
    middle[allowed.camera[by_width]] = turn(allowed.low + allowed.width / 2)[by_width]
    intrudes = ~np.isnan(cameras.azimuth) & (allowed.room(cameras.azimuth) < 0)
    return np.where(formulation.turnable & intrudes, middle, cameras.azimuth)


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
            needed = False
            bans = _int(0)
            stays = freedom.unmoved[camera]
            for window in range(state.first_window[camera], state.first_window[camera + 1]):
                if _is_needed(state, window):
                    needed = True
                    stays = stays and _holds(state, window, freedom.resting[camera])
                    if state.half[window] < 180:
                        banned[bans, 0] = state.centre[window] + state.half[window]
                        banned[bans, 1] = state.centre[window] - state.half[window] + 360
                        bans += 1
            wanted = azimuth[camera]
            if stays or not needed:
                wanted = freedom.resting[camera] if freedom.existing[camera] else np.nan
            else:
                low = freedom.first_range[camera, 0]
                high = freedom.first_range[camera, 1]
                for k in range(low, high if freedom.width[low] < 360 else low):
                    end = freedom.low[k] + freedom.width[k]
                    following = k + 1 if k + 1 < high else low
                    banned[bans, 0] = end
                    banned[bans, 1] = end + (freedom.low[following] - end) % 360
                    bans += 1
                widest = -1.0
                for k in range(gaps_between(banned, bans, gaps) if bans else 0):
                    if gaps[k, 1] > widest:
                        widest = gaps[k, 1]
                        wanted = (gaps[k, 0] + gaps[k, 1] / 2) % 360
            if not abs(wanted - azimuth[camera]) <= 1e-9 and not np.isnan(
                np.fmax(wanted, azimuth[camera])
            ):
                settled = False
                _turn(state, camera, wanted)
            azimuth[camera] = wanted
        if settled:
            break
