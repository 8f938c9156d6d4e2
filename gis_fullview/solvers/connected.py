"""Connected facility location: choosing options whose sites must also be joined by trenches.

The problem without its trenches gives the bounds, and a first choice. Annealing then goes on with
each site priced for its way to the present trenches, and those prices are renewed as it goes. A
result counts only at its true cost.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from gis_fullview.errors import Cancelled, InputError
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.greedy import greedy
from gis_fullview.solvers.instance import NOTHING, Instance, reaches
from gis_fullview.solvers.pruning import prune, swap_for_cheaper
from gis_fullview.solvers.search.annealing import SCHEDULES, Annealer, CoolingSchedule
from gis_fullview.solvers.search.bitmasks import layout_of
from gis_fullview.solvers.search.strategy import WORK_A_SECOND, camera_worth
from gis_fullview.solvers.selection import Selection
from gis_fullview.solvers.trimming import drop_surplus, fit_caps
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.wording import amount

Solver = Callable[[Instance, Goal | None, SolverSettings, Control, Array], Selection]

# The problem without trenches gets one share of the time if their cost decides the answer, and the
# other if it only tells equal plans apart.
_BOUND_SHARE = 0.2
_COVERAGE_SHARE = 0.7
# With no deadline, runs go so many at a time, until so many in a row have gained nothing.
_AT_ONCE = 4
_PATIENCE = 40
_MOST_RUNS = 160
# A run does this much work for each camera and each arc of a site, and takes this share of the time
# at most.
_WORK = 12_000
_LEAST_WORK = 100_000
_RUN_SHARE = 1 / 16
# The odds that a run begins by digging toward a new site, by giving up a branch, or from nothing.
_ODDS = (0.3, 0.2, 0.1)
# A branch that is given up has at most so many cameras.
_BRANCH = 10
# A run digs toward its new site for this first share of its time.
_DIGGING = 0.3
# Once a goal is reached, a run tries to reach it for up to this share less.
_SAVING = 0.015
# An estimate may be too low, so a choice is trimmed to its true cost in up to so many rounds.
_TRIMMINGS = 20


class _Found(NamedTuple):
    chosen: Array
    value: float
    spend: float


def solve_connected(
    instance: Instance,
    goal: Goal | None,
    method: SolverSettings,
    control: Control,
    start: Array,
    solve_plain: Solver,
) -> Selection:
    """Solve a problem that has trenches. With no cap on cost, they only break ties."""
    plain = instance.without_connections()
    is_decisive = bool(goal) or np.isfinite(instance.max_cost)
    share = _BOUND_SHARE if is_decisive else _COVERAGE_SHARE
    stage = control.part(0, share, share * control.remaining)
    quicker = replace(method, effort=method.effort * (0.3 if is_decisive else 1))
    relaxed = solve_plain(plain, goal, quicker, stage, start)
    if not len(instance) or (goal and not reaches(relaxed.value, goal.weight)):
        return _within_budget(instance, relaxed, start)

    wanted = goal if is_decisive else Goal(relaxed.value, by_cost=True)
    search = _Search(instance, wanted, method, control.part(share, 1))
    best = search.run([start, relaxed.chosen])
    if wanted and not reaches(best.value, wanted.weight) and not wanted.or_nearest:
        _refuse(control)
    # Trenches only add to the cost, so each bound of the plain problem still holds.
    upper = plain.total if goal else relaxed.upper_bound
    return replace(
        relaxed, chosen=best.chosen, value=best.value, upper_bound=max(upper, best.value)
    )


def _within_budget(instance: Instance, found: Selection, start: Array) -> Selection:
    chosen = fit_caps(instance, found.chosen)
    chosen = chosen if instance.allows(chosen) else start
    return replace(found, chosen=chosen, value=instance.value(chosen))


def _refuse(control: Control) -> None:
    if control.cancel.is_set():
        raise Cancelled("Cancelled before any plan reached the share to cover.")
    raise InputError(
        "No plan was found that reaches `cover` within `budget`, once its trenches are paid for. "
        f"Lower `cover`, or raise `budget`{' or `time_limit`' if control.timed else ''}."
    )


class _Search:
    """Runs of annealing, each from the best choice so far."""

    def __init__(
        self, instance: Instance, goal: Goal | None, method: SolverSettings, control: Control
    ) -> None:
        self.instance = instance
        self.goal = goal
        self.method = method
        self.control = control
        self.allowed = control.remaining
        seen = instance.option_sums(instance.softened.weight[instance.arcs.target])
        promise = np.where(instance.counted, seen.clip(0), 0) ** 2 + 1e-12
        self.promise = promise / promise.sum()

    def run(self, starts: list[Array]) -> _Found:
        """Improve on the best of some choices, of which the first must keep the caps."""
        control = self.control
        rng = np.random.default_rng(self.method.seed)
        found = [self._judged(starts[0]), *(self._finished(each, rng) for each in starts)]
        best = max(found, key=self._merit)
        at_once = 2 * control.threads if control.timed else _AT_ONCE
        fruitless = 0
        with ThreadPoolExecutor(control.threads) as threads:
            for first in count(0, at_once):
                if control.over() or self._has_ended(first, fruitless, best):
                    break
                numbers = range(first, first + at_once)
                results = threads.map(self._anneal, [best] * at_once, numbers)
                # An equal choice takes over, so that the search can drift.
                newest = max([*results, best], key=self._merit)
                fruitless = 0 if self._merit(newest) > self._merit(best) else fruitless + at_once
                best = newest
                done = 1 - control.remaining / self.allowed if control.timed else first / _MOST_RUNS
                text = f"Covered {amount(round(best.value, 1))} for {amount(round(best.spend))}"
                control.report(done, text)
        return best

    def _has_ended(self, runs: int, fruitless: int, best: _Found) -> bool:
        is_free = self.goal and reaches(best.value, self.goal.weight) and not best.spend
        if self.method.solver == "greedy" or is_free:
            return True
        if self.control.timed:
            return fruitless > 50 * _PATIENCE
        effort = self.method.effort
        return runs >= effort * _MOST_RUNS or fruitless >= effort * _PATIENCE

    def _merit(self, found: _Found) -> tuple[float, ...]:
        if not self.instance.allows(found.chosen):
            return (False,)
        if self.goal and reaches(found.value, self.goal.weight):
            return True, True, -found.spend
        return True, False, found.value, -found.spend

    def _judged(self, chosen: Array) -> _Found:
        return _Found(chosen, self.instance.value(chosen), self.instance.spend(chosen))

    def _anneal(self, best: _Found, number: int) -> _Found:
        instance = self.instance
        rng = np.random.default_rng([self.method.seed, number])
        cap = instance.max_cost
        if self.goal and reaches(best.value, self.goal.weight):
            cap = best.spend * (1 - rng.uniform(0, _SAVING))
        capped = instance.capped(cap, by_cost=True)
        start, toward, schedule = self._beginning(best.chosen, rng)
        assert instance.connections
        estimator = instance.connections.estimator(rng)

        def priced(chosen: Array, at: float) -> Instance:
            held = toward if at < _DIGGING else NOTHING
            # Toward the end, more of the sites are charged for their own branches.
            return capped.priced(estimator, chosen, held, 0.5 if at < 0.9 else 0.2)

        start = fit_caps(priced(start, 0), start)
        cameras = max(len(best.chosen), 4)
        work = max(
            _WORK * cameras * len(instance.arcs) ** 0.5 / len(instance.capacity) ** 0.5, _LEAST_WORK
        )
        stage = self.control.without_progress().within(self.allowed * _RUN_SHARE * 2)
        work = min(work * rng.uniform(0.5, 1.5), self.allowed * _RUN_SHARE * WORK_A_SECOND)
        annealer = Annealer(layout_of(instance))
        annealer.move_to(start)
        groups = np.arange(len(instance.capacity))
        scale = camera_worth(instance, best.chosen) * rng.uniform(0.3, 1)
        chosen = annealer.anneal(capped, groups, schedule, scale, work, rng, stage, priced)
        return self._finished(chosen, rng)

    def _beginning(
        self, best: Array, rng: np.random.Generator
    ) -> tuple[Array, Array, CoolingSchedule]:
        """Give a run its start, some options to dig toward for a while, and its schedule."""
        instance = self.instance
        digs, gives_up, restarts = rng.random(3) < _ODDS
        schedule = SCHEDULES[rng.integers(1, len(SCHEDULES))]
        if restarts and self.method.restarts and instance.min_kept <= 0:
            return NOTHING, rng.choice(len(instance), rng.integers(4), p=self.promise), SCHEDULES[0]
        if gives_up and len(best):
            assert instance.connections and instance.place is not None
            xy = instance.connections.xy[instance.place[best]]
            apart = np.hypot(*(xy - xy[rng.integers(len(xy))]).T)
            near = apart <= np.sort(apart)[rng.integers(min(len(xy), _BRANCH))]
            best = best[~near | (instance.keep[best] & (instance.min_kept > 0))]
        return best, rng.choice(len(instance), int(digs), p=self.promise), schedule

    def _finished(self, chosen: Array, rng: np.random.Generator) -> _Found:
        """Bring a choice within the caps at its true cost, and then add what more fits."""
        instance = self.instance
        assert instance.connections
        estimator = instance.connections.estimator(rng)
        chosen = swap_for_cheaper(instance, prune(instance, chosen))
        is_short = self.goal and not reaches(instance.value(chosen), self.goal.weight)
        if self.goal and not is_short:
            chosen = drop_surplus(instance.priced(estimator, chosen, NOTHING, 0), chosen, self.goal)
        error = 0.0
        found = self._judged(chosen)
        for _ in range(_TRIMMINGS):
            if instance.allows(found.chosen):
                break
            error += 1e-9 * instance.max_cost
            priced = instance.priced_around(found.chosen, estimator)
            priced = priced.capped(priced.max_cost - error, by_cost=True)
            found = self._judged(prune(instance, fit_caps(priced, found.chosen)))
        if self.goal and reaches(found.value, self.goal.weight):
            return found
        priced = instance.priced(estimator, found.chosen, NOTHING, 1)
        grown = greedy(priced, self.control.to_completion(), found.chosen, self.goal)
        return max(found, self._judged(grown), key=self._merit)
