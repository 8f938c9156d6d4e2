"""The compiled moves of simulated annealing, with heat-bath (Gibbs) sampling of each move.

Coverage is flat until a target's last camera arrives, so the search climbs a smoothed score: a
target is worth its weight times λ to the power of the cameras that it still needs.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from gis_fullview.solvers.search.bitmasks import Layout
from gis_fullview.solvers.search.generator import below
from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import helper, int64, kernel

PLANES = 7
MOST_NEEDED = 255
NOISE = 4096
SIZE, COUNT, KEPT, BEST_SIZE = range(4)
VALUE, SPEND, BEST_VALUE = range(3)
# A step looks at this many sites: its own, then others. Of 256 others, _ANYWHERE are anywhere,
# _NEAR_OTHERS are near some other camera, and the rest are near the camera that was removed.
_TRIES = 6
_ANYWHERE = 48
_NEAR_OTHERS = 48
# Numba compiles a helper again for each plain constant that it is given, but not for these.
_lowest_bit: Any = trailing_zeros
_ZERO = np.uint64(0)
_ONE = np.uint64(1)


class State(NamedTuple):
    """The arrays that one run changes."""

    planes: Array  # for each word, how often each element is covered, one binary digit a plane
    covered: Array  # at least once
    satisfied: Array
    word_need: Array
    need: Array  # for each target, the sum over its words
    used: Array  # of each group
    taken: Array  # of each option
    chosen: Array
    best: Array
    sizes: Array  # SIZE, COUNT, KEPT, BEST_SIZE
    sums: Array  # VALUE, SPEND, BEST_VALUE
    random: Array
    gains: Array  # scratch space
    free: Array  # whether each group may change


class StepParameters(NamedTuple):
    """The temperature, the smoothing and the caps during one stage of a run."""

    worth: Array  # by the number of cameras still needed
    noise: Array  # Gumbel draws times the temperature
    penalty: float  # of a unit of cost, in score
    max_count: float
    max_cost: float
    keep_bonus: float  # for keeping a camera of an earlier plan
    min_kept: float
    groups: Array  # those that may change


@helper
def _needed(layout: Layout, word: int, covered: np.uint64) -> int:
    """Count the cameras that would finish a word, going round from its first covered element."""
    rest = layout.full[word] & ~covered
    onward = ~((covered & (~covered + _ONE)) - _ONE)
    count = 0
    base = layout.first_element[word]
    while rest:
        ahead = rest & onward
        rest &= ~layout.reach[base + int64(_lowest_bit(ahead if ahead else rest))]
        count += 1
    return count


@helper
def _word_need(layout: Layout, word: int, covered: np.uint64, satisfied: np.uint64) -> int:
    """Count the cameras that would cover a word once, and then again where that is demanded."""
    need = _needed(layout, word, covered)
    if layout.double[word]:
        need += _needed(layout, word, satisfied | (layout.full[word] & ~layout.double[word]))
    return need


@helper
def switch(layout: Layout, state: State, option: int, sign: int) -> None:
    """Add (+1) or remove (−1) an option, keeping every count and sum in `state` true."""
    flip = _ZERO if sign > 0 else ~_ZERO
    for entry in range(layout.start[option], layout.stop[option]):
        if layout.high[entry] <= option:
            continue
        word = layout.word[entry]
        carry = layout.mask[entry]
        twice = _ZERO
        for plane in range(PLANES):
            digits = state.planes[word, plane]
            state.planes[word, plane] = digits ^ carry
            twice |= digits ^ carry if plane else _ZERO
            carry &= digits ^ flip
        covered = twice | state.planes[word, 0]
        satisfied = twice | (covered & ~layout.double[word])
        if covered != state.covered[word] or satisfied != state.satisfied[word]:
            target = layout.target[word]
            need = _word_need(layout, word, covered, satisfied)
            state.satisfied[word] = satisfied
            before = state.need[target]
            state.need[target] += need - state.word_need[word]
            state.covered[word] = covered
            state.word_need[word] = need
            state.sums[VALUE] += layout.stake[target] * ((state.need[target] == 0) - (before == 0))
    group = layout.group[option]
    opened = state.used[group] == (0 if sign > 0 else 1)
    state.used[group] += sign
    state.taken[option] = sign > 0
    state.sizes[KEPT] += sign * layout.keep[option]
    state.sizes[COUNT] += sign * layout.counted[option]
    state.sums[SPEND] += sign * (layout.cost[option] + opened * layout.group_cost[group])


@helper
def score_options(layout: Layout, state: State, worth: Array, group: int) -> int:
    """Put in `gains` how much more each option of a group gains than the last. Gives the work."""
    first = layout.first_option[group]
    last = layout.first_option[group + 1]
    low = layout.start[first]
    high = layout.stop[last - 1]
    for option in range(last - first + 1):
        state.gains[option] = 0.0
    for entry in range(low, high):
        word = layout.word[entry]
        mask = layout.mask[entry]
        if mask & ~state.satisfied[word]:
            target = layout.target[word]
            covered = state.covered[word]
            satisfied = state.satisfied[word] | (mask & (covered | ~layout.double[word]))
            before = state.need[target]
            after = (
                before + _word_need(layout, word, covered | mask, satisfied) - state.word_need[word]
            )
            gain = worth[min(after, MOST_NEEDED)] - worth[min(before, MOST_NEEDED)]
            state.gains[layout.low[entry] - first] += layout.weight[target] * gain
            state.gains[layout.high[entry] - first] -= layout.weight[target] * gain
    return int(high - low)


@helper
def _best_in(
    layout: Layout, state: State, parameters: StepParameters, group: int
) -> tuple[int, float, int]:
    """Score every option of a group at once. Returns the best that fits, its score, the work."""
    work = score_options(layout, state, parameters.worth, group)
    first = layout.first_option[group]
    last = layout.first_option[group + 1]
    opening = 0.0 if state.used[group] else layout.group_cost[group]
    best = -1
    best_score = -np.inf
    total = 0.0
    draw = below(state.random, NOISE)
    for option in range(first, last):
        cost = layout.cost[option] + opening
        total += state.gains[option - first]
        score = total + parameters.noise[(draw + option) % NOISE] - parameters.penalty * cost
        score += parameters.keep_bonus * layout.keep[option]
        if (
            score > best_score
            and not state.taken[option]
            and state.sizes[COUNT] + layout.counted[option] <= parameters.max_count
            and state.sums[SPEND] + cost <= parameters.max_cost
        ):
            best = option
            best_score = score
    return best, best_score, work


@helper
def _near(layout: Layout, state: State, option: int) -> int:
    """Draw a group that shares a target with an option."""
    word = layout.word[
        layout.start[option] + below(state.random, layout.stop[option] - layout.start[option])
    ]
    first = layout.first_entry[word]
    entry = layout.entries[first + below(state.random, layout.first_entry[word + 1] - first)]
    return layout.group[layout.low[entry]]


@kernel
def begin(layout: Layout, state: State) -> None:
    """Make a state of zeros stand for the empty choice."""
    for word in range(len(layout.target)):
        state.word_need[word] = _word_need(layout, word, _ZERO, _ZERO)
        state.need[layout.target[word]] += state.word_need[word]


@kernel
def toggle(layout: Layout, state: State, options: Array) -> None:
    """Remove those of some options that are chosen, and add the others."""
    for option in options:
        switch(layout, state, option, int64(-1 if state.taken[option] else 1))


@kernel
def anneal(layout: Layout, state: State, parameters: StepParameters, work: int) -> None:
    """Remove a camera and insert one at the best of a few sites, until the work is done.

    The choice keeps every cap after each step, and `best` holds the best one that was noted.
    """
    groups = parameters.groups
    since_noted = 0
    growing = True
    while work > 0:
        size = state.sizes[SIZE]
        removed = int64(-1)
        # One step in eight tries to add a camera, and goes on while that succeeds.
        if size and not growing and below(state.random, int64(8)):
            slot = below(state.random, size)
            if layout.keep[state.chosen[slot]] and state.sizes[KEPT] <= parameters.min_kept:
                work -= 8
                continue
            removed = state.chosen[slot]
            size = size - 1
            state.chosen[slot] = state.chosen[size]
            switch(layout, state, removed, int64(-1))
            work -= 4 * (layout.stop[removed] - layout.start[removed])
        best = -1
        best_score = 0.0
        for attempt in range(_TRIES):
            dice = below(state.random, int64(256))
            if removed >= 0 and attempt == 0:
                group = layout.group[removed]
            elif removed >= 0 and dice >= _NEAR_OTHERS + _ANYWHERE:
                group = _near(layout, state, removed)
            elif size and dice >= _ANYWHERE:
                group = _near(layout, state, state.chosen[below(state.random, size)])
            else:
                group = groups[below(state.random, len(groups))]
            work -= 8
            full = (
                state.sizes[COUNT] + layout.counted[layout.first_option[group]]
                > parameters.max_count
            )
            if state.free[group] and state.used[group] < layout.capacity[group] and not full:
                option, score, spent = _best_in(layout, state, parameters, group)
                work -= spent
                if score > best_score:
                    best = option
                    best_score = score
        growing = removed < 0 and best >= 0
        if best >= 0:
            switch(layout, state, best, int64(1))
            state.chosen[size] = best
            size += 1
        state.sizes[SIZE] = size
        since_noted += 1
        # New prices may have put the choice over the budget.
        is_best = (
            state.sums[VALUE] > state.sums[BEST_VALUE] and state.sums[SPEND] <= parameters.max_cost
        )
        if is_best and (since_noted > size // 32 or work <= 0):
            for slot in range(size):
                state.best[slot] = state.chosen[slot]
            state.sizes[BEST_SIZE], state.sums[BEST_VALUE] = size, state.sums[VALUE]
            since_noted = 0
