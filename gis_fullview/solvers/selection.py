"""What every solver returns."""

from dataclasses import dataclass

from gis_fullview.support.arrays import Array


@dataclass(frozen=True)
class RoundingReport:
    """What the solver `paper` relaxed, and how it rounded."""

    relaxation: str
    relaxation_value: float
    relaxation_settled: bool
    rounding: str
    draws: int
    mean_draw: float


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The options that a solver chose, and how far from the best they can be."""

    chosen: Array
    value: float  # the weight that they cover
    # No choice within the caps covers more. With a goal, none does so for the same outlay.
    upper_bound: float
    # With a goal, no choice that reaches it costs, or counts, less.
    lower_bound: float | None = None
    rounding: RoundingReport | None = None
