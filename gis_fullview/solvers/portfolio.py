"""The solvers `auto` and `search`: an algorithm portfolio.

Simulated annealing, recombination of an elite pool, and bounding take turns on worker threads, and
share one incumbent: the best solution so far. The kinds of run that have lately improved it get
more turns.

With a deadline, results are taken as they come. Without one, each task has a fixed amount of work
and results are taken in the order of the tasks, so the outcome depends on the seed alone.
"""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import count
from threading import Event

import numpy as np

from gis_fullview.solvers.bounds.element_prices import relax
from gis_fullview.solvers.bounds.knapsack import knapsack_bound
from gis_fullview.solvers.bounds.lagrangian import Lagrangian
from gis_fullview.solvers.bounds.prover import NODES, TINY, Prover
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.greedy import prune
from gis_fullview.solvers.instance import NOTHING, Instance, Selection, reaches
from gis_fullview.solvers.milp.branch_and_bound import progress_message, solve_exactly
from gis_fullview.solvers.search import recombination
from gis_fullview.solvers.search.annealing import SCHEDULES, Search
from gis_fullview.solvers.search.core import Core
from gis_fullview.solvers.search.neighbourhoods import anneal_neighbourhoods
from gis_fullview.support.arcs import Arcs
from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import announced
from gis_fullview.support.control import Control

Task = Callable[[], tuple[Array, float]]

# A merge takes this many pairs of option and element. What it finds, it finds early.
_MERGE_SIZE, _MERGE_SECONDS = 8_000, 3
# Work is counted in sight lines looked at, of which one core does about this many in a second.
_WORK_A_SECOND = 7e7
# With no deadline, the search does this much work for each camera, within these limits.
_WORK_PER_CAMERA, _FIXED_WORK = 1_800_000, (2e7, 1.6e10)
# The whole work would make about this many runs from nothing. Reheating takes a third as long.
_RUNS, _LEAST_RUN = 24, 1e6
# Past this many sight lines, a problem with many cameras is annealed by neighbourhoods.
_LARGE, _MANY = 400_000, 400
# The first runs try these shares of the temperature. Longer runs do better hot, so the hottest is
# taken that comes this near to the best.
_HEATS, _NEAR = (1.0, 0.6, 0.3), 0.985
_ELITE_SIZE = 5
# A task is made from the results before it, so with fixed work this cannot follow the cores.
_FIXED_TASKS_AT_ONCE = 6


def solve_portfolio(
    instance: Instance, method: SolverSettings, control: Control, start: Array
) -> Selection:
    """Search until the work or the time is spent, or the best choice is proved optimal."""
    portfolio = Portfolio(instance, method, control, start)
    if portfolio.exact and portfolio.tiny and not portfolio.proved:
        stage = control.part(0, 0, control.remaining / 2)
        portfolio.update_incumbent(*solve_exactly(instance, stage, start, method.seed, NODES))
    if not portfolio.proved:
        portfolio.work()
    return Selection(portfolio.incumbent, portfolio.value, max(portfolio.bound, portfolio.value))


class Portfolio:
    """The incumbent and the bound of one problem, and the tasks that improve them."""

    def __init__(
        self, instance: Instance, method: SolverSettings, control: Control, start: Array
    ) -> None:
        self.instance, self.method, self.control = instance, method, control
        self.seed, self.exact = method.seed, method.solver == "auto"  # which allows MILP steps
        self.incumbent, self.value, self.bound = (
            start,
            instance.value(start),
            knapsack_bound(instance),
        )
        self.prover = Prover(instance, self.exact, self.seed)
        self.tiny = self.prover.entries <= TINY
        self.elite_pool: deque[Array] = deque(maxlen=_ELITE_SIZE)
        self.done, self.heat = 0.0, 1.0
        # What each schedule has gained of late, and which one each pending task follows.
        self.credit, self.followed = np.zeros(len(SCHEDULES)), dict[Task, int]()
        # Workers report nothing, and stop when the portfolio does.
        self.workers = replace(control, progress=None, cancel=Event())

    @property
    def proved(self) -> bool:
        """Whether no better solution can exist."""
        return reaches(self.value, self.bound)

    @property
    def finished(self) -> bool:
        """Whether there is nothing left to search for."""
        return self.proved

    @property
    def _restarts(self) -> bool:
        """Whether runs may start from nothing, which would keep no camera of an earlier plan."""
        return (self.method.restarts and self.instance.min_kept <= 0) or not len(self.incumbent)

    def update_incumbent(self, chosen: Array, bound: float) -> None:
        """Take in a task's result."""
        self.bound = min(self.bound, self.instance.tighten(bound))
        if not len(chosen):
            return
        self.elite_pool.append(chosen)
        grace = replace(self.workers, cancel=Event(), deadline=self.workers.deadline + 0.3)
        best = recombination.cross(
            self.instance, prune(self.instance, chosen), self.incumbent, grace
        )
        self.incumbent, self.value = best, self.instance.value(best)

    def work(self) -> None:
        """Keep the threads busy with tasks."""
        control, allowed = self.control, self.control.remaining
        search = Search(self.instance)
        self._first_runs(search)
        tasks = self._tasks(search, allowed)
        at_once = control.threads if control.timed else _FIXED_TASKS_AT_ONCE
        pending: dict[Future[tuple[Array, float]], Task] = {}
        with ThreadPoolExecutor(control.threads) as threads:
            try:
                while not self.finished and not control.over():
                    while len(pending) < at_once and (task := next(tasks, None)):
                        pending[threads.submit(task)] = task
                    if not pending:
                        break
                    watched = list(pending)[: None if control.timed else 1]
                    for future in wait(watched, 0.1, FIRST_COMPLETED).done:
                        self._take(pending.pop(future), *future.result())
                    self._report(1 - control.remaining / allowed if control.timed else self.done)
            finally:
                self.workers.cancel.set()
            for future in pending if not self.finished else []:
                self.update_incumbent(*future.result())

    def _take(self, task: Task, chosen: Array, bound: float) -> None:
        """Take in a result, and credit its schedule if the incumbent is the better for it."""
        before = self.instance.max_count, self.instance.max_cost, self.value
        self.update_incumbent(chosen, bound)
        if (kind := self.followed.pop(task, None)) is not None:
            gained = before != (self.instance.max_count, self.instance.max_cost, self.value)
            self.credit[kind] += 0.3 * (
                gained / (3 if SCHEDULES[kind].restart else 1) - self.credit[kind]
            )

    def _report(self, done: float) -> None:
        bound = min(self.bound, self.prover.so_far)
        self.control.report(done, progress_message(self.value, self.instance.tighten(bound)))

    def _first_runs(self, search: Search) -> None:
        """Run briefly, to have a plan early and to learn how hot the search should be."""
        allowed, instance = self.control.remaining, self.instance
        with announced(self.control):
            _compile()
        if self.control.timed and allowed - self.control.remaining > max(allowed / 2, 1):
            self.control.warn(
                "Compiling took most of the `time_limit`. The next run will do better."
            )
        work = self._work(self.control.remaining) / _RUNS / (20 if self._large else 4)
        # However late it is, half a second buys a plan.
        seconds = max(self.control.remaining / (30 if self._large else 20), 0.5)

        def run(scale: float, start: Array) -> Array:
            brief = replace(self.control, progress=None, deadline=np.inf).part(0, 0, seconds)
            return search.run(instance, SCHEDULES[0], scale, start, work, [self.seed], brief)

        if not len(self.incumbent):
            guess = (self.bound - instance.base) / instance.likely_count / 3
            self.update_incumbent(run(guess, NOTHING), np.inf)
        if self._large or self.finished or self.control.over():
            return
        instance, start = self.instance, NOTHING if self._restarts else self.incumbent
        with ThreadPoolExecutor(self.control.threads) as threads:
            scales = [heat * self._scale() for heat in _HEATS]
            found = list(threads.map(partial(run, start=start), scales))
        # What matters is the lesser of what is covered and what is missed.
        values = np.array([instance.weight @ instance.covered(chosen) for chosen in found])
        margin = (1 - _NEAR) * min(values.max(), instance.weight.sum() - values.max())
        self.heat = _HEATS[int(np.argmax(values >= values.max() - margin))]
        for chosen in found:
            self.update_incumbent(chosen, np.inf)

    @property
    def _large(self) -> bool:
        return len(self.instance.arcs) > _LARGE and self.instance.likely_count > _MANY

    @cached_property
    def _core(self) -> Core | None:
        assert self.prover.settled
        return Core.of(self.instance, self.prover.settled)

    def _scale(self) -> float:
        """Give the weight that one camera covers."""
        gained = float(self.instance.weight @ self.instance.covered(self.incumbent))
        return (
            gained / len(self.incumbent) if gained else float(self.instance.softened.weight.mean())
        )

    def _work(self, seconds: float) -> float:
        """Give the work of the whole search."""
        breadth = np.sqrt(len(self.instance.arcs) / len(self.instance.capacity))
        fixed = np.clip(
            _WORK_PER_CAMERA * max(self.instance.likely_count, 30) * breadth, *_FIXED_WORK
        )
        fixed *= self.method.effort / (10 if self.tiny else 1)
        # However much time there is, more runs are of more use than very long ones.
        timed = min(max(seconds, 0.5) * self.control.threads * _WORK_A_SECOND, 10 * fixed)
        return float(timed if self.control.timed else fixed)

    def _tasks(self, search: Search, allowed: float) -> Iterator[Task]:
        """Deal out tasks, each made from what is known at that moment."""
        whole, rng = self._work(allowed), np.random.default_rng(self.seed)
        usable = np.array([self._restarts or not schedule.restart for schedule in SCHEDULES])
        for number in count():
            if self.done >= 1 and not self.control.timed:
                return
            # Runs from nothing find the broad shape of a plan, so they lead at first.
            late = 1 - self.control.remaining / allowed if self.control.timed else self.done
            prior = [
                0.2 * (1.3 - late) if each.restart else 0.2 * late + 0.02 for each in SCHEDULES
            ]
            odds = (self.credit + prior) * usable
            kind = int(rng.choice(len(odds), p=odds / odds.sum()))
            work = max(whole / _RUNS / (1 if SCHEDULES[kind].restart else 3), _LEAST_RUN)
            task = self._run(
                search, kind, work * rng.uniform(0.6, 1.4), number, self._slice(allowed / 3)
            )
            self.done, self.followed[task] = self.done + work / whole, kind
            yield task
            if number == 0 and self.method.prove:
                seconds = allowed * (0.4 if self._large else 0.9)
                yield self._bounding(whole / 12, self.workers.part(0, 0, seconds))
            if self.exact and number % 12 == 11 and not self._large:
                yield self._merge(number, self._slice(min(allowed / 12, _MERGE_SECONDS)))

    def _bounding(self, work: float, control: Control) -> Task:
        return partial(self.prover.prove, self.incumbent, work, control)

    def _slice(self, seconds: float) -> Control:
        """Give a task its time, stretching it where too little would be left for another."""
        left = self.workers.remaining
        return self.workers.part(0, 0, left if left < 1.4 * seconds else seconds)

    def _run(self, search: Search, kind: int, work: float, number: int, control: Control) -> Task:
        instance, best, seed = self.instance, self.incumbent, [self.seed, number]
        schedule, scale = SCHEDULES[kind], self.heat * self._scale()
        if self._large and len(best):
            # Short runs of all the neighbourhoods come before longer runs of some.
            each = max(work, _WORK_A_SECOND * 4) / len(best) * min(1 + number / 6, 3)
            hot = SCHEDULES[0] if number < 6 else schedule
            sweep = partial(anneal_neighbourhoods, search.layout, instance, hot, scale, best)
            return lambda: (
                sweep(each, each * len(best) / min(1 + number / 6, 3), seed, control),
                np.inf,
            )
        # With fixed work, the prices count only once their task's turn has come.
        priced = self.control.timed or number > _FIXED_TASKS_AT_ONCE
        if schedule.restart and priced and self.prover.settled and (core := self._core):
            scale = (1 + self.heat) / 2 * self._scale()
            return lambda: (core.run(schedule, scale, work / 2, seed, control), np.inf)
        start = NOTHING if schedule.restart else best
        return lambda: (search.run(instance, schedule, scale, start, work, seed, control), np.inf)

    def _merge(self, number: int, control: Control) -> Task:
        instance = self.instance
        best, pool, seed = (
            self.incumbent,
            np.concatenate([NOTHING, *self.elite_pool]),
            [self.seed, number],
        )
        return lambda: (
            recombination.merge(instance, best, pool, _MERGE_SIZE, seed, control),
            np.inf,
        )


@cache
def _compile() -> None:
    """Run every kernel on a problem of one option, so that none is compiled in mid-search."""
    one, first = np.ones(1, np.int64), np.zeros(1, np.int64)
    arcs = Arcs(one, *(array.astype(np.int32) for array in (first, first, one)))
    least = Instance(arcs, np.ones(1), first, one, first, np.zeros(1), one > 0, one, np.zeros(1))
    search = Search(least)
    search.run(least, SCHEDULES[0], 1.0, NOTHING, 0, [0], Control())
    anneal_neighbourhoods(search.layout, least, SCHEDULES[0], 1.0, first, 1, 1, [0], Control())
    relax(Lagrangian(least), 1e6, Control())
