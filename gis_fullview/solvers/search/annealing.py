"""Simulated annealing with geometric cooling, from nothing or from an earlier solution."""

from dataclasses import dataclass

import numpy as np

from gis_fullview.solvers.greedy import prune
from gis_fullview.solvers.instance import COST_EPS, Instance
from gis_fullview.solvers.search import moves
from gis_fullview.solvers.search.bitmasks import lay_out
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

# A stage takes some tens of milliseconds, so the clock and Cancel are seen often.
_WORK_PER_STAGE = 2_000_000
_SLACK, _PENALTY_FACTOR = 1.5, 1.06
_BURN_IN, _QUENCH = 0.2, 0.96


@dataclass(frozen=True)
class CoolingSchedule:
    """How a run cools. Temperatures are shares of the weight that one camera covers."""

    temperature: tuple[float, float]
    smoothing: tuple[float, float]  # λ
    restart: bool


# Scenes freeze at different temperatures, so runs take turns and their results are merged.
SCHEDULES = (
    CoolingSchedule((0.2, 0.045), (0.65, 0.0), restart=True),
    CoolingSchedule((0.16, 0.03), (0.7, 0.05), restart=True),
    CoolingSchedule((0.14, 0.055), (0.42, 0.05), restart=False),
    CoolingSchedule((0.06, 0.025), (0.2, 0.0), restart=False),
)


class Search:
    """Anneals one problem. Runs share nothing that changes, so they can go side by side."""

    def __init__(self, instance: Instance) -> None:
        self.layout = lay_out(instance)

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
        """Anneal for so much work, or until the deadline.

        `instance` may have other caps than the one that was laid out. `scale` is the weight that
        one camera covers.
        """
        rng = np.random.default_rng(seed)
        state = self._state(rng)
        moves.begin(self.layout, state, start.astype(np.int64))
        noise, penalty = rng.gumbel(size=moves.NOISE), 0.0
        bonus = scale if instance.min_kept > 0 else 0.0
        stages = max(100, int(work / _WORK_PER_STAGE))
        for at in control.schedule(stages):
            cooled, last = min(at / _QUENCH, 1), at >= _QUENCH
            temperature = (
                scale
                * schedule.temperature[0]
                * (schedule.temperature[1] / schedule.temperature[0]) ** cooled
            )
            smoothing = max(float(np.interp(cooled, (0, 1), schedule.smoothing)), 0.01)
            penalty = self._cost_penalty(state, instance.max_cost, penalty, scale)
            if instance.min_kept > 0:
                # The bonus keeps a change in hand, so that the search can choose which to make.
                tight = state.sizes[moves.KEPT] <= instance.min_kept and not last
                bonus *= _PENALTY_FACTOR if tight else 1 / _PENALTY_FACTOR
            parameters = moves.StepParameters(
                smoothing ** np.arange(moves.MOST_NEEDED + 1.0),
                noise * temperature * (0.1 if last else 1),
                0.0 if last else penalty,
                float(instance.max_count),
                float(instance.max_cost * (1 + COST_EPS / 2)),
                bonus,
                float(instance.min_kept),
            )
            if at < _BURN_IN:
                state.sums[moves.BEST_VALUE] = -1.0
            moves.anneal(self.layout, state, parameters, int(work / stages) + 1)
            # Adding and subtracting costs drifts, and the cap must hold exactly.
            if np.isfinite(instance.max_cost):
                state.sums[moves.SPEND] = instance.spend(state.chosen[: state.sizes[moves.SIZE]])
        return prune(instance, state.best[: state.sizes[moves.BEST_SIZE]])

    def _cost_penalty(
        self, state: moves.State, budget: float, penalty: float, scale: float
    ) -> float:
        """Adapt the penalty on cost so that a little of the budget stays free.

        With no penalty nothing would reward a cheaper camera, and with no slack no dearer one fits.
        """
        spend = state.sums[moves.SPEND]
        if not spend or not np.isfinite(budget):
            return penalty / 2
        each = spend / state.sizes[moves.SIZE]
        tight = budget - spend < min(_SLACK * each, budget / 10)
        if not penalty:
            return float(0.5 * scale / each) if tight else 0.0
        return penalty * _PENALTY_FACTOR if tight else penalty / _PENALTY_FACTOR

    def _state(self, rng: np.random.Generator) -> moves.State:
        layout, options = self.layout, len(self.layout.group)
        words = len(layout.target)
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
            random=rng.integers(2**63, size=1, dtype=np.uint64),
            gains=np.zeros(np.diff(layout.first_option).max() + 1),
        )
