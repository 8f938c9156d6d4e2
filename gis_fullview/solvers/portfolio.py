"""The solvers `auto` and `search`: an algorithm portfolio.

Simulated annealing, recombination, and bounding take turns on worker threads, and
share one incumbent: the best solution so far.

With a deadline, results are taken as they come. Without one, each task has a fixed amount of work
and results are taken in the order of the tasks, so the outcome depends on the seed alone.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from itertools import count, islice
from threading import Event
from typing import NamedTuple

import numpy as np

from gis_fullview.solvers.bounds.element_prices import price_elements
from gis_fullview.solvers.bounds.knapsack import knapsack_bound
from gis_fullview.solvers.bounds.lagrangian import Lagrangian
from gis_fullview.solvers.bounds.prover import NODES, TINY, Prover
from gis_fullview.solvers.configuration import FIXED_TASKS, SolverSettings
from gis_fullview.solvers.greedy import greedy
from gis_fullview.solvers.instance import NOTHING, Instance, reaches
from gis_fullview.solvers.milp.branch_and_bound import progress_message, solve_exactly
from gis_fullview.solvers.pruning import prune
from gis_fullview.solvers.search import recombination
from gis_fullview.solvers.search.annealing import SCHEDULES
from gis_fullview.solvers.search.core import Core, has_core
from gis_fullview.solvers.search.strategy import (
    WORK_A_SECOND,
    Choice,
    Kind,
    Run,
    Strategy,
    camera_worth,
    is_large,
)
from gis_fullview.solvers.search.temperature import TRIAL_FACTORS
from gis_fullview.solvers.selection import Selection
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

# A task gives a choice, which may be empty, and a bound, which may be infinite.
Task = Callable[[], tuple[Array, float]]
# The tasks that are under way, each with the choice of run if it is one.
_Pending = dict[Future[tuple[Array, float]], Choice | None]

# With no deadline, the search does this much work for each camera, within these limits.
_WORK_PER_CAMERA = 1_800_000
_FIXED_WORK = (2e7, 1.6e10)
# The whole work would make about this many runs from nothing, each of at least this much.
_RUNS = 24
_LEAST_RUN = 1e6
# With no deadline, a search for so many cameras bears with at least so many fruitless runs.
_PATIENCE = ((10, 100), (3, 10))
# A run that ends below this share of the incumbent shows that the problem is rugged, and not that
# the best has been found. So it counts for only so much of a fruitless run.
_LEVEL_WITH = 0.995
_INCONCLUSIVE = 0.2
# The first prices take so many steps, and are worth finding for this much work on each sight line.
_PRICE_STEPS = 60
_WORK_TO_PRICE = 100
# Bounding takes this share of the work.
_BOUND_WORK = 1 / 12
# Recombining the last results may run this many seconds past the deadline.
_GRACE = 0.3


class _Shares(NamedTuple):
    """How the work and the time are shared out."""

    first_work: float  # for each of the first runs
    first_time: float
    bound_time: float


_ANNEALED_WHOLE = _Shares(first_work=1 / 96, first_time=1 / 20, bound_time=0.9)
_ANNEALED_IN_PARTS = _Shares(first_work=1 / 480, first_time=1 / 30, bound_time=0.4)


def solve_portfolio(
    instance: Instance, method: SolverSettings, control: Control, start: Array
) -> Selection:
    """Search until the work or the time is spent, or the best choice is proved optimal."""
    first = greedy(instance, control, start)
    portfolio = Portfolio(instance, method, control, max(start, first, key=instance.value))
    if portfolio.exact and portfolio.tiny and not portfolio.proved:
        stage = control.within(control.remaining / 2)
        found = solve_exactly(instance, stage, portfolio.incumbent, method.seed, NODES)
        portfolio.update_incumbent(*found)
    if not (portfolio.finished or control.over()):
        portfolio.work()
    return Selection(
        chosen=portfolio.incumbent,
        value=portfolio.value,
        upper_bound=max(portfolio.bound, portfolio.value),
    )


class Portfolio:
    """The incumbent and the bound of one problem, and the tasks that improve them."""

    def __init__(
        self, instance: Instance, method: SolverSettings, control: Control, start: Array
    ) -> None:
        self.instance = instance
        self.method = method
        self.control = control
        self.seed = method.seed
        self.exact = method.solver == "auto"  # which allows MILP steps
        self.incumbent = start
        self.value = instance.value(start)
        self.bound = knapsack_bound(instance)
        self.prover = Prover(instance, self.exact, self.seed)
        self.tiny = self.prover.entries <= TINY
        self.done = 0.0  # the share of the fixed work that has been dealt out
        # The runs that have ended, and those since the last gain. A reheating is a share of one.
        self.ended = self.fruitless = 0.0
        # Workers report nothing, and stop when the portfolio does.
        self.workers = replace(control, progress=None, cancel=Event())

    @property
    def large(self) -> bool:
        """Whether the problem is annealed by neighbourhoods, under the caps that are in force."""
        return is_large(self.instance)

    @property
    def proved(self) -> bool:
        """Whether no better solution can exist."""
        return reaches(self.value, self.bound)

    @property
    def finished(self) -> bool:
        """Whether there is nothing left to search for."""
        return self.proved or self.value >= self.method.enough

    @property
    def _restarts(self) -> bool:
        """Whether runs may start from nothing, which would keep no camera of an earlier plan."""
        if not len(self.incumbent):
            return True
        return self.method.restarts and self.instance.min_kept <= 0

    @property
    def _shares(self) -> _Shares:
        return _ANNEALED_IN_PARTS if self.large else _ANNEALED_WHOLE

    def update_incumbent(self, chosen: Array, bound: float) -> None:
        """Take in a task's result."""
        self.bound = min(self.bound, self.instance.tighten(bound))
        if not len(chosen):
            return
        chosen = prune(self.instance, chosen)
        self.incumbent = recombination.cross(self.instance, chosen, self.incumbent, self._grace)
        self.value = self.instance.value(self.incumbent)

    def work(self) -> None:
        """Keep the threads busy with tasks."""
        control = self.control
        allowed = self.control.remaining
        at_once = control.threads if control.timed else FIXED_TASKS
        pending: _Pending = {}
        with ThreadPoolExecutor(control.threads) as threads:
            try:
                strategy = self._first_runs(threads)
                tasks = self._tasks(strategy, allowed)
                while not self.finished and not control.over():
                    for task, choice in islice(tasks, at_once - len(pending)):
                        pending[threads.submit(task)] = choice
                    if not pending or (self._has_stalled and None not in pending.values()):
                        break
                    self._collect(pending, strategy)
                    self._report(self._progress(allowed))
            finally:
                self.workers.cancel.set()
            if not (self.finished or self._has_stalled):
                for future in pending:
                    self.update_incumbent(*future.result())

    def _collect(self, pending: _Pending, strategy: Strategy) -> None:
        """Wait a moment for tasks to end, and take in their results."""
        watched = list(pending)
        if not self.control.timed:
            watched = watched[:1]
        for future in wait(watched, 0.1, FIRST_COMPLETED).done:
            before = self._standing
            chosen, bound = future.result()
            self.update_incumbent(chosen, bound)
            if choice := pending.pop(future):
                improved = self._standing != before
                value = self.instance.value(chosen)
                strategy.reward(choice, value, improved)
                self._count_run(choice.kind, value, improved)

    def _count_run(self, kind: Kind, value: float, improved: bool) -> None:
        """Note how much a run says about whether more search is of use."""
        base = self.instance.base
        is_level = value - base >= _LEVEL_WITH * (self.value - base)
        evidence = kind.work if is_level else kind.work * _INCONCLUSIVE
        self.ended += evidence
        self.fruitless = 0 if improved else self.fruitless + evidence

    @property
    def _has_stalled(self) -> bool:
        """Whether the runs since the last gain outweigh those before it."""
        patience = np.interp(self.instance.likely_count, *_PATIENCE)
        stalled = self.fruitless >= max(patience, self.ended - self.fruitless)
        return bool(stalled) and not self.control.timed

    @property
    def _grace(self) -> Control:
        return replace(self.workers, cancel=Event(), deadline=self.workers.deadline + _GRACE)

    @property
    def _standing(self) -> tuple[float, float, float]:
        """The caps and the incumbent's value, of which one changes with each improvement."""
        return self.instance.max_count, self.instance.max_cost, self.value

    def _progress(self, allowed: float) -> float:
        if self.control.timed:
            return 1 - self.control.remaining / allowed
        return self.done

    def _report(self, done: float) -> None:
        bound = min(self.bound, self.prover.so_far)
        self.control.report(done, progress_message(self.value, self.instance.tighten(bound)))

    def _first_runs(self, threads: ThreadPoolExecutor) -> Strategy:
        """Find any core, and run briefly to learn how hot the search should be."""
        control = self.control
        whole = self._work(control.remaining)
        core = None
        if self._has_core and whole > _WORK_TO_PRICE * len(self.instance.arcs):
            core = threads.submit(self._first_core, self.instance)
        strategy = Strategy(self.instance, self.seed)
        work = whole * self._shares.first_work
        seconds = control.remaining * self._shares.first_time
        strategy.core = core.result() if core else None

        def trial(scale: float, start: Array) -> Run:
            brief = control.without_progress().within(seconds)
            kind = Kind(SCHEDULES[0], core is not None)
            return strategy.anneal(self.instance, kind, scale, start, work, 0, brief)

        if not (self.large or self.finished or control.over()):
            self._learn_temperature(strategy, trial, threads)
        return strategy

    def _learn_temperature(
        self, strategy: Strategy, trial: Callable[[float, Array], Run], threads: ThreadPoolExecutor
    ) -> None:
        """Make a trial run at each of a few temperatures."""
        start = NOTHING if self._restarts else self.incumbent
        if strategy.core:
            strategy.core = strategy.core.holding(start)
        scale = camera_worth(self.instance, self.incumbent)
        found = list(threads.map(lambda f: trial(f * scale, start)(), TRIAL_FACTORS))
        weight = self.instance.weight
        covered = np.array([weight @ self.instance.covered(chosen) for chosen in found])
        strategy.temperature.guess(covered, weight.sum())
        for chosen in found:
            self.update_incumbent(chosen, np.inf)

    @property
    def _has_core(self) -> bool:
        return not self.large and has_core(self.instance)

    def _first_core(self, instance: Instance) -> Core:
        """Find a core from rough prices, long before the bound's own have settled."""
        relaxation = Lagrangian(instance.softened)
        stage = self.control.without_progress().within(self.control.remaining / 4)
        price_elements(relaxation, _PRICE_STEPS, stage)
        return Core.of(instance, relaxation)

    def _work(self, seconds: float) -> float:
        """Give the work of the whole search."""
        breadth = np.sqrt(len(self.instance.arcs) / len(self.instance.capacity))
        # A few cameras still have many sites to choose from, unless they can only be aimed.
        cameras = max(self.instance.likely_count, min(30, len(self.instance.capacity) / 6))
        fixed = float(np.clip(_WORK_PER_CAMERA * cameras * breadth, *_FIXED_WORK))
        fixed *= self.method.effort / (10 if self.tiny else 1)
        if not self.control.timed:
            return fixed
        affordable = max(seconds, 0.5) * self.control.threads * WORK_A_SECOND
        # However much time there is, more runs are of more use than very long ones.
        return min(affordable, 10 * fixed)

    def _tasks(self, strategy: Strategy, allowed: float) -> Iterator[tuple[Task, Choice | None]]:
        """Deal out tasks, each made from what is known at that moment, with its choice of run."""
        whole = self._work(allowed)
        timed = self.control.timed
        repriced = False
        for number in count():
            if (self.done >= 1 and not timed) or self._has_stalled:
                return
            # With fixed work, the bound's prices count only once their task's turn has come.
            settled = self.prover.settled if timed or number > FIXED_TASKS else None
            if settled and self._has_core and not repriced:
                strategy.core = Core.of(self.instance, settled)
                repriced = True
            choice = strategy.choose(self._progress(allowed), self._restarts)
            work = max(whole / _RUNS * choice.kind.work, _LEAST_RUN)
            self.done += work / whole
            work = work * strategy.rng.uniform(0.6, 1.4)
            stage = self._slice(allowed / 3)
            run = strategy.next_run(self.instance, choice, self.incumbent, work, number + 1, stage)
            yield partial(_unbounded, run), choice
            if number == 0 and self.method.prove:
                stage = self.workers.within(allowed * self._shares.bound_time)
                yield self._bounding(whole * _BOUND_WORK, stage), None

    def _bounding(self, work: float, control: Control) -> Task:
        # With fixed work, the task must not depend on when it is run.
        fixed = self.incumbent
        return partial(
            self.prover.prove, lambda: self.incumbent if control.timed else fixed, work, control
        )

    def _slice(self, seconds: float) -> Control:
        """Give a task its time, stretching it where too little would be left for another."""
        left = self.workers.remaining
        return self.workers.within(left if left < 1.4 * seconds else seconds)


def _unbounded(run: Run) -> tuple[Array, float]:
    return run(), np.inf
