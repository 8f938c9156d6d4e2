"""The stages of each command in order: layers, scene, problem, selection, plan.

This is the place to start reading. `api` calls these functions once the settings are checked.
"""

from collections.abc import Mapping

from gis_fullview.errors import InputError
from gis_fullview.inputs.scene import load_scene
from gis_fullview.inputs.sources import Sources
from gis_fullview.outputs.curve_table import tabulate
from gis_fullview.outputs.layers import output_layers
from gis_fullview.outputs.plan_file import camera_digest
from gis_fullview.outputs.stored_terms import warn_of_other_terms
from gis_fullview.outputs.summary import summarise
from gis_fullview.planning.budget_curve import trace_curve
from gis_fullview.planning.optimise import audit, optimise
from gis_fullview.planning.outcome import Outcome
from gis_fullview.results import Curve, Plan
from gis_fullview.settings.commands import COMMANDS
from gis_fullview.settings.declarations import Settings
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.support.control import Control


def run_plan(sources: Mapping[str, Sources], settings: Settings, control: Control) -> Plan:
    """Choose and aim cameras."""
    if sources["sites"] is None and not settings.reaim:
        raise InputError("Give `sites` for new cameras, or `existing` cameras and `reaim`.")
    method = SolverSettings.of(settings)
    scene = load_scene(sources, settings, control.part(0, 0.08))
    return _as_plan("plan", optimise(scene, method, control), control)


def run_audit(sources: Mapping[str, Sources], settings: Settings, control: Control) -> Plan:
    """Judge cameras as they are."""
    scene = load_scene(sources, settings, control.part(0, 0.5))
    warn_of_other_terms(sources, settings, control)
    return _as_plan("audit", audit(scene, control), control)


def run_curve(sources: Mapping[str, Sources], settings: Settings, control: Control) -> Curve:
    """Find the coverage for each of several budgets."""
    method = SolverSettings.of(settings)
    scene = load_scene(sources, settings, control.part(0, 0.05))
    table, summary = tabulate(trace_curve(scene, method, control), control)
    control.report(1, "Done")
    return Curve(table=table, summary=summary, _inputs=scene.files)


def _as_plan(command: str, outcome: Outcome, control: Control) -> Plan:
    layers = output_layers(outcome, control.silent())
    control.report(1, "Done")
    recorded = [s for s in COMMANDS[command].settings if s is not Settings.write_model]
    return Plan(
        **layers,
        summary=summarise(command, outcome, control, camera_digest(layers["cameras"])).as_dict(),
        settings=outcome.scene.settings.stored(recorded),
        _inputs=outcome.scene.files,
    )
