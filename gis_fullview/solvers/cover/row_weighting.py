"""Row-weighting local search for set cover, after Gao, Yao, Weise and Li (2015).

The search holds a choice that is just cheaper than the best cover so far. Each step drops the
option that loses least, and adds the best option for a random uncovered element. Elements that
stay uncovered gain weight, which drives the search out of local optima. Capacities, the costs of
groups, and elements that demand two options are added to the published method.

Where all options cost the same, the two are chosen as a pair, after Su, Zhang, Lü, Li, Lin and Ma
(2021). Only one element then gains weight, and only if the swap gained nothing.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gis_fullview.solvers.cover.reduction import reduced
from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.instance import COST_EPS, Instance
from gis_fullview.solvers.search.generator import below
from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import helper, int64, kernel

SIZE, OPEN, STEP, BEST_SIZE = range(4)
# The objective, the other quantity that may have a cap, and the objective of the best cover.
SPENT, OTHER, BEST = range(3)
# The option to drop is the best of this many, and an added option stays for this many steps.
_SAMPLE = 200
_TENURE = 2
# One step in this many adds a random option, which breaks cycles.
_WANDER = 200
# Numba indexes faster with these, as it need not allow for counting from the end.
_unsigned: Any = np.uint64


class Matrix(NamedTuple):
    """The problem as a sparse matrix by rows and by columns, which the search never changes."""

    first_element: Array  # of each option
    element: Array
    first_option: Array  # of each element
    option: Array
    demand: Array
    group: Array
    first_of_group: Array
    capacity: Array
    price: Array  # for each option, its share of the objective and of the other quantity
    opening: Array  # and the same for each group
    other_cap: float
    paired: bool  # whether every option has one price, so that each step swaps one for one


class State(NamedTuple):
    """The arrays that one run changes."""

    depth: Array  # of each element
    weight: Array
    owners: Array  # the sum of the chosen options that cover it
    open: Array  # the elements that are not satisfied
    open_slot: Array
    gain: Array  # of each option: the weight that adding it would cover
    loss: Array  # and, if it is chosen, the weight that only it covers
    relief: Array  # scratch space: by how much one option would lower the loss of each other
    relieved: Array  # and those others
    changed: Array  # the step at which it was last added or dropped
    fresh: Array  # whether a neighbour has changed since it was dropped
    slot: Array  # its place in `chosen`, or -1
    chosen: Array
    best: Array
    used: Array  # of each group
    sizes: Array
    sums: Array
    random: Array


def lay_out(instance: Instance, rows: sparse.csr_array, goal: Goal, start: Array) -> Matrix:
    """List the pairs of option and element, given the incidence matrix by rows."""
    demand = instance.arcs.demand
    paired = _is_unicost(instance, goal)
    if paired:
        rows = reduced(instance, rows, start)
        demand = demand[: rows.shape[0]]
    columns = rows.tocsc()
    order = 1 if goal.by_cost else -1
    return Matrix(
        columns.indptr.astype(np.int64),
        columns.indices.astype(np.uint32),
        rows.indptr.astype(np.int64),
        rows.indices.astype(np.uint32),
        demand.astype(np.int32),
        instance.group.astype(np.int64),
        instance.group_offsets,
        instance.capacity.astype(np.int64),
        np.column_stack([instance.cost, instance.counted * 1.0][::order]),
        np.column_stack([instance.group_cost, 0.0 * instance.capacity][::order]),
        float(instance.max_count if goal.by_cost else instance.max_cost * (1 + COST_EPS)),
        paired,
    )


def _is_unicost(instance: Instance, goal: Goal) -> bool:
    prices = [instance.cost] if goal.by_cost or np.isfinite(instance.max_cost) else []
    has_openings = bool(prices) and instance.group_cost.any()
    is_even = all(np.ptp(each * 1.0) == 0 for each in (*prices, instance.counted))
    return is_even and not has_openings and instance.arcs.demands is None


def new_state(matrix: Matrix, start: Array, ceiling: float, seed: list[int]) -> State:
    """Begin a run from a choice. Only covers that take less than `ceiling` will be noted."""
    elements = len(matrix.demand)
    options = len(matrix.group)
    state = State(
        depth=np.zeros(elements, np.int32),
        weight=np.ones(elements, np.int64),
        owners=np.zeros(elements, np.int64),
        open=np.arange(elements),
        open_slot=np.arange(elements),
        gain=np.diff(matrix.first_element),
        loss=np.zeros(options, np.int64),
        relief=np.zeros(options + 1, np.int64),
        relieved=np.zeros(options + 1, np.int64),
        changed=np.zeros(options, np.int64),
        fresh=np.ones(options, bool),
        slot=np.full(options, -1),
        chosen=np.zeros(options, np.int64),
        best=np.zeros(options, np.int64),
        used=np.zeros(len(matrix.capacity), np.int64),
        sizes=np.array([0, elements, _TENURE + 1, 0]),
        sums=np.array([0.0, 0.0, ceiling]),
        random=np.random.default_rng(seed).integers(2**63, size=1, dtype=np.uint64),
    )
    search(matrix, state, start.astype(np.int64), 0)
    return state


@helper
def _switch(matrix: Matrix, state: State, option: int, sign: int) -> int:
    """Add (+1) or drop (−1) an option, keeping every score true. Gives the work that it took."""
    work = 0
    for entry in range(matrix.first_element[option], matrix.first_element[option + 1]):
        element = matrix.element[entry]
        weight = sign * state.weight[element]
        # How many more than it demands cover the element, without this option.
        spare = state.depth[element] - (sign < 0) - matrix.demand[element]
        others = state.owners[element] - (option if sign < 0 else 0)
        state.depth[element] += sign
        state.owners[element] += sign * option
        low = matrix.first_option[element]
        high = matrix.first_option[element + 1]
        work += 1
        if spare < 0:
            state.loss[option] += weight
        if spare == 0 and matrix.demand[element] == 1:
            state.loss[others] -= weight
        elif spare == 0:
            work += high - low
            for k in range(low, high):
                if state.slot[matrix.option[k]] >= 0 and matrix.option[k] != option:
                    state.loss[matrix.option[k]] -= weight
        elif spare == -1:
            work += high - low
            for k in range(low, high):
                other = matrix.option[_unsigned(k)]
                state.gain[other] -= weight
                state.fresh[other] = True
            _list(state.open, state.open_slot, state.sizes, int64(OPEN), int64(element), -sign)
    _list(state.chosen, state.slot, state.sizes, int64(SIZE), option, sign)
    group = matrix.group[option]
    opens = state.used[group] == (0 if sign > 0 else 1)
    state.used[group] += sign
    for kind in range(2):
        state.sums[kind] += sign * (
            matrix.price[option, kind] + opens * matrix.opening[group, kind]
        )
    state.changed[option] = state.sizes[STEP]
    state.fresh[option] = sign > 0
    return work


@helper
def _list(items: Array, slot: Array, sizes: Array, which: int, item: int, sign: int) -> None:
    """Put an item into an unordered list, or take it out."""
    if sign > 0:
        items[sizes[which]] = item
        slot[item] = sizes[which]
    else:
        last = items[sizes[which] - 1]
        items[slot[item]] = last
        slot[last] = slot[item]
        slot[item] = -1
    sizes[which] += sign


@helper
def _least_loss(matrix: Matrix, state: State, kind: int, group: int) -> int:
    """Choose what to drop to save on one quantity, or to make room in a group. −1 is nothing."""
    size = state.sizes[SIZE]
    count = matrix.first_of_group[group + 1] - matrix.first_of_group[group] if group >= 0 else size
    best = -1
    least = np.inf
    first = below(state.random, size)
    for k in range(count if group >= 0 else min(count, _SAMPLE)):
        # A stretch of the list will do as a sample, because the list is in no order.
        option = (
            matrix.first_of_group[group] + k
            if group >= 0
            else state.chosen[first + k - size * (first + k >= size)]
        )
        own = matrix.group[option]
        saving = matrix.price[option, kind] + (state.used[own] == 1) * matrix.opening[own, kind]
        if state.slot[option] < 0 or (group < 0 and saving <= 0):
            continue
        ratio = state.loss[option] / (saving if group < 0 else 1.0)
        if state.changed[option] + _TENURE > state.sizes[STEP] and state.loss[option]:
            ratio += 1e30
        if ratio < least or (ratio == least and state.changed[option] < state.changed[best]):
            best = option
            least = ratio
    return best


@helper
def _most_gain(matrix: Matrix, state: State, element: int) -> int:
    """Choose the option that covers an element and gains most for its price. −1 is nothing."""
    best = -1
    most = -np.inf
    wanders = below(state.random, int64(_WANDER)) == 0
    for k in range(matrix.first_option[element], matrix.first_option[element + 1]):
        option = int64(matrix.option[k])
        if state.slot[option] >= 0:
            continue
        group = matrix.group[option]
        price = matrix.price[option, 0] + (state.used[group] == 0) * matrix.opening[group, 0]
        # An option in a full group displaces another, which halves its appeal.
        ratio = (
            state.gain[option]
            / (price + 1e-9)
            / (1 + (state.used[group] >= matrix.capacity[group]))
        )
        ratio = ratio if state.fresh[option] else -1 / ratio
        ratio = below(state.random, int64(2**20)) if wanders else ratio
        if ratio > most or (ratio == most and state.changed[option] < state.changed[best]):
            best = option
            most = ratio
    return best


@helper
def _best_swap(matrix: Matrix, state: State, element: int) -> tuple[int, int, int, int]:
    """Choose the option for an element that gains most, net of the best partner to drop with it.

    Gives the two, which may be −1, that net gain, and the work that it took.
    """
    step = state.sizes[STEP]
    cheapest = _least_loss(matrix, state, int64(0), int64(-1))
    best = best_partner = -1
    most = -(2**62)
    work = 0
    nobody = len(state.slot)
    for k in range(matrix.first_option[element], matrix.first_option[element + 1]):
        option = int64(matrix.option[k])
        # No partner can lose less than nothing.
        if state.changed[option] + _TENURE > step or state.gain[option] < most:
            continue
        relieved = 0
        state.relief[nobody] = 1
        for entry in range(matrix.first_element[option], matrix.first_element[option + 1]):
            # This loop is most of the search, and is twice as fast with no branch in it.
            shared = matrix.element[_unsigned(entry)]
            sole = _unsigned(nobody + (state.depth[shared] == 1) * (state.owners[shared] - nobody))
            state.relieved[_unsigned(relieved)] = sole
            relieved += state.relief[sole] == 0
            state.relief[sole] += state.weight[shared]
        work += matrix.first_element[option + 1] - matrix.first_element[option]

        group = matrix.group[option]
        is_full = state.used[group] >= matrix.capacity[group]
        partner = -1 if is_full else cheapest
        least = state.loss[partner] if partner >= 0 else 2**40
        for nth in range(relieved):
            owner = state.relieved[nth]
            loss = state.loss[owner] - state.relief[owner]
            state.relief[owner] = 0
            may_go = state.changed[owner] + _TENURE <= step
            if loss < least and may_go and (not is_full or matrix.group[owner] == group):
                partner = owner
                least = loss
        net = state.gain[option] - least
        if net > most or (net == most and state.changed[option] < state.changed[best]):
            best = option
            best_partner = partner
            most = net
    return best, best_partner, most, work


@helper
def _raise(matrix: Matrix, state: State, element: int) -> int:
    """Make an open element weigh more, and give the work that it took."""
    state.weight[element] += 1
    low = matrix.first_option[element]
    high = matrix.first_option[element + 1]
    for entry in range(low, high):
        state.gain[matrix.option[entry]] += 1
    if state.depth[element]:
        state.loss[state.owners[element]] += 1
    return int(high - low)


@kernel
def search(matrix: Matrix, state: State, start: Array, work: int) -> None:
    """Add the options `start`, and then search until the work is done."""
    sizes = state.sizes
    sums = state.sums
    anywhere = int64(-1)
    add = int64(1)
    drop = int64(-1)
    for option in start:
        _switch(matrix, state, option, add)
    while work > 0:
        ceiling = sums[BEST] * (1 - 1e-9)
        if not sizes[OPEN] and sums[SPENT] < ceiling and sums[OTHER] <= matrix.other_cap:
            for k in range(sizes[SIZE]):
                state.best[k] = state.chosen[k]
            sizes[BEST_SIZE], sums[BEST], work = sizes[SIZE], sums[SPENT], work - sizes[SIZE]
            continue
        sizes[STEP] += 1
        work -= 20
        gained = 0
        if sizes[OPEN]:
            element = state.open[below(state.random, sizes[OPEN])]
            partner = anywhere
            if matrix.paired:
                option, partner, gained, spent = _best_swap(matrix, state, element)
                work -= spent
            else:
                option = _most_gain(matrix, state, element)
            if partner >= 0 and sums[SPENT] + matrix.price[option, 0] >= ceiling:
                work -= _switch(matrix, state, partner, drop)
            if option >= 0:
                group = matrix.group[option]
                if state.used[group] >= matrix.capacity[group]:
                    work -= _switch(
                        matrix, state, _least_loss(matrix, state, int64(0), group), drop
                    )
                work -= _switch(matrix, state, option, add)
        while sums[SPENT] >= ceiling or sums[OTHER] > matrix.other_cap:
            option = _least_loss(matrix, state, int64(sums[SPENT] < ceiling), anywhere)
            if option < 0:
                return
            work -= _switch(matrix, state, option, drop) + min(sizes[SIZE], _SAMPLE)
        if not matrix.paired:
            for k in range(sizes[OPEN]):
                work -= _raise(matrix, state, state.open[k])
        elif gained <= 0 and sizes[OPEN]:
            work -= _raise(matrix, state, state.open[below(state.random, sizes[OPEN])])
