"""The stages of each command in order: layers, scene, problem, selection, plan.

This is the place to start reading. `api` calls these functions once the settings are checked.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from gis_fullview.errors import InputError
from gis_fullview.generate.osm_scene import make_layers
from gis_fullview.outputs.curve_table import tabulate
from gis_fullview.outputs.layers import output_layers
from gis_fullview.outputs.summary import summarise
from gis_fullview.planning.budget_curve import trace_curve
from gis_fullview.planning.optimise import audit, optimise
from gis_fullview.planning.outcome import Outcome
from gis_fullview.reading.formats.osm import CREDIT
from gis_fullview.reading.sources import Sources, as_list
from gis_fullview.results import Comparison, Curve, Plan, Project
from gis_fullview.revision.audit_terms import warn_of_other_terms
from gis_fullview.revision.comparison import compare
from gis_fullview.revision.resume import ONE_RUN, Request, resume
from gis_fullview.scene.scene import load_scene
from gis_fullview.settings.commands import COMMANDS
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.parsing import as_text, parse_settings
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.storage import plan_file
from gis_fullview.storage.plan_file import camera_digest
from gis_fullview.storage.stored_inputs import Terms
from gis_fullview.support.control import Control


def open_plan(path: Path, whole: bool = True) -> Plan:
    """Read a stored plan. To go on from one that holds its inputs, the cameras are enough."""
    summary, settings = plan_file.read_summary(path)
    terms = plan_file.read_terms(path)
    layers = plan_file.read_layers(path, plan_file.LAYERS if whole or not terms else ["cameras"])
    return Plan(**layers, summary=summary, settings=settings, _terms=terms)


def request_of(
    command: str, sources: Mapping[str, Sources], flags: Mapping[str, Any], stored: Plan | None
) -> Request:
    """Give what a command is to work on: its arguments, on top of any stored plan's terms."""
    if stored is None:
        return Request(sources, parse_settings(flags, COMMANDS[command].settings))
    return resume(stored, stored._terms, sources, flags, command == "audit")


def run_plan(request: Request, control: Control, files: tuple[Path, ...] = ()) -> Plan:
    """Choose and aim cameras. `files` are further inputs, which the plan must never replace."""
    if not as_list(request.sources.get("sites")) and not request.settings.reaim:
        raise InputError("Give `sites` for new cameras, or `existing` cameras and `reaim`.")
    method = SolverSettings.of(request.settings)
    scene = load_scene(request.sources, request.settings, control.part(0, 0.08), request.history)

    def writing_seconds(outcome: Outcome) -> float:
        began = control.elapsed
        layers = output_layers(outcome, control.silent())
        drawn = control.elapsed - began
        stored = len(scene.mounts.ids) + len(scene.features.shapes)
        return drawn + plan_file.seconds_to_write(layers, stored + len(scene.obstacles))

    return _as_plan("plan", optimise(scene, method, control, writing_seconds), control, files)


def run_audit(request: Request, control: Control, files: tuple[Path, ...] = ()) -> Plan:
    """Judge cameras as they are."""
    scene = load_scene(request.sources, request.settings, control.part(0, 0.5), request.history)
    if not request.history:
        warn_of_other_terms(request.sources, request.settings, control)
    return _as_plan("audit", audit(scene, control), control, files)


def run_comparison(before: Plan, after: Plan) -> Comparison:
    """Compare two plans as they were judged."""
    for plan in (before, after):
        plan._refuse_if_edited()
    layers, summary = compare(before, after)
    return Comparison(**layers, summary=summary, _inputs=(*before._inputs, *after._inputs))


def run_curve(sources: Mapping[str, Sources], settings: Settings, control: Control) -> Curve:
    """Find the coverage for each of several budgets."""
    method = SolverSettings.of(settings)
    scene = load_scene(sources, settings, control.part(0, 0.05))
    table, summary = tabulate(trace_curve(scene, method, control), control)
    control.report(1, "Done")
    return Curve(table=table, summary=summary, _inputs=scene.files)


def run_scene(extract: Path, bbox: str | Sequence[float] | None, control: Control) -> Project:
    """Make the layers of a first plan from an OpenStreetMap extract."""
    layers = make_layers(extract, bbox, control)
    for layer in layers.values():
        layer.attrs = {"credit": CREDIT}
    counts = {name: len(layer) for name, layer in layers.items()}
    summary = {"counts": counts, "credit": CREDIT, **control.tally()}
    return Project(layers=layers, summary=summary, _inputs=(extract.resolve(),))


def _as_plan(command: str, outcome: Outcome, control: Control, files: tuple[Path, ...]) -> Plan:
    layers = output_layers(outcome, control.silent())
    scene = outcome.scene
    control.report(1, "Done")
    limit = control.deadline - control.started
    if -control.remaining > 0.1 * limit + 2 and not any(
        "`time_limit`" in w for w in control.warnings
    ):
        control.warn(f"The run took {control.elapsed:.0f} s, which is longer than `time_limit`.")
    # An audit of a stored plan hands on all of its terms, so that it can be revised in turn.
    recorded = COMMANDS["plan" if scene.previous else command].settings
    cameras = layers["cameras"]
    given = as_text(scene.settings)
    summary = summarise(
        command, outcome, control, camera_digest(cameras), max(cameras["camera_id"], default=0)
    )
    return Plan(
        **layers,
        summary=summary.as_dict(),
        settings=scene.settings.stored(s for s in recorded if s is not Settings.write_model),
        _inputs=(*scene.files, *files),
        _terms=Terms(
            {role: kept for role, kept in scene.inputs.items() if role != "existing"},
            {name: value for name, value in given.items() if name not in ONE_RUN},
        ),
    )
