"""The compiled loop of the greedy algorithm, with lazy evaluation.

A tournament tree holds a bound on each group's best progress for its price. Only the group at the
top is scored again. A camera that leaves a target unfinished makes the target's other groups more
promising, and so raises their bounds.
"""

from typing import NamedTuple

import numpy as np

from gis_fullview.solvers.search import moves
from gis_fullview.solvers.search.bitmasks import Layout
from gis_fullview.solvers.search.moves import COUNT, MOST_NEEDED, SIZE, SPEND, VALUE, State
from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import helper, int64, kernel


class Terms(NamedTuple):
    """What progress is worth, what an option is charged, and when to stop."""

    worth: Array  # by the number of cameras still needed
    per_cost: float
    per_count: float
    max_count: float
    max_cost: float
    all_count: bool  # whether every option counts toward `max_count`
    enough: float  # of covered weight


@helper
def _set(tree: Array, group: int, merit: float) -> None:
    """Give a leaf a value, keeping each node at the most of its two children."""
    node = len(tree) // 2 + group
    tree[node] = merit
    while node > 1:
        node //= 2
        most = max(tree[2 * node], tree[2 * node + 1])
        if tree[node] == most:
            break
        tree[node] = most


@helper
def _price(terms: Terms, cost: float, counted: int) -> float:
    return terms.per_cost * cost + terms.per_count * counted + 1e-15


@helper
def _best_buy(layout: Layout, state: State, terms: Terms, group: int) -> tuple[int, float]:
    """Give the option of a group that fits and makes most progress for its price, or −1."""
    best = -1
    most = 0.0
    if state.used[group] >= layout.capacity[group]:
        return best, most
    moves.score_options(layout, state, terms.worth, group)
    first = layout.first_option[group]
    opening = 0.0 if state.used[group] else layout.group_cost[group]
    gain = 0.0
    noise = 0.0
    for option in range(first, layout.first_option[group + 1]):
        gain += state.gains[option - first]
        noise = max(noise, 1e-12 * gain)
        cost = layout.cost[option] + opening
        merit = gain / _price(terms, cost, layout.counted[option])
        if (
            merit > most
            and gain > noise
            and not state.taken[option]
            and state.sizes[COUNT] + layout.counted[option] <= terms.max_count
            and state.sums[SPEND] + cost <= terms.max_cost
        ):
            best = option
            most = merit
    return best, most


@helper
def _raise_neighbours(
    layout: Layout, state: State, terms: Terms, option: int, least_price: Array, tree: Array
) -> None:
    for entry in range(layout.start[option], layout.stop[option]):
        word = layout.word[entry]
        target = layout.target[word]
        need = min(state.need[target], MOST_NEEDED)
        if layout.high[entry] <= option or not need:
            continue
        rise = layout.weight[target] * (terms.worth[need - 1] - terms.worth[need])
        last = -1
        for k in range(layout.first_entry[word], layout.first_entry[word + 1]):
            other = layout.entries[k]
            group = layout.group[layout.low[other]]
            if group != last and layout.mask[other] & ~state.satisfied[word]:
                _set(tree, group, tree[len(tree) // 2 + group] + rise / least_price[group])
                last = group


@kernel
def grow(
    layout: Layout, state: State, terms: Terms, least_price: Array, tree: Array, steps: int
) -> bool:
    """Add options for so many steps, and tell whether any more may be added.

    The tree starts with ∞ for each group, so that each is scored once before any is chosen.
    """
    leaves = len(tree) // 2
    for _ in range(steps):
        is_full = state.sizes[COUNT] + 1 > terms.max_count and terms.all_count
        if is_full or tree[1] <= 0 or state.sums[VALUE] >= terms.enough:
            return False
        node = 1
        while node < leaves:
            node = 2 * node + (tree[2 * node] < tree[2 * node + 1])
        group = node - leaves
        option, merit = _best_buy(layout, state, terms, group)
        _set(tree, group, merit)
        if option >= 0 and merit >= tree[1]:
            moves.switch(layout, state, option, int64(1))
            state.chosen[state.sizes[SIZE]] = option
            state.sizes[SIZE] += 1
            _raise_neighbours(layout, state, terms, option, least_price, tree)
            # Its site is paid for now.
            _set(tree, group, np.inf)
    return True
