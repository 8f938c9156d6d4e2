"""Runs of the local search, from nothing or from an earlier choice."""

from dataclasses import dataclass

import numpy as np

from gis_fullview.solvers.greedy import prune
from gis_fullview.solvers.instance import COST_EPS, Instance
from gis_fullview.solvers.search import moves
from gis_fullview.solvers.search.bitmasks import lay_out
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control

# A stretch takes some tens of milliseconds, so the clock and Cancel are seen often.
_STRETCH = 2_000_000
_SLACK, _NUDGE = 1.5, 1.06
_SETTLED, _QUENCH = 0.2, 0.96


@dataclass(frozen=True)
class Recipe:
    """How a run cools. Temperatures are shares of the weight that one camera covers."""

    heat: tuple[float, float]
    smoothing: tuple[float, float]  # λ
    fresh: bool


# Scenes freeze at different temperatures, so runs take turns and their results are merged.
RECIPES = (
    Recipe((0.2, 0.045), (0.65, 0.0), fresh=True),
    Recipe((0.16, 0.03), (0.7, 0.05), fresh=True),
    Recipe((0.14, 0.055), (0.42, 0.05), fresh=False),
    Recipe((0.06, 0.025), (0.2, 0.0), fresh=False),
)


class Search:
    """Anneals one problem. Runs share nothing that changes, so they can go side by side."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.layout = instance, lay_out(instance)

    def run(
        self,
        recipe: Recipe,
        scale: float,
        start: Array,
        work: float,
        seed: list[int],
        control: Control,
    ) -> Array:
        """Anneal for so much work, or until the deadline. `scale` is one camera's weight."""
        instance, rng = self.instance, np.random.default_rng(seed)
        state = self._state(rng)
        moves.begin(self.layout, state, start.astype(np.int64))
        noise, price = rng.gumbel(size=moves.NOISE), 0.0
        stretches = max(100, int(work / _STRETCH))
        for at in control.schedule(stretches):
            cooled, last = min(at / _QUENCH, 1), at >= _QUENCH
            heat = scale * recipe.heat[0] * (recipe.heat[1] / recipe.heat[0]) ** cooled
            smoothing = max(float(np.interp(cooled, (0, 1), recipe.smoothing)), 0.01)
            price = self._price(state, price, scale)
            climate = moves.Climate(
                smoothing ** np.arange(moves.MOST_NEEDED + 1.0),
                noise * heat * (0.1 if last else 1),
                0.0 if last else price,
                float(instance.max_count),
                float(instance.max_cost * (1 + COST_EPS / 2)),
            )
            if at < _SETTLED:
                state.sums[moves.BEST_VALUE] = -1.0
            moves.anneal(self.layout, state, climate, int(work / stretches) + 1)
            # Adding and subtracting costs drifts, and the cap must hold exactly.
            if np.isfinite(instance.max_cost):
                state.sums[moves.SPEND] = instance.spend(state.chosen[: state.sizes[moves.SIZE]])
        return prune(instance, state.best[: state.sizes[moves.BEST_SIZE]])

    def _price(self, state: moves.State, price: float, scale: float) -> float:
        """Steer the price of money so that a little of the budget stays free.

        With no price nothing would reward a cheaper camera, and with no slack no dearer one fits.
        """
        spend, budget = state.sums[moves.SPEND], self.instance.max_cost
        if not spend or not np.isfinite(budget):
            return price / 2
        each = spend / state.sizes[moves.SIZE]
        tight = budget - spend < min(_SLACK * each, budget / 10)
        if not price:
            return float(0.5 * scale / each) if tight else 0.0
        return price * _NUDGE if tight else price / _NUDGE

    def _state(self, rng: np.random.Generator) -> moves.State:
        layout, options = self.layout, len(self.instance)
        words = len(layout.target)
        widest = layout.stop[layout.first_option[1:] - 1] - layout.start[layout.first_option[:-1]]
        return moves.State(
            planes=np.zeros((words, moves.PLANES), np.uint64),
            covered=np.zeros(words, np.uint64),
            word_need=np.zeros(words, np.int32),
            need=np.zeros(len(layout.weight), np.int32),
            used=np.zeros(len(layout.capacity), np.int64),
            taken=np.zeros(options, bool),
            chosen=np.zeros(options, np.int64),
            best=np.zeros(options, np.int64),
            sizes=np.zeros(3, np.int64),
            sums=np.zeros(3),
            random=rng.integers(2**63, size=1, dtype=np.uint64),
            gains=np.zeros(widest.max() + 1),
        )
