"""Covering every target: row-weighting searches side by side, and a Lagrangian lower bound."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from threading import Event

import numpy as np

from gis_fullview.solvers.configuration import FIXED_TASKS, SolverSettings
from gis_fullview.solvers.cover import row_weighting
from gis_fullview.solvers.cover.lower_bound import cover_bound
from gis_fullview.solvers.cover.row_weighting import BEST, BEST_SIZE
from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.instance import NOTHING, Instance, reaches
from gis_fullview.solvers.milp.model import entries, incidence
from gis_fullview.solvers.pruning import prune
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

# The search lists every pair of option and element, which takes about 40 bytes.
_MOST_ENTRIES = 20_000_000
# With no deadline, each search does this much work for each entry, within these limits.
_WORK_PER_ENTRY = 1_000
_FIXED_WORK = (2.5e5, 1e9)
_WORK_PER_STAGE = 10_000_000
_FEW_OPTIONS = 8
_BOUND_STEPS = (200, 2_000)


def is_whole(instance: Instance, goal: Goal) -> bool:
    """Tell whether a goal takes every target, in a problem that suits this method."""
    optional = instance.weight[instance.penalty == 0]
    return (
        not instance.keep.any()
        and not reaches(instance.total - optional.min(initial=np.inf), goal.weight)
        and entries(instance) <= _MOST_ENTRIES
    )


def cover_whole(
    instance: Instance, goal: Goal, method: SolverSettings, control: Control, start: Array
) -> tuple[Array, float]:
    """Improve on a choice that need not be a cover. Gives the best cover, or it, and a bound."""
    rows = incidence(instance)
    size = entries(instance)
    matrix = row_weighting.lay_out(instance, rows, goal, start)
    is_cover = reaches(instance.value(start), goal.weight)
    ceiling = goal.objective(instance, start) if is_cover else np.inf
    count = control.threads if control.timed else FIXED_TASKS
    seeds = ([method.seed, number] for number in range(count))
    states = [row_weighting.new_state(matrix, start, ceiling, seed) for seed in seeds]
    work = method.effort * float(np.clip(_WORK_PER_ENTRY * size, *_FIXED_WORK))
    workers = replace(control, progress=None, cancel=Event())
    allowed = control.remaining

    def bound() -> float:
        steps = int(np.clip(2 * work / size, *_BOUND_STEPS))
        stage = workers.within(allowed / 3)
        return goal.round_up(instance, cover_bound(instance, rows, goal, steps, stage))

    def searching(number: int, state: row_weighting.State) -> Callable[[], None]:
        # Where elements have few options, single moves may do better, and so get half the runs.
        is_single = number % 2 and size < _FEW_OPTIONS * rows.shape[0]
        own = matrix._replace(paired=matrix.paired and not is_single)

        def run() -> None:
            done = 0
            stage = int(min(work, _WORK_PER_STAGE))
            while (control.timed or done < work) and not workers.over():
                row_weighting.search(own, state, NOTHING, stage)
                done += stage

        return run

    with ThreadPoolExecutor(control.threads) as threads:
        bounding = threads.submit(bound if method.prove else float)
        searches = [threads.submit(searching(*each)) for each in enumerate(states)]
        try:
            while wait(searches, 0.1).not_done and not control.cancel.is_set():
                best = min(state.sums[BEST] for state in states)
                # With no deadline, stopping early would make the plan depend on the threads.
                if control.timed and bounding.done() and reaches(bounding.result(), best):
                    break
                done = 1 - control.remaining / allowed if control.timed else 0.5
                control.report(done, goal.progress(best))
        finally:
            if control.timed or control.cancel.is_set() or not all(s.done() for s in searches):
                workers.cancel.set()
        lower = bounding.result()
    for search in searches:
        search.result()
    state = min(states, key=lambda state: state.sums[BEST])
    found = prune(instance, state.best[: state.sizes[BEST_SIZE]])
    return found if state.sums[BEST] < ceiling and instance.allows(found) else start, lower
