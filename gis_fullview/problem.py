"""Group set coverage as arrays, for use with no GIS data.

These are the problems of Du, Zhang, Duan, Tian and Du, with weights, costs and capacities added.

>>> groups = [[{0, 1}, {2}], [{0}, {1, 3}], [{3}]]
>>> Problem(groups).solve().value  # Problem 1: cover the most elements
3.0
>>> Problem(groups, targets=[{0, 2}, {1, 3}]).solve().value  # Problem 2: composed targets
1.0
>>> Problem(groups, targets=[{0, 2}, {1, 3}], max_count=1).solve().chosen  # Problem 3
((1, 1),)
>>> Problem(groups).find_cover() is None  # Problem 4: can everything be covered?
True
"""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from os import PathLike
from threading import Event
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from gis_fullview.errors import InputError
from gis_fullview.settings import keywords
from gis_fullview.settings.declarations import Settings, Solving
from gis_fullview.settings.docstrings import described
from gis_fullview.settings.parsing import parse_settings
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.instance import Instance, reaches
from gis_fullview.solvers.milp.model import formulate
from gis_fullview.solvers.presolve import Reduction, presolve
from gis_fullview.solvers.solve import solve
from gis_fullview.support.arcs import Arcs
from gis_fullview.support.arrays import Array, offsets
from gis_fullview.support.control import Control, Progress

__all__ = ["Problem", "Solution"]

Choice = tuple[int, int]


@dataclass(frozen=True, kw_only=True)
class Solution:
    """A choice of subsets, and how far from the best it can be."""

    chosen: tuple[Choice, ...]  # (group, subset within the group)
    covered: Array  # for each target
    value: float
    cost: float
    upper_bound: float
    status: Literal["optimal", "feasible"]
    details: dict[str, Any]  # the solver `paper` reports its relaxation and its rounding here
    lower_bound: float | None = None  # with `cover`: on the cost or count, which `status` is about


class Problem:
    """Choose subsets from groups so that the wholly covered targets weigh the most.

    Parameters
    ----------
    groups
        For each group, its subsets of elements. Elements are any hashable values.
    targets
        Disjoint sets of elements; a target counts when all of its elements are covered. By
        default each element is a target, in the order in which they first appear.
    weights
        One number, or one for each target.
    costs
        One number, or for each group the cost of each of its subsets.
    group_costs, capacities
        What using a group at all costs, and how many of its subsets may be chosen: one number,
        or one for each group.
    fixed
        (group, subset) pairs that are always chosen. They count toward every cap.
    max_count, max_cost
        The most subsets to choose (the paper's k), and the most to spend.
    """

    def __init__(
        self,
        groups: Sequence[Sequence[Iterable[Hashable]]],
        targets: Sequence[Collection[Hashable]] | None = None,
        *,
        weights: ArrayLike = 1,
        costs: float | Sequence[Sequence[float]] = 0,
        group_costs: ArrayLike = 0,
        capacities: ArrayLike = 1,
        fixed: Iterable[Choice] = (),
        max_count: int | None = None,
        max_cost: float | None = None,
    ) -> None:
        sizes = np.array([len(group) for group in groups], np.int64)
        subsets = [list(dict.fromkeys(subset)) for group in groups for subset in group]
        if targets is None:
            targets = [[element] for element in dict.fromkeys(e for s in subsets for e in s)]
        arcs, subset = _arcs(subsets, targets)
        flat_costs: Any = costs
        if not isinstance(costs, int | float | np.number):
            if [len(row) for row in costs] != sizes.tolist():
                raise InputError(
                    "`costs` must be one number, or have one for each subset of each group."
                )
            flat_costs = [cost for row in costs for cost in row]
        self._first = offsets(sizes)
        self._whole = Instance(
            arcs=arcs,
            low=subset,
            high=subset + 1,
            weight=_numbers("weights", weights, len(targets)),
            penalty=np.zeros(len(targets)),
            group=np.repeat(np.arange(len(sizes)), sizes),
            cost=_numbers("costs", flat_costs, len(subsets)),
            counted=np.ones(len(subsets), bool),
            keep=np.zeros(len(subsets), bool),
            capacity=_numbers("capacities", capacities, len(sizes), whole=True).astype(np.int64),
            group_cost=_numbers("group_costs", group_costs, len(sizes)),
            max_count=_cap("max_count", max_count, whole=True),
            max_cost=_cap("max_cost", max_cost),
        )
        self._fixed = np.unique([self._option(*choice) for choice in fixed]).astype(np.int64)
        if not self._whole.allows(self._fixed):
            raise InputError(
                "The `fixed` subsets alone break a capacity, `max_count` or `max_cost`."
            )

    @described(Solving.own(), "The chosen subsets, what they cover, and the bounds.")
    def solve(
        self,
        *,
        cover: float | None = None,
        progress: Progress | None = None,
        cancel: Event | None = None,
        **settings: Unpack[keywords.Solving],
    ) -> Solution:
        """Solve Problem 1, 2 or 3, or with `cover` the set cover problem.

        `cover` is the share of the coverable weight to cover, such as 1.0, at the least cost if
        there are costs and with the fewest subsets otherwise.
        """
        checked = parse_settings({**settings, "cover": cover}, [*Solving.own(), Settings.cover])
        control = Control.start(progress, cancel, checked.time_limit, checked.threads)
        return self._solve(self._whole, SolverSettings.of(checked), control, checked.cover)

    def find_cover(self, *, time_limit: float | None = None) -> Solution | None:
        """Decide Problem 4: give a choice that covers every target, or None if there is none.

        Raises TimeoutError if the time runs out with neither shown.
        """
        checked = parse_settings({"solver": "milp", "time_limit": time_limit}, Solving.own())
        count = len(self._whole.weight)
        unweighted = replace(self._whole, weight=np.ones(count))
        if self._reduce(unweighted).instance.total < count:
            return None
        found = self._solve(
            unweighted,
            SolverSettings.of(checked),
            Control.start(None, None, checked.time_limit),
        )
        if found.covered.all():
            return replace(found, value=self._whole.total, upper_bound=self._whole.total)
        if found.upper_bound < count:
            return None
        raise TimeoutError("The time ran out before a cover was found or ruled out.")

    def write(self, path: str | PathLike[str]) -> None:
        """Write the model to an .lp or .mps file, replacing only an earlier model."""
        from gis_fullview.solvers.milp import pulp_bridge

        pulp_bridge.write(formulate(self._reduce(self._whole).instance), path)

    def _reduce(self, whole: Instance) -> Reduction:
        return presolve(whole, held=self._fixed)

    def _solve(
        self, whole: Instance, method: SolverSettings, control: Control, share: float | None = None
    ) -> Solution:
        reduced = self._reduce(whole)
        goal = None
        if share is not None:
            coverable = float(whole.weight @ whole.covered(np.arange(len(whole))))
            goal = Goal(share * coverable, bool(whole.cost.any() or whole.group_cost.any()))
        found = solve(reduced.instance, goal, method, control)
        chosen = np.union1d(self._fixed, reduced.origin[found.chosen])
        group = whole.group[chosen]
        value = whole.value(chosen)
        upper = max(float(found.upper_bound), value)
        lower = found.lower_bound
        if goal and lower is not None:
            proved = reaches(lower, goal.objective(reduced.instance, found.chosen))
            lower += goal.objective(whole, self._fixed)
        elif proved := reaches(found.value, found.upper_bound):
            upper = value
        return Solution(
            chosen=tuple(zip(group.tolist(), (chosen - self._first[group]).tolist(), strict=True)),
            covered=whole.covered(chosen),
            value=value,
            cost=whole.spend(chosen),
            upper_bound=upper,
            status="optimal" if proved else "feasible",
            details=asdict(found.rounding) if found.rounding else {},
            lower_bound=lower,
        )

    def _option(self, group: int, subset: int) -> int:
        if not (
            0 <= group < len(self._first) - 1
            and 0 <= subset < self._first[group + 1] - self._first[group]
        ):
            raise InputError(
                f"`fixed` names subset {subset} of group {group}, which does not exist."
            )
        return int(self._first[group]) + subset


def _arcs(
    subsets: list[list[Hashable]], targets: Sequence[Collection[Hashable]]
) -> tuple[Arcs, Array]:
    """Turn each subset's runs of neighbouring elements into arcs, and give the subset of each."""
    place: dict[Hashable, tuple[int, int]] = {}
    for number, elements in enumerate(targets):
        if not len(elements):
            raise InputError(f"Target {number} has no elements.")
        for position, element in enumerate(elements):
            if place.setdefault(element, (number, position)) != (number, position):
                raise InputError(
                    f"The element {element!r} is listed twice in `targets`, which must be disjoint."
                )
    rows = sorted((i, *place[e]) for i, subset in enumerate(subsets) for e in subset if e in place)
    subset, target, nth = np.array(rows, np.int32).reshape(-1, 3).T
    begins = np.flatnonzero(
        np.diff(subset, prepend=-1) | np.diff(target, prepend=-1) | (np.diff(nth, prepend=-1) != 1)
    )
    sizes = np.array([len(elements) for elements in targets], np.int64)
    arcs = Arcs(
        sizes, target[begins], nth[begins], np.diff(begins, append=len(rows)).astype(np.int32)
    )
    return arcs, subset[begins]


def _cap(name: str, value: float | None, whole: bool = False) -> float:
    return math.inf if value is None else float(_numbers(name, value, 1, whole)[0])


def _numbers(name: str, values: Any, count: int, whole: bool = False) -> Array:
    try:
        numbers = np.broadcast_to(np.asarray(values, float), count).copy()
    except (TypeError, ValueError):
        raise InputError(
            f"`{name}` must be one number{f', or {count} numbers' if count > 1 else ''}."
        ) from None
    if not np.isfinite(numbers).all() or (numbers < 0).any() or (whole and (numbers % 1).any()):
        raise InputError(f"`{name}` must be {'whole' if whole else 'finite'} and not negative.")
    return numbers
