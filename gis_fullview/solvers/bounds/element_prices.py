"""An upper bound from prices on the elements, by a smoothed Lagrangian relaxation.

Each target shares its weight among its elements and itself. Each group earns the prices of the
elements that its best options cover, less its share of the caps. What the targets keep and the
groups earn is a bound. There are far fewer elements than arcs, so on a large problem these prices
settle much sooner than those of the arcs, for which they are then a good start.
"""

import math
from typing import NamedTuple

import numpy as np

from gis_fullview.solvers.bounds.lagrangian import Groups, Lagrangian
from gis_fullview.support.arcs import ARCS_AT_ONCE
from gis_fullview.support.arrays import Array
from gis_fullview.support.batches import batches
from gis_fullview.support.compiled import kernel
from gis_fullview.support.control import Control

# The first and the last step length, and the same for the smoothing as a share of a group's charge.
_STEP = (0.25, 0.02)
_SMOOTHING = (0.1, 0.004)
_MOMENTUM = 0.7
_MEMORY = 0.98
_STEPS = (150, 1500)
_ARC_STEP = 0.02
_MOST_ARCS = 2_000_000
# A group that is this many smoothing widths short of a profit is looked at only every few steps.
_HOPELESS = 8.0
_REST = 8


class _Work(NamedTuple):
    pieces: Array  # of each arc, as `Arcs.pieces` gives them
    offsets: Array
    weight: Array
    demand: Array
    logit: Array  # of each element, then of each target's own share
    momentum: Array
    spread: Array
    price: Array  # of each element
    before: Array  # the running sum of the elements' prices
    depth: Array  # the differences of how often the chosen options cover each element
    net: Array  # of each option
    asleep: Array  # of each group
    picked: Array
    use: Array  # of each cap


def settle_prices(relaxation: Lagrangian, work: float, control: Control) -> float:
    """Price the elements and then the arcs, within so much work and the time. Gives the bound."""
    arcs = relaxation.instance.arcs
    steps = int(np.clip(work / (len(arcs) / 2 + 3 * len(arcs.owner) + 5_000), *_STEPS))
    began = control.elapsed
    price_elements(relaxation, steps, control.within(0.8 * control.remaining))
    if len(arcs) <= _MOST_ARCS and control.remaining > (control.elapsed - began) / 4:
        steps = int(min(work / relaxation.step_work, _STEPS[1]))
        relaxation.improve(steps if steps >= 30 else 0, control, _ARC_STEP)
    return relaxation.instance.tighten(relaxation.bound)


def price_elements(relaxation: Lagrangian, steps: int, control: Control) -> None:
    """Take so many steps on the elements' prices, or fewer in the time, and price the arcs so."""
    instance = relaxation.instance
    arcs = relaxation.instance.arcs
    elements = len(arcs.owner)
    logits = len(arcs.owner) + len(arcs.sizes)
    parts = batches(len(arcs), ARCS_AT_ONCE)
    work = _Work(
        pieces=np.concatenate([np.array(arcs.pieces(rows), np.int32).T.copy() for rows in parts]),
        offsets=arcs.offsets.astype(np.int64),
        weight=instance.weight.astype(float),
        demand=arcs.demand.astype(float),
        logit=np.zeros(logits),
        momentum=np.zeros(logits),
        spread=np.full(logits, 0.01),
        price=np.zeros(elements),
        before=np.zeros(elements + 1),
        depth=np.zeros(elements + 1),
        net=np.zeros(len(instance) + 1),
        asleep=np.zeros(len(instance.capacity), np.int64),
        picked=np.zeros(len(instance), np.int64),
        use=np.zeros(2),
    )
    sizes = np.column_stack([instance.counted, instance.cost]).astype(float)
    capped = np.isfinite(relaxation.caps)
    opening = instance.group_cost.astype(float)
    each = sizes.mean(axis=0) + np.array([0, opening.mean()])
    _step(work, 0.0)
    for at in control.schedule(steps):
        length, smoothing = (first * (last / first) ** at for first, last in (_STEP, _SMOOTHING))
        width = smoothing * (float(relaxation.cap_prices @ each) or float(work.weight.mean()))
        _choose(relaxation.groups, work, sizes, opening, relaxation.cap_prices, width)
        _step(work, length)
        violation = work.use[capped] / np.maximum(relaxation.caps[capped], 1e-300) - 1
        relaxation.cap_prices[capped] *= np.exp(smoothing / 2 * np.clip(violation, -1, 1))
    relaxation.prices = np.maximum(arcs.holds(work.price), 0)
    # Any cover of a target pays for all of its elements, but for the rounding of the running sums.
    shared = np.bincount(arcs.owner, work.price * work.demand, len(work.weight))
    relaxation.target_profit[:] = np.maximum(work.weight - shared, 0) + 1e-14 * work.before[-1]
    relaxation.add_groups(np.zeros(len(arcs)))


@kernel
def _choose(
    groups: Groups, work: _Work, sizes: Array, opening: Array, cap_prices: Array, width: float
) -> None:
    """Take each group's best options, to a degree that rises smoothly with its profit."""
    net = work.net
    before = work.before
    pieces = work.pieces
    work.use[0] = work.use[1] = 0.0
    for group in range(len(opening)):
        work.asleep[group] -= 1
        if work.asleep[group] > 0:
            continue
        first = groups.first_option[group]
        last = groups.first_option[group + 1]
        for option in range(first, last + 1):
            net[option] = 0.0
        for arc in range(groups.start[first], groups.stop[last - 1]):
            paid = before[pieces[arc, 1]] - before[pieces[arc, 0]]
            paid += before[pieces[arc, 3]] - before[pieces[arc, 2]]
            net[groups.low[arc]] += paid
            net[groups.high[arc]] -= paid
        running = 0.0
        profit = -cap_prices[1] * opening[group]
        count = 0
        for option in range(first, last):
            running += net[option]
            net[option] = (
                running - cap_prices[0] * sizes[option, 0] - cap_prices[1] * sizes[option, 1]
            )
        while count < min(groups.capacity[group], last - first):
            best = first
            for option in range(first, last):
                best = option if net[option] > net[best] else best
            if count and net[best] <= 0:
                break
            profit = profit + net[best]
            net[best] = -np.inf
            work.picked[count] = best
            count += 1
        if profit < -_HOPELESS * width:
            work.asleep[group] = min(int(-profit / width / _HOPELESS * 3), _REST)
            continue
        share = 1 / (1 + math.exp(-profit / width))
        work.use[1] += share * opening[group]
        for k in range(count):
            option = work.picked[k]
            work.use[0] += share * sizes[option, 0]
            work.use[1] += share * sizes[option, 1]
            for arc in range(groups.start[option], groups.stop[option]):
                for end in range(4 if groups.high[arc] > option else 0):
                    work.depth[pieces[arc, end]] += -share if end % 2 else share


@kernel
def _step(work: _Work, length: float) -> None:
    """Move each target's weight toward its least covered elements, by exponentiated gradient."""
    elements = len(work.demand)
    running = 0.0
    for target in range(len(work.weight)):
        low = work.offsets[target]
        high = work.offsets[target + 1]
        own = elements + target
        kept = work.weight[target]
        mean = 0.0
        for element in range(low, high):
            running += work.depth[element]
            work.depth[element] = running / work.demand[element]
            price = work.price[element] * work.demand[element]
            mean = mean + price * work.depth[element]
            kept = kept - price
        mean = (mean + kept) / max(work.weight[target], 1e-300)
        top = -np.inf
        total = 0.0
        for k in range(low, high + 1):
            i = k if k < high else own
            slope = (work.depth[k] if k < high else 1.0) - mean
            work.momentum[i] += (1 - _MOMENTUM) * (slope - work.momentum[i]) + 1e-30
            work.spread[i] += (1 - _MEMORY) * (slope**2 + 1e-4 - work.spread[i])
            work.logit[i] -= length * work.momentum[i] / math.sqrt(work.spread[i])
            top = max(top, work.logit[i])
        for k in range(low, high + 1):
            i = k if k < high else own
            # The floor lets an element that was given up come back.
            work.logit[i] = max(work.logit[i] - top, -9.0)
            share = math.exp(work.logit[i])
            total += share
            if k < high:
                work.price[k] = share
        for element in range(low, high):
            work.price[element] *= work.weight[target] / total / work.demand[element]
            work.before[element + 1] = work.before[element] + work.price[element]
            work.depth[element] = 0.0
    work.depth[elements] = 0.0
