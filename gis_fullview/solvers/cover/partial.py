"""Partial set cover: the fewest options, or the least cost, that cover a given weight.

The method is to solve maximum coverage under a cap that is always just beneath the best cover so
far. Covering everything has a direct search. Branch and bound takes over where the problem is
small.
"""

import math
from dataclasses import replace
from typing import NoReturn

from gis_fullview.errors import Cancelled, InputError
from gis_fullview.solvers.bounds.element_prices import settle_prices
from gis_fullview.solvers.bounds.knapsack import knapsack_bound
from gis_fullview.solvers.bounds.lagrangian import Lagrangian
from gis_fullview.solvers.bounds.prover import NODES, SMALL, TINY
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.cover.whole import cover_whole, is_whole
from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.greedy import greedy
from gis_fullview.solvers.instance import NOTHING, Instance, reaches
from gis_fullview.solvers.maximum import maximise
from gis_fullview.solvers.milp.branch_and_bound import solve_exactly
from gis_fullview.solvers.milp.model import entries
from gis_fullview.solvers.portfolio import Portfolio, Task
from gis_fullview.solvers.pruning import prune, swap_for_cheaper
from gis_fullview.solvers.selection import Selection
from gis_fullview.solvers.trimming import drop_surplus, fit_caps
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.wording import percent

_BOUND_WORK = 1e8
# Without a plan that reaches the goal there is no answer, so finding one may take most of the time.
_SHARE_TO_REACH = 0.95


def minimise(
    instance: Instance, goal: Goal, method: SolverSettings, control: Control, start: Array = NOTHING
) -> Selection:
    """Reach a goal within the problem's caps, for as little as possible, going on from `start`."""
    if method.solver == "paper":
        raise InputError("The paper leaves `cover` open, so `solver` paper has no method for it.")
    if reaches(instance.value(NOTHING), goal.weight) and instance.allows(NOTHING):
        upper = knapsack_bound(instance.capped(0, goal.by_cost))
        return Selection(
            chosen=NOTHING, value=instance.value(NOTHING), upper_bound=upper, lower_bound=0
        )
    exact = method.solver == "milp" or (method.solver == "auto" and entries(instance) <= SMALL)
    searches = method.solver in ("auto", "search") and not (exact and entries(instance) <= TINY)
    whole = searches and is_whole(instance, goal)
    lower = 0.0
    best = greedy(instance, control, start, goal)
    if whole and not reaches(instance.value(best), goal.weight):
        brief = replace(method, effort=0.1 * method.effort, prove=False)
        best, _ = cover_whole(instance, goal, brief, control.within(control.remaining / 8), best)
    if not reaches(instance.value(best), goal.weight):
        seconds = control.remaining * (1 if goal.or_nearest else _SHARE_TO_REACH)
        nearest = maximise(
            instance, replace(method, enough=goal.weight), control.part(0, 0.15, seconds), best
        )
        if not reaches(nearest.value, goal.weight):
            return nearest if goal.or_nearest else _refuse(instance, nearest, goal, control)
        best = nearest.chosen
    best = drop_surplus(instance, best, goal)
    stage = control.part(0.15, 0.8 if exact else 1, (0.3 if exact else 1) * control.remaining)
    if whole:
        best, lower = cover_whole(instance, goal, method, stage, best)
    elif searches:
        descent = _Descent(instance, goal, method, stage, best)
        if not descent.finished:
            descent.work()
        best = descent.cover
        lower = goal.objective(instance, best) if descent.proved else descent.lower
    if exact and not reaches(lower, goal.objective(instance, best)):
        control.report(0.8, "Proving")
        nodes = None if method.solver == "milp" or control.timed else NODES
        stage = control.part(0.8, 1, 0.97 * control.remaining)
        best, bound = solve_exactly(
            instance, stage, best, method.seed, nodes, method.pulp_solver, goal
        )
        best = swap_for_cheaper(instance, prune(instance, best))
        lower = max(lower, -bound)

    objective = goal.objective(instance, best)
    capped = instance.capped(objective, goal.by_cost)
    upper = knapsack_bound(capped)
    unproved = not reaches(goal.round_up(instance, lower), objective)
    if unproved and method.prove and method.solver != "greedy" and not (searches and lower):
        control.report(0.9, "Bounding")
        relaxation = Lagrangian(capped.softened)
        upper = min(upper, settle_prices(relaxation, _BOUND_WORK, control))
        lower = max(lower, _objective_bound(instance, goal, relaxation.line))
    lower = min(goal.round_up(instance, max(lower, 0)), objective)
    return Selection(chosen=best, value=instance.value(best), upper_bound=upper, lower_bound=lower)


def _refuse(instance: Instance, found: Selection, goal: Goal, control: Control) -> NoReturn:
    """Say why the best choice that was found falls short of the goal."""
    if control.cancel.is_set():
        raise Cancelled("Cancelled before any plan reached the share to cover.")
    got = percent(max(found.value, 0) / goal.weight)
    caps = {"`cameras`": instance.max_count, "`budget`": instance.max_cost}
    limits = [name for name, cap in caps.items() if math.isfinite(cap)]
    remedy = f"Lower `cover`, or raise {' or '.join(limits)}."
    if not limits:
        remedy = (
            "A site's cameras cannot point every way at once. Lower `cover`, or raise `per_site`."
        )
    if not reaches(found.upper_bound, goal.weight):
        most = percent(math.ceil(1000 * max(found.upper_bound, 0) / goal.weight) / 1000)
        raise InputError(
            f"`cover` cannot be reached. The best plan found covers {got} of what was asked for, "
            f"and none covers more than {most}. {remedy}"
        )
    doubt = "It may be out of reach."
    if control.timed:
        doubt = "The time ran out, so raise `time_limit`. It may also be out of reach."
    raise InputError(
        f"`cover` was not reached. The best plan found covers {got} of what was asked for. "
        f"{doubt} {remedy}"
    )


class _Descent(Portfolio):
    """A portfolio whose cap falls each time that its incumbent reaches the goal."""

    def __init__(
        self, instance: Instance, goal: Goal, method: SolverSettings, control: Control, cover: Array
    ) -> None:
        super().__init__(instance, method, control, cover)
        self.uncapped = instance
        self.goal = goal
        self.cover = cover
        self.stuck = False
        self.lower = 0.0
        self._lower_cap()

    @property
    def proved(self) -> bool:
        """Whether nothing under the cap can reach the goal."""
        spent = self.goal.objective(self.uncapped, self.cover)
        return not reaches(self.bound, self.goal.weight) or reaches(self.lower, spent)

    @property
    def finished(self) -> bool:
        """Whether the search is over, as it also is when no more old cameras may be dropped."""
        return self.proved or self.stuck

    def update_incumbent(self, chosen: Array, bound: float) -> None:
        """Take in a task's result, which may have been found under an earlier cap."""
        if self.stuck:
            return
        super().update_incumbent(chosen, bound)
        if not self.instance.allows(chosen):
            super().update_incumbent(fit_caps(self.instance, chosen), bound)
        self._lower_cap()

    def _bounding(self, work: float, control: Control) -> Task:
        relaxation = Lagrangian(self.instance.softened)

        def bound() -> tuple[Array, float]:
            upper = settle_prices(relaxation, work, control.within(control.remaining / 2))
            lower = _objective_bound(self.uncapped, self.goal, relaxation.line)
            self.lower = self.goal.round_up(self.uncapped, lower)
            return NOTHING, upper

        return bound

    def _lower_cap(self) -> None:
        goal = self.goal
        while reaches(self.value, goal.weight) and not self.proved:
            self.cover = drop_surplus(self.instance, self.incumbent, goal)
            spent = goal.objective(self.uncapped, self.cover)
            cap = spent - (goal.unit(self.uncapped) or 1e-9 * spent)
            if cap < 0 or not spent:
                self.bound = -math.inf
                return
            self.instance = self.uncapped.capped(cap, goal.by_cost)
            self.incumbent = fit_caps(self.instance, self.cover)
            if not self.instance.allows(self.incumbent):
                self.stuck = True
                return
            self.value, self.bound = (
                self.instance.value(self.incumbent),
                knapsack_bound(self.instance),
            )

    def _report(self, done: float) -> None:
        self.control.report(
            done, self.goal.progress(self.goal.objective(self.uncapped, self.cover))
        )


def _objective_bound(instance: Instance, goal: Goal, line: Array) -> float:
    """Find where a line that bounds the covered weight first reaches the goal."""
    height, count_price, cost_price = line
    price, other_price, other_cap = (
        (cost_price, count_price, instance.max_count)
        if goal.by_cost
        else (count_price, cost_price, instance.max_cost)
    )
    height += other_price * other_cap if other_price else 0
    return (goal.weight * (1 - 1e-12) - height) / price if price else 0.0
