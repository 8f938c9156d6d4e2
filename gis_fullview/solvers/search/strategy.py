"""Deciding each annealing run: its schedule, its temperature, and the options that it may use.

This is adaptive operator selection. The kinds of run that have lately improved the incumbent are
chosen more often.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from gis_fullview.solvers.instance import NOTHING, Instance
from gis_fullview.solvers.search.annealing import SCHEDULES, CoolingSchedule, Search
from gis_fullview.solvers.search.core import Core
from gis_fullview.solvers.search.neighbourhoods import anneal_neighbourhoods
from gis_fullview.solvers.search.temperature import Temperature
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

Run = Callable[[], Array]

# Work is counted in sight lines looked at, of which one core does about this many in a second.
WORK_A_SECOND = 7e7
# A reheating takes this share of the work of a run from nothing.
_REHEATING_WORK = 1 / 3
# Past this many sight lines, a problem with many cameras is annealed by neighbourhoods.
_LARGE = 400_000
_MANY = 400
# So many sweeps of the neighbourhoods are hot, and later ones are up to so many times as long.
_HOT_SWEEPS = 6
_LONGEST_SWEEP = 3
_LEAST_SWEEP_WORK = 4 * WORK_A_SECOND
# A result has this weight in the average reward of its kind of run.
_LEARNING_RATE = 0.3
# The odds that a kind has with no reward, at the start and at the end. Runs from nothing find the
# broad shape of a plan, so they lead at first.
_RESTART_ODDS = (1.5, 0.0)
_REHEATING_ODDS = (0.02, 0.22)
# Where there is a core, reheating the whole problem has this share of those odds.
_WHOLE_ODDS = 0.25


class Kind(NamedTuple):
    """A kind of run."""

    schedule: CoolingSchedule
    in_core: bool

    @property
    def work(self) -> float:
        """Its work, as a share of that of a run from nothing."""
        return 1 if self.schedule.restart else _REHEATING_WORK


class Choice(NamedTuple):
    """A kind of run, and its share of the usual temperature."""

    kind: Kind
    factor: float


def is_large(instance: Instance) -> bool:
    """Tell whether a problem is annealed one neighbourhood at a time."""
    return bool(len(instance.arcs) > _LARGE and instance.likely_count > _MANY)


class Strategy:
    """What the search has learnt about one problem."""

    def __init__(self, instance: Instance, seed: int) -> None:
        self.search = Search(instance)
        self.seed = seed
        self.rng = np.random.default_rng(seed)
        self.core: Core | None = None
        self.temperature = Temperature()
        self.rewards = {Kind(each, core): 0.0 for each in SCHEDULES for core in (False, True)}

    def choose(self, progress: float, restarts: bool) -> Choice:
        """Draw the next run's kind and temperature, given how much of the search is done."""

        def odds(kind: Kind) -> float:
            restart = kind.schedule.restart
            outside = self.core and not kind.in_core
            if (kind.in_core and not self.core) or (restart and (outside or not restarts)):
                return 0.0
            prior = np.interp(progress, (0, 1), _RESTART_ODDS if restart else _REHEATING_ODDS)
            return self.rewards[kind] + float(prior) * (_WHOLE_ODDS if outside else 1)

        kinds = list(self.rewards)
        weights = np.array([odds(kind) for kind in kinds])
        kind = kinds[self.rng.choice(len(kinds), p=weights / weights.sum())]
        if kind.schedule.restart:
            return Choice(kind, self.temperature.explore(self.rng))
        return Choice(kind, self.temperature.factor)

    def reward(self, choice: Choice, value: float, improved: bool) -> None:
        """Note how a run did. One from nothing earns less for an improvement, for its work."""
        kind = choice.kind
        if kind.schedule.restart:
            self.temperature.learn(choice.factor, value)
        reward = improved * (_REHEATING_WORK if kind.schedule.restart else 1)
        self.rewards[kind] += _LEARNING_RATE * (reward - self.rewards[kind])

    def anneal(
        self,
        instance: Instance,
        kind: Kind,
        scale: float,
        start: Array,
        work: float,
        number: int,
        control: Control,
    ) -> Run:
        """Make one run, which any thread may then carry out."""
        search: Search | Core = self.search
        if kind.in_core and self.core:
            search = self.core = self.core.holding(start)
        seed = [self.seed, number]
        return partial(search.run, instance, kind.schedule, scale, start, work, seed, control)

    def next_run(
        self,
        instance: Instance,
        choice: Choice,
        incumbent: Array,
        work: float,
        number: int,
        control: Control,
    ) -> Run:
        """Make the run that was chosen."""
        kind = choice.kind
        schedule = kind.schedule
        worth = camera_worth(instance, incumbent)
        if is_large(instance) and len(incumbent):
            # Short runs of all the neighbourhoods come before longer runs of some.
            work = max(work, min(_LEAST_SWEEP_WORK, control.remaining * WORK_A_SECOND))
            each = work / len(incumbent) * min(1 + number / _HOT_SWEEPS, _LONGEST_SWEEP)
            schedule = SCHEDULES[1] if number < _HOT_SWEEPS else schedule
            sweep = partial(anneal_neighbourhoods, self.search.layout, instance, schedule, worth)
            return partial(sweep, incumbent, each, work, [self.seed, number], control)
        start = NOTHING if schedule.restart else incumbent
        return self.anneal(instance, kind, choice.factor * worth, start, work, number, control)


def camera_worth(instance: Instance, chosen: Array) -> float:
    """Give the weight that one camera of a choice covers, which is the unit of temperature."""
    gained = float(instance.weight @ instance.covered(chosen))
    return gained / len(chosen) if gained else float(instance.softened.weight.mean())
