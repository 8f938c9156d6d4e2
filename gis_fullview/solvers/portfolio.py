"""The solvers `auto` and `search`: an algorithm portfolio.

Simulated annealing, recombination of an elite pool, and bounding take turns on worker threads, and
share one incumbent: the best solution so far.

With a deadline, results are taken as they come. Without one, each task has a fixed amount of work
and results are taken in the order of the tasks, so the outcome depends on the seed alone.
"""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import cache, partial
from itertools import count
from threading import Event

import numpy as np

from gis_fullview.solvers.bounds.knapsack import knapsack_bound
from gis_fullview.solvers.bounds.lagrangian import Lagrangian
from gis_fullview.solvers.bounds.prover import NODES, TINY, Prover
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.greedy import prune
from gis_fullview.solvers.instance import NOTHING, Instance, Selection, reaches
from gis_fullview.solvers.milp.branch_and_bound import progress_message, solve_exactly
from gis_fullview.solvers.search import recombination
from gis_fullview.solvers.search.annealing import SCHEDULES, CoolingSchedule, Search
from gis_fullview.support.arcs import Arcs
from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import announced
from gis_fullview.support.control import Control

Task = Callable[[], tuple[Array, float]]

# A merge takes this many pairs of option and element. What it finds, it finds early.
_MERGE_SIZE, _MERGE_SECONDS = 8_000, 3
# Work is counted in sight lines looked at: about 60 million a second on one core.
_WORK_PER_CAMERA = 250_000
_RUN_WORK = (3e6, 4e9)
_RUNS = (4, 7)
_ELITE_SIZE = 5
# A task is made from the results before it, so with fixed work this cannot follow the cores.
_FIXED_TASKS_AT_ONCE = 3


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
        self.done = 0.0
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
        if not len(chosen) or not self.instance.allows(chosen):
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
        self._first_run(search)
        tasks = self._tasks(search, allowed)
        at_once = control.threads if control.timed else _FIXED_TASKS_AT_ONCE
        pending: list[Future[tuple[Array, float]]] = []
        with ThreadPoolExecutor(control.threads) as threads:
            try:
                while not self.finished and not control.over():
                    while len(pending) < at_once and (task := next(tasks, None)):
                        pending.append(threads.submit(task))
                    if not pending:
                        break
                    watched = pending if control.timed else pending[:1]
                    for future in wait(watched, 0.1, FIRST_COMPLETED).done:
                        pending.remove(future)
                        self.update_incumbent(*future.result())
                    self._report(1 - control.remaining / allowed if control.timed else self.done)
            finally:
                self.workers.cancel.set()
            for future in pending if not self.finished else []:
                self.update_incumbent(*future.result())

    def _report(self, done: float) -> None:
        bound = min(self.bound, self.prover.so_far)
        self.control.report(done, progress_message(self.value, self.instance.tighten(bound)))

    def _first_run(self, search: Search) -> None:
        """Run briefly, to have a plan early and to learn what one camera is worth."""
        instance = self.instance
        allowed = self.control.remaining
        with announced(self.control):
            _compile()
        if self.control.timed and allowed - self.control.remaining > max(allowed / 2, 1):
            self.control.warn(
                "Compiling took most of the `time_limit`. The next run will do better."
            )
        if not self._restarts:
            return
        guess = (self.bound - instance.base) / self.instance.likely_count / 2
        # However late it is, half a second buys a plan.
        seconds = max(self.control.remaining / 12, 0.5)
        brief = replace(self.control, deadline=np.inf).part(0, 0, seconds)
        self.update_incumbent(
            search.run(
                instance, SCHEDULES[1], guess, NOTHING, self._run_work() / 12, [self.seed], brief
            ),
            np.inf,
        )

    def _run_work(self) -> float:
        breadth = np.sqrt(len(self.instance.arcs) / len(self.instance.capacity))
        return float(
            np.clip(_WORK_PER_CAMERA * max(self.instance.likely_count, 30) * breadth, *_RUN_WORK)
        )

    def _tasks(self, search: Search, allowed: float) -> Iterator[Task]:
        """Deal out tasks, each made from what is known at that moment."""
        effort, schedules = self.method.effort, self._schedules()
        work = self._run_work() * (1 if self.control.timed else effort)
        work /= 10 if self.tiny else 1
        runs = int(np.clip(np.sqrt(1e10 * effort / self._run_work()), *_RUNS))
        for number in count() if self.control.timed else range(runs):
            self.done = number / (runs + 2)
            schedule = schedules[number % len(schedules)]
            yield self._run(search, schedule, work, number, self._slice(allowed / 4))
            if number == 0 and self.method.prove:
                yield partial(
                    self.prover.prove,
                    self.incumbent,
                    work * runs,
                    self.workers.part(0, 0, 0.9 * allowed),
                )
            if self.exact and number % 3 == 0 and number:
                yield self._merge(number, self._slice(min(allowed / 6, _MERGE_SECONDS)))

    def _schedules(self) -> list[CoolingSchedule]:
        restarts = self._restarts
        return [schedule for schedule in SCHEDULES if restarts or not schedule.restart]

    def _slice(self, seconds: float) -> Control:
        """Give a task its time, stretching it where too little would be left for another."""
        left = self.workers.remaining
        return self.workers.part(0, 0, left if left < 1.4 * seconds else seconds)

    def _run(
        self, search: Search, schedule: CoolingSchedule, work: float, number: int, control: Control
    ) -> Task:
        instance = self.instance
        gained = float(instance.weight @ instance.covered(self.incumbent))
        scale = gained / len(self.incumbent) if gained else float(instance.softened.weight.mean())
        start, seed = NOTHING if schedule.restart else self.incumbent, [self.seed, number]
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
    Search(least).run(least, SCHEDULES[0], 1.0, NOTHING, 0, [0], Control())
    Lagrangian(least).improve(1, Control())
