"""The one way in to the solvers."""

from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.connected import solve_connected
from gis_fullview.solvers.cover.partial import minimise
from gis_fullview.solvers.goal import Goal
from gis_fullview.solvers.instance import NOTHING, Instance
from gis_fullview.solvers.maximum import maximise
from gis_fullview.solvers.selection import Selection
from gis_fullview.support.arrays import Array
from gis_fullview.support.control import Control


def solve(
    instance: Instance,
    goal: Goal | None,
    method: SolverSettings,
    control: Control,
    start: Array = NOTHING,
) -> Selection:
    """Reach a goal for as little as possible or, with none, cover as much as the caps allow.

    The problem must be presolved, and `start` must keep its caps.
    """
    if instance.connections:
        return solve_connected(instance, goal, method, control, start, solve)
    if goal:
        return minimise(instance, goal, method, control, start)
    return maximise(instance, method, control, start)
