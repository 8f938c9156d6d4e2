"""Solving a formulation, from a start that keeps the caps and covers what is required."""

from dataclasses import replace

import numpy as np

from gis_fullview.errors import Cancelled, InputError
from gis_fullview.planning.formulating.formulation import Formulation
from gis_fullview.planning.judging.reasons import Reason
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.instance import NOTHING, Instance, reaches
from gis_fullview.solvers.presolve import presolve
from gis_fullview.solvers.search.recombination import keep_most
from gis_fullview.solvers.selection import Selection
from gis_fullview.solvers.solve import solve
from gis_fullview.solvers.trimming import fit_caps
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control
from gis_fullview.support.wording import amount, counted

# Undoing needless changes may run this many seconds past the solver's time.
_GRACE = 1.0
# Another tilt might cure these.
_OF_THE_AIM = (Reason.PRIVACY, Reason.FACE_UNSEEN, Reason.AIMED_ELSEWHERE)


def select(
    formulation: Formulation,
    goal: Goal | None,
    method: SolverSettings,
    control: Control,
    start: Array = NOTHING,
) -> Selection:
    """Choose options, going on from `start` or else from the earlier plan, if there is either.

    A lower bound includes what the locked cameras take.
    """
    instance = formulation.instance
    if not len(start) or not instance.allows(start):
        start = _earlier_plan(instance)
    if len(start):
        method = replace(method, restarts=False)
    start = _with_required(formulation, method, control, start)
    found = solve(instance, goal, method, control, start)
    if goal and found.lower_bound is not None:
        locked = formulation.locked
        taken = formulation.scene.costs.total(locked) if goal.by_cost else len(locked)
        found = replace(found, lower_bound=found.lower_bound + taken)
    grace = control.to_completion().within(max(control.remaining, 0) + _GRACE)
    chosen = keep_most(instance, found.chosen, goal, grace)
    return replace(found, chosen=chosen, value=instance.value(chosen))


def _earlier_plan(instance: Instance) -> Array:
    """Give as much of the earlier plan as the caps allow."""
    kept = np.flatnonzero(instance.keep)
    group = instance.group[kept]
    place_on_site = np.arange(len(kept)) - np.searchsorted(group, group)
    kept = kept[place_on_site < instance.capacity[group]]
    start = fit_caps(instance, kept)
    if instance.allows(start):
        return start
    # Dropping the dearest first takes the fewest changes.
    price = instance.cost[kept] + instance.group_cost[instance.group[kept]]
    cheapest_first = kept[np.lexsort((instance.counted[kept], price))]
    start = cheapest_first[: max(instance.min_kept, 0)]
    if not instance.allows(start):
        raise InputError(
            "No plan was found that keeps within `cameras`, `budget` and `per_site` with so "
            "few changes. Raise `max_changes`, or one of those."
        )
    return start


def _with_required(
    formulation: Formulation, method: SolverSettings, control: Control, start: Array
) -> Array:
    """Find a solution that covers every required target, or say why there is none."""
    _refuse_if_out_of_reach(formulation)
    instance = formulation.instance
    if instance.meets_required(start):
        return start
    required = instance.penalty > 0
    alone = replace(instance, weight=required * 1.0, penalty=np.zeros(len(required)), base=0.0)
    reduced = presolve(alone)
    # This part is small, and decides whether there is a plan, so it gets the best solver.
    solver = "milp" if method.solver == "milp" else "auto"
    method = replace(method, solver=solver, restarts=True, prove=True)
    stage = control.without_progress().within(max(control.remaining / 2, 1))
    found = solve(reduced.instance, None, method, stage, reduced.translate(start))
    chosen = reduced.origin[found.chosen]
    if reaches(found.value, alone.total):
        return chosen
    if control.cancel.is_set():
        raise Cancelled("Cancelled before any plan covered the required targets.")

    fewest = _least_cover(alone, method, control)
    if fewest is not None and instance.allows(fewest):
        return fewest

    scene = formulation.scene
    missed = formulation.target[required & ~instance.covered(chosen)]
    verdict = "No plan within these limits covers"
    if formulation.finite_tilts:
        verdict = "No plan within these limits, at the tilts that were tried, covers"
    if reaches(found.upper_bound, alone.total):
        verdict = "No plan was found in time that covers"
    raise InputError(
        f"{verdict} all that is `required`. The best leaves out "
        f"{scene.features.name(scene.targets.shape[missed])}. "
        f"{_what_it_takes(formulation, alone, fewest)}"
    )


def _refuse_if_out_of_reach(formulation: Formulation) -> None:
    """Refuse required targets that all the sites together cannot cover."""
    scene = formulation.scene
    possible = formulation.coverability
    lost = scene.targets.required & ~possible.coverable
    if lost.any():
        why = possible.reasons.sentences(audit=False)[lost][0]
        verdict = "No plan on these sites can cover"
        if formulation.finite_tilts and np.isin(possible.reasons.kind[lost], _OF_THE_AIM).all():
            verdict = "No plan on these sites, at the tilts that were tried, covers"
        raise InputError(
            f"{verdict} all that is `required`: "
            f"{scene.features.name(scene.targets.shape[lost])} ({why}). Add `sites`, raise "
            "`range`, or stop requiring it."
        )
    if len(formulation.stranded):
        raise InputError(
            "The locked cameras leave no way to cover all that is `required`: "
            f"{scene.features.name(scene.targets.shape[formulation.stranded])}. They fill the "
            "sites that it needs. Unlock some, raise `per_site`, or add `sites`."
        )


def _least_cover(alone: Instance, method: SolverSettings, control: Control) -> Array | None:
    """Cover the required targets alone, as cheaply as can be, whatever the caps."""
    uncapped = replace(alone, max_count=np.inf, max_cost=np.inf, min_kept=0)
    reduced = presolve(uncapped)
    goal = Goal(uncapped.total, bool(np.isfinite(alone.max_cost)))
    stage = control.to_completion().within(max(control.remaining, 2))
    try:
        found = solve(reduced.instance, goal, replace(method, prove=False), stage)
    except InputError:
        return None
    return np.asarray(reduced.origin[found.chosen])


def _what_it_takes(formulation: Formulation, alone: Instance, chosen: Array | None) -> str:
    """Say how many cameras, or how much money, the least cover of the required targets takes."""
    if chosen is None:
        return "They compete for the same sites, so raise `per_site`, or add `sites`."
    locked = formulation.locked
    takes = counted(alone.count(chosen) + len(locked), "new camera")
    caps = "`cameras`"
    if np.isfinite(alone.max_cost):
        cost = alone.spend(chosen) + formulation.scene.costs.total(locked)
        takes += f" at a cost of {amount(cost)}"
        caps = "`budget` or `cameras`"
    if alone.min_kept > 0:
        caps += " or `max_changes`"
    return f"Covering just those takes {takes}. Raise {caps}."
