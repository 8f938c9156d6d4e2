"""Composed targets: the elements that each target needs, and the sight lines that give them."""

from dataclasses import replace

import numpy as np

from gis_fullview.geometry.angles import STRIDE, Ring, signed, turn
from gis_fullview.geometry.points import ALONG, EXACT, FACING, LEMMA1, SightLines, Targets
from gis_fullview.geometry.tolerances import ANGLE_EPS
from gis_fullview.support.arcs import Arcs
from gis_fullview.support.arrays import Array, runs
from gis_fullview.support.batches import in_batches

# Sight lines are composed in batches of about this many, which bounds the memory.
_BATCH = 500_000
# Each batch looks through all the sight lines.
_MOST_BATCHES = 32


def compose(sights: SightLines, targets: Targets) -> Arcs:
    """Give an arc for each sight line, under its target's criterion.

    A target that all these sight lines together cannot cover either has no elements, or has one
    that too few arcs hold. A target survives the failure of any one camera exactly when each of its
    elements is covered twice.
    """
    arcs = _arcs(sights, targets)
    if (targets.redundancy == 1).all():
        return arcs
    return replace(arcs, demands=np.repeat(targets.redundancy, arcs.sizes))


def _arcs(sights: SightLines, targets: Targets) -> Arcs:
    exact = targets.criterion == EXACT
    if exact.all():
        return _windows(sights, targets)
    target = sights.target
    criterion = targets.criterion[sights.target]
    first = np.zeros(len(target), np.int32)
    span = np.ones(len(target), np.int32)
    sizes = np.select(
        [targets.criterion == LEMMA1, targets.criterion == ALONG],
        [sector_count(targets.facing_angle), 2],
        1,
    )
    rows = np.flatnonzero(criterion == LEMMA1)
    first[rows] = turn(sights.inward[rows] + ANGLE_EPS) * sizes[target[rows]] / 360

    rows = np.flatnonzero((criterion == FACING) | (criterion == ALONG))
    off = np.abs(signed(sights.inward[rows] - targets.facing[target[rows]]))
    half = targets.facing_angle[target[rows]] / 2 + ANGLE_EPS
    behind = (criterion[rows] == ALONG) & (180 - off <= half)
    first[rows] = behind & (off > half)
    span[rows] = (off <= half).astype(np.int32) + behind

    if exact.any():
        rows = np.flatnonzero(criterion == EXACT)
        windows = _windows(sights.take(rows), targets)
        first[rows] = windows.first
        span[rows] = windows.span
        sizes[exact] = windows.sizes[exact]
    return Arcs(sizes, target, first, span)


def sector_count(facing_angle: Array) -> Array:
    """Give Lemma 1's h = ⌈720° / α⌉.

    >>> sector_count(np.array([120, 100]))
    array([6, 8])
    """
    return np.ceil(720 / facing_angle - 1e-9).astype(np.int64)


def _windows(sights: SightLines, targets: Targets) -> Arcs:
    """Apply the exact rule: after each bearing b, the window (b, b + α] must hold a camera."""
    sizes = np.zeros(len(targets), np.int64)
    angle = targets.facing_angle + ANGLE_EPS
    first = np.zeros(len(sights), np.int32)
    span = np.zeros(len(sights), np.int32)

    def compose_some(batch: slice) -> None:
        low = batch.start
        high = batch.stop
        rows = np.flatnonzero((sights.target >= low) & (sights.target < high))
        found = _windows_of(sights.target[rows] - low, sights.inward[rows], angle[low:high])
        sizes[low:high], first[rows], span[rows] = found

    count = min(len(sights) // _BATCH + 1, _MOST_BATCHES)
    in_batches(compose_some, len(targets), len(targets) // count + 1)
    return Arcs(sizes, sights.target, first, span)


def _windows_of(seen: Array, inward: Array, angle: Array) -> tuple[Array, Array, Array]:
    """Give each target's count of windows, and each sight line's first window and count."""
    count = len(angle)
    ring = Ring.of(seen, inward, count)
    possible = ring.widest(count)[0] <= angle
    rows = np.flatnonzero(possible[ring.target])
    target = ring.target[rows]
    key = target * STRIDE + ring.bearing[rows]

    # A window holds every site of the next one unless that one reaches a further site.
    twice = np.sort(np.concatenate([key, key + 360]), kind="stable")
    next_key = key + ring.gap[rows]
    reached = np.searchsorted(twice, key + angle[target], "right")
    reached_next = np.searchsorted(twice, next_key + angle[target], "right")
    minimal = reached_next > reached
    # With α = 360° any one camera will do, which a single window says.
    minimal = np.where(angle[target] >= 360, ring.following[rows] <= rows, minimal)

    # The sight line at b lies in the windows that start in [b − α, b).
    bounds = runs(target[minimal], count)
    sizes = np.diff(bounds)
    starts = np.sort(np.concatenate([key[minimal] - 360, key[minimal]]), kind="stable")
    low = np.searchsorted(starts, key - angle[target])
    high = np.searchsorted(starts, key)
    first = np.zeros(len(seen), np.int32)
    span = np.zeros(len(seen), np.int32)
    first[ring.order[rows]] = (low - 2 * bounds[target]) % sizes[target]
    span[ring.order[rows]] = np.minimum(high - low, sizes[target])
    return sizes, first, span
