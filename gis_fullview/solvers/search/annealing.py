"""Simulated annealing with geometric cooling, from nothing or from an earlier solution."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gis_fullview.solvers.instance import COST_EPS, NOTHING, Instance
from gis_fullview.solvers.pruning import prune
from gis_fullview.solvers.search import moves
from gis_fullview.solvers.search.bitmasks import Layout, layout_of
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

# A stage takes some tens of milliseconds, so the clock and Cancel are seen often.
_WORK_PER_STAGE = 2_000_000
_STAGES = (40, 100)  # at least, for a neighbourhood and for the whole problem
_SLACK = 1.5
_PENALTY_FACTOR = 1.06
# The best of many noisy scores is this many temperatures too high. Under a budget that would favour
# many cheap cameras over a few dear ones.
_ENTROPY = 4.5
_BURN_IN = 0.2
_QUENCH = 0.96


@dataclass(frozen=True)
class CoolingSchedule:
    """How a run cools. Temperatures are shares of the weight that one camera covers."""

    temperature: tuple[float, float]
    smoothing: tuple[float, float]  # λ
    restart: bool


# Scenes freeze at different temperatures, so runs take turns and their results are merged.
SCHEDULES = (
    CoolingSchedule((0.2, 0.045), (0.65, 0.0), restart=True),
    CoolingSchedule((0.14, 0.055), (0.42, 0.05), restart=False),
    CoolingSchedule((0.1, 0.04), (0.35, 0.05), restart=False),
    CoolingSchedule((0.06, 0.025), (0.2, 0.0), restart=False),
)


class Annealer:
    """A choice that is kept up to date move by move. One thread at a time may use it."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.state = _empty_state(layout)
        self.chosen = NOTHING
        moves.begin(layout, self.state)

    def move_to(self, chosen: Array) -> None:
        """Make some options the choice."""
        changed = np.setxor1d(self.chosen, chosen, assume_unique=True).astype(np.int64)
        moves.toggle(self.layout, self.state, changed)
        self.chosen = chosen

    def anneal(
        self,
        instance: Instance,
        groups: Array,
        schedule: CoolingSchedule,
        scale: float,
        work: float,
        rng: np.random.Generator,
        control: Control,
        priced: Callable[[Array, float], Instance] | None = None,
    ) -> Array:
        """Anneal the cameras of some groups for so much work, and give the best found for those.

        `instance` may have other caps than the one that was laid out. `scale` is the weight that
        one camera covers. `priced` gives the problem afresh at each stage, from the present choice
        and the share of the run that is done.
        """
        state = self.state
        budget = instance.max_cost
        state.free[:] = False
        state.random[0] = rng.integers(2**63)
        state.free[groups] = True
        inside = state.free[instance.group[self.chosen]]
        held = self.chosen[~inside]
        own = self.chosen[inside]
        # The start does not count as the best so far: a different choice, even a worse one, may be
        # better in places, and so is of more use for merging.
        state.chosen[: len(own)] = state.best[: len(own)] = own
        state.sizes[[moves.SIZE, moves.BEST_SIZE]] = len(own)
        state.sums[moves.VALUE] = 0
        fixed = instance.spend(held) if np.isfinite(budget) and len(held) else 0.0
        noise = rng.gumbel(size=moves.NOISE)
        penalty = 0.0
        if np.isfinite(budget) and instance.cost.min() < instance.cost.max():
            noise -= _ENTROPY
        bonus = scale if instance.min_kept > 0 else 0.0
        stages = max(_STAGES[len(groups) == len(state.free)], int(work / _WORK_PER_STAGE))
        layout = self.layout
        for at in control.schedule(stages):
            if priced:
                instance = priced(state.chosen[: state.sizes[moves.SIZE]], at)
                layout = layout_of(instance)
                budget = instance.max_cost
            cooled = min(at / _QUENCH, 1)
            last = at >= _QUENCH
            hot, cold = schedule.temperature
            temperature = scale * hot * (cold / hot) ** cooled
            smoothing = max(float(np.interp(cooled, (0, 1), schedule.smoothing)), 0.01)
            if np.isfinite(budget):
                # Adding and subtracting costs drifts, and the cap must hold exactly.
                size = state.sizes[moves.SIZE]
                spend = state.sums[moves.SPEND] = instance.spend(state.chosen[:size])
                penalty = _cost_penalty(spend, size, budget - fixed, penalty, scale)
            if instance.min_kept > 0:
                # The bonus keeps a change in hand, so that the search can choose which to make.
                tight = state.sizes[moves.KEPT] <= instance.min_kept and not last
                bonus *= _PENALTY_FACTOR if tight else 1 / _PENALTY_FACTOR
            parameters = moves.StepParameters(
                smoothing ** np.arange(moves.MOST_NEEDED + 1.0),
                noise * (temperature * (0.1 if last else 1)),
                0.0 if last else penalty,
                float(instance.max_count),
                float(budget * (1 + COST_EPS / 2) - fixed),
                bonus,
                float(instance.min_kept),
                groups,
            )
            if at < _BURN_IN:
                state.sums[moves.BEST_VALUE] = -np.inf
            moves.anneal(layout, state, parameters, int(work / stages) + 1)
        self.chosen = np.r_[held, state.chosen[: state.sizes[moves.SIZE]]]
        return np.sort(state.best[: state.sizes[moves.BEST_SIZE]])


class Search:
    """Anneals one problem. Runs share nothing that changes, so they can go side by side."""

    def __init__(self, instance: Instance) -> None:
        self.layout = layout_of(instance)

    def run(
        self,
        instance: Instance,
        schedule: CoolingSchedule,
        scale: float,
        start: Array,
        work: float,
        seed: list[int],
        control: Control,
    ) -> Array:
        """Anneal the whole problem for so much work, or until the deadline."""
        annealer = Annealer(self.layout)
        groups = np.arange(len(instance.capacity))
        annealer.move_to(start)
        rng = np.random.default_rng(seed)
        return prune(
            instance, annealer.anneal(instance, groups, schedule, scale, work, rng, control)
        )


def _cost_penalty(spend: float, size: int, budget: float, penalty: float, scale: float) -> float:
    """Adapt the penalty on cost so that a little of the budget stays free.

    With no penalty nothing would reward a cheaper camera, and with no slack no dearer one fits.
    The slack is what lets several cheap cameras be traded for one dear one.
    """
    if not spend:
        return penalty / 2
    each = spend / size
    tight = budget - spend < min(_SLACK * each, budget / 10)
    if not penalty:
        return float(0.5 * scale / each) if tight else 0.0
    return penalty * _PENALTY_FACTOR if tight else penalty / _PENALTY_FACTOR


def _empty_state(layout: Layout) -> moves.State:
    words = len(layout.target)
    options = len(layout.group)
    return moves.State(
        planes=np.zeros((words, moves.PLANES), np.uint64),
        covered=np.zeros(words, np.uint64),
        satisfied=np.zeros(words, np.uint64),
        word_need=np.zeros(words, np.int32),
        need=np.zeros(len(layout.weight), np.int32),
        used=np.zeros(len(layout.capacity), np.int64),
        taken=np.zeros(options, bool),
        chosen=np.zeros(options, np.int64),
        best=np.zeros(options, np.int64),
        sizes=np.zeros(4, np.int64),
        sums=np.zeros(3),
        random=np.zeros(1, np.uint64),
        gains=np.zeros(np.diff(layout.first_option).max() + 1),
        free=np.zeros(len(layout.capacity), bool),
    )
