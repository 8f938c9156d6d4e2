"""Annealing a problem one neighbourhood at a time, with the rest held.

A neighbourhood's data fits the processor's cache, which a whole city's does not. Each gets a little
more or less of the cap than it had, so the result may break the cap. Crossing it with the incumbent
then keeps the changes that pay, and so moves cameras from one neighbourhood to another.
"""

import numpy as np

from gis_fullview.solvers.instance import Instance
from gis_fullview.solvers.pruning import prune
from gis_fullview.solvers.search.annealing import Annealer, CoolingSchedule
from gis_fullview.solvers.search.bitmasks import Layout
from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import kernel
from gis_fullview.support.control import Control

# A neighbourhood has about this many cameras, and its share of the cap changes by about this much.
_CAMERAS = 100
_SHIFT = 0.1


def anneal_neighbourhoods(
    layout: Layout,
    instance: Instance,
    schedule: CoolingSchedule,
    scale: float,
    start: Array,
    work_per_camera: float,
    work: float,
    seed: list[int],
    control: Control,
) -> Array:
    """Anneal disjoint neighbourhoods until none is left, or the work or the time is spent."""
    rng = np.random.default_rng(seed)
    annealer = Annealer(layout)
    count = len(instance.capacity)
    by_cost = instance.spend(start) / max(instance.max_cost, 1e-300) > instance.count(start) / max(
        instance.max_count, 1
    )
    use = instance.spend if by_cost else instance.count
    each = use(start) / len(start)
    most = int(2 * _CAMERAS * count / len(start)) + 1
    done = np.zeros(count, bool)
    listed = np.empty(count, np.int64)
    annealer.move_to(start)
    while work > 0 and not done.all() and not control.over():
        # Where a neighbourhood has an end, it goes on with the next groups in the list.
        origins = np.flatnonzero(~done)
        origins = np.roll(origins, -rng.integers(len(origins)))
        seen = np.zeros(len(layout.target), bool)
        size = _grow(layout, annealer.state.used, origins, _CAMERAS, most, done, seen, listed)
        groups = listed[:size]
        chosen = annealer.chosen
        inside = np.isin(instance.group[chosen], groups)
        held = chosen[~inside]
        own = rng.permutation(chosen[inside])
        cameras = max(len(own), _CAMERAS * size / most)
        shift = max(rng.normal(0, _SHIFT * max(cameras, 8)), -len(own) / 2) * each
        capped = np.isfinite(instance.max_cost if by_cost else instance.max_count)
        cap = use(chosen) + (shift if by_cost else round(shift)) if capped else np.inf
        while len(own) and use(np.r_[held, own]) > cap:
            own = own[:-1]
        annealer.move_to(np.r_[held, own])
        spent = work_per_camera * cameras
        local = instance.capped(cap, by_cost)
        best = annealer.anneal(local, groups, schedule, scale, spent, rng, control)
        annealer.move_to(np.r_[held, best])
        work -= spent
    return prune(instance, annealer.chosen)


@kernel
def _grow(
    layout: Layout,
    used: Array,
    origins: Array,
    cameras: int,
    most: int,
    done: Array,
    seen: Array,
    groups: Array,
) -> int:
    """List groups breadth first, until they hold so many cameras or are `most`. Gives the count."""
    size = expanded = 0
    for origin in origins:
        if not done[origin]:
            groups[size] = origin
            done[origin] = True
            size = size + 1
            cameras = cameras - used[origin]
        while expanded < size:
            first = layout.first_option[groups[expanded]]
            last = layout.first_option[groups[expanded] + 1]
            expanded += 1
            for entry in range(layout.start[first], layout.stop[last - 1]):
                word = layout.word[entry]
                stop = 0 if seen[word] else layout.first_entry[word + 1]
                for k in range(layout.first_entry[word], stop):
                    group = layout.group[layout.low[layout.entries[k]]]
                    if not done[group]:
                        groups[size] = group
                        done[group] = True
                        size = size + 1
                        cameras = cameras - used[group]
                seen[word] = True
                if cameras <= 0 or size >= most:
                    return size
    return size
