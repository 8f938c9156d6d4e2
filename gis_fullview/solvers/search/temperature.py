"""Learning how hot one problem should be annealed.

A plan of like cameras does best hot, and one that mixes wide and narrow lenses at a third of that.
Brief trials give a first guess. They are noisy, so the full runs from nothing go on to correct it.
"""

import numpy as np

from gis_fullview.support.arrays import Array

# The trials use these shares of the usual temperature. Longer runs do better hot, so the hottest is
# taken whose loss against the best is within this share.
TRIAL_FACTORS = (1.0, 0.6, 0.3)
_TRIAL_TOLERANCE = 0.015
_LIMITS = (0.25, 1.1)
# On a scale of logarithms, runs stray so far from the best factor, and are compared so far apart.
_SPREAD = 0.35
_BANDWIDTH = 0.25
_LEAST_RUNS = 3


class Temperature:
    """The share of the usual temperature that has done best so far."""

    def __init__(self) -> None:
        self.factor = 1.0
        self._runs: list[tuple[float, float]] = []

    def guess(self, covered: Array, total: float) -> None:
        """Take a first factor from the weight that the trial at each of `TRIAL_FACTORS` covered."""
        # What matters is the lesser of what is covered and what is missed.
        margin = _TRIAL_TOLERANCE * min(covered.max(), total - covered.max())
        self.factor = TRIAL_FACTORS[np.argmax(covered >= covered.max() - margin)]

    def explore(self, rng: np.random.Generator) -> float:
        """Draw a factor near the best one."""
        return float(np.clip(self.factor * rng.lognormal(0, _SPREAD), *_LIMITS))

    def learn(self, factor: float, value: float) -> None:
        """Note the value that a run from nothing reached, and move to where such runs do best.

        >>> temperature = Temperature()
        >>> for factor, value in [(1.0, 64), (0.9, 65), (0.5, 75), (0.25, 70)]:
        ...     temperature.learn(factor, value)
        >>> temperature.factor
        0.5
        """
        self._runs.append((factor, value))
        if len(self._runs) < _LEAST_RUNS:
            return
        factors, values = np.transpose(self._runs)
        apart = np.log(factors[:, None] / factors) / _BANDWIDTH
        weights = np.exp(-(apart**2) / 2)
        smoothed = weights @ values / weights.sum(axis=1)
        self.factor = float(factors[smoothed.argmax()])
